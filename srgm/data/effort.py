"""How hard people looked, and plan to. Time without effort is no evidence."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from srgm.data.series import FailureCounts, Floats, Plan, Series, combined_effort, numbers
from srgm.data.times import Calendar
from srgm.errors import InputError

# However loosely faults follow effort, next to none finds next to nothing.
_MOST_LEVERAGE = 5


@dataclass(frozen=True)
class EffortClock:
    """A series on a clock that runs with the effort, a unit to an average unit of working time."""

    series: Series
    pace: float = 1.0
    """The effort in such a unit."""
    lately: float = 1.0
    """The effort of the last quarter of the working intervals, as a multiple of that."""
    name: str | None = None
    """The column of effort, where one column is the effort."""
    _ends: Floats | None = None
    """Each of the series' edges on the data's own clock; None where the two clocks are one."""

    @property
    def full(self) -> float:
        """The multiple of the average effort at which a failure rate is judged: testing less cannot help."""
        return max(self.lately, 1)

    @cached_property
    def in_effort(self) -> Series:
        """The series that curves are fitted to: against the effort so far, where that is recorded."""
        if self.name is None or not isinstance(self.series, FailureCounts):
            return self.series
        return FailureCounts((self.series.times - self.series.start) * self.pace, self.series.counts)

    def own_times(self, times: ArrayLike) -> Floats:
        """Times of this clock on the data's own."""
        times = np.asarray(times, dtype=float)
        if self._ends is None or not isinstance(self.series, FailureCounts):
            return times
        return np.asarray(np.interp(times, self.series.edges, self._ends))


def effort_clock(series: Series, power: float = 1) -> EffortClock:
    """With a power below 1, more effort counts for less than in proportion."""
    if not isinstance(series, FailureCounts) or series.effort is None:
        return EffortClock(series)
    widths, days_off = np.diff(series.edges), weekends(series)
    effort = as_work(series, series.effort, widths, power)
    # An effort lost in rounding would make an interval of no length.
    busy = effort > 1e-9 * effort.sum()
    if not busy.any():
        return EffortClock(series)
    # A weekend off is part of the working week, so the future has its weekends too.
    pace = float(effort.sum() / widths[busy if days_off is None else busy | days_off].sum())
    if np.allclose(effort / pace, widths, atol=0):
        return EffortClock(series, pace, name=series.effort_column)
    # Faults that are reported while nobody tests were found by the testing before.
    counts = np.bincount(np.maximum(np.cumsum(busy) - 1, 0), series.counts)
    clocked = FailureCounts(series.start + np.cumsum(effort[busy]) / pace, counts, series.start)
    recent = np.flatnonzero(busy)[-max(2, busy.sum() // 4) :]
    lengths = working_time(series, widths)
    lately = float(effort[recent].sum() / lengths[recent].sum() * lengths[busy].sum() / effort.sum())
    ends = np.append(series.start, series.times[busy])
    return EffortClock(clocked, pace, lately, series.effort_column, ends)


def as_work(series: FailureCounts, effort: Floats, widths: Floats, power: float) -> Floats:
    """What the efforts of intervals so wide are worth, where faults go as this power of the effort."""
    if power == 1 or series.effort is None or not series.effort.any():
        return effort
    worked = working_time(series, np.diff(series.edges))[series.effort > 0]
    usual = series.effort.sum() / worked.sum() * working_time(series, widths)
    return np.asarray(np.minimum(usual * (effort / usual) ** power, _MOST_LEVERAGE * effort))


def working_time(series: FailureCounts, widths: Floats) -> Floats:
    """The working time in intervals so wide: a Monday's row holds one day, though it spans three."""
    return widths if weekends(series) is None else np.ones(len(widths))


def weekends(counts: FailureCounts) -> NDArray[np.bool_] | None:
    """In a daily table with no work at weekends, the rows that fall on one. Else None."""
    if counts.calendar is None or counts.end - counts.start < 8 or np.median(np.diff(counts.edges)) != 1:
        return None
    first = counts.calendar.origin.weekday() + counts.calendar.origin.hour / 24
    rows = (first + counts.times + 1e-6) % 7 >= 5
    recorded = None if counts.effort_column is None else counts.effort
    worked = counts.counts if recorded is None else counts.counts + recorded
    # Weekend rows without faults may be chance, unless many faults failed to come.
    is_sure = recorded is not None or counts.found * rows.sum() >= 5 * len(rows) or not rows.any()
    return rows if is_sure and not worked[rows].any() else None


def working_days(calendar: Calendar, edges: Floats) -> Floats:
    """In each interval. Its last day is the date of its end."""
    days = np.array([calendar.date(edge + 1) for edge in edges], "datetime64[D]")
    return np.asarray(np.busday_count(days[:-1], days[1:]), dtype=float)


def next_interval_ends(counts: FailureCounts, intervals: int) -> Floats:
    """The ends of the next intervals: working days in a daily table that has no weekends."""
    ahead = np.arange(1, intervals + 1)
    if counts.calendar is None or weekends(counts) is None:
        return counts.end + ahead * float(np.median(np.diff(counts.edges)))
    last = np.datetime64(counts.calendar.date(counts.end))
    return np.asarray(counts.end + (np.busday_offset(last, ahead, roll="backward") - last).astype(float))


def with_plan(data: object, activity: Mapping[str, ArrayLike]) -> FailureCounts:
    """The counts with this activity planned. "effort" stands for whichever column is the effort."""
    if not isinstance(data, FailureCounts) or not (data.activity or data.kinds):
        raise InputError(
            "A plan needs counts with columns of test activity, such as the effort in each interval."
        )
    known, planned = data.activity | data.kinds, {}
    for given, values in activity.items():
        name = data.effort_column if given == "effort" and data.effort_column else given
        if name not in known:
            raise InputError(f"The data have no activity column {given!r}. They have: {', '.join(known)}.")
        planned[name] = numbers(np.atleast_1d(values), f"The planned {given}")
    lengths = {len(values) for values in planned.values()}
    if not all(lengths or [0]) or any((planned[name] < 0).any() for name in planned.keys() & data.kinds):
        raise InputError("A planned activity needs at least one interval, and no negative effort.")
    if len(lengths) > 1:
        raise InputError("Every planned activity needs the same number of intervals.")
    series = copy.copy(data)
    series.plan = Plan(planned, next_interval_ends(data, *lengths))
    if data.effort_column is None and data.kinds:
        series.effort_column, series.effort = combined_effort(data.kinds)
    return series
