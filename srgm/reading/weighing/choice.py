"""Which of a file's tables to read, and as what: the reading that wins, or why none does."""

import shlex
from dataclasses import replace
from itertools import islice

import numpy as np

from srgm.errors import InputError
from srgm.reading.classify import type_of
from srgm.reading.dates import has_clock
from srgm.reading.options import SHEET, ReadOptions, column_option, layout_option
from srgm.reading.table import SAMPLE_ROWS, Table, aside, listed, quoted
from srgm.reading.vocabulary import contains, key
from srgm.reading.weighing.outages import are_outages
from srgm.reading.weighing.profile import VALUE_ROLES, TableProfile
from srgm.reading.weighing.readings import (
    Reading,
    as_log,
    as_numbered_log,
    as_tallies,
    as_timings,
    named_counts,
    other_list,
)
from srgm.words import listing, plural

# Below this, a table has little more than a date or some numbers, as the revisions on a cover sheet have.
_SURE = 4
# The lead that a reading needs over one that would give other faults.
_CLEAR = 2
_MOST_SHOWN = 4
_IN_WORDS = {
    "log": "a log with one bug in each row",
    "outages": "a log with one outage in each row",
    "counts": "the bugs of each interval",
    "cumulative": "running totals of bugs",
    "gaps": "the gaps between failures",
    "times": "failure times",
}


def choose(tables: list[Table], options: ReadOptions) -> list[Reading]:
    """The readings of the tables that make the data. The first has notes on the choice."""
    weighed, errors = [], []
    for table in tables:
        try:
            with aside(*table.asides):
                weighed.append(_weigh(table, options))
        except InputError as error:  # It lacks a column that the user named.
            errors.append(error)
    if not weighed:
        raise errors[0]
    best, has_sheets = max(weighed, key=_fitness), len({table.sheet for table in tables}) > 1
    table = best[0].profile.table if best else tables[0]
    sheet = f"That is on the sheet {quoted(table.sheet)}. Choose another with {SHEET}."
    with aside(*[sheet] * has_sheets, *table.asides):
        first = _settle(best)
    rivals = [it[0] for it in weighed if it and _fitness(it)[0] == _fitness(best)[0]]
    alike = [it for it in rivals if it.profile is first.profile or _is_alike(it, first)]
    chosen = alike if len(alike) > 1 and first.layout in ("log", "outages") else [first]
    read = [reading.profile.table for reading in chosen]
    read[0].notes += _notes(read, rivals, has_sheets or bool(options.sheet))
    return chosen


def _weigh(table: Table, options: ReadOptions) -> list[Reading]:
    """Every reading that the user's options leave, the heaviest first."""
    profile = TableProfile(table, options)
    if (is_down := are_outages(profile)) is not False:
        return [Reading(profile, "outages", 10), *([] if is_down else [Reading(profile, "log", 10)])]
    log, series = as_log(profile), [*as_tallies(profile), *as_timings(profile)]
    is_counted = any(it.is_tally and it.weight > 2 + profile.regularity for it in series)
    logs = [log, *([] if is_counted and options.layout != "log" else as_numbered_log(profile))]
    found = sorted([*logs, *series], key=lambda reading: -reading.weight)
    role = next((role for role in VALUE_ROLES if role in profile.chosen), None)
    if "opened_at" in options.columns or options.layout == "log":
        best = log if "opened_at" in options.columns else logs[-1]
        return [replace(best, weight=max(best.weight, 10))]
    if options.layout is None and role is None:
        return found
    layout = options.layout or (None if role == "faults" else role)
    chosen = [profile.chosen[own] for own in VALUE_ROLES if own in profile.chosen]
    is_tally = layout not in ("gaps", "times")
    fitting = [it for it in found if it in series and it.is_tally == is_tally]
    if chosen:
        fitting = [it for it in fitting if it.columns == (profile.chosen.get(layout or "", chosen[0]),)]
    lift = 10 - max((it.weight for it in fitting), default=0)
    return [replace(it, layout=layout or it.layout, weight=it.weight + lift) for it in fitting]  # type: ignore[arg-type]


def _settle(readings: list[Reading]) -> Reading:
    """The heaviest reading, unless it is not credible, or another is close."""
    if not readings:
        raise InputError("It has no column of numbers that could be a failure series.")
    best, *others = readings
    profile = best.profile
    if best.weight <= 0:
        if things := other_list(profile):
            beside = " Give it beside the bugs, with --releases." if things == "releases" else ""
            raise InputError(
                f"It looks like a list of {things}, not of bugs.{beside} "
                f"If each row is a bug, say so with {layout_option('log')}."
            )
        if any(column.texts for column in profile.numeric):
            raise InputError(_nothing_fits(profile))
        # The reader of logs says what is missing.
        return next(reading for reading in readings if reading.layout == "log")
    has_ids = any(column.is_id for column in profile.columns)
    if best.layout == "log" and profile.clock is None and not has_ids and named_counts(profile):
        raise InputError(_nothing_fits(profile))
    close = (it for it in others if it.weight > max(best.weight - _CLEAR, 0) and not _are_one(best, it))
    if rivals := list(islice(close, _MOST_SHOWN - 1)):
        raise InputError(_in_doubt([best, *rivals]))
    if not best.is_tally:
        return best
    if best.weight < _SURE and not best.columns[0].role and profile.dates and has_clock(profile.dates.texts):
        raise InputError(_nothing_fits(profile))
    # Of amounts and their running sum, the amounts are read and the sum checks them.
    pair = profile.running_sum_pair(best.columns[0])
    return next((it for it in readings if pair and it.is_tally and it.columns == pair[:1]), best)


def _are_one(reading: Reading, other: Reading) -> bool:
    """Whether two readings give the same faults."""
    if reading.is_tally != other.is_tally or not (reading.columns and other.columns):
        return False
    amounts = [np.nansum([column.numbers for column in it.columns], axis=0) for it in (reading, other)]
    pair = reading.profile.running_sum_pair(reading.columns[0]) or ()
    is_pair = set(pair) == {*reading.columns, *other.columns}
    return is_pair or (reading.layout == other.layout and np.array_equal(*amounts))


def _in_doubt(readings: list[Reading]) -> str:
    """What each reading would give, and the option that chooses it."""
    profile, lines = readings[0].profile, list[str]()
    is_one_column = len({it.columns for it in readings if "log" not in it.layout}) == 1
    for reading in readings:
        layout = reading.layout.removeprefix("numbered_")
        columns = () if layout == "log" else reading.columns
        where = f" in column {listing([profile.table.label(it.index) for it in columns])}" if columns else ""
        option = f"--layout {layout}"
        if len(columns) == 1 and not is_one_column:
            option = f"--column {layout}={shlex.quote(columns[0].name or str(columns[0].index + 1))}"
        lines.append(f"({len(lines) + 1}) As {_IN_WORDS[layout]}{where}, {_result(reading)} ({option}).")
    part = f" in its first {SAMPLE_ROWS:,} rows" * (len(profile.table.cells) > SAMPLE_ROWS)
    return (
        f"It could be read in more than one way{part}. {' '.join(lines)} Say which with that option "
        "(in srgm.toml, source.layout or source.columns), or with a heading that tells."
    )


def _result(reading: Reading) -> str:
    profile = reading.profile
    if reading.layout == "outages" or "log" in reading.layout:
        return f"which gives {plural(profile.rows, 'outage' if reading.layout == 'outages' else 'bug')}"
    runs = [np.abs(run.values) for column in reading.columns for run in profile.in_order(column)]
    total = sum(run.sum() if reading.layout in ("counts", "gaps") else run[-1:].sum() for run in runs)
    if reading.is_tally:
        return f"which gives {plural(int(total), 'bug')}"
    return f"which gives {plural(sum(map(len, runs)), 'failure')} by time {total:,.10g}"


def _nothing_fits(profile: TableProfile) -> str:
    table = profile.table
    if (counts := named_counts(profile)) and not profile.has_intervals:
        return (
            f"Column {table.label(counts[0].index)} has counts, but no column says when the bugs were "
            "found. Add one with the day or the week. "
            f"If the rows are intervals in order, use {layout_option('counts')}."
        )
    seen = f"Its columns are {table.headings()}."
    if rate := next((it for it in profile.numeric if it.texts and "rate" in it.topics), None):
        seen = f"Column {table.label(rate.index)} is a rate, from which the bugs cannot be told."
    return (
        "It has neither a row for each bug, nor the bugs found in each interval, nor failure times. "
        f"{seen} If a column does count the bugs found, name it with {column_option('count')}."
    )


def _fitness(readings: list[Reading]) -> tuple[int, bool, int]:
    """A dated log comes before a series, which is often its summary. Of two logs, the fuller does."""
    if not readings:
        return -1, False, 0
    best = readings[0]
    profile, is_sure = best.profile, best.weight >= _SURE
    is_wanted, is_dated = not _is_set_apart(profile.table.sheet), any(it.is_dated for it in profile.columns)
    if best.layout == "outages":
        return (3 if is_dated else 1), is_wanted, 0
    if best.layout != "log":
        return (3 if is_sure else 2 if best.weight > 0 else 0), is_wanted, 0
    fields = {field for column in profile.columns for field in column.fields}
    is_opened = is_dated and "opened_at" in {*fields, *profile.options.columns}
    return (4 if is_sure and is_opened else 1 if profile.rows else 0), is_wanted, len(fields)


def _is_set_apart(sheet: str) -> bool:
    """Whether a sheet's name says that it has an example, or wishes and tasks."""
    is_example = any(contains(sheet, "values", entry) for entry in ("example", "template"))
    return is_example or "other" in map(type_of, (sheet, sheet.removesuffix("s")))


def _is_alike(other: Reading, log: Reading) -> bool:
    theirs, ours = ({key(name) for name in it.profile.table.header if name} for it in (other, log))
    is_wanted = other.layout == log.layout and not _is_set_apart(other.profile.table.sheet)
    return is_wanted and len(theirs & ours) >= 0.7 * len(theirs | ours)


def _notes(chosen: list[Table], rivals: list[Reading], is_choice: bool) -> list[str]:
    sheets = list(dict.fromkeys(table.sheet for table in chosen))
    notes = []
    if is_choice and sheets[0]:
        others = dict.fromkeys(name for it in rivals if (name := it.profile.table.sheet) not in sheets)
        hint = f", not {listed(others)}. Choose another with {SHEET}" if others else ""
        names = listing([quoted(sheet) for sheet in sheets])
        notes.append(f"Read the sheet{'s' * (len(sheets) > 1)} {names}{hint}.")
    for table in chosen:
        below = [it for it in chosen if it.sheet == table.sheet and it.first_row > table.first_row]
        if table.ends_before and not below:
            notes.append(f"What follows from row {table.ends_before:,} is another table, and is left out.")
    return notes
