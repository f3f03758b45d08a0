"""A list of releases: from a table, or from a git repository's tags."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping

import pandas as pd

from srgm import words
from srgm.data.releases import Releases
from srgm.data.times import zone
from srgm.errors import InputError
from srgm.reading.dates import DateColumn, possible_orders, require_one
from srgm.reading.files import about, find_files, load
from srgm.reading.formats import read_frame, read_tables
from srgm.reading.names import is_named, split_brackets
from srgm.reading.options import DATE_ORDER, SHEET, DateOrder, ReadOptions
from srgm.reading.table import Table, listed, quoted
from srgm.reading.tags import read_tags
from srgm.reading.vocabulary import contains, key, meanings, terms

# The options of a command name the defect log's sheet and columns, and not these.
_SETTINGS = {
    DATE_ORDER: "releases.date_order in srgm.toml, or write them as 2026-03-31",
    SHEET: "releases.sheet in srgm.toml",
}


def read_releases(
    source: str | os.PathLike[str] | pd.DataFrame,
    *,
    timezone: str = "UTC",
    sheet: str | int | None = None,
    columns: Mapping[str, str] | None = None,
    date_order: DateOrder | None = None,
) -> Releases:
    """Read each version with the day when it shipped, or is planned to.

    Args:
        source: A table in any format that `read` takes, a DataFrame, or the folder of a git repository.
        timezone: The zone in which a time falls on a day.
        sheet: The sheet of a workbook, by name or by number from 1.
        columns: The table's names for `version` and `shipped_at`, where they are unusual.
        date_order: "dmy", "mdy" or "ymd", for dates that could be read in two ways.

    Raises:
        InputError: The list cannot be read, is empty, or gives a version two days.
    """
    options = ReadOptions.checked({"sheet": sheet, "columns": columns or {}, "date_order": date_order})
    if unknown := options.columns.keys() - {"version", "shipped_at"}:
        raise InputError(
            f"A list of releases has the columns version and shipped_at, and no {listed(unknown)}."
        )
    if isinstance(source, pd.DataFrame):
        with about("the DataFrame of releases"):
            return _of_table(read_frame(source), options, timezone)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"The releases must be a path or a DataFrame, not {type(source).__name__}.")
    path, *others = find_files([source])
    if others:
        raise InputError(f"{source} matches {len(others) + 1} files, but the releases must be in one.")
    if path.is_dir():
        return read_tags(path, timezone)
    with about(f"the releases in {path}"):
        try:
            return _of_table(
                max(read_tables(load(path), options), key=lambda table: _promise(table, options)),
                options,
                timezone,
            )
        except InputError as error:
            message = str(error)
            for of_log, ours in _SETTINGS.items():
                message = message.replace(of_log, ours)
            raise InputError(message) from error.__cause__


def _of_table(table: Table, options: ReadOptions, timezone: str) -> Releases:
    if not table.height():
        return Releases([])
    columns = {index: DateColumn(name, table.column(index)) for index, name in enumerate(table.header)}
    dated = [index for index, column in columns.items() if column.readable >= 0.5]
    headed = [index for index in _named(table, options, "shipped_at") if not _is_flag(columns[index])]
    at = headed or dated
    undated = [index for index in columns if index not in at and table.column(index).notna().any()]
    names = [index for index in _named(table, options, "version") if index in undated] or undated[
        : len(undated) == 1
    ]
    if not names or not at or (len(at) > 1 and not headed):
        lacking = "shipped_at" if names else "version"
        raise InputError(
            f"It is not clear which column is {lacking}: they are "
            f"{listed(filter(None, table.header)) or 'unnamed'}. "
            'Head them "version" and "shipped_at", or name them with releases.columns in srgm.toml.'
        )
    dates = [columns[index] for index in at]
    orders = possible_orders(dates, options.date_order, table.first_row)
    require_one(dates, orders, table.first_row)
    days = pd.Series(None, index=range(table.height()), dtype=object)
    is_out = _marked_as_out(table, columns)
    for column in dates:
        times = column.times(orders[0], zone(timezone)).dt.tz_convert(zone(timezone))
        unread = column.texts[times.isna() & days.isna() & column.texts.str.contains(r"\d")]
        if len(unread):
            raise InputError(
                f"{quoted(unread.iloc[0])} in row {table.first_row + unread.index[0]:,} is no date. "
                "Write a day, or leave the cell empty if none is set."
            )
        if contains(column.name, "values", "actual"):
            is_out |= times.notna()
        days = days.fillna(times.dt.date.where(times.notna()))
    rows = pd.DataFrame({"version": table.column(names[0]), "day": days}).dropna(how="all")
    rows = rows[rows["version"] != table.header[names[0]]]
    if len(rows) > 1 and rows["day"].isna().all():
        raise InputError(f"No release has a day in the column {table.label(at[0])}.")
    used = words.listing([table.label(index) for index in (names[0], *at)])
    note = f"Releases: {rows['version'].nunique():,}, from the columns {used}."
    listing = zip(rows["version"].fillna(""), rows["day"], strict=True)
    releases = ((version, None if pd.isna(day) else day) for version, day in listing)
    return Releases(releases, [note], rows["version"][is_out].dropna())


def _marked_as_out(table: Table, columns: dict[int, DateColumn]) -> pd.Series:
    """The rows with a yes under "Released", or a status that says so."""
    is_out = pd.Series(False, index=range(table.height()))
    for index, column in columns.items():
        is_flag = key(column.name) in terms("values", "released")
        if is_flag or is_named(column.name, "state"):
            yes = terms("values", "yes" if is_flag else "released")
            is_out |= table.column(index).map(key, na_action="ignore").isin(yes)
    return is_out


def _promise(table: Table, options: ReadOptions) -> tuple[int, int]:
    """Of several tables, the list is the one with the most of its headings, and then the longest."""
    given = sum(key(name) in options.named for name in table.header)
    known = sum(bool(_named(table, ReadOptions(), field)) for field in ("version", "shipped_at"))
    return given + known, len(table.sample)


def _named(table: Table, options: ReadOptions, field: str) -> list[int]:
    """The columns with a name for the field, the surest first."""
    if field in options.columns:
        return table.find(options.columns[field], field)

    def ranks() -> Iterator[tuple[int, int]]:
        for index, name in enumerate(table.header):
            rank = meanings("release_columns", split_brackets(name)[0]).get(field)
            if rank is not None or (field == "version" and is_named(name, "versions")):
                yield rank or 0, index

    return [index for _, index in sorted(ranks())]


def _is_flag(column: DateColumn) -> bool:
    """A column "Released" may say yes or no."""
    return not column.blank.all() and not column.texts.str.contains(r"\d\d").any()
