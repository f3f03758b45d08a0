"""The rows of one file of a log."""

from __future__ import annotations

from datetime import tzinfo

import numpy as np
import pandas as pd

from srgm.reading.coded import Mask
from srgm.reading.logs.columns import Columns
from srgm.reading.logs.fields import downtimes, identities, reopenings, traits
from srgm.reading.logs.rows import Rows
from srgm.reading.logs.states import stated
from srgm.reading.logs.times import Times
from srgm.reading.names import Match
from srgm.reading.options import DateOrder, ReadOptions
from srgm.reading.rules import Rules
from srgm.reading.table import Table
from srgm.reading.vocabulary import contains

OVERLONG = "has more cells than the header"
# Keeps the names of the user's extra columns apart from those of the working ones.
EXTRA_PREFIX = "extra "


class LogFile:
    def __init__(self, name: str, table: Table, options: ReadOptions) -> None:
        self.name = name
        self.table = table
        self.columns = Columns(table, options.columns)
        self.times = Times(self.columns, options.date_order)

    @property
    def has_bug_ids(self) -> bool:
        return any(contains(name, "types", "bug_word") for name in self.columns.used.get("id", ()))

    @property
    def has_fix_versions(self) -> bool:
        ranks, used = self.columns.ranks.get("versions", {}), self.columns.used.get("versions", ())
        return any(rank[0] == Match.FALLBACK and self.table.header[at] in used for at, rank in ranks.items())

    def rows(self, orders: list[DateOrder], zone: tzinfo, rules: Rules) -> tuple[Rows, list[str]]:
        """The records, each with its `row` in the table, and notes on how they were read."""
        columns = self.columns
        times, time_notes = self.times.read(orders, zone)
        coded = traits(columns) | stated(columns, rules)
        frame = pd.DataFrame(identities(columns) | times, copy=False)
        for field, index in columns.extras.items():
            columns.use(field, index)
            frame[EXTRA_PREFIX + field] = self.table.column(index)
        is_record, row = self._records(frame), np.arange(len(frame))
        frame = frame.assign(row=row, reopened=reopenings(columns), downtime=downtimes(columns, is_record))
        coded["quarantine"] = columns.nothing.otherwise(OVERLONG, np.isin(row, self.table.overlong))
        return Rows(coded, frame).only(is_record), [*self.table.notes, columns.describe(), *time_notes]

    def _records(self, frame: pd.DataFrame) -> Mask:
        """The rows that are not empty, a repeat of the header, a footer or a template's spare rows."""
        is_dated = frame["opened_at"].notna().to_numpy()
        if is_dated.all():
            return is_dated
        opening = self.times.opening
        cells = sum(self.table.column(index).notna().to_numpy(dtype=int) for index in self.columns.loaded)
        is_below = ~np.maximum.accumulate(is_dated[::-1])[::-1]
        # A lone id is a record where the others have little more.
        has_id = frame["id"].str.fullmatch(r"\S+").to_numpy(dtype=bool) & (np.median(cells) <= 3)
        is_footer = (cells == 1) & ~has_id & (np.max(cells) > 1)
        has_content = frame[["title", "closed_at"]].notna().any(axis=1).to_numpy() | ~opening.blank
        is_spare = ~has_content & ("title" in self.columns.used)
        is_header = (opening.texts == opening.name).to_numpy()
        return np.asarray(is_dated | ~((cells == 0) | is_header | (is_below & (is_footer | is_spare))))
