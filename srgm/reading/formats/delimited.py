"""CSV, TSV, and numbers in columns between spaces."""

import csv
import io
import re
import statistics
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise

from srgm.errors import InputError
from srgm.reading.numbers import is_number
from srgm.reading.options import ReadOptions
from srgm.reading.reshape import HEADER_ROWS, transposed
from srgm.reading.sheet import find_header, known_names, tables_of_rows
from srgm.reading.table import Row, Table, filled, looks_like_date

# The rows beyond these go straight into the table, unless another may begin among them.
_INSPECTED_ROWS = 20_000

# A pasted log makes a cell longer than the module allows by default.
csv.field_size_limit(max(csv.field_size_limit(), 2**30))


def read_delimited(content: bytes, options: ReadOptions) -> list[Table]:
    separator = _separator(content, options.named)
    if separator == " ":
        return tables_of_rows(_split_at_spaces(content.decode().splitlines()), options.named)
    try:
        more = _rows(content, separator, strict=True)
        rows = list(islice(more, None if _has_late_header(content, separator) else _INSPECTED_ROWS))
        tables = tables_of_rows(rows, options.named, more)
    except csv.Error:
        rows = _despite_stray_quotes(content, separator)
        tables = tables_of_rows(rows, options.named)
    if tables and not content.endswith((b"\r", b"\n")):
        *widths, last = [len(row) * bool(filled(row)) for row in _rows(content, separator)]
        width = len(tables[0].header)
        if set(widths[tables[0].first_row - 1 :]) - {0} == {width} and 1 < last < width:
            raise InputError(
                f"It stops in the middle of row {len(widths) + 1:,}, so it was cut short. Export it again."
            )
    return tables


def _rows(content: bytes, separator: str, *, strict: bool = False) -> Iterator[list[str]]:
    lines = io.TextIOWrapper(io.BytesIO(content), "utf-8", newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _has_late_header(content: bytes, separator: str) -> bool:
    """Whether, far down, a row with no date follows an empty row or a title."""
    late = islice(_rows(content, separator), _INSPECTED_ROWS - HEADER_ROWS, None)
    firsts = (row for above, row in pairwise(late) if not any(above[1:]) and any(row[1:]))
    return not all(any(map(looks_like_date, row)) for row in firsts)


def _separator(content: bytes, named: frozenset[str]) -> str:
    """csv.Sniffer gives up at a title or a section's heading, and takes a decimal comma for a separator."""
    if hint := re.match(rb'(?i)"?sep=([!#-~\t])"?[,;\t]*[\r\n]', content):
        return hint[1].decode()
    head = content[: 2**20]
    present = [separator for separator in "\t;,|" if separator.encode() in head]
    lines = head.decode(errors="ignore").splitlines()[:HEADER_ROWS]
    widths = [len(cells) for cells in map(str.split, lines) if cells and all(map(is_number, cells))]
    is_spaced = sum(width > 1 for width in widths) > 1
    # A tab that is absent stands for a file of one column.
    tried = present if is_spaced and min(widths) > 1 else dict.fromkeys([*present, "\t"])
    trials = {separator: list(islice(_rows(content, separator), HEADER_ROWS)) for separator in tried}
    trials |= {" ": _split_at_spaces(lines)} if is_spaced else {}
    return max(trials, key=lambda separator: _fitness(trials[separator], named))


def _fitness(rows: Sequence[Row], named: frozenset[str]) -> tuple[int, bool, bool, float]:
    """Known names count most, then rows as wide as the header."""
    if not any(map(filled, rows)):
        return 0, False, False, 0.0
    rows = across[0] if (across := transposed(rows)) else rows
    names, body, preamble = find_header(rows, named)
    known = known_names(filled(names), named)
    even = [len(row) == len(names) for row in rows[body:] if filled(row)]
    share = statistics.fmean(even) if even else float(not preamble or known > 1)
    # One known word can be in a line of prose.
    return known if known > 1 or share > 0.5 else 0, share > 0.5, len(names) > 1, share


def _split_at_spaces(lines: list[str]) -> list[list[str]]:
    """Headings can have spaces in them, and prose must not be taken for headings."""
    rows = [line.split() for line in lines]
    widths = [len(row) if all(map(is_number, row)) else 0 for row in rows[:HEADER_ROWS]]
    width = statistics.mode(filter(None, widths))
    heading = max((index for index in range(widths.index(width)) if filled(rows[index])), default=0)
    for index, row in enumerate(rows):
        if row and not is_number(row[0]):
            row = row[1:] if row[0] == "#" and len(row) > width else row
            spaced = re.split(r"\s{2,}|\t", lines[index].strip())
            splits = (spaced, row) if index >= heading else (spaced,)
            rows[index] = next((cells for cells in splits if len(cells) == width), [lines[index]])
    return rows


def _despite_stray_quotes(content: bytes, separator: str) -> list[list[str]]:
    """The rows of a file whose quotes break the rules, provided that no row is lost inside one."""
    rows = list(_rows(content + b"\nend", separator))
    separators = max(statistics.mode(len(row) for row in rows if row) - 1, 1)
    for number, row in enumerate(rows, 1):
        swallows = any(line.count(separator) >= separators for cell in row for line in cell.splitlines()[1:])
        if swallows or (number == len(rows) and row != ["end"]):
            lines = [line.decode().split(separator) for line in content.splitlines()]
            if len({len(line) for line in lines if filled(line)}) == 1:
                return [[cell.strip('"') for cell in line] for line in lines]
            raise InputError(
                f"A quotation mark in row {number:,} is never closed, or the file was cut short."
            )
    return rows[:-1]
