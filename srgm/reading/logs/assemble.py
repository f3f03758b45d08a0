"""From one or more tables to a defect log."""

from __future__ import annotations

from collections import Counter

import pandas as pd

from srgm.data import DefectLog
from srgm.data.observation import RowLimit, doubt_about
from srgm.data.table import NO_OPENING_TIME, OPENED_IN_FUTURE, SCHEMA
from srgm.data.times import When, zone
from srgm.errors import InputError
from srgm.reading.coded import Coded
from srgm.reading.files import about
from srgm.reading.headline import log_headline
from srgm.reading.logs.bugs import mark_bugs
from srgm.reading.logs.file import EXTRA_PREFIX, OVERLONG, LogFile
from srgm.reading.logs.rows import Rows
from srgm.reading.logs.states import settle_states
from srgm.reading.options import ReadOptions, column_option
from srgm.reading.rules import Rules
from srgm.reading.table import Table, quoted


def read_log(
    tables: list[tuple[str, Table]],
    options: ReadOptions,
    rules: Rules,
    timezone: str,
    as_of: When | float | None,
) -> DefectLog:
    """One log from tables, each with the name of its file."""
    files = []
    for name, table in tables:
        name = f"{name}, sheet {quoted(table.sheet)}" if table.sheet and len(tables) > 1 else name
        with about(name, table.aside):
            files.append(LogFile(name, table, options))
        rules = files[-1].with_legends(rules)
    parts, notes, filled = [], [], Counter[str]()
    for number, file in enumerate(files):
        # A file whose own dates leave the order open follows the others.
        shared = [order for order in file.times.orders if all(order in other.times.orders for other in files)]
        with about(file.name):
            rows, file_notes = file.rows(shared or file.times.orders, zone(timezone), rules)
        filled.update(file.filled)
        file.table.close()
        parts.append(rows.with_columns(file=pd.Series(number, rows.frame.index)))
        notes += [note for note in file_notes if number == 0 or not note.startswith("Dates:")]
    rows, merge_notes = _merge(parts, files) if len(parts) > 1 else (parts[0], [])
    rows, state_notes = settle_states(rows, rules)
    names = dict.fromkeys(name for name, _ in tables)
    if len(names) > 1:
        merge_notes.insert(0, f"Read {len(names)} files as one log.")
    with about(" and ".join(names) if len(names) < 3 else f"these {len(names)} files"):
        rows, bug_notes = mark_bugs(rows, rules, has_bug_ids=all(file.has_bug_ids for file in files))
    total = max(file.table.total or 0 for file in files)
    limit = RowLimit.of([len(part) for part in parts], total, rows.frame["opened_at"])
    notes = [*notes, *merge_notes, *bug_notes, *state_notes, *_signs_of_a_part(rows, limit)]
    log = DefectLog(_defect_table(rows), timezone=timezone, notes=dict.fromkeys(notes))
    log.filled = dict(filled)
    _refuse_many_bad_rows(log, rows, files)
    if limit:
        log = log.replace(doubt=doubt_about(log.table, log.as_of, limit))
    if as_of is not None:
        log = log.until(as_of)
    log.notes = (log_headline(log, files[0].times.opening.name, [table for _, table in tables]), *log.notes)
    return log


def _merge(parts: list[Rows], files: list[LogFile]) -> tuple[Rows, list[str]]:
    """The rows of all files. Of a row that several of them have, the newest copy stays."""
    rows = Rows.stacked(parts)
    frame = rows.frame
    same = frame[["file", "opened_at"]].assign(name=frame["id"].fillna(frame["title"]))
    same["repeat"] = same.groupby(list(same), dropna=False).cumcount()
    by_age = frame["updated_at"].sort_values(kind="stable", na_position="first").index
    repeated = same.loc[by_age].drop(columns="file").duplicated(keep="last").sort_index()
    # With a date and nothing else, two rows cannot be told to be one.
    repeated &= same["name"].notna() | (frame["opened_at"].dt.second > 0)
    rows = rows.only(~repeated.to_numpy())
    # Sheets that each count from 1 hold different defects under one number.
    ids, file = rows.frame["id"], rows.frame["file"]
    clashes = file.groupby(ids).transform("min") < file
    sheets = [each.table.sheet for each in files]
    places = sheets if len(set(sheets)) == len(sheets) else [f"file {at + 1}" for at in range(len(files))]
    rows = rows.with_columns(id=ids.mask(clashes, ids + " (" + file.map(dict(enumerate(places))) + ")"))
    return rows, [f"Rows that were listed twice count once: {repeated.sum():,}."] * bool(repeated.any())


def _defect_table(rows: Rows) -> pd.DataFrame:
    frame = rows.frame
    # Even an empty column takes 8 bytes a row, so all of them share one.
    nothing = Coded.empty(len(rows)).series()
    coded = {name: rows[name] for name in SCHEMA.names if name in rows.coded}
    texts = {name: values.series() if values.filled.any() else nothing for name, values in coded.items()}
    columns = {name: texts[name] if name in texts else frame[name] for name in SCHEMA.names}
    unnamed = frame.index[frame["id"].isna()]
    if len(unnamed) == len(frame):
        del columns["id"]
    elif len(unnamed):
        columns["id"] = frame["id"].fillna(pd.Series([f"row {row + 1}" for row in unnamed], unnamed, "str"))
    extras = {
        name.removeprefix(EXTRA_PREFIX): frame[name]
        for name in frame.columns
        if name.startswith(EXTRA_PREFIX)
    }
    return pd.DataFrame(columns | extras, copy=False)


def _signs_of_a_part(rows: Rows, limit: RowLimit | None) -> list[str]:
    """Missing rows look like a quiet spell, so any sign of them is worth a warning."""
    if limit and limit.total:
        here = f"only {len(rows):,} are here"
        return [f"The export says it has {limit.total:,} rows, but {here}. Add its other pages."]
    if limit:
        return [
            f"It has exactly {len(rows):,} rows, where some trackers cut an export short. Check for more."
        ]
    return []


def _refuse_many_bad_rows(log: DefectLog, rows: Rows, files: list[LogFile]) -> None:
    """So many bad rows mean that the file was misread, and setting them aside would hide it."""
    if not log.table["quarantine"].notna().any():
        return
    reasons = log.defects["quarantine"]
    bad = reasons[reasons.isin([NO_OPENING_TIME, OPENED_IN_FUTURE, OVERLONG])]
    if len(bad) <= max(3, len(reasons) / 5) and len(bad) < len(reasons):
        return
    number, row = (int(rows.frame[name][bad.index[0]]) for name in ("file", "row"))
    file = files[number]
    opening, where = file.times.opening, f"Row {file.table.first_row + row:,}"
    with about(file.name):
        if bad.iloc[0] == OVERLONG:
            raise InputError(
                f"{where} has more cells than the header, as do others. Put quotation marks around any "
                "text that holds the separator."
            )
        found = "nothing" if pd.isna(opening.texts[row]) else quoted(opening.texts[row])
        raise InputError(
            f"{len(bad):,} of {len(reasons):,} defects have no usable opening time, or one in the future. "
            f"{where} has {found} in the column {quoted(opening.name)}. "
            f"Correct the dates, or name another column with {column_option('opened_at')}."
        )
