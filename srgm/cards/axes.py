"""Axes: where the ticks go, and how a value is worded."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, tzinfo
from zoneinfo import ZoneInfo

from srgm import words
from srgm.cards.phrases import ClockWords, capitalised

DAY = 86400.0
Tick = tuple[float, str]

# So many labels of a date still fit side by side on a phone.
_MOST_TICKS = 5
_NAME_CHARACTERS = 84
_MONTH_STEPS = (1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200, 6000, 24000)


@dataclass(frozen=True)
class Axis:
    """Plain numbers; shares with `percent`; or, with a `zone`, times as seconds since 1970."""

    title: str
    show: Callable[[float], str]
    """Words one value in a tooltip."""
    zone: tzinfo | None = None
    percent: bool = False
    whole: bool = False
    names: Sequence[str] = ()
    """Labels for the places 0, 1, 2 and so on."""

    @property
    def unit(self) -> float:
        return DAY if self.zone else 1.0

    def ticks(self, low: float, high: float) -> list[Tick]:
        if self.names:
            room = max(_NAME_CHARACTERS // (max(map(len, self.names)) + 2), 1)
            every = math.ceil(len(self.names) / room)
            return [(place, self.names[place]) for place in range(len(self.names) - 1, -1, -every)]
        if self.zone:
            return _date_ticks(low, high, self.zone)
        step = self._step(low, high)
        places = [n * step for n in range(math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6) + 1)]
        if self.percent:
            return [(place, _number(100 * place, 100 * step) + "%") for place in places]
        return [(place, _number(place, step)) for place in places]

    def widened(self, low: float, high: float) -> tuple[float, float]:
        """The extent, moved out to round numbers."""
        if self.zone:
            margin = max((high - low) / 10, 2 * DAY)
            return low - margin, high + margin
        step = self._step(low, high)
        return math.floor(low / step + 1e-6) * step, math.ceil(high / step - 1e-6) * step

    def _step(self, low: float, high: float) -> float:
        least = (high - low) / _MOST_TICKS * (1 - 1e-6)
        power = 10.0 ** math.floor(math.log10(least))
        step = next(size * power for size in (1, 2, 5, 10) if size * power >= least)
        return max(step, 1.0) if self.whole else step


def time_axis(clock: ClockWords) -> Axis:
    if clock.dated:
        return Axis("Date", clock.day_at, zone=ZoneInfo(clock.timezone))
    return Axis(capitalised(clock.unit or "time, in the data's own unit"), clock.day_at)


def count_axis(title: str) -> Axis:
    return Axis(title, lambda value: f"{value:,.0f}", whole=True)


def _number(value: float, step: float) -> str:
    if value == 0:
        return "0"
    if not 1e-5 <= step <= 1e12:
        return f"{value:.8g}"
    for size, suffix in ((1e9, "bn"), (1e6, "M"), (1e3, "k")):
        if step >= 5 * size or (step >= size / 5 and size > 1e3):
            return f"{value / size:g}{suffix}"
    return f"{value:,.{max(0, -math.floor(math.log10(step) + 1e-6))}f}"


def _date_ticks(low: float, high: float, zone: tzinfo) -> list[Tick]:
    first, last = datetime.fromtimestamp(low, zone), datetime.fromtimestamp(high, zone)
    days = (high - low) / DAY
    if days < 2:
        return [(low, _day(first) + f", {first:%H:%M}"), (high, _day(last) + f", {last:%H:%M}")]
    if days <= 21 * _MOST_TICKS:
        step = next(size for size in (1, 2, 4, 7, 14, 21) if days / size <= _MOST_TICKS)
        monday = first.date() - timedelta(first.weekday())
        labelled = [
            (day, _day(day)) for n in range(0, int(days) + 8, step) for day in [monday + timedelta(n)]
        ]
    else:
        step = next(size for size in _MONTH_STEPS if days / 30.4 / size <= _MOST_TICKS + 0.5)
        months = range(max(first.year * 12 // step * step, step * 12), last.year * 12 + last.month, step)
        starts = [date(month // 12, month % 12 + 1, 1) for month in months]
        labelled = [(day, str(day.year) if step >= 12 else f"{_month(day)} {day.year}") for day in starts]
    ticks = [(datetime.combine(day, time(), zone).timestamp(), label) for day, label in labelled]
    return [tick for tick in ticks if low <= tick[0] <= high]


def _month(day: date) -> str:
    return words.MONTHS[day.month - 1]


def _day(day: date) -> str:
    return f"{day.day} {_month(day)}"
