"""From the judged criteria to a verdict, a date, and sentences to repeat in a meeting."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from srgm import words
from srgm.assessment.clock import Clock
from srgm.assessment.decision import Verdict
from srgm.assessment.evidence import Trend
from srgm.assessment.questions.observation import missing_rows
from srgm.assessment.values import DateRange
from srgm.assessment.verdict.criteria import Judged
from srgm.assessment.verdict.future import quantiles
from srgm.assessment.verdict.waiting import date_range

_OBSTACLES = {
    "remaining": "too many faults may remain",
    "reliability": "reliability is below target",
    "failure_rate": "the failure rate is too high",
    "open_defects": "too many defects are open",
    "availability": "availability is below target",
}


@dataclass(frozen=True)
class Decision:
    verdict: Verdict
    headline: str
    reasons: list[str]
    prospect: str | None = None
    ready_date: DateRange | None = None
    target_chance: float | None = None
    wait: float = 0
    """The time from the as-of time to the likely date."""


def decide(
    judged: list[Judged], shortfall: str | None, trend: Trend, clock: Clock, target: float | None
) -> Decision:
    """`target` is the time from the as-of time to the target date."""
    failing = [one for one in judged if one.criterion.passed is False]
    unknown = [one.criterion.finding for one in judged if one.criterion.passed is None]
    passing = [one.criterion.finding for one in judged if one.criterion.passed]
    against = [one.criterion.finding for one in failing]
    if shortfall:
        headline = "Too early to tell: there is too little data."
        return Decision("too_early", headline, [shortfall, *against], shortfall)
    if not judged:
        reason = "The policy has no criterion that this data can answer. Set max_remaining or reliability."
        return Decision("too_early", "No verdict: the policy has nothing to check.", [reason], reason)
    if unknown and not failing:
        headline = "Too early to tell: the data cannot answer part of the policy."
        return Decision("too_early", headline, [*unknown, *passing])
    if not failing and (partial := missing_rows(clock)):
        return Decision("too_early", "Too early to tell: rows may be missing.", [partial, *passing], partial)
    counts_on_a_fall = any(one.criterion.name == "remaining" for one in judged)
    if not failing and counts_on_a_fall and trend.direction == "rising":
        reason = "The forecast expects few more faults, but cannot be trusted until their rate falls again."
        headline = "Too early to tell: faults are being found faster than before."
        return Decision("too_early", headline, [reason, *passing], reason)
    if not failing:
        headline = "Ready to release: every criterion of the policy is met."
        return Decision("ready", headline, passing, target_chance=None if target is None else 1.0)

    headline = f"Not ready: {words.listing([_OBSTACLES[one.criterion.name] for one in failing])}."
    reasons = [*against, *unknown, *passing]
    known = [one.waits for one in failing if one.waits is not None]
    if unknown or len(known) < len(failing):
        undated = "No date can be given, since the data cannot say when every criterion will pass."
        return Decision("not_ready", headline, [*reasons, undated], undated)
    waits = np.max(known, axis=0)
    dates = date_range(waits, clock)
    prospect = _when(dates, clock)
    reasons.append(prospect)
    chance = None if target is None else round(float(np.mean(waits <= target)), 4)
    if target is not None and chance is not None:
        date = clock.date(clock.moment(clock.series.end + target))
        reasons.append(
            f"The target date, {date}, has passed."
            if target < 0
            else f"The chance of being ready by the target date, {date}, is {words.chance(chance)}."
        )
    return Decision("not_ready", headline, reasons, prospect, dates, chance, float(quantiles(waits, 0.5)))


def _when(dates: DateRange, clock: Clock) -> str:
    if dates.median is None or dates.low is None:
        return "At the present pace, no date of readiness is in sight."
    likely, earliest = clock.date(dates.median), clock.date(dates.low)
    expected = f"If work goes on as it has, it should be ready around {likely}"
    if dates.high is None:
        return f"{expected}, though it could take much longer."
    return f"{expected} (likely between {earliest} and {clock.date(dates.high)})."
