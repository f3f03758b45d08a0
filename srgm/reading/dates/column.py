"""A column of dates. Clock times are read all at once, and the rest once for each distinct day."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from datetime import UTC, timedelta, timezone, tzinfo
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from srgm.data import Floats
from srgm.data.table import days_since
from srgm.data.times import EPOCH
from srgm.reading.coded import arrow_texts, encode
from srgm.reading.dates.clocks import cut_clocks
from srgm.reading.dates.written import CLOCK_MARK, ORDERS, WrittenDay, read_days
from srgm.reading.numbers import is_number
from srgm.reading.options import DateOrder
from srgm.reading.vocabulary import is_blank

_DAY = 86400
# Numbers of days from 1900 as spreadsheets keep them, then seconds to nanoseconds from 1970.
_SERIAL_RANGE, _SERIAL_1970 = (25570, 73050), 25569
_EPOCH_RANGE, _EPOCH_UNITS = (3e8, 4.2e9), (1, 1e3, 1e6, 1e9)
_NUMBER = r"^(?:\d{5}|\d{9,10}|\d{13}|\d{16}|\d{19}|[3-9]\d{11}|[3-9]\d{14})(?:[.,]\d+)?$"
# Databases write "no date" as a day in 1970 or before, or in 9999.
_REAL_SECONDS = (_DAY, 253_370_000_000)


class DateColumn:
    """The column as far as it can be read before the order of day and month is known."""

    def __init__(self, name: str, texts: pd.Series) -> None:
        self.name = name
        self.texts = texts
        self.days: list[WrittenDay | None] = []
        self._codes = np.full(len(texts), -1, np.int32)
        # For a text with an entry in `days`, its time of day. For another, its seconds from 1970.
        self._seconds = np.full(len(texts), np.nan)
        self._is_utc = np.zeros(len(texts), dtype=bool)
        self.blank: NDArray[np.bool_] = texts.isna().to_numpy().copy()
        values = arrow_texts(texts)
        if not self._read_iso(values):
            self._read_written(values)

    @cached_property
    def readable(self) -> float:
        """The share of the filled cells that are dates; 0 if none is filled."""
        is_day = np.array([day is not None for day in self.days] + [False]).take(self._codes)
        is_date = is_day | ((self._codes < 0) & ~np.isnan(self._seconds))
        return float(is_date.sum() / max((~self.blank).sum(), 1))

    @property
    def lacks_zone(self) -> bool:
        """Whether some of the times do not say their zone."""
        unzoned = (self._codes < 0) & ~self._is_utc & ~np.isnan(self._seconds)
        written = any(day is not None and day.offset is None for day in self.days)
        return _zone_in(self.name) is None and (written or bool(unzoned.any()))

    def example(self, day: WrittenDay) -> tuple[int, str]:
        """The position and the text of the first cell with this day."""
        position = int(np.argmax(self._codes == self.days.index(day)))
        return position, self.texts.iloc[position]

    def times(self, order: DateOrder, zone: tzinfo) -> pd.Series:
        """The times in UTC, missing where there is no date. `zone` is that of times that name none."""
        seconds, is_utc = self._seconds.copy(), self._is_utc
        if self.days:
            midnights = self._each([day.midnight(order) if day else None for day in self.days])
            seconds = np.where(self._codes < 0, seconds, midnights + self._clocks())
            if any(day and day.offset is not None for day in self.days):
                is_utc = is_utc | ~np.isnan(self._each([day.offset if day else None for day in self.days]))
        seconds[(seconds < _REAL_SECONDS[0]) | (seconds > _REAL_SECONDS[1])] = np.nan
        written = pd.Series(np.round(seconds * 1e6).astype("datetime64[us]"), index=self.texts.index)
        zone = _zone_in(self.name) or zone
        times = written.dt.tz_localize(UTC)
        if is_utc.all() or str(zone) == "UTC":
            return times
        summer = np.ones(len(written), dtype=bool)
        local = written.dt.tz_localize(zone, ambiguous=summer, nonexistent=timedelta(hours=1))
        return times.where(is_utc, local.dt.tz_convert(UTC))

    def readings(self) -> list[Floats]:
        """The days since 1970, in each order that makes the most of the cells dates."""
        found = [days_since(self.times(order, UTC).dropna(), EPOCH) for order in ORDERS]
        return [days for days in found if len(days) == max(map(len, found))]

    def _clocks(self) -> Floats:
        """Each row's seconds from midnight."""
        clocks = self._seconds
        if np.isnan(clocks).any():
            clocks = np.where(
                np.isnan(clocks), self._each([day.seconds if day else None for day in self.days]), clocks
            )
        if any(day and day.half_day for day in self.days):
            noon = _DAY / 2
            starts = self._each(
                [{"am": 0.0, "pm": noon}.get(day.half_day or "") if day else None for day in self.days]
            )
            is_twelve_hour = ~np.isnan(starts) & (clocks < noon + 3600)
            clocks = np.where(is_twelve_hour, starts + clocks - noon * (clocks >= noon), clocks)
        return np.where(np.isnan(clocks), 0, clocks)

    def _each(self, values: Sequence[float | None]) -> Floats:
        """A value for each row, from one for each distinct day."""
        return np.array([*values, None], dtype=float).take(self._codes)

    def _read_iso(self, values: pa.ChunkedArray) -> bool:
        for zone in ("UTC", None):
            try:
                # A failed cast still goes through every row, so try a few first.
                values[:200].cast(pa.timestamp("us", zone))
                micros = values.cast(pa.timestamp("us", zone)).cast(pa.int64())
            except pa.ArrowInvalid:
                continue
            self._seconds = micros.to_numpy() / 1e6
            self._is_utc[:] = zone is not None
            return True
        return False

    def _read_written(self, values: pa.ChunkedArray) -> None:
        # Chunk by chunk, the work stays in the processor's cache.
        clocks, chunks = zip(*map(cut_clocks, values.chunks), strict=True)
        self._seconds = np.concatenate(clocks)
        self._codes, distinct = encode(pa.chunked_array(chunks))
        is_number = pc.match_substring_regex(distinct, _NUMBER)
        if pc.any(is_number).as_py():
            numbers = pc.replace_substring(pc.if_else(is_number, distinct, None), ",", ".").cast(pa.float64())
            self._read_numbers(np.append(numbers.to_numpy(zero_copy_only=False), np.nan)[self._codes])
        texts = pc.if_else(
            is_number, None, pc.replace_substring_regex(distinct, f"{CLOCK_MARK}+", CLOCK_MARK)
        )
        codes, written = encode(texts)
        self._codes = np.append(codes, np.int32(-1)).take(self._codes)
        days = written.to_pylist()
        self.days = read_days(days)
        placeholders = [not day and _is_placeholder(text) for day, text in zip(self.days, days, strict=True)]
        if any(placeholders):
            self.blank |= self._each(placeholders) == 1

    def _read_numbers(self, numbers: Floats) -> None:
        is_serial = (numbers >= _SERIAL_RANGE[0]) & (numbers <= _SERIAL_RANGE[1])
        self._seconds[is_serial] = np.round((numbers[is_serial] - _SERIAL_1970) * _DAY)
        for unit in _EPOCH_UNITS:
            is_epoch = (numbers / unit >= _EPOCH_RANGE[0]) & (numbers / unit <= _EPOCH_RANGE[1])
            self._seconds[is_epoch] = numbers[is_epoch] / unit
            self._is_utc |= is_epoch


def are_dates(texts: Sequence[str], *, numbers_too: bool = False) -> bool:
    """Whether the first of these are mostly dates. An id can look like a spreadsheet's serial date."""
    first = texts[:30]
    if not any(re.search(r"\d", text) and (numbers_too or not is_number(text)) for text in first):
        return False
    return DateColumn("", pd.Series(first, dtype="str")).readable >= 0.6


def _is_placeholder(text: str) -> bool:
    return is_blank(text) or not re.search(r"[^\W0]", text)


def _zone_in(heading: str) -> tzinfo | None:
    """The zone that a heading such as "Created At (UTC)" names."""
    pattern = r"(?i)(?<![a-z])(?:utc|gmt)(?![a-z])\s*(?:([-+])(1[0-4]|0?\d):?([0-5]\d)?)?"
    found = re.search(pattern, unicodedata.normalize("NFKC", heading))
    if not found:
        return None
    offset = timedelta(hours=int(found[2] or 0), minutes=int(found[3] or 0))
    return timezone(-offset if found[1] == "-" else offset)
