"""JSON and JSON Lines, also as several pages written one after another."""

from __future__ import annotations

import json
import re
from typing import Any

import numpy as np

from srgm.errors import InputError
from srgm.reading import limits
from srgm.reading.formats.records import table_of_document, text_of, valid_text
from srgm.reading.sheet import tables_of_rows
from srgm.reading.table import Table, quoted

_STRING = r'"[^"\\]*+(?:\\.[^"\\]*+)*+"?'
_COMMENT_OR_LAST_COMMA = re.compile(rf"({_STRING})|//[^\n]*|/\*(?s:.*?)(?:\*/|\Z)|,(?=\s*[\]}}])")
_BETWEEN_DOCUMENTS = re.compile(r"[\s,\x1e]*")
_EMPTY_LOG = ["opened_at"]


def read_json(text: str, named: frozenset[str]) -> list[Table]:
    limits.check(_nesting(text), limits.NESTING, "levels of nesting")
    documents = _parse(text)
    first = documents[0]
    if rows := _plain_rows(first if len(documents) == 1 else documents):
        return tables_of_rows([[valid_text(text_of(cell)) for cell in row] for row in rows], named)
    page = first if isinstance(first, dict) else {}
    if complaint := next(filter(None, map(_complaint, documents)), None):
        raise InputError(f"It holds a tracker's error message, not its issues: {quoted(complaint)}.")
    if all(map(_is_empty_page, documents)):
        return tables_of_rows([_EMPTY_LOG], named)
    names = page.get("names")
    titles = {name: text_of(title) for name, title in names.items()} if isinstance(names, dict) else {}
    table = table_of_document(documents, named, titles)
    table.total = next((page[name] for name in ("total", "total_count") if type(page.get(name)) is int), None)
    return [table]


def _parse(text: str) -> list[Any]:
    try:
        return _documents(text)
    except ValueError:
        pass
    try:
        return _documents(_COMMENT_OR_LAST_COMMA.sub(lambda match: match[1] or "", text))
    except ValueError as error:
        raise InputError(f"It is damaged JSON, or was cut short. {error}.") from error


def _documents(text: str) -> list[Any]:
    decoder, position = json.JSONDecoder(strict=False), len(text) - len(text.lstrip())
    documents: list[Any] = []
    while position < len(text) or not documents:
        document, position = decoder.raw_decode(text, position)
        documents.append(document)
        between = _BETWEEN_DOCUMENTS.match(text, position)
        position = between.end() if between else position
    return documents


def _nesting(text: str) -> int:
    codes = np.frombuffer(re.sub(_STRING, "", text).encode(), np.uint8)
    opens, closes = np.isin(codes, list(b"[{")), np.isin(codes, list(b"]}"))
    return int(np.cumsum(np.where(opens[opens | closes], 1, -1)).max(initial=0))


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
    return (
        isinstance(value, list) and bool(value) and not any(isinstance(item, dict | list) for item in value)
    )


def _complaint(document: Any) -> str:
    """The error in a reply that was saved by mistake. With GraphQL, it can come with a part of the data."""
    if not isinstance(document, dict):
        return ""
    errors = document.get("errorMessages") or document.get("errors")
    if isinstance(errors, list) and errors and len(document) <= 4:
        return text_of(errors[0].get("message") if isinstance(errors[0], dict) else errors[0])
    is_error = not {"documentation_url", "error", "typeKey"}.isdisjoint(document) or len(document) == 1
    return text_of(document.get("message")) if is_error else ""


def _is_empty_page(document: Any) -> bool:
    if isinstance(document, dict):
        return any(document.get(name) == [] for name in ("issues", "bugs", "value", "items"))
    return bool(document == [])
