"""The words for an assessment's times and estimates, from which sentences and figures are made."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

from srgm import words
from srgm.data.versions import NEXT
from srgm.values import Moment

NO_LIMIT = "no limit"


@dataclass
class ClockWords:
    """The calendar of data with dates or, when not `dated`, the plain numbers of a series."""

    dated: bool
    timezone: str = "UTC"
    unit: str | None = None

    @property
    def one(self) -> str:
        """The unit of the clock."""
        return "day" if self.dated else words.singular(self.unit or "time unit")

    def day(self, when: Moment) -> str:
        return words.moment(when, self.timezone, self.unit)

    def day_at(self, place: float) -> str:
        return self.day(datetime.fromtimestamp(place, UTC) if self.dated else place)

    def around(self, when: Moment) -> str:
        """For an estimate, whose last digits would mean nothing."""
        if not isinstance(when, datetime):
            when = float(f"{when:.4g}" if when >= 1000 else round(when) if when >= 20 else f"{when:.3g}")
        return self.day(when)

    def minute(self, when: Moment) -> str:
        if not isinstance(when, datetime):
            return self.day(when)
        return f"{self.day(when)}, {when.astimezone(ZoneInfo(self.timezone)):%H:%M %Z}"

    def span(self, length: float, *, down: bool = False) -> str:
        return words.span(length, days=self.dated, unit=self.unit, down=down)

    def rough_span(self, length: float) -> str:
        """For an estimate whose range is too wide for a second digit."""
        amount, unit = self.span(length).split(" ", 1)
        amount = words.number(float(amount.replace(",", "")), 1)
        return f"{amount} {unit.rstrip('s')}{'' if amount == '1' else 's'}"

    def between(self, first: Moment, last: Moment) -> float:
        return (place(last) - place(first)) / (86400 if self.dated else 1)


def place(when: Moment) -> float:
    """Where a moment lies on a chart's axis."""
    return when.timestamp() if isinstance(when, datetime) else when


def label_of(headline: str) -> str:
    """The verdict as its stage words it, such as "Ready", "At risk" or "On target"."""
    return headline.partition(":")[0].removesuffix(" to release")


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def opening_with(version: str) -> str:
    """A version at the start of a sentence, which keeps its own spelling."""
    return capitalised(version) if version == NEXT else version


def joined(*parts: str | None, by: str = " ") -> str:
    """The parts that are not empty."""
    return by.join(filter(None, parts))


def rounded(value: float) -> int:
    """An estimated count, in whole faults and to the two digits that a 90% range supports."""
    return round(float(f"{round(value):.2g}"))


def count(value: float) -> str:
    return f"{rounded(value):,}"


def about(value: float) -> str:
    """An estimated count as a figure, which must not pass for one that was counted."""
    return f"About {count(value)}" if rounded(value) else "Probably none"


def between(low: float | None, high: float | None, show: Callable[[float], str] = count) -> str:
    """The range of an estimate."""
    if low is None:
        return NO_LIMIT
    if high is None:
        return f"{show(low)} or more"
    return show(low) if show(low) == show(high) else f"{show(low)} to {show(high)}"


def likely(low: float | None, high: float | None) -> str:
    """The range of an estimated count, to go beside its median."""
    return "very likely none" if high == 0 else f"likely {between(low, high)}"


def unit_once(lengths: str) -> str:
    """A range such as "1 hour to 3 hours", with its unit once if both ends share it."""
    return re.sub(r"^(\S+) (.+?)s? to (?=\S+ \2s?$)", r"\1 to ", lengths)


def aside(low: str, high: str) -> str:
    """A range to follow an estimate; nothing where its ends read the same."""
    return "" if low == high else f" (likely {unit_once(f'{low} to {high}')})"


def parameters(params: Mapping[str, float | None]) -> str:
    return ", ".join(f"{name} = {NO_LIMIT if it is None else f'{it:.4g}'}" for name, it in params.items())
