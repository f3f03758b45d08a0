"""From one or more tables of incidents or probes to an outage log."""

from pathlib import Path

import pandas as pd

from srgm.data import OutageLog
from srgm.data.outage_log import UNOBSERVED
from srgm.data.outages import DownPeriods
from srgm.data.table import latest_credible_time
from srgm.data.times import When, zone
from srgm.errors import InputError
from srgm.reading.options import ReadOptions, column_option
from srgm.reading.outages.file import OutageFile
from srgm.reading.outages.probes import spells
from srgm.reading.table import Table, about
from srgm.words import plural


def read_outages(
    tables: list[Table], options: ReadOptions, timezone: str, as_of: When | float | None
) -> OutageLog:
    parts, notes = [], []
    for table in tables:
        with about(table.source, *table.asides):
            file = OutageFile(table, options)
            parts.append(file.rows(zone(timezone)))
        notes += [*table.notes, file.describe(), *file.notes]
    rows = _joined(parts, [table.sheet or Path(table.source).stem for table in tables])
    is_state = rows["is_state"] & (rows["started_at"] <= latest_credible_time()) & rows["quarantine"].isna()
    states = [spells(rows[is_state])] if is_state.any() else []
    found = [rows[~is_state], *states, *_between_downloads(parts)]
    rows, planned_notes = _after_planned_work(pd.concat(found).sort_index(kind="stable", ignore_index=True))
    log = OutageLog(rows, timezone=timezone)
    with about(tables[0].source if len(tables) == 1 else f"these {len(tables)} tables"):
        _refuse_many_bad_rows(log)
    log = log if as_of is None else log.until(as_of)
    size = f"{plural(len(DownPeriods(log).outages.starts), 'outage')} in {plural(log.rows_read, 'row')}"
    monitors = f", from {len(log.monitors):,} monitors" if len(log.monitors) > 1 else ""
    log.notes = (f"Read as an outage log: {size}{monitors}.", *dict.fromkeys(notes), *planned_notes)
    return log


def _joined(parts: list[pd.DataFrame], names: list[str]) -> pd.DataFrame:
    if len(parts) == 1:
        return parts[0].reset_index(drop=True)
    spans = [part["started_at"] for part in parts if part["is_state"].any()]
    if len(spans) > 1 and max(map(pd.Series.min, spans)) < min(map(pd.Series.max, spans)):
        # Files that were kept side by side are each a monitor's.
        parts = [
            part.fillna({"monitor": name}) if part["is_state"].any() else part
            for part, name in zip(parts, names, strict=True)
        ]
    # Of a row that two exports have, the one that knows its end stays.
    rows = pd.concat(parts, ignore_index=True).sort_values("ended_at", ascending=False, kind="stable")
    return rows.drop_duplicates(["id", "monitor", "started_at", "excluded_as"]).sort_index()


def _between_downloads(parts: list[pd.DataFrame]) -> list[pd.DataFrame]:
    """A status page gives only its latest incidents, so nothing is known from one download to the next."""
    pages = [page for part in parts if "page" in part for _, page in part.groupby("page", dropna=False)]
    if len(pages) < 2:
        return []
    times = (page[["started_at", "ended_at", "page"]] for page in pages)
    spans = pd.DataFrame({"first": it["started_at"].min(), "last": it.max().max()} for it in times)
    spans = spans.sort_values("first")
    gaps = pd.DataFrame({"started_at": spans["last"].cummax().shift(), "ended_at": spans["first"]})
    return [gaps[gaps["started_at"] < gaps["ended_at"]].assign(excluded_as=UNOBSERVED)]


def _after_planned_work(rows: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """An outage that begins in a window for its monitor, or for all, counts only once the window is over."""
    timed = rows[rows["started_at"].notna() & rows["quarantine"].isna()].fillna({"monitor": ""})
    timed = timed.sort_values("started_at").astype({"monitor": "str"})
    outages = timed[timed["excluded_as"].isna()]
    windows = timed[(timed["excluded_as"] == "maintenance") & timed["ended_at"].notna()]
    if outages.empty or windows.empty:
        return rows, []
    windows = windows[["monitor", "started_at"]].assign(over=windows.groupby("monitor")["ended_at"].cummax())
    found = [
        pd.merge_asof(asked, windows, on="started_at", by="monitor")["over"]
        for asked in (outages, outages.assign(monitor=""))
    ]
    over = pd.concat(found, axis=1).max(axis=1).set_axis(outages.index).reindex(rows.index)
    is_begun, is_inside = rows["started_at"] < over, rows["ended_at"] <= over
    note = f"Outages that began in planned maintenance count only beyond its end: {is_begun.sum():,}."
    starts = rows["started_at"].mask(is_begun & ~is_inside, over)
    excluded = rows["excluded_as"].mask(is_begun & is_inside, "maintenance")
    return rows.assign(started_at=starts, excluded_as=excluded), [note] * bool(is_begun.any())


def _refuse_many_bad_rows(log: OutageLog) -> None:
    outages = log.table[log.table["excluded_as"].isna()]
    bad = outages[outages["quarantine"].notna()]
    if len(bad) > max(3, len(outages) / 5) or 0 < len(bad) == len(outages):
        raise InputError(
            f"The times of {len(bad):,} of {plural(len(outages), 'outage')} cannot be used: "
            f"{bad['id'].iloc[0][:80]} {bad['quarantine'].iloc[0]}. Correct them, or name other columns with "
            f"{column_option('started_at')} and {column_option('ended_at')}."
        )
