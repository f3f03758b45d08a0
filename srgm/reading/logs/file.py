"""The rows of one file of a log."""

from __future__ import annotations

from datetime import tzinfo

import numpy as np
import pandas as pd

from srgm.data.table import DECIDING
from srgm.reading.logs.columns import Columns
from srgm.reading.logs.fields import downtimes, identities, reopenings, told_apart, traits
from srgm.reading.logs.legends import with_scales
from srgm.reading.logs.records import sort_rows
from srgm.reading.logs.rows import Rows
from srgm.reading.logs.states import stated
from srgm.reading.logs.times import Times
from srgm.reading.names import legend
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
    def filled(self) -> dict[str, int]:
        """For each deciding field that has a column, the rows with a value in it."""
        fields = (field for field in DECIDING if self.columns.candidates(field))
        return {field: self.columns.count(field) for field in fields}

    def with_legends(self, rules: Rules) -> Rules:
        """The rules, with the scales that the headings explain where the user has set none."""
        header, columns = self.table.header, self.columns
        rated, stated = (
            {
                value: text
                for field in fields[::-1]
                for at in columns.candidates(field)
                for value, text in legend(header[at]).items()
            }
            for fields in (("severity", "priority"), ("state",))
        )
        return with_scales(rules, rated, stated)

    def rows(self, orders: list[DateOrder], zone: tzinfo, rules: Rules) -> tuple[Rows, list[str]]:
        """The records, each with its `row` in the table, and notes on how they were read."""
        columns = self.columns
        times, time_notes = self.times.read(orders, zone)
        frame = pd.DataFrame(identities(columns) | times, copy=False)
        for field, index in columns.extras.items():
            columns.use(field, index)
            frame[EXTRA_PREFIX + field] = self.table.column(index)
        sorting = sort_rows(columns, self.times.opening, frame)
        is_record, row = sorting.is_record, np.arange(len(frame))
        coded = traits(columns, sorting.sections) | stated(columns, rules, sorting.sections)
        scope = self.table.coded(columns.projects[0]) if columns.projects else sorting.sections
        frame = frame.assign(
            id=told_apart(frame, scope),
            row=row,
            reopened=reopenings(columns),
            downtime=downtimes(columns, is_record),
        )
        coded["quarantine"] = columns.nothing.otherwise(OVERLONG, np.isin(row, self.table.overlong))
        self.table.total = self.table.total or sorting.total
        notes = [*self.table.notes, *sorting.notes, columns.describe(), *time_notes]
        return Rows(coded, frame).only(is_record), notes
