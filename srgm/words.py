"""Numbers and dates as a release manager would say them, and a tracker's text made safe to show."""

import math
import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta
from difflib import get_close_matches
from zoneinfo import ZoneInfo

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
# From how many hours on a unit is used, its hours, and its name. The pages' script reads this too.
AGE_UNITS = ((17_532, 8766, "year"), (2160, 730.5, "month"), (72, 24, "day"), (1, 1, "hour"))
# Control characters drive terminals, direction overrides reorder their neighbours, and a lone
# surrogate or a noncharacter cannot be written to a file.
_UNPRINTABLE = re.compile(
    "[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]+"
)
# CI obeys "::error::" at the start of a line, and "##vso[" or "##[error]" anywhere in it.
_ORDER = re.compile(r"^(\s*:):|(#)#(?=\w*\[)")
_MENTION_OR_MARKUP = re.compile(r"(@|<|\](?=\()|\{(?=\{))(?!\u200b)")
_WEB_ADDRESS = re.compile(r"https?://[^\s/\\?#]\S{0,1000}", re.IGNORECASE)


def plain(text: str, longest: int | None = 600) -> str:
    """The text on one line that gives no order to a terminal or to CI, and cannot swamp a report."""
    text = _ORDER.sub(r"\1\2.", _UNPRINTABLE.sub(" ", text))
    return text if longest is None or len(text) <= longest else text[: longest - 1] + "…"


def defused(text: str) -> str:
    """For what may be shown as text or as markup: it looks the same, but cannot page, link or fill in."""
    return _MENTION_OR_MARKUP.sub("\\1\u200b", text)


def web_address(url: str | None) -> str | None:
    """The address if it may become a link: only http and https may."""
    return url if url and _WEB_ADDRESS.fullmatch(url) and plain(url, None) == url else None


def number(value: float, digits: int = 2) -> str:
    """An estimate to so many significant digits, never in exponent form."""
    if value == 0:
        return "0"
    places = digits - 1 - math.floor(math.log10(abs(value)))
    text = f"{round(value, places):,.{max(places, 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def plural(count: int, noun: str) -> str:
    """An exact count: "1 fault", "1,204 faults"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def singular(noun: str) -> str:
    return noun.removesuffix("s")


def chance(probability: float) -> str:
    """An estimated probability, which is never claimed to be certain."""
    if probability < 0.01:
        return "under 1%"
    if probability > 0.99:
        return "over 99%"
    # Rounded down, so that a chance just short of the bar never reads as reaching it.
    return f"{math.floor(probability * 100 + 1e-9)}%"


def percent(share: float) -> str:
    """A stated share, exactly: "80%", "99.95%"."""
    return f"{share * 100:.10g}%"


def uptime(availability: float, digits: int = 1) -> str:
    """A percentage that keeps so many digits of the downtime. Rounding down never flatters a target."""
    if availability >= 1:
        return "100%"
    decimals = min(max(digits - 1 - math.floor(math.log10(100 * (1 - availability)) + 1e-9), 0), 5)
    return f"{math.floor(100 * availability * 10**decimals + 1e-6) / 10**decimals:.{decimals}f}%"


def moment(when: datetime | float, timezone: str = "UTC", unit: str | None = None) -> str:
    """A date such as "3 Mar 2026", or "day 250" or "time 250" on a series' own clock."""
    if not isinstance(when, datetime):
        return f"{singular(unit or 'time')} {number(when, 4)}"
    return day(when.astimezone(ZoneInfo(timezone)))


def day(when: date) -> str:
    return f"{when.day} {MONTHS[when.month - 1]} {when.year}"


def span(length: float, *, days: bool = True, unit: str | None = None, down: bool = False) -> str:
    """A length of time in the unit that suits it; `days` is False for a series' own unit.

    `down` rounds a bound down, to three digits, so that the figure shown is still within it.
    """
    unit = singular(unit or "time unit")
    if days:
        units = ((730, 365, "year"), (1, 1, "day"), (1 / 24, 1 / 24, "hour"), (0, 1 / 1440, "minute"))
        size, unit = next((size, name) for least, size, name in units if length >= least)
        length /= size
    if down and length > 0:
        step = 10.0 ** (math.floor(math.log10(length)) - 2)
        length = step * math.floor(length / step + 1e-6)
    text = number(length, 3 if down or length >= 100 else 2)
    return f"{text} {unit}{'' if text == '1' else 's'}"


def age(elapsed: timedelta) -> str:
    """In whole units, rounded down as an age is."""
    hours = elapsed / timedelta(hours=1)
    counts = (plural(int(hours // size), name) for least, size, name in AGE_UNITS if hours >= least)
    return next(counts, "less than an hour")


def listing(items: Sequence[str], joiner: str = "and") -> str:
    """Items as in a sentence: "a, b and c"."""
    return f" {joiner} ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def some_of(named: Sequence[str], total: int) -> str:
    """The first few of so many: "a, b and 5 more"."""
    return listing([*named, f"{total - len(named):,} more"] if total > len(named) else named)


def suggestion(given: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or else lists the first twenty."""
    choices = list(choices)
    if close := get_close_matches(given.lower(), choices, n=1):
        return f"Did you mean {close[0]!r}?"
    return f"The choices are {', '.join(choices[:20])}{' and more' if len(choices) > 20 else ''}."
