"""What a table's headings and first rows show: of each column, and of how they stand to each other."""

from dataclasses import dataclass
from datetime import UTC
from functools import cached_property
from itertools import permutations, repeat

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from srgm.data import Floats
from srgm.data.table import days_since
from srgm.data.times import EPOCH
from srgm.reading.dates import ORDERS, DateColumn, are_dates
from srgm.reading.names import PERIODS, Match, log_fields, series_role, topics
from srgm.reading.numbers import decimal_mark, is_number, to_number
from srgm.reading.options import ReadOptions
from srgm.reading.periods import direction, last_days, places
from srgm.reading.table import SAMPLE_ROWS, Table, is_remark, is_row_of_totals
from srgm.reading.vocabulary import contains, entries, is_blank, key, meaning, words

NUMBERED_TRAITS = frozenset(["severity", "priority", "reopened", "downtime"])
FAULT_ROLES = ("counts", "cumulative", "faults")
VALUE_ROLES = ("gaps", "times", *FAULT_ROLES)

_SYNONYMS = {"count": "counts", "failure": "indicator", "gap": "gaps"}
_MOST_COLUMNS = 200
_MOST_COMPARED = 12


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
        days = last_days(self.texts[:30], self.name)
        return 2 * days.count(None) < len(days)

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
        return bool(np.isin(self.values, range(1000)).all())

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
        """Whether it may be a running total, perhaps with a slip or a few faults withdrawn."""
        rises, falls = (self.steps > 0).sum(), (self.steps < 0).sum()
        slips_allowed = rises / (3 if is_nearly_rising(self.values).all() else 8)
        return len(self.values) > 2 and bool(rises and falls <= slips_allowed)

    @property
    def marks_failures(self) -> bool:
        """Ones, but for a zero in a last row that ends the observation."""
        return bool(np.isin(self.values, (0, 1)).all() and self.values[:-1].all())

    @property
    def is_id(self) -> bool:
        """A heading "No" may number the days as well, and "Bug" may head a count."""
        if "id" not in self.fields or self.role == "number" or (self.is_text and self.is_prose):
            return False
        may_count = "fault" in self.topics and len(words(self.name)) == 1 and self.is_numeric
        return not may_count or (not self.repeats and (self.is_ordered or not self.is_small))

    def is_named(self, field: str) -> bool:
        return field in self.fields and self.fields[field][0] <= Match.CUSTOM_FIELD


class TableProfile:
    def __init__(self, table: Table, options: ReadOptions) -> None:
        self.table, self.options = table, options
        names = table.header[:_MOST_COLUMNS]
        rows = table.cells.iloc[:SAMPLE_ROWS, :_MOST_COLUMNS].fillna("").to_numpy().tolist()
        self.totals = [row for row in rows if is_row_of_totals(row)]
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
        chosen = [column for column in self.chosen.values() if column.role != "time"]
        return [it for it in self.columns if it.is_numeric or (it.name and not it.texts) or it in chosen]

    def named(self, *roles: str) -> Column | None:
        """The column of numbers that is named for the first of these roles that has one."""
        filled = [column for column in self.numeric if column.texts or not self.rows]
        by_role = {column.role: column for column in reversed(filled)} | self.chosen
        return next(filter(None, map(by_role.get, roles)), None)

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
        return 2 if is_evenly_dated(clock) else 1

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
            if clock.is_dated
            or key(it.name) in self.options.named
            or contains(it.name, "progress_words", "team")
            if it.is_text and it.repeats and not any(map(_names_a_count, set(it.texts)))
            if len(set(zip(clock.cells, it.cells, strict=True))) == self.rows
        ]
        return next((it for it in (*chosen, *named, *others) if it is not clock and it.texts), None)

    @cached_property
    def has_intervals(self) -> bool:
        """Rows with nothing beside their numbers are intervals. Rows of modules or testers are none."""
        is_bare = all(it.is_sparse or not it.is_text or len(set(it.texts)) == 1 for it in self.columns)
        return is_bare or self.clock is not None or self.named("length", "gaps") is not None

    @cached_property
    def marks(self) -> Column | None:
        """The column of ones beside a list of failure times."""
        clock = self.clock
        if clock not in self.numeric or clock is None:
            return None
        ones = (it for it in self.numeric if it is not clock and it.marks_failures)
        marks = (it for it in ones if it.role == "indicator" or not (it.name or clock.is_row_number))
        return next(marks, None)

    def in_order(self, column: Column) -> list[Column]:
        """A column from the oldest row on: for each component, where there are several."""
        parts: dict[str, list[str]] = {}
        for group, cell in zip(self.groups.cells if self.groups else repeat(""), column.cells, strict=False):
            parts.setdefault(group, []).append(cell)
        way = -1 if self.is_newest_first else 1
        return [Column(column.index, "", cells[::way]) for cells in parts.values()]

    @cached_property
    def described_as(self) -> set[str]:
        """Whether the text above the numbers says "gaps" or "counts", and can mean only one column."""
        is_alone = sum(not it.is_row_number for it in self.numeric) == 1
        text = self.table.preamble.split()[:400] if is_alone else []
        phrases = [" ".join(text[at : at + 4]) for at in range(len(text))]
        return {kind for kind in ("gaps", "counts") for it in phrases if contains(it, "series_words", kind)}

    def running_sum_pair(self, column: Column) -> tuple[Column, Column] | None:
        """A column of amounts and that of their running sum, if this is one of the two."""
        return next((pair for pair in self._running_sums if column in pair), None)

    def parts(self, column: Column) -> list[Column]:
        """The columns on one side of this one that add up to it."""
        left = [it for it in reversed(self._compared) if it.index < column.index]
        for side in (left, [it for it in self._compared if it.index > column.index]):
            for size in range(2, len(side) + 1):
                if _agree(column.numbers, np.nansum([it.numbers for it in side[:size]], axis=0)):
                    return side[:size]
        return []

    def sums_to_total(self, column: Column) -> bool:
        return any(row[column.index] == f"{column.values.sum():.0f}" for row in self.totals[-1:])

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
            return sum(map(direction, _as_days(clock.texts))) < 0
        return direction(clock.values if clock.is_numeric else places(clock.texts)) < 0

    def _as_clock(self, column: Column) -> tuple[bool, ...] | None:
        """How poor a clock the column is, or None if it is none."""
        names_period = bool(column.topics & PERIODS) and "faults" not in column.topics
        is_said = column.role in ("time", "times") or names_period
        is_amount = column.role in ("gaps", *FAULT_ROLES, "length", "effort") and not column.is_dated
        if is_amount or (column.is_sparse and not is_said):
            return None
        is_dated = column.is_dated or column.names_its_years
        is_unnamed = column.role is None and not column.topics - {"severity"} and not column.is_id
        if column.is_numeric:
            is_first = column is self.numeric[0] and len(self.numeric) > 1
            is_even = len(column.steps) > 1 and not np.ptp(column.steps) and len(self.numeric) > 1
            is_plain = is_unnamed and column.is_ordered and (is_first or is_even)
        else:
            is_plain = is_unnamed and not is_dated and direction(places(column.texts[:200])) != 0
        if not (is_said or is_dated or is_plain or column.role == "number"):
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
        is_timed = self.options.layout in ("gaps", "times") if self.options.layout else has_severities
        names = ("No", "Gap", "Severity") if is_timed else ("Interval", "Count", "Length", "Severity")
        for column, name in zip(self.numeric, names, strict=False):
            column.name = name
            column.__post_init__()


def is_nearly_rising(totals: Floats) -> NDArray[np.bool_]:
    """Where a running total is at most a little below an earlier one, as when a duplicate is withdrawn."""
    return np.asarray(np.maximum.accumulate(totals) - totals <= np.maximum(1, totals / 10))


def _names_a_count(text: str) -> bool:
    return bool(meaning("states", text) or topics(text) - {"severity"})


def is_evenly_dated(column: Column) -> bool:
    return any(map(_is_even, _as_days(list(dict.fromkeys(column.texts)))))


def _as_days(texts: list[str]) -> list[Floats]:
    """The days since 1970, in each order that makes the most of the texts dates."""
    dates = DateColumn("", pd.Series(texts, dtype="str"))
    found = [days_since(dates.times(order, UTC).dropna(), EPOCH) for order in ORDERS]
    return [days for days in found if len(days) == max(map(len, found))]


def _is_even(days: Floats) -> bool:
    """Months differ in length, and weekends may be missing."""
    steps = np.abs(np.diff(days))
    return len(steps) > 1 and bool(np.mean(np.isclose(steps, np.median(steps), rtol=0.1)) >= 0.6)


def _agree(one: Floats, other: Floats, share: float = 1) -> bool:
    """Rows in which both are zero would agree in any table."""
    telling = ~np.isnan(one + other) & ((one != 0) | (other != 0))
    agreed = np.isclose(one[telling], other[telling])
    return bool(agreed.sum() >= min(3, len(one) - 1) > 0 and agreed.mean() >= share)
