"""Excel and OpenDocument workbooks."""

from __future__ import annotations

import io
import math
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from srgm.errors import InputError
from srgm.reading import limits
from srgm.reading.formats.sheets import tables_of_sheets
from srgm.reading.options import ReadOptions
from srgm.reading.table import Table

_FILLED_CELL = re.compile(rb'c r="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>')
_CHUNK_BYTES = 4 * 2**20


def read_workbook(content: bytes, options: ReadOptions) -> list[Table]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with _damage_reported():
        if content.startswith(b"PK"):
            _check_archive(content)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    hidden = [sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible]

    def rows_of(name: str) -> list[list[str]]:
        with _damage_reported():
            rows = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
        return [[cell_text(cell) for cell in row] for row in rows]

    return tables_of_sheets([sheet.name for sheet in sheets], rows_of, options, hidden)


def cell_text(cell: object) -> str:
    """A typed value as a text file would have it."""
    if isinstance(cell, float):
        if math.isnan(cell):
            return ""
        return f"{cell:.0f}" if cell.is_integer() else repr(cell)
    if isinstance(cell, timedelta):
        return f"{cell.total_seconds():f} s"
    return str(cell)


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in the Rust reader is no Exception.
        raise InputError(f"It is a damaged or password-protected workbook ({error}).") from error


def _check_archive(content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = archive.infolist()
        if any(member.filename.startswith("word/") for member in members):
            raise InputError("It is a Word document. Copy its table into a spreadsheet, or export it as CSV.")
        if not any(member.filename.lower().startswith(("xl/", "xl\\", "content.xml")) for member in members):
            raise InputError("It is a zip archive, but no workbook. Unpack it and name the files in it.")
        limits.check_unpacked(sum(member.file_size for member in members), len(content))
        for member in members:
            if re.search(r"(?i)worksheets/[^/]+\.xml$", member.filename):
                limits.check(
                    _cells_spanned(archive, member), limits.SHEET_CELLS, "cells in a sheet, counted from A1"
                )


def _cells_spanned(archive: zipfile.ZipFile, sheet: zipfile.ZipInfo) -> int:
    """One stray cell in a far corner would make the reader allot memory for every cell before it."""
    rows = columns = 0
    with archive.open(sheet) as stream:
        while chunk := stream.read(_CHUNK_BYTES):
            if cells := _FILLED_CELL.findall(chunk):
                letters, numbers = zip(*cells, strict=True)
                rows = max(rows, *map(int, set(numbers)))
                columns = max(columns, *map(_column_number, set(letters)))
    return rows * columns


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))
