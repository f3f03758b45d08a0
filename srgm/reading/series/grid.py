"""The rows of a series, and its columns as numbers."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from srgm.data import Floats
from srgm.errors import InputError
from srgm.reading.cells import filled, is_remark, is_value, total_label
from srgm.reading.coded import Coded
from srgm.reading.names import topics
from srgm.reading.numbers import decimal_mark, is_number, to_number
from srgm.reading.periods import places
from srgm.reading.table import quoted
from srgm.reading.weighing import Reading
from srgm.words import listing


class Grid:
    """A table without its empty rows, its totals and its remarks. `values` is the column that is read."""

    def __init__(self, reading: Reading) -> None:
        table = reading.survey.table
        if table.overlong:
            raise InputError(
                f"Row {table.first_row + table.overlong[0]:,} has more cells than the others. "
                "With decimal commas, separate the columns by semicolons."
            )
        self.reading, self.table, self.values = reading, table, reading.columns[0].index
        self.notes: list[str] = []
        self.columns = range(len(table.header))
        table.preload(self.columns)
        cells = pd.DataFrame({index: table.column(index) for index in self.columns}, copy=False)
        for index in (at for at in self.columns if "coverage" in topics(table.header[at])):
            cells[index] = cells[index].str.rstrip("%％ ")
        self.cells = cells.dropna(how="all")
        self._mark = decimal_mark(*(cells[index].dropna().head(5000) for index in cells))
        self.totals = self._without_other_rows()
        if len(reading.columns) > 1:
            self._add_up([column.index for column in reading.columns])

    def __len__(self) -> int:
        return len(self.cells)

    def is_filled(self, index: int) -> bool:
        return bool(self.cells[index].notna().any()) or (not len(self) and bool(self.table.header[index]))

    def number(self, text: str) -> float:
        return to_number(text, self._mark)

    def numbers_or_nan(self, index: int) -> Floats:
        return Coded.of(self.cells[index]).numbers(self.number)

    def numbers(self, index: int, rule: str = "it must be a number") -> Floats:
        values = self.numbers_or_nan(index)
        if np.isnan(values).any():
            text = self.cells[index].iloc[int(np.argmax(np.isnan(values)))]
            if isinstance(text, str) and is_number(text) and "," in text:
                rule = (
                    "its comma could mark decimals or thousands. Write it with a decimal point, or no comma"
                )
            self.require(index, ~np.isnan(values), rule)
        return values

    def require(self, index: int, holds: NDArray[np.bool_], rule: str) -> None:
        """Raises an error that names the first cell to break the rule."""
        if not holds.all():
            row = self.cells.index[int(np.argmin(holds))]
            text = self.cells[index][row]
            found = f"has {quoted(text)}" if isinstance(text, str) else "is empty"
            raise InputError(
                f"Row {self.table.first_row + row:,}, column {self.table.label(index)} {found}, but {rule}."
            )

    def reverse(self) -> None:
        self.cells = self.cells[::-1]

    def _without_other_rows(self) -> pd.DataFrame:
        """Takes out the rows that are no data, and returns those of totals."""
        clock = self.reading.survey.clock
        has_words = self.cells.apply(lambda texts: texts.str.contains(r"[^\d\s.,:/+-]")).any(axis=1)
        worded = self.cells[has_words | self.cells.index.isin(self.cells.index[:1])].fillna("")
        totals, remarks = [], []
        for number, *row in worded.itertuples(name=None):
            # "Sprint 3" with no count is a hole in the data.
            is_period = clock is not None and clock.is_text and places([row[clock.index]]) is not None
            if total_label(row):
                totals.append(number)
            elif (is_remark(row) and not is_period) or (
                "rate" in topics(filled(row)[0] if filled(row) else "") and number > self.cells.index[-1] - 5
            ):
                remarks.append(number)
        rest = self.cells.drop(totals + remarks)
        # A last row with no period of its own, and the sum of the others, is a total in any language.
        if self.reading.is_tally and clock and not clock.is_text and len(rest) > 3:
            *values, last = Coded.of(rest[self.values]).numbers(self.number)
            if not is_value(rest[clock.index].fillna("").iloc[-1]) and last == sum(values):
                totals.append(rest.index[-1])
        if remarks:
            rows = listing([f"{self.table.first_row + number:,}" for number in remarks[:8]])
            self.notes.append(f"Rows that hold no data are left out: {rows}.")
        found, self.cells = self.cells.loc[totals], self.cells.drop(totals + remarks)
        return found

    def _add_up(self, indices: list[int]) -> None:
        """Puts the sum in the first of these columns. Beside a count, an empty cell is none."""
        is_filled = self.cells[indices].notna().any(axis=1)
        self.cells[indices] = self.cells[indices].fillna("0")
        sums = pd.Series(sum(map(self.numbers, indices)), self.cells.index)
        self.cells[indices] = self.cells[indices].mask(self.cells[indices].notna())
        self.cells[self.values] = sums.map("{:.15g}".format).astype("str").where(is_filled)
