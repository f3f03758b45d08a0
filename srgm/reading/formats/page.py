"""The cells of the tables in a web page."""

from __future__ import annotations

import re
from html.parser import HTMLParser

from srgm.errors import InputError
from srgm.reading import limits
from srgm.reading.names import log_fields


def without_tags(text: str) -> str:
    return re.sub(r"<[^<>]*>", "", text)


class Page(HTMLParser):
    def __init__(self, text: str) -> None:
        super().__init__()
        self.tables: list[list[list[str]]] = []
        self.open_tables: list[list[list[str]]] = []
        self._in_code = False
        self._stand_in = ""
        try:
            self.feed(text)
        except AssertionError as error:  # How the parser reports a damaged declaration.
            raise InputError(f"It is a damaged web page: {error}.") from error

    @property
    def rows(self) -> list[list[str]]:
        return [row for table in self.tables for row in table]

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._in_code = tag in ("script", "style")
        if tag == "table":
            self.open_tables.append([])
            limits.check(len(self.open_tables), limits.NESTING, "levels of nesting")
        elif self.open_tables:
            rows, given = self.open_tables[-1], dict(attrs)
            if tag == "tr":
                rows.append([])
            elif tag in ("td", "th") and rows:
                rows[-1].append("")
                self._stand_in = given.get("data-id") or ""
            elif tag == "img":
                self._stand_in = given.get("alt") or ""
            elif tag in ("br", "p", "li"):
                self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        self._in_code = False
        rows = self.open_tables[-1] if self.open_tables else []
        if tag == "table" and self.open_tables:
            self.tables.append([[" ".join(cell.split()) for cell in row] for row in self.open_tables.pop()])
        elif tag in ("td", "th") and rows and rows[-1] and self._stand_in:
            # Jira's printable list heads the type "T", and shows it as an icon.
            text = rows[-1][-1].strip()
            if not text or (tag == "th" and not log_fields(text) and log_fields(self._stand_in)):
                rows[-1][-1] = self._stand_in

    def handle_data(self, data: str) -> None:
        rows = self.open_tables[-1] if self.open_tables else []
        if rows and rows[-1] and not self._in_code:
            rows[-1][-1] += data
