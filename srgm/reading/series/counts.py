"""A table of faults per interval, with its test activity and its plan."""

from __future__ import annotations

import numpy as np

from srgm.data import FailureCounts, Floats
from srgm.data.series import Plan
from srgm.reading.names import series_role
from srgm.reading.options import LAYOUT, ReadOptions
from srgm.reading.series.effort import add_effort
from srgm.reading.series.grid import Grid
from srgm.reading.series.intervals import Intervals, elapsed, intervals
from srgm.reading.series.roles import Roles
from srgm.reading.table import listed
from srgm.reading.vocabulary import contains, key

WHOLE = "a count must be a whole number, zero or more"
OTHERWISE = f"If that is wrong, use {LAYOUT}."


def failure_counts(grid: Grid, roles: Roles, role: str, options: ReadOptions, timezone: str) -> FailureCounts:
    index = roles[role]
    found, later = _without_rows_to_come(
        grid, intervals(grid, roles, options, timezone), roles, index, options
    )
    values = grid.numbers(index, WHOLE)
    grid.require(index, (values >= 0) & (values == np.round(values)) & (values < 1e15), WHOLE)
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
        f" It never falls, so it could be either. {OTHERWISE}"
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
    spare = {
        name: np.nan_to_num(grid.numbers_or_nan(at))[kept] for name, at in _spare_columns(grid, roles).items()
    }
    series.notes = (*notes, *add_effort(series, spare, later if len(ends) == len(found.ends) else None))
    return series


def _without_rows_to_come(
    grid: Grid, found: Intervals, roles: Roles, index: int, options: ReadOptions
) -> tuple[Intervals, Plan | None]:
    """Takes the last rows out of the grid if they have no count yet, in a table with test activity."""
    past = len(np.trim_zeros(grid.cells[index].notna().to_numpy(), "b"))
    columns = _activity_columns(grid, roles, options) | _spare_columns(grid, roles)
    if past in (0, len(grid)) or not columns:
        return found, None
    planned = {}
    for name, at in columns.items():
        values, is_empty = grid.numbers_or_nan(at), grid.cells[at].isna().to_numpy()
        grid.require(
            at, (np.arange(len(grid)) < past) | ~np.isnan(values) | is_empty, "a plan must be a number"
        )
        planned[name] = values[past:]
    grid.cells, plan = grid.cells[:past], Plan(planned, found.ends[past:])
    return found._replace(
        ends=found.ends[:past], days=None if found.days is None else found.days[:past]
    ), plan


def _spare_columns(grid: Grid, roles: Roles) -> dict[str, int]:
    """Columns such as "Hours", which could have been the time had there been no other."""
    return {
        name: index
        for index, name in enumerate(grid.table.header)
        if series_role(name) == "time"
        and index not in roles.values()
        and contains(name, "series_words", "effort")
    }


def _activity_columns(grid: Grid, roles: Roles, options: ReadOptions) -> dict[str, int]:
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
    return found


def _activity(grid: Grid, roles: Roles, options: ReadOptions) -> dict[str, Floats]:
    activity = {
        name: grid.numbers(index, "test activity must be a number in every interval")
        for name, index in _activity_columns(grid, roles, options).items()
    }
    if "effort" in activity:
        grid.require(roles["effort"], activity["effort"] >= 0, "effort cannot be negative")
    return activity
