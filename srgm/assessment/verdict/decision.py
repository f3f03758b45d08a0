"""From the judged criteria to a verdict and a date."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from srgm.assessment.basis import Basis
from srgm.assessment.case import Case
from srgm.assessment.values import DateRange, Verdict, quantiles
from srgm.assessment.verdict.criteria import Judged, judge
from srgm.assessment.verdict.facts import Facts
from srgm.assessment.verdict.waiting import date_range
from srgm.data import Floats

# Why there is no verdict.
Hold = Literal["shortfall", "no_criteria", "unanswered", "missing_rows", "rising"]


@dataclass(frozen=True)
class Decision:
    verdict: Verdict
    judged: list[Judged]
    hold: Hold | None = None
    ready_date: DateRange | None = None
    target_chance: float | None = None
    waits: Floats | None = None
    """The time until it is ready, in each draw."""

    @property
    def wait(self) -> float:
        """The time from the as-of time to the likely date."""
        return 0 if self.waits is None else float(quantiles(self.waits, 0.5))


def decide(case: Case, facts: Facts, basis: Basis | None) -> Decision:
    judged = list(judge(case, facts, basis))
    failing = [one for one in judged if one.passed is False]
    if case.no_basis:
        return Decision("too_early", judged, "shortfall")
    if not failing and (hold := _hold(judged, facts)):
        return Decision("too_early", judged, hold)
    if not failing:
        return Decision("ready", judged, target_chance=None if case.target is None else 1.0)
    known = [one.waits for one in failing if one.waits is not None]
    if len(known) < sum(not one.passed for one in judged):
        return Decision("not_ready", judged)
    waits = np.maximum(np.max(known, axis=0), case.clock.soonest)
    chance = None if case.target is None else round(float(np.mean(waits <= case.target)), 4)
    dates = date_range(waits, case.clock)
    return Decision("not_ready", judged, None, dates, chance, waits)


def _hold(judged: list[Judged], facts: Facts) -> Hold | None:
    """What keeps a release that fails no criterion from being ready."""
    if not judged:
        return "no_criteria"
    if any(one.passed is None for one in judged):
        return "unanswered"
    if facts.observation.doubt and facts.observation.doubt.anywhere:
        return "missing_rows"
    counts_on_a_fall = any(one.name == "remaining" for one in judged)
    return "rising" if counts_on_a_fall and facts.trend.direction == "rising" else None
