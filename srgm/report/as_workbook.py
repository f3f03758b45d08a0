"""The workbook: the answer on its first sheet, and then a sheet for each table."""

import io
import re
from collections import Counter
from datetime import datetime, time
from textwrap import wrap
from typing import Any

import pandas as pd
from xlsxwriter import Workbook

from srgm.assessment.model import Assessment
from srgm.assessment.summary import Summary
from srgm.report.as_tables import tables

_WIDEST, _MOST_LINES = 80, 12
_LONGEST_TEXT = 32_000
_SHARES = ("probability", "pass_rate")
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14},
    "head": {"bold": True, "bg_color": "#eceef2"},
    # The prefix keeps a text from becoming a formula when its cell is edited.
    "text": {"text_wrap": True, "quote_prefix": True},
    "number": {},
    "share": {"num_format": "0.0%"},
    "uptime": {"num_format": "0.000%"},
    "day": {"num_format": "yyyy-mm-dd"},
    "time": {"num_format": "yyyy-mm-dd hh:mm"},
}


def workbook(assessment: Assessment) -> bytes:
    """The answer and its tables, as the content of an .xlsx file.

    Example:
        >>> import io, pandas as pd, srgm
        >>> content = workbook(srgm.assess(srgm.FailureTimes([2, 5, 9])))
        >>> pd.ExcelFile(io.BytesIO(content), engine="calamine").sheet_names[:2]
        ['Answer', 'Next steps']
    """
    content, frames = io.BytesIO(), tables(assessment)
    with Workbook(content, {"in_memory": True}) as book:
        # With the time of writing in it, the same answer would be another file each night.
        book.set_properties({"created": datetime(2000, 1, 1)})
        styles = {
            name: book.add_format({"valign": "top", "align": "left", **style})
            for name, style in _STYLES.items()
        }
        _write_answer(_Sheet(book, "answer", styles), assessment, frames.pop("answer"))
        for name, frame in frames.items():
            _write_table(_Sheet(book, name, styles), frame)
    return content.getvalue()


class _Sheet:
    def __init__(self, book: Any, name: str, styles: dict[str, Any]) -> None:
        self.cells, self._styles = book.add_worksheet(_heading(name)), styles
        self._lines = Counter[int]()
        self.cells.set_landscape()
        self.cells.fit_to_pages(1, 0)

    def text(self, row: int, column: int, text: str, style: str = "text") -> None:
        # XlsxWriter takes a text within <r> and </r> for its own markup.
        padding = " " * (text.startswith("<r>") and text.endswith("</r>"))
        self.cells.write_string(row, column, text[:_LONGEST_TEXT] + padding, self._styles[style])
        # Not every program fits a row to its wrapped text.
        self._lines[row] = max(
            self._lines[row], min(len(wrap(text[:_LONGEST_TEXT], _WIDEST - 5)), _MOST_LINES), 1
        )
        self.cells.set_row(row, 15 * self._lines[row] + 5 * (style == "title"))

    def put(self, row: int, column: int, name: str, value: Any) -> None:
        if isinstance(value, str | bool):
            self.text(row, column, value if isinstance(value, str) else "yes" if value else "no")
        elif pd.isna(value):
            return
        elif isinstance(value, datetime):
            style = "day" if value.time() == time() else "time"
            self.cells.write_datetime(row, column, value.replace(tzinfo=None), self._styles[style])
        else:
            style = (
                "share"
                if name in _SHARES
                else "uptime"
                if name.startswith(("uptime", "observed"))
                else "number"
            )
            self.cells.write(row, column, value, self._styles[style])


def _write_answer(sheet: _Sheet, assessment: Assessment, row: pd.DataFrame) -> None:
    summary = Summary(assessment)
    figures = row.drop(columns=["project", "version", "verdict", "headline", "next_step"], errors="ignore")
    lines = [
        *(("warning", f"{notice.title} {notice.text}") for notice in summary.notices),
        ("verdict", summary.standing_label),
        ("why", summary.explanation),
        *((f"next_step_{number}", step.line) for number, step in enumerate(summary.steps, 1)),
        *(("worth_knowing", caution) for caution in summary.cautions),
        *figures.to_dict("records")[0].items(),
        ("times_are_in", assessment.timezone if assessment.clock.dated else f"{assessment.clock.one}s"),
        (
            "forecasts",
            "The low and high ends are those of a 90% range. One that is missing has no limit.",
        ),
    ]
    sheet.text(0, 0, summary.title, "title")
    for at, (name, value) in enumerate(lines, 2):
        sheet.text(at, 0, _heading(str(name)), "head")
        sheet.put(at, 1, str(name), value)
    sheet.cells.set_column(0, 0, 36)
    sheet.cells.set_column(1, 1, _WIDEST)


def _write_table(sheet: _Sheet, frame: pd.DataFrame) -> None:
    for column, (name, values) in enumerate(frame.items()):
        sheet.text(0, column, _heading(str(name)), "head")
        for row, value in enumerate(values.tolist(), 1):
            sheet.put(row, column, str(name), value)
        widths = (17 if isinstance(it, datetime) else len(str(it)) + 2 for it in values)
        sheet.cells.set_column(column, column, min(max(len(_heading(str(name))) + 5, *widths), _WIDEST))
    sheet.cells.freeze_panes(1, 0)
    sheet.cells.autofilter(0, 0, len(frame), frame.shape[1] - 1)


def _heading(name: str) -> str:
    ends = {"median": "expected", "low": "low end", "high": "high end"}
    return re.sub(r" (median|low|high)$", lambda it: f" ({ends[it[1]]})", name.replace("_", " ").capitalize())
