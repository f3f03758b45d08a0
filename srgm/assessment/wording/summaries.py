"""The phrases that only these sections need."""

from __future__ import annotations

from srgm import words
from srgm.data import Data, calendar_of


def likely(low: str, high: str) -> str:
    """A range to follow an estimate, naming a shared unit once; nothing where its ends read the same."""
    if low == high:
        return ""
    number, _, unit = low.partition(" ")
    if unit and high.rstrip("s").endswith(unit.rstrip("s")):
        low = number
    return f" (likely {low} to {high})"


def span(data: Data, length: float) -> str:
    """A length of time on the data's own clock."""
    return words.span(length, days=calendar_of(data) is not None)


def rough_span(data: Data, length: float) -> str:
    """An estimate whose range is too wide for a second digit."""
    amount, unit = span(data, length).split(" ", 1)
    amount = words.number(float(amount.replace(",", "")), 1)
    return f"{amount} {unit.rstrip('s')}{'' if amount == '1' else 's'}"
