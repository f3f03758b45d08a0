"""From one or more tables with a row for each defect to a defect log."""

import pandas as pd
import pyarrow as pa

from srgm import words
from srgm.data import DefectLog
from srgm.data.observed_span import RowLimit, truncation_sign
from srgm.data.table import DECIDING, NO_OPENING_TIME, OPENED_IN_FUTURE, SCHEMA, is_defect, is_repeat
from srgm.data.times import When, zone
from srgm.errors import InputError
from srgm.reading.logs.bugs import mark_bugs, with_legend
from srgm.reading.logs.file import EXTRA_PREFIX, OVERLONG, LogFile
from srgm.reading.logs.states import settle_states
from srgm.reading.options import ReadOptions, Rules, column_option
from srgm.reading.table import Table, about, quoted
from srgm.reading.vocabulary import contains


def read_log(
    tables: list[Table], options: ReadOptions, rules: Rules, timezone: str, as_of: When | float | None
) -> DefectLog:
    files, parts, notes = [], [], []
    for table in tables:
        name = f"{table.source}, sheet {quoted(table.sheet)}" if table.sheet and tables[1:] else table.source
        with about(name, *table.asides):
            files.append(LogFile(name, table, options))
    for number, file in enumerate(files):
        rules = with_legend(rules, file.columns.legend("priority", "severity"))
        # A file whose own dates leave the order open follows the others.
        shared = [order for order in file.orders if all(order in other.orders for other in files)]
        with about(file.name):
            parts.append(file.rows(shared or file.orders, zone(timezone), rules).assign(file=number))
        notes += [note for note in file.notes if number == 0 or not note.startswith("Dates:")]
    rows, names = pd.concat(parts, ignore_index=True), {table.source: None for table in tables}
    if len(names) > 1:
        notes.append(f"Read {len(names)} files as one log.")
    rows, merge_notes = _merged(rows, [table.sheet for table in tables])
    rows, state_notes = settle_states(rows, rules)
    has_bug_ids = all(contains("".join(it.columns.used.get("id", ())), "types", "bug_word") for it in files)
    with about(" and ".join(names) if len(names) < 3 else f"these {len(names)} files", *tables[0].asides):
        rows, bug_notes = mark_bugs(rows, rules, has_bug_ids=has_bug_ids)
    notes += [*merge_notes, *bug_notes, *state_notes]
    limit = RowLimit.of(list(map(len, parts)), max(table.total or 0 for table in tables), rows["opened_at"])
    notes += [_sign_of_a_part(len(rows), limit.total)] if limit else []
    pa.default_memory_pool().release_unused()  # The working columns took more than the log will.
    log = DefectLog(_defect_table(rows), timezone=timezone, notes=dict.fromkeys(notes))
    headed = [field for field in DECIDING if any(file.columns.candidates(field) for file in files)]
    log.filled = {field: sum(file.columns.count(field) for file in files) for field in headed}
    _refuse_many_bad_rows(log, rows, files)
    log = log.replace(doubt=truncation_sign(log.table, log.as_of, limit)) if limit else log
    log = log if as_of is None else log.until(as_of)
    log.notes = (_headline(log, files), *log.notes)
    return log


def _merged(rows: pd.DataFrame, sheets: list[str]) -> tuple[pd.DataFrame, list[str]]:
    """Of the rows of one defect, the last updated stands, or else the later."""
    count, opened = len(rows), rows["opened_at"]
    # Hand-kept lists reuse numbers, so an id needs the same title or the same time of opening beside it.
    is_exact = (opened.dt.minute + opened.dt.second > 0) | rows["title"].isna()
    same = rows[["id", "inner_id", "title", "file"]].assign(moment=opened.where(is_exact))
    keys = [["id", "moment"], ["id", "title", "file"], ["inner_id", "moment"], ["inner_id", "title"]]
    if sheets[1:]:
        # With a date and nothing else, two rows cannot be told to be one.
        name = rows["id"].fillna(rows["title"])
        same = same.assign(name=name.mask(name.isna() & (opened.dt.second > 0), ""), opened=opened)
        same["repeat"] = same.groupby(["file", "opened", "name"], dropna=False).cumcount()
        keys.append(["opened", "name", "repeat"])
    elif not any(is_repeat(rows[name]).any() for name in ("id", "inner_id")):
        return rows, []
    same = same.loc[rows["updated_at"].sort_values(kind="stable", na_position="first").index]
    for names in keys:
        known = same[names].dropna()
        # In a row for each change, the first has the day when the defect was found.
        firsts = opened[known.index].groupby([known[name] for name in names]).transform("min")
        opened = firsts.combine_first(opened)
        same = same.drop(known.index[known.duplicated(keep="last")])
    rows = rows.assign(opened_at=opened).loc[same.index.sort_values()].reset_index(drop=True)
    # Sheets that each count from 1 hold different defects under one number.
    ids, file = rows["id"], rows["file"]
    places = sheets if len(set(sheets)) == len(sheets) else [f"file {at + 1}" for at in range(len(sheets))]
    marked = ids + " (" + file.map(places.__getitem__).astype("str") + ")"
    rows["id"] = ids.mask(file.groupby(ids).transform("min") < file, marked)
    return rows, [f"Rows that were listed twice count once: {count - len(rows):,}."] * (len(rows) < count)


def _sign_of_a_part(rows: int, total: int | None) -> str:
    """Missing rows look like a quiet spell, so any sign of them is worth a warning."""
    if total:
        return f"The export says it has {total:,} rows, but only {rows:,} are here. Add its other pages."
    return f"It has exactly {rows:,} rows, where some trackers cut an export short. Check for more."


def _defect_table(rows: pd.DataFrame) -> pd.DataFrame:
    extras = {name: name.removeprefix(EXTRA_PREFIX) for name in rows.columns if name.startswith(EXTRA_PREFIX)}
    table = rows[[*SCHEMA.names, *extras]].rename(columns=extras)
    if rows["id"].isna().all():
        return table.drop(columns="id")
    unnamed = {row: f"row {row + 1}" for row in rows.index[rows["id"].isna()]}
    return table.assign(id=rows["id"].fillna(pd.Series(unnamed, dtype="str")))


def _refuse_many_bad_rows(log: DefectLog, rows: pd.DataFrame, files: list[LogFile]) -> None:
    """So many bad rows mean that the file was misread, and setting them aside would hide it."""
    reasons = log.table["quarantine"][is_defect(log.table)]
    bad = reasons[reasons.isin([NO_OPENING_TIME, OPENED_IN_FUTURE, OVERLONG])]
    if bad.empty or (len(bad) <= max(3, len(reasons) / 5) and len(bad) < len(reasons)):
        return
    file, row = files[rows["file"][bad.index[0]]], rows["row"][bad.index[0]]
    with about(file.name):
        if bad.iloc[0] == OVERLONG:
            raise InputError(
                f"Row {row:,} has more cells than the header, as do others. Put quotation marks around any "
                "text that holds the separator."
            )
        found = "nothing" if pd.isna(text := file.opening.texts[row]) else quoted(text)
        raise InputError(
            f"{len(bad):,} of {len(reasons):,} bugs have no usable opening time, or one in the future. "
            f"Row {row:,} has {found} in the column {quoted(file.opening.name)}. "
            f"Correct the dates, or name another column with {column_option('opened_at')}."
        )


def _headline(log: DefectLog, files: list[LogFile]) -> str:
    sheets = list(dict.fromkeys(quoted(file.table.sheet, "'") for file in files if file.table.sheet))
    where = f" on the sheets {words.listing(sheets)}" if 1 < len(sheets) < 5 else ""
    defects = int(is_defect(log.table).sum())
    opening = quoted(files[0].opening.name, "'")
    size = f"{words.plural(defects, 'bug report')} in {words.plural(len(log.table), 'row')}"
    return f"Read as a bug log: {size}{where}, dated by {opening}."
