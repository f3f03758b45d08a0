"""XML from Jira, Bugzilla, Redmine and Mantis, and Excel's XML workbooks. Entities are never expanded."""

from __future__ import annotations

import html
import io
import re
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from srgm.errors import InputError
from srgm.reading import limits
from srgm.reading.formats.jira_forms import FORM_MARK, read_forms
from srgm.reading.formats.records import table_of_document, table_of_records
from srgm.reading.formats.sheets import tables_of_sheets
from srgm.reading.options import ReadOptions
from srgm.reading.sheet import tables_of_rows
from srgm.reading.table import Table

_RECORD_TAGS = {"rss": "channel/item", "bugzilla": "bug", "issues": "issue", "mantis": "issue"}
# A browser shows an ampersand bare, and trackers let control characters through.
_BARE_AMPERSAND = re.compile(r"&(?!(?:amp|lt|gt|quot|apos|#\d+|#x[\da-fA-F]+);)")
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
# Where these are pasted from a browser, their HTML is no longer escaped. They are not needed.
_FREE_TEXT = re.compile(r"<(description|environment|comments|thetext)>(?:(?!<\1>).)*?</\1>", re.DOTALL)


def read_xml(text: str, options: ReadOptions) -> list[Table]:
    # Jira's feed has each issue as a piece of its Word export. Its own date is that of the last change.
    if FORM_MARK in text and "<created>" not in text and "<rss" in text:
        pieces = re.sub(r"<!\[CDATA\[|\]\]>", "", text)
        if forms := read_forms(pieces) or read_forms(html.unescape(pieces)):
            return forms
    root = _parse(text[text.index("<") :])
    if root.tag == "Workbook":
        sheets = {sheet.get("Name", ""): sheet for sheet in root.iter("Worksheet")}
        return tables_of_sheets(list(sheets), lambda name: _sheet_rows(sheets[name]), options)
    if root.tag not in _RECORD_TAGS:
        return [table_of_document(_value(root), options.named, {})]
    found = (_value(element) for element in root.iterfind(_RECORD_TAGS[root.tag]) if len(element))
    records = [record for record in found if isinstance(record, dict)]
    table = table_of_records(records, {}) if records else tables_of_rows([["opened_at"]], options.named)[0]
    counter = root.find("channel/issue")
    total = root.get("total_count", "") if counter is None else counter.get("total", "")
    table.total = _whole(total, 0)
    return [table]


def _parse(text: str) -> Element:
    try:
        try:
            return _tree(text)
        except ParseError:
            return _tree(_BARE_AMPERSAND.sub("&amp;", _CONTROL.sub("", _FREE_TEXT.sub("", text))))
    except DefusedXmlException as error:
        raise InputError(
            "It declares XML entities, which are never expanded. Export it again, or as CSV."
        ) from error
    except ParseError as error:
        raise InputError(f"It is damaged XML, or was cut short: {error}.") from error


def _tree(text: str) -> Element:
    """The root, with namespaces dropped."""
    depth = 0
    for event, element in iterparse(io.StringIO(text), events=("start", "end")):
        depth += 1 if event == "start" else -1
        limits.check(depth, limits.NESTING, "levels of nesting")
        if event == "end":
            element.tag = element.tag.rpartition("}")[2]
            element.attrib = {name.rpartition("}")[2]: value for name, value in element.attrib.items()}
    root: Element = element
    return root


def _value(element: Element) -> Any:
    """An element as the same tracker's JSON would have it."""
    if element.tag == "customfield":
        return {"name": element.findtext("customfieldname"), "value": _texts(element, "customfieldvalues")}
    if not len(element):
        return (element.text or "").strip() or element.attrib or None
    children: dict[str, list[Any]] = {}
    for child in element:
        children.setdefault(child.tag, []).append(_value(child))
    if len(children) == 1 and element.tag.startswith(element[0].tag) and not element.get("name"):
        return children[element[0].tag]
    return element.attrib | {
        tag: values[0] if len(values) == 1 else values for tag, values in children.items()
    }


def _texts(element: Element, tag: str) -> list[str]:
    return [text.strip() for found in element.iter(tag) for text in found.itertext()]


def _sheet_rows(sheet: Element) -> list[list[str]]:
    rows = []
    for row in sheet.iter("Row"):
        cells: list[str] = []
        for cell in row.iter("Cell"):
            position = _whole(cell.get("Index", ""), len(cells) + 1)
            limits.check(position, limits.COLUMNS, "columns")
            cells += [""] * (position - 1 - len(cells))
            cells.append(" ".join(_texts(cell, "Data")))
            cells += [""] * min(_whole(cell.get("MergeAcross", ""), 0), limits.COLUMNS)
        rows.append(cells)
    return rows


def _whole(text: str, default: int) -> int:
    return int(text) if re.fullmatch(r"[0-9]{1,12}", text) else default
