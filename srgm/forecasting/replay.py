"""The past, cut into periods that can each be forecast from what was known when it began."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from srgm.data import Data, FailureCounts, Floats, Series
from srgm.data.outages import DownPeriods, Outages
from srgm.data.times import MONTH
from srgm.forecasting.faults.forecast import forecast_from
from srgm.forecasting.faults.history import History

FEWEST_FAULTS = 5
_TRACK_RECORD_LENGTH = 12
_PERIODS_IN_RECORD = 16
# A period is not forecast from a past shorter than this share of it.
_LEAST_PAST = 0.3

Known = TypeVar("Known", History, Outages)


class Period(NamedTuple, Generic[Known]):
    """What was known when it began, and the faults or the hours down that it brought."""

    known: Known
    made_at: float
    until: float
    actual: float
    seen: int = 0
    """The faults before it."""


@dataclass(frozen=True)
class PastForecast:
    """New faults from `made_at` to `until`, on the series' clock: the 90% range, and the outcome.

    Example:
        >>> past = track_record(FailureCounts([1, 2, 3, 4], [40, 27, 16, 9]))[-1]
        >>> past.made_at, past.until, past.actual
        (3.0, 4.0, 9)
    """

    made_at: float
    until: float
    low: int
    median: int
    high: int
    actual: int


def track_record(data: Data) -> list[PastForecast]:
    """Forecast up to 12 back-to-back periods of the past, each from what was known when it began.

    Args:
        data: A defect log, failure times or failure counts.

    Returns:
        The forecasts, oldest first. None is made before five faults were found.

    Example:
        >>> record = track_record(FailureCounts([1, 2, 3, 4], [40, 27, 16, 9]))
        >>> [(past.until, past.actual) for past in record if past.low <= past.actual <= past.high]
        [(2.0, 27), (3.0, 16), (4.0, 9)]
    """
    record = []
    for known, made_at, until, actual, _ in fault_periods(History.of(data), None, _TRACK_RECORD_LENGTH):
        low, median, high = map(int, forecast_from(known, until - made_at).quantiles(until - made_at))
        record.append(PastForecast(made_at, until, low, median, high, int(actual)))
    return record


def fault_periods(history: History, length: float | None, most: int) -> Iterator[Period[History]]:
    """The latest periods that can be forecast, oldest first."""
    series = history.series
    if series.end <= series.start:
        return
    # A failure at the very end of a period belongs to it, whatever the rounding.
    slack = 0 if isinstance(series, FailureCounts) else 1e-12 * series.end
    for made_at, until in pairwise(_cuts(history, length, most).tolist()):
        if made_at <= series.start or _is_idle(series, made_at, until):
            continue
        known = history.until(made_at + slack)
        observed = known.series.end - known.series.start
        if known.series.found >= FEWEST_FAULTS and observed > _LEAST_PAST * (until - made_at):
            seen, later = series.found_by([made_at + slack, until + slack])
            yield Period(known, made_at, until, round(later - seen), round(seen))


def _is_idle(series: Series, since: float, until: float) -> bool:
    """Whether the series records that nobody tested in this stretch."""
    if not isinstance(series, FailureCounts) or series.effort is None:
        return False
    return not series.effort[(series.times > since) & (series.times <= until)].any()


def _cuts(history: History, length: float | None, most: int) -> Floats:
    """Counts are cut between intervals only, and a log by default into whole days or weeks."""
    series = history.series
    if isinstance(series, FailureCounts):
        intervals = len(series.counts) // _PERIODS_IN_RECORD
        step = round(length / float(np.diff(series.edges).mean())) if length else intervals
        return series.edges[:: -max(step, 1)][: most + 1][::-1]
    if length is None:
        length = series.end / _PERIODS_IN_RECORD
        if history.is_log and length >= 1:
            length = math.floor(length) if length < 7 else 7 * math.floor(length / 7)
    return np.asarray(series.end - length * np.arange(most, -1, -1))


def downtime_periods(down: DownPeriods, length: float, most: int) -> Iterator[Period[Outages]]:
    """The latest back-to-back periods that were watched and have a month or more before them."""
    for until in down.end - length * np.arange(most)[::-1]:
        begin, end = down.watched([until - length, until])
        if begin >= max(MONTH, length) and end - begin > 0.9 * length:
            actual = float(down.evidence.hours(begin, end))
            yield Period(down.evidence.until(begin), float(until - length), float(until), actual)
