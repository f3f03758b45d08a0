"""The predictive filter of Park, Lee and Park (2000), as a forecaster of its own."""

from __future__ import annotations

import math
from itertools import accumulate, islice

import numpy as np
from numpy.typing import ArrayLike

from srgm.data import Data, DefectLog, FailureTimes, Floats, as_series
from srgm.errors import InputError
from srgm.models.linear_filter import MOST_DELAYS, LinearFilter
from srgm.models.parameters import require_evidence

# A predicted gap between failures stays within these multiples of the average gap.
_GAP_LIMITS = (0.5, 1e6)
_LONGEST_SEQUENCE = 2000
_REGROUPED = 64
_MOST_STEPS = 1_000_000


class PredictiveFilter:
    """Predicts the next cumulative count as a weighted sum of the last few, plus a bias.

    On failure times it predicts the next cumulative time instead. It assumes no growth curve.
    `notes` say when the data had to be regrouped into equal intervals.
    """

    def __init__(self, data: Data, *, delays: int | None = None) -> None:
        if delays is not None and not (isinstance(delays, int | np.integer) and 1 <= delays <= MOST_DELAYS):
            raise InputError(f"The filter takes from 1 to {MOST_DELAYS} delays, not {delays}.")
        series = self.series = as_series(data)
        require_evidence(series)
        self.notes: tuple[str, ...] = ()
        self.interval: float | None = None
        """The length of a step, or None where a step is a failure."""
        regroup = isinstance(data, DefectLog) or len(series.times) > _LONGEST_SEQUENCE
        if isinstance(series, FailureTimes) and not regroup:
            steps = np.diff(series.times, prepend=0)
            gap = series.end / series.found
            self._limits = (_GAP_LIMITS[0] * gap, _GAP_LIMITS[1] * gap)
        else:
            intervals = _REGROUPED if regroup else len(series.times)
            edges = np.linspace(series.start, series.end, intervals + 1)
            self.interval = (series.end - series.start) / intervals
            if regroup or not np.allclose(series.times, edges[1:], rtol=0, atol=1e-6 * self.interval):
                self.notes = (f"Regrouped into {intervals} equal intervals of {self.interval:.4g}.",)
            steps = np.diff(series.found_by(edges[1:]), prepend=0)
            self._limits = (0.0, float(steps.max()))
        self._filter = LinearFilter.train(steps, delays)

    @property
    def delays(self) -> int:
        """How many past values the filter uses: by default the fewest that predicted about best."""
        return self._filter.delays

    @property
    def weights(self) -> Floats:
        """The weight of each past value, the latest first."""
        _, on_value, *on_steps = self._filter.coefficients
        return np.asarray(np.diff([-1 - on_value, *on_steps, 0]))

    @property
    def bias(self) -> float:
        """The constant that is added to the weighted sum."""
        return float(self._filter.coefficients[0])

    def predict(self, steps: int = 1) -> Floats:
        """The next cumulative counts, or the next failure times. They never fall."""
        if not isinstance(steps, int | np.integer) or not 0 <= steps <= _MOST_STEPS:
            raise InputError(f"steps must be a whole number from 0 to {_MOST_STEPS:,}, not {steps}.")
        ahead = np.fromiter(islice(accumulate(self._filter.steps_ahead(*self._limits)), steps), float)
        if self.interval is not None:
            return np.asarray(self.series.found + ahead)
        times = self._filter.steps.sum() + ahead
        # No failure can lie in the quiet time that has been observed already.
        return np.asarray(times + np.maximum(self.series.end - times[:1], 0))

    def expected(self, horizons: ArrayLike) -> Floats:
        """The new faults predicted within each finite horizon."""
        ahead = np.asarray(horizons, dtype=float)
        step = self.interval or self._limits[0]
        if not ((ahead >= 0) & (ahead < step * (_MOST_STEPS - 1))).all():
            raise InputError(f"The filter needs horizons from 0 to {step * _MOST_STEPS:g}, not {ahead}.")
        steps = np.arange(math.ceil(ahead.max(initial=0) / step) + 2)
        predicted = self.predict(len(steps) - 1)
        if self.interval is not None:
            return np.asarray(np.interp(ahead, step * steps, np.append(0, predicted - self.series.found)))
        return np.where(ahead > 0, np.interp(ahead, np.append(0, predicted - self.series.end), steps), 0)

    def __repr__(self) -> str:
        return (
            f"PredictiveFilter(delays={self.delays}, weights={self.weights.round(4)}, bias={self.bias:.4g})"
        )
