"""A failure series from a table, in the layouts of SFRAT, C-SFRAT, CASRE and pysrat."""

from __future__ import annotations

import numpy as np

from srgm.data import FailureCounts, FailureTimes, Floats, Series
from srgm.reading.coded import Coded
from srgm.reading.names import series_role
from srgm.reading.options import LAYOUT, ReadOptions
from srgm.reading.series.effort import find_effort
from srgm.reading.series.grid import Grid
from srgm.reading.series.intervals import elapsed, intervals
from srgm.reading.series.roles import FAULT_ROLES, Roles, find_roles, is_row_number
from srgm.reading.table import Table, listed
from srgm.reading.vocabulary import contains, key

_WHOLE = "a count must be a whole number, zero or more"
_OTHERWISE = f"If that is wrong, use {LAYOUT}."


def read_series(table: Table, options: ReadOptions, timezone: str) -> Series:
    grid = Grid(table)
    roles = find_roles(grid, options)
    faults = next((role for role in FAULT_ROLES if role in roles), None)
    if faults and "indicator" in roles and "time" in roles and options.layout is None:
        if not grid.numbers(roles[faults]).any():
            return _failure_times(grid, {"gaps": roles["time"], "indicator": roles["indicator"]}, options)
        return _failure_counts(grid, roles, faults, options, timezone)
    if faults and not _numbers_the_failures(grid, roles, faults, options):
        return _failure_counts(grid, roles, faults, options, timezone)
    if roles.keys().isdisjoint(("gaps", "times")) and _marks_are_counts(grid, roles):
        return _failure_counts(grid, {"counts": roles.pop("indicator"), **roles}, "counts", options, timezone)
    return _failure_times(grid, roles, options)


def _numbers_the_failures(grid: Grid, roles: Roles, faults: str, options: ReadOptions) -> bool:
    """Whether a column of faults only counts 1, 2, 3 beside the time of each."""
    if options.layout is not None or roles.keys().isdisjoint(("gaps", "times")):
        return False
    values = grid.numbers(roles[faults], _WHOLE)
    return is_row_number(values) or bool((values == 1).all())


def _marks_are_counts(grid: Grid, roles: Roles) -> bool:
    """Ones and zeros mark failure times only if no zero comes before the last row."""
    if "indicator" not in roles:
        return False
    is_timed = "time" in roles and grid.is_numeric(roles["time"])
    return not is_timed or not grid.numbers(roles["indicator"])[:-1].all()


def _failure_times(grid: Grid, roles: Roles, options: ReadOptions) -> FailureTimes:
    role = next(role for role in ("times", "gaps", "time") if role in roles)
    index = roles[role]
    values = grid.numbers(index)
    is_failure = (
        grid.numbers(roles["indicator"]) == 1 if "indicator" in roles else np.ones(len(values), dtype=bool)
    )
    falls = np.diff(values, prepend=0) < 0
    # A few falls among many rises are slips in cumulative times.
    often_falls = falls.sum() > 0.15 * len(falls) and "gaps" not in roles and options.layout is None
    is_gaps = role == "gaps" or (often_falls and "indicator" not in roles)
    if is_gaps and len(values) and values[-1] < 0:
        # Musa's files end on a negative gap: the time that passed without a failure.
        values[-1], is_failure[-1] = -values[-1], False
    grid.require(index, values >= 0, "a time cannot be negative")
    if not is_gaps:
        grid.require(index, ~falls, f"cumulative times never fall. For gaps between failures, use {LAYOUT}")
    times = np.cumsum(values) if is_gaps else values
    is_told = options.layout is not None or series_role(grid.table.header[index]) == (
        "gaps" if is_gaps else "times"
    )
    what = "the gaps between failures" if is_gaps else "cumulative failure times"
    hint = "" if is_told or "indicator" in roles else f" {_OTHERWISE}"
    notes = [*grid.table.notes, f"Column {grid.table.label(index)} is read as {what}.{hint}", *grid.notes]
    return FailureTimes(times[is_failure], times[-1] if len(times) else None, notes=notes)


def _failure_counts(
    grid: Grid, roles: Roles, role: str, options: ReadOptions, timezone: str
) -> FailureCounts:
    index = roles[role]
    found = intervals(grid, roles, options, timezone)
    values = grid.numbers(index, _WHOLE)
    grid.require(index, (values >= 0) & (values == np.round(values)) & (values < 1e15), _WHOLE)
    steps = np.diff(values, prepend=0)
    never_falls = len(values) > 2 and bool((steps >= 0).all()) and values[-1] > values[0]
    if role == "faults" and len(values) >= 10 and np.mean(steps < 0) <= 0.1 and np.mean(steps > 0) > 0.6:
        grid.require(
            index,
            steps >= 0,
            f"the others look like running totals, which never fall. Correct it, or use {LAYOUT}",
        )
    is_cumulative = role == "cumulative" or (role == "faults" and never_falls)
    if is_cumulative:
        grid.require(index, steps >= 0, f"running totals never fall. For faults per interval, use {LAYOUT}")
    counts = steps if is_cumulative else values
    if "indicator" in roles and options.layout is None:
        counts = counts + (grid.numbers(roles["indicator"]) == 1)
    ends, start, time_notes, dates, days = elapsed(grid, found, counts)
    what = "running totals of faults" if is_cumulative else "the faults in each interval"
    hint = (
        f" It never falls, so it could be either. {_OTHERWISE}"
        if never_falls and role != "cumulative" and not options.layout
        else ""
    )
    activity = _activity(grid, roles, options)
    notes = [
        *grid.table.notes,
        f"Column {grid.table.label(index)} is read as {what}.{hint}",
        *time_notes,
        *grid.notes,
    ]
    if activity:
        effort = f" Column {grid.table.label(roles['effort'])} is the effort." if "effort" in roles else ""
        notes.append(f"Test activity in each interval: {listed(activity)}.{effort}")
    # A first row at the start itself only marks the origin.
    kept = slice(int(len(ends) > 0 and ends[0] == start), len(ends))
    activity = {name: amounts[kept] for name, amounts in activity.items()}
    series = FailureCounts(ends[kept], counts[kept], start, activity=activity)
    if dates and days is not None and len(days):
        series.calendar = dates if np.allclose(days, ends) else None
        series.last_date = None if series.calendar else dates.moment(days[-1])
    spare = {name: values[kept] for name, values in _spare_times(grid, roles).items()}
    series.effort_column, series.effort, effort_notes = find_effort(series, spare)
    series.notes = (*notes, *effort_notes)
    return series


def _spare_times(grid: Grid, roles: Roles) -> dict[str, Floats]:
    """Columns such as "Hours", which could have been the time had there been no other."""
    return {
        name: np.nan_to_num(Coded.of(grid.cells[index]).numbers(grid.number))
        for index, name in enumerate(grid.table.header)
        if series_role(name) == "time"
        and index not in roles.values()
        and contains(name, "series_words", "effort")
    }


def _activity(grid: Grid, roles: Roles, options: ReadOptions) -> dict[str, Floats]:
    """The effort, and each other named column of numbers."""
    own = {key(name): ours for ours, name in options.columns.items()}
    found = {"effort": roles["effort"]} if "effort" in roles else {}
    for index, name in enumerate(grid.table.header):
        is_free = key(name) in own or series_role(name) in (None, "effort")
        if (
            name
            and is_free
            and index not in roles.values()
            and grid.is_filled(index)
            and grid.is_numeric(index)
        ):
            found.setdefault(own.get(key(name), name), index)
    activity = {
        name: grid.numbers(index, "test activity must be a number in every interval")
        for name, index in found.items()
    }
    if "effort" in activity:
        grid.require(roles["effort"], activity["effort"] >= 0, "effort cannot be negative")
    return activity
