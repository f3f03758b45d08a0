"""From the judged criteria to a verdict and a date."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from srgm.assessment import evidence
from srgm.assessment.basis import Basis
from srgm.assessment.case import Case
from srgm.assessment.evidence import Flaw
from srgm.assessment.values import DateRange, Verdict, quantiles
from srgm.assessment.verdict.criteria import Judged, judge
from srgm.assessment.verdict.facts import Facts
from srgm.assessment.verdict.waiting import date_range
from srgm.data import Floats


@dataclass(frozen=True)
class Decision:
    verdict: Verdict
    judged: list[Judged]
    flaws: list[Flaw]
    """Those that bear on a criterion in force."""
    ready_date: DateRange | None = None
    target_chance: float | None = None
    waits: Floats | None = None
    """The time until it is ready, in each draw."""

    @property
    def wait(self) -> float:
        """The time from the as-of time to the likely date."""
        return 0 if self.waits is None else float(quantiles(self.waits, 0.5))


def decide(case: Case, facts: Facts, basis: Basis | None) -> Decision:
    """Ready is earned: there is a criterion, and each is shown to be met."""
    judged = list(judge(case, facts, basis))
    names = {one.name for one in judged}
    flaws = [] if case.no_basis else [it for it in _flaws(case, facts, judged) if it.criteria & names]
    judged = [_unless_flawed(one, flaws) for one in judged]
    failing = [one for one in judged if one.passed is False]
    if judged and all(one.passed for one in judged) and not case.no_basis:
        return Decision("ready", judged, flaws, target_chance=None if case.target is None else 1.0)
    if case.no_basis or not failing:
        return Decision("too_early", judged, flaws)
    known = [one.waits for one in failing if one.waits is not None]
    if len(known) < sum(not one.passed for one in judged):
        return Decision("not_ready", judged, flaws)
    waits = np.maximum(np.max(known, axis=0), case.clock.soonest)
    chance = None if case.target is None else round(float(np.mean(waits <= case.target)), 4)
    dates = date_range(waits, case.clock)
    return Decision("not_ready", judged, flaws, dates, chance, waits)


def _unless_flawed(judged: Judged, flaws: list[Flaw]) -> Judged:
    """Missing data only ever flatters, so a criterion that fails in spite of it has failed."""
    flaw = next((each for each in flaws if judged.name in each.criteria), None)
    return (
        replace(judged, chance=None, passed=None, flaw=flaw)
        if flaw and judged.passed is not False
        else judged
    )


def _flaws(case: Case, facts: Facts, judged: list[Judged]) -> Iterator[Flaw]:
    yield from evidence.flaws(case)
    if after := facts.after_release.section:
        closed = [(each.actual, each.predicted.high) for each in after.record if each.closed]
        yield from evidence.often_exceeded(closed, evidence.OF_THE_RELEASE)
    if record := facts.track_record.section:
        outcomes = [(each.actual, each.predicted.high) for each in record.forecasts]
        yield from evidence.often_exceeded(outcomes, evidence.OF_GROWTH)
    if facts.trend.direction == "rising" and any(one.name == "remaining" and one.passed for one in judged):
        yield Flaw(
            "faults are being found faster than before",
            "The forecast expects few more faults, but cannot be trusted until their rate falls again.",
            frozenset({"remaining"}),
        )
