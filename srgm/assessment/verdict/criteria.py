"""Each criterion of the policy: its probability, its pass or fail, and when it will pass."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from statistics import NormalDist
from typing import Literal

import numpy as np

from srgm.assessment.basis import Basis
from srgm.assessment.case import Answer, Case
from srgm.assessment.evidence import Flaw
from srgm.assessment.questions.availability.section import Availability
from srgm.assessment.values import DateRange, Value
from srgm.assessment.verdict.facts import Facts
from srgm.assessment.verdict.waiting import waits_from_chances, waits_until_under
from srgm.data import Floats
from srgm.forecasting.paths import DRAWS

Name = Literal["remaining", "reliability", "open_defects", "failure_rate", "availability", "after_release"]
OF_A_SHIP_DAY = frozenset({"after_release", "open_defects"})
"""The criteria that do not rest on a release's own growth."""


class Criterion(Value):
    name: Name
    goal: str
    """What the policy asks, in words."""
    passed: bool | None
    """True is met and false is not met. Null is not shown: the data cannot tell."""
    probability: float | None
    """The chance that the goal is met today."""
    finding: str
    """A sentence on where things stand."""
    pass_date: DateRange | None = None
    """When it should pass. Null when it passes today or no date can be given."""


@dataclass(frozen=True)
class Judged:
    """A criterion before it is worded."""

    name: Name
    chance: float | None = None
    passed: bool | None = None
    figure: float = 0
    """The faults allowed, or today's reliability or failure rate."""
    waits: Floats | None = None
    """For one that fails, the time until it passes in each draw; None if that cannot be forecast."""
    flaw: Flaw | None = None
    """Why it is not shown, though it is not seen to fail."""


def judge(case: Case, facts: Facts, basis: Basis | None) -> Iterator[Judged]:
    policy = case.policy
    if case.shipping and policy.max_after_release is not None:
        chance = section.chance_within_limit if (section := facts.after_release.section) else None
        yield Judged("after_release", chance, None if chance is None else chance >= policy.confidence)
    if policy.max_remaining is not None:
        yield _remaining(case, basis, policy.max_remaining)
    now = basis.estimate.rates([0]) if basis else np.zeros(1)
    if target := policy.reliability:
        judged = Judged("reliability", figure=float(np.mean(np.exp(-now * case.over))))
        yield _rate_within(case, basis, judged, -math.log(target.at_least) / case.over)
    if objective := policy.failure_rate:
        judged = Judged("failure_rate", figure=float(np.median(now)))
        yield _rate_within(case, basis, judged, objective.at_most / case.clock.length(objective.per))
    if case.open_bugs and case.open_bugs.limits:
        yield _open(case, case.open_bugs.passed, facts.backlog.chances)
    if policy.availability:
        judged = availability_judged(facts.availability, policy.confidence)
        yield _dated(case, judged, facts.availability.chances, seed=2)


def availability_judged(answer: Answer[Availability], confidence: float) -> Judged:
    if answer.section is None or answer.chances is None:
        return Judged("availability")
    chance = float(answer.chances[0])
    return Judged("availability", chance, chance >= confidence and (None if answer.section.hold else True))


def past_peak(rates: Floats) -> Floats:
    """The rates, with the peak's in place of any before it: a rate that still climbs proves nothing."""
    typical = np.median(rates, axis=0)
    peak = int(np.argmax(typical)) if typical.max() > 1.1 * typical[0] else 0
    return rates[:, np.maximum(np.arange(rates.shape[1]), peak)]


def _remaining(case: Case, basis: Basis | None, limit: int | str) -> Judged:
    if basis is None:
        return Judged("remaining")
    share, span = (
        Fraction(limit.rstrip("%")) / 100 if isinstance(limit, str) else Fraction(0),
        case.remaining_within,
    )
    per_found = share / (1 - share)
    allowed = math.floor(case.data.found * per_found) if isinstance(limit, str) else limit
    judged = Judged("remaining", float(np.mean(basis.draws.counts(span) <= allowed)), figure=allowed)
    found = basis.draws.expected(case.horizons)
    limits = _poisson_mean_within(allowed + float(per_found) * found, case.policy.confidence)
    judged = _forecast(case, judged, basis.draws.within(span, case.horizons), limits)
    return replace(judged, waits=None) if case.is_continuous else judged


def _rate_within(case: Case, basis: Basis | None, judged: Judged, limit: float) -> Judged:
    if basis is None:
        return judged
    rates = past_peak(basis.draws.rates(case.horizons))
    return _forecast(case, replace(judged, chance=float(np.mean(rates[:, 0] <= limit))), rates, limit)


def _open(case: Case, passed: bool | None, chances: Floats | None) -> Judged:
    if passed is None:
        return Judged("open_defects")
    # The backlog knows only of counted defects; it cannot date one that was set aside.
    chances = chances if chances is not None and chances[0] < 1 else None
    return _dated(case, Judged("open_defects", float(passed), passed), chances, seed=1)


def _forecast(case: Case, judged: Judged, measure: Floats, limit: Floats | float) -> Judged:
    """`measure` and `limit` have a row for each of the forecast's draws, and a column for each horizon."""
    confidence = case.policy.confidence
    if (judged.chance or 0) >= confidence:
        return replace(judged, passed=True)
    # A named model's date is when its own estimate meets the goal. Once it does, only doubt is left to clear.
    by_estimate = case.named is not None and (judged.chance or 0) < 0.5
    waits = waits_until_under(measure, limit, case.horizons, 0.5 if by_estimate else confidence)
    return replace(judged, passed=False, waits=waits)


def _dated(case: Case, judged: Judged, chances: Floats | None, seed: int) -> Judged:
    if judged.passed is not False or chances is None or case.forecast is None:
        return judged
    return replace(judged, waits=waits_from_chances(chances, case.horizons, DRAWS, seed))


def _poisson_mean_within(counts: Floats, confidence: float) -> Floats:
    """The highest Poisson mean that stays within each count so surely (Wilson and Hilferty 1931)."""
    shape = counts + 1
    root = 1 - 1 / (9 * shape) - NormalDist().inv_cdf(confidence) / (3 * np.sqrt(shape))
    return np.asarray(shape * np.maximum(root, 0.05) ** 3)
