"""A table of counts with a row for each interval and component."""

from __future__ import annotations

import copy

import numpy as np

from srgm.data import FailureCounts, Floats
from srgm.data.series import Plan
from srgm.errors import InputError
from srgm.reading.logs.columns import begins_with_dates
from srgm.reading.names import log_fields
from srgm.reading.numbers import is_number
from srgm.reading.options import ReadOptions
from srgm.reading.series.counts import failure_counts
from srgm.reading.series.grid import Grid
from srgm.reading.series.roles import Roles
from srgm.reading.table import Table, listed

_MOST_COMPONENTS = 200


def component_column(table: Table, options: ReadOptions) -> int | None:
    if "component" in options.columns:
        return table.find(options.columns["component"], "component")[0]
    named = (index for index, name in enumerate(table.header) if "component" in log_fields(name))
    return next((index for index in named if not all(map(is_number, table.first_values(index)))), None)


def by_component(
    grid: Grid, column: int, roles: Roles, role: str, options: ReadOptions, timezone: str
) -> FailureCounts:
    """Every component's counts, and their sum. One with no row for an interval did nothing in it."""
    cells, dated = grid.cells, (at for at in grid.columns if begins_with_dates(grid.table, at))
    time = roles.get("time", roles.get("number", next(dated, None)))
    if time is None or not cells[time].duplicated().any():
        return failure_counts(grid, roles, role, options, timezone)
    if cells[column].nunique() > _MOST_COMPONENTS:
        raise InputError(f"It has counts for more than {_MOST_COMPONENTS} components.")
    index = roles[role]
    if role == "faults":
        # Counts that happen never to fall in one component are no running totals.
        values = cells[index].map(grid.number, na_action="ignore").astype(float)
        role = "counts" if (values.groupby(cells[column]).diff() < 0).any() else role
        roles = {name: at for name, at in roles.items() if at != index} | {role: index}
    grid.require(column, cells[column].notna().to_numpy(), "every row must name its component")
    grid.require(
        time, ~cells.duplicated([time, column]).to_numpy(), "its component has a row for that already"
    )
    periods = cells.drop_duplicates(time)
    amounts = [
        at for at in grid.columns if at not in (time, column) and grid.is_filled(at) and grid.is_numeric(at)
    ]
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
        parts[str(name)] = failure_counts(part, roles, role, options, timezone)
    return _summed(parts)


def _summed(parts: dict[str, FailureCounts]) -> FailureCounts:
    every = list(parts.values())
    whole = copy.copy(every[0])
    if any(not np.array_equal(part.edges, whole.edges) for part in every):
        raise InputError(
            "The components' counts do not all end with the same interval. Fill in the missing ones."
        )
    whole.counts = np.sum([part.counts for part in every], axis=0)
    whole.activity = _added([part.activity for part in every])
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
    whole.components = parts
    whole.notes = (*whole.notes, f"The counts of these components are added up: {listed(parts)}.")
    return whole


def _added(tables: list[dict[str, Floats]]) -> dict[str, Floats]:
    names = dict.fromkeys(name for table in tables for name in table)
    return {name: np.sum([table[name] for table in tables if name in table], axis=0) for name in names}
