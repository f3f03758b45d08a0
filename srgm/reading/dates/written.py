"""One written date, taken apart. Its time of day, if written with colons, has been taken out before."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from datetime import date
from functools import cached_property, lru_cache

from srgm.reading.dates.months import language_of, months_in
from srgm.reading.options import DateOrder
from srgm.reading.vocabulary import meaning, words

ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")
CLOCK_MARK = "@"

_LONGEST = 80
_REMEMBERED_DAYS = 2**14
_EPOCH = date(1970, 1, 1).toordinal()
# Hours from UTC. Abbreviations with several meanings (IST, CST, BST) take the project's zone.
_ZONES = {
    "z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "cest": 2, "mez": 1, "mesz": 2, "eet": 2,
    "eest": 3, "msk": 3, "jst": 9, "kst": 9, "hkt": 8, "sgt": 8, "aest": 10, "aedt": 11, "nzst": 12,
    "nzdt": 13, "brt": -3, "est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7,
}  # fmt: skip
_OFFSET = re.compile(rf"(?i)(?:(?<={CLOCK_MARK})|(?<=[ap]m)|utc|gmt)\s*([-+])(\d\d?):?(\d\d)?(?!\d)")
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:[T _-]?(\d\d)(\d\d)(\d\d)?(?!\d))?(?!\d)")
_NUMBERED_MONTH = re.compile(r"(?i)(\d\d?)\s*[月월]|\b(?:thg|tháng)\s*(\d\d?)")
_LETTERS = re.compile(r"[^\W\d_]+")
_DIGITS = re.compile(r"\d+")
_ASIDE = re.compile(r"\(.*?\)|\[.*?\]")
_DOTTED_HALF_DAY = re.compile(r"(?i)(?<![^\W\d])([ap])\.\s?m\b\.?")
_THREE_NUMBERS = re.compile(r"\d[-/.] ?\d+[-/.] ?\d")
_DOTTED = re.compile(r"\d\. ?\d+\. ?\d")


@dataclass(frozen=True)
class _Parts:
    """A date whose month, if it is a word, is not yet known."""

    numbers: tuple[str, ...]
    words: tuple[str, ...]
    month: int | None
    begins_with_number: bool
    is_dotted: bool
    half_day: str | None
    offset: float | None

    @property
    def needs_month(self) -> bool:
        has_year = any(len(number) in (2, 4) for number in self.numbers[:2])
        return self.month is None and 0 < len(self.words) < 7 and 1 < len(self.numbers) < 6 and has_year


@dataclass(frozen=True, eq=False)
class WrittenDay:
    days: dict[DateOrder, int]
    """Days from 1970, in each order that gives a date."""
    is_numeric: bool
    is_dotted: bool
    seconds: int | None
    """A time of day written without colons, as in 14h30."""
    half_day: str | None
    offset: float | None
    """Hours from UTC."""

    def midnight(self, order: DateOrder) -> float | None:
        """The seconds from 1970 to the day's beginning: in UTC if it has an offset."""
        return 86400 * self.days[order] - 3600 * (self.offset or 0) if order in self.days else None

    @cached_property
    def depends_on_order(self) -> bool:
        return len(self.days) < len(ORDERS) or len(set(self.days.values())) > 1


def read_days(texts: list[str]) -> list[WrittenDay | None]:
    """The date in each text, or None where there is none in any order."""
    short = [text if len(text) <= _LONGEST else "" for text in texts]
    language = language_of(parts.words for parts in map(_take_apart, short) if parts.needs_month)
    return [_read_day(text, language) for text in short]


# A file's date columns share most of their days.
@lru_cache(maxsize=_REMEMBERED_DAYS)
def _take_apart(text: str) -> _Parts:
    text = unicodedata.normalize("NFKC", text).replace("−", "-")
    text = _ASIDE.sub(" ", text)
    text = _DOTTED_HALF_DAY.sub(r"\1m", text)
    if compact := _COMPACT.match(text):
        text = (
            " ".join(filter(None, compact.groups()))
            + (CLOCK_MARK if compact[4] else "")
            + text[compact.end() :]
        )
    offset = None
    if found := _OFFSET.search(text):
        offset = (int(found[2]) + int(found[3] or 0) / 60) * (-1 if found[1] == "-" else 1)
        text = f"{text[: found.start()]} {text[found.end() :]}"
    begins_with_number = text.lstrip()[:1].isdigit()
    month = None
    if found := _NUMBERED_MONTH.search(text):
        month = int(found[1] or found[2])
        text = f"{text[: found.start()]} {text[found.end() :]}"
    names = [word for run in _LETTERS.findall(text) for word in words(run.lower())]
    if offset is None:
        offset = next((_ZONES[name] for name in names if name in _ZONES), None)
    half_day = next(filter(None, (meaning("clock", name) for name in reversed(names))), None)
    names = [name for name in names if len(name) > 1 and name not in _ZONES and not meaning("clock", name)]
    numbers = tuple(_DIGITS.findall(text))
    # Three numbers in a row are the whole date, so any word is a weekday or the like.
    if _THREE_NUMBERS.search(text.partition(CLOCK_MARK)[0]) and len(numbers) != 5:
        names = []
    is_dotted = bool(_DOTTED.search(text))
    return _Parts(numbers, tuple(names), month, begins_with_number, is_dotted, half_day, offset)


@lru_cache(maxsize=_REMEMBERED_DAYS)
def _read_day(text: str, language: str) -> WrittenDay | None:
    parts, months = _take_apart(text), months_in(language)
    # A weekday comes before the month, and can be spelt like one.
    month = parts.month or next((months[word] for word in reversed(parts.words) if word in months), None)
    count = 3 if month is None else 2
    numbers, clock = parts.numbers[:count], parts.numbers[count:]
    if len(numbers) < count or len(clock) > 3 or any(len(number) > 4 for number in parts.numbers):
        return None
    if len(clock) == 1 and parts.half_day is None:
        return None
    hours, minutes, seconds = (int(number) for number in (*clock, "0", "0", "0")[:3])
    if hours > 24 or minutes > 59 or seconds > 60:
        return None
    readings = _numeric(*numbers) if month is None else _named(str(month), parts.begins_with_number, *numbers)
    days = {order: day for order, reading in readings.items() if (day := _day(*reading)) is not None}
    time = 3600 * hours + 60 * minutes + seconds if clock else None
    return (
        WrittenDay(days, month is None, parts.is_dotted, time, parts.half_day, parts.offset) if days else None
    )


def _numeric(first: str, second: str, third: str) -> dict[DateOrder, tuple[str, str, str]]:
    if len(first) == 4:
        return dict.fromkeys(ORDERS, (first, second, third))
    return {"dmy": (third, second, first), "mdy": (third, first, second), "ymd": (first, second, third)}


def _named(
    month: str, begins_with_number: bool, first: str, second: str
) -> dict[DateOrder, tuple[str, str, str]]:
    if len(first) == 4:
        return dict.fromkeys(ORDERS, (first, month, second))
    readings: dict[DateOrder, tuple[str, str, str]] = dict.fromkeys(ORDERS, (second, month, first))
    if len(second) < 4 and begins_with_number:
        readings["ymd"] = (first, month, second)
    return readings


def _day(year: str, month: str, day: str) -> int | None:
    if len(year) not in (2, 4) or len(month) > 2 or len(day) > 2:
        return None
    century = 0 if len(year) == 4 else 2000 if int(year) < 70 else 1900
    try:
        return date(century + int(year), int(month), int(day)).toordinal() - _EPOCH
    except ValueError:
        return None
