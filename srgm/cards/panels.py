"""Figures, tables and panels."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Literal, NamedTuple

from srgm import words
from srgm.cards.phrases import between, capitalised, count
from srgm.values import Range

TextForm = Literal["terminal", "markdown"]
EVERY_FORM: tuple[TextForm, ...] = ("terminal", "markdown")
MOST_ROWS = 100


class Figure(NamedTuple):
    label: str
    value: str
    detail: str = ""


class Cell(NamedTuple):
    text: str
    detail: str = ""
    url: str | None = None
    state: str | None = None
    """Names the sign that is shown with the text."""
    share: float | None = None
    """The length of a bar under the text, from 0 to 1."""


class Table:
    """`columns` has each heading with its kind: "prose", "number" or "word"."""

    def __init__(self, columns: Mapping[str, str], rows: Iterable[Iterable[Cell | str]]) -> None:
        self.columns = columns
        self.rows = [[Cell(cell) if isinstance(cell, str) else cell for cell in row] for row in rows]

    def without_empty_columns(self) -> Table:
        is_used = [
            any(cell.text or cell.detail for cell in column) for column in zip(*self.rows, strict=True)
        ]
        return Table(
            dict(compress(self.columns.items(), is_used)), (compress(row, is_used) for row in self.rows)
        )


@dataclass(frozen=True)
class Panel:
    title: str = ""
    figures: Sequence[Figure] = ()
    table: Table | None = None
    sentences: Sequence[str] = ()
    reading: str = ""
    wide: bool = False
    also_in: Sequence[TextForm] = ()
    """The forms that show it besides the page."""

    def __bool__(self) -> bool:
        """A table with no rows has nothing to read."""
        return bool(self.table.rows if self.table else self.figures or self.sentences or self.reading)


def chance_figure(label: str, probability: float, detail: str = "") -> Figure:
    return Figure(label, capitalised(words.chance(probability)), detail)


def estimate_cell(expected: Range | None) -> Cell:
    if expected is None or expected.median is None:
        return Cell("")
    spread = between(expected.low, expected.high)
    return Cell(f"about {count(expected.median)}", "" if spread == count(expected.median) else f"({spread})")
