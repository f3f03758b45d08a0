"""Workbooks, Parquet files and DataFrames, whose cells have types."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import pandas as pd

from srgm.errors import InputError
from srgm.reading import limits
from srgm.reading.formats.records import text_of
from srgm.reading.options import SHEET, ReadOptions
from srgm.reading.sheet import tables_of_rows
from srgm.reading.table import Row, Table, listed, quoted
from srgm.reading.vocabulary import key

_FILLED_CELL = re.compile(rb'c r="([A-Z]{1,3})(\d+)"[^>]*(?<!/)>')
_WORKBOOK = "damaged or password-protected workbook"


def read_frame(frame: pd.DataFrame) -> Table:
    if any(frame.index.names) or isinstance(frame.index, pd.DatetimeIndex):
        frame = frame.reset_index(names=[name or "date" for name in frame.index.names], allow_duplicates=True)
    names = [name[-1] if isinstance(name, tuple) else name for name in frame.columns]
    rows = (list(map(text_of, row)) for row in frame.itertuples(index=False, name=None))
    return Table([name.strip() if isinstance(name, str) else "" for name in names], rows)


def read_parquet(content: bytes) -> Table:
    import pyarrow.parquet

    with _damage_reported("damaged Parquet file"):
        file = pyarrow.parquet.ParquetFile(io.BytesIO(content))
        limits.check(file.metadata.num_rows, limits.ROWS, "rows")
        size = sum(file.metadata.row_group(at).total_byte_size for at in range(file.num_row_groups))
        limits.check(size, limits.UNPACKED_BYTES, "bytes when unpacked")
        return read_frame(file.read().to_pandas(integer_object_nulls=True))


def read_workbook(content: bytes, options: ReadOptions) -> list[Table]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with _damage_reported(_WORKBOOK):
        if content.startswith(b"PK"):
            _check_archive(content)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))

    def rows_of(name: str) -> list[Row]:
        with _damage_reported(_WORKBOOK):
            rows = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
        return [list(map(text_of, row)) for row in rows]

    sheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    is_shown = {sheet.name: sheet.visible == SheetVisibleEnum.Visible for sheet in sheets}
    return tables_of_sheets(is_shown, rows_of, options)


def tables_of_sheets(
    is_shown: dict[str, bool], rows_of: Callable[[str], Sequence[Row]], options: ReadOptions
) -> list[Table]:
    """The tables on the sheet that the user named, or else on all that are shown."""
    names = [name for name in is_shown if is_shown[name]]
    if options.sheet is not None:
        wanted = str(options.sheet)
        by_number = {str(number): name for number, name in enumerate(is_shown, 1)}
        by_key = {key(name): name for name in is_shown}
        names = [wanted if wanted in is_shown else by_key.get(key(wanted), by_number.get(wanted, ""))]
        if names[0] not in is_shown:
            raise InputError(
                f"It has no sheet {quoted(wanted)}. Choose from {listed(is_shown, 40)} with {SHEET}."
            )
    tables = []
    for name in names:
        for table in tables_of_rows(rows_of(name), options.named):
            table.sheet = name
            tables.append(table)
    return tables


@contextmanager
def _damage_reported(what: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # Damage comes to light in many ways, and a panic in Rust is no Exception.
        raise InputError(f"It is a {what} ({str(error).rstrip('.')}).") from error


def _check_archive(content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        names = archive.namelist()
        if any(name.startswith("word/") for name in names):
            raise InputError("It is a Word document. Copy its table into a spreadsheet, or export it as CSV.")
        if not any(name.lower().startswith(("xl/", "xl\\", "content.xml")) for name in names):
            raise InputError("It is a zip archive, but no workbook. Unpack it and name the files in it.")
        limits.check_unpacked(sum(member.file_size for member in archive.infolist()), len(content))
        # One stray cell in a far corner would make the reader allot memory for every cell before it.
        for name in filter(re.compile(r"(?i)worksheets/[^/]+\.xml$").search, names):
            rows, letters = 0, set()
            for cell in _FILLED_CELL.finditer(archive.read(name)):
                rows = max(rows, int(cell[2]))
                letters.add(cell[1][::-1])
            columns = (sum((code - 64) * 26**place for place, code in enumerate(it)) for it in letters)
            cells = rows * max(columns, default=0)
            limits.check(cells, limits.SHEET_CELLS, "cells in a sheet, counted from A1")
