"""The rows of a series, and its columns as numbers."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from srgm.data import Floats
from srgm.errors import InputError
from srgm.reading.coded import Coded
from srgm.reading.numbers import decimal_mark, is_number, to_number
from srgm.reading.table import Table, quoted
from srgm.reading.vocabulary import contains, key, terms


class Grid:
    """A table without its empty rows and columns, a row of units above, and totals or remarks below."""

    def __init__(self, table: Table) -> None:
        if table.overlong:
            raise InputError(
                f"Row {table.first_row + table.overlong[0]:,} has more cells than the others. "
                "With decimal commas, separate the columns by semicolons."
            )
        self.table = table
        self.notes: list[str] = []
        self.columns = range(len(table.header))
        table.preload(self.columns)
        cells = pd.DataFrame({index: table.column(index) for index in self.columns}, copy=False)
        for index in (at for at in self.columns if contains(table.header[at], "series_words", "coverage")):
            cells[index] = cells[index].str.rstrip("%％ ")
        self.cells = self._trimmed(cells.dropna(how="all"))
        self._mark = decimal_mark(
            text for index in self.cells for text in self.cells[index].dropna().head(5000)
        )

    def __len__(self) -> int:
        return len(self.cells)

    def is_filled(self, index: int) -> bool:
        return bool(self.cells[index].notna().any()) or (not len(self) and bool(self.table.header[index]))

    def is_numeric(self, index: int) -> bool:
        first = self.cells[index].dropna().head(200)
        return 2 * sum(map(is_number, first)) > len(first) or not len(self)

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

    def _trimmed(self, cells: pd.DataFrame) -> pd.DataFrame:
        def is_remark(position: int) -> bool:
            texts = cells.iloc[position].dropna().tolist()
            if key(texts[0]) in terms("values", "total"):
                return True
            # With one column, a word may as well be a value that went wrong.
            is_prose = len(cells.columns) > 1 or " " in texts[0] or texts[0].startswith(("(", "["))
            return is_prose and not any(map(is_number, texts))

        for end in (0, -1, -1, -1, -1, -1):
            if len(cells) > 1 and is_remark(end):
                self.notes.append(
                    f"Row {self.table.first_row + cells.index[end]:,} holds no data and is left out."
                )
                cells = cells.drop(cells.index[end])
        return cells
