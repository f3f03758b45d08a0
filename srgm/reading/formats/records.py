"""JSON, and the nested records of the trackers' APIs flattened into a table."""

import json
import re
from collections.abc import Iterator
from datetime import timedelta
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from srgm.data.table import LIST_SEPARATOR
from srgm.errors import InputError
from srgm.reading.dates import are_stamps
from srgm.reading.names import Match, is_named, log_fields, outage_fields, series_role
from srgm.reading.options import ReadOptions
from srgm.reading.outages.results import find_results
from srgm.reading.sheet import tables_of_rows
from srgm.reading.table import Table, quoted
from srgm.reading.vocabulary import contains, key

Record = dict[str, Any]


class Found(NamedTuple):
    record: Record
    above: tuple[str, ...]
    """The keys and the names of what it is nested in."""


# The records at one depth, by the keys that lead to them.
Level = dict[tuple[str, ...], list[Found]]

_ISSUES = ("issues", "bugs", "defects", "tickets", "items", "item", "workItems")
_OUTAGES = frozenset(["incidents", "outages", "downtimes"])
_STAMPS = ("timestamp", "time", "ts", "date", "checked_at", "checkedAt")
_OWNERS = ("name", "friendly_name", "monitor", "service", "site", "url", "host")
# Keys that only wrap a record's own fields, or a list.
_WRAPPERS = ("fields", "node", "content", "attributes")
_LISTS = ("nodes", "edges")
_NAMES = ("name", "title", "value", "displayName", "key")
_PERSON = frozenset(["login", "username", "accountId", "emailAddress", "email", "uniqueName", "avatarUrls"])
_DEPTH = 3
_COMMENT_OR_LAST_COMMA = re.compile(
    r'("[^"\\]*+(?:\\.[^"\\]*+)*+"?)|//[^\n]*|/\*(?s:.*?)(?:\*/|\Z)|,(?=\s*[\]}])'
)
_NEXT_DOCUMENT = re.compile(r"[^\s,\x1e]")


def read_json(content: bytes, options: ReadOptions) -> list[Table]:
    """JSON and JSON Lines, also as several pages written one after another."""
    text = _COMMENT_OR_LAST_COMMA.sub(r"\1", content.decode())
    documents, position = [], 0
    while start := _NEXT_DOCUMENT.search(text, position):
        try:
            document, position = json.JSONDecoder(strict=False).raw_decode(text, start.start())
        except ValueError as error:
            raise InputError(f"It is damaged JSON, or was cut short. {error}.") from error
        documents.append(document)
    if rows := _plain_rows(documents[0] if len(documents) == 1 else documents):
        return tables_of_rows([list(map(text_of, row)) for row in rows], options.named)
    if complaint := next(filter(None, map(_complaint, documents)), None):
        raise InputError(f"It holds a tracker's error message, not its issues: {quoted(complaint)}.")
    if all(map(_is_empty_page, documents)):
        return [table_of_records([])]
    if all(map(_is_status_page, documents)):
        # Each download knows the time up to the page's last change.
        pages = ((it["page"].get("updated_at"), _objects(it["incidents"])) for it in documents)
        found = [incident | {"page": changed} for changed, incidents in pages for incident in incidents]
        return [table_of_records(found) if found else Table(["started_at", "ended_at"], [])]
    table = table_of_document(documents, options.named)
    page = documents[0] if isinstance(documents[0], dict) else {}
    if isinstance(titles := page.get("names"), dict):  # Jira's records know a custom field by its number.
        custom = {name: text_of(title) for name, title in titles.items() if name.startswith("customfield_")}
        table.header = [custom.get(name, name) for name in table.header]
    table.total = next((page[name] for name in ("total", "total_count") if type(page.get(name)) is int), None)
    return [table]


def table_of_document(document: Any, named: frozenset[str]) -> Table:
    """The outermost records with an opening date; else those with the most known fields."""
    level: Level = {(): [Found(record, ()) for record in _objects(document)]}
    best: tuple[int, list[Found]] = (0, level[()])
    asides = []
    for _ in range(8):
        # A page that carries its own date is still not the record, if it holds a list of issues.
        paged = any(_holds_issues(found[0].record) for found in level.values() if found)
        ranked = [(_fitness(found, named), len(found), path) for path, found in level.items()]
        (is_dated, known), _, path = max(ranked, key=lambda entry: entry[:2], default=((False, 0), 0, ()))
        paged |= bool(known) and _holds_probes(level[path][0].record)
        if is_dated and not paged:
            if not _are_details(path, [it.record for it in best[1]]):
                return _table_of_found(_with_siblings(level, path))
            asides = [f"Only the {quoted(path[-1])} within its records have dates, and those are no bugs."]
            break
        if known > best[0] and not paged:
            best = known, _with_siblings(level, path)
        level = _next_level(level)
    table = _table_of_found(best[1])
    table.asides = asides
    return table


def _with_siblings(level: Level, path: tuple[str, ...]) -> list[Found]:
    """Lists with the same fields are one, as with a list for each service. Issues and comments are not."""
    ours = level[path][0].record.keys()
    fields = {other: found[0].record.keys() for other, found in level.items() if found}
    alike = [it for it, theirs in fields.items() if it == path or 2 * len(ours & theirs) > len(ours | theirs)]
    issues = [other for other in alike if other[-1:] and other[-1] in _ISSUES]
    return [it for other in issues or alike for it in level[other]]


def _table_of_found(found: list[Found]) -> Table:
    """With a column of the names above the records, as far as those differ."""
    steps = zip(*(it.above for it in found), strict=True)
    owners = map(" ".join, zip(*(names for names in steps if len(set(names)) > 1), strict=True))
    records: list[Record] = [
        it.record | {"listed under": owner} for it, owner in zip(found, owners, strict=False)
    ]
    return table_of_records(records or [it.record for it in found or [Found({}, ())]])


def _are_details(path: tuple[str, ...], outer: list[Record]) -> bool:
    """Whether nested records tell of an issue, as its comments do: by their name, or by the issues above."""
    has_titles = len(outer) > 1 and any(is_named(name, "title") for name, _ in _cells(outer[0]))
    is_said = any(contains(step, "other_tables", "details") for step in path)
    return is_said or (has_titles and bool(path) and not _holds_issues(outer[0]))


def table_of_records(records: list[Record]) -> Table:
    """With no records, an empty log."""
    flat = [dict(_cells(record)) for record in records]
    names = dict.fromkeys(name for record in flat for name in record) if flat else ["opened_at"]
    return Table(list(map(text_of, names)), ([record.get(name, "") for name in names] for record in flat))


def text_of(value: Any) -> str:
    """A value as a text file would have it: an object by its name, and a list joined."""
    if isinstance(value, str):
        return value.encode(errors="replace").decode()  # JSON can hold half of an emoji, which UTF-8 cannot.
    if isinstance(value, dict):
        inner = (value[name] for name in (*_LISTS, "node", *_NAMES) if name in value)
        return text_of(next(inner, bool(value) or None))
    if isinstance(value, list | tuple | np.ndarray):
        return LIST_SEPARATOR.join(filter(None, map(text_of, value)))
    if pd.isna(value):
        return ""
    if isinstance(value, timedelta):
        return f"{value.total_seconds():f} s"
    return f"{value:.0f}" if isinstance(value, float) and value.is_integer() else str(value)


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


def _next_level(level: Level) -> Level:
    below: Level = {}
    for path, found in level.items():
        is_round = bool(found) and _holds_probes(found[0].record)
        for record, above in found:
            # The probes of one round share its time.
            stamp = {name: record[name] for name in _STAMPS if is_round and len(found) > 1 and name in record}
            # Records kept under their ids, such as "17", "PAY-17" or "-Nx4Ab", belong together.
            is_index = _are_alike(list(record.values()))
            owner = text_of(next((record[name] for name in _OWNERS if name in record), "")) or "unnamed"
            for name, value in record.items():
                step = "*" if is_index or name[-1:].isdigit() else name
                if isinstance(value, dict | list):
                    # Neither a record's own id nor a date says whose the record is.
                    is_leaf = isinstance(value, dict) and not any(map(_holds_records, value.values()))
                    names = (*above, owner, "" if is_leaf or re.match(r"(19|20)\d\d\b", name) else name)
                    below.setdefault((*path, step), []).extend(
                        Found(it | stamp if it.keys().isdisjoint(_STAMPS) else it, names)
                        for it in _objects(value)
                    )
    return below


def _holds_records(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)


def _holds_probes(record: Record) -> bool:
    """A monitor, or one round of its checks, has a date of its own and is still not the record."""

    def says(record: Record) -> tuple[bool, bool]:
        names, texts = list(record), [[text_of(value)] for value in record.values()]
        is_dated = any(map(are_stamps, texts))
        return is_dated, any(it.is_headed for it in find_results(names, texts, {}))

    lists = {name.lower(): value[0] for name, value in record.items() if _holds_records(value)}
    if not lists or any("ended_at" in outage_fields(name) or is_named(name, "title") for name in record):
        return False
    inner, is_round = set(map(says, lists.values())), says(record) == (True, False)
    return (True, True) in inner or (is_round and (False, True) in inner) or not _OUTAGES.isdisjoint(lists)


def _are_alike(values: list[Any]) -> bool:
    are_records = len(values) > 1 and all(isinstance(value, dict) for value in values)
    return are_records and all(len(values[0].keys() & value.keys()) > 1 for value in values)


def _fitness(found: list[Found], named: frozenset[str]) -> tuple[bool, int]:
    names = {name for record, _ in found[:20] for name, _ in _cells(record)}
    names = {name for name in names if name.count(".") != 1 or name[0].isupper()}
    fields = {field for name in names for field, rank in log_fields(name).items() if rank[0] < Match.FALLBACK}
    own = sum(key(name) in named for name in names)
    # GraphQL's wrapper "data" is also the word for a date.
    known = sum(bool(log_fields(it) or series_role(it) or outage_fields(it)) for it in names - {"data"})
    return "opened_at" in fields or bool(own), known + own


def _holds_issues(record: Record) -> bool:
    return any(isinstance(found, list | dict) and bool(found) for found in map(record.get, _ISSUES))


def _plain_rows(document: Any) -> list[list[Any]]:
    """The rows of a list of values, a list of rows, or an object of columns."""
    if isinstance(document, dict) and document:
        if isinstance(document.get("columns"), list) and isinstance(document.get("data"), list):
            return _plain_rows([document["columns"], *document["data"]])
        # pandas writes each column as an object whose keys are row numbers.
        columns = [list(cells.values()) if _is_numbered(cells) else cells for cells in document.values()]
        if all(map(_is_flat_list, columns)) and len({len(cells) for cells in columns}) == 1:
            return [list(document), *map(list, zip(*columns, strict=True))]
    elif _is_flat_list(document):
        return [[value] for value in document]
    elif isinstance(document, list) and all(map(_is_flat_list, document)):
        return document
    return []


def _is_numbered(value: Any) -> bool:
    return isinstance(value, dict) and all(name.isdigit() for name in value)


def _is_flat_list(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and not any(isinstance(it, dict | list) for it in value)


def _complaint(document: Any) -> str:
    """The error in a reply that was saved by mistake. With GraphQL, it can come with a part of the data."""
    if not isinstance(document, dict):
        return ""
    errors = document.get("errorMessages") or document.get("errors")
    if isinstance(errors, list) and errors and len(document) <= 4:
        return text_of(errors[0].get("message") if isinstance(errors[0], dict) else errors[0])
    is_error = not {"documentation_url", "error", "typeKey"}.isdisjoint(document) or len(document) == 1
    return text_of(document.get("message")) if is_error else ""


def _is_status_page(document: Any) -> bool:
    return isinstance(document, dict) and isinstance(document.get("page"), dict) and "incidents" in document


def _is_empty_page(document: Any) -> bool:
    if isinstance(document, dict):
        return any(document.get(name) == [] for name in ("issues", "bugs", "value", "items"))
    return bool(document == [])
