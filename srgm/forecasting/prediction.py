"""The predictive distribution of the faults still to be found."""

from __future__ import annotations

import copy
import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, cast

import numpy as np
from numpy.typing import ArrayLike

from srgm.data import Data, Floats, Series
from srgm.display import show
from srgm.errors import InputError
from srgm.forecasting.average import average
from srgm.forecasting.bursts import bursty_counts, dispersion
from srgm.forecasting.history import History
from srgm.forecasting.paths import Pace, Paced, Paths
from srgm.forecasting.planned import planned_pace, planned_paths
from srgm.forecasting.tuning import TUNING, Tuning
from srgm.forecasting.waves import wave_starts
from srgm.models.parameters import require_evidence
from srgm.settings import span_length

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# A wave that has only just begun is not expected to be over as quickly: this is a share of the record.
_SHORTEST_WAVE = 0.5
# Effort that has dwindled is expected to come back to this share of its average.
_SLOWEST_PACE = 0.5


class Forecast:
    """New faults after the end of observation, as equally likely draws of the future.

    A horizon is a time ahead: days for a defect log, the series' own unit otherwise, and
    `math.inf` for all the faults that remain. Every method reads the same draws, a row each.
    """

    def __init__(
        self,
        series: Series,
        paths: Paths | Paced,
        *,
        dispersion: float,
        weights: dict[str, float],
        change_points: list[float],
    ) -> None:
        self.series = series
        self.dispersion = dispersion
        """The variance of a count over its mean: 1 when faults come singly, more with bursts."""
        self.weights = weights
        """Each member's share in the average."""
        self.change_points = change_points
        """The times, on the series' clock, at which a new wave of testing began."""
        self._paths = paths

    @property
    def unbounded_chance(self) -> float:
        """The chance that faults never run out."""
        return float(self._paths.endless.mean())

    def quantiles(self, horizon: float | str, probabilities: ArrayLike = (0.05, 0.5, 0.95)) -> Floats:
        """The number of new faults within the horizon at each probability; inf where unbounded.

        The horizon may carry a unit, as in "6w".
        """
        horizons = _horizons(span_length(horizon) if isinstance(horizon, str) else horizon)
        if len(horizons) != 1:
            raise InputError("quantiles takes one horizon at a time. `sample` takes many.")
        levels = np.asarray(probabilities, dtype=float)
        if not ((levels >= 0) & (levels <= 1)).all():
            raise InputError(f"Probabilities must lie between 0 and 1, not {levels}.")
        counts = np.sort(self.sample(horizons)[:, 0])
        return np.asarray(counts[np.maximum(np.ceil(levels * len(counts) - 1e-9).astype(int) - 1, 0)])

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
    """Forecast the faults still to be found, if testing or use goes on as it has.

    For counts with columns of test activity, `activity` gives the planned value in every coming
    interval: of the effort alone, or of each column, for the covariate model's forecast.
    """
    history = History.of(data)
    if activity is None:
        return forecast_from(history)
    require_evidence(history.series)
    if pace := planned_pace(history, activity):
        return forecast_from(history, pace=pace)
    paths, burstiness = planned_paths(history.series, activity)
    return Forecast(
        history.series, paths, dispersion=burstiness, weights={"covariate": 1.0}, change_points=[]
    )


def forecast_from(
    history: History, reach: float = math.inf, tuning: Tuning = TUNING, pace: Pace | None = None
) -> Forecast:
    """The forecast, drawn no further ahead than `reach`, which saves time and changes nothing up to it."""
    require_evidence(history.series)
    bins = history.bins()
    pace = pace or Pace.steady(max(history.worked.lately, _SLOWEST_PACE))
    reach *= pace.multiples.max()
    burstiness = dispersion(bins)
    starts = wave_starts(bins, burstiness)
    wave = bins.since(max(starts, default=0))
    time_scale = max(wave.duration, _SHORTEST_WAVE * bins.duration)
    paths, weights = average(wave, burstiness, tuning, time_scale=time_scale, reach=reach)
    change_points = history.worked.own_times(bins.edges[starts]).tolist()
    return Forecast(
        history.series,
        Paced(paths, pace),
        dispersion=burstiness,
        weights=weights,
        change_points=change_points,
    )


def at_full_effort(usual: Forecast) -> Forecast:
    """The same draws for judging a failure rate, which testing less must not improve."""
    paths = usual._paths
    if not isinstance(paths, Paced) or paths.pace.multiples.min() >= 1:
        return usual
    full = copy.copy(usual)
    full._paths = Paced(paths.usual, Pace.steady(1))
    return full


def _horizons(values: ArrayLike) -> Floats:
    try:
        horizons = np.asarray(values, dtype=float).ravel()
    except (TypeError, ValueError) as error:
        raise InputError(f"A horizon must be a number (days for a defect log), not {values!r}.") from error
    if not (horizons >= 0).all():
        raise InputError(f"A horizon must be zero or more, not {horizons[~(horizons >= 0)][0]:g}.")
    return horizons
