"""When to release: the cheapest time that meets a reliability target (Thirumurugan and Williams 2007),
and the boundaries of Wald's sequential test of an MTBF objective, as charted by Musa.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from srgm.data import Floats
from srgm.policy import Costs, DemonstrationPlan, Target
from srgm.settings import span_length

_STEPS = 4000


class GrowthCurve(Protocol):
    def mean(self, t: ArrayLike, /) -> Floats: ...

    def intensity(self, t: ArrayLike, /) -> Floats: ...


@dataclass(frozen=True)
class ReleaseTime:
    """Times on the curve's clock; inf where a time is not reached within the search.

    Example:
        >>> ReleaseTime(peak=0, cheapest=560, reliable_operational=774, reliable_testing=726).operational
        774
    """

    peak: float
    """Where the failure rate is highest. A rising curve looks reliable only until testing has begun."""
    cheapest: float
    """Where one more day of testing no longer pays."""
    reliable_operational: float
    """From when the target holds for a frozen release."""
    reliable_testing: float
    """From when it holds if faults go on being fixed."""

    @property
    def operational(self) -> float:
        """The time to release."""
        return max(self.peak, self.cheapest, self.reliable_operational)

    @property
    def testing(self) -> float:
        """The same under testing reliability: never later."""
        return max(self.peak, self.cheapest, self.reliable_testing)


def release_time(
    curve: GrowthCurve, costs: Costs | None, target: Target | None = None, *, until: float, since: float = 0
) -> ReleaseTime:
    """The best time to release.

    Args:
        curve: A `Curve`, or anything with its `mean` and `intensity`.
        costs: Those of a fix in test, of one in the field, and of a day of testing; or None.
        target: The reliability to reach, if any.
        until: The end of the search.
        since: Its start: today, for a live project.

    Returns:
        The times by cost and by reliability, and the latest of them.

    Example:
        >>> import srgm
        >>> ntds = srgm.models.curve("exponential", a=33.99, b=0.00579)
        >>> costs = Costs(fix_in_test=200, fix_in_field=1500, per_day=10)
        >>> round(release_time(ntds, costs, Target(over=100, at_least=0.8), until=3000).operational)
        774
    """
    times = since + (until - since) * np.linspace(0, 1, _STEPS + 1) ** 2
    rates = curve.intensity(times)
    top = int(np.argmax(rates))
    peak = _vertex(times, rates, top)
    times, rates = times[top:], rates[top:]

    cheapest = since
    if costs is not None and costs.fix_in_field > costs.fix_in_test:
        saving = costs.fix_in_field - costs.fix_in_test
        break_even = _falls_to(times, rates, costs.per_day / saving)
        reached = min(break_even, until)
        if saving * (curve.mean(reached) - curve.mean(since)) > costs.per_day * (reached - since):
            cheapest = break_even

    operational = testing = peak
    if target is not None:
        over, allowed = span_length(target.over), -math.log(target.at_least)
        operational = _falls_to(times, rates * over, allowed)
        testing = min(operational, _falls_to(times, curve.mean(times + over) - curve.mean(times), allowed))
    return ReleaseTime(peak, cheapest, operational, testing)


def release_cost(
    curve: GrowthCurve, costs: Costs, at: ArrayLike, *, until: float, since: float = 0
) -> Floats:
    """The cost from `since` on of releasing `at` a time, with field faults counted up to `until`."""
    at = np.asarray(at, dtype=float)
    in_test = curve.mean(at) - curve.mean(since)
    in_field = np.maximum(curve.mean(until) - curve.mean(at), 0)
    fixes = costs.fix_in_test * in_test + costs.fix_in_field * in_field
    return np.asarray(fixes + costs.per_day * (at - since))


def _vertex(times: Floats, values: Floats, top: int) -> float:
    if top in (0, len(times) - 1):
        return float(times[top])
    near = slice(top - 1, top + 2)
    bend, slope, _ = np.polyfit(times[near] - times[top], values[near], 2)
    return float(times[top] - slope / (2 * bend)) if bend < 0 else float(times[top])


def _falls_to(times: Floats, values: Floats, level: float) -> float:
    """From when the values stay at or below the level."""
    above = np.flatnonzero(values > level)
    if not len(above):
        return float(times[0])
    last = above[-1]
    if last == len(times) - 1:
        return math.inf
    return float(np.interp(level, values[[last + 1, last]], times[[last + 1, last]]))


class Boundaries(NamedTuple):
    """Two lines of the time under test, counted in objectives, against the failures seen."""

    slope: float
    accept_intercept: float
    reject_intercept: float

    def accept_from(self, failures: int) -> float:
        return self.accept_intercept + self.slope * failures

    def reject_until(self, failures: int) -> float:
        return self.reject_intercept + self.slope * failures


def boundaries(plan: DemonstrationPlan) -> Boundaries:
    spread = plan.discrimination - 1
    return Boundaries(
        math.log(plan.discrimination) / spread,
        math.log((1 - plan.supplier_risk) / plan.consumer_risk) / spread,
        math.log(plan.supplier_risk / (1 - plan.consumer_risk)) / spread,
    )
