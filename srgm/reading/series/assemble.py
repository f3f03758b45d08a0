"""A failure series from a table of numbers, checked against the totals that the table has itself."""

import copy
from typing import Any

import numpy as np

from srgm.data import FailureCounts, FailureTimes, Floats, Series, calendar_of
from srgm.data.series import Plan
from srgm.data.table import spelt_alike
from srgm.errors import InputError
from srgm.reading.options import LAYOUT, column_option
from srgm.reading.periods import places, unwrapped
from srgm.reading.series.counts import failure_counts
from srgm.reading.series.grid import Grid
from srgm.reading.table import listed, quoted
from srgm.reading.vocabulary import key, words
from srgm.reading.weighing.readings import Reading
from srgm.words import listing, plural, singular

_UNITS = ("second", "minute", "hour", "day", "week", "month", "year", "sprint", "iteration")
_MOST_PERIODS = 10_000
_MOST_COMPONENTS = 200
_RATINGS = ("severity", "priority")
_EVERY = {"day": "daily", "week": "weekly", "month": "monthly", "year": "yearly"}
_DAYS = {"day": (1, 1), "week": (7, 7), "month": (28, 31)}


def read_series(reading: Reading, timezone: str, as_of: Any = None) -> Series:
    grid = Grid(reading)
    series: Series
    if reading.is_tally:
        series = _by_group(grid, timezone) if reading.profile.groups else failure_counts(grid, timezone)
        _check_running_sum(grid)
        _check_total(grid, series)
    else:
        series = _counted(grid) if reading.layout == "numbered_log" else _failure_times(grid)
    if calendar_of(series) is None:
        series.unit = _unit(reading)
        for parts in series.groups.values() if isinstance(series, FailureCounts) else ():
            for part in parts.values():
                part.unit = series.unit
    if as_of is not None:
        series = series.until(as_of)
    series.notes = (_headline(reading, series), *grid.table.notes, *series.notes, *grid.notes)
    return series


def _unit(reading: Reading) -> str | None:
    """The unit of time that the clock's heading names, or else the one word above the table."""
    profile = reading.profile
    clock = (profile.named("length", "gaps") or profile.clock) if reading.is_tally else reading.columns[0]
    said = [*words(clock.name), *sorted(clock.topics)] if clock else []
    said.append(key(profile.table.preamble))
    return next((f"{word.removesuffix('s')}s" for word in said if word.removesuffix("s") in _UNITS), None)


def _failure_times(grid: Grid) -> FailureTimes:
    profile, index = grid.profile, grid.values
    values, marks = grid.numbers(index), profile.marks or profile.named("indicator")
    is_marked = marks is not None and np.isin(marks.values, (0, 1)).all() and marks.index != index
    is_failure = grid.numbers(marks.index) == 1 if marks and is_marked else np.ones(len(values), dtype=bool)
    is_gaps = grid.reading.layout == "gaps"
    if is_gaps and len(values) and values[-1] < 0:
        # Musa's files end on a negative gap: the time that passed without a failure.
        values[-1], is_failure[-1] = -values[-1], False
    grid.require(index, values >= 0, "a time cannot be negative")
    if not is_gaps:
        rule = f"cumulative times never fall. For gaps between failures, use {LAYOUT}"
        grid.require(index, np.diff(values, prepend=0) >= 0, rule)
    times = np.cumsum(values) if is_gaps else values
    return FailureTimes(times[is_failure], times[-1] if len(times) else None)


def _counted(grid: Grid) -> FailureCounts:
    """The rows of each period, where a row is a defect. A period with no row had none."""
    column, labels = grid.reading.columns[0], grid.cells[grid.values]
    rule = "each bug needs the number or the name of its period"
    grid.require(column.index, labels.notna(), rule)
    found = grid.numbers(column.index, rule) if column.is_numeric else places(labels.tolist(), column.name)
    periods = np.full(len(grid), np.nan) if found is None else unwrapped(found, column.name)
    grid.require(column.index, (periods % 1 == 0) & (periods - periods.min() < _MOST_PERIODS), rule)
    first = int(periods.min()) - 1
    counts = np.bincount(periods.astype(int) - first)[1:]
    start = first if 0 <= first < _MOST_PERIODS else 0
    note = "With no dates, only the number of bugs is used: open blockers and duplicates are not told apart."
    return FailureCounts(start + np.arange(1, len(counts) + 1), counts, start, notes=[note])


def _by_group(grid: Grid, timezone: str) -> FailureCounts:
    """The sum over components, severities or testers. One with no row for an interval did nothing in it."""
    profile, cells, index = grid.profile, grid.cells, grid.values
    assert profile.clock and profile.groups
    time, column = profile.clock.index, profile.groups.index
    cells[column] = spelt_alike(cells[column])
    is_component = "component" in profile.options.columns or profile.groups.fields.keys().isdisjoint(_RATINGS)
    noun = "component" if is_component else "group"
    if cells[column].nunique() > _MOST_COMPONENTS:
        raise InputError(f"It has counts for more than {_MOST_COMPONENTS} {noun}s.")
    grid.require(column, cells[column].notna(), f"every row must name its {noun}")
    grid.require(time, ~cells.duplicated([time, column]).to_numpy(), f"its {noun} has a row for that already")
    periods = cells.drop_duplicates(time)
    if profile.clock.is_numeric:
        periods = periods.iloc[np.argsort(periods[time].fillna("").map(grid.number), kind="stable")]
    fixed = (profile.clock, profile.groups, profile.dates, profile.named("length"))
    amounts = [it.index for it in profile.numeric if it not in fixed and grid.is_filled(it.index)]
    has_counts = periods[time].isin(cells[time][cells[index].notna()]).to_numpy()
    parts = {}
    for name, rows in cells.groupby(column, sort=False):
        own = rows.assign(row=rows.index).set_index(time, drop=False).reindex(periods[time].array)
        absent = own["row"].isna().to_numpy()
        own.index = np.where(absent, periods.index, own.pop("row")).astype(int)
        own.loc[absent] = periods[absent].to_numpy()
        own.loc[absent, amounts] = "0"
        own.loc[absent & ~has_counts, index] = None
        part = copy.copy(grid)
        part.cells = own.mask(np.broadcast_to(own.columns == column, own.shape))
        parts[str(name)] = failure_counts(part, timezone)
    whole, heading = _summed(list(parts.values())), profile.groups.name
    whole.groups, whole.component_column = {heading: parts}, heading if is_component else None
    # A column that goes with the group, as a team with its components, joins their parts.
    for other in (it for it in profile.columns if it.is_text and it.name not in ("", heading)):
        names = cells[other.index].fillna("(none)").groupby(cells[column], sort=False).unique()
        if (names.str.len() == 1).all():
            alike = names.groupby(names.str[0], sort=False).groups
            whole.groups[other.name] = {str(it): _summed([parts[at] for at in alike[it]]) for it in alike}
    what = f"each value in column {grid.table.label(column)}"
    whole.notes = (*whole.notes, f"The counts of {what} are added up: {listed(parts)}.")
    return whole


def _summed(every: list[FailureCounts]) -> FailureCounts:
    whole = copy.copy(every[0])
    if any(not np.array_equal(part.edges, whole.edges) for part in every):
        raise InputError(
            "The components' counts do not all end with the same interval. Fill in the missing ones."
        )
    whole.counts = np.sum([part.counts for part in every], axis=0)
    whole.activity = _added([part.activity for part in every])
    whole.progress = _added([part.progress for part in every])
    whole.kinds = _added([part.kinds for part in every])
    whole.effort_column = next((part.effort_column for part in every if part.effort_column), None)
    efforts = [np.diff(whole.edges) if part.effort is None else part.effort for part in every]
    if whole.effort_column:
        whole.effort = whole.kinds[whole.effort_column]
    elif any(part.effort is not None for part in every):
        whole.effort = np.max(efforts, axis=0)
    if plans := [part.plan for part in every if part.plan]:
        whole.plan = Plan(_added([plan.activity for plan in plans]), plans[0].ends)
    if left := [part.effort_left for part in every if part.effort_left is not None]:
        whole.effort_left = sum(left)
    return whole


def _added(tables: list[dict[str, Floats]]) -> dict[str, Floats]:
    names = dict.fromkeys(name for table in tables for name in table)
    return {name: np.sum([table[name] for table in tables if name in table], axis=0) for name in names}


def _check_total(grid: Grid, series: FailureCounts) -> None:
    """The last row of totals must be the sum of all rows, or of those since the one before it."""
    cells = grid.totals[[column.index for column in grid.reading.columns]]
    stated = cells.map(grid.number, na_action="ignore").astype(float).sum(axis=1, min_count=1).dropna()
    if stated.empty:
        return
    total, values = stated.iloc[-1], np.nan_to_num(grid.numbers_or_nan(grid.values))
    since = values[grid.cells.index > stated.index[-2]].sum() if len(stated) > 1 else series.found
    where = f"row {stated.index[-1]:,}"
    if total == series.found:
        grid.notes.append(f"The bugs add up to the total in {where}.")
    elif total not in (values.sum(), since, stated.sum() - series.found + total):
        finding = f"The bugs add up to {series.found:,}, but {where} gives their total as {total:,.0f}."
        _report_mismatch(grid, finding)


def _check_running_sum(grid: Grid) -> None:
    profile, column = grid.profile, grid.reading.columns[0]
    pair = profile.running_sum_pair(column)
    if pair is None or column is not pair[0] or profile.groups or not len(grid):
        return
    sums, counts = grid.numbers_or_nan(pair[1].index), np.nan_to_num(grid.numbers_or_nan(column.index))
    lead = (sums - np.cumsum(counts))[~np.isnan(sums)]
    label, rows = grid.table.label(pair[1].index), grid.cells.index[~np.isnan(sums)]
    if not len(lead) or lead[-1] == 0:
        grid.notes.append(f"The bugs add up to the running total in column {label}.")
    elif lead[-1] == lead[0] > 0:
        grid.notes.append(
            f"Column {label} has {lead[0]:,.0f} bugs from before the first row, which are left out."
        )
    else:
        row, counted = rows[int(np.argmax(lead != 0))], grid.table.label(column.index)
        _report_mismatch(grid, f"From row {row:,}, column {label} is not the running sum of {counted}.")


def _report_mismatch(grid: Grid, finding: str) -> None:
    """Whoever names the column or the layout has seen to it, and is only told."""
    profile = grid.profile
    if profile.options.layout is None and grid.reading.columns[0] not in profile.chosen.values():
        raise InputError(f"{finding} Correct it, or vouch for the counts with {column_option('count')}.")
    grid.notes.append(finding)


def _headline(reading: Reading, series: Series) -> str:
    header = reading.profile.table.header
    indices = [column.index for column in reading.columns]
    names = [quoted(header[at], "'") if header[at] else f"column {at + 1}" for at in indices]
    source = f"from {listing(names)}"
    if isinstance(series, FailureTimes):
        kind = "gaps between failures" if reading.layout == "gaps" else "failure times"
        span = f"{series.end:,.10g} {series.unit or 'units of time'}"
        return f"Read as {kind}: {plural(series.found, 'failure')} in {span}, {source}."
    step = float(np.median(np.diff(series.edges))) if len(series.times) else 0
    if series.calendar:
        period = next((name for name, (least, most) in _DAYS.items() if least <= step <= most), "interval")
    else:
        period = singular(series.unit) if series.unit and step == 1 else "interval"
    kind = f"{_EVERY.get(period, '')} {'counts' if reading.layout == 'counts' else 'running totals'}".strip()
    if reading.layout == "numbered_log":
        kind = "one bug a row"
    size = f"{plural(series.found, 'bug')} in {plural(len(series.times), period)}"
    return f"Read as {kind}: {size}, {source}."
