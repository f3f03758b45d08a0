"""When each outage began and ended."""

from __future__ import annotations

import re
from datetime import timedelta, tzinfo

import numpy as np
import pandas as pd

from srgm.data.outage_log import as_lengths
from srgm.errors import InputError
from srgm.reading.dates import DateColumn, describe, possible_orders, require_one
from srgm.reading.numbers import decimal_mark, hours_per_unit, is_number, to_hours
from srgm.reading.options import DateOrder, column_option
from srgm.reading.outages.columns import Columns
from srgm.reading.table import listed, quoted
from srgm.reading.vocabulary import is_blank, meaning, words

_CLOCK = re.compile(r"(?i)\d\d?:\d\d(:\d\d(\.\d+)?)? ?([ap]\.?m\.?)?( ?[a-z]{1,4})?")
_DAY = timedelta(days=1)


def spans(columns: Columns, order: DateOrder | None, zone: tzinfo) -> tuple[pd.DataFrame, list[str]]:
    """Each row's `started_at` and `ended_at`, and whether it `has_end` at all, readable or not. Then notes.

    Where the table has neither ends nor lengths, the last is absent.
    """
    first_row = columns.table.first_row
    days = [at for at in columns.filled("started_at") if _dates(columns, at).readable >= 0.5]
    if not days and columns.table.height():
        raise InputError(
            f"It has no column with the time when each outage began. Its columns are "
            f"{listed(filter(None, columns.table.header), 12)}. Name it with {column_option('started_at')}."
        )
    start, _ = _moments(columns, "started_at", days[:1], None)
    closing = [at for at in columns.filled("ended_at") if _dates(columns, at).readable >= 0.5]
    end, is_clock = _moments(columns, "ended_at", closing[:1], days[0] if days else None)
    orders = possible_orders([start, end], order, first_row)
    require_one([start, end], orders, first_row)
    starts, ends = start.times(orders[0], zone), end.times(orders[0], zone)
    notes = [describe(start, starts, zone)] if starts.notna().any() else []
    has_end, hours = pd.Series(~end.blank), _hours(columns, notes)
    if hours is None and not columns.named("ended_at"):
        return pd.DataFrame({"started_at": starts, "ended_at": ends}), notes
    if is_clock:
        ends = ends.mask(ends < starts, ends + _DAY)
    are_days = _are_days(starts, zone) and _are_days(ends, zone)
    if hours is not None:
        lengths = as_lengths(hours)
        if are_days:
            # One day's outages did not all begin at midnight, and must not be merged into the longest.
            same = [starts, columns.table.column(at[0])] if (at := columns.filled("monitor")) else [starts]
            own = lengths.where(lengths > timedelta(0), timedelta(0))
            starts = starts + own.groupby(same, dropna=False).cumsum() - own
        ends = (starts + lengths).fillna(ends + _DAY) if are_days else ends.fillna(starts + lengths)
        # With no column of ends, only the latest outage can be told to be still going on.
        has_end |= hours.notna() | ((starts < starts.max()) & (not columns.named("ended_at")))
    elif are_days and ends.notna().any():
        ends = ends.mask(ends >= starts, ends + _DAY)
        notes.append("The rows have days but no times, so each outage counts for the whole of its days.")
    return pd.DataFrame({"started_at": starts, "ended_at": ends, "has_end": has_end}), notes


def _dates(columns: Columns, at: int) -> DateColumn:
    return DateColumn(columns.table.header[at], columns.table.column(at))


def _moments(columns: Columns, field: str, dated: list[int], day: int | None) -> tuple[DateColumn, bool]:
    """The times, of which the day and the clock may be in two columns; and whether the day is borrowed."""
    table = columns.table
    clocks = [at for at in columns.filled(field) if _are_clocks(table.first_values(at))][:1]
    if not dated and not (clocks and day is not None):
        # Cells that cannot be read are still ends: those outages are not going on.
        unread = columns.filled(field)[:1]
        texts = columns.use(unread[0], field) if unread else pd.Series(None, range(table.height()), "str")
        return DateColumn("", _without_still_open(texts)), False
    at = dated[0] if dated else day or 0
    texts = columns.use(at, field)
    if dated and field == "started_at":
        # A status page leaves the start empty where it is the time of posting.
        for other in columns.filled(field) if texts.isna().any() else ():
            if other != at and table.header[other].isidentifier() and _dates(columns, other).readable == 1:
                texts = texts.fillna(columns.use(other, field))
    if clocks:
        clock = _without_still_open(columns.use(clocks[0], field))
        days = texts.str.replace(r"[T ]\d\d?:\d\d.*", "", regex=True)
        texts = (days + " " + clock).fillna(texts) if dated else days + " " + clock
    return DateColumn(table.header[at], _without_still_open(texts)), not dated


def _without_still_open(texts: pd.Series) -> pd.Series:
    wordy = texts[~texts.str.contains(r"\d", na=True)].unique()
    return texts.mask(texts.isin([text for text in wordy if meaning("states", text) == "open"]))


def _are_clocks(texts: list[str]) -> bool:
    return 2 * sum(bool(_CLOCK.fullmatch(text)) for text in texts) > len(texts)


def _are_days(times: pd.Series, zone: tzinfo) -> bool:
    local = times.dropna().dt.tz_convert(zone)
    return bool((local == local.dt.normalize()).all())


def _hours(columns: Columns, notes: list[str]) -> pd.Series | None:
    """Infinite where a length cannot be read. Numbers with a unit in their heading are surest."""
    table = columns.table
    found = [at for at in columns.named("duration") if table.column(at).str.contains(r"\d").any()]
    if not found:
        return pd.Series(np.nan, range(table.height())) if columns.named("duration") else None
    at = max(found, key=lambda at: _has_unit(table.header[at]))
    texts, name = table.column(at), table.header[at]
    distinct = [text for text in texts.dropna().unique() if not is_blank(text)]
    if not _has_unit(columns.unit or name) and any(
        is_number(text) and text.strip("0.,") for text in distinct
    ):
        if columns.filled("ended_at"):
            return None
        if meaning("columns", name) != "downtime":
            raise InputError(
                f"The numbers in {quoted(name)} have no unit. Put it in the heading, as in "
                f"{quoted(name + ' (min)')}, or say it with {column_option('minutes')}, or seconds or hours."
            )
        notes.append(
            f"{quoted(name)} is taken to be in hours. If it is not, head it {quoted(name + ' (min)')}."
        )
    unit, mark = hours_per_unit(columns.unit or name), decimal_mark(distinct)
    read = {text: np.fmin(to_hours(text, unit, mark), np.inf) for text in distinct}
    return _without_still_open(columns.use(at, "duration")).astype(object).map(read).astype(float)


def _has_unit(heading: str) -> bool:
    return any(meaning("units", word) for word in words(heading))
