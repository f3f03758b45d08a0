"""Jira's Word and full-content exports: a form for each issue, under its key, title and dates."""

from __future__ import annotations

import html
import re

from srgm.reading.formats.page import Page, without_tags
from srgm.reading.formats.records import Record, table_of_records
from srgm.reading.table import Table

FORM_MARK = "formtitle"

_FORM = re.compile(rf"""(?is)<h3[^>]{{0,80}}{FORM_MARK}[^>]{{0,80}}>(.{{0,3000}}?)</h3>""")
_DATES = re.compile(r"""(?i)<span[^>]{0,80}subText[^>]{0,80}>""")
_HEADING = re.compile(r"\[([^\]\s]+)\]\s*(.*)")
_DATE = re.compile(r"([^\W\d][^:：\d]*)[:：]\s*(\d.*?|\w+\.? \d.*?)(?=\s{2,}|\s*$)")


def read_forms(text: str) -> list[Table]:
    """No table if the page has no such forms."""
    _, *parts = _FORM.split(text)
    records = [
        record for head, rest in zip(parts[::2], parts[1::2], strict=True) if (record := _record(head, rest))
    ]
    return [table_of_records(records, {})] if records else []


def _record(head: str, rest: str) -> Record:
    title, dates = (html.unescape(without_tags(part)).strip() for part in [*_DATES.split(head, 1), ""][:2])
    heading = _HEADING.match(" ".join(title.split()))
    if heading is None:
        return {}
    record = {"Key": heading[1], "Summary": heading[2]}
    # In any language, the first two dates are these.
    names = iter(("Created", "Updated"))
    record |= {next(names, label.strip()): date for label, date in _DATE.findall(dates)}
    # The heading lies inside the form's first table.
    for row in Page(f"<table>{rest}").rows:
        for label, value in zip(row[::2], row[1::2], strict=False):
            if label.endswith((":", "：")) and len(label) < 60:
                record.setdefault(label[:-1].strip(), value)
    return record
