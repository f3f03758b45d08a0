"""Each criterion of the policy: its probability, its pass or fail, and when it will pass."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from srgm import words
from srgm.assessment.beyond_faults import Service
from srgm.assessment.clock import Clock
from srgm.assessment.decision import Criterion
from srgm.assessment.outlook import Remaining
from srgm.assessment.questions.risk_areas import without_severity
from srgm.assessment.scope import is_unplaced
from srgm.assessment.verdict.future import Future
from srgm.assessment.verdict.waiting import date_range, waits_from_chances, waits_until_under
from srgm.data import Floats
from srgm.policy import Policy, RateObjective, Target
from srgm.settings import span_length


@dataclass(frozen=True)
class Judged:
    criterion: Criterion
    waits: Floats | None = None
    """For one that fails, the time until it passes in each draw; None if that cannot be forecast."""


@dataclass(frozen=True)
class Judge:
    """Holds a policy against the evidence. `future` is None when it is too early to forecast."""

    policy: Policy
    clock: Clock
    future: Future | None
    remaining: Remaining
    service: Service
    open_defects: pd.DataFrame | None
    """None when the log cannot tell which defects are open."""

    def judge(self) -> list[Judged]:
        policy = self.policy
        judged = [
            self._remaining(policy.max_remaining) if policy.max_remaining is not None else None,
            self._reliability(policy.reliability) if policy.reliability else None,
            self._failure_rate(policy.failure_rate) if policy.failure_rate else None,
            self._open(self.open_defects) if policy.max_open and self.open_defects is not None else None,
            self._availability(policy.availability) if policy.availability else None,
        ]
        return [one for one in judged if one is not None]

    def _remaining(self, limit: int | str) -> Judged:
        found = self.remaining.found
        if isinstance(limit, str):
            share = Fraction(limit.rstrip("%")) / 100
            per_found = share / (1 - share)
            allowed, goal = math.floor(found * per_found), f"At most {limit} of all faults still to be found"
        else:
            per_found = Fraction(0)
            allowed, goal = limit, f"At most {words.plural(limit, 'fault')} still to be found"
        criterion = Criterion(name="remaining", goal=goal, **_TOO_EARLY)
        if self.future is None:
            return Judged(criterion)
        chance = self.future.forecast.chance_remaining_at_most(allowed)
        few_enough = f"{allowed:,} or fewer" if allowed else "none"
        odds = f"The chance that {few_enough} remain is {self._against(chance)}."
        finding = f"{_faults_left(self.remaining)} {odds}"
        allowed_later = allowed + float(per_found) * self.future.expected
        limits = _poisson_mean_within(allowed_later, self.policy.confidence)
        return self._forecast(criterion, chance, finding, self.future.left, limits)

    def _reliability(self, target: Target) -> Judged:
        over = span_length(target.over)
        period = self.clock.span(over)
        goal = f"At least {words.percent(target.at_least)} chance of no failure in {period} after release"
        criterion = Criterion(name="reliability", goal=goal, **_TOO_EARLY)
        if self.future is None:
            return Judged(criterion)
        rates, limit = self.future.rates_past_peak, -math.log(target.at_least) / over
        chance = float(np.mean(rates[:, 0] <= limit))
        reliability = float(np.mean(np.exp(-self.future.rates[:, 0] * over)))
        finding = (
            f"Released today, the chance of no failure in {period} is {words.chance(reliability)}, "
            f"against a target of {words.percent(target.at_least)}. "
            f"The chance that the target is truly met is {self._against(chance)}."
        )
        return self._forecast(criterion, chance, finding, rates, limit)

    def _failure_rate(self, objective: RateObjective) -> Judged:
        per = span_length(objective.per)
        each = f"per {self.clock.span(per).removeprefix('1 ')}"
        goal = f"At most {objective.at_most:g} {'failure' if objective.at_most == 1 else 'failures'} {each}"
        criterion = Criterion(name="failure_rate", goal=goal, **_TOO_EARLY)
        if self.future is None:
            return Judged(criterion)
        rates, limit = self.future.rates_past_peak, objective.at_most / per
        chance = float(np.mean(rates[:, 0] <= limit))
        # A rate below one failure in all the time observed cannot be measured.
        rate, rarest = float(np.median(self.future.rates[:, 0])), min(1 / self.clock.observed, limit)
        today = f"{'about' if rate >= rarest else 'under'} {words.number(max(rate, rarest) * per)}"
        finding = (
            f"Failures come at {today} {each}, against a limit of {objective.at_most:g}. "
            f"The chance of being within the limit is {self._against(chance)}."
        )
        return self._forecast(criterion, chance, finding, rates, limit)

    def _open(self, rows: pd.DataFrame) -> Judged:
        counts = {"total": len(rows), **rows["severity"].value_counts().to_dict()}
        goals, findings, passed = [], [], True
        for severity, limit in self.policy.max_open.items():
            count = counts.get(severity, 0)
            noun = {"total": "open defect", "blocker": "open blocker"}.get(
                severity, f"open {severity} defect"
            )
            goals.append(f"at most {words.plural(limit, noun)}" if limit else f"no {noun}s")
            over = f" (the limit is {limit:,})" if count > limit else ""
            findings.append((words.plural(count, noun) if count else f"no {noun}s") + over)
            passed = passed and count <= limit
        finding = f"The log shows {words.listing(findings)}."
        result: bool | None = passed
        if set(self.policy.max_open) != {"total"}:
            finding = " ".join([finding, *without_severity(rows)])
            # Someone rated these, perhaps as blockers. A limit on "unknown" says how many may be open.
            if passed and is_unplaced(rows).any() and "unknown" not in self.policy.max_open:
                result = None
        criterion = Criterion(
            name="open_defects",
            goal=words.listing(goals).capitalize(),
            passed=result,
            probability=None if result is None else float(result),
            finding=finding,
        )
        chances = self.service.open_chances
        # The backlog knows only of counted defects; it cannot date one that was set aside.
        return self._dated(criterion, chances if chances is not None and chances[0] < 1 else None, seed=1)

    def _availability(self, target: Target) -> Judged:
        period = self.clock.span(span_length(target.over))
        goal = f"Up at least {words.percent(target.at_least)} of the time over {period}"
        chances = self.service.availability_chances
        if chances is None:
            why = self.service.missing.get("availability", "There are too few outages to forecast from.")
            finding = f"Availability cannot be judged. {why}"
            return Judged(
                Criterion(name="availability", goal=goal, passed=None, probability=None, finding=finding)
            )
        chance = float(chances[0])
        criterion = Criterion(
            name="availability",
            goal=goal,
            passed=chance >= self.policy.confidence,
            probability=round(chance, 4),
            finding=(
                f"The chance of being up {words.percent(target.at_least)} of the time over the next "
                f"{period} is {self._against(chance)}."
            ),
        )
        return self._dated(criterion, chances, seed=2)

    def _against(self, chance: float) -> str:
        return f"{words.chance(chance)}; the policy asks for {words.percent(self.policy.confidence)}"

    def _forecast(
        self, criterion: Criterion, chance: float, finding: str, measure: Floats, limit: Floats | float
    ) -> Judged:
        assert self.future is not None
        passed = bool(chance >= self.policy.confidence)
        criterion = criterion.model_copy(
            update={"passed": passed, "probability": round(float(chance), 4), "finding": finding}
        )
        if passed:
            return Judged(criterion)
        return self._failing(
            criterion, waits_until_under(measure, limit, self.future.horizons, self.policy.confidence)
        )

    def _dated(self, criterion: Criterion, chances: Floats | None, seed: int) -> Judged:
        if criterion.passed is not False or chances is None or self.future is None:
            return Judged(criterion)
        return self._failing(
            criterion, waits_from_chances(chances, self.future.horizons, len(self.future.rates), seed)
        )

    def _failing(self, criterion: Criterion, waits: Floats) -> Judged:
        return Judged(criterion.model_copy(update={"pass_date": date_range(waits, self.clock)}), waits)


_TOO_EARLY: dict[str, Any] = {
    "passed": None,
    "probability": None,
    "finding": "There is too little data to tell.",
}


def _faults_left(remaining: Remaining) -> str:
    low, median, high = remaining.low, remaining.median, remaining.high
    if median is None or low is None:
        return "Faults are not thinning out clearly, so there is no upper limit on how many remain."
    if high == 0:
        return "Very probably no faults remain to be found."
    likely = (
        f"About {words.number(median)} faults remain" if median > 1 else "Probably one fault or none remains"
    )
    if high is None:
        return f"{likely} to be found, but the data sets no upper limit."
    return f"{likely} to be found (likely range {words.number(low)} to {words.number(high)})."


def _poisson_mean_within(counts: Floats, confidence: float) -> Floats:
    """The highest Poisson mean that stays within each count so surely (Wilson and Hilferty 1931)."""
    shape = counts + 1
    root = 1 - 1 / (9 * shape) - NormalDist().inv_cdf(confidence) / (3 * np.sqrt(shape))
    return np.asarray(shape * np.maximum(root, 0.05) ** 3)
