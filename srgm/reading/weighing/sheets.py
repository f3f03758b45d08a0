"""Which of a file's tables to read: the best log and all that are like it, or else the first series."""

from __future__ import annotations

from srgm import words
from srgm.errors import InputError
from srgm.reading.classify import type_of
from srgm.reading.options import SHEET, ReadOptions
from srgm.reading.table import Table, listed, quoted
from srgm.reading.vocabulary import contains, key
from srgm.reading.weighing.choice import settle, weigh
from srgm.reading.weighing.readings import Reading

# Below this, a table has little more than a date or some numbers, as the revisions on a cover sheet have.
_SURE = 4


def choose(tables: list[Table], options: ReadOptions) -> list[Reading]:
    """The readings of the tables that make the data. The first has notes on the choice."""
    weighed, errors = [], []
    for table in tables:
        try:
            weighed.append(weigh(table, options))
        except InputError as error:  # It lacks a column that the user named.
            errors.append(error)
    if not weighed:
        raise errors[0]
    best = max(weighed, key=_promise)
    try:
        first = settle(best)
    except InputError as error:
        table = best[0].survey.table if best else tables[0]
        sheet = f" That is on the sheet {quoted(table.sheet)}. Choose another with {SHEET}."
        raise InputError(
            f"{error}{sheet if len({it.sheet for it in tables}) > 1 else ''} {table.aside}".strip()
        ) from None
    rivals = [each[0] for each in weighed if each and _promise(each)[0] == _promise(best)[0]]
    chosen = (
        [it for it in rivals if it.survey is first.survey or _is_alike(it, first)]
        if first.layout in ("log", "outages")
        else []
    )
    chosen = chosen if len(chosen) > 1 else [first]
    chosen[0].survey.table.notes += _notes([it.survey.table for it in chosen], rivals, tables)
    return chosen


def _promise(readings: list[Reading]) -> tuple[int, bool, int]:
    """A dated log comes before a series, which is often its summary. Of two logs, the fuller does."""
    if not readings:
        return -1, False, 0
    best = readings[0]
    survey, is_sure = best.survey, best.weight >= _SURE
    is_wanted = not _is_set_apart(survey.table.sheet)
    if best.layout == "outages":
        return (3 if any(column.is_dated for column in survey.columns) else 1), is_wanted, 0
    if best.layout != "log":
        return (3 if is_sure else 2 if best.weight > 0 else 0), is_wanted, 0
    fields = {field for column in survey.columns for field in column.fields}
    is_dated = any(column.is_dated for column in survey.columns) and (
        "opened_at" in {*fields, *survey.options.columns}
    )
    return (4 if is_sure and is_dated else 1 if survey.rows else 0), is_wanted, len(fields)


def _is_set_apart(sheet: str) -> bool:
    """Whether a sheet's name says that it has an example, or wishes and tasks."""
    is_example = any(contains(sheet, "values", entry) for entry in ("example", "template"))
    return is_example or "other" in map(type_of, (sheet, sheet.removesuffix("s")))


def _is_alike(other: Reading, log: Reading) -> bool:
    theirs, ours = ({key(name) for name in it.survey.table.header if name} for it in (other, log))
    is_wanted = other.layout == log.layout and not _is_set_apart(other.survey.table.sheet)
    return is_wanted and len(theirs & ours) >= 0.7 * len(theirs | ours)


def _notes(chosen: list[Table], rivals: list[Reading], tables: list[Table]) -> list[str]:
    sheets = list(dict.fromkeys(table.sheet for table in chosen))
    notes = []
    if len({table.sheet for table in tables}) > 1 or (
        sheets[0] and rivals and rivals[0].survey.options.sheet
    ):
        others = dict.fromkeys(name for it in rivals if (name := it.survey.table.sheet) not in sheets)
        hint = f", not {listed(others)}. Choose another with {SHEET}" if others else ""
        names = words.listing([quoted(sheet) for sheet in sheets])
        notes.append(f"Read the sheet{'s' * (len(sheets) > 1)} {names}{hint}.")
    for table in chosen:
        below = [it for it in chosen if it.sheet == table.sheet and it.first_row > table.first_row]
        if table.ends_before and not below:
            notes.append(f"What follows from row {table.ends_before:,} is another table, and is left out.")
    return notes
