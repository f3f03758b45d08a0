"""Summing up what is expected: faults left, the forecast and its record, reliability and cost."""

from __future__ import annotations

import math

import numpy as np

from srgm import words
from srgm.assessment.clock import Clock
from srgm.assessment.decision import Cost
from srgm.assessment.outlook import ForecastSummary, PastForecast, Reliability, Remaining, TrackRecord
from srgm.assessment.values import LEVELS, LONGEST_MTBF, Band, Line, Range, finite
from srgm.assessment.verdict.future import TypicalPath, period_for, quantiles
from srgm.data import Data, Floats
from srgm.forecasting import Forecast, track_record
from srgm.models.optimal_release import release_cost, release_time
from srgm.policy import Costs, Target
from srgm.settings import span_length

_POINTS = 25


def remaining_faults(forecast: Forecast | None, found: int) -> Remaining:
    if forecast is None:
        return Remaining(median=None, low=None, high=None, found=found, unbounded_chance=None)
    low, median, high = (int(q) if math.isfinite(q) else None for q in forecast.quantiles(math.inf, LEVELS))
    chance = round(forecast.unbounded_chance, 4)
    return Remaining(median=median, low=low, high=high, found=found, unbounded_chance=chance)


def chart_horizons(clock: Clock, dates_ahead: list[float]) -> Floats:
    """The stretch of the future to draw: far enough to hold the dates that matter, within reason."""
    period = period_for(clock)
    wanted = 1.15 * max((ahead for ahead in dates_ahead if math.isfinite(ahead)), default=0)
    reach = min(max(wanted, clock.duration / 3, period), max(2 * clock.duration, 3 * period))
    return np.linspace(0, reach, _POINTS)


def forecast_summary(forecast: Forecast, clock: Clock, horizons: Floats, found: int) -> ForecastSummary:
    period = period_for(clock)
    fan = found + quantiles(forecast.sample(horizons), LEVELS)
    return ForecastSummary(
        period=period,
        next_period=Range.of(forecast.quantiles(period, LEVELS)),
        cumulative=Band.of(clock.moments(clock.series.end + horizons), fan),
        weights={name: round(weight, 3) for name, weight in forecast.weights.items()},
    )


def past_forecasts(data: Data, clock: Clock) -> TrackRecord | None:
    forecasts = [
        PastForecast(
            made_at=clock.moment(past.made_at),
            until=clock.moment(past.until),
            predicted=Range.of([past.low, past.median, past.high]),
            actual=past.actual,
            inside=past.low <= past.actual <= past.high,
        )
        for past in track_record(data)
    ]
    if not forecasts:
        return None
    inside = sum(past.inside for past in forecasts)
    if len(forecasts) == 1:
        summary = f"The one forecast that could be checked was {'inside' if inside else 'outside'} its range."
    else:
        summary = f"The last {len(forecasts)} forecasts: {inside} inside the range."
    return TrackRecord(forecasts=forecasts, inside=inside, summary=summary)


def reliability(forecast: Forecast, clock: Clock, horizons: Floats, target: Target | None) -> Reliability:
    over = span_length(target.over) if target else 7.0 if clock.log else period_for(clock) / 10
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


def cost(forecast: Forecast, clock: Clock, costs: Costs, target: Target | None, reach: float) -> Cost:
    """Costs from the as-of time on, along the forecast's median path."""
    life = span_length(costs.service_life) if costs.service_life else reach
    path = TypicalPath(forecast, life)
    best = release_time(path, costs, target, until=life)
    # A rate that never stops climbing has its peak at the end of the search.
    wait, testing_wait = (time if time < life else math.inf for time in (best.operational, best.testing))
    horizons = np.linspace(0, min(life, max(2 * wait, clock.duration / 3)), 2 * _POINTS)
    by_date = release_cost(path, costs, horizons, until=life)
    best_date = clock.ahead(wait)
    best_cost = None if best_date is None else float(release_cost(path, costs, wait, until=life))
    today = f"Shipping today should cost about {words.number(by_date[0])} in fixes"
    if best_date is None or best_cost is None:
        summary = f"{today}. Faults thin out too slowly for a best date to be in sight."
    elif wait == 0:
        summary = f"{today}, and more testing would not pay for itself."
    else:
        which = "The cheapest date that meets the reliability target" if target else "The cheapest date"
        summary = (
            f"{today}. {which} is {clock.date(best_date)}, at about {words.number(best_cost)} with testing."
        )
    return Cost(
        by_date=Line(at=clock.moments(clock.series.end + horizons), values=[finite(c) for c in by_date]),
        ship_today=finite(by_date[0]) or 0.0,
        best_date=best_date,
        best_cost=None if best_cost is None else finite(best_cost),
        best_date_testing=clock.ahead(testing_wait),
        service_life=life,
        summary=summary,
    )
