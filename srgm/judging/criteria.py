"""A criterion of the policy: its probability, its pass or fail, and when it will pass."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from srgm import words
from srgm.data import Floats
from srgm.forecasting.faults.paths import DRAWS
from srgm.judging.clock import Clock
from srgm.judging.evidence import OF_GROWTH, Flaw
from srgm.judging.inputs import AssessmentInputs
from srgm.values import DateRange, Value, Verdict, quantiles

OF_A_SHIP_DAY = frozenset({"after_release", "open_defects"})
"""The criteria that do not rest on a release's own growth."""
# More data narrows the doubt, so today's is carried forward only up to this factor.
_MOST_MARGIN = 3.0


class Criterion(Value):
    name: str
    """ "after_release", "remaining", "reliability", "failure_rate", "open_defects" or "availability"."""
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
    """A criterion as its topic sees it. With no more than its goal, it is not shown."""

    name: str
    goal: str
    obstacle: str
    """For the headline, if it fails."""
    finding: str | None = None
    chance: float | None = None
    passed: bool | None = None
    waits: Floats | None = None
    """For one that fails, the time until it passes in each draw; None if that cannot be forecast."""
    flaw: Flaw | None = None
    """Why it is not shown, though it is not seen to fail."""
    by_this_week: bool = False
    """Whether the last seven days decide it, and not the growth of reliability."""

    def by_draws(
        self, inputs: AssessmentInputs, finding: str, chance: float, measure: Floats, limit: Floats | float
    ) -> Self:
        """`measure` and `limit` have a row for each draw, and a column for each horizon."""
        confidence = inputs.policy.confidence
        judged = replace(self, finding=finding, chance=chance, passed=bool(chance >= confidence))
        if judged.passed or inputs.is_continuous:
            return judged
        # A named model's date is when its own estimate meets the goal. Then only doubt is left to clear.
        by_estimate = inputs.named is not None and chance < 0.5
        waits = waits_until_under(measure, limit, inputs.horizons, 0.5 if by_estimate else confidence)
        return replace(judged, waits=waits)

    def dated(self, inputs: AssessmentInputs, chances: Floats | None, seed: int) -> Self:
        """`chances` are those of being met at each horizon."""
        if self.passed is not False or chances is None or inputs.forecast is None:
            return self
        return replace(self, waits=waits_from_chances(chances, inputs.horizons, DRAWS, seed))

    def worded(self, pass_date: DateRange | None = None) -> Criterion:
        return Criterion(
            name=self.name,
            goal=self.goal,
            passed=self.passed,
            probability=None if self.chance is None else round(self.chance, 4),
            finding=self.finding or "There is too little data to tell.",
            pass_date=pass_date,
        )


@dataclass(frozen=True)
class Decision:
    verdict: Verdict
    judged: list[Judged]
    flaws: list[Flaw]
    """Those that bear on a criterion in force."""
    waits: Floats | None = None
    """The time until it is ready, in each draw."""

    @property
    def wait(self) -> float:
        """The time from the as-of time to the likely date."""
        return 0 if self.waits is None else float(quantiles(self.waits, 0.5))

    @property
    def by_growth(self) -> list[Judged]:
        return [it for it in self.judged if it.name in OF_GROWTH and not it.by_this_week]

    @property
    def has_likely_date(self) -> bool:
        return self.waits is not None and self.wait < np.inf

    def chance_to_pass(self, when: str, chance: float, confidence: float) -> str:
        """A sentence, with the reason where this is below the chance that the goals are met today."""
        today = min((it.chance for it in self.judged if it.chance is not None), default=0)
        why = (
            f" That is below today's {words.chance(today)} chance that the goal is met, since to pass, the "
            f"data must also show it with {words.percent(confidence)} confidence."
        )
        return f"The chance that it passes {when} is {words.chance(chance)}.{why * (chance < today)}"


def odds(of_what: str, chance: float, confidence: float) -> str:
    return f"The chance {of_what} is {words.chance(chance)}; the policy asks for {words.percent(confidence)}."


def waits_until_under(measure: Floats, limit: Floats | float, horizons: Floats, confidence: float) -> Floats:
    """For a criterion that fails today, when each draw's measure is far enough under the limit to pass.

    To pass, a goal must be met and be seen to be met. So each draw has to clear the limit by the
    margin that today's confidence demands: the ratio of that quantile of the measure to its median.
    """
    typical, doubtful = quantiles(measure[:, 0], [0.5, max(confidence, 0.5)])
    margin = min(doubtful / typical, _MOST_MARGIN) if 0 < typical < np.inf else _MOST_MARGIN
    excess = np.log(np.clip(margin * measure, 1e-300, 1e300)) - np.log(limit)
    excess[:, 0] = np.maximum(excess[:, 0], 1e-9)
    passes = excess <= 0
    after = np.maximum(np.argmax(passes, axis=1), 1)
    rows = np.arange(len(excess))
    before_excess, after_excess = excess[rows, after - 1], np.minimum(excess[rows, after], 0)
    share = before_excess / (before_excess - after_excess)
    waits = horizons[after - 1] + share * np.diff(horizons)[after - 1]
    return np.where(passes.any(axis=1), np.maximum(waits, horizons[1]), np.inf)


def waits_from_chances(chances: Floats, horizons: Floats, draws: int, seed: int) -> Floats:
    """For a criterion that fails today, waits that follow its chance of being met at each horizon."""
    gained = (np.maximum.accumulate(chances) - chances[0]) / max(1 - chances[0], 1e-9)
    levels = np.random.default_rng(seed).permutation((np.arange(draws) + 0.5) / draws)
    waits = np.interp(levels, gained + 1e-12 * np.arange(len(gained)), horizons, right=np.inf)
    return np.asarray(np.maximum(waits, horizons[1]))


def date_range(waits: Floats, clock: Clock) -> DateRange:
    # What fails today cannot pass before there is more data.
    low, median, high = (clock.ahead(max(wait, clock.soonest)) for wait in quantiles(waits))
    return DateRange(low=low, median=median, high=high)
