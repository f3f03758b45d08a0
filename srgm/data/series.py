"""Failure series: what the models are fitted to. Time is a plain number, in any unit."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import datetime
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from srgm.data.times import Calendar, When, refuse_future, time_span
from srgm.errors import InputError

Floats = NDArray[np.float64]


class Plan(NamedTuple):
    """The test activity of the coming intervals, and their ends."""

    activity: dict[str, Floats]
    ends: Floats


class FailureTimes:
    """A series of the times at which failures came.

    Args:
        times: The cumulative failure times, from 0.
        end: The end of observation: by default the last failure.
        notes: How a file was understood.
        unit: The unit of time, such as "hours".

    Example:
        >>> FailureTimes([9, 21, 32, 36], end=50, unit="days").until(30)
        FailureTimes(2 failures, observed until 30)
    """

    start = 0.0
    origin = 0.0
    """Where time 0 lies on the clock of the series that this one was cut from."""

    def __init__(
        self,
        times: ArrayLike,
        end: float | None = None,
        *,
        notes: Iterable[str] = (),
        unit: str | None = None,
    ) -> None:
        self.unit = unit
        self.times = numbers(times, "times")
        _require(self.times >= 0, self.times, "times must not be negative")
        cumulative = "times must be cumulative, so they never fall (for gaps, pass their running sum)"
        _require(np.diff(self.times, prepend=0) >= 0, self.times, cumulative)
        last = float(self.times[-1]) if len(self.times) else 0.0
        self.end = last if end is None else _number(end, "end")
        if self.end < last:
            raise InputError(f"end ({self.end:g}) is before the last failure ({last:g}).")
        self.notes = tuple(notes)

    @property
    def found(self) -> int:
        """The number of faults seen."""
        return len(self.times)

    def found_by(self, times: ArrayLike) -> Floats:
        """The faults seen up to and including each time."""
        return np.searchsorted(self.times, np.asarray(times, dtype=float), side="right").astype(float)

    def until(self, as_of: float) -> FailureTimes:
        """The series as it stood at `as_of`. A later time says that nothing more failed."""
        return self._between(0, _cut(as_of, self.start))

    def starting(self, start: float) -> FailureTimes:
        """The failures from `start` on, with their times counted from there."""
        time = _number(start, "start")
        if time and time >= self.end:
            raise InputError(f"start ({time:g}) is not before the end of the series ({self.end:g}).")
        return self._between(time, self.end) if time else self

    def _between(self, first: float, last: float) -> FailureTimes:
        # A failure at a later start ends the gap before it.
        kept = self.times[(self.times <= last) & ((self.times > first) | (first <= 0))]
        part = FailureTimes(kept - first, last - first, notes=self.notes, unit=self.unit)
        part.origin = self.origin + first
        return part

    def to_counts(self, intervals: int) -> FailureCounts:
        """The failures grouped into equal intervals."""
        ends = np.linspace(0, self.end, intervals + 1)[1:]
        return FailureCounts(ends, np.diff(self.found_by(ends), prepend=0), notes=self.notes, unit=self.unit)

    def __repr__(self) -> str:
        return f"FailureTimes({self.found} failures, observed until {self.end:g})"


class FailureCounts:
    """A series of the faults found in each interval.

    Args:
        times: The ends of the intervals.
        counts: The faults in each.
        start: When the first begins.
        activity: Test activity in each interval, by name. The one called `effort`, or else their average,
            says how hard people looked.
        notes: How a file was understood.
        unit: The unit of time, such as "weeks".

    Example:
        >>> FailureCounts([1, 2, 3], [16, 8, 3], activity={"effort": [40, 40, 35]}).starting(1)
        FailureCounts(11 faults in 2 intervals from 1 to 3)
    """

    def __init__(
        self,
        times: ArrayLike,
        counts: ArrayLike,
        start: float = 0,
        *,
        activity: Mapping[str, ArrayLike] | None = None,
        notes: Iterable[str] = (),
        unit: str | None = None,
    ) -> None:
        self.unit = unit
        self.start = _number(start, "start")
        self.times = numbers(times, "times")
        self.counts = numbers(counts, "counts")
        self.activity = {name: numbers(values, name) for name, values in (activity or {}).items()}
        self.notes = tuple(notes)
        for name, values in [("counts", self.counts), *self.activity.items()]:
            if len(values) != len(self.times):
                raise InputError(f"There are {len(self.times)} times but {len(values)} values of {name}.")
        _require(np.diff(self.edges) > 0, self.times, f"times must rise, from the start at {self.start:g}")
        is_count = (self.counts >= 0) & (self.counts == np.round(self.counts))
        _require(is_count, self.counts, "counts must be whole numbers, zero or more")
        # A reader knows more of these than the names and numbers tell.
        self.kinds = measures(self.activity)
        """Each kind of effort, per interval."""
        self.effort_column, self.effort = combined_effort(self.kinds)
        self.calendar: Calendar | None = None
        self.last_date: datetime | None = None
        """Where the rows have dates, but the clock does not count days."""
        self.plan: Plan | None = None
        self.effort_left: float | None = None
        """The tests still to run, where the table counts them down."""
        self.progress: dict[str, Floats] = {}
        """In each interval, the tests "planned", "run", "passed" and "blocked", and the bugs "fixed"."""
        self.groups: dict[str, dict[str, FailureCounts]] = {}
        """Where an interval has several rows: by the heading of each column of names, each name's part."""
        self.component_column: str | None = None

    @property
    def components(self) -> dict[str, FailureCounts]:
        """The parts that are tested apart, as severities are not."""
        return {} if self.component_column is None else self.groups[self.component_column]

    @property
    def edges(self) -> Floats:
        """The start, then each interval's end."""
        return np.concatenate([[self.start], self.times])

    @property
    def end(self) -> float:
        """The end of observation."""
        return float(self.edges[-1])

    @property
    def found(self) -> int:
        """The number of faults seen."""
        return int(self.counts.sum())

    def found_by(self, times: ArrayLike) -> Floats:
        """The faults seen by each time, spread evenly within an interval."""
        cumulative = np.concatenate([[0.0], np.cumsum(self.counts)])
        return np.asarray(np.interp(np.asarray(times, dtype=float), self.edges, cumulative))

    def until(self, as_of: When | float) -> FailureCounts:
        """The intervals that had ended by `as_of`. A later time says that nothing more failed."""
        if days := self._days(as_of, "as_of"):
            assert self.calendar is not None
            refuse_future(self.calendar.moment(days[0]), as_of)
            # A row stands for the whole of its day, so that day's date adds nothing to it.
            as_of = min(days[1], max(days[0], self.end))
        cut = _cut(as_of, self.start)
        return self._rows(self.times <= cut, self.start, quiet_until=cut)

    def starting(self, start: When | float) -> FailureCounts:
        """The intervals that end after `start`, the first of them beginning there."""
        if days := self._days(start, "start"):
            start = days[0] - 1 if days[0] < days[1] else days[0]
        time = _number(start, "start")
        if not (self.times > time).any():
            raise InputError(f"start ({time:g}) is not before the end of the series ({self.end:g}).")
        return self._rows(self.times > time, max(time, self.start) if days else time)

    def _days(self, when: When | float, name: str) -> tuple[float, float] | None:
        """The first and last day that a date means. None for a number, or with no calendar."""
        with suppress(TypeError, ValueError):
            float(when)  # type: ignore[arg-type]
            return None
        if self.calendar is None:
            return None
        first, last = time_span(when, self.calendar.timezone, name)
        return self.calendar.day(first), self.calendar.day(last)

    def _rows(self, kept: NDArray[np.bool_], start: float, quiet_until: float = -np.inf) -> FailureCounts:
        def column(values: Floats, quiet: float = 0) -> Floats:
            return np.append(values[kept], quiet) if quiet_until > self.end else values[kept]

        activity = {name: column(values) for name, values in self.activity.items()}
        times, counts = column(self.times, quiet_until), column(self.counts)
        rows = FailureCounts(times, counts, start, activity=activity, notes=self.notes, unit=self.unit)
        rows.component_column = self.component_column
        rows.groups = {
            heading: {name: part._rows(kept, start, quiet_until) for name, part in parts.items()}
            for heading, parts in self.groups.items()
        }
        rows.progress = {name: column(values) for name, values in self.progress.items()}
        if rows.end == self.end:
            rows.plan, rows.effort_left = self.plan, self.effort_left
        rows.calendar, rows.last_date, rows.effort_column = self.calendar, self.last_date, self.effort_column
        rows.kinds = {name: column(values) for name, values in self.kinds.items()}
        # Where effort is recorded, none is known of the quiet time. Else it is in units of time.
        quiet = 0 if self.activity or self.effort_column else quiet_until - self.end
        rows.effort = None if self.effort is None else column(self.effort, quiet)
        return rows

    def __repr__(self) -> str:
        return (
            f"FailureCounts({self.found} faults in {len(self.times)} intervals "
            f"from {self.start:g} to {self.end:g})"
        )


Series = FailureTimes | FailureCounts


def measures(activity: dict[str, Floats]) -> dict[str, Floats]:
    """The activities that can be an effort: never negative, and not always zero."""
    return {name: values for name, values in activity.items() if (values >= 0).all() and values.any()}


def combined_effort(kinds: dict[str, Floats]) -> tuple[str | None, Floats | None]:
    """The effort in each interval, and its name if it is one of the activities."""
    if "effort" in kinds or len(kinds) == 1:
        name = "effort" if "effort" in kinds else next(iter(kinds))
        return name, kinds[name]
    return None, np.mean([each / each.mean() for each in kinds.values()], axis=0) if kinds else None


def numbers(values: ArrayLike, name: str) -> Floats:
    try:
        given = np.asarray(values)
        if given.dtype.kind in "mM":
            raise TypeError("these are dates or durations")
        checked = given.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be numbers: {error}") from error
    if checked.ndim != 1:
        raise InputError(f"{name} must be a flat list of numbers.")
    _require(np.isfinite(checked), checked, f"{name} must be finite numbers")
    checked.flags.writeable = False
    return checked


def _number(value: When | float, name: str) -> float:
    try:
        number = float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        number = np.nan
    if not np.isfinite(number):
        raise InputError(f"For a series, {name} must be a finite number in its own time unit, not {value}.")
    return number


def _cut(as_of: When | float, start: float) -> float:
    time = _number(as_of, "as_of")
    if time < start:
        raise InputError(f"as_of ({time:g}) is before the start of the series ({start:g}).")
    return time


def _require(holds: NDArray[np.bool_], values: Floats, rule: str) -> None:
    if not holds.all():
        first = int(np.argmin(holds))
        raise InputError(f"Value {first + 1} is {values[first]:g}, but {rule}.")
