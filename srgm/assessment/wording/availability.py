"""Availability in the words of those who run a service."""

from collections.abc import Iterator, Mapping
from typing import Any

from srgm import words
from srgm.assessment.questions.availability.question import FEWEST_DAYS
from srgm.assessment.questions.availability.record import NEVER_ENDS
from srgm.assessment.questions.availability.section import Availability, Incident
from srgm.assessment.values import Range
from srgm.assessment.wording.phrases import ClockFace, aside, unit_once
from srgm.policy import Target

FALLING = "By the Markov model, availability is falling: repairs slow down faster than outages thin out."
SET_A_TARGET = (
    "Set a target with --availability 99.9% (in srgm.toml, "
    'policy.availability = { over = "30d", at_least = 0.999 }).'
)
ASSUMPTIONS = (
    "The service is down while any outage is open, however small a part of it is affected.",
    "It goes on as it lately has. A migration, a launch or a new way of reporting is not foreseen.",
    "The log holds every outage from its first row to its last, or to the as-of time if one is given.",
    "Ranges are 90% ranges: about one outcome in ten should fall outside.",
)

_HOLDS = {
    "down_now": "an outage has not ended",
    "unknown_length": "the times of a recent outage are wrong or missing",
    "short_record": "the log covers less than 30 days",
    "old_record": "nothing is known of much of the last 30 days",
    "often_missed": "past forecasts of this service's downtime were often too low",
}
_TOO_SHORT = f"A forecast needs a log of {FEWEST_DAYS} days or more."
_MOST_NAMED = 5


def duration(hours: float | None) -> str:
    """In hours up to a few days, since budgets are compared in them."""
    if not hours or hours < 1 / 120:
        return "under a minute" if hours else "0 minutes"
    return (
        f"{words.number(hours, 3 if hours >= 100 else 2)} hours"
        if 24 <= hours < 240
        else words.span(hours / 24)
    )


def spread(hours: Range) -> str:
    return f"likely {unit_once(' to '.join(_ends(hours)))}" if hours.high else "very likely none"


def _ends(hours: Range) -> tuple[str, str]:
    return duration(hours.low if (hours.low or 0) >= 1 / 60 else 0), duration(hours.high)


def goal(target: Target, period: str) -> str:
    return f"Up at least {words.percent(target.at_least)} of the time over {period}"


def finding(section: Availability, chance: float | None, confidence: float, period: str) -> str:
    if chance is None:
        return _TOO_SHORT
    allows = f"That allows {duration(section.budget.hours)} of downtime. " if section.budget else ""
    odds = (
        f"The chance that the next {period} meet{'s' * period.startswith('1 ')} it is {words.chance(chance)}"
    )
    if section.hold and chance >= confidence:
        return f"{allows}{odds}, but that cannot be relied on: {_HOLDS[section.hold]}."
    return f"{allows}{odds}; the policy asks for {words.percent(confidence)}."


def why_held(section: Availability) -> str:
    return _HOLDS[section.hold or "short_record"]


def sentences(section: Availability, figures: Mapping[str, float], _: Any, clock: ClockFace) -> Iterator[str]:
    if section.days is None:
        yield (
            f"If {words.percent(figures['share'])} of defects cause an outage of "
            f"{clock.span(figures['restore'])}, "
            f"as stated, the service has been up about {words.uptime(section.observed)} of the time."
        )
    elif section.days:
        outages = words.plural(section.outages, "outage") if section.outages else "no outage"
        yield (
            f"The service was up {words.uptime(section.observed, 2)} of the {words.span(section.days)} "
            f"observed, with {outages}."
        )
    if section.down_since and section.as_of and section.as_of > section.down_since:
        yield f"It has now been down for {clock.span(clock.between(section.down_since, section.as_of))}."
    if hours := section.downtime_hours_next_month:
        yield outlook(hours)
    elif section.days is not None:
        yield _TOO_SHORT


def outlook(hours: Range) -> str:
    if (hours.high or 0) < 1 / 60:
        return "The next 30 days will very likely have no downtime."
    if (hours.median or 0) < 1 / 60:
        return f"The next 30 days will probably have no downtime, but may have up to {duration(hours.high)}."
    return f"Over the next 30 days, expect about {duration(hours.median)} of downtime{aside(*_ends(hours))}."


def cautions(section: Availability, clock: ClockFace) -> Iterator[str]:
    for incident in section.doubtful[:_MOST_NAMED]:
        yield _doubt(incident, clock)
    if (more := len(section.doubtful) - _MOST_NAMED) > 0:
        yield f"The times of {more:,}{' or' * (more > 90)} more outages are in doubt too."
    if section.hold == "old_record" and section.as_of:
        yield (
            f"The record of outages ends on {clock.day(section.as_of)}, or its monitors were paused. "
            "If it is complete for longer, say so with --as-of DATE (in srgm.toml, observed_until)."
        )
    if section.falling:
        yield FALLING


def _doubt(incident: Incident, clock: ClockFace) -> str:
    began = f", which began on {clock.minute(incident.started_at)}," if incident.started_at else ""
    what = f'The outage "{incident.name}"{began} {incident.problem}'
    if incident.problem == NEVER_ENDS:
        return f"{what}, so it counts as still going on. If it is over, give its end."
    if incident.hours is None:
        return f"{what}, and is left out. Check its date."
    return f"{what}. Until that is mended it counts as {duration(incident.hours)}, like an average outage."


def track_record(section: Availability) -> str:
    record, budget = section.track_record, section.budget
    inside = sum(past.inside for past in record)
    periods = words.plural(len(record), "period")
    held = f"The range for downtime held the outcome in {inside} of the last {periods}."
    if budget is None:
        return held
    met = sum(past.actual <= budget.hours for past in record)
    foreseen = round(sum(past.chance_within_budget or 0 for past in record))
    return f"{held} The target was met in {met}; the forecasts had expected about {foreseen}."
