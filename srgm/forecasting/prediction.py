"""The predictive distribution of the faults still to be found."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, cast

import numpy as np
from numpy.typing import ArrayLike

from srgm.data import Data, Floats, Series
from srgm.data.plans import with_plan
from srgm.display import show
from srgm.errors import InputError
from srgm.forecasting.average import average
from srgm.forecasting.bursts import bursty_counts, dispersion
from srgm.forecasting.campaigns import PRIOR, RANKED_AT, CampaignPrior, Signs, blended
from srgm.forecasting.history import History
from srgm.forecasting.paths import Paced
from srgm.forecasting.planned import coming_pace
from srgm.forecasting.scoring import drawn_quantiles
from srgm.forecasting.tuning import TUNING, Tuning
from srgm.forecasting.waves import wave_starts
from srgm.models.parameters import require_evidence
from srgm.settings import span_length

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A wave that has only just begun is not expected to be over as quickly: this is a share of the record.
_SHORTEST_WAVE = 0.5


class Forecast:
    """New faults after the end of observation, as equally likely draws of the future.

    A horizon is a time ahead: days for a defect log, the series' own unit otherwise, and
    `math.inf` for all the faults that remain. Every method reads the same draws, a row each.
    """

    def __init__(
        self,
        series: Series,
        paths: Paced,
        *,
        dispersion: float,
        weights: dict[str, float],
        change_points: list[float],
        prior_weight: float = 0,
    ) -> None:
        self.series = series
        self.dispersion = dispersion
        """The variance of a count over its mean: 1 when faults come singly, more with bursts."""
        self.weights = weights
        """Each member's share in the average."""
        self.change_points = change_points
        """The times, on the series' clock, at which a new wave of testing began."""
        self.prior_weight = prior_weight
        """The share of how real campaigns went on, against that of the members together."""
        self._paths = paths

    @property
    def unbounded_chance(self) -> float:
        """The chance that faults never run out."""
        return float(self._paths.endless.mean())

    def quantiles(self, horizon: float | str, probabilities: ArrayLike = (0.05, 0.5, 0.95)) -> Floats:
        """The number of new faults within the horizon at each probability; inf where unbounded.

        The horizon may carry a unit, as in "6w".
        """
        horizons = _horizons(span_length(horizon, self.series.unit) if isinstance(horizon, str) else horizon)
        if len(horizons) != 1:
            raise InputError("quantiles takes one horizon at a time. `sample` takes many.")
        return drawn_quantiles(self.sample(horizons)[:, 0], probabilities)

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

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the faults found and the forecast's range. Needs the `plot` extra."""
        return cast("Axes", show("plot", self, ax))

    def _repr_html_(self) -> str:
        return str(show("notebook_html", self))

    def __repr__(self) -> str:
        low, median, high = (f"{n:,.0f}" if n < np.inf else "unbounded" for n in self.quantiles(np.inf))
        return f"Forecast(faults remaining: {median}, 90% range {low} to {high})"


def forecast(data: Data, *, activity: Mapping[str, ArrayLike] | None = None) -> Forecast:
    """Forecast the faults still to be found, if testing or use goes on as it has, or as planned.

    For counts with columns of test activity, `activity` gives the planned value in every coming
    interval. It takes the place of the table's own plan.
    """
    return forecast_from(History.of(data if activity is None else with_plan(data, activity)))


def forecast_from(
    history: History, reach: float = math.inf, tuning: Tuning = TUNING, prior: CampaignPrior | None = PRIOR
) -> Forecast:
    """The forecast, drawn no further ahead than `reach`, which saves time and changes nothing up to it."""
    require_evidence(history.series)
    bins, pace = history.bins(), coming_pace(history)
    reach = max(reach * pace.multiples.max(), RANKED_AT * bins.duration)
    burstiness = dispersion(bins)
    starts = wave_starts(bins, burstiness)
    wave = bins.since(max(starts, default=0))
    time_scale = max(wave.duration, _SHORTEST_WAVE * bins.duration)
    paths, weights = average(wave, burstiness, tuning, time_scale=time_scale, reach=reach)
    prior_weight = 0.0
    if prior and not history.is_log:
        signs = Signs.of(bins)
        paths = blended(paths, signs, bins.duration, prior, by_effort=history.worked.name is not None)
        prior_weight = 1 - float(signs.trust(prior))
    return Forecast(
        history.series,
        Paced(paths, pace),
        dispersion=burstiness,
        weights=weights,
        change_points=history.worked.own_times(bins.edges[starts]).tolist(),
        prior_weight=prior_weight,
    )


def _horizons(values: ArrayLike) -> Floats:
    try:
        horizons = np.asarray(values, dtype=float).ravel()
    except (TypeError, ValueError) as error:
        raise InputError(f"A horizon must be a number (days for a defect log), not {values!r}.") from error
    if not (horizons >= 0).all():
        raise InputError(f"A horizon must be zero or more, not {horizons[~(horizons >= 0)][0]:g}.")
    return horizons
