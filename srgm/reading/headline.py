"""What was understood, in the one line that leads every output."""

from __future__ import annotations

import numpy as np

from srgm import words
from srgm.data import DefectLog, FailureTimes, Series
from srgm.data.table import NOT_DEFECTS
from srgm.reading.table import Table, quoted
from srgm.reading.weighing import Reading

_EVERY = {"day": "daily", "week": "weekly", "month": "monthly", "year": "yearly"}
_DAYS = {"day": (1, 1), "week": (7, 7), "month": (28, 31)}


def log_headline(log: DefectLog, opening: str, tables: list[Table]) -> str:
    sheets = list(dict.fromkeys(_named(table.sheet) for table in tables if table.sheet))
    where = f" on the sheets {words.listing(sheets)}" if 1 < len(sheets) < 5 else ""
    rows = len(log.table)
    defects = rows - int(log.table["excluded_as"].isin(NOT_DEFECTS).sum())
    size = f"{words.plural(defects, 'defect')} in {words.plural(rows, 'row')}"
    return f"Read as a defect log: {size}{where}, dated by {_named(opening)}."


def series_headline(reading: Reading, series: Series) -> str:
    header = reading.survey.table.header
    names = [
        _named(header[it.index]) if header[it.index] else f"column {it.index + 1}" for it in reading.columns
    ]
    source = f"from {words.listing(names)}"
    if isinstance(series, FailureTimes):
        kind = "gaps between failures" if reading.layout == "gaps" else "failure times"
        span = f"{series.end:,.10g} {series.unit or 'units of time'}"
        return f"Read as {kind}: {words.plural(series.found, 'failure')} in {span}, {source}."
    step = float(np.median(np.diff(series.edges))) if len(series.times) else 0
    if series.calendar:
        period = next((name for name, (least, most) in _DAYS.items() if least <= step <= most), "interval")
    else:
        period = words.singular(series.unit) if series.unit and step == 1 else "interval"
    kind = f"{_EVERY.get(period, '')} {'counts' if reading.layout == 'counts' else 'running totals'}".strip()
    if reading.layout == "numbered_log":
        kind = "one defect a row"
    size = f"{words.plural(series.found, 'defect')} in {words.plural(len(series.times), period)}"
    return f"Read as {kind}: {size}, {source}."


def _named(text: str) -> str:
    return f"'{quoted(text)[1:-1]}'"
