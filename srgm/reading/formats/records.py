"""Nested records, as the trackers' APIs give them, flattened into a table."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import pyarrow as pa

from srgm.data.table import LIST_SEPARATOR
from srgm.reading import limits
from srgm.reading.formats.workbook import cell_text
from srgm.reading.names import Match, is_named, log_fields, outage_fields, series_role
from srgm.reading.table import Table, quoted
from srgm.reading.vocabulary import contains, key

Record = dict[str, Any]

# Keys that only wrap a record's own fields, or a list.
_WRAPPERS = ("fields", "node", "content", "attributes")
_LISTS = ("nodes", "edges")
_NAMES = ("name", "title", "value", "displayName", "key")
_PERSON = frozenset(["login", "username", "accountId", "emailAddress", "email", "uniqueName", "avatarUrls"])
_DEPTH = 3


def table_of_document(document: Any, named: frozenset[str], titles: dict[str, str]) -> Table:
    """The outermost records with an opening date; else those with the most known fields."""
    level: dict[tuple[str, ...], list[Record]] = {(): list(_objects(document))}
    best: tuple[int, list[Record]] = (0, level[()])
    aside = ""
    for _ in range(8):
        # A page that carries its own date is still not the record, if it holds a list of issues.
        paged = any(_holds_issues(record) for records in level.values() for record in records[:1])
        ranked = [(_promise(records, named), len(records), path) for path, records in level.items()]
        (is_dated, known), _, path = max(ranked, key=lambda entry: entry[:2], default=((False, 0), 0, ()))
        if is_dated and not paged:
            if not _are_details(path, best[1]):
                return table_of_records(level[path], titles)
            aside = f"Only the {quoted(path[-1])} within its records have dates, and those are no defects."
            break
        if known > best[0] and not paged:
            best = known, level[path]
        level = _next_level(level)
    table = table_of_records(best[1], titles)
    table.aside = aside
    return table


def _are_details(path: tuple[str, ...], outer: list[Record]) -> bool:
    """Whether nested records tell of an issue, as its comments do: by their name, or by the issues above."""
    has_titles = len(outer) > 1 and any(is_named(name, "title") for name, _ in _cells(outer[0]))
    is_said = any(contains(step, "other_tables", "details") for step in path)
    return is_said or (has_titles and bool(path) and not _holds_issues(outer[0]))


def table_of_records(records: list[Record], titles: dict[str, str]) -> Table:
    """`titles` give the names of fields that the records know by a number, as Jira's custom fields."""
    limits.check(len(records), limits.ROWS, "rows")
    columns: dict[str, dict[int, str]] = {}
    for row, record in enumerate(records):
        for name, text in _cells(record):
            columns.setdefault(name, {})[row] = text
        limits.check(len(columns), limits.COLUMNS, "columns")
    cells = list(columns.values())
    header = [
        valid_text(titles.get(name, name) if name.startswith("customfield_") else name) for name in columns
    ]
    return Table.of_columns(
        header, lambda index: text_array([cells[index].get(row) for row in range(len(records))])
    )


def text_of(value: Any) -> str:
    """A value as one cell: an object by its name, and a list joined."""
    if isinstance(value, str):
        return value
    if isinstance(value, dict):
        inner = next(
            (value[name] for name in (*_LISTS, "node", *_NAMES) if name in value), bool(value) or None
        )
        return text_of(inner)
    if isinstance(value, list | tuple):
        return LIST_SEPARATOR.join(filter(None, map(text_of, value)))
    return "" if value is None else cell_text(value)


def text_array(texts: list[str | None]) -> pa.Array:
    try:
        return pa.array(texts, pa.large_string())
    except UnicodeEncodeError:
        return pa.array([text and valid_text(text) for text in texts], pa.large_string())


def valid_text(text: str) -> str:
    """JSON can hold half of an emoji, which UTF-8 cannot."""
    return text.encode(errors="replace").decode()


def _cells(record: Record, prefix: str = "", depth: int = 1) -> Iterator[tuple[str, str]]:
    for name, value in record.items():
        if isinstance(value, dict) and name in _WRAPPERS and not prefix:
            yield from _cells(value)
        elif isinstance(value, list) and name.lower() in ("custom_fields", "customfields", "fields"):
            for field in _objects(value):
                yield text_of(field.get("field") or field.get("name")), text_of(field.get("value"))
        else:
            yield prefix + name, text_of(value)
            if isinstance(value, dict) and depth < _DEPTH and _PERSON.isdisjoint(value):
                details = {inner: detail for inner, detail in value.items() if inner != "name"}
                yield from _cells(details, f"{prefix}{name}.", depth + 1)


def _objects(value: Any) -> Iterator[Record]:
    if isinstance(value, dict):
        yield value
    elif isinstance(value, list):
        for item in value:
            yield from _objects(item)


def _next_level(level: dict[tuple[str, ...], list[Record]]) -> dict[tuple[str, ...], list[Record]]:
    below: dict[tuple[str, ...], list[Record]] = {}
    for path, records in level.items():
        for record in records:
            # Records kept under their ids, such as "17", "PAY-17" or "-Nx4Ab", belong together.
            is_index = _are_alike(list(record.values()))
            for name, value in record.items():
                step = "*" if is_index or name[-1:].isdigit() else name
                if isinstance(value, dict | list):
                    below.setdefault((*path, step), []).extend(_objects(value))
    return below


def _are_alike(values: list[Any]) -> bool:
    are_records = len(values) > 1 and all(isinstance(value, dict) for value in values)
    return are_records and all(len(values[0].keys() & value.keys()) > 1 for value in values)


def _promise(records: list[Record], named: frozenset[str]) -> tuple[bool, int]:
    names = {
        name
        for record in records[:20]
        for name, _ in _cells(record)
        if name.count(".") != 1 or name[0].isupper()
    }
    fields = {field for name in names for field, rank in log_fields(name).items() if rank[0] < Match.FALLBACK}
    own = sum(key(name) in named for name in names)
    # GraphQL's wrapper "data" is also the word for a date.
    known = sum(
        bool(log_fields(name) or series_role(name) or outage_fields(name)) for name in names - {"data"}
    )
    return "opened_at" in fields or bool(own), known + own


def _holds_issues(record: Record) -> bool:
    lists = (
        record.get(name) for name in ("issues", "bugs", "defects", "tickets", "items", "item", "workItems")
    )
    return any(isinstance(found, list | dict) and bool(found) for found in lists)
