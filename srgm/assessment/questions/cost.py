"""What does it cost to release on each date?"""

import math

import numpy as np
from numpy.typing import ArrayLike

from srgm.assessment.case import Answer, Case
from srgm.assessment.values import Line, Moment, Value, finite
from srgm.data import Floats
from srgm.forecasting import Forecast
from srgm.models.optimal_release import release_cost, release_time
from srgm.settings import span_length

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
    service_life: float
    """How long after the as-of time field faults are counted."""
    summary: str = ""


def cost(case: Case) -> Answer[Cost]:
    """Costs from the as-of time on, along the forecast's median path."""
    clock, costs = case.clock, case.policy.costs
    if costs is None or case.forecast is None:
        return Answer()
    life = span_length(costs.service_life) if costs.service_life else case.horizons[-1]
    path = _TypicalPath(case.forecast, life)
    best = release_time(path, costs, case.policy.reliability, until=life)
    # A rate that never stops climbing has its peak at the end of the search.
    wait, testing_wait = (time if time < life else math.inf for time in (best.operational, best.testing))
    horizons = np.linspace(0, min(life, max(2 * wait, clock.duration / 3)), _POINTS)
    by_date = release_cost(path, costs, horizons, until=life)
    best_date = clock.ahead(wait)
    best_cost = None if best_date is None else float(release_cost(path, costs, wait, until=life))
    section = Cost(
        by_date=Line(at=clock.moments(clock.series.end + horizons), values=[finite(c) for c in by_date]),
        ship_today=finite(by_date[0]) or 0.0,
        best_date=best_date,
        best_cost=None if best_cost is None else finite(best_cost),
        best_date_testing=clock.ahead(testing_wait),
        service_life=life,
    )
    return Answer(section, figures={"wait": wait})


class _TypicalPath:
    """The forecast's median path, as a curve of time since the as-of time."""

    def __init__(self, forecast: Forecast, reach: float) -> None:
        self._horizons = reach * np.linspace(0, 1, _STEPS + 1) ** 3
        self._rates = np.median(forecast.rates(self._horizons), axis=0)
        steps = np.diff(self._horizons) * (self._rates[1:] + self._rates[:-1]) / 2
        self._mean = np.concatenate([[0], np.cumsum(steps)])

    def intensity(self, t: ArrayLike, /) -> Floats:
        return np.asarray(np.interp(np.asarray(t, dtype=float), self._horizons, self._rates))

    def mean(self, t: ArrayLike, /) -> Floats:
        t = np.asarray(t, dtype=float)
        step = np.searchsorted(self._horizons, t, side="right") - 1
        since = t - self._horizons[step]
        return np.asarray(self._mean[step] + since * (self._rates[step] + self.intensity(t)) / 2)
