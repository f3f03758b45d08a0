"""From files to data."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from srgm.data import AnyData
from srgm.data.times import When, zone
from srgm.errors import InputError
from srgm.reading.formats import find_files, read_tables
from srgm.reading.logs.assemble import read_log
from srgm.reading.options import DateOrder, Layout, ReadOptions, Result, Rules
from srgm.reading.outages.assemble import read_outages
from srgm.reading.series.assemble import read_series
from srgm.reading.table import about
from srgm.reading.weighing.choice import choose
from srgm.reading.weighing.readings import Reading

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
    result_map: Mapping[str, Result] | None = None,
    rules: Rules | Mapping[str, Any] | None = None,
) -> AnyData:
    """Read a defect log, a failure series or an outage log.

    Args:
        source: A path, a glob, several of them that make one log, or a DataFrame.
        as_of: Leave out all that came later: a date or time, or a number for a series.
        timezone: The zone of times that are written without one.
        sheet: The sheet of a workbook, by name or by number from 1.
        columns: The file's name for any of our columns, as in `{"opened_at": "Found on"}`.
            Other keys become extra text columns.
        date_order: "dmy", "mdy" or "ymd", for dates that could be read in two ways.
        layout: "log", "gaps", "times", "counts", "cumulative" or "outages", where the table does not tell.
        encoding: The encoding of a text file, if the guess is wrong.
        result_map: What a monitor's own results mean: "up", "down", "paused" or "maintenance".
        rules: Which rows are faults and how severe, with the keys of `rules` in srgm.toml.

    Returns:
        A `DefectLog`, `FailureTimes`, `FailureCounts` or `OutageLog`. Its `notes` say how it was understood.

    Raises:
        InputError: The source cannot be read, or could be read in two ways. The message names the cause.

    Example:
        >>> import pandas as pd
        >>> import srgm
        >>> counts = srgm.read(pd.DataFrame({"Week": [1, 2, 3, 4], "Bugs found": [9, 5, 2, 1]}))
        >>> print(counts.notes[0])
        Read as weekly counts: 17 bugs in 4 weeks, from 'Bugs found'.
    """
    zone(timezone)
    given = {"sheet": sheet, "date_order": date_order, "layout": layout, "encoding": encoding}
    options = ReadOptions.checked(given | {"columns": columns or {}, "result_map": result_map or {}})
    readings = _readings(source, options)
    tables = [reading.profile.table for reading in readings]
    if outages := [reading.profile.table for reading in readings if reading.layout == "outages"]:
        if outages != tables:
            raise InputError(
                f"{outages[0].source} is an outage log, and not all of the others are. To assess it beside "
                "bugs, give it with --outages (`outages` in srgm.toml)."
            )
        return read_outages(tables, options, timezone, as_of)
    if series := next((reading for reading in readings if reading.layout != "log"), None):
        with about(series.profile.table.source, *series.profile.table.asides):
            if len(readings) > 1:
                raise InputError("It is a failure series, and only logs can be read from several files.")
            return read_series(series, timezone, as_of)
    return read_log(tables, options, Rules.checked(rules or {}, "rules"), timezone, as_of)


def _readings(source: PathLike | Iterable[PathLike] | pd.DataFrame, options: ReadOptions) -> list[Reading]:
    """How to read each of the tables that make the data."""
    if isinstance(source, pd.DataFrame):
        sources: dict[str, Any] = {"the DataFrame": source}
    else:
        patterns = list(source) if isinstance(source, Iterable) and not isinstance(source, str) else [source]
        if hasattr(source, "read") or not all(isinstance(pattern, str | os.PathLike) for pattern in patterns):
            raise InputError(
                f"The source must be a path, a list of paths or a DataFrame, not {type(source).__name__}."
            )
        sources = {str(path): path for path in find_files(patterns)}
    readings = []
    for name, each in sources.items():
        with about(name):
            for reading in choose(read_tables(each, options), options):
                reading.profile.table.source = name
                readings.append(reading)
    return readings
