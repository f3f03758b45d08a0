"""Tables laid out for the eye: with time along a row, or in blocks side by side."""

import re
from collections.abc import Sequence
from itertools import dropwhile, groupby

import numpy as np

from srgm.reading.names import PERIODS, is_named, log_fields, series_role, topics
from srgm.reading.numbers import is_number, to_number
from srgm.reading.periods import direction, places
from srgm.reading.table import (
    SAMPLE_ROWS,
    Row,
    are_numbers,
    cell_at,
    filled,
    is_total,
    is_value,
    looks_like_date,
)
from srgm.reading.vocabulary import key

HEADER_ROWS = 100
_FEWEST_ACROSS = 4
_YEAR = re.compile(r"(19|20)\d\d")


def transposed(rows: Sequence[Row]) -> tuple[list[Row], int] | None:
    """The table with a row for each period, if they run along its first wide row; and the row after it."""
    top = next((at for at, row in enumerate(rows[:HEADER_ROWS]) if len(filled(row)) > _FEWEST_ACROSS), None)
    if top is None or len(rows) > SAMPLE_ROWS:
        return None
    # A log's headings need not be tried as the months of every language.
    if any(is_named(cell, "opened_at") for cell in filled(rows[top])[1:-1]):
        return None
    (labels, *periods), end = _block(rows, top)
    last = periods[-1] if periods else []
    if any(last[1:]) and not any(map(is_value, last)) and places(last[:1]) is None:
        periods.pop()  # Remarks.
    names = [period[0] for period in periods if period[0] and not is_total(period[0])]
    if len(labels) < 2 or not _are_periods(names) or not are_numbers([period[1:] for period in periods]):
        return None
    # Under a first cell that is a period too, there are counts and no labels.
    if labels[0] and all(map(is_number, labels[1:])) and _are_periods([labels[0], *names]):
        if len(periods) <= 3 * len(labels):
            return None
        labels, periods = [""] * len(labels), [labels, *periods]
    elif any(is_value(label) and not _YEAR.fullmatch(label) for label in labels[1:]):
        return None
    # A long row may be broken, and go on below under the same labels.
    while (start := next((at for at in range(end, len(rows)) if filled(rows[at])), None)) is not None:
        more, after = _block(rows, start)
        more = more if any(labels) else [labels, *more]
        if list(map(key, more[0])) != list(map(key, labels)):
            break
        periods, end = periods + more[1:], after
    return _by_period(labels, periods), end


def _block(rows: Sequence[Row], top: int) -> tuple[list[list[str]], int]:
    """The columns down to the next empty row, or to where the first row's label comes again."""
    end, corner = top + 1, cell_at(rows[top], 0)
    while end < len(rows) and (end == top + 1 or (filled(rows[end]) and cell_at(rows[end], 0) != corner)):
        end += 1
    block = [row for row in rows[top:end] if filled(row)]
    columns = [[cell_at(row, at) for row in block] for at in range(max(map(len, block)))]
    return [column for column in columns if any(column)], end


def _by_period(labels: list[str], periods: list[list[str]]) -> list[Row]:
    """Where the labels are years, or the corner says that they are components, each cell gets a row."""
    named = [(at, label) for at, label in enumerate(labels) if at and label and not is_total(label)]
    corner, real = labels[0], [period for period in periods if not is_total(period[0])]
    if named and all(_YEAR.fullmatch(label) for _, label in named):
        counts = [[f"{month[0]} {year}", month[at]] for at, year in named for month in real]
        return [["Month", "Count"], *dropwhile(lambda row: not row[1], counts)]
    if len(named) > 1 and log_fields(corner).keys() & {"component", "severity", "priority"}:
        cells = ([period[0], label, period[at]] for at, label in named for period in real)
        return [["", corner, "Defects"], *cells]
    is_clock = series_role(corner) == "time" or "opened_at" in log_fields(corner) or topics(corner) & PERIODS
    return [[corner if is_clock else "", *labels[1:]], *periods]


def stacked(names: list[str], body: list[Row]) -> tuple[list[str], list[Row]] | None:
    """The blocks one under another, if the columns repeat."""
    if len(body) > SAMPLE_ROWS:
        return None
    used = [at for at, name in enumerate(names) if name or any(cell_at(row, at) for row in body)]
    keys = [key(names[at]) for at in used]
    for width in range(2, len(used) // 2 + 1):
        # A last column may have remarks on all of the blocks.
        count, spare = divmod(len(used), width)
        if spare < 2 and keys[: count * width] == keys[:width] * count:
            blocks = (used[number * width :][:width] for number in range(count))
            cut = ([cell_at(row, at) for at in block] for block in blocks for row in body)
            rows: list[Row] = list(filter(any, cut))
            if len(set(keys)) > 1 or (np.diff([to_number(row[0], None) for row in rows]) == 1).all():
                return [names[at] for at in used[:width]], rows
    return None


def side_columns(names: list[str], body: list[Row]) -> list[int]:
    """The columns of a short table beyond an empty column: a summary beside a tally, a key beside a log."""
    sample = body[:SAMPLE_ROWS]
    heights = [sum(bool(cell_at(row, at)) for row in sample) for at in range(len(names))]
    runs = groupby(range(len(names)), lambda at: bool(names[at] or heights[at]))
    groups = [list(run) for is_used, run in runs if is_used]
    if len(groups) < 2:
        return []
    main = max(groups, key=lambda group: max(heights[at] for at in group))
    is_tally = are_numbers([[cell_at(row, at) for at in main] for row in sample])
    return [
        at
        for group in groups
        if group is not main and 2 * max(heights[at] for at in group) <= max(heights)
        for at in group
        if is_tally or key(names[at]) in {key(names[own]) for own in main}
    ]


def _are_periods(labels: list[str]) -> bool:
    if len(labels) < 2:
        return False
    if all(map(is_number, labels)):
        return bool((np.diff([to_number(label, None) for label in labels]) > 0).all())
    return all(map(looks_like_date, labels)) or direction(places(labels)) != 0
