"""The predictive distribution of the faults still to be found."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from srgm.data import Data, FailureCounts, Floats, Series
from srgm.data.effort import as_work, effort_clock, with_plan
from srgm.data.series import measures
from srgm.display import Drawable
from srgm.errors import InputError
from srgm.forecasting.faults.average import average
from srgm.forecasting.faults.campaigns import PRIORS, RANKED_AT, Features, Priors, blended, with_another_round
from srgm.forecasting.faults.history import History, wave_starts
from srgm.forecasting.faults.paths import FittedCurves, Paced, bursty_counts
from srgm.forecasting.scoring import Horizons, drawn_quantiles, for_each
from srgm.models import Fit
from srgm.models.effort_kinds import yields
from srgm.models.parameters import require_evidence
from srgm.settings import span_length

# A wave that has only just begun is not expected to be over as quickly: this is a share of the record.
_SHORTEST_WAVE = 0.5
# Effort that has dwindled is expected to come back to this share of its average.
_SLOWEST_PACE = 0.5


@dataclass(eq=False, repr=False)
class Forecast(Drawable):
    """New faults after the end of observation, as equally likely draws of the future.

    A horizon is a time ahead: days for a defect log, the series' own unit otherwise, and
    `math.inf` for all the faults that remain. Every method reads the same draws, a row each.

    Example:
        >>> predicted = forecast(FailureCounts([1, 2, 3, 4, 5, 6], [40, 27, 16, 9, 6, 3]))
        >>> predicted.chance_remaining_at_most(20) > 0.5
        True
        >>> predicted.sample([1, 2, 4]).shape
        (2000, 3)
    """

    series: Series
    dispersion: float
    """The variance of a count over its mean: 1 when faults come singly, more with bursts."""
    weights: dict[str, float]
    """Each member's share in the average."""
    change_points: list[float]
    """The times, on the series' clock, at which a new wave of testing began."""
    prior_weight: float
    """The share of how real projects went on, against that of the members together."""
    _paths: Paced
    _full: float

    @property
    def unbounded_chance(self) -> float:
        """The chance that faults never run out."""
        return float(self._paths.endless.mean())

    def quantiles(self, horizon: Horizons, probabilities: ArrayLike = (0.05, 0.5, 0.95)) -> Floats:
        """The number of new faults within the horizon at each probability; inf where unbounded.

        A horizon may carry a unit, as in "6w". Several give a row each.
        """

        def within(span: float | str) -> Floats:
            length = span_length(span, self.series.unit) if isinstance(span, str) else span
            return drawn_quantiles(self.sample(length)[:, 0], probabilities)

        return for_each(horizon, within)

    def chance_remaining_at_most(self, count: float) -> float:
        """The chance that no more than this many faults are still to be found."""
        return float(np.mean(self.sample([np.inf]) <= count))

    def expected(self, horizons: ArrayLike) -> Floats:
        """The expected new faults within each horizon: a row a draw, a column a horizon."""
        return self._paths.expected(_horizons(horizons))

    def rates(self, horizons: ArrayLike) -> Floats:
        """The failure rate at each horizon, 0 being now: a row a draw, a column a horizon."""
        return self._paths.rates(_horizons(horizons))

    def sample(self, horizons: ArrayLike) -> Floats:
        """The new faults within each horizon, bursts included: a row a draw, a column a horizon."""
        return bursty_counts(self.expected(horizons), self.dispersion)

    def __repr__(self) -> str:
        low, median, high = (f"{n:,.0f}" if n < np.inf else "unbounded" for n in self.quantiles(np.inf))
        return f"Forecast(faults remaining: {median}, 90% range {low} to {high})"


def _horizons(values: ArrayLike) -> Floats:
    try:
        horizons = np.asarray(values, dtype=float).ravel()
    except (TypeError, ValueError) as error:
        raise InputError(f"A horizon must be a number (days for a defect log), not {values!r}.") from error
    if not (horizons >= 0).all():
        raise InputError(f"A horizon must be zero or more, not {horizons[~(horizons >= 0)][0]:g}.")
    return horizons


def forecast(data: Data, *, activity: Mapping[str, ArrayLike] | None = None) -> Forecast:
    """Forecast the faults still to be found, if testing or use goes on as it has, or as planned.

    Args:
        data: A defect log, failure times or failure counts, with at least one fault.
        activity: For counts with columns of test activity, the planned value in every coming
            interval. It takes the place of the table's own plan.

    Returns:
        The distribution of new faults, for any horizon.

    Example:
        >>> weeks = FailureCounts([1, 2, 3, 4], [40, 27, 16, 9], activity={"effort": [8, 8, 8, 8]})
        >>> low, median, high = forecast(weeks, activity={"effort": [4, 4]}).quantiles(2)
        >>> bool(low < 6 < high)
        True
    """
    return forecast_from(History.of(data if activity is None else with_plan(data, activity)))


def forecast_from(history: History, reach: float = math.inf, priors: Priors | None = PRIORS) -> Forecast:
    """The forecast, drawn no further ahead than `reach`, which saves time and changes nothing up to it."""
    require_evidence(history.series)
    bins, clock = history.bins(), history.clock
    steps, multiples = _pace(history.series, history.power_of_effort)
    reach = max(reach * multiples.max(), RANKED_AT * bins.duration)
    dispersion = max(1.0, bins.scatter)
    starts = wave_starts(bins, dispersion)
    wave = bins.since(max(starts, default=0))
    time_scale = max(wave.duration, _SHORTEST_WAVE * bins.duration)
    paths, weights = average(wave, dispersion, time_scale=time_scale, reach=reach)
    prior_weight = 0.0
    if priors:
        features = Features.of(bins, is_log=history.is_log)
        prior = priors.log if history.is_log else priors.series
        is_untold = clock.name is None and not history.is_log
        paths = blended(paths, features, bins.duration, prior, leans_upward=is_untold)
        paths = with_another_round(paths, bins) if history.is_log else paths
        prior_weight = 1 - float(features.trust(prior))
    changes = clock.own_times(bins.edges[starts]).tolist()
    paced = Paced(paths, steps, multiples, _pace(history.series, 1)[1])
    return Forecast(history.series, dispersion, weights, changes, prior_weight, paced, clock.full)


def _pace(series: Series, power: float) -> tuple[Floats, Floats]:
    """The times ahead at which the effort changes, and its worth as multiples of the usual.

    After a plan comes the plan's average. With no plan, testing goes on at the pace of late.
    """
    clock = effort_clock(series, power)
    kinds = measures(series.kinds) if isinstance(series, FailureCounts) else {}
    if not isinstance(series, FailureCounts) or series.plan is None or series.effort is None or not kinds:
        return np.zeros(1), np.array([max(clock.lately, _SLOWEST_PACE)])
    planned, ends = series.plan
    if planned.keys() & kinds == {series.effort_column}:
        effort = planned[str(series.effort_column)]
    else:
        # A kind of effort that the plan leaves out goes on at its average.
        efforts = [planned.get(name, np.full(len(ends), past.mean())) for name, past in kinds.items()]
        effort = yields(series).mean @ np.array(efforts) * series.effort.mean()
    starts = np.append(0, ends - series.end)
    work = as_work(series, effort, np.diff(starts), power) / clock.pace
    return starts, np.append(work / np.diff(starts), work.sum() / starts[-1] or 1)


class ForecastDraws(NamedTuple):
    """The future as a verdict needs it: a row a draw, a column a horizon.

    Time passes at the planned pace, and less effort never counts for more than in proportion. What a
    release would then face is measured at full effort, so that planning to test less improves nothing.
    """

    paths: Paced
    dispersion: float
    full: float

    @classmethod
    def of(cls, forecast: Forecast) -> Self:
        paths = forecast._paths
        earned = paths._replace(multiples=np.minimum(paths.multiples, paths.efforts))
        return cls(earned, forecast.dispersion, forecast._full)

    def along(self, fit: Fit, scale: float, full: float, *, with_doubt: bool) -> Self:
        """Under a fitted curve in place of the forecast. Its faults follow effort fully."""
        curves = FittedCurves(fit, scale, with_doubt=with_doubt)
        return type(self)(self.paths.in_proportion._replace(usual=curves), 1.0, full)

    def effort(self, horizons: ArrayLike) -> Floats:
        """The effort spent by each horizon, in time at the average effort."""
        return self.paths.in_proportion.work(horizons)

    def expected(self, horizons: ArrayLike) -> Floats:
        """The faults found by each horizon."""
        return self.paths.expected(horizons)

    def rates(self, horizons: ArrayLike) -> Floats:
        return self.paths.usual.rates(self.paths.work(horizons)) * self.full

    def within(self, span: float, horizons: ArrayLike = (0,)) -> Floats:
        """The faults expected in the span that follows each horizon."""
        work = self.paths.work(horizons)
        until = np.array([math.inf]) if span == math.inf else work + span * self.full
        return np.maximum(self.paths.usual.expected(until) - self.paths.usual.expected(work), 0)

    def counts(self, span: float) -> Floats:
        """The faults found in the coming span, bursts included."""
        return bursty_counts(self.within(span), self.dispersion)[:, 0]
