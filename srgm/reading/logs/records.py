"""Which rows of a log are defects, and which are headings, totals or a template's hints and spare rows."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from srgm.reading.cells import is_total
from srgm.reading.coded import Coded, Mask
from srgm.reading.dates import DateColumn
from srgm.reading.logs.columns import Columns
from srgm.reading.names import topics
from srgm.reading.table import listed

_LAST_ROWS = 10
_COUNTED = re.compile(r"(\D{2,28}?)[\s:=：]*(\d{1,9})")


@dataclass
class Sorting:
    is_record: Mask
    sections: Coded
    """The heading that each row stands under, or else the name of its sheet."""
    total: int | None = None
    """How many defects the file says that it has."""
    notes: list[str] = field(default_factory=list)


def sort_rows(columns: Columns, opening: DateColumn, frame: pd.DataFrame) -> Sorting:
    table, is_dated = columns.table, frame["opened_at"].notna().to_numpy()
    sheet = columns.nothing.otherwise(table.sheet) if table.sheet else columns.nothing
    total = _total(table.preamble.splitlines())
    if is_dated.all():
        return Sorting(is_dated, sheet, total)
    undated = _Undated(columns, opening, frame, is_dated)
    is_record = is_dated.copy()
    is_record[~is_dated] = ~(undated.is_filler | undated.is_heading | undated.is_hint | undated.is_footer)
    headings = undated.cells[undated.is_heading].bfill(axis=1).iloc[:, 0].astype("str")
    sections = Coded.of(headings.reindex(frame.index).ffill()).otherwise(sheet)
    notes = [f"Rows taken as headings, not as defects: {listed(headings)}."] * bool(len(headings))
    return Sorting(is_record, sections, _total(undated.last_lines) or total, notes)


class _Undated:
    """The rows with no opening time. Any that is none of these kinds is a defect that lacks its date."""

    def __init__(self, columns: Columns, opening: DateColumn, frame: pd.DataFrame, is_dated: Mask) -> None:
        table, loaded = columns.table, sorted(columns.loaded)
        self.columns, self.rows = columns, frame[~is_dated]
        self.cells = pd.DataFrame({index: table.column(index)[~is_dated] for index in loaded})
        self.is_below = (~np.maximum.accumulate(is_dated[::-1])[::-1])[~is_dated]
        self.lacks_date = opening.blank[~is_dated]
        self.lacks_digits = ~opening.texts[~is_dated].str.contains(r"\d").to_numpy(dtype=bool)
        self.has_id = self.rows["id"].str.fullmatch(r"\S*\d\S*").to_numpy(dtype=bool)
        sizes = self.cells.count(axis=1).to_numpy()
        self.is_filler = (sizes == 0) | (opening.texts[~is_dated] == opening.name).to_numpy()
        # A lone id is a record where the others have little more, or where more follow.
        usual = np.median(sum(table.column(index).notna().to_numpy(dtype=int) for index in loaded))
        is_record = self.has_id & ((usual <= 3) | ~self.is_below)
        self.is_lone = (sizes == 1) & (len(loaded) > 1) & ~is_record
        last_rows = self.cells[self.is_below].tail(_LAST_ROWS)
        self.last_lines = [" ".join(row.dropna()) for _, row in last_rows.iterrows()]

    @property
    def is_heading(self) -> Mask:
        """A lone cell above other rows, unless it is a date that went wrong."""
        is_first = self.cells.iloc[:, 0].notna().to_numpy()
        return np.asarray(self.is_lone & ~self.is_below & (self.lacks_date | (is_first & self.lacks_digits)))

    @property
    def is_hint(self) -> Mask:
        """A template says in its first row what to write in each column."""
        return np.asarray((self.rows.index == 0) & ~self.lacks_date & self.lacks_digits & ~self.has_id)

    @property
    def is_footer(self) -> Mask:
        """Under the last defect: a remark, a total, or a template's spare row."""
        is_empty = self.rows[["title", "closed_at"]].isna().all(axis=1).to_numpy() & self.lacks_date
        is_spare = is_empty & ("title" in self.columns.used)
        is_total = np.zeros(len(self.rows), bool)
        is_total[len(self.rows) - len(self.last_lines) :] = [
            _total([it]) is not None for it in self.last_lines
        ]
        return np.asarray(self.is_below & (self.is_lone | is_spare | is_total))


def _total(lines: list[str]) -> int | None:
    """The number in a line such as "Total defects: 12". "Total hours" and "Total open" are something else."""
    found = (_COUNTED.fullmatch(line) for line in lines)
    totals = (
        it
        for it in found
        if it and is_total(it[1]) and topics(it[1]) <= {"total", "fault", "faults", "found", "count"}
    )
    return next((int(it[2]) for it in totals if len(it[1].split()) == 1 or "faults" in topics(it[1])), None)
