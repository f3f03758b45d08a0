"""CSV, TSV, and numbers in columns between spaces."""

import csv
import io
import re
import statistics
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise

import numpy as np

from srgm.errors import InputError
from srgm.reading import limits
from srgm.reading.numbers import is_number
from srgm.reading.options import ReadOptions
from srgm.reading.reshape import HEADER_ROWS, transposed
from srgm.reading.sheet import find_header, known_names, tables_of_rows
from srgm.reading.table import Row, Table, filled, looks_like_date

# The rows beyond these go straight into the table, unless another may begin among them.
_INSPECTED_ROWS = 20_000
_PHRASE = re.compile(r"\S+(?: \S+)*")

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
        tables = tables_of_rows(_despite_stray_quotes(content, separator), options.named)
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
    widths = [len(cells) for cells in map(str.split, lines) if cells and all(map(is_number, cells[:50]))]
    limits.check(max(widths, default=0), limits.COLUMNS, "columns")
    is_spaced = sum(width > 1 for width in widths) > 1
    # A tab that is absent stands for a file of one column.
    tried = present if is_spaced and min(widths) > 1 else dict.fromkeys([*present, "\t"])
    trials = {separator: list(islice(_rows(content, separator), HEADER_ROWS)) for separator in tried}
    for rows in trials.values():
        sizes = [*map(len, rows)] or [0]
        limits.check(max(sizes[0], statistics.median_high(sizes)), limits.COLUMNS, "columns")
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
    """The numbers of each line, and one row of headings. Any other line is a single cell."""
    rows = [line.split() for line in lines]
    widths = [len(row) if all(map(is_number, row)) else 0 for row in rows[:HEADER_ROWS]]
    first = widths.index(width := statistics.mode(filter(None, widths)))
    for at, row in enumerate(rows):
        if row and not is_number(row[0]):
            splits = (_PHRASE.findall(lines[at]), row) if at > first else ()
            rows[at] = next((cells for cells in splits if len(cells) == width), [lines[at]])
    last = max((at for at in range(first) if filled(rows[at])), default=0)
    if headings := _heading_lines(lines[: last + 1] if first else [], lines[first]):
        names = [" ".join(filter(None, parts)) for parts in zip(*headings, strict=True)]
        rows[last + 1 - len(headings) : last + 1] = [*[[]] * (len(headings) - 1), names]
    return rows


def _heading_lines(above: list[str], numbers: str) -> list[list[str]]:
    """The last of these lines, as far as they head the columns: each phrase under the one that it is over."""
    columns = [sum(cell.span()) / 2 for cell in re.finditer(r"\S+", numbers.expandtabs())]
    found: list[list[str]] = []
    for line in reversed(above):
        line = re.sub("^#", " ", line) if len(line.split()) > len(columns) else line
        phrases = list(_PHRASE.finditer(line.expandtabs()))
        places = [int(np.abs(np.subtract(columns, sum(it.span()) / 2)).argmin()) for it in phrases]
        is_prose = any(sum(it.start() <= at <= it.end() for at in columns) > 1 for it in phrases)
        if len(phrases) == len(columns) and filled([line]):
            found.insert(0, [it[0] for it in phrases])
        elif not found and len(line.split()) == len(columns) and len(line.rstrip()) >= columns[-1] - 1:
            return [line.split()]
        elif not filled([line]) or is_prose or (places[0] == 0 and any(map(all, found))):
            break
        else:
            cells: list[list[str]] = [[] for _ in columns]
            for phrase, place in zip(phrases, places, strict=True):
                cells[place].append(phrase[0])
            found.insert(0, list(map(" ".join, cells)))
    return found if any(map(all, found)) else []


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
