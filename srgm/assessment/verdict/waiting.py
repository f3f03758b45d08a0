"""How long until a criterion passes, in each of the forecast's possible futures."""

from __future__ import annotations

import numpy as np

from srgm.assessment.clock import Clock
from srgm.assessment.values import LEVELS, DateRange, quantiles
from srgm.data import Floats

# More data narrows the doubt, so today's is carried forward only up to this factor.
_MOST_MARGIN = 3.0


def waits_until_under(measure: Floats, limit: Floats | float, horizons: Floats, confidence: float) -> Floats:
    """For a criterion that fails today, when each draw's measure is far enough under the limit to pass.

    To pass, a goal must be met and be seen to be met. So each draw has to clear the limit by the
    margin that today's confidence demands: the ratio of that quantile of the measure to its median.
    """
    typical, doubtful = quantiles(measure[:, 0], [0.5, max(confidence, 0.5)])
    margin = min(doubtful / typical, _MOST_MARGIN) if 0 < typical < np.inf else _MOST_MARGIN
    excess = np.log(np.clip(margin * measure, 1e-300, 1e300)) - np.log(limit)
    excess[:, 0] = np.maximum(excess[:, 0], 1e-9)
    passes = excess <= 0
    after = np.maximum(np.argmax(passes, axis=1), 1)
    rows = np.arange(len(excess))
    before_excess, after_excess = excess[rows, after - 1], np.minimum(excess[rows, after], 0)
    share = before_excess / (before_excess - after_excess)
    waits = horizons[after - 1] + share * np.diff(horizons)[after - 1]
    return np.where(passes.any(axis=1), np.maximum(waits, horizons[1]), np.inf)


def waits_from_chances(chances: Floats, horizons: Floats, draws: int, seed: int) -> Floats:
    """For a criterion that fails today, waits that follow its chance of being met at each horizon."""
    gained = (np.maximum.accumulate(chances) - chances[0]) / max(1 - chances[0], 1e-9)
    levels = np.random.default_rng(seed).permutation((np.arange(draws) + 0.5) / draws)
    waits = np.interp(levels, gained + 1e-12 * np.arange(len(gained)), horizons, right=np.inf)
    return np.asarray(np.maximum(waits, horizons[1]))


def date_range(waits: Floats, clock: Clock) -> DateRange:
    # What fails today cannot pass before there is more data.
    low, median, high = (clock.ahead(max(wait, clock.soonest)) for wait in quantiles(waits, LEVELS))
    return DateRange(low=low, median=median, high=high)
