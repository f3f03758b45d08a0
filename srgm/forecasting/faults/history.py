"""The past as the forecast sees it: counts in bins that end at the as-of time, their bursts and waves."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from srgm.data import Data, DefectLog, FailureCounts, FailureTimes, Floats, Series, as_series
from srgm.data.effort import EffortClock, effort_clock
from srgm.data.observed_span import robust_origin
from srgm.data.times import zone
from srgm.models.effort_kinds import power_of_effort
from srgm.models.trend import laplace

MOST_BINS = 64
_FEWEST_BINS = 4
# A failure on a bin's edge must fall on the same side in every time unit.
_EDGE_TOLERANCE = 1e-9
_DAY_TOLERANCE = 1e-7
_WORTH_OF_A_PAUSE = 0.5
_FAULTS_IN_A_PAUSE = 10
_THINNING = -1.645  # the Laplace statistic, one-sided at 5%
_USUAL_SCATTER, _WEIGHT_OF_USUAL = 1.5, 3.0
_WINDOWS = np.array([2, 3, 4, 6, 8, 12])[:, None]
_LEAST_RATIO = 3.5
_LEAST_DEVIANCE = 10.0
_LEAST_SHARE_OF_AVERAGE = 1 / 3


class Bins(NamedTuple):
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

    @property
    def scatter(self) -> float:
        """Variance over mean, from how each bin differs from its two neighbours, so a trend adds nothing."""
        counts, exposure = self.counts, self.exposure
        rates = counts / exposure
        local = (counts[:-2] + counts[1:-1] + counts[2:]) / (exposure[:-2] + exposure[1:-1] + exposure[2:])
        variance = local * (1 / exposure[1:-1] + (1 / exposure[:-2] + 1 / exposure[2:]) / 4)
        seen = local > 0
        squares = (rates[1:-1] - (rates[:-2] + rates[2:]) / 2)[seen] ** 2 / variance[seen]
        return float(squares.sum() + _WEIGHT_OF_USUAL * _USUAL_SCATTER) / (len(squares) + _WEIGHT_OF_USUAL)

    def since(self, first: int) -> "Bins":
        return Bins(*(each[first:] for each in self))


@dataclass(frozen=True)
class History:
    """A series, and what a defect log adds to it. Cutting one is far cheaper than cutting a log."""

    series: Series
    weekday: float | None = None
    """For a defect log, the days from the last Monday's midnight to time 0."""
    reports: Floats | None = None
    """For a log that chose its own origin, every opening time, since a past origin depends on them."""
    in_proportion: bool = False
    """Whether faults are taken to follow effort fully, whatever the record shows."""

    @classmethod
    def of(cls, data: Data) -> Self:
        if not isinstance(data, DefectLog):
            return cls(as_series(data))
        origin = data.origin.astimezone(zone(data.timezone))
        weekday = origin.weekday() + (origin.hour + origin.minute / 60 + origin.second / 3600) / 24
        reports = data.days(data.counted["opened_at"]) if data.start is None else None
        return cls(as_series(data), weekday, reports)

    def until(self, time: float) -> "History":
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
    def power_of_effort(self) -> float:
        return power_of_effort(self.series)

    @cached_property
    def clock(self) -> EffortClock:
        return effort_clock(self.series, 1 if self.in_proportion else self.power_of_effort)

    def bins(self) -> Bins:
        """On the clock of work done."""
        series = self.clock.series
        bins = _joined_intervals(series) if isinstance(series, FailureCounts) else self._equal_bins(series)
        return bins._replace(effort=bins.effort * _pause_allowance(series, bins.edges))

    def _equal_bins(self, series: FailureTimes) -> Bins:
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


def _joined_intervals(series: FailureCounts) -> Bins:
    """Whole intervals joined, from the latest back, until few enough are left."""
    edges = series.edges[:: -math.ceil(len(series.counts) / MOST_BINS)][::-1]
    edges[0] = series.start
    return Bins(edges, np.diff(series.found_by(edges)), np.ones(len(edges) - 1))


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


def wave_starts(bins: Bins, dispersion: float) -> list[int]:
    """The first bin of each wave but the first.

    A wave begins where the rate jumps out of a lull, and a lull is a stretch far quieter than an
    earlier one. A rate that only rises, or only falls, is one wave. So is one with a ripple in its
    tail, far below its average, which would else throw away nearly all the evidence.
    """
    last = len(bins.counts)
    if last < 6:
        return []
    # In all that follows, row 0 counts bursts and row 1 time; then come the window and the split.
    totals = np.cumsum(np.pad([bins.counts / dispersion, bins.exposure], ((0, 0), (1, 0))), axis=1)
    splits = np.arange(4, last - 1)
    lull_starts = np.maximum(splits - _WINDOWS, 2)
    so_far = totals[:, None, splits]
    lull = so_far - totals[:, lull_starts]
    after = totals[:, np.minimum(splits + _WINDOWS, last)] - so_far
    before = totals[:, lull_starts] - totals[:, np.maximum(lull_starts - 2 * _WINDOWS, 0)]
    is_ripple = after[0] * so_far[1] < _LEAST_SHARE_OF_AVERAGE * so_far[0] * after[1]
    jumps = np.where(is_ripple, 0, _excess(after, lull))
    jumps = np.where(np.minimum(jumps, _excess(before, lull)) >= _LEAST_DEVIANCE, jumps, 0).max(axis=0)
    if not jumps.any():
        return []
    # Neighbouring splits see the same jump: take the sharpest of the earliest run.
    begin = int(np.argmax(jumps > 0))
    run = np.cumprod(jumps[begin:] > 0) * jumps[begin:]
    first = int(splits[begin + np.argmax(run)])
    return [first, *(first + later for later in wave_starts(bins.since(first), dispersion))]


def _excess(busy: Floats, quiet: Floats) -> Floats:
    """The deviance against one common rate, or 0 unless the first is several times as busy."""
    common = (busy[0] + quiet[0]) / (busy[1] + quiet[1])
    deviance = sum(2 * n * np.log((n + 1e-12) / (common * time + 1e-12)) for n, time in (busy, quiet))
    return np.where(busy[0] * quiet[1] >= _LEAST_RATIO * quiet[0] * busy[1], deviance, 0.0)
