"""Will the service stay up?"""

import math
from collections.abc import Callable, Iterable
from typing import Any, Literal

import numpy as np

from srgm.assessment.case import Answer, Case
from srgm.assessment.clock import MONTH
from srgm.assessment.questions.fixes import Fixes
from srgm.assessment.values import LEVELS, Band, Line, Range, Value, finite
from srgm.data import DefectLog, Floats, as_series
from srgm.data.outages import Outages
from srgm.data.recorded_outages import Recorded, from_column, from_marked_rows
from srgm.forecasting import Forecast
from srgm.forecasting.uptime import UptimeForecast
from srgm.models.markov.availability import FEWEST_OUTAGES
from srgm.policy import Target
from srgm.settings import span_length

# By draw, the expected availability over a period of some length, from each of some starts.
Average = Callable[[Floats, float], Floats]
_MONTH_STARTS = np.arange(0, 12 * MONTH, MONTH, dtype=np.float64)
_MOST_PAST_MONTHS = 120


class Availability(Value):
    basis: Literal["downtime_column", "outage_rows", "stated"]
    """Where the downtime came from."""
    outages: int
    observed: float
    """The share of the observed time that the service was up."""
    observed_by_date: Line | None = None
    forecast: Band | None = None
    """Average availability over the month that ends at each date. Null with too few outages."""
    next_month: Range | None = None
    downtime_hours_next_month: Range | None = None
    params: dict[str, float | None] = {}
    falling: bool = False
    """Repairs slow down faster than failures thin out."""
    target: float | None = None
    summary: str = ""


def availability(case: Case, fixes: Fixes | None) -> Answer[Availability]:
    log, downtime = case.whole, case.downtime
    fix_chance = (fixes.fix_chance.median if fixes else None) or 1.0
    if isinstance(log, DefectLog):
        if downtime.outages:
            recorded = from_marked_rows(log, downtime.outages)
            return (
                _measured(case, log, recorded, "outage_rows", fix_chance)
                if recorded
                else Answer(lacks="marked_rows")
            )
        if recorded := from_column(log):
            return _measured(case, log, recorded, "downtime_column", fix_chance)
    if not (downtime.mean_time_to_restore and downtime.outage_share):
        return Answer(lacks="downtime" if case.clock.log else "stated_downtime")
    if case.forecast is None:
        return Answer(lacks="defects_for_downtime")
    return _stated(case, case.forecast, span_length(downtime.mean_time_to_restore), downtime.outage_share)


def _measured(
    case: Case,
    log: DefectLog,
    recorded: Recorded,
    basis: Literal["downtime_column", "outage_rows"],
    fix_chance: float,
) -> Answer[Availability]:
    outages, target = recorded.outages, case.policy.availability
    fields: dict[str, Any] = {}
    if outages.restored >= FEWEST_OUTAGES:
        outlook = UptimeForecast(outages, fix_chance)
        fields = _year_ahead(log, outlook.average)
        fields |= {"falling": outlook.falling, "params": _finite_values(outlook.params)}
        chances = _chances(outlook.average, target, case.horizons)
    else:
        chances = _chances_from_record(outages, target, case.horizons)
    section = Availability(
        basis=basis,
        outages=len(outages.starts),
        observed=_shares([float(outages.availability(0, outages.end))])[0],
        observed_by_date=_monthly(log, recorded),
        target=target.at_least if target else None,
        **fields,
    )
    down = {"down_for": outages.down_times[-1]} if outages.down_now else {}
    return Answer(
        section, figures={"days": outages.end, "unusable": recorded.unusable, **down}, chances=chances
    )


def _stated(case: Case, forecast: Forecast, restore: float, share: float) -> Answer[Availability]:
    """Outages that come at random and may overlap leave a service up exp(-rate * restore) of the time."""

    def average(starts: Floats, length: float) -> Floats:
        times, position = np.unique(np.append(starts, starts + length), return_inverse=True)
        before, after = np.hsplit(forecast.expected(times)[:, position], 2)
        return np.asarray(np.exp(-case.scale * share * restore * np.maximum(after - before, 0) / length))

    series, target = as_series(case.whole), case.policy.availability
    outages = share * series.found
    section = Availability(
        basis="stated",
        outages=round(outages),
        observed=_shares([math.exp(-outages * restore / (series.end - series.start))])[0],
        params=_finite_values({"outage_share": share, "repair_rate": 1 / restore}),
        target=target.at_least if target else None,
        **(_year_ahead(case.whole, average) if isinstance(case.whole, DefectLog) else {}),
    )
    return Answer(
        section,
        figures={"share": share, "restore": restore},
        chances=_chances(average, target, case.horizons),
    )


def _year_ahead(log: DefectLog, average: Average) -> dict[str, Any]:
    low, median, high = map(_shares, np.quantile(average(_MONTH_STARTS, MONTH), LEVELS, axis=0))
    days_down = MONTH * (1 - np.array([high[0], median[0], low[0]]))
    dates = [log.moment(log.failure_times.end + start + MONTH) for start in _MONTH_STARTS]
    return {
        "forecast": Band(at=[*dates], low=[*low], median=[*median], high=[*high]),
        "next_month": Range(low=low[0], median=median[0], high=high[0]),
        "downtime_hours_next_month": Range.of(24 * days_down),
    }


def _chances(average: Average, target: Target | None, horizons: Floats) -> Floats | None:
    if target is None:
        return None
    return np.asarray(np.mean(average(horizons, span_length(target.over)) >= target.at_least, axis=0))


def _chances_from_record(outages: Outages, target: Target | None, horizons: Floats) -> Floats | None:
    """With one outage at most: Laplace's rule of succession, on the past periods that met the target."""
    if target is None or outages.down_now:
        return None
    over = span_length(target.over)
    periods, periods_down = math.floor(outages.end / over), outages.down_times.sum() / over
    missed = math.ceil(periods_down) if periods_down > 1 - target.at_least else 0
    return np.full(len(horizons), (max(periods - missed, 0) + 1) / (periods + 2)) if periods else None


def _monthly(log: DefectLog, recorded: Recorded) -> Line:
    outages = recorded.outages
    months = min(max(int(outages.end / MONTH), 1), _MOST_PAST_MONTHS)
    ends = outages.end - MONTH * np.arange(months)[::-1]
    shares = outages.availability(np.maximum(ends - MONTH, 0), ends)
    return Line(at=[log.moment(recorded.start + day) for day in ends], values=[*_shares(shares)])


def _shares(availabilities: Iterable[float]) -> list[float]:
    """The usual six digits would say little of the downtime of a service with five nines."""
    return [round(float(share), 9) for share in availabilities]


def _finite_values(params: dict[str, float]) -> dict[str, float | None]:
    return {name: finite(value) for name, value in params.items()}
