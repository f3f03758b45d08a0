"""What does it cost to release on each date?"""

import math

import numpy as np
from numpy.typing import ArrayLike

from srgm.assessment.basis import Basis
from srgm.assessment.case import CURVE_REACH, Answer, Case
from srgm.assessment.values import Line, Moment, Value, finite
from srgm.data import Floats
from srgm.forecasting.outlook import ForecastDraws
from srgm.forecasting.paths import Paths
from srgm.models.optimal_release import GrowthCurve, ReleaseTime, release_cost, release_time

_POINTS = 50
_STEPS = 80


class Cost(Value):
    """The expected cost of each release date."""

    by_date: Line
    ship_today: float
    best_date: Moment | None
    """The cheapest date that meets the target for operational reliability. Null is not in sight."""
    best_cost: float | None
    best_date_testing: Moment | None
    """The same under testing reliability: never later."""
    cheapest_date: Moment | None = None
    """The cheapest date whatever the reliability."""
    service_life: float
    """How long after the as-of time field faults are counted."""
    summary: str = ""


def cost(case: Case, basis: Basis | None) -> Answer[Cost]:
    """Costs from the as-of time on, along the median path."""
    clock, costs = case.clock, case.policy.costs
    if costs is None or basis is None:
        return Answer()
    best, path, life = release_waits(case, basis)
    # A rate that never stops climbing has its peak at the end of the search.
    waits = (best.operational, best.testing, best.cheapest)
    wait, testing_wait, cheapest = (time if time < life else math.inf for time in waits)
    horizons = np.linspace(0, min(life, max(1.5 * wait, clock.duration / 3)), _POINTS)
    by_date = release_cost(path, costs, horizons, until=life)
    best_date = clock.ahead(wait)
    best_cost = None if best_date is None else float(release_cost(path, costs, wait, until=life))
    section = Cost(
        by_date=Line(at=clock.moments(clock.series.end + horizons), values=[finite(c) for c in by_date]),
        ship_today=finite(by_date[0]) or 0.0,
        best_date=best_date,
        best_cost=None if best_cost is None else finite(best_cost),
        best_date_testing=clock.ahead(testing_wait),
        cheapest_date=clock.ahead(cheapest),
        service_life=life,
    )
    return Answer(section, figures={"wait": wait})


def release_waits(case: Case, basis: Basis) -> tuple[ReleaseTime, GrowthCurve, float]:
    """The times ahead at which to release, the path that they rest on, and how far it was followed."""
    costs, target = case.policy.costs, case.policy.reliability
    life = max(case.horizons[-1], CURVE_REACH * case.clock.duration if basis.fit else 0)
    life = case.clock.length(costs.service_life) if costs and costs.service_life else life
    path = _TypicalPath(basis.estimate, life + case.over)
    target = target and target.model_copy(update={"over": case.over})
    return release_time(path, costs, target, until=life), path, life


class _TypicalPath:
    """The median path, as a curve of time since the as-of time."""

    def __init__(self, outlook: ForecastDraws, reach: float) -> None:
        knots = reach * np.linspace(0, 1, _STEPS + 1) ** 3
        log_rates = np.log(np.clip(np.median(outlook.rates(knots), axis=0), 1e-300, 1e30))
        self._path = Paths(knots, log_rates[None], np.array([True]))

    def intensity(self, t: ArrayLike, /) -> Floats:
        return self._path.rates(np.ravel(t).astype(float)).reshape(np.shape(t))

    def mean(self, t: ArrayLike, /) -> Floats:
        return self._path.expected(np.ravel(t).astype(float)).reshape(np.shape(t))
