"""The bugs to expect in a week, from the weeks before it."""

import numpy as np
from scipy.special import nbdtrik

from srgm.data import Floats

WEEKS_REMEMBERED = 26
_LEVELS = np.array([0.05, 0.5, 0.95])
# A week counts half after so many, and the plain mean of them all has this share.
_HALF_LIFE, _LONG_RUN = 2, 0.2
# Beyond chance, real weeks vary by this squared share of their mean. That counts as much as so many weeks.
_USUAL_SCATTER, _WEIGHT_OF_USUAL = 0.1, 50
_DOUBT_OF_MEAN = 0.01
# However quiet the log, two bugs are no spike.
_LEAST_MEAN = 0.5


def weekly_counts(ages: Floats, weeks: int) -> Floats:
    """From the days since each bug, the counts of the last so many seven days, oldest first."""
    return np.bincount((ages[ages < 7 * weeks] // 7).astype(int), minlength=weeks)[::-1].astype(float)


def next_week(counts: Floats) -> Floats:
    """The low end, the median and the high end of a negative binomial's 90% range."""
    counts = counts[-WEEKS_REMEMBERED:]
    # One flood, such as an import, must not hide the spikes that follow it.
    counts = np.minimum(counts, 3 * (np.median(counts) + np.sqrt(np.median(counts))) + 2)
    recent = np.average(counts, weights=np.exp2(np.arange(len(counts)) / _HALF_LIFE))
    mean = max((1 - _LONG_RUN) * recent + _LONG_RUN * counts.mean(), _LEAST_MEAN)
    # Between neighbours, so that a trend adds nothing.
    pairs = (counts[1:] + counts[:-1]) / 2
    own = max((np.diff(counts) ** 2 / 2 - pairs).sum() / (pairs @ pairs + 1), 0)
    scatter = np.average([own, _USUAL_SCATTER], weights=[len(counts), _WEIGHT_OF_USUAL]) + _DOUBT_OF_MEAN
    return np.asarray(np.ceil(nbdtrik(_LEVELS, 1 / scatter, 1 / (1 + scatter * mean))))
