"""The outages that a defect log records: in its `downtime` column, or as rows marked as outages."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from srgm.data import DefectLog, OutageLog
from srgm.data.outage_log import END_UNKNOWN, as_lengths, changed
from srgm.data.table import NOT_FAULTS, REPEATED_ID, TIME_COLUMNS, column_values, spelling

Marks = Mapping[str, Sequence[str]]


def from_column(log: DefectLog) -> OutageLog | None:
    """Each row with a `downtime` is an outage of so many hours from its opening."""
    if log.table["downtime"].isna().all():
        return None
    rows = _reports(log)
    rows = rows[rows["downtime"].notna()]
    lengths = as_lengths(rows["downtime"])
    # A log that stops with its last row knows, by that row's downtime, that the outage ended.
    stops = not log.synced and any((log.table[name] == log.as_of).any() for name in TIME_COLUMNS)
    return _as_log(log, rows, rows["opened_at"] + lengths, lengths.isna(), runs_on=stops)


def from_marked_rows(log: DefectLog, marks: Marks) -> OutageLog | None:
    """Each marked row is an outage until it is closed."""
    rows = _reports(log)
    rows = rows[is_marked(rows, marks)]
    is_open = rows["state"] == "open"
    return _as_log(log, rows, rows["closed_at"].mask(is_open), ~is_open & rows["closed_at"].isna())


def is_marked(rows: pd.DataFrame, marks: Marks) -> pd.Series:
    """Which rows have one of the values in every named column."""
    marked = np.ones(len(rows), dtype=bool)
    for column, wanted in marks.items():
        values = column_values(rows, column, "downtime.outages")
        marked &= rows.index.isin(values.index[values.isin([spelling(value) for value in wanted])])
    return pd.Series(marked, rows.index)


def _reports(log: DefectLog) -> pd.DataFrame:
    """Rows of every type, since trackers often file outages as incidents rather than as bugs."""
    rows = log.table
    is_void = rows["excluded_as"].isin([*NOT_FAULTS, "pull_request"]) | (rows["quarantine"] == REPEATED_ID)
    return rows[~is_void & ~(rows["opened_at"] > log.as_of)]


def _as_log(
    log: DefectLog, rows: pd.DataFrame, ends: pd.Series, is_unknown: pd.Series, *, runs_on: bool = False
) -> OutageLog | None:
    if rows["opened_at"].isna().all():
        return None
    table = rows[["id", "title"]].assign(
        monitor=rows["component"],
        started_at=rows["opened_at"],
        ended_at=ends,
        quarantine=pd.Series(END_UNKNOWN, rows.index, "str").where(is_unknown),
    )
    last = ends.max().to_pydatetime() if ends.notna().any() else log.origin
    as_of = max(log.as_of, last) if runs_on else log.as_of
    if log.doubt and (is_unknown | ends.notna()).all():
        # No outage is known of a silence that may be a cut, beyond the end of those in the file.
        as_of = min(as_of, max(last, log.doubt.since))
    outages = OutageLog(table, as_of, timezone=log.timezone, notes=log.notes)
    # A log of incidents alone has no faults to take an origin from.
    return outages if log.start is None and log.counted.empty else changed(outages, start=log.origin)
