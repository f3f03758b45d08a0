"""Where the intervals of a table of counts begin and end."""

from __future__ import annotations

from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd

from srgm.data import Floats
from srgm.data.times import Calendar, zone
from srgm.errors import InputError
from srgm.reading.dates import DateColumn, possible_orders, require_one
from srgm.reading.periods import last_days, unwrapped
from srgm.reading.series.grid import Grid
from srgm.reading.vocabulary import key
from srgm.reading.weighing.column import Column

_RISE = "each interval must end after the one before"


class Intervals(NamedTuple):
    ends: Floats
    start: float
    notes: list[str]
    dates: Calendar | None = None
    days: Floats | None = None
    """Each row's date on the clock of `dates`. They are the ends, unless the table counts weeks."""


def intervals(grid: Grid, timezone: str) -> Intervals:
    """Rows that run from the newest are turned round."""
    found, dated = _by_clock(grid, timezone), grid.reading.survey.dates
    if found.dates or not len(grid) or dated is None:
        return found
    column = grid.table.label(dated.index)
    try:
        first, days = _days(grid, dated, timezone)
        grid.require(dated.index, np.diff(days, prepend=0) >= 0, _RISE)
    except InputError as error:
        return found._replace(notes=[*found.notes, f"The dates in column {column} are not used. {error}"])
    dates = Calendar(first - timedelta(days=found.ends[0]), timezone)
    return found._replace(
        notes=[*found.notes, f"Column {column} has dates."], dates=dates, days=days + found.ends[0]
    )


def _by_clock(grid: Grid, timezone: str) -> Intervals:
    table, survey = grid.table, grid.reading.survey
    clock, lengths = survey.clock, survey.named("length", "gaps")
    if lengths is None and clock and _holds_lengths(grid, clock):
        lengths = clock
    if lengths and lengths.index != grid.values:
        spans = grid.numbers(lengths.index)
        grid.require(lengths.index, spans > 0, "an interval must have a length above zero")
        note = f"Column {table.label(lengths.index)} holds the length of each interval."
        return Intervals(np.cumsum(spans), 0.0, [note])
    if clock is None or clock.index == grid.values or not (clock is survey.dates or clock in survey.numeric):
        if survey.is_newest_first:
            grid.reverse()
        leading = "newest" if survey.is_newest_first else "oldest"
        note = f"Each row is taken as one unit of time, the {leading} first."
        return Intervals(np.arange(1.0, len(grid) + 1), 0.0, [note])
    index = clock.index
    first, ends = (
        _days(grid, clock, timezone)
        if clock is survey.dates
        else (None, unwrapped(grid.numbers(index), clock.name))
    )
    if len(ends) > 1 and (np.diff(ends) < 0).all():
        grid.reverse()
        ends = ends[::-1]
    grid.require(index, np.diff(ends, prepend=-np.inf) > 0, _RISE)
    step = float(np.median(np.diff(ends))) if len(ends) > 1 else 1.0
    if first is not None:
        note = f"Column {table.label(index)} has dates. Time is in days, and the first row is day {step:g}."
        dates = Calendar(first - timedelta(days=step), timezone)
        return Intervals(ends + step, 0.0, [note], dates, ends + step)
    grid.require(index, ends >= 0, "a time cannot be negative")
    if len(ends) and ends[0] == 0 and grid.number(str(grid.cells[grid.values].iloc[0])) > 0:
        return Intervals(
            np.append(ends[1:], ends[-1] + step),
            0.0,
            ["The times begin at 0, so each is taken as its interval's start."],
        )
    if _begins_late(ends):
        start = float(ends[0] - step)
        return Intervals(
            ends,
            start,
            [f"The first interval ends at {ends[0]:g}, so testing is taken to start at {start:g}."],
        )
    return Intervals(ends, 0.0, [])


def elapsed(grid: Grid, found: Intervals, counts: Floats) -> Intervals:
    """The intervals that have begun. A template's zeros for the days to come are no quiet spell."""
    if found.dates is None or found.days is None:
        return found
    days, today = found.days, found.dates.day(datetime.now(UTC))
    past = int(np.searchsorted(days, today, side="right"))
    if past == len(days):
        return found
    ends, kept = found.ends[:past], days[:past]
    if past and counts[past] and days[past] <= today + np.median(np.diff(days)):
        # The week or month that is under way has faults, but not all of its days yet.
        share = np.floor(today - kept[-1] + 1e-9).clip(1) / (days[past] - kept[-1])
        ends = np.append(ends, np.interp(share, [0, 1], found.ends[past - 1 : past + 1]))
        kept = np.append(kept, np.interp(share, [0, 1], days[past - 1 : past + 1]))
    if counts[len(ends) :].any():
        row = grid.table.first_row + grid.cells.index[len(ends) + int(np.argmax(counts[len(ends) :] > 0))]
        raise InputError(f"Row {row:,} has faults, but its date is in the future. Correct the date.")
    notes = [f"Rows dated in the future are left out: {len(days) - len(ends):,}."] * (len(ends) < len(days))
    return Intervals(ends, found.start, [*found.notes, *notes], found.dates, kept)


def _holds_lengths(grid: Grid, clock: Column) -> bool:
    """pysrat heads the lengths "time", beside "fault"."""
    if not clock.is_numeric or len(grid) < 2:
        return False
    names = {key(name) for name in grid.table.header}
    steps = np.diff(grid.numbers(clock.index))
    is_pysrat = {"time", "fault"} <= names and ("indicator" in names or not (steps > 0).all())
    return is_pysrat or not steps.any()


def _begins_late(ends: Floats) -> bool:
    """Whether the first interval would be out of all proportion if it began at 0."""
    steps = np.diff(ends)
    if len(steps) < 2:
        return False
    is_even = np.allclose(steps, steps[0])
    return bool(ends[0] > (1.5 if is_even else 10) * steps.max())


def _days(grid: Grid, column: Column, timezone: str) -> tuple[datetime, Floats]:
    """The earliest date, and the days since then by the wall clock. A month stands at its last day."""
    texts, first_row = grid.cells[column.index], grid.table.first_row
    if not column.is_dated:
        days = last_days(texts.fillna("").tolist(), column.name)
        texts = pd.Series([day and day.isoformat() for day in days], texts.index, dtype="str")
    dates = DateColumn(column.name, texts.reindex(range(grid.table.height())))
    orders = possible_orders([dates], grid.reading.survey.options.date_order, first_row)
    readings = {order: dates.times(order, zone(timezone))[texts.index] for order in orders}
    # 01/02, 08/02, 01/03 are in order only with the day first.
    orders = [
        it for it in orders if readings[it].is_monotonic_increasing or readings[it].is_monotonic_decreasing
    ] or orders
    require_one([dates], orders, first_row)
    times = readings[orders[0]]
    grid.require(column.index, times.notna().to_numpy(), "it must be a date")
    local = times.dt.tz_convert(zone(timezone)).dt.tz_localize(None)
    first = local.min().to_pydatetime().replace(tzinfo=zone(timezone))
    return first, np.asarray((local - local.min()).dt.total_seconds() / 86400)
