"""A failure series from a table, in the layouts of SFRAT, C-SFRAT, CASRE and pysrat."""

from __future__ import annotations

import numpy as np

from srgm.data import FailureCounts, FailureTimes, Series, calendar_of
from srgm.reading.names import series_role
from srgm.reading.options import LAYOUT, ReadOptions
from srgm.reading.series.components import by_component, component_column
from srgm.reading.series.counts import OTHERWISE, WHOLE, failure_counts
from srgm.reading.series.grid import Grid
from srgm.reading.series.roles import FAULT_ROLES, Roles, find_roles, is_row_number
from srgm.reading.table import Table
from srgm.reading.vocabulary import key, words

_UNITS = ("second", "minute", "hour", "day", "week", "month", "year", "sprint", "iteration")


def read_series(table: Table, options: ReadOptions, timezone: str) -> Series:
    grid = Grid(table)
    roles = find_roles(grid, options)
    series = _series(grid, roles, options, timezone)
    if calendar_of(series) is None:
        series.unit = _unit(table, roles)
        for part in series.components.values() if isinstance(series, FailureCounts) else ():
            part.unit = series.unit
    return series


def _unit(table: Table, roles: Roles) -> str | None:
    """The unit of time that the clock's heading names, or else the one word above the table."""
    clock = next((roles[role] for role in ("length", "gaps", "times", "time") if role in roles), None)
    said = [*words("" if clock is None else table.header[clock]), key(table.preamble)]
    return next((f"{word.removesuffix('s')}s" for word in said if word.removesuffix("s") in _UNITS), None)


def _series(grid: Grid, roles: Roles, options: ReadOptions, timezone: str) -> Series:
    faults = next((role for role in FAULT_ROLES if role in roles), None)
    if faults and (column := component_column(grid.table, options)) is not None:
        return by_component(grid, column, roles, faults, options, timezone)
    if faults and "indicator" in roles and "time" in roles and options.layout is None:
        if not grid.numbers(roles[faults]).any():
            return _failure_times(grid, {"gaps": roles["time"], "indicator": roles["indicator"]}, options)
        return failure_counts(grid, roles, faults, options, timezone)
    if faults and not _numbers_the_failures(grid, roles, faults, options):
        return failure_counts(grid, roles, faults, options, timezone)
    if roles.keys().isdisjoint(("gaps", "times")) and _marks_are_counts(grid, roles):
        return failure_counts(grid, {"counts": roles.pop("indicator"), **roles}, "counts", options, timezone)
    return _failure_times(grid, roles, options)


def _numbers_the_failures(grid: Grid, roles: Roles, faults: str, options: ReadOptions) -> bool:
    """Whether a column of faults only counts 1, 2, 3 beside the time of each."""
    if options.layout is not None or roles.keys().isdisjoint(("gaps", "times")):
        return False
    values = grid.numbers(roles[faults], WHOLE)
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
    hint = "" if is_told or "indicator" in roles else f" {OTHERWISE}"
    notes = [*grid.table.notes, f"Column {grid.table.label(index)} is read as {what}.{hint}", *grid.notes]
    return FailureTimes(times[is_failure], times[-1] if len(times) else None, notes=notes)
