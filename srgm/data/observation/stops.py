"""Did faults stop coming, or did people stop looking? A test that dies down slows before it stops."""

from __future__ import annotations

import numpy as np

from srgm.data.series import FailureCounts, Series

# The last faults that give the pace at the end: so many, or this share of all.
_LAST_FAULTS, _LAST_SHARE = 8, 0.05
# The share of the faults that may trickle in after a stop. A version's real log often ends in a trickle.
_STRAYS_IN_A_TABLE, _STRAYS = 0.05, 0.01
# Of the pace in the middle of the series.
_AT_SPEED, _AT_SPEED_WITH_STRAYS = 0.5, 0.7


def abrupt_stop(series: Series) -> float | None:
    """When faults ceased, but for a few strays, without having tailed off."""
    times, strays = series.times, _STRAYS
    if isinstance(series, FailureCounts):
        strays = _STRAYS_IN_A_TABLE
        # Enough points to place the stop, however many faults there are.
        levels = np.linspace(0, series.found, min(series.found, 100_000) + 1)[1:]
        totals = np.append(0, np.cumsum(series.counts))
        interval = totals.searchsorted(levels - 1e-9) - 1
        share = (levels - totals[interval]) / series.counts[interval]
        times = series.edges[interval] + share * np.diff(series.edges)[interval]
    found, times = len(times), np.append(series.start, times)
    if found < _LAST_FAULTS:
        return None
    last = np.arange(found - int(strays * found), found + 1)
    faults = np.minimum(np.maximum(_LAST_FAULTS, (_LAST_SHARE * last).astype(int)), last // 2)
    took = np.maximum(times[last] - times[last - faults], 1e-9)
    middle = faults * (times[3 * last // 4] - times[last // 4]) / (3 * last // 4 - last // 4)
    at_speed = middle >= np.where(last == found, _AT_SPEED, _AT_SPEED_WITH_STRAYS) * took
    # A batch of reports sets no pace, so the stretch after it is never shorter than a usual one.
    took = np.maximum(took, middle)
    rest = series.end - times[last]
    expected = faults * np.minimum(rest / took, 2)
    came = times.searchsorted(times[last] + 2 * took, "right") - 1 - last
    stops = times[last][at_speed & (expected >= _LAST_FAULTS) & (came <= _STRAYS_IN_A_TABLE * expected)]
    return float(stops[0]) if len(stops) else None
