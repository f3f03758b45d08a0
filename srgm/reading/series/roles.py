"""Whether a table is a failure series, and what each of its columns holds."""

from __future__ import annotations

import numpy as np

from srgm.data import Floats
from srgm.errors import InputError
from srgm.reading.logs.columns import begins_with_dates
from srgm.reading.names import Match, log_fields, series_role
from srgm.reading.numbers import is_number
from srgm.reading.options import LAYOUT, Layout, ReadOptions
from srgm.reading.series.grid import Grid
from srgm.reading.table import Table
from srgm.reading.vocabulary import contains, entries, key

Roles = dict[str, int]

FAULT_ROLES = ("counts", "cumulative", "faults")
_VALUE_ROLES = ("gaps", "times", *FAULT_ROLES)
_SYNONYMS = {"count": "counts", "failure": "indicator", "gap": "gaps"}
_SIGNS_OF_A_LOG = {"title", "state", "resolution", "component", "type", "labels"}


def is_series(table: Table, options: ReadOptions) -> bool:
    chosen = {_SYNONYMS.get(role, role) for role in options.columns}
    if "opened_at" in chosen:
        return False
    if options.layout is not None or not chosen.isdisjoint(_VALUE_ROLES):
        return True
    fields = [log_fields(name) for name in table.header]
    roles = [series_role(name) for name in table.header]
    samples = [table.first_values(index)[:30] for index in range(min(len(fields), 200))]
    if not any(samples):
        return any(role in (*_VALUE_ROLES, "indicator") for role in roles) and not any(
            map(_is_opening, fields)
        )
    numeric = {index for index, values in enumerate(samples) if 2 * sum(map(is_number, values)) > len(values)}
    texts = [index for index, values in enumerate(samples) if values and index not in numeric]
    # Counts may be kept by component.
    has_counts = any(roles[index] in FAULT_ROLES for index in numeric)
    signs = _SIGNS_OF_A_LOG - {"component"} if has_counts else _SIGNS_OF_A_LOG
    if any(signs & set(fields[index]) for index in texts):
        return False
    dated = {
        index
        for index, found in enumerate(fields)
        # A plain "time" in the thousands is a series' own clock, not a spreadsheet's serial date.
        if "opened_at" in found
        and (
            key(table.header[index]) not in ("time", "day")
            or index not in numeric
            or len(samples[index][0]) > 9
        )
        and begins_with_dates(table, index, numbers_too=True)
    }
    has_faults = any(roles[index] in FAULT_ROLES for index in numeric - dated)
    if dated or any(_is_opening(found) and role is None for found, role in zip(fields, roles, strict=True)):
        return has_faults and not any(
            "id" in found and role != "number" for found, role in zip(fields, roles, strict=True)
        )
    has_values = any(roles[index] in (*_VALUE_ROLES, "time") for index in numeric)
    all_numbers = all(index in numeric for index, values in enumerate(samples) if values)
    return has_values or (all_numbers and any(not fields[index] for index in numeric))


def find_roles(grid: Grid, options: ReadOptions) -> Roles:
    """The column for each role. One of gaps, times, counts, cumulative, faults and time is among them."""
    table = grid.table
    own = {_SYNONYMS.get(role, role): table.find(name, role)[0] for role, name in options.columns.items()}
    roles = {role: index for role, index in own.items() if role in entries("series_columns")}
    has_own_values = not roles.keys().isdisjoint(_VALUE_ROLES)
    # "Hours" is the time only where no other column is.
    for index, name in sorted(
        enumerate(table.header), key=lambda it: contains(it[1], "series_words", "effort")
    ):
        role = series_role(name)
        if role is None or index in own.values() or (has_own_values and role in _VALUE_ROLES):
            continue
        if grid.is_filled(index) and (grid.is_numeric(index) or role == "time"):
            roles.setdefault(role, index)
    # "Failure" heads a column of ones in a list of times, but may also number the failures, or count them.
    if "indicator" in roles and not np.isin(marks := grid.numbers(roles["indicator"]), (0, 1)).all():
        roles.setdefault(
            "number" if is_row_number(marks) and len(roles) > 1 else "faults", roles.pop("indicator")
        )
    if roles.keys().isdisjoint((*_VALUE_ROLES, "indicator")):
        roles = _by_position(grid, roles, options.layout)
    return roles if options.layout is None else _as_told(roles, options.layout)


def is_row_number(values: Floats) -> bool:
    return len(values) > 1 and bool((np.diff(values) == 1).all()) and values[0].is_integer()


def _is_opening(fields: dict[str, tuple[Match, int]]) -> bool:
    return "opened_at" in fields and fields["opened_at"][0] == Match.EXACT


def _as_told(roles: Roles, layout: Layout) -> Roles:
    """The roles with the values read as the user says."""
    is_timed = layout in ("gaps", "times")
    preferred = (
        ("gaps", "times", "time", *FAULT_ROLES)
        if is_timed
        else (*FAULT_ROLES, "indicator", "gaps", "times", "time")
    )
    role = next((role for role in (layout, *preferred) if role in roles), "indicator")
    others = {other: index for other, index in roles.items() if other not in (*_VALUE_ROLES, role)}
    return {layout: roles[role], **others}


def _by_position(grid: Grid, named: Roles, layout: Layout | None) -> Roles:
    """The roles where headings do not tell them: perhaps a first column that rises, then the values."""
    spoken_for = {index for role, index in named.items() if role not in ("time", "number")}
    free = [
        index
        for index in grid.columns
        if index not in spoken_for and grid.is_filled(index) and grid.is_numeric(index)
    ]
    if not free:
        raise InputError("It has no column of numbers that could be a failure series.")
    roles = dict(named)
    first = grid.numbers(free[0])
    is_indexed = len(free) > 1 and named.get("time") != free[1]
    if named.get("time") == free[0] and len(free) == 1:
        return roles
    if len(free) > 1 and not is_indexed:
        return roles | {"number": free[0]}
    index, *rest = free[1:] if is_indexed else free
    if is_indexed and "number" not in named:
        roles["time"] = free[0]
    values = grid.numbers(index)
    if layout is None and is_indexed and not is_row_number(first):
        is_marked = np.isin(values, (0, 1)).all() and values[:-1].all()
        if is_marked or (np.diff(first) > 0).all():
            return roles | {"indicator" if is_marked else "faults": index}
    if rest and not any(grid.table.header) and _names_a_unit(grid.table.preamble):
        # CASRE has the gap and a severity from 1 to 9, or the count, the interval's length and a severity.
        has_lengths = len(rest) > 1 or not np.isin(grid.numbers(rest[0]), range(1, 10)).all()
        if layout in ("counts", "cumulative") or (layout is None and has_lengths):
            return {layout or "counts": index, "length": rest[0]}
        return {layout or "gaps": index}
    role = layout or _layout_of(values, grid.table, is_indexed)
    return {role: index} if role in ("gaps", "times") else roles | {role: index}


def _layout_of(values: Floats, table: Table, is_indexed: bool) -> str:
    """What unnamed values are, where the text above them or their size leaves no real doubt."""
    text = " ".join([*table.header, table.preamble])
    rises = len(values) > 3 and bool((np.diff(values) >= 0).all()) and values[-1] > values[0]
    phrases = [" ".join(text.split()[start : start + 4]) for start in range(min(len(text.split()), 400))]
    if any(contains(phrase, "series_words", "gaps") for phrase in phrases):
        return "gaps"
    if any(contains(phrase, "series_words", "counts") for phrase in phrases):
        return "faults"
    can_be_counts = (values == np.round(values)).all() and values.max(initial=0) < 1000
    if not can_be_counts or (rises and not is_indexed and (np.diff(values) > 0).all()):
        return "times" if rises else "gaps"
    if rises and is_indexed and np.mean(np.diff(values) == 0) > 0.1:
        return "faults"
    choices = (
        "failure times or running totals of faults"
        if rises
        else "gaps between failures or faults per interval"
    )
    raise InputError(f"Nothing tells whether its numbers are {choices}. Say which with {LAYOUT}.")


def _names_a_unit(preamble: str) -> bool:
    return key(preamble) in ("seconds", "minutes", "hours", "days", "weeks", "months", "years")
