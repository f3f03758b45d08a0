"""The past as the forecasters see it: counts in bins that end at the as-of time."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from srgm.data import Data, DefectLog, FailureCounts, FailureTimes, Floats, Series, as_series
from srgm.data.observation import EffortClock, robust_origin, worked
from srgm.data.times import zone
from srgm.models.trend import laplace

MOST_BINS = 64
_FEWEST_BINS = 4
# A failure on a bin's edge must fall on the same side in every time unit.
_EDGE_TOLERANCE = 1e-9
_DAY_TOLERANCE = 1e-7
_WORTH_OF_A_PAUSE = 0.5
_FAULTS_IN_A_PAUSE = 10
_THINNING = -1.645  # the Laplace statistic, one-sided at 5%


@dataclass(frozen=True)
class Bins:
    """Counts between edges. `effort` is below 1 on a quiet weekend."""

    edges: Floats
    counts: Floats
    effort: Floats

    @property
    def duration(self) -> float:
        return float(self.edges[-1] - self.edges[0])

    @property
    def unit_edges(self) -> Floats:
        """The edges on a clock that runs from 0 to 1."""
        return np.asarray((self.edges - self.edges[0]) / self.duration)

    @property
    def exposure(self) -> Floats:
        """Each bin's share of the time, weighted by effort."""
        return np.diff(self.unit_edges) * self.effort

    def since(self, first: int) -> Bins:
        return Bins(self.edges[first:], self.counts[first:], self.effort[first:])


@dataclass(frozen=True)
class History:
    """A series, and what a defect log adds to it. Cutting one is far cheaper than cutting a log."""

    series: Series
    weekday: float | None = None
    """For a defect log, the days from the last Monday's midnight to time 0."""
    reports: Floats | None = None
    """For a log that chose its own origin, every opening time, since a past origin depends on them."""

    @classmethod
    def of(cls, data: Data) -> History:
        if not isinstance(data, DefectLog):
            return cls(as_series(data))
        origin = data.origin.astimezone(zone(data.timezone))
        weekday = origin.weekday() + (origin.hour + origin.minute / 60 + origin.second / 3600) / 24
        reports = data.days(data.counted["opened_at"]) if data.start is None else None
        return cls(as_series(data), weekday, reports)

    def until(self, time: float) -> History:
        """What was known at a past time."""
        if self.weekday is None or self.reports is None or time < self.reports[0]:
            return History(self.series.until(time), self.weekday)
        known = self.reports[self.reports <= time]
        _, origin = robust_origin(known)
        series = FailureTimes(known[known >= origin] - origin, time - origin)
        return History(series, self.weekday + origin)

    @property
    def is_log(self) -> bool:
        return self.weekday is not None

    @cached_property
    def worked(self) -> EffortClock:
        return worked(self.series)

    def bins(self) -> Bins:
        """On the clock of work done."""
        series = self.worked.series
        bins = self._bins(series)
        return Bins(bins.edges, bins.counts, bins.effort * _pause_allowance(series, bins.edges))

    def _bins(self, series: Series) -> Bins:
        if isinstance(series, FailureCounts):
            edges = _merged_edges(series.edges)
            return Bins(edges, np.diff(series.found_by(edges)), np.ones(len(edges) - 1))
        in_days = self.is_log and series.end >= _FEWEST_BINS
        width = _calendar_width(series.end) if in_days else series.end / MOST_BINS
        # What is left over joins the oldest bin, so that no bin is a partial one.
        edges = series.end - width * np.arange(math.floor(series.end / width + _EDGE_TOLERANCE), -1, -1.0)
        edges[0] = 0.0
        counts = np.diff(series.found_by(edges[1:] + _EDGE_TOLERANCE * width), prepend=0)
        if self.weekday is None or not 1 <= width < 7:
            return Bins(edges, counts, np.ones(len(counts)))
        return Bins(edges, counts, _weekend_effort(series.times + self.weekday, edges + self.weekday))


def _pause_allowance(series: Series, edges: Floats) -> Floats | float:
    """Each bin's worth as evidence, where the last gap is the only sign that faults are running out.

    Such a gap is often a pause in testing. What it lasts beyond every gap before it counts for less,
    until so many faults have failed to come that no doubt is left.
    """
    if isinstance(series, FailureCounts):
        busy = np.flatnonzero(series.counts)
        last, gaps = series.times[busy[-1]], series.edges[busy[1:]] - series.times[busy[:-1]]
    else:
        last, gaps = series.times[-1], np.diff(series.times)
    unusual_from = last + gaps.max(initial=0)
    if not len(gaps) or unusual_from >= series.end or laplace(series.until(last)).statistic < _THINNING:
        return 1.0
    longest = _FAULTS_IN_A_PAUSE * (last - series.start) / series.found
    unusual = np.diff(np.clip(edges, unusual_from, unusual_from + longest)) / np.diff(edges)
    return np.asarray(1 - (1 - _WORTH_OF_A_PAUSE) * unusual)


def _merged_edges(edges: Floats) -> Floats:
    """Whole intervals joined, from the latest back, until few enough are left."""
    step = math.ceil((len(edges) - 1) / MOST_BINS)
    merged = edges[::-step][::-1].copy()
    merged[0] = edges[0]
    return merged


def _calendar_width(days: float) -> float:
    """Whole weeks, which all hold one weekend, or whole days while there are few weeks."""
    width = math.ceil(days / MOST_BINS)
    return width if width <= 3 else 7 * math.ceil(width / 7)


def _weekend_effort(times: Floats, edges: Floats) -> Floats:
    """Each bin's effort against an average day's, from the share of reports filed at weekends."""
    times, edges = times + _DAY_TOLERANCE, edges + 2 * _DAY_TOLERANCE
    # A day passes as its reports usually arrive: all at midnight, in a log of bare dates.
    passed = edges // 1 + np.searchsorted(np.sort(times % 1), edges % 1) / len(times)
    weekend_days = np.diff(2 * (passed // 7) + np.maximum(passed % 7 - 5, 0))
    days = np.maximum(np.diff(passed), np.diff(edges))
    at_weekends = np.count_nonzero(times % 7 >= 5)
    weekday_rate = (len(times) - at_weekends + 1) / max((days - weekend_days).sum(), 1)
    # Until a weekend has been seen, it is taken to be half as busy.
    pace = min((at_weekends + 0.5) / (weekday_rate * weekend_days.sum() + 1), 1.0)
    return np.asarray((1 - (1 - pace) * weekend_days / days) * 7 / (5 + 2 * pace))
