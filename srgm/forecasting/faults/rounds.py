"""The chance that a young log is only between two rounds of testing."""

import numpy as np

from srgm.data import Floats
from srgm.forecasting.faults.campaigns import FADES_IN, REACH, SETTLES_IN, USUAL_DAYS, ranks
from srgm.forecasting.faults.history import Bins
from srgm.forecasting.faults.paths import DRAWS, Paths

# For a log of the usual age whose faults stopped short. The chance falls as this power of the age.
_CHANCE, _BY_AGE = 0.12, 0.7
# Under what the default confidence leaves, so that this doubt alone never withholds "ready".
_MOST_CHANCE = 0.18
# The last faults, but for a few stragglers, show whether the rate tapered off.
_LATE = np.array([0.75, 0.95])


def strengths(bins: Bins, shares: Floats) -> Floats:
    """The rate of a new round, against the log's average, in the draws that these shares of all exceed."""
    found = np.append(0, np.cumsum(bins.counts + 1e-9))
    begin, end = np.interp(_LATE * found[-1], found, bins.unit_edges)
    taper = min((_LATE[1] - _LATE[0]) / (end - begin) / (_LATE[0] / begin), 1)
    chance = min(_CHANCE * taper * (USUAL_DAYS / bins.duration) ** _BY_AGE, _MOST_CHANCE)
    return np.asarray(np.maximum(1 - shares / chance, 0))


@np.errstate(divide="ignore")
def with_another_round(paths: Paths, bins: Bins) -> Paths:
    """The busiest draws come back to as much as the average rate."""
    ahead = paths.knots / bins.duration
    rates = (
        strengths(bins, 1 - (ranks(paths, bins.duration) + 0.5) / DRAWS) * bins.counts.sum() / bins.duration
    )
    course = np.log(-np.expm1(-ahead / SETTLES_IN)) - np.maximum(ahead - REACH, 0) / FADES_IN
    return Paths(paths.knots, np.maximum(paths.log_rates, np.log(rates)[:, None] + course), paths.endless)
