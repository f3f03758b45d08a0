"""From files to data."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from srgm.data import Data
from srgm.data.times import When, zone
from srgm.errors import InputError
from srgm.reading.files import about, find_files, load
from srgm.reading.formats import read_frame, read_table
from srgm.reading.logs import read_log
from srgm.reading.options import DateOrder, Layout, ReadOptions
from srgm.reading.rules import Rules
from srgm.reading.series import is_series, read_series
from srgm.reading.table import Table

PathLike = str | os.PathLike[str]


def read(
    source: PathLike | Iterable[PathLike] | pd.DataFrame,
    as_of: When | float | None = None,
    *,
    timezone: str = "UTC",
    sheet: str | int | None = None,
    columns: Mapping[str, str] | None = None,
    date_order: DateOrder | None = None,
    layout: Layout | None = None,
    encoding: str | None = None,
    rules: Rules | Mapping[str, Any] | None = None,
) -> Data:
    """Read a defect log or a failure series. The result's `notes` say how it was understood.

    Args:
        source: A path, a glob, several of them that make one log, or a DataFrame.
        as_of: Leave out all that came later: a date or time, or a number for a series.
        timezone: The zone of times that are written without one.
        sheet: The sheet of a workbook, by name or by number from 1.
        columns: The file's name for any of our columns, as in `{"opened_at": "Found on"}`.
            Other keys become extra text columns.
        date_order: "dmy", "mdy" or "ymd", for dates that could be read in two ways.
        layout: "gaps", "times", "counts" or "cumulative", for a series whose headings do not tell.
        encoding: The encoding of a text file, if the guess is wrong.
        rules: Which rows are faults and how severe, with the keys of `rules` in srgm.toml.

    Raises:
        InputError: The source cannot be read, or could be read in two ways. The message names the cause.
    """
    zone(timezone)
    given = {
        "sheet": sheet,
        "columns": columns or {},
        "date_order": date_order,
        "layout": layout,
        "encoding": encoding,
    }
    options = ReadOptions.checked(given)
    tables = _tables(source, options)
    for name, table in tables.items():
        with about(name):
            if is_series(table, options):
                if len(tables) > 1:
                    raise InputError(
                        "It is a failure series, and only defect logs can be read from several files."
                    )
                return _until(read_series(table, options, timezone), as_of)
    return _until(read_log(tables, options, Rules.checked(rules or {}, "rules"), timezone), as_of)


def _tables(source: PathLike | Iterable[PathLike] | pd.DataFrame, options: ReadOptions) -> dict[str, Table]:
    if isinstance(source, pd.DataFrame):
        return {"the DataFrame": read_frame(source)}
    patterns = list(source) if isinstance(source, Iterable) and not isinstance(source, str) else [source]
    if hasattr(source, "read") or not all(isinstance(pattern, str | os.PathLike) for pattern in patterns):
        raise InputError(
            f"The source must be a path, a list of paths or a DataFrame, not {type(source).__name__}."
        )
    tables = {}
    for path in find_files(patterns):
        with about(str(path)):
            tables[str(path)] = read_table(load(path), options)
    return tables


def _until(data: Data, as_of: Any) -> Data:
    return data if as_of is None else data.until(as_of)
