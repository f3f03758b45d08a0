"""The outages that a defect log records: in its `downtime` column, or as rows marked as outages."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from srgm.data import DefectLog, Floats
from srgm.data.outages import Outages
from srgm.data.table import NOT_FAULTS, TIME_COLUMNS, column_values, spelling
from srgm.data.times import Calendar


class Recorded(NamedTuple):
    outages: Outages
    start: float
    """The day of the log at which the outages' clock starts."""
    unusable: int
    """Rows that tell of an outage but not of its length."""


def from_column(log: DefectLog) -> Recorded | None:
    """Each row with a `downtime` is an outage of so many hours from its opening."""
    if log.table["downtime"].isna().all():
        return None
    rows = _credible_rows(log)
    rows = rows[rows["downtime"].notna()]
    starts = log.days(rows["opened_at"])
    ends = starts + rows["downtime"].to_numpy() / 24
    ends[np.isinf(ends)] = np.nan
    end = log.failure_times.end
    if not log.synced and any((log.table[name] == log.as_of).any() for name in TIME_COLUMNS):
        # The log stops with its last row, and that row's downtime shows that the outage ended.
        end = float(np.fmax.reduce(ends, initial=end))
    return _recorded(log, starts, ends, end)


def from_marked_rows(log: DefectLog, marks: Mapping[str, Sequence[str]]) -> Recorded | None:
    """Each row that has one of the values in every named column is an outage until it is closed."""
    rows = _credible_rows(log)
    marked = np.ones(len(rows), dtype=bool)
    for column, wanted in marks.items():
        values = column_values(rows, column, "downtime.outages")
        marked &= rows.index.isin(values.index[values.isin([spelling(value) for value in wanted])])
    rows = rows[marked]
    ends = np.where(rows["state"] == "open", np.inf, log.days(rows["closed_at"]))
    return _recorded(log, log.days(rows["opened_at"]), ends, log.failure_times.end)


def _credible_rows(log: DefectLog) -> pd.DataFrame:
    """Rows of every type, since trackers often file outages as incidents rather than as bugs."""
    rows = log.table
    set_aside = rows["excluded_as"].isin([*NOT_FAULTS, "pull_request"]) | rows["quarantine"].notna()
    return rows[~set_aside & (rows["opened_at"] <= log.as_of)]


def _recorded(log: DefectLog, starts: Floats, ends: Floats, end: float) -> Recorded | None:
    usable = ends >= starts
    if not usable.any():
        return None
    if log.doubt:
        # No outage is known of a silence that may be a cut, beyond the end of those in the file.
        end = min(end, ends[usable].max(initial=Calendar(log.origin).day(log.doubt.since)))
    # A log of incidents alone has no faults to take an origin from.
    start = float(starts.min()) if log.start is None and log.counted.empty else 0.0
    if end <= start:
        return None
    outages = Outages.merged(starts[usable] - start, ends[usable] - start, end - start)
    return Recorded(outages, start, int((~usable).sum()))
