"""The tables in the rows of a sheet or a text file: their headers, without what people put around them."""

import re
import statistics
from collections.abc import Iterable, Sequence
from itertools import chain, islice, product, zip_longest

from srgm.errors import InputError
from srgm.reading import limits
from srgm.reading.dates import are_dates
from srgm.reading.names import Match, is_known, is_named, log_fields, series_role, topics
from srgm.reading.numbers import is_number
from srgm.reading.reshape import HEADER_ROWS, side_columns, stacked, transposed
from srgm.reading.table import (
    Row,
    Table,
    are_numbers,
    cell_at,
    filled,
    is_total,
    is_value,
    listed,
    looks_like_date,
    quoted,
)
from srgm.reading.vocabulary import is_blank, key, terms

# The search for a header ends after so many rows of data: more than a summary above it would have.
_DATA_ROWS = 20
_MOST_TABLES = 50
_EXAMPLE_ROWS = 3
_TURNED = "so rows and columns are meant the other way round."
_COLUMN_LEGEND = re.compile(r"(?im)^\W*col(?:umn)?\s*(\d)\s*[:=]\s*(.+)$")
_INSTRUCTION = re.compile(
    r"(?i)^[<\[{][^\W\d].*[>\]}]$|^<[^\W\d][^>]*>|\b(?:ex|eg|example) ?:|\be\.g\.|\bdd\W?mm"
)
_MARK = re.compile(r"\W{0,2}([^\W\d]+(?:\.[^\W\d])?)(\.?[:：)）\]】]|\.\s|[-\s]?\d*$)")


def tables_of_rows(rows: Sequence[Row], named: frozenset[str], more: Iterable[Row] = ()) -> list[Table]:
    """The table under the best header, then any others above and below it.

    `named` are the keys of the user's column names. The rows in `more` go on from the last table.
    """
    if not any(map(filled, rows[:HEADER_ROWS])):
        return []
    limits.check(max(map(len, rows[:HEADER_ROWS])), limits.COLUMNS, "columns")
    if _has_fields_down(rows):
        fields, *defects = zip_longest(*filter(filled, rows), fillvalue="")
        table = Table([name.strip() for name in fields], defects, 2)
        table.notes.append("The fields run down the first column, so each other column is taken as a row.")
        table.asides.append(f"The fields run down a column, {_TURNED}")
        return [table]
    if across := transposed(rows):
        (names, *body), end = across
        table = Table(names, body, 2)
        table.notes.append("Time runs along a row, so each column is taken as an interval.")
        table.asides.append(f"Time runs along a row, {_TURNED}")
        table.ends_before = end + 1 if any(map(filled, rows[end:])) else None
        return [table]
    tables: list[Table] = []
    parts = [(0, len(rows))]
    while parts and len(tables) < _MOST_TABLES:
        first, last = parts.pop(0)
        header, below, preamble = find_header(rows[first:last][: 2 * HEADER_ROWS], named)
        start = first + below
        end = start + _length(header, rows[start:last], named)
        table = _tidied(header, rows[start:end], more if end == len(rows) else (), start + 1)
        table.preamble, table.ends_before = preamble, end + 1 if end < last else None
        tables.append(table)
        for top, bottom in ((first, max(start - 1, first)), (end, last)):
            if sum(len(filled(row)) > 1 for row in rows[top:bottom][:HEADER_ROWS]) > 2:
                parts.append((top, bottom))
    return tables


def _has_fields_down(rows: Sequence[Row]) -> bool:
    """Whether each defect has a column: the first then has the headings, one beside a row of dates."""
    if len(rows) > HEADER_ROWS:
        return False
    fields = {field for row in rows for field in log_fields(cell_at(row, 0))}
    is_dated = any(is_named(cell_at(row, 0), "opened_at") and are_dates(filled(row)[1:]) for row in rows)
    return is_dated and len(fields & {"id", "title", "state", "severity", "priority"}) > 1


def find_header(rows: Sequence[Row], named: frozenset[str]) -> tuple[list[str], int, str]:
    """The names, the row where the data begins, and the text above the names."""
    cells = [filled(row) for row in rows[:HEADER_ROWS]]
    usual = statistics.median_high(len(row) for row in cells if row)
    fewest = min(2, usual)
    data = [at for at, row in enumerate(cells) if 2 * len(row) > usual and any(map(is_value, row))]
    searched = cells[: data[_DATA_ROWS - 1] + 1] if len(data) >= _DATA_ROWS else cells
    scores = [known_names(row, named) if len(row) >= fewest else 0 for row in searched]
    if known := max(scores):
        index = scores.index(known)
        # Of a title and a header that score alike, the header is nearer to the data.
        first_data = next((at for at in data[:_DATA_ROWS] if at > index), index + 1)
        index = max(at for at in range(index, first_data) if scores[at] == known)
    elif not data:
        index = max(range(len(cells)), key=lambda at: len(cells[at]))
    elif above := [at for at in range(data[0]) if len(cells[at]) >= max(len(cells[data[0]]) - 1, fewest)]:
        index = max(above, key=lambda at: (len(cells[at]), at))
    else:
        # Published series often name their columns in lines such as "Column 2: Failures".
        preamble = _text(cells[: data[0]])
        legend = {int(number): name.strip() for number, name in _COLUMN_LEGEND.findall(preamble)}
        width = statistics.mode(len(row) for row in rows[data[0] : HEADER_ROWS] if filled(row))
        return [legend.get(number, "") for number in range(1, width + 1)], data[0], preamble
    return *_with_second_line(rows, index, named), _text(cells[:index])


def known_names(row: list[str], named: frozenset[str]) -> int:
    """How many of these cells are headings that we know. A row of data has none."""
    if any(map(looks_like_date, row)) or 5 * sum(map(is_value, row)) > len(row):
        return 0
    return sum(key(cell[:200]) in named or is_known(cell) for cell in set(row))


def _with_second_line(rows: Sequence[Row], index: int, named: frozenset[str]) -> tuple[list[str], int]:
    """The names, and where the data begins. A heading may go on below, or have a group's name above."""
    own = [name.strip() for name in rows[index]]
    is_tally = are_numbers(rows[index + 1 : index + 1 + _DATA_ROWS])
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
    is_alone = len(cells) == 1 and bool(row[0].strip())
    is_data = re.search(r"\d", cell_at(row, 0)) or any(map(is_value, cells))
    return len(row) > 1 and bool(cells) and not is_alone and not is_data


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


def _text(rows: list[list[str]]) -> str:
    return "\n".join(" ".join(row) for row in rows if row)


def _tidied(names: list[str], rows: Sequence[Row], more: Iterable[Row], first_row: int) -> Table:
    width = max(len(names), 2)
    # Under the header a row of dashes is a rule, and further down it may be data.
    numbered = enumerate(chain(rows, more))
    rest = (row if (at > 1 and len(row) >= width) or filled(row) else () for at, row in numbered)
    body = list(islice(rest, len(rows)))
    notes, asides = [], []
    for at in _examples(body):
        body[at] = ()
        notes.append(f"Row {first_row + at:,} is an example, and is left out.")
    if blocks := stacked(names, body):
        names, body = blocks
        notes.append("The blocks side by side are read one after another.")
        asides.append("Its blocks side by side were put one under another, and the rows are counted so.")
    table = Table(names, chain(body, rest), first_row)
    for at in side_columns(names, body):
        table.header[at], table.cells[at] = "", table.nothing
    table.notes, table.asides = notes, asides
    return table


def _length(names: list[str], body: Sequence[Row], named: frozenset[str]) -> int:
    """How many of the rows belong to the header. Another table may begin after an empty row."""
    gaps = [at for at in range(3, len(body)) if not "".join(body[at - 1]).strip() and filled(body[at])]
    above = [row for row in body[: gaps[0] if gaps else 0][:HEADER_ROWS] if filled(row)]
    # The table's own rows are known by their date, or else by their first number.
    for is_mark, column in product((looks_like_date, is_number), range(len(names))):
        if 2 * sum(is_mark(cell_at(row, column)) for row in above) > len(above):
            break
    else:
        return len(body)
    last_own = max(at for at, row in enumerate(body) if is_mark(cell_at(row, column)))
    seen = {(at, cell.strip()) for row in (names, *above) for at, cell in enumerate(row) if cell.strip()}
    for gap in gaps:
        # A title may stand above the heading.
        row = next((row for row in body[gap : gap + 3] if len(filled(row)) > 1), ())
        cells = filled(row)
        if not cells or is_total(cells[0]) or list(map(key, cells)) == list(map(key, filled(names))):
            continue
        is_text = not any(map(is_value, cells))
        is_heading = is_text and (are_numbers(above) or known_names(cells, named) > max(1, len(cells) / 2))
        own = (body[at] for at in gaps if at > gap + 2 and is_mark(cell_at(body[at], column)))
        if is_heading and (resumed := next((it for it in own if len(filled(it)) > len(cells)), None)):
            raise InputError(
                f"Another table, headed {listed(cells, 3)}, stands in the middle of it, and its own rows go "
                f"on from {quoted(filled(resumed)[0])}. Move that table to the end."
            )
        if is_heading or (gap > last_own and seen.isdisjoint(enumerate(map(str.strip, row)))):
            return gap
    return len(body)


def _examples(body: list[Row]) -> list[int]:
    """A template's first rows, which are examples or say what to write. If most do, "EX-1" is an id."""

    def is_example(row: Row) -> bool:
        marks = [_MARK.match(cell) for cell in filled(row)]
        said = [mark for mark in marks if mark and key(mark[1]) in terms("values", "example")]
        # The bare word may be a component's name, unless it stands first.
        is_plain = any(mark is marks[0] or mark.end() < len(mark.string) for mark in said)
        instructions = sum(bool(_INSTRUCTION.search(cell)) for cell in filled(row))
        return is_plain or 2 * max(len(said), instructions) > len(marks)

    found = [at for at, row in enumerate(body[:20]) if is_example(row)]
    is_few = found and found[-1] < _EXAMPLE_ROWS and len(found) < sum(map(bool, map(filled, body[:20])))
    return found if is_few else []
