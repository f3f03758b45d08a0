"""The Laplace test: are failures becoming rarer?"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from srgm.data import Data, FailureTimes, Floats, Series, as_series
from srgm.models.likelihood import distinct

SIGNIFICANT = 1.96
# Several stretches are tried, so each needs stronger evidence than the whole.
_SIGNIFICANT_IN_PART = 2.58
_FEWEST_IN_PART = 10


@dataclass(frozen=True)
class LaplaceTest:
    """`statistic` is standard normal under a steady rate, and negative when failures become rarer.

    `p_value` is two-sided. Both are NaN where the data cannot show a trend.

    Example:
        >>> import srgm
        >>> srgm.models.laplace(srgm.FailureTimes([1, 2, 4, 7, 12], end=60)).p_value < 0.01
        True
    """

    statistic: float
    p_value: float


def laplace(data: Data) -> LaplaceTest:
    """The Laplace trend test, on failure times or on counts in intervals of any widths.

    Args:
        data: A defect log, failure times or counts.

    Returns:
        The statistic, which is below about −2 when failures are becoming rarer, and its p-value.

    Example:
        >>> import srgm
        >>> round(srgm.models.laplace(srgm.FailureCounts(range(1, 7), [8, 10, 7, 4, 2, 1])).statistic, 2)
        -3.21
    """
    statistics = running_laplace(data)[1]
    statistic = float(statistics[-1]) if len(statistics) else np.nan
    return LaplaceTest(statistic, float(2 * ndtr(-abs(statistic))))


def latest_trend(series: Series, dispersion: float) -> tuple[float, float] | None:
    """The start and the statistic of the last quarter, or else half, if it has a trend of its own.

    Over the whole of a rise and a fall, the test says only whether the peak came late.
    """
    for share in (0.25, 0.5):
        since = series.end - share * (series.end - series.start)
        if isinstance(series, FailureTimes):
            part: Series = FailureTimes(series.times[series.times > since] - since, series.end - since)
        else:
            since = float(series.edges[series.edges <= since][-1])
            part = series.starting(since)
        statistic = laplace(part).statistic / np.sqrt(dispersion)
        if part.found >= _FEWEST_IN_PART and abs(statistic) >= _SIGNIFICANT_IN_PART:
            return since, float(statistic)
    return None


@np.errstate(all="ignore")
def running_laplace(data: Data) -> tuple[Floats, Floats]:
    """The Laplace statistic as it stood at each time in the past.

    Args:
        data: A defect log, failure times or counts.

    Returns:
        Each failure time or interval end, then the end of observation; and the statistic at each.

    Example:
        >>> import srgm
        >>> srgm.models.running_laplace(srgm.FailureCounts([1, 2, 3], [9, 4, 1]))[1].round(1)
        array([ nan, -1.4, -2.6])
    """
    series = as_series(data)
    if not len(series.times) or series.end == series.start:
        return np.empty(0), np.empty(0)
    if isinstance(series, FailureTimes):
        times, ties = distinct(series)
        shares = times / series.end
        # A failure that ends the observation is fixed by that, and so is no evidence of trend.
        found, sums = ties.cumsum() - 1, (ties * shares).cumsum() - shares
        if series.end > times[-1]:
            found, sums = np.append(found, series.found), np.append(sums, sums[-1] + shares[-1])
            times, shares = np.append(times, series.end), np.append(shares, 1)
        variance = shares**2 / 12
    else:
        times, edges = series.times, (series.edges - series.start) / (series.end - series.start)
        shares, widths = edges[1:], np.diff(edges)
        found, sums = series.counts.cumsum(), (series.counts * (shares - widths / 2)).cumsum()
        # The variance of the middle of the interval in which a steady process puts a fault.
        variance = (shares * edges[:-1] * widths).cumsum() / (4 * shares)
    spread = np.sqrt(found * variance)
    return times.copy(), np.where(spread > 0, (sums - found * shares / 2) / spread, np.nan)
