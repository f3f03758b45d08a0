"""The names of periods: "Jan 2025", "2026-W10", "March", "Sprint 3"."""

import calendar
import re
import unicodedata
from collections.abc import Sequence
from datetime import date
from itertools import pairwise

import numpy as np

from srgm.data import Floats
from srgm.reading.dates import months_for
from srgm.reading.names import topics
from srgm.reading.vocabulary import words

_YEAR = re.compile(r"(?<!\d)(?:19[7-9]\d|20\d\d)(?=(?:\d\d)?(?!\d))")
_CYCLES = {"month": 12, "week": 52}


def last_days(labels: Sequence[str], heading: str = "") -> list[date | None]:
    """The day on which each week, month or quarter ends, where it names its year."""
    months, days = _months(labels, heading), []
    # In "Jan-25" the number is a year if no month comes twice in a row, and else a day.
    are_years = all(one != other for one, other in pairwise(dict(zip(labels, months, strict=True)).values()))
    for label, month in zip(labels, months, strict=True):
        text = unicodedata.normalize("NFKC", label)
        year = _YEAR.search(text)
        numbers = [int(part) for part in re.findall(r"\d{1,9}", _YEAR.sub(" ", text, 1))]
        if month and len(numbers) == (year is None) and (year or (are_years and re.search(r"\D\d\d$", text))):
            days.append(_end_of("month", int(year[0]) if year else 2000 + numbers[0], month))
        elif year and len(numbers) == 1 and not month:
            days.append(_end_of(_kind(text, heading), int(year[0]), numbers[0]))
        else:
            days.append(None)
    return days


def places(labels: Sequence[str], heading: str = "") -> Floats | None:
    """Numbers in the order of the periods, if each label has a number or a month, in one pattern."""
    if len(days := [day for day in last_days(labels, heading) if day]) == len(labels):
        if all(day == _end_of("month", day.year, day.month) for day in days):
            return np.array([12.0 * day.year + day.month for day in days])
        return np.array([day.toordinal() / 7 for day in days])
    found, patterns = [], set()
    for label, month in zip(labels, _months(labels, heading), strict=True):
        numbers = [month] * bool(month) + [int(part) for part in re.findall(r"\d{1,9}", label)[:3]]
        if not numbers or len(label) > 40:
            return None
        found.append(sum(number / 100**place for place, number in enumerate(numbers)))
        patterns.add("" if month else "".join(words(re.sub(r"\d", "", label))[:1]))
    return np.array(found) if len(patterns) <= max(1, len(found) // 3) else None


def direction(values: Floats | None) -> int:
    """1 if these mostly rise, -1 if they mostly fall, and else 0."""
    steps = np.sign(np.diff([] if values is None else values))
    return int(np.sign(steps.sum())) if 2 * abs(steps.sum()) > np.count_nonzero(steps) else 0


def unwrapped(numbers: Floats, heading: str) -> Floats:
    """Weeks or months that begin again with the new year, counted on."""
    cycle = next((length for kind, length in _CYCLES.items() if kind in topics(heading)), None)
    steps = np.diff(numbers)
    if cycle is None or not len(steps) or numbers.max() > cycle + (cycle == 52):
        return numbers
    wraps = steps < -0.7 * cycle
    if ((steps < 0) & ~wraps).any():
        return numbers
    return np.asarray(numbers + np.append(0, np.cumsum(wraps * np.maximum(numbers[:-1], cycle))))


def _months(labels: Sequence[str], heading: str) -> list[int | None]:
    names = {label: words(re.sub(r"\d", " ", label[:40])) for label in set(labels)}
    distinct = set(filter(None, names.values()))
    # Any short word is a month in some language, so trying them all needs a reason.
    is_likely = 1 < len(distinct) <= 15 and all(len(name) <= 3 for name in distinct)
    is_likely &= len(set(labels)) == len(labels) or any(map(_YEAR.search, labels))
    months = months_for(distinct if is_likely or "month" in topics(heading) else ())
    return [next((months[word] for word in names[label] if word in months), None) for label in labels]


def _kind(label: str, heading: str) -> str | None:
    letters, said = words(re.sub(r"\d", " ", label)), topics(label) | topics(heading)
    if "w" in letters or "week" in said:
        return "week"
    if "q" in letters:
        return "quarter"
    # 2025.3 may as well be a version, and 202503 any number.
    is_plain = not letters and "period" not in said and bool(re.search(r"[-/]|\.\d{4}", label))
    return "month" if is_plain or "month" in said else None


def _end_of(kind: str | None, year: int, number: int) -> date | None:
    try:
        if kind == "week":
            return date.fromisocalendar(year, number, 7)
        month = 3 * number if kind == "quarter" else number
        return date(year, month, calendar.monthrange(year, month)[1]) if kind else None
    except ValueError:
        return None
