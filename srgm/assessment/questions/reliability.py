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
    operational_chances: list[float | None] = []
    """What `operational` would be on each of those dates. The band is of the true, unknown reliability."""
    testing_chances: list[float | None] = []


def reliability(case: Case, horizons: Floats) -> Reliability | None:
    basis, clock, over, target = case.basis, case.clock, case.over, case.policy.reliability
    if basis is None:
        return None
    rates = basis.draws.rates(horizons)
    operational, testing = np.exp(-rates * over), np.exp(-basis.draws.within(over, horizons))
    chances = [each.mean(axis=0) for each in (operational, testing)]
    with np.errstate(divide="ignore", over="ignore"):
        mtbf = quantiles(1 / rates[:, 0], LEVELS)
        if basis.fit:
            rate = basis.estimate.rates(horizons)[0]
            chances = [np.exp(-rate * over), np.exp(-basis.estimate.within(over, horizons)[0])]
            mtbf = np.array([min(mtbf[0], 1 / rate[0]), 1 / rate[0], max(mtbf[2], 1 / rate[0])])
    dates = clock.moments(clock.series.end + horizons)
    return Reliability(
        over=over,
        operational=finite(chances[0][0]) or 0.0,
        testing=finite(chances[1][0]) or 0.0,
        mtbf_instantaneous=Range.of(np.minimum(mtbf, LONGEST_MTBF * clock.observed)),
        mtbf_cumulative=finite(clock.observed / clock.worked.series.found),
        observed=finite(clock.observed),
        operational_by_date=Band.of(dates, quantiles(operational, LEVELS)),
        testing_by_date=Band.of(dates, quantiles(testing, LEVELS)),
        operational_chances=[finite(chance) for chance in chances[0]],
        testing_chances=[finite(chance) for chance in chances[1]],
        target=target.at_least if target else None,
    )
