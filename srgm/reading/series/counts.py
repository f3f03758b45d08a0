"""A table of faults per interval, with its test activity and its plan."""

from __future__ import annotations

import numpy as np

from srgm.data import FailureCounts, Floats
from srgm.data.series import Plan
from srgm.reading.options import LAYOUT
from srgm.reading.series.effort import add_effort, is_about_faults
from srgm.reading.series.grid import Grid
from srgm.reading.series.intervals import Intervals, elapsed, intervals
from srgm.reading.table import listed
from srgm.reading.vocabulary import key
from srgm.reading.weighing.column import Column

_WHOLE = "a count must be a whole number, zero or more"


def failure_counts(grid: Grid, timezone: str) -> FailureCounts:
    index, survey = grid.values, grid.reading.survey
    found, later = _without_rows_to_come(grid, intervals(grid, timezone))
    counts = grid.numbers(index, _WHOLE)
    grid.require(index, (counts >= 0) & (counts == np.round(counts)) & (counts < 1e15), _WHOLE)
    if grid.reading.layout == "cumulative":
        counts = np.diff(counts, prepend=0)
        grid.require(index, counts >= 0, f"running totals never fall. For faults per interval, use {LAYOUT}")
    # pysrat marks a failure at the very end of an interval apart from the others.
    marks = survey.named("indicator")
    if marks and key(marks.name) == "indicator" and marks.index != index and survey.options.layout is None:
        counts = counts + (grid.numbers(marks.index) == 1)
    ends, start, time_notes, dates, days = elapsed(grid, found, counts)
    activity, notes = _activity(grid), list(time_notes)
    if activity:
        column = survey.named("effort")
        effort = f" Column {grid.table.label(column.index)} is the effort." if column else ""
        notes.append(f"Test activity in each interval: {listed(activity)}.{effort}")
    # A first row at the start itself only marks the origin.
    kept = slice(int(len(ends) > 0 and ends[0] == start), len(ends))
    activity = {name: amounts[kept] for name, amounts in activity.items()}
    series = FailureCounts(ends[kept], counts[kept], start, activity=activity)
    if dates and days is not None and len(days):
        series.calendar = dates if np.allclose(days, ends) else None
        series.last_date = None if series.calendar else dates.moment(days[-1])
    spare = {name: np.nan_to_num(grid.numbers_or_nan(at))[kept] for name, at in _spare_columns(grid).items()}
    series.notes = (*notes, *add_effort(series, spare, later if len(ends) == len(found.ends) else None))
    return series


def _without_rows_to_come(grid: Grid, found: Intervals) -> tuple[Intervals, Plan | None]:
    """Takes the last rows out of the grid if they have no count yet. Their test activity is the plan."""
    past = len(np.trim_zeros(grid.cells[grid.values].notna().to_numpy(), "b"))
    if past in (0, len(grid)):
        return found, None
    planned = {}
    for name, at in (_activity_columns(grid) | _spare_columns(grid)).items():
        values, is_empty = grid.numbers_or_nan(at), grid.cells[at].isna().to_numpy()
        grid.require(
            at, (np.arange(len(grid)) < past) | ~np.isnan(values) | is_empty, "a plan must be a number"
        )
        planned[name] = values[past:]
    grid.cells, plan = grid.cells[:past], Plan(planned, found.ends[past:])
    return found._replace(
        ends=found.ends[:past], days=None if found.days is None else found.days[:past]
    ), plan


def _others(grid: Grid) -> list[Column]:
    """The named columns of numbers beside the clock, the counts and their running sum."""
    reading, survey = grid.reading, grid.reading.survey
    taken = (
        survey.clock,
        survey.dates,
        survey.groups,
        *reading.columns,
        *(survey.twin(reading.columns[0]) or ()),
    )
    return [it for it in survey.numeric if it not in taken and it.name and grid.is_filled(it.index)]


def _spare_columns(grid: Grid) -> dict[str, int]:
    """Columns such as "Hours", which could have been the time had there been no other."""
    return {it.name: it.index for it in _others(grid) if it.role == "time" and "effort" in it.topics}


def _activity_columns(grid: Grid) -> dict[str, int]:
    """The effort, and each other column that may be a covariate."""
    survey = grid.reading.survey
    own = {key(name): ours for ours, name in survey.options.columns.items()}
    found = {"effort": effort.index} if (effort := survey.named("effort")) else {}
    for column in _others(grid):
        is_free = column.role in (None, "effort") and column.topics.isdisjoint({"year", "month"})
        # Holes in the defects fixed, say, are no reason to refuse those found.
        is_aside = is_about_faults(column.name) and "effort" not in column.topics
        if is_aside and np.isnan(grid.numbers_or_nan(column.index)[grid.cells[grid.values].notna()]).any():
            continue
        if column is not effort and (is_free or key(column.name) in own):
            found.setdefault(own.get(key(column.name), column.name), column.index)
    return found


def _activity(grid: Grid) -> dict[str, Floats]:
    columns = _activity_columns(grid)
    rule = "test activity must be a number in every interval"
    activity = {name: grid.numbers(index, rule) for name, index in columns.items()}
    if "effort" in activity:
        grid.require(columns["effort"], activity["effort"] >= 0, "effort cannot be negative")
    return activity
