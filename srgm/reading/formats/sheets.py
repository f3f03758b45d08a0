"""The sheets of a workbook."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from srgm.errors import InputError
from srgm.reading.cells import filled
from srgm.reading.header import HEADER_ROWS
from srgm.reading.options import SHEET, ReadOptions
from srgm.reading.sheet import tables_of_rows
from srgm.reading.table import Row, Table, listed, quoted
from srgm.reading.vocabulary import key


def tables_of_sheets(
    names: list[str],
    rows_of: Callable[[str], Sequence[Row]],
    options: ReadOptions,
    hidden: Sequence[str] = (),
) -> list[Table]:
    """The tables on the sheet that the user named, or else on all that are shown."""
    shown = [name for name in names if name not in hidden]
    tables = []
    for name in shown if options.sheet is None else [_named(names, options.sheet)]:
        rows = rows_of(name)
        for table in tables_of_rows(rows, options.named) if any(map(filled, rows[:HEADER_ROWS])) else ():
            table.sheet = name
            tables.append(table)
    if not tables:
        raise InputError("It is empty.")
    return tables


def _named(names: list[str], sheet: str | int) -> str:
    for same in (str, key):
        if matches := [name for name in names if same(name) == same(str(sheet))]:
            return matches[0]
    if str(sheet) in map(str, range(1, len(names) + 1)):
        return names[int(sheet) - 1]
    raise InputError(f"It has no sheet {quoted(str(sheet))}. Choose from {listed(names, 40)} with {SHEET}.")
