"""How likely is the release to run without a failure?"""

import numpy as np

from srgm.assessment.case import Case
from srgm.assessment.values import LEVELS, LONGEST_MTBF, Band, Range, Value, finite, quantiles
from srgm.data import Floats


class Reliability(Value):
    """The chance of no new failure over a period, and the mean time between failures."""

    over: float
    """The period: days for a defect log."""
    operational: float
    """If the release is frozen now."""
    testing: float
    """If faults go on being fixed."""
    mtbf_instantaneous: Range
    """At today's failure rate, and at most ten times the time observed."""
    observed: float | None = None
    """The time observed. Of a longer MTBF, the data can say only that it is more than this."""
    mtbf_cumulative: float | None
    """Over the whole test."""
    operational_by_date: Band
    testing_by_date: Band
    target: float | None = None


def reliability(case: Case, horizons: Floats) -> Reliability | None:
    forecast, clock, over, target = case.full_effort, case.clock, case.over, case.policy.reliability
    if forecast is None:
        return None
    rates = forecast.rates(horizons)
    operational = np.exp(-rates * over)
    testing = np.exp(-np.maximum(forecast.expected(horizons + over) - forecast.expected(horizons), 0))
    with np.errstate(divide="ignore", over="ignore"):
        mtbf = np.minimum(quantiles(1 / rates[:, 0], LEVELS), LONGEST_MTBF * clock.observed)
    dates = clock.moments(clock.series.end + horizons)
    return Reliability(
        over=over,
        operational=finite(operational[:, 0].mean()) or 0.0,
        testing=finite(testing[:, 0].mean()) or 0.0,
        mtbf_instantaneous=Range.of(mtbf),
        mtbf_cumulative=finite(clock.observed / clock.worked.series.found),
        observed=finite(clock.observed),
        operational_by_date=Band.of(dates, quantiles(operational, LEVELS)),
        testing_by_date=Band.of(dates, quantiles(testing, LEVELS)),
        target=target.at_least if target else None,
    )
