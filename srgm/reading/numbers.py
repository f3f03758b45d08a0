"""Numbers and lengths of time, as people and spreadsheets write them."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from functools import partial

from srgm.reading.vocabulary import meaning, words

_NUMBER = re.compile(
    r"[-+]?(?:\d{1,3}(?:[.,' ’]\d{3})+(?:[.,]\d+)?|\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?"
)
_OTHER_MARK = {".": ",", ",": "."}
_HOURS = {"nanoseconds": 1 / 3.6e12, "microseconds": 1 / 3.6e9, "milliseconds": 1 / 3.6e6}
_HOURS |= {"seconds": 1 / 3600, "minutes": 1 / 60, "hours": 1.0, "days": 24.0, "weeks": 168.0}
_AMOUNT = re.compile(r"(\d[\d.,]*|[.,]\d+)\s*([^\W\d]+)\.?[\s,]*")
_CLOCK = re.compile(r"(?:(\d{1,5}) days?,? )?(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(_plain(text)))


def decimal_mark(*columns: Iterable[str]) -> str | None:
    """The decimal mark that these numbers show, if any of them can be read in only one way."""
    by_size = None
    for column in columns:
        thousands, has_hundreds = "", False
        for text in map(_plain, column):
            marks = re.findall(r"[.,]", text) if _NUMBER.fullmatch(text) else []
            if len(marks) > 1 and len(set(marks)) == 1:
                return _OTHER_MARK[marks[0]]
            if marks and not re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", text):
                return str(marks[-1])
            thousands = marks[0] if marks else thousands
            has_hundreds |= len(text) == 3 and text.isdigit()
        # Beside 950, 1.020 is a little more.
        by_size = by_size or (_OTHER_MARK.get(thousands) if has_hundreds else None)
    return by_size


def to_number(text: str, mark: str | None) -> float:
    """The number, or NaN. With no known decimal mark, 1.234 has decimals and 1,234 is NaN."""
    text = _plain(text)
    if not _NUMBER.fullmatch(text):
        return math.nan
    mark = decimal_mark([text]) or mark
    if mark is None and "," in text:
        return math.nan
    try:
        number = float(re.sub(r"[' ’.]" if mark == "," else r"[' ’,]", "", text).replace(",", "."))
    except ValueError:
        return math.nan
    return number if math.isfinite(number) else math.nan


def unit_in(heading: str) -> str | None:
    """The unit of time that a heading such as "Downtime (min)" names."""
    return next(filter(None, (meaning("units", word) for word in reversed(words(heading)))), None)


def hours_in(texts: Iterable[str], heading: str) -> Callable[[str], float]:
    """What reads a column's lengths as hours.

    A bare number is in the heading's unit, or else in hours, unless the heading has one that is not known.
    """
    unit = unit_in(heading) or (None if re.search(r"(?i)^(?!custom field).*[(\[]", heading) else "hours")
    return partial(to_hours, unit=_HOURS.get(unit or "", math.nan), mark=decimal_mark(texts))


def to_hours(text: str, unit: float, mark: str | None) -> float:
    """The hours in "90 min", "1h 30m", "PT1H30M", "1:30" or a bare number of `unit`, or else NaN."""
    text = _plain(text)
    if is_number(text):
        return (number := to_number(text, mark)) and number * unit
    if clock := _CLOCK.fullmatch(text):
        days, hours, minutes, seconds = (float(part or 0) for part in clock.groups())
        # Under "Minutes", 1:30 is a minute and a half.
        scale = unit if unit == 1 / 60 and not clock[4] else 1
        return (24 * days + hours + minutes / 60 + seconds / 3600) * scale
    text = re.sub(r"^P(\d+D)?T?(?=\d|$)", r"\1", text)
    text = re.sub(r"^(\d+ ?h) ?([0-5]\d)$", r"\1 \2 min", text)
    if not text or len(text) > 60 or _AMOUNT.sub("", text):
        return math.nan
    parts = ((to_number(amount, mark), meaning("units", name)) for amount, name in _AMOUNT.findall(text))
    return sum(number * _HOURS.get(own or "", math.nan) for number, own in parts)


def _plain(text: str) -> str:
    return text if text.isascii() else unicodedata.normalize("NFKC", text).replace("−", "-")
