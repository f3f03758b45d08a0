"""Dates as people and trackers write them, with one order of day and month for a whole file.

The parsers of pandas and dateparser swap day and month unasked where the given order does not fit,
so the numbers of a date are placed here. The names of the months are dateparser's.
"""

import math
import re
import sys
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from functools import cache, lru_cache

import numpy as np
import pandas as pd

from srgm.data import Floats
from srgm.reading.numbers import is_number
from srgm.reading.options import DateOrder
from srgm.reading.table import quoted
from srgm.reading.vocabulary import is_blank, meaning, words

ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")

_EPOCH, _HOUR, _DAY = datetime(1970, 1, 1), 3600, 86400
_ENGLISH = "january february march april may june july august september october november december"
_MONTH_NAMES = dict(enumerate(_ENGLISH.split(), 1))
# The likeliest first.
_LANGUAGES = """en de fr es pt it nl pl ru zh uk cs sk sv da nb fi tr hu ro el bg ca id hr sl sr sr-Latn et lv
lt is he ar"""
# Hours from UTC. Abbreviations with several meanings (IST, CST, BST) take the project's zone.
_ZONES = {
    "z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "cest": 2, "mez": 1, "mesz": 2, "eet": 2,
    "eest": 3, "msk": 3, "jst": 9, "kst": 9, "hkt": 8, "sgt": 8, "aest": 10, "aedt": 11, "nzst": 12,
    "nzdt": 13, "brt": -3, "est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7,
}  # fmt: skip
_CLOCK = re.compile(r"(?<!\d)(\d\d?):([0-5]\d)(?::(\d\d)(?:[.,:](\d+))?)?")
_NOT_MIDNIGHT = re.compile(r"(?<![\d:+-])(?!0?0:00|12:00(?::00)? ?[Aa])\d\d?:\d\d|^\d{9,}|^\d{5}\.0*[1-9]")
_COUNTED = re.compile(r"(?:\d{5}|\d{9,10}|\d{13}|\d{16}|\d{19}|[3-9]\d{11}|[3-9]\d{14})(?:[.,]\d+)?")
_OFFSET = re.compile(r"(?i)(?:(?<=@)|(?<=[ap]m)|utc|gmt)\s*([-+])(\d\d?):?(\d\d)?(?!\d)")
_COMPACT = re.compile(r"^((?:19|20)\d\d)(\d\d)(\d\d)(?:[T _-]?(\d\d)(\d\d)(\d\d)?)?(?!\d)")
_NUMBERED_MONTH = re.compile(r"(?i)(\d\d?)\s*[月월]|\b(?:thg|tháng)\s*(\d\d?)")


@dataclass(frozen=True)
class Day:
    """A written date. Two are equal if they mean the same in every order."""

    dates: tuple[date | None, ...]
    """In each of the orders."""
    is_numeric: bool
    is_dotted: bool
    offset: float | None = field(compare=False)
    """Hours from UTC."""
    half_day: str | None = field(compare=False)
    clock: int = field(compare=False)
    """The seconds of a time of day that is written without colons, as in 14h30."""

    def read_as(self, *orders: DateOrder) -> list[date]:
        """The different dates that it is in these orders."""
        return sorted({day for order in orders if (day := self.dates[ORDERS.index(order)])})


class DateColumn:
    """A column of dates, as far as it can be read before the order of day and month is known."""

    def __init__(self, name: str, texts: pd.Series) -> None:
        self.name, self.texts = name, texts
        self._codes, distinct = texts.factorize()
        self._days, self._clocks, blanks = _read(distinct)
        self.days = list(filter(None, dict.fromkeys(self._days)))
        self.blank = pd.Series(self._rows(blanks) != 0, texts.index)
        self._is_date = self._rows(map(bool, self._days)) == 1
        self._is_utc = self._rows(day and day.offset is not None for day in self._days) == 1
        self.readable = float(self._is_date.sum() / max((~self.blank).sum(), 1))

    def times(self, order: DateOrder, zone: tzinfo, *, is_summer: bool = True) -> pd.Series:
        """The times in UTC, missing where there is no date.

        `zone` is that of times that name none, and `is_summer` places those in its doubled hour.
        """
        dates = (day and day.dates[ORDERS.index(order)] for day in self._days)
        days = self._rows(it and (it - _EPOCH.date()).days for it in dates)
        seconds = days * _DAY + self._rows(self._clocks)
        # Databases write "no date" as a day in 1970 or before, or in 9999.
        seconds[(seconds < _DAY) | (seconds > 253_370_000_000)] = np.nan
        written = pd.DatetimeIndex(np.round(seconds * 1e6).astype("datetime64[us]"))
        summer = np.full(len(written), is_summer)
        local = written.tz_localize(_zone_in(self.name) or zone, summer, nonexistent=timedelta(hours=1))
        times = written.tz_localize(UTC).where(self._is_utc, local.tz_convert(UTC))
        return pd.Series(times, self.texts.index)

    def where(self, day: Day) -> str:
        """The first cell with this day, for a message."""
        row = self.texts.index[int(np.argmax(self._codes == self._days.index(day)))]
        return f"{quoted(self.texts[row])} (row {row:,}, column {quoted(self.name)})"

    def describe(self, times: pd.Series, zone: tzinfo) -> list[str]:
        """A note on how the dates were read, by the earliest that shows day and month apart."""
        local = times.dropna().head(1000).dt.tz_convert(zone)
        if local.empty:
            return []
        telling = local[local.dt.day != local.dt.month]
        row = (local if telling.empty else telling).idxmin()
        moment = local[row]
        reading = f"{moment.day} {moment:%B %Y}"
        if moment != moment.normalize():
            reading += f", {moment:%H:%M} {zone}"
            if _zone_in(self.name) is None and (self._is_date & ~self._is_utc).any():
                reading += " (assumed; set it with --timezone, or timezone in srgm.toml)"
        return [f"Dates: {quoted(self.texts[row])} is {reading}."]

    def _rows(self, values: Iterable[object]) -> Floats:
        """A number for each row, from one for each distinct text."""
        return np.array([*values, None], dtype=float).take(self._codes)


def are_dates(texts: Sequence[str], *, numbers_too: bool = False) -> bool:
    """Whether the first of these are mostly dates. An id can look like a spreadsheet's serial date."""
    first = texts[:30]
    if not any(re.search(r"\d", text) and (numbers_too or not is_number(text)) for text in first):
        return False
    days, _, blanks = _read(first)
    return sum(map(bool, days)) >= 0.6 * max(blanks.count(False), 1)


def are_stamps(texts: Sequence[str]) -> bool:
    """The same under any heading, so a number must be as long as the seconds since 1970."""
    return are_dates(texts, numbers_too=len(texts[0]) >= 10)


def has_clock(texts: Iterable[str]) -> bool:
    """Whether any of these dates has a time of day other than midnight."""
    return any(map(_NOT_MIDNIGHT.search, texts))


def months_for(dates: Iterable[Sequence[str]]) -> dict[str, int]:
    """The months in the language that explains the most of these dates, each given as its words.

    A column has one language: "lis" is November in Polish, and October in Croatian.
    """
    dates, fewest_missed = set(dates), (math.inf, months_in("en"))
    for months in map(months_in, _LANGUAGES.split()):
        missed = sum(months.keys().isdisjoint(names) for names in dates)
        fewest_missed = min(fewest_missed, (missed, months), key=lambda entry: entry[0])
        if not missed:
            break
    return fewest_missed[1]


@cache
def months_in(language: str) -> dict[str, int]:
    """The months by name or its beginning. English ones are always known, since spreadsheets mix them in."""
    names = {name: number for number, name in _MONTH_NAMES.items()}
    if language != "en":
        from dateparser.languages.loader import default_loader

        spellings = default_loader.get_locale(language).info
        names = {max(words(name), key=len): names[month] for month in names for name in spellings[month]}
    starts = {(name[:end], number) for name, number in names.items() for end in range(3, len(name))}
    shared = Counter(start for start, _ in starts)
    short = {start: number for start, number in starts if shared[start] == 1}
    return ({} if language == "en" else months_in("en")) | short | names


def _read(texts: Collection[str]) -> tuple[list[Day | None], Floats, list[bool]]:
    """For each text: its day, if it has one in any order; its seconds from midnight; whether it is blank."""
    # With @ in place of its clock, each day needs reading only once.
    clockless, clocks = [], np.full(len(texts), np.nan)
    for at, text in enumerate(texts):
        text = unicodedata.normalize("NFKC", text if len(text) <= 80 else "long")
        text = _spelt_out(text) if _COUNTED.fullmatch(text) else text
        if clock := _CLOCK.search(text):
            hours, minutes, seconds, fraction = clock.groups("0")
            clocks[at] = _HOUR * int(hours) + 60 * int(minutes) + float(f"{seconds}.{fraction}")
        clockless.append(sys.intern(_CLOCK.sub("@", text, 1)))
    parts = {text: _take_apart(text) for text in set(clockless)}
    months = months_for(
        names
        for _, numbers, names, *_ in parts.values()
        if 0 < len(names) < 7 and 1 < len(numbers) < 6 and {2, 4} & set(map(len, numbers[:2]))
    )
    read = {text: _read_day(months, *parts[text]) for text in parts}
    days = [None if clock > _DAY else read[text] for text, clock in zip(clockless, clocks, strict=True)]
    for at, day in enumerate(days):
        if day:
            time = day.clock if math.isnan(clocks[at]) else clocks[at]
            if day.half_day and time < 13 * _HOUR:
                time = time % (12 * _HOUR) + 12 * _HOUR * (day.half_day == "pm")
            clocks[at] = time - _HOUR * (day.offset or 0)
    blanks = {text for text in parts if is_blank(text) or not re.search(r"[^\W0]", text)}
    return days, clocks, [text in blanks for text in clockless]


def _spelt_out(text: str) -> str:
    """The time that a spreadsheet's days from 1900 stand for, or seconds to nanoseconds from 1970."""
    number = float(text.replace(",", "."))
    if 25570 <= number <= 73050:
        return str(_EPOCH + timedelta(seconds=round((number - 25569) * _DAY)))
    epochs = (number / unit for unit in (1, 1e3, 1e6, 1e9) if 3e8 <= number / unit <= 4.2e9)
    return next((f"{_EPOCH + timedelta(seconds=seconds)}Z" for seconds in epochs), text)


@lru_cache(maxsize=4096)
def _take_apart(text: str) -> tuple[str, list[str], tuple[str, ...], str | None, float | None]:
    """The text tidied, its numbers, the words that may be its month, its half of the day, and its offset."""
    text = re.sub(r"\(.*?\)|\[.*?\]", " ", text.replace("−", "-"))
    text = re.sub(r"(?i)(?<![^\W\d])([ap])\.\s?m\b\.?", r"\1m", text)
    text = _COMPACT.sub(lambda found: " ".join(filter(None, found.groups())) + "@" * bool(found[4]), text)
    offset, rest = _OFFSET.search(text), _OFFSET.sub(" ", text, 1)
    rest = _NUMBERED_MONTH.sub(lambda it: f" {_MONTH_NAMES.get(int(it[1] or it[2]), '')} ", rest, 1)
    numbers, said = re.findall(r"\d+", rest), words(re.sub(r"\d", " ", rest).lower())
    hours = _hours(offset) if offset else next((_ZONES[word] for word in said if word in _ZONES), None)
    half_day = next(filter(None, (meaning("clock", word) for word in reversed(said))), None)
    names = tuple(it for it in said if len(it) > 1 and it not in _ZONES and not meaning("clock", it))
    # Three numbers in a row are the whole date, so any word is a weekday or the like.
    is_whole = re.search(r"\d[-/.] ?\d+[-/.] ?\d", rest.partition("@")[0]) and len(numbers) != 5
    return text, numbers, () if is_whole else names, half_day, hours


def _read_day(
    months: dict[str, int],
    text: str,
    numbers: list[str],
    names: tuple[str, ...],
    half_day: str | None,
    offset: float | None,
) -> Day | None:
    # A weekday comes before the month, and can be spelt like one.
    month = next((months[name] for name in reversed(names) if name in months), None)
    numbers = [*numbers[:1], str(month), *numbers[1:]] if month else numbers
    if not 3 <= len(numbers) <= 6 or max(map(len, numbers)) > 4 or (len(numbers) == 4 and not half_day):
        return None
    first, second, third = numbers[:3]
    hours, minutes, seconds = [*map(int, numbers[3:]), 0, 0, 0][:3]
    dmy, mdy, ymd = _date(third, second, first), _date(third, first, second), _date(first, second, third)
    if len(first) == 4:
        dmy = mdy = ymd
    elif month:
        mdy, ymd = dmy, ymd if len(third) < 4 and text.lstrip()[:1].isdigit() else dmy
    if not (dmy or mdy or ymd) or hours > 24 or minutes > 59 or seconds > 60:
        return None
    is_dotted = bool(re.search(r"\d\. ?\d+\. ?\d", text))
    clock = _HOUR * hours + 60 * minutes + seconds
    return Day((dmy, mdy, ymd), not month, is_dotted, offset, half_day, clock)


def _date(year: str, month: str, day: str) -> date | None:
    century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
    try:
        is_date = len(year) in (2, 4) and len(month) <= 2 and len(day) <= 2
        return date(century + int(year), int(month), int(day)) if is_date else None
    except ValueError:
        return None


def _hours(offset: re.Match[str]) -> float:
    return (int(offset[2] or 0) + int(offset[3] or 0) / 60) * (-1 if offset[1] == "-" else 1)


def _zone_in(heading: str) -> tzinfo | None:
    """The zone that a heading such as "Created At (UTC)" names."""
    pattern = r"(?i)(?<![a-z])(?:utc|gmt)(?![a-z])\s*(?:([-+])(1[0-4]|0?\d):?([0-5]\d)?)?"
    found = re.search(pattern, unicodedata.normalize("NFKC", heading))
    return timezone(timedelta(hours=_hours(found))) if found else None
