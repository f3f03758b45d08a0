"""The counts that were read, against the totals and running sums that the file has itself."""

from __future__ import annotations

import numpy as np

from srgm.data import FailureCounts
from srgm.errors import InputError
from srgm.reading.options import column_option
from srgm.reading.series.grid import Grid


def check_total(grid: Grid, series: FailureCounts) -> None:
    """The last row of totals must be the sum of all rows, or of those since the one before it."""
    columns = [column.index for column in grid.reading.columns]
    stated = (
        grid.totals[columns]
        .map(grid.number, na_action="ignore")
        .astype(float)
        .sum(axis=1, min_count=1)
        .dropna()
    )
    if stated.empty:
        return
    total, values = stated.iloc[-1], np.nan_to_num(grid.numbers_or_nan(grid.values))
    since = values[grid.cells.index > stated.index[-2]].sum() if len(stated) > 1 else series.found
    where = f"row {grid.table.first_row + stated.index[-1]:,}"
    if total == series.found:
        grid.notes.append(f"The faults add up to the total in {where}.")
    elif total not in (values.sum(), since, stated.sum() - series.found + total):
        _object(
            grid, f"The faults add up to {series.found:,}, but {where} gives their total as {total:,.0f}."
        )


def check_running_sum(grid: Grid, series: FailureCounts) -> None:
    survey, column = grid.reading.survey, grid.reading.columns[0]
    twin = survey.twin(column)
    if twin is None or column is not twin[0] or survey.groups or not len(grid):
        return
    sums, counts = grid.numbers_or_nan(twin[1].index), np.nan_to_num(grid.numbers_or_nan(column.index))
    lead = (sums - np.cumsum(counts))[~np.isnan(sums)]
    label, rows = grid.table.label(twin[1].index), grid.cells.index[~np.isnan(sums)]
    if not len(lead) or lead[-1] == 0:
        grid.notes.append(f"The faults add up to the running total in column {label}.")
    elif lead[-1] == lead[0] > 0:
        grid.notes.append(
            f"Column {label} has {lead[0]:,.0f} faults from before the first row, which are left out."
        )
    else:
        row = grid.table.first_row + rows[int(np.argmax(lead != 0))]
        _object(
            grid,
            f"From row {row:,}, column {label} is not the running sum of {grid.table.label(column.index)}.",
        )


def _object(grid: Grid, finding: str) -> None:
    """Whoever names the column or the layout has seen to it, and is only told."""
    survey = grid.reading.survey
    if survey.options.layout is None and grid.reading.columns[0] not in survey.chosen.values():
        raise InputError(f"{finding} Correct it, or vouch for the counts with {column_option('count')}.")
    grid.notes.append(finding)
