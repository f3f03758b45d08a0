"""A table of counts with a row for each interval and component, or severity."""

from __future__ import annotations

import copy

import numpy as np

from srgm.data import FailureCounts, Floats
from srgm.data.series import Plan
from srgm.errors import InputError
from srgm.reading.series.counts import failure_counts
from srgm.reading.series.grid import Grid
from srgm.reading.table import listed

_MOST_COMPONENTS = 200


def by_group(grid: Grid, timezone: str) -> FailureCounts:
    """The sum over components, severities or testers. One with no row for an interval did nothing in it."""
    survey, cells, index = grid.reading.survey, grid.cells, grid.values
    assert survey.clock and survey.groups
    time, column = survey.clock.index, survey.groups.index
    is_component = "component" in {*survey.groups.fields, *survey.options.columns}
    noun = "component" if is_component else "group"
    if cells[column].nunique() > _MOST_COMPONENTS:
        raise InputError(f"It has counts for more than {_MOST_COMPONENTS} {noun}s.")
    grid.require(column, cells[column].notna().to_numpy(), f"every row must name its {noun}")
    grid.require(time, ~cells.duplicated([time, column]).to_numpy(), f"its {noun} has a row for that already")
    periods = cells.drop_duplicates(time)
    if survey.clock.is_numeric:
        periods = periods.iloc[np.argsort(periods[time].fillna("").map(grid.number), kind="stable")]
    fixed = (survey.clock, survey.groups, survey.dates, survey.named("length"))
    amounts = [it.index for it in survey.numeric if it not in fixed and grid.is_filled(it.index)]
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
    whole = _summed(parts)
    whole.components = parts if is_component else {}
    what = "these components" if is_component else f"each value in column {grid.table.label(column)}"
    whole.notes = (*whole.notes, f"The counts of {what} are added up: {listed(parts)}.")
    return whole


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
    return whole


def _added(tables: list[dict[str, Floats]]) -> dict[str, Floats]:
    names = dict.fromkeys(name for table in tables for name in table)
    return {name: np.sum([table[name] for table in tables if name in table], axis=0) for name in names}
