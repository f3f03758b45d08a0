"""What a column's heading says, and the shape of its values."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from srgm.data import Floats
from srgm.reading.dates import are_dates
from srgm.reading.names import Match, log_fields, series_role, topics
from srgm.reading.numbers import decimal_mark, is_number, to_number
from srgm.reading.periods import direction, last_days
from srgm.reading.vocabulary import is_blank, key, words

NUMBERED_TRAITS = frozenset(["severity", "priority", "reopened", "downtime"])


@dataclass(eq=False)
class Column:
    index: int
    name: str
    cells: list[str]
    """Those of the first rows of data."""

    def __post_init__(self) -> None:
        self.role, self.topics, self.fields = series_role(self.name), topics(self.name), log_fields(self.name)
        if "coverage" in self.topics:
            self.cells = [cell.rstrip("%％ ") for cell in self.cells]
        self.texts = [cell for cell in self.cells if cell and not is_blank(cell)]
        # "No." numbers the rows, unless its values go up and down, as counts do.
        if self.role == "number" and self.is_numeric and self.is_small and not direction(self.values):
            self.role, self.topics, self.fields = None, frozenset(), {}

    @cached_property
    def numbers(self) -> Floats:
        """NaN where a cell is no number."""
        if not self.is_numeric:
            return np.full(len(self.cells), np.nan)
        mark = decimal_mark(self.texts)
        # Whether "1,200" is a thousand matters later, and not for the column's shape.
        known = {text: to_number(text, mark or ".") for text in set(self.texts)}
        return np.array([known.get(cell, np.nan) for cell in self.cells], float)

    @cached_property
    def values(self) -> Floats:
        return self.numbers[~np.isnan(self.numbers)]

    @cached_property
    def is_dated(self) -> bool:
        # Under any other heading, such as a plain "time", 45000 is no spreadsheet's date.
        says_date = "opened_at" in self.fields or key(self.name) in ("weekending", "weekstarting")
        is_clock = key(self.name) in ("time", "day") and bool(self.texts) and len(self.texts[0]) < 10
        return are_dates(self.texts, numbers_too=says_date and not is_clock)

    @cached_property
    def names_its_years(self) -> bool:
        """Whether it has weeks or months such as "2026-W10" and "Jan 2025"."""
        return bool(self.texts) and 2 * last_days(self.texts[:30], self.name).count(None) < len(
            self.texts[:30]
        )

    @cached_property
    def is_numeric(self) -> bool:
        first = self.texts[:30]
        return 2 * sum(map(is_number, first)) > len(first) and not self.is_dated

    @property
    def is_text(self) -> bool:
        return bool(self.texts) and not self.is_numeric and not self.is_dated

    @property
    def is_sparse(self) -> bool:
        return 2 * len(self.texts) < len(self.cells)

    @property
    def repeats(self) -> bool:
        return len(set(self.texts)) < len(self.texts)

    @cached_property
    def is_prose(self) -> bool:
        lengths = [len(text.split(None, 3)) for text in self.texts]
        return self.is_text and not self.is_sparse and bool(np.median(lengths) > 2)

    @property
    def is_whole(self) -> bool:
        """A slip or two are reported later, with their rows."""
        return bool(4 * ((self.values < 0) | (self.values % 1 != 0)).sum() <= len(self.values))

    @property
    def is_small(self) -> bool:
        return bool(
            (self.values % 1 == 0).all()
            and 0 <= self.values.min(initial=0) <= self.values.max(initial=0) < 1000
        )

    @cached_property
    def steps(self) -> Floats:
        return np.diff(self.values)

    @property
    def is_row_number(self) -> bool:
        return len(self.steps) > 0 and bool((self.steps == 1).all()) and self.is_whole

    @property
    def is_ordered(self) -> bool:
        """Whether each number is above the one before, or each below."""
        return len(self.steps) > 0 and bool((self.steps > 0).all() or (self.steps < 0).all())

    @property
    def climbs(self) -> bool:
        """Whether it rises as a running total does, perhaps with a slip."""
        if len(self.values) >= 10 and np.mean(self.steps < 0) <= 0.1 and np.mean(self.steps > 0) > 0.6:
            return True
        return len(self.values) > 2 and bool((self.steps >= 0).all() and self.steps.any())

    @property
    def marks_failures(self) -> bool:
        """Ones, but for a zero in a last row that ends the observation."""
        return bool(np.isin(self.values, (0, 1)).all() and self.values[:-1].all())

    @property
    def is_id(self) -> bool:
        """ "No" may number the days as well, and "Bug" may head a count."""
        if "id" not in self.fields or self.role == "number" or (self.is_text and self.is_prose):
            return False
        is_bare = "fault" in self.topics and len(words(self.name)) == 1
        return not (is_bare and self.is_numeric) or (
            not self.repeats and (self.is_ordered or not self.is_small)
        )

    def is_named(self, field: str) -> bool:
        return field in self.fields and self.fields[field][0] <= Match.CUSTOM_FIELD
