"""When to release: the cheapest time that meets a reliability target (Thirumurugan and Williams 2007)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from srgm.data import Floats
from srgm.policy import Costs, Target
from srgm.settings import span_length

_STEPS = 4000


class GrowthCurve(Protocol):
    def mean(self, t: ArrayLike, /) -> Floats: ...

    def intensity(self, t: ArrayLike, /) -> Floats: ...


@dataclass(frozen=True)
class ReleaseTime:
    """Times on the curve's clock; inf where a time is not reached within the search."""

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
    """Search from `since` (today, for a live project) to `until` for the best time to release."""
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
