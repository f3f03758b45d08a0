"""The tables in the rows of a sheet or a text file, without what people put around them."""

from __future__ import annotations

import re
from collections.abc import Sequence

import pyarrow as pa

from srgm.reading import limits
from srgm.reading.cells import are_numbers, cell_at, filled, is_total, is_value, looks_like_date
from srgm.reading.folded import side_columns, stacked, turned
from srgm.reading.header import HEADER_ROWS, find_header, known_names
from srgm.reading.numbers import is_number
from srgm.reading.table import SAMPLE_ROWS, Row, Table
from srgm.reading.vocabulary import key, terms

_MOST_TABLES = 50
_EXAMPLE_ROWS = 3
_MARK = re.compile(r"\W{0,2}([^\W\d]+(?:\.[^\W\d])?)(\.?[:：)）\]】]|\.\s|[-\s]?\d*$)")


def tables_of_rows(rows: Sequence[Row], named: frozenset[str]) -> list[Table]:
    """The table under the best header, then any others above and below it."""
    limits.check(len(rows), limits.ROWS, "rows")
    if across := turned(rows):
        (names, *body), end = across
        table = _table(list(names), body, 2)
        table.notes.append("Time runs along a row, so each column is taken as an interval.")
        table.aside = "Time runs along a row, so rows and columns are meant the other way round."
        table.ends_before = end + 1 if any(map(filled, rows[end:])) else None
        return [table]
    tables: list[Table] = []
    parts = [(0, len(rows))]
    while parts and len(tables) < _MOST_TABLES:
        first, last = parts.pop(0)
        header = find_header(rows[first : first + 2 * HEADER_ROWS][: last - first], named)
        start = first + header.body
        end = start + _length(header.names, rows[start:last], named)
        tables.append(_tidied(header.names, list(rows[start:end]), start + 1, header.preamble))
        around = [(first, max(start - 1, first)), (end, last)]
        parts += [
            (a, b) for a, b in around if sum(len(filled(row)) > 1 for row in rows[a:b][:HEADER_ROWS]) > 2
        ]
        if end < last:
            tables[-1].ends_before = end + 1
    return tables


def _tidied(names: list[str], body: list[Row], first_row: int, preamble: str) -> Table:
    body = [() if len(row) < max(len(names), 2) and not filled(row) else row for row in body]
    body[:2] = [row if filled(row) else () for row in body[:2]]
    notes, aside = [], ""
    for at in _examples(body):
        body[at] = ()
        notes.append(f"Row {first_row + at:,} is an example, and is left out.")
    if blocks := stacked(names, body):
        names, body = blocks
        notes.append("The blocks side by side are read one after another.")
        aside = "Its blocks side by side were put one under another, and the rows are counted so."
    elif beside := side_columns(names, body):
        names = ["" if at in beside else name for at, name in enumerate(names)]
        body = [["" if at in beside else cell for at, cell in enumerate(row)] for row in body]
    table = _table(names, body, first_row)
    table.preamble, table.notes, table.aside = preamble, notes, aside
    return table


def _table(names: list[str], body: list[Row], first_row: int) -> Table:
    def load(indices: list[int]) -> list[pa.Array]:
        return [
            pa.array([row[at] if at < len(row) else "" for row in body], pa.large_string()) for at in indices
        ]

    overlong = [at for at, row in enumerate(body) if len(row) > len(names) and filled(row[len(names) :])]
    return Table(names, load, body[:SAMPLE_ROWS], first_row, overlong=overlong)


def _length(names: list[str], body: Sequence[Row], named: frozenset[str]) -> int:
    """How many of the rows belong to the header. Another table may begin after an empty row."""
    gaps = [at for at in range(3, len(body)) if not "".join(body[at - 1]).strip() and filled(body[at])]
    above = [row for row in body[: gaps[0] if gaps else 0][:HEADER_ROWS] if filled(row)]
    # The table's own rows are known by their date, or else by their first number.
    marks = [(at, is_kind) for is_kind in (looks_like_date, is_number) for at in range(len(names))]
    mark = next(
        (it for it in marks if 2 * sum(it[1](cell_at(row, it[0])) for row in above) > len(above)), None
    )
    if mark is None:
        return len(body)
    last_own = next(at for at in reversed(range(len(body))) if mark[1](cell_at(body[at], mark[0])))
    seen = {(at, cell.strip()) for row in (names, *above) for at, cell in enumerate(row) if cell.strip()}
    for gap in gaps:
        # A title may stand above the heading.
        row = next((row for row in body[gap : gap + 3] if len(filled(row)) > 1), ())
        cells = filled(row)
        if not cells or is_total(cells[0]) or list(map(key, cells)) == list(map(key, filled(names))):
            continue
        is_text = not any(map(is_value, cells))
        is_heading = is_text and (are_numbers(above) or known_names(cells, named) > max(1, len(cells) / 2))
        if is_heading or (gap > last_own and seen.isdisjoint(enumerate(map(str.strip, row)))):
            return gap
    return len(body)


def _examples(body: list[Row]) -> list[int]:
    """A template's first rows, which say that they are examples. If most do, "EX-1" is an id."""

    def is_example(row: Row) -> bool:
        marks = [_MARK.match(cell) for cell in filled(row)]
        said = [mark for mark in marks if mark and key(mark[1]) in terms("values", "example")]
        # The bare word may be a component's name, unless it stands first.
        return any(mark is marks[0] or mark.end() < len(mark.string) for mark in said) or 2 * len(said) > len(
            marks
        )

    found = [at for at, row in enumerate(body[:20]) if is_example(row)]
    is_few = found and found[-1] < _EXAMPLE_ROWS and len(found) < sum(map(bool, map(filled, body[:20])))
    return found if is_few else []
