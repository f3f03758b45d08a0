"""How many faults will be found next?"""

from srgm.assessment.case import Case
from srgm.assessment.values import LEVELS, Band, Range, Value, quantiles
from srgm.data import Floats


class ForecastSummary(Value):
    period: float
    """30 days for a defect log; a tenth of the time observed for a series."""
    next_period: Range
    """New faults within `period`."""
    cumulative: Band
    """Faults found in all, from the as-of time on."""
    weights: dict[str, float] = {}
    """Each member's share in the average."""
    prior_weight: float = 0
    """The share of how real campaigns went on, against that of the members together."""


def new_faults(case: Case, horizons: Floats) -> ForecastSummary | None:
    forecast, clock, period = case.forecast, case.clock, case.clock.period
    if forecast is None:
        return None
    fan = case.data.found + quantiles(forecast.sample(horizons), LEVELS)
    return ForecastSummary(
        period=period,
        next_period=Range.of(forecast.quantiles(period, LEVELS)),
        cumulative=Band.of(clock.moments(clock.series.end + horizons), fan),
        weights={name: round(weight, 3) for name, weight in forecast.weights.items()},
        prior_weight=round(forecast.prior_weight, 3),
    )
