"""A changelog, in Markdown or with underlined headings: its versions and their days."""

import re
from itertools import pairwise

from srgm.reading.dates import are_dates
from srgm.reading.table import Table

_HEADING = re.compile(r"(?m)^ {0,3}#{1,4}[ \t]*(\S.{0,300})$|^(\S.{0,100})\n[-=~^*]{3,}[ \t]*$")
_LINK = re.compile(r"\]\([^)]*\)|<[^>]*>")
# A date with dots is no version.
_VERSION = re.compile(r"(?<![\w.])(?!\d\d?\.\d\d?\.\d{4})[vV]?\d+(?:\.\d+)+(?:[-+.]?[A-Za-z][\w.]*)?")


def read_changelog(text: str) -> Table | None:
    """A row for each heading that has a version, if any has a day beside it or in the next line."""
    text, rows = "\n".join(text.splitlines()), []
    headings = list(_HEADING.finditer(text))
    for heading, following in pairwise([*headings, None]):
        title = _LINK.sub(" ", heading[1] or heading[2]) if heading else ""
        version = _VERSION.search(title)
        if heading and version and len(re.findall(r"[^\W\d]+", title[: version.start()])) < 3:
            below = text[heading.end() : following.start() if following else None].strip().partition("\n")[0]
            places = (title[: version.start()], title[version.end() :], below if len(below) < 50 else "")
            days = (re.sub(r"^[\W_]+|[\W_]+$|[()\[\]*_]", " ", place).strip() for place in places)
            rows.append((version[0], next((day for day in days if are_dates([day])), "")))
    return Table(["version", "date"], rows) if any(day for _, day in rows) else None
