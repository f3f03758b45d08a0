"""From one or more tables to an outage log."""

from __future__ import annotations

import pandas as pd

from srgm import words
from srgm.data import OutageLog
from srgm.data.outage_log import END_UNKNOWN, changed
from srgm.data.spells import DownPeriods
from srgm.data.times import When, zone
from srgm.errors import InputError
from srgm.reading.cells import is_total
from srgm.reading.coded import Mask
from srgm.reading.files import about
from srgm.reading.options import ReadOptions, column_option
from srgm.reading.outages.columns import Columns
from srgm.reading.outages.kinds import kinds
from srgm.reading.outages.times import spans
from srgm.reading.table import Table


def read_outages(
    tables: list[tuple[str, Table]], options: ReadOptions, timezone: str, as_of: When | float | None
) -> OutageLog:
    """One log from tables, each with the name of its file."""
    parts, notes = [], []
    for name, table in tables:
        with about(name, table.aside):
            rows, own_notes = _rows(table, options, timezone)
        parts.append(rows)
        notes += own_notes
    rows = pd.concat(parts, ignore_index=True)
    if len(parts) > 1:
        # Of a row that two exports have, the one that knows its end stays.
        by_end = rows.sort_values("ended_at", ascending=False, kind="stable")
        rows = by_end.drop_duplicates(["id", "monitor", "started_at", "excluded_as"]).sort_index()
    log = _with_last_states(OutageLog(rows, timezone=timezone), rows["is_change"].to_numpy(bool))
    with about(tables[0][0] if len(tables) == 1 else f"these {len(tables)} tables"):
        _refuse_many_bad_rows(log)
    log = log if as_of is None else log.until(as_of)
    outages = DownPeriods(log).outages
    size = f"{words.plural(len(outages.starts), 'outage')} in {words.plural(len(log.table), 'row')}"
    monitors = f", from {len(log.monitors):,} monitors" if len(log.monitors) > 1 else ""
    log.notes = (f"Read as an outage log: {size}{monitors}.", *dict.fromkeys(notes))
    return log


def _rows(table: Table, options: ReadOptions, timezone: str) -> tuple[pd.DataFrame, list[str]]:
    columns = Columns(table, options.columns)
    times, notes = spans(columns, options.date_order, zone(timezone))
    rows = times.join(kinds(columns, notes)).assign(
        **{name: columns.first(name) for name in ("monitor", "id", "title")}
    )
    numbers = pd.Series([f"row {table.first_row + at:,}" for at in rows.index], rows.index, "str")
    rows["id"] = rows["id"].fillna(numbers)
    if "has_end" not in rows:
        if len(rows) and not rows["is_change"].any():
            raise InputError(
                "It has neither the end nor the length of each outage. Name one with "
                f"{column_option('ended_at')} or {column_option('duration')}."
            )
        rows["has_end"] = False
    is_lost = rows["ended_at"].isna() & (rows["has_end"] | rows["is_over"]) & ~rows["is_change"]
    is_lost |= rows.index.isin(table.overlong)
    rows["quarantine"] = pd.Series(END_UNKNOWN, rows.index, "str").where(is_lost)
    return rows[_are_records(rows, table)], [*table.notes, columns.describe(), *notes]


def _are_records(rows: pd.DataFrame, table: Table) -> pd.Series:
    """A row with no times is an outage only if it has several cells, and is no total or repeated header."""
    is_record = rows["started_at"].notna()
    if not is_record.all():
        table.preload(range(len(table.header)))
        cells = pd.concat([table.column(at)[~is_record] for at in range(len(table.header))], axis=1)
        is_record |= rows.index.isin(
            [at for at, row in cells.iterrows() if _is_outage(row.dropna().tolist(), table)]
        )
    return is_record


def _is_outage(texts: list[str], table: Table) -> bool:
    return len(texts) > 1 and not any(map(is_total, texts[:2])) and not set(texts) <= set(table.header)


def _with_last_states(log: OutageLog, is_change: Mask) -> OutageLog:
    """A monitor's state lasts until its next, and a last one that is not "up" has not ended."""
    table = log.table
    changes = table[is_change & table["quarantine"].isna()].sort_values("started_at", kind="stable")
    following = changes.groupby("monitor", dropna=False)["started_at"].shift(-1)
    ends = table["ended_at"].fillna(following)
    is_last = following.isna() & (changes["excluded_as"] != "up")
    return changed(log, table=table.assign(ended_at=ends.mask(table.index.isin(changes.index[is_last]))))


def _refuse_many_bad_rows(log: OutageLog) -> None:
    outages = log.table[log.table["excluded_as"].isna()]
    bad = outages[outages["quarantine"].notna()]
    if len(bad) > max(3, len(outages) / 5) or 0 < len(bad) == len(outages):
        raise InputError(
            f"The times of {len(bad):,} of {words.plural(len(outages), 'outage')} cannot be used: "
            f"{bad['id'].iloc[0][:80]} {bad['quarantine'].iloc[0]}. Correct them, or name other columns with "
            f"{column_option('started_at')} and {column_option('ended_at')}."
        )
