"""How a table's columns stand to each other: which is the clock, and which add up to which."""

from __future__ import annotations

from functools import cached_property
from itertools import permutations, repeat

import numpy as np
import pandas as pd

from srgm.data import Floats
from srgm.reading.cells import is_remark, total_label
from srgm.reading.dates import DateColumn
from srgm.reading.names import PERIODS, topics
from srgm.reading.options import ReadOptions
from srgm.reading.periods import direction, places
from srgm.reading.table import Table
from srgm.reading.vocabulary import contains, entries, key, meaning
from srgm.reading.weighing.column import Column

FAULT_ROLES = ("counts", "cumulative", "faults")
VALUE_ROLES = ("gaps", "times", *FAULT_ROLES)

_SYNONYMS = {"count": "counts", "failure": "indicator", "gap": "gaps"}
_MOST_COLUMNS = 200
_MOST_COMPARED = 12


class Survey:
    def __init__(self, table: Table, options: ReadOptions) -> None:
        self.table, self.options = table, options
        names = table.header[:_MOST_COLUMNS]
        rows = list(zip(*map(table.first_cells, range(len(names))), strict=True))
        self.totals = [row for row in rows if total_label(row)]
        rows = [row for row in rows if any(row) and row not in self.totals]
        rows = [row for row in rows if not is_remark(row)] or rows
        self.rows = len(rows)
        self.columns = [Column(at, name, [row[at] for row in rows]) for at, name in enumerate(names)]
        chosen = {_SYNONYMS.get(role, role): name for role, name in options.columns.items()}
        self.chosen = {
            role: self.columns[at]
            for role, name in chosen.items()
            if role in entries("series_columns") and (at := table.find(name, role)[0]) < len(names)
        }
        if not any(names):
            self._name_as_casre()
        for role, column in self.chosen.items():
            column.role, column.topics, column.fields = role, frozenset(), {}

    @cached_property
    def numeric(self) -> list[Column]:
        """The columns of numbers, and those that are named and empty."""
        return [
            column
            for column in self.columns
            if column.is_numeric
            or (column.name and not column.texts)
            or (column in self.chosen.values() and column.role != "time")
        ]

    def named(self, *roles: str) -> Column | None:
        """The column of numbers that is named for the first of these roles that has one."""
        filled = [column for column in self.numeric if column.texts or not self.rows]
        found = (
            self.chosen.get(role) or next((it for it in filled if it.role == role), None) for role in roles
        )
        return next(filter(None, found), None)

    @cached_property
    def clock(self) -> Column | None:
        """The column that would tell a tally's intervals apart."""
        ranked = [(rank, column) for column in self.columns if (rank := self._as_clock(column)) is not None]
        return self.chosen.get("time") or min(ranked, key=lambda entry: entry[0], default=((), None))[1]

    @cached_property
    def dates(self) -> Column | None:
        dated = (column for column in (self.clock, *self.columns) if column and not column.is_sparse)
        return next((column for column in dated if column.is_dated or column.names_its_years), None)

    @cached_property
    def has_periods(self) -> bool:
        """Whether the clock is one of days, weeks and the like, and does not merely number the rows."""
        clock = self.clock
        if clock is None or clock.role == "number":
            return self.dates is not None
        is_said = clock.role in ("time", "times") or bool(clock.topics & PERIODS)
        return is_said or self.dates is not None or not clock.is_row_number

    @cached_property
    def regularity(self) -> int:
        """2 where there is one row a day or a week, 1 where no period comes twice, and else 0."""
        clock = self.clock
        if clock is None or not self.has_periods or (clock.repeats and self.groups is None):
            return 0
        if not clock.is_dated:
            return 2
        dates = DateColumn(clock.name, pd.Series(list(dict.fromkeys(clock.texts)), dtype="str"))
        return 2 if any(map(_is_even, dates.readings())) else 1

    @cached_property
    def groups(self) -> Column | None:
        """The column that tells apart the rows of one interval, such as a component or a severity."""
        clock = self.clock
        if clock is None or not clock.repeats:
            return None
        own = self.options.columns.get("component")
        chosen = [it for it in self.columns if own and it.index in self.table.find(own, "component")]
        named = [it for it in self.columns if it.fields.keys() & {"component", "severity", "priority"}]
        # Rows for "Opened" and "Closed" are not to be added up, nor the first weeks of two releases.
        others = [
            it
            for it in self.columns
            if clock.is_dated and it.is_text and it.repeats and not any(map(_names_a_count, set(it.texts)))
            if len(set(zip(clock.cells, it.cells, strict=True))) == self.rows
        ]
        return next((it for it in (*chosen, *named, *others) if it is not clock and it.texts), None)

    @cached_property
    def has_intervals(self) -> bool:
        """Rows with nothing beside their numbers are intervals. Rows of modules or testers are none."""
        is_bare = all(
            column.is_sparse or not column.is_text or len(set(column.texts)) == 1 for column in self.columns
        )
        return is_bare or self.clock is not None or self.named("length", "gaps") is not None

    @cached_property
    def marks(self) -> Column | None:
        """The column of ones beside a list of failure times."""
        clock = self.clock
        if clock not in self.numeric or clock is None:
            return None
        ones = (it for it in self.numeric if it is not clock and it.marks_failures)
        return next(
            (it for it in ones if it.role == "indicator" or not (it.name or clock.is_row_number)), None
        )

    def in_order(self, column: Column) -> list[Column]:
        """A column from the oldest row on: for each component, where there are several."""
        parts: dict[str, list[str]] = {}
        for group, cell in zip(self.groups.cells if self.groups else repeat(""), column.cells, strict=False):
            parts.setdefault(group, []).append(cell)
        return [
            Column(column.index, "", cells[:: -1 if self.is_newest_first else 1]) for cells in parts.values()
        ]

    def distance(self, column: Column) -> int:
        """The points that a column loses. With no headings, the values are the first after the clock."""
        first = next((it for it in self.numeric if it is not self.clock), None)
        return 3 * (not any(self.table.header) and column is not first)

    def is_described_as(self, entry: str) -> bool:
        """Whether the text above the numbers says that they are "gaps" or "counts"."""
        return entry in self._description

    def twin(self, column: Column) -> tuple[Column, Column] | None:
        """A column of amounts and that of their running sum, if this is one of the two."""
        return next((pair for pair in self._running_sums if column in pair), None)

    def parts(self, column: Column) -> list[Column]:
        """The columns on one side of this one that add up to it."""
        others = [it for it in self._compared if it is not column]
        for side in (
            [it for it in others if it.index < column.index][::-1],
            [it for it in others if it.index > column.index],
        ):
            for size in range(2, len(side) + 1):
                if _agree(column.numbers, np.nansum([it.numbers for it in side[:size]], axis=0)):
                    return side[:size]
        return []

    def sums_to_total(self, column: Column) -> bool:
        return any(row[column.index] == f"{column.values.sum():.0f}" for row in self.totals[-1:])

    @cached_property
    def _description(self) -> set[str]:
        text = self.table.preamble.split()[:400]
        phrases = [" ".join(text[at : at + 4]) for at in range(len(text))]
        return {
            entry
            for entry in ("gaps", "counts")
            if any(contains(it, "series_words", entry) for it in phrases)
        }

    @cached_property
    def _compared(self) -> list[Column]:
        """Each is compared with every other, so a wide table's first must do."""
        is_clock = self.clock is not None and (self.clock.name or self.clock.is_row_number)
        found = [it for it in self.numeric if it.values.any() and not (is_clock and it is self.clock)]
        return found[:_MOST_COMPARED]

    @cached_property
    def _running_sums(self) -> list[tuple[Column, Column]]:
        way = -1 if self.is_newest_first else 1
        return [
            (amounts, sums)
            for amounts, sums in permutations(self._compared, 2)
            if sums.role != "number"
            and _agree(np.nan_to_num(amounts.numbers[::way]), np.diff(sums.numbers[::way], prepend=0), 0.75)
        ]

    @cached_property
    def is_newest_first(self) -> bool:
        clock = self.clock
        if clock is None or not clock.texts:
            return False
        if clock.is_dated:
            dates = DateColumn(clock.name, pd.Series(clock.texts, dtype="str"))
            return sum(map(direction, dates.readings())) < 0
        order = clock.values if clock.is_numeric else places(clock.texts)
        return order is not None and direction(order) < 0

    def _as_clock(self, column: Column) -> tuple[bool, ...] | None:
        """How poor a clock the column is, or None if it is none."""
        if (
            column.role in (*VALUE_ROLES, "length", "effort")
            and column.role != "times"
            and not column.is_dated
        ):
            return None
        is_said = column.role in ("time", "times") or bool(
            column.topics & PERIODS and "faults" not in column.topics
        )
        is_dated = column.is_dated or column.names_its_years
        is_unnamed = column.role is None and not column.topics - {"severity"} and not column.is_id
        if column.is_numeric:
            is_first = column is self.numeric[0] and len(self.numeric) > 1
            is_even = len(column.steps) > 1 and not np.ptp(column.steps) and len(self.numeric) > 1
            is_plain = is_unnamed and column.is_ordered and (is_first or is_even)
        else:
            order = places(column.texts[:200]) if is_unnamed and not is_dated and column.texts else None
            is_plain = order is not None and direction(order) != 0
        if (column.is_sparse and not is_said) or not (
            is_said or is_dated or is_plain or column.role == "number"
        ):
            return None
        return (
            not column.texts,
            not (is_said or is_dated),
            "effort" in column.topics or column.role == "times",
            column.repeats and "year" in column.topics,
            "found" in column.topics and not is_dated,
            column.repeats,
            column.is_text and not is_dated,
            not is_said,
        )

    def _name_as_casre(self) -> None:
        """Under a unit of time, CASRE has number, gap and severity; or number, count, length and severity."""
        units = ("seconds", "minutes", "hours", "days", "weeks", "months", "years")
        if key(self.table.preamble) not in units or len(self.numeric) < 3:
            return
        has_severities = len(self.numeric) == 3 and np.isin(self.numeric[2].values, range(1, 10)).all()
        is_timed = self.options.layout in ("gaps", "times") or (
            self.options.layout is None and has_severities
        )
        names = ("No", "Gap", "Severity") if is_timed else ("Interval", "Count", "Length", "Severity")
        for column, name in zip(self.numeric, names, strict=False):
            column.name = name
            column.__post_init__()


def _names_a_count(text: str) -> bool:
    return bool(meaning("states", text) or topics(text) - {"severity"})


def _is_even(days: Floats) -> bool:
    """Months differ in length, and weekends may be missing."""
    steps = np.abs(np.diff(days))
    return len(steps) > 1 and bool(np.mean(np.isclose(steps, np.median(steps), rtol=0.1)) >= 0.6)


def _agree(one: Floats, other: Floats, share: float = 1) -> bool:
    """Rows in which both are zero would agree in any table."""
    telling = ~np.isnan(one + other) & ((one != 0) | (other != 0))
    agreed = np.isclose(one[telling], other[telling])
    return bool(agreed.sum() >= min(3, len(one) - 1) > 0 and agreed.mean() >= share)
