"""What an assessment says of availability, and its words."""

from collections.abc import Iterable
from datetime import datetime
from typing import Literal

from srgm import words
from srgm.cards.phrases import aside, unit_once
from srgm.values import Band, Line, Range, Value

Basis = Literal["outage_log", "downtime_column", "outage_rows", "stated"]
Hold = Literal["down_now", "unknown_length", "short_record", "old_record", "often_missed"]


class Uptime(Value):
    """A stretch of the record, with overlapping outages merged."""

    days: float
    outages: int
    hours_down: float
    observed: float
    """The share of the time that the service was up."""
    hours_between: float | None
    """The mean time up for each outage."""
    hours_to_restore: float | None
    """The median length of the outages that are over."""
    mean_hours_to_restore: float | None


class Budget(Value):
    """The downtime that the target allows in its period."""

    days: float
    hours: float
    spent_hours: float | None = None
    """In the period that ends at the as-of time. Null where downtime is stated."""
    expected_hours: Range | None = None
    """In the period that begins at the as-of time."""
    chance_of_breaking: float | None = None


class PastDowntime(Value):
    """A forecast of the hours down, made from the data up to `made_at` alone."""

    made_at: datetime
    until: datetime
    predicted: Range
    actual: float
    inside: bool
    chance_within_budget: float | None = None


class Incident(Value):
    """One row of the log."""

    name: str
    started_at: datetime | None
    hours: float | None
    """What it counts as. Null where it lies outside the time observed."""
    problem: str | None = None


class Availability(Value):
    basis: Basis
    """Where the downtime came from."""
    outages: int
    """After merging those that overlap."""
    hours_down: float | None = None
    """Null where downtime is stated, as are the other figures of the record."""
    observed: float
    """The share of the observed time that the service was up."""
    days: float | None = None
    """The time observed."""
    days_unobserved: float = 0
    """The time in which every monitor was paused or silent."""
    as_of: datetime | None = None
    """Where the record of outages ends, and the forecast begins."""
    down_since: datetime | None = None
    last_year: Uptime | None = None
    monitors: dict[str, Uptime] = {}
    """Each over the whole record, the longest down first."""
    longest: list[Incident] = []
    doubtful: list[Incident] = []
    """The latest hundred rows whose times are wrong or missing."""
    observed_by_date: Line | None = None
    forecast: Band | None = None
    """The availability of the month that ends at each date. Null with too little to go by."""
    next_month: Range | None = None
    downtime_hours_next_month: Range | None = None
    """For the month itself, and not for its expected value."""
    weights: dict[str, float] = {}
    """Each forecaster's share."""
    track_record: list[PastDowntime] = []
    params: dict[str, float | None] = {}
    markov_curve: Band | None = None
    """The expected availability of each month by the Markov model alone, with the doubt about its rates."""
    falling: bool = False
    """By that model, repairs slow down faster than failures thin out."""
    target: float | None = None
    budget: Budget | None = None
    hold: Hold | None = None
    """What keeps the criterion from passing, whatever its chance."""
    summary: str = ""


def shares(availabilities: Iterable[float]) -> list[float]:
    """The usual six digits would say little of the downtime of a service with five nines."""
    return [round(float(share), 9) for share in availabilities]


def duration(hours: float | None) -> str:
    """In hours up to a few days, since budgets are compared in them."""
    if not hours or hours < 1 / 120:
        return "under a minute" if hours else "0 minutes"
    if 24 <= hours < 240:
        return f"{words.number(hours, 3 if hours >= 100 else 2)} hours"
    return words.span(hours / 24)


def expected(hours: Range) -> str:
    return f"About {duration(hours.median)}" if (hours.median or 0) >= 1 / 60 else "Probably no time"


def spread(hours: Range) -> str:
    return f"likely {unit_once(' to '.join(_ends(hours)))}" if hours.high else "very likely none"


def _ends(hours: Range) -> tuple[str, str]:
    return duration(hours.low if (hours.low or 0) >= 1 / 60 else 0), duration(hours.high)


def outlook(hours: Range) -> str:
    if (hours.high or 0) < 1 / 60:
        return "The next 30 days will very likely have no downtime."
    if (hours.median or 0) < 1 / 60:
        return f"The next 30 days will probably have no downtime, but may have up to {duration(hours.high)}."
    return f"Over the next 30 days, expect about {duration(hours.median)} of downtime{aside(*_ends(hours))}."
