"""A failure series from a table, by the reading that won."""

from __future__ import annotations

from typing import Any

import numpy as np

from srgm.data import FailureCounts, FailureTimes, Series, calendar_of
from srgm.reading.headline import series_headline
from srgm.reading.options import LAYOUT
from srgm.reading.periods import places, unwrapped
from srgm.reading.series.checks import check_running_sum, check_total
from srgm.reading.series.components import by_group
from srgm.reading.series.counts import failure_counts
from srgm.reading.series.grid import Grid
from srgm.reading.vocabulary import key, words
from srgm.reading.weighing import Reading

_UNITS = ("second", "minute", "hour", "day", "week", "month", "year", "sprint", "iteration")
_MOST_PERIODS = 10_000


def read_series(reading: Reading, timezone: str, as_of: Any = None) -> Series:
    grid = Grid(reading)
    series: Series
    if reading.is_tally:
        series = by_group(grid, timezone) if reading.survey.groups else failure_counts(grid, timezone)
        check_running_sum(grid, series)
        check_total(grid, series)
    else:
        series = _counted(grid) if reading.layout == "numbered_log" else _failure_times(grid)
    if calendar_of(series) is None:
        series.unit = _unit(reading)
        for part in series.components.values() if isinstance(series, FailureCounts) else ():
            part.unit = series.unit
    if as_of is not None:
        series = series.until(as_of)
    headline = series_headline(reading, series)
    series.notes = (headline, *_doubts(reading), *grid.table.notes, *series.notes, *grid.notes)
    return series


def _unit(reading: Reading) -> str | None:
    """The unit of time that the clock's heading names, or else the one word above the table."""
    survey = reading.survey
    clock = (survey.named("length", "gaps") or survey.clock) if reading.is_tally else reading.columns[0]
    said = [*words(clock.name), *sorted(clock.topics)] if clock else []
    said.append(key(survey.table.preamble))
    return next((f"{word.removesuffix('s')}s" for word in said if word.removesuffix("s") in _UNITS), None)


def _doubts(reading: Reading) -> list[str]:
    """What only the values told, with the way to overrule it."""
    survey, column = reading.survey, reading.columns[0]
    is_told = survey.options.layout or column.role == reading.layout or "cumulative" in column.topics
    if is_told or survey.twin(column) or survey.marks or reading.layout == "numbered_log":
        return []
    label, otherwise = survey.table.label(column.index), f"If that is wrong, use {LAYOUT}."
    if reading.layout == "cumulative":
        return [f"Column {label} never falls, so it is taken as running totals. {otherwise}"]
    if reading.is_tally and (column.role or column.topics):
        return []
    return [f"The heading of column {label} does not say what it holds, so its values decided. {otherwise}"]


def _failure_times(grid: Grid) -> FailureTimes:
    survey, index = grid.reading.survey, grid.values
    values, marks = grid.numbers(index), survey.marks or survey.named("indicator")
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
    rule = "each defect needs the number or the name of its period"
    grid.require(column.index, labels.notna().to_numpy(), rule)
    found = grid.numbers(column.index, rule) if column.is_numeric else places(labels.tolist(), column.name)
    periods = np.full(len(grid), np.nan) if found is None else unwrapped(found, column.name)
    grid.require(column.index, (periods % 1 == 0) & (periods - periods.min() < _MOST_PERIODS), rule)
    first = (
        max(int(periods.min()) - 1, 0) if column.is_numeric and periods.min() > 0 else int(periods.min()) - 1
    )
    counts = np.bincount(periods.astype(int) - first)[1:]
    start = first if 0 <= first < _MOST_PERIODS else 0
    note = (
        "With no dates, only the number of defects is used: open blockers and duplicates are not told apart."
    )
    return FailureCounts(start + np.arange(1, len(counts) + 1), counts, start, notes=[note])
