"""When did reports say which version they were found in?

A release that no bug names looks clean, so its silence counts only while versions were recorded.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from srgm.data.series import Floats

# Real trackers that record versions have them on a third of their bugs or more, in most quarters.
_LEAST_SHARE = 0.1
# Fewer reports than this, or fewer days, can lack a version by chance or by one bulk filing.
TELLING_RUN = 20
_TELLING_DAYS = 30


class Versioning(NamedTuple):
    began: float = -np.inf
    """When versions were first recorded. Minus infinity if from the log's beginning."""
    unbroken_since: float = -np.inf
    """When the last lapse ended. Infinity if it has not."""
    lapsed: float = -np.inf
    """When the last lapse began, if versions were recorded before it."""


def versioning(times: Floats, named: NDArray[np.bool_]) -> Versioning | None:
    """From the faults' sorted opening times. None if no fault names a version."""
    if not named.any():
        return None
    # This climbs while versions are recorded, and falls while they are not.
    surplus = np.append(0, np.cumsum(named - _LEAST_SHARE))
    fall = np.maximum.accumulate(surplus) - surplus
    peaks = np.maximum.accumulate(np.where(fall == 0, np.arange(len(fall)), 0))
    at = np.concatenate([times[:1], times, [np.inf]])
    lapsed = (fall >= TELLING_RUN * _LEAST_SHARE) & (at[:-1] - at[peaks] >= _TELLING_DAYS)
    if not lapsed.any():
        return Versioning()
    peak = peaks[lapsed][-1]
    lowest, trough = int(np.argmin(surplus)), peak + int(np.argmin(surplus[peak:]))
    began = at[lowest + 1] if lapsed[lowest] else -np.inf
    return Versioning(began, at[trough + 1], at[peak] if peak >= TELLING_RUN else -np.inf)
