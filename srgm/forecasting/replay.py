"""Forecasts made again from past dates, beside what then happened."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from srgm.data import Data, FailureCounts, Floats, Series
from srgm.forecasting.history import History
from srgm.forecasting.prediction import forecast_from

FEWEST_FAULTS = 5
_TRACK_RECORD_LENGTH = 12
_PERIODS_IN_RECORD = 16
# A period is not forecast from a past shorter than this share of it.
_LEAST_PAST = 0.3


@dataclass(frozen=True)
class PastForecast:
    """New faults from `made_at` to `until`, on the series' clock: the 90% range, and the outcome."""

    made_at: float
    until: float
    low: int
    median: int
    high: int
    actual: int


@dataclass(frozen=True)
class Period:
    """A stretch of the past: what was known when it began, and the faults that it brought."""

    known: History
    made_at: float
    until: float
    seen: int
    actual: int

    @property
    def length(self) -> float:
        return self.until - self.made_at


def track_record(data: Data) -> list[PastForecast]:
    """Up to 12 forecasts for back-to-back periods, each made from what was known when it began."""
    record = []
    for period in periods(History.of(data), None, _TRACK_RECORD_LENGTH):
        low, median, high = map(int, forecast_from(period.known, period.length).quantiles(period.length))
        record.append(PastForecast(period.made_at, period.until, low, median, high, period.actual))
    return record


def periods(history: History, length: float | None, most: int) -> Iterator[Period]:
    """The latest periods that can be forecast, oldest first. Counts are cut between intervals only."""
    series = history.series
    if series.end <= series.start:
        return
    if isinstance(series, FailureCounts):
        spans, slack = _whole_intervals(series, length, most), 0.0
    else:
        spans = _equal_spans(series.end, length or _usual_length(history), most)
        # A failure at the very end of a period belongs to it, whatever the rounding.
        slack = 1e-12 * series.end
    for made_at, until in spans:
        if made_at <= series.start or _is_idle(series, made_at, until):
            continue
        known = history.until(made_at + slack)
        observed = known.series.end - known.series.start
        if known.series.found >= FEWEST_FAULTS and observed > _LEAST_PAST * (until - made_at):
            seen, later = series.found_by([made_at + slack, until + slack])
            yield Period(known, made_at, until, round(seen), round(later - seen))


def _is_idle(series: Series, since: float, until: float) -> bool:
    """Whether the series records that nobody tested in this stretch."""
    if not isinstance(series, FailureCounts) or series.effort is None:
        return False
    return not series.effort[(series.times > since) & (series.times <= until)].any()


def _usual_length(history: History) -> float:
    length = history.series.end / _PERIODS_IN_RECORD
    if history.weekday is None or length < 1:
        return length
    return math.floor(length) if length < 7 else 7 * math.floor(length / 7)


def _equal_spans(end: float, length: float, most: int) -> list[tuple[float, float]]:
    return list(pairwise((end - length * np.arange(most, -1, -1)).tolist()))


def _whole_intervals(series: FailureCounts, length: float | None, most: int) -> list[tuple[float, float]]:
    edges: Floats = series.edges
    if length is None:
        step = max(1, len(series.counts) // _PERIODS_IN_RECORD)
    else:
        step = max(1, round(length / float(np.diff(edges).mean())))
    return list(pairwise(edges[::-step][: most + 1][::-1].tolist()))
