"""A table of text: what every file format becomes, before anything in it is understood."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from itertools import islice, zip_longest
from typing import Any

import pandas as pd

from srgm.errors import InputError
from srgm.reading import limits
from srgm.reading.names import split_brackets
from srgm.reading.numbers import is_number
from srgm.reading.options import column_option
from srgm.reading.vocabulary import contains, key, words

Row = Sequence[str]

SAMPLE_ROWS = 1000
# As Python's strings, cells take several times the memory that they take in a DataFrame.
_BATCH_ROWS = 5000
_DATE = re.compile(r"\d{1,4}[-/.年]\s?[^\s\-/]{1,10}[-/.月]\s?\d{1,4}|\d:\d\d|^\d\d? \w+\.? \d{4}|\d, \d{4}$")
# Lines drawn with dashes, and the fences and rules of Markdown.
_DECORATION = re.compile(r"[-=_*+:|\s]{3,}|```\w*")


class Table:
    """Columns go by their place, from 0, and rows by the number that a spreadsheet would show."""

    def __init__(self, header: Row, rows: Iterable[Row], first_row: int = 1) -> None:
        if not header:
            raise InputError("It holds no columns of data.")
        limits.check(len(header), limits.COLUMNS, "columns")
        self.header, self.first_row = list(header), first_row
        self.source = self.sheet = ""
        self.preamble = ""  # The text above the header.
        self.notes: list[str] = []
        self.asides: list[str] = []  # What to add to any error, such as that the rows were rearranged.
        self.total: int | None = None  # The rows of the whole export, where a page of it says so.
        self.ends_before: int | None = None  # The row where something else begins underneath.
        self.overlong: list[int] = []  # The rows with more cells than the header.
        parts: list[pd.DataFrame] = []
        rows, end, width = iter(rows), first_row, len(header)
        while (batch := list(islice(rows, _BATCH_ROWS))) or not parts:
            start, end = end, end + len(batch)
            limits.check(end - 1, limits.ROWS, "rows")
            limits.check((end - first_row) * width, limits.CELLS, "cells")
            self.overlong += [number for number, row in enumerate(batch, start) if filled(row[width:])]
            headed = enumerate(islice(zip_longest(header, *batch, fillvalue=""), width))
            columns = {at: [cell.strip() or None for cell in cells] for at, (_, *cells) in headed}
            parts.append(pd.DataFrame(columns, range(start, end), dtype="str"))
        self.cells = pd.concat(parts)
        self.nothing = pd.Series(None, self.cells.index, "str")  # Stands for any column that it lacks.

    def __getitem__(self, at: int) -> pd.Series:
        return self.cells[at]

    def first_values(self, at: int) -> list[str]:
        return self[at].head(SAMPLE_ROWS).dropna().tolist()

    def find(self, name: str, field: str) -> list[int]:
        """The columns that the user named for a field, or numbered from 1."""
        for same in (str.strip, key, lambda text: key(split_brackets(text)[1]) or text):
            if found := [at for at, own in enumerate(self.header) if same(own) in (name.strip(), key(name))]:
                return found
        if name.isdecimal() and 0 < int(name[:9]) <= len(self.header):
            return [int(name) - 1]
        given = "" if field == name.capitalize() else f", as given with {column_option(field)}"
        raise InputError(f"It has no column {quoted(name)}{given}. Its columns are {self.headings(30)}.")

    def label(self, at: int) -> str:
        """How messages name a column."""
        return quoted(self.header[at]) if self.header[at] else f"number {at + 1}"

    def headings(self, most: int = 12) -> str:
        return listed(dict.fromkeys(filter(None, self.header)), most) or "unnamed"

    def require(self, at: int, obeys: pd.Series, rule: str) -> None:
        """Raises an error that names the first cell to break the rule."""
        if not obeys.all():
            row = int(obeys.index[int(obeys.argmin())])
            found = "is empty" if pd.isna(text := self[at][row]) else f"has {quoted(text)}"
            raise InputError(f"Row {row:,}, column {self.label(at)} {found}, but {rule}.")


def each(values: pd.Series, answer: Callable[[str], object], dtype: Any = "str") -> pd.Series:
    """The answer for each cell, asked once for each distinct text. An empty cell gives none, or False."""
    codes, texts = values.array.factorize()
    answers = pd.Series([*map(answer, texts.tolist()), None], dtype=dtype).array
    return pd.Series(answers.take(codes), values.index)


def distinct(values: pd.Series) -> list[str]:
    """The texts that occur, the commonest first."""
    return list(values.value_counts().index)


def filled(row: Row) -> list[str]:
    """The cells of a row that hold something."""
    cells = [text for cell in row if (text := cell.strip())]
    return [] if all(map(_DECORATION.fullmatch, cells)) else cells


def cell_at(row: Row, at: int) -> str:
    return row[at].strip() if at < len(row) else ""


def looks_like_date(cell: str) -> bool:
    return len(cell) < 40 and bool(_DATE.search(cell))


def is_value(cell: str) -> bool:
    """Whether it is a number or a date, as no heading is."""
    return looks_like_date(cell) or (len(cell) < 40 and is_number(cell))


def is_total(cell: str) -> bool:
    """Whether it labels a row of totals, as "Total defects" and "Week 1 subtotal" do."""
    return len(cell) < 30 and len(words(cell)) <= 3 and contains(cell, "values", "total")


def is_row_of_totals(row: Row) -> bool:
    labels = [cell for cell in row if cell and not is_number(cell)]
    return 0 < len(labels) <= 2 and is_total(labels[0])


def is_remark(row: Row) -> bool:
    """Whether a row of a series has only words. With one column, a word may be a value that went wrong."""
    is_prose = len(row) > 1 or " " in row[0] or row[0].startswith(("(", "["))
    return is_prose and not any(map(is_value, row))


def are_numbers(rows: Sequence[Row]) -> bool:
    """Whether these rows are mostly numbers, as those of a tally are and those of a log are not."""
    cells = [cell for row in rows for cell in filled(row)]
    return 3 * sum(map(is_value, cells)) > 1.4 * len(cells) and 4 * sum(map(is_number, cells)) > len(cells)


def quoted(text: str, mark: str = '"') -> str:
    """A value from a file, fit to stand in a message."""
    text = " ".join("".join(char if char.isprintable() else " " for char in text[:200]).split())
    return mark + (text if len(text) <= 60 else f"{text[:57]}...") + mark


def listed(texts: Iterable[str], most: int = 8) -> str:
    """Some values from a file, for a message."""
    texts = list(texts)
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(map(quoted, texts[:most])) + more


@contextmanager
def aside(*sentences: str, opening: str = "") -> Iterator[None]:
    """Puts these sentences after any error."""
    try:
        yield
    except InputError as error:
        raise InputError(" ".join([f"{opening}{error}", *sentences])) from error.__cause__


def about(name: str, *asides: str) -> AbstractContextManager[None]:
    """Puts the name of a file before any error in reading it, and the asides after."""
    return aside(*asides, opening=f"Cannot read {name}. ")
