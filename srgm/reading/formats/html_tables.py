"""Tables in a web page. Jira's and Bugzilla's exports "for Excel" are such pages, named .xls."""

from __future__ import annotations

import re

from srgm.errors import InputError
from srgm.reading.cells import filled
from srgm.reading.formats.jira_forms import read_forms
from srgm.reading.formats.page import Page, without_tags
from srgm.reading.header import HEADER_ROWS
from srgm.reading.sheet import tables_of_rows
from srgm.reading.table import Table

_MATCHING = re.compile(r"\bof\s+(\d{1,9})\s+matching issues")


def read_html(text: str, named: frozenset[str]) -> list[Table]:
    page, is_whole = Page(text), "</html>" in text[-200:].lower()
    forms = read_forms(text)
    if not is_whole and (page.open_tables or forms):
        raise InputError("It is a web page that stops before its end, so it was cut short. Export it again.")
    while page.open_tables:
        page.handle_endtag("table")
    found = (rows for rows in page.tables if any(map(filled, rows[:HEADER_ROWS])))
    tables = forms or [table for rows in found for table in tables_of_rows(rows, named)]
    if not tables:
        raise InputError("It is a web page with no table, perhaps a sign-in page. Export the list as CSV.")
    # A printable list may be one page of several.
    if matching := _MATCHING.search(without_tags(text)):
        for table in tables:
            table.total = int(matching[1])
    return tables
