"""A table of faults per interval, with how hard people looked and how hard they plan to."""

import numpy as np

from srgm.data import FailureCounts, Floats
from srgm.data.effort import weekends, working_days
from srgm.data.observed_span import dead_stop
from srgm.data.series import Plan, measures
from srgm.errors import InputError
from srgm.reading.names import topics
from srgm.reading.options import LAYOUT
from srgm.reading.series import progress
from srgm.reading.series.grid import Grid, Intervals, elapsed, intervals
from srgm.reading.table import listed
from srgm.reading.vocabulary import key, meaning
from srgm.reading.weighing.profile import Column, is_nearly_rising
from srgm.words import plural

_WHOLE = "a count must be a whole number, zero or more"


def failure_counts(grid: Grid, timezone: str) -> FailureCounts:
    index, profile = grid.values, grid.profile
    found, later = _without_rows_to_come(grid, intervals(grid, timezone))
    counts = grid.numbers(index, _WHOLE)
    grid.require(index, (counts >= 0) & (counts == np.round(counts)) & (counts < 1e15), _WHOLE)
    if grid.reading.layout == "cumulative":
        rule = f"running totals never fall so far. For bugs per interval, use {LAYOUT}"
        grid.require(index, is_nearly_rising(counts), rule)
        if (np.diff(counts) < 0).any():
            grid.notes.append("Where the running total falls, the latest bugs are taken as withdrawn.")
        counts = np.diff(np.minimum.accumulate(counts[::-1])[::-1], prepend=0)
    # pysrat marks a failure at the very end of an interval apart from the others.
    marks = profile.named("indicator")
    if marks and key(marks.name) == "indicator" and marks.index != index and profile.options.layout is None:
        counts = counts + (grid.numbers(marks.index) == 1)
    ends, start, notes, dates, days = elapsed(grid, found, counts)
    activity = _activity(grid)
    if tracked := progress.columns_of(_others(grid)):
        notes.append(f"Progress is read from {listed(it.name for it in tracked.values())}.")
    if others := [name for name in activity if all(name != it.name for it in tracked.values())]:
        column = profile.named("effort")
        effort = f" Column {grid.table.label(column.index)} is the effort." if column else ""
        notes.append(f"Test activity in each interval: {listed(others)}.{effort}")
    # A first row at the start itself only marks the origin.
    kept = slice(int(len(ends) > 0 and ends[0] == start), len(ends))
    activity = {name: amounts[kept] for name, amounts in activity.items()}
    series = FailureCounts(ends[kept], counts[kept], start, activity=activity)
    if dates and days is not None and len(days):
        series.calendar = dates if np.allclose(days, ends) else None
        series.last_date = None if series.calendar else dates.moment(days[-1])
    spare = {name: np.nan_to_num(grid.numbers_or_nan(at))[kept] for name, at in _spare_columns(grid).items()}
    later = later if len(ends) == len(found.ends) else None
    names = {role: column.name for role, column in tracked.items()}
    values = {role: grid.numbers_or_nan(column.index)[kept] for role, column in tracked.items()}
    if "run" in values:
        values["run"] = _per_interval(names["run"], np.nan_to_num(values["run"]), series.counts)
    series.progress, series.effort_left = progress.amounts(values, names, series.found)
    if later and series.effort_left is not None:
        del later.activity[names["planned"]]
    given = series.activity | spare
    notes += _add_effort(series, given, names.get("run"))
    notes += _add_plan(series, given, later, names.get("planned")) if later else []
    series.notes = tuple(notes)
    return series


def _without_rows_to_come(grid: Grid, found: Intervals) -> tuple[Intervals, Plan | None]:
    """Takes the last rows out of the grid if they have no count yet. Their test activity is the plan."""
    past = len(np.trim_zeros(grid.cells[grid.values].notna(), "b"))
    if past in (0, len(grid)):
        return found, None
    planned = {}
    for name, at in (_activity_columns(grid) | _spare_columns(grid)).items():
        values, is_empty = grid.numbers_or_nan(at), grid.cells[at].isna().to_numpy()
        is_past = np.arange(len(grid)) < past
        grid.require(at, is_past | is_empty | ~np.isnan(values), "a plan must be a number")
        planned[name] = values[past:]
    grid.cells, plan = grid.cells[:past], Plan(planned, found.ends[past:])
    days = None if found.days is None else found.days[:past]
    return found._replace(ends=found.ends[:past], days=days), plan


def _others(grid: Grid) -> list[Column]:
    """The named columns of numbers beside the clock, the counts and their running sum."""
    reading, profile = grid.reading, grid.profile
    counts = (*reading.columns, *(profile.running_sum_pair(reading.columns[0]) or ()))
    taken = (profile.clock, profile.dates, profile.groups, *counts)
    return [it for it in profile.numeric if it not in taken and it.name and grid.is_filled(it.index)]


def _spare_columns(grid: Grid) -> dict[str, int]:
    """Columns such as "Hours", which could have been the time had there been no other."""
    return {it.name: it.index for it in _others(grid) if it.role == "time" and "effort" in it.topics}


def _activity_columns(grid: Grid) -> dict[str, int]:
    """The effort, and each other column that may be a covariate."""
    profile = grid.profile
    own = {key(name): ours for ours, name in profile.options.columns.items()}
    found = {"effort": effort.index} if (effort := profile.named("effort")) else {}
    for column in _others(grid):
        is_free = column.role in (None, "effort") and column.topics.isdisjoint({"year", "month"})
        # Holes in the defects fixed, say, are no reason to refuse those found.
        is_aside = _is_about_faults(column.name) and "effort" not in column.topics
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


def _add_effort(series: FailureCounts, given: dict[str, Floats], run_column: str | None) -> list[str]:
    """Give the series its effort, from these candidates, and return notes."""
    usable = measures(given)
    columns = {it: _per_interval(it, usable[it], series.counts) for it in usable if not _is_about_faults(it)}
    named = {name: columns[name] for name in columns if "effort" in topics(name) or name == run_column}
    # One number in every row that is as large as another column's sum is the size of the whole test.
    least = min((values.sum() for values in named.values() if np.ptp(values)), default=np.inf)
    for name in [it for it, values in named.items() if not np.ptp(values) and values[0] >= least]:
        del named[name], columns[name]
    to_do = (name for name in usable if topics(name) >= {"effort", "to_do"})
    left = [name for name in to_do if len(given[name]) > 1 and (np.diff(given[name]) <= 0).all()]
    if left:
        series.effort_left, run = float(given[left[0]][-1]), -np.diff(given[left[0]])
        # Nothing tells how many there were before the first row.
        named = named or {"tests": np.append(np.median(run), run)}
    series.kinds = columns | named
    if not named:
        series.effort_column = None
        series.effort, notes = _time_worked(series, columns)
        return notes
    name = min(named, key=lambda it: (it != "effort", "coverage" in topics(it)))
    series.effort_column, series.effort = name, named[name]
    if name not in given:
        return [f'The fall in "{left[0]}" is taken as the effort.']
    if named[name] is not given[name]:
        return [f'"{name}" is taken as the effort, as a running total.']
    return [] if name == "effort" else [f'"{name}" is taken as the effort.']


def _time_worked(series: FailureCounts, columns: dict[str, Floats]) -> tuple[Floats | None, list[str]]:
    """With no column of effort, the time in each interval during which people tested, if not all of it."""
    counts, widths = series.counts, np.diff(series.edges)
    for name, values in columns.items():
        # Whatever its heading says, a column acts as effort if faults are found only while it is above 0.
        if not values.all() and not counts[values == 0].any() and (values > counts).any():
            return widths * (values > 0), [f'Where "{name}" is 0, it is taken that nobody tested.']
    if series.calendar is None:
        return None, []
    effort, notes = widths, []
    if weekends(series) is not None:
        effort = working_days(series.calendar, series.edges) * 7 / 5
        notes.append("Nothing is found at weekends, so only working days count.")
    if (stop := dead_stop(series.times, series.end)) is not None:
        after = int(np.searchsorted(series.times, stop, side="right"))
        effort = np.where(np.arange(len(widths)) == after, np.median(effort), effort)
        since, until = (series.calendar.date(day) for day in series.times[after - 1 : after + 1])
        notes.append(
            f"There is no row between {since} and {until}, so that time does not count. "
            "Check the date, or add the missing rows."
        )
    return effort if notes else None, notes


def _add_plan(series: FailureCounts, given: dict[str, Floats], later: Plan, planned: str | None) -> list[str]:
    """Give the series its plan, from the `later` rows that have no count yet, and return notes."""
    filled = {name: values for name, values in later.activity.items() if not np.isnan(values).all()}
    # The column of planned tests speaks where that of the tests run is still empty.
    sources = {name: name for name in filled.keys() & series.kinds & given.keys()}
    intended = next((it for it in filled if it == planned or topics(it) >= {"planned", "effort"}), None)
    if intended and series.effort_column and series.effort_column not in sources:
        sources[series.effort_column] = intended
    if not sources:
        return [f"The last rows have no count and no effort, and are left out: {len(later.ends):,}."]
    plan = {}
    for name, source in sorted(sources.items()):
        past, values = given[source], filled[source]
        if _per_interval(source, past, series.counts) is not past:
            values = np.diff(np.where(np.isnan(values), np.fmax.accumulate(values), values), prepend=past[-1])
        plan[name] = np.nan_to_num(values)
        if (plan[name] < 0).any():
            raise InputError(f'The planned "{source}" is negative, or is a running total that falls.')
    series.plan = Plan(plan, later.ends)
    return [f"The test plan is the table's last {plural(len(later.ends), 'row')}, with effort but no count."]


def _is_about_faults(name: str) -> bool:
    """Whether a column is an outcome of testing, or a plan for it, and so no effort."""
    said = topics(name)
    is_severity = meaning("severities", name) is not None
    return is_severity or bool(said & {"faults", "other"}) or ("rate" in said and "coverage" not in said)


def _per_interval(name: str, values: Floats, counts: Floats) -> Floats:
    steps = np.diff(values, prepend=0)
    acts_as_total = np.count_nonzero(steps) > 4 and counts[steps == 0].sum() <= 0.1 * counts.sum()
    is_total = (steps >= 0).all() and (acts_as_total or "cumulative" in topics(name))
    return steps if is_total else values
