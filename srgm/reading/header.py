"""Finding the header among the first rows of a sheet or a text file."""

from __future__ import annotations

import re
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

from srgm.errors import InputError
from srgm.reading.cells import are_numbers, cell_at, filled, is_value, looks_like_date
from srgm.reading.names import Match, is_known, log_fields, series_role, topics
from srgm.reading.table import Row
from srgm.reading.vocabulary import is_blank, key

HEADER_ROWS = 100
# The search ends after so many rows of data: more than a summary above the header would have.
_DATA_ROWS = 20

_COLUMN_LEGEND = re.compile(r"(?im)^\W*col(?:umn)?\s*(\d)\s*[:=]\s*(.+)$")


@dataclass(frozen=True)
class Header:
    names: list[str]
    body: int
    """The index of the row where the data begins."""
    known: int
    """How many of the names are recognised."""
    preamble: str


def find_header(rows: Sequence[Row], named: frozenset[str]) -> Header:
    """The row with the most known names, else the one above the data. `named` are the keys of the user's."""
    cells = [filled(row) for row in rows[:HEADER_ROWS]]
    if not any(cells):
        raise InputError("It is empty.")
    usual = statistics.median_high(len(row) for row in cells if row)
    holds_data: list[bool] = []
    scores: list[int] = []
    for row in cells:
        holds_data.append(2 * len(row) > usual and any(map(is_value, row)))
        scores.append(known_names(row, named) if len(row) >= min(2, usual) else 0)
        if sum(holds_data) >= _DATA_ROWS:
            break
    known = max(scores)
    if known:
        index = scores.index(known)
        # Of a title and a header that score alike, the header is nearer to the data.
        first_data = next((at for at in range(index + 1, len(scores)) if holds_data[at]), index + 1)
        index = max(at for at in range(index, first_data) if scores[at] == known)
    elif any(holds_data):
        first_data = holds_data.index(True)
        above = [
            at for at in range(first_data) if len(cells[at]) >= max(len(cells[first_data]) - 1, min(2, usual))
        ]
        if not above:
            return _headerless(rows, cells, first_data)
        index = max(above, key=lambda at: (len(cells[at]), at))
    else:
        index = max(range(len(cells)), key=lambda at: len(cells[at]))
    return Header(*_with_second_line(rows, index, named), known, _text(cells[:index]))


def known_names(row: list[str], named: frozenset[str]) -> int:
    """How many of these cells are headings that we know. A row of data has none."""
    if any(map(looks_like_date, row)) or 5 * sum(map(is_value, row)) > len(row):
        return 0
    return sum(key(cell[:200]) in named or is_known(cell) for cell in set(row))


def _with_second_line(rows: Sequence[Row], index: int, named: frozenset[str]) -> tuple[list[str], int]:
    """The names, and where the data begins. A heading may go on below, or have a group's name above."""
    own = [name.strip() for name in rows[index]]
    is_tally = are_numbers(list(rows[index + 1 : index + 1 + _DATA_ROWS]))
    above, below = (rows[at] if 0 <= at < len(rows) else () for at in (index - 1, index + 1))
    # Text below a log's header is its first row, unless it has the names that the header leaves out.
    completes = any(is_known(cell_at(below, at)) for at, name in enumerate(own) if not name)
    if _is_line(below) and (is_tally or completes):
        upper, lower, body = own, below, index + 2
    elif _is_line(above) and any(map(str.strip, above[1:])):
        upper, lower, body = [cell.strip() for cell in above], own, index + 1
    else:
        return own, index + 1
    names, group = [], ""
    for at in range(max(len(own), len(lower))):
        under = cell_at(lower, at)
        # A merged cell has its text in its first column.
        group = cell_at(upper, at) or (group if under else "")
        lines = [line for line in (group, under) if line and not is_blank(line)]
        names.append(_one_name(lines, cell_at(own, at), is_tally, named))
    return names, body


def _is_line(row: Row) -> bool:
    """Whether a row could be part of a heading. A row of data has a value, or names its period."""
    cells = filled(row)
    is_alone = len(cells) == 1 and len(row) > 1 and bool(row[0].strip())
    return (
        len(row) > 1
        and bool(cells)
        and not is_alone
        and not re.search(r"\d", cell_at(row, 0))
        and not any(map(is_value, cells))
    )


def _one_name(lines: list[str], own: str, is_tally: bool, named: frozenset[str]) -> str:
    joined = " ".join(lines)
    if chosen := next((name for name in (joined, *lines) if key(name) in named), None):
        return chosen
    if series_role(joined) or any(match == Match.EXACT for match, _ in log_fields(joined).values()):
        return joined
    known = [line for line in lines if is_known(line)]
    if not is_tally:
        return known[-1] if known else own or joined
    return known[0] if known and sum(is_known(line) or bool(topics(line)) for line in lines) == 1 else joined


def _headerless(rows: Sequence[Row], cells: list[list[str]], body: int) -> Header:
    """Published series often name their columns in lines such as "Column 2: Failures"."""
    preamble = _text(cells[:body])
    legend = {int(number): name.strip() for number, name in _COLUMN_LEGEND.findall(preamble)}
    width = statistics.mode(len(row) for row in rows[body:HEADER_ROWS] if filled(row))
    return Header([legend.get(number, "") for number in range(1, width + 1)], body, 0, preamble)


def _text(rows: list[list[str]]) -> str:
    return "\n".join(" ".join(row) for row in rows if row)
