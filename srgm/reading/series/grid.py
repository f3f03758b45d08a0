"""The rows of a series, its columns as numbers, and where its intervals begin and end."""

from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from srgm.data import Floats
from srgm.data.times import Calendar, zone
from srgm.errors import InputError
from srgm.reading.date_order import one_order, possible_orders
from srgm.reading.dates import DateColumn
from srgm.reading.names import topics
from srgm.reading.numbers import decimal_mark, is_number, to_number
from srgm.reading.periods import last_days, places, unwrapped
from srgm.reading.table import each, filled, is_remark, is_row_of_totals, is_value
from srgm.reading.vocabulary import key
from srgm.reading.weighing.profile import Column
from srgm.reading.weighing.readings import Reading
from srgm.words import listing

_RISE = "each interval must end after the one before"


class Grid:
    """A table without its empty rows, its totals and its remarks. `values` is the column that is read."""

    def __init__(self, reading: Reading) -> None:
        self.reading, self.profile, self.table = reading, reading.profile, reading.profile.table
        if self.table.overlong:
            raise InputError(
                f"Row {self.table.overlong[0]:,} has more cells than the others. "
                "With decimal commas, separate the columns by semicolons."
            )
        self.values, self.cells = reading.columns[0].index, self.table.cells.dropna(how="all")
        self.notes: list[str] = []
        for at, name in enumerate(self.table.header):
            if "coverage" in topics(name):
                self.cells[at] = self.cells[at].str.rstrip("%％ ")
        self._mark = decimal_mark(*(texts.dropna().head(5000) for _, texts in self.cells.items()))
        self.totals = self._without_other_rows()
        if len(reading.columns) > 1:
            self._add_up([column.index for column in reading.columns])

    def __len__(self) -> int:
        return len(self.cells)

    def is_filled(self, index: int) -> bool:
        return bool(self.cells[index].notna().any()) or (not len(self) and bool(self.table.header[index]))

    def number(self, text: str) -> float:
        return to_number(text, self._mark)

    def numbers_or_nan(self, index: int) -> Floats:
        return np.array(each(self.cells[index], self.number, float))

    def numbers(self, index: int, rule: str = "it must be a number") -> Floats:
        values = self.numbers_or_nan(index)
        if any(is_number(text) and "," in text for text in self.cells[index][np.isnan(values)][:1].dropna()):
            rule = "its comma could mark decimals or thousands. Write it with a decimal point, or no comma"
        self.require(index, ~np.isnan(values), rule)
        return values

    def require(self, index: int, obeys: Any, rule: str) -> None:
        """Raises an error that names the first cell to break the rule."""
        self.table.require(index, pd.Series(obeys, self.cells.index), rule)

    def _without_other_rows(self) -> pd.DataFrame:
        """Takes out the rows that are no data, and returns those of totals."""
        clock = self.profile.clock
        has_words = self.cells.apply(lambda texts: texts.str.contains(r"[^\d\s.,:/+-]")).any(axis=1)
        worded = self.cells[has_words | self.cells.index.isin(self.cells.index[:1])].fillna("")
        totals, remarks = [], []
        for number, *row in worded.itertuples(name=None):
            # "Sprint 3" with no count is a hole in the data.
            is_period = clock is not None and clock.is_text and places([row[clock.index]]) is not None
            is_rate = "rate" in topics("".join(filled(row)[:1])) and number > self.cells.index[-1] - 5
            if is_row_of_totals(row):
                totals.append(number)
            elif is_rate or (is_remark(row) and not is_period):
                remarks.append(number)
        rest = self.cells.drop(totals + remarks)
        # A last row with no period of its own, and the sum of the others, is a total in any language.
        if self.reading.is_tally and clock and not clock.is_text and len(rest) > 3:
            *values, last = each(rest[self.values], self.number, float)
            if not is_value(rest[clock.index].fillna("").iloc[-1]) and last == sum(values):
                totals.append(rest.index[-1])
        if remarks:
            rows = listing([f"{number:,}" for number in remarks[:8]])
            self.notes.append(f"Rows that hold no data are left out: {rows}.")
        found, self.cells = self.cells.loc[totals], self.cells.drop(totals + remarks)
        return found

    def _add_up(self, indices: list[int]) -> None:
        """Puts the sum in the first of these columns. Beside a count, an empty cell is none."""
        is_filled = self.cells[indices].notna().any(axis=1)
        self.cells[indices] = self.cells[indices].fillna("0")
        sums = pd.Series(sum(map(self.numbers, indices)), self.cells.index)
        self.cells[indices] = self.cells[indices].mask(self.cells[indices].notna())
        self.cells[self.values] = sums.map("{:.15g}".format).astype("str").where(is_filled)


class Intervals(NamedTuple):
    ends: Floats
    start: float
    notes: list[str]
    dates: Calendar | None = None
    days: Floats | None = None
    """Each row's date on the clock of `dates`. They are the ends, unless the table counts weeks."""


def intervals(grid: Grid, timezone: str) -> Intervals:
    """Rows that run from the newest are turned round."""
    found, dated = _by_clock(grid, timezone), grid.profile.dates
    if found.dates or not len(grid) or dated is None:
        return found
    column = grid.table.label(dated.index)
    try:
        first, days = _days(grid, dated, timezone)
        grid.require(dated.index, np.diff(days, prepend=0) >= 0, _RISE)
    except InputError as error:
        return found._replace(notes=[*found.notes, f"The dates in column {column} are not used. {error}"])
    dates = Calendar(first - timedelta(days=found.ends[0]), timezone)
    notes = [*found.notes, f"Column {column} has dates."]
    return Intervals(found.ends, found.start, notes, dates, days + found.ends[0])


def _by_clock(grid: Grid, timezone: str) -> Intervals:
    table, profile = grid.table, grid.profile
    clock, lengths = profile.clock, profile.named("length", "gaps")
    if lengths is None and clock and _holds_lengths(grid, clock):
        lengths = clock
    if lengths and lengths.index != grid.values:
        spans = grid.numbers(lengths.index)
        grid.require(lengths.index, spans > 0, "an interval must have a length above zero")
        note = f"Column {table.label(lengths.index)} holds the length of each interval."
        return Intervals(np.cumsum(spans), 0.0, [note])
    if clock is None or clock.index == grid.values or clock not in (profile.dates, *profile.numeric):
        if profile.is_newest_first:
            grid.cells = grid.cells[::-1]
        leading = "newest" if profile.is_newest_first else "oldest"
        note = f"Each row is taken as one unit of time, the {leading} first."
        return Intervals(np.arange(1.0, len(grid) + 1), 0.0, [note])
    index = clock.index
    if clock is profile.dates:
        first, ends = _days(grid, clock, timezone)
    else:
        first, ends = None, unwrapped(grid.numbers(index), clock.name)
    if len(ends) > 1 and (np.diff(ends) < 0).all():
        grid.cells, ends = grid.cells[::-1], ends[::-1]
    grid.require(index, np.diff(ends, prepend=-np.inf) > 0, _RISE)
    step = float(np.median(np.diff(ends))) if len(ends) > 1 else 1.0
    if first is not None:
        note = f"Column {table.label(index)} has dates. Time is in days, and the first row is day {step:g}."
        dates = Calendar(first - timedelta(days=step), timezone)
        return Intervals(ends + step, 0.0, [note], dates, ends + step)
    grid.require(index, ends >= 0, "a time cannot be negative")
    if len(ends) and ends[0] == 0 and grid.number(str(grid.cells[grid.values].iloc[0])) > 0:
        note = "The times begin at 0, so each is taken as its interval's start."
        return Intervals(np.append(ends[1:], ends[-1] + step), 0.0, [note])
    if _begins_late(ends):
        start = float(ends[0] - step)
        note = f"The first interval ends at {ends[0]:g}, so testing is taken to start at {start:g}."
        return Intervals(ends, start, [note])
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
        row = grid.cells.index[len(ends) + int(np.argmax(counts[len(ends) :] > 0))]
        raise InputError(f"Row {row:,} has bugs, but its date is in the future. Correct the date.")
    notes = list(found.notes)
    if left_out := len(days) - len(ends):
        notes.append(f"Rows dated in the future are left out: {left_out:,}.")
    return Intervals(ends, found.start, notes, found.dates, kept)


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
    return len(steps) > 1 and bool(ends[0] > (1.5 if np.allclose(steps, steps[0]) else 10) * steps.max())


def _days(grid: Grid, column: Column, timezone: str) -> tuple[datetime, Floats]:
    """The earliest date, and the days since then by the wall clock. A month stands at its last day."""
    texts = grid.cells[column.index]
    if not column.is_dated:
        days = last_days(texts.fillna("").tolist(), column.name)
        texts = pd.Series([day and day.isoformat() for day in days], texts.index, dtype="str")
    dates = DateColumn(column.name, texts)
    orders = possible_orders([dates], grid.profile.options.date_order)
    readings = {order: dates.times(order, zone(timezone)) for order in orders}
    # 01/02, 08/02, 01/03 are in order only with the day first.
    in_order = [
        order for order, it in readings.items() if it.is_monotonic_increasing or it.is_monotonic_decreasing
    ]
    times = readings[one_order([dates], in_order or orders)]
    grid.require(column.index, times.notna(), "it must be a date")
    local = times.dt.tz_convert(zone(timezone)).dt.tz_localize(None)
    first = local.min().to_pydatetime().replace(tzinfo=zone(timezone))
    return first, np.asarray((local - local.min()).dt.total_seconds() / 86400)
