"""What a single cell or row looks like, before any column is understood."""

from __future__ import annotations

import re

from srgm.reading.numbers import is_number
from srgm.reading.table import Row
from srgm.reading.vocabulary import contains, words

_DATE = re.compile(r"\d{1,4}[-/.年]\s?[^\s\-/]{1,10}[-/.月]\s?\d{1,4}|\d:\d\d|^\d\d? \w+\.? \d{4}|\d, \d{4}$")
# Lines drawn with dashes, and the fences and rules of Markdown.
_DECORATION = re.compile(r"[-=_*+:|\s]{3,}|```\w*")


def filled(row: Row) -> list[str]:
    """The cells of a row that hold something."""
    cells = [text for cell in row if (text := cell.strip())]
    return [] if all(map(_DECORATION.fullmatch, cells)) else cells


def cell_at(row: Row, index: int) -> str:
    return row[index].strip() if index < len(row) else ""


def looks_like_date(cell: str) -> bool:
    return len(cell) < 40 and bool(_DATE.search(cell))


def is_value(cell: str) -> bool:
    """Whether it is a number or a date, as no heading is."""
    return looks_like_date(cell) or (len(cell) < 40 and is_number(cell))


def is_total(cell: str) -> bool:
    """Whether it labels a row of totals, as "Total defects" and "Week 1 subtotal" do."""
    return len(cell) < 30 and len(words(cell)) <= 3 and contains(cell, "values", "total")


def total_label(row: Row) -> bool:
    """Whether a row is one of totals: all that it has beside its numbers is such a label."""
    labels = [cell for cell in row if cell and not is_number(cell)]
    return 0 < len(labels) <= 2 and is_total(labels[0])


def is_remark(row: Row) -> bool:
    """Whether a row of a series has only words. With one column, a word may be a value that went wrong."""
    is_prose = len(row) > 1 or " " in row[0] or row[0].startswith(("(", "["))
    return is_prose and not any(map(is_value, row))


def are_numbers(rows: list[Row]) -> bool:
    """Whether these rows are mostly numbers, as those of a tally are and those of a log are not."""
    cells = [cell for row in rows for cell in filled(row)]
    return 3 * sum(map(is_value, cells)) > 1.4 * len(cells) and 4 * sum(map(is_number, cells)) > len(cells)
