"""A list of releases: from a table, or from a git repository's tags."""

import os
import re
import subprocess
from collections.abc import Mapping
from datetime import UTC, date, datetime
from pathlib import Path

import pandas as pd

from srgm.data.releases import Releases
from srgm.data.times import zone
from srgm.errors import InputError
from srgm.reading.candidates import Candidate, among_tags, choose_releases, named_as_releases
from srgm.reading.date_order import one_order, possible_orders
from srgm.reading.dates import DateColumn
from srgm.reading.formats import find_files, read_tables
from srgm.reading.names import is_named, split_brackets
from srgm.reading.options import DATE_ORDER, SHEET, DateOrder, ReadOptions
from srgm.reading.table import Table, about, aside, each, listed, quoted
from srgm.reading.vocabulary import contains, key, meanings, terms
from srgm.words import listing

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
        source: A table in any format that `read` takes, a changelog, a DataFrame, or a git folder.
        timezone: The zone in which a time falls on a day.
        sheet: The sheet of a workbook, by name or by number from 1.
        columns: The table's names for `version` and `shipped_at`, where they are unusual.
        date_order: "dmy", "mdy" or "ymd", for dates that could be read in two ways.

    Returns:
        The `Releases`, whose `table` has `version` and `shipped_at`.

    Raises:
        InputError: The list cannot be read, is empty, or gives a version two days.

    Example:
        >>> import pandas as pd
        >>> import srgm
        >>> listed = pd.DataFrame({"Version": ["1.0", "1.1"], "Released": ["15 Jan 2026", "31 Mar 2026"]})
        >>> srgm.read_releases(listed).table["version"].tolist()
        ['1.0', '1.1']
    """
    options = ReadOptions.checked({"sheet": sheet, "columns": columns or {}, "date_order": date_order})
    if unknown := options.columns.keys() - {"version", "shipped_at"}:
        raise InputError(
            f"A list of releases has the columns version and shipped_at, and no {listed(unknown)}."
        )
    if isinstance(source, pd.DataFrame):
        with about("the DataFrame of releases"):
            return _of_tables(read_tables(source, options), options, timezone)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"The releases must be a path or a DataFrame, not {type(source).__name__}.")
    path, *others = find_files([source])
    if others:
        raise InputError(f"{source} matches {len(others) + 1} files, but the releases must be in one.")
    if path.is_dir():
        return read_tags(path, timezone)
    with about(f"the releases in {path}"):
        try:
            return _of_tables(read_tables(path, options, or_changelog=True), options, timezone)
        except InputError as error:
            message = str(error)
            for of_log, ours in _SETTINGS.items():
                message = message.replace(of_log, ours)
            raise InputError(message) from error.__cause__


def _of_tables(tables: list[Table], options: ReadOptions, timezone: str) -> Releases:
    table = max(tables, key=lambda table: _fitness(table, options))
    if table.cells.empty:
        return Releases([])
    with aside(*table.asides):
        named, dated = _columns(table, options)
    dates = [DateColumn(table.header[at], table[at]) for at in dated]
    order = one_order(dates, possible_orders(dates, options.date_order))
    days, is_out = table.nothing.astype(object), table.nothing.notna()
    for at, name in enumerate(table.header):
        # A release is out by a yes under "Released", or by a status that says so.
        if (is_flag := key(name) in terms("values", "released")) or is_named(name, "state"):
            is_out |= each(table[at], key).isin(terms("values", "yes" if is_flag else "released"))
    for column in dates:
        times = column.times(order, zone(timezone)).dt.tz_convert(zone(timezone))
        if len(unread := column.texts[times.isna() & days.isna() & column.texts.str.contains(r"\d")]):
            raise InputError(
                f"{quoted(unread.iloc[0])} in row {unread.index[0]:,} is no date. "
                "Write a day, or leave the cell empty if none is set."
            )
        is_out |= times.notna() & contains(column.name, "values", "actual")
        days = days.fillna(times.dt.date.where(times.notna()))
    is_draft, is_early = (_flag(table, name) for name in ("draft", "prerelease"))
    rows = pd.DataFrame({"version": table[named], "day": days, "is_out": is_out})
    rows = rows[rows["version"] != table.header[named]].dropna(how="all", subset=["version", "day"])
    if len(rows) > 1 and rows["day"].isna().all():
        raise InputError(f"No release has a day in the column {table.label(dated[0])}.")
    rows = rows[~is_draft[rows.index] & (rows["version"].notna() | ~is_early[rows.index])]
    tags = {
        row: Candidate("prerelease" if is_early[row] else "release", name, str(day), True)
        for row, name, day in rows[["version", "day"]].dropna(subset="version").itertuples()
    }
    ours, is_kept = dict.fromkeys(named_as_releases(list(tags.values())), date.min), ~is_early[rows.index]
    # A forge's export holds whatever was tagged, while a list that people keep holds releases.
    if key(table.header[named]) == "tagname":
        is_kept &= rows.index.isin([row for row, tag in tags.items() if tag in ours])
    rows = rows[is_kept]
    days = rows["day"].where(rows["day"].notna(), None)
    releases = list(zip(rows["version"].fillna(""), days, strict=True))
    if is_early.any():
        releases += [it for it in among_tags(ours) if it.shipped_at is None]
    used = listing([table.label(at) for at in (named, *dated)])
    notes = [f"Releases: {len(dict(releases)):,}, from the columns {used}."]
    if left_out := [name for name in table[named].drop(rows.index).dropna() if name != table.header[named]]:
        notes += [f"Left out, as drafts, prereleases or no versions of the product: {listed(left_out, 5)}."]
    return Releases(releases, notes, rows["version"][rows["is_out"]].dropna())


def _flag(table: Table, name: str) -> pd.Series:
    """Which rows say so: by a yes under that heading, or by that word as their type or status."""
    found, said = table.nothing.notna(), terms("release_columns", name)
    for at, heading in enumerate(table.header):
        found |= each(table[at], key).isin(terms("values", "yes") if key(heading) in said else said)
    return found


def _columns(table: Table, options: ReadOptions) -> tuple[int, list[int]]:
    """The column of versions, and those of days."""
    filled = [at for at in range(len(table.header)) if table[at].count()]
    dates = {at: DateColumn("", table[at]) for at in filled}
    # A column "Released" may say yes or no.
    flags = [at for at in filled if not (table[at].str.contains(r"\d\d").any() or dates[at].blank.all())]
    headed = [at for at in _named(table, options, "shipped_at") if at not in flags]
    dated = headed or [at for at in filled if dates[at].readable >= 0.5]
    undated = [at for at in filled if at not in dated]
    names = [at for at in _named(table, options, "version") if at in undated]
    if "version" not in options.columns:
        # Beside 2.5.0, 881 is the number of a build and "Alder" a code name, whatever their headings.
        is_headed = any(key(table.header[at]) != "build" for at in names)
        plain = r"\d\.\d+\.\d|^v\d+\.\d" if is_headed else r"\d\.\d"
        headed_so = [at for at in names if table[at].str.contains(r"\d\.\d").mean() > 0.5]
        others = [at for at in undated if table[at].str.contains(plain).mean() > 0.5]
        names = headed_so or others * (len(others) == 1) or names or undated * (len(undated) == 1)
    if not names or not (headed or len(dated) == 1):
        lacking = "shipped_at" if names else "version"
        raise InputError(
            f"It is not clear which column is {lacking}: they are {table.headings(8)}. "
            'Head them "version" and "shipped_at", or name them with releases.columns in srgm.toml.'
        )
    return names[0], dated


def _fitness(table: Table, options: ReadOptions) -> tuple[int, int]:
    """Of several tables, the list is the one with the most of its headings, and then the longest."""
    given = sum(key(name) in options.named for name in table.header)
    known = sum(bool(_named(table, ReadOptions(), field)) for field in ("version", "shipped_at"))
    return given + known, len(table.cells)


def _named(table: Table, options: ReadOptions, field: str) -> list[int]:
    """The columns with a name for the field, the surest first."""
    if field in options.columns:
        return table.find(options.columns[field], field)
    ranks = {}
    for at, name in enumerate(table.header):
        rank = meanings("release_columns", split_brackets(name)[0]).get(field)
        if rank is not None or (field == "version" and is_named(name, "versions")):
            ranks[at] = rank or 0
    return sorted(ranks, key=ranks.__getitem__)


def read_tags(folder: Path, timezone: str, pattern: str = "*") -> Releases:
    """A tag's day is its own if it is annotated, and else its commit's.

    A prerelease's bugs count toward its release, which is taken as planned if it has no tag yet.
    """
    if _git(folder, "rev-parse", "--is-shallow-repository").strip() == "true":
        raise InputError(
            f"{folder} is a shallow clone, which lacks the older tags. Run `git fetch --unshallow --tags`, "
            "or in GitHub Actions check out with fetch-depth: 0."
        )
    lines = _git(folder, "tag", "--list", "--format=%(creatordate:unix) %(refname:strip=2)", "--", pattern)
    stamped = sorted((int(at), name) for at, name in re.findall(r"(?m)^(\d+) (.*)", lines))
    tags = [Candidate("release", name, str(datetime.fromtimestamp(at, UTC)), True) for at, name in stamped]
    releases, left_out = choose_releases(tags, "", pattern, datetime.now(UTC), timezone)
    if releases is None:
        matching = "" if pattern == "*" else f" that matches {pattern}"
        raise InputError(" ".join([f"No tag in {folder}{matching} is a version.", *left_out]))
    return releases


def _git(folder: Path, *arguments: str) -> str:
    # In a git hook these name the hook's repository, whatever the folder.
    environment = {key: value for key, value in os.environ.items() if key not in ("GIT_DIR", "GIT_WORK_TREE")}
    command = ["git", "-C", str(folder), *arguments]
    try:
        done = subprocess.run(
            command, capture_output=True, encoding="utf-8", errors="replace", env=environment, timeout=120
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise InputError(f"Releases from tags need git, which could not be run: {error}") from error
    if done.returncode:
        raise InputError(f"Cannot read the tags in {folder}: {done.stderr.strip().removeprefix('fatal: ')}")
    return done.stdout
