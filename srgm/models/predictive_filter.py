"""The predictive filter of Park, Lee and Park (2000), which continues a rising sequence from its past."""

import math
from collections.abc import Iterator
from itertools import accumulate, islice

import numpy as np
from numpy.typing import ArrayLike

from srgm.data import Data, DefectLog, FailureTimes, Floats, as_series
from srgm.errors import InputError
from srgm.models.parameters import require_evidence

MOST_DELAYS = 12
_DELAYS_TRIED = 4
_ABOUT_AS_GOOD = 1.05
_NEGLIGIBLE_ERROR = 0.02
_USUAL_STEP_WEIGHT = 0.3
# A predicted gap between failures stays within these multiples of the average gap.
_GAP_LIMITS = (0.5, 1e6)
_LONGEST_SEQUENCE = 2000
_REGROUPED = 64
_MOST_STEPS = 1_000_000


class PredictiveFilter:
    """Predicts the next cumulative count as a weighted sum of the last few, plus a bias.

    On failure times it predicts the next cumulative time instead. It assumes no growth curve.
    `notes` say when the data had to be regrouped into equal intervals.

    Args:
        data: A defect log, failure times or counts.
        delays: How many past values to use: by default the fewest that predicted about best.

    Example:
        >>> import srgm
        >>> PredictiveFilter(srgm.FailureCounts(range(1, 5), [5, 5, 5, 5])).predict(2).round()
        array([25., 30.])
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
        self._filter = LinearFilter(steps, delays)
        bias, on_value, *on_steps = self._filter.coefficients.tolist()
        self.delays = self._filter.delays
        """How many past values the filter uses."""
        self.weights: Floats = np.diff([-1 - on_value, *on_steps, 0])
        """The weight of each past value, the latest first."""
        self.bias: float = bias
        """The constant that is added to the weighted sum."""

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
        weights = self.weights.round(4)
        return f"PredictiveFilter(delays={self.delays}, weights={weights}, bias={self.bias:.4g})"


class LinearFilter:
    """The next value is a bias plus a weighted sum of the last `delays` values.

    It is held in an equivalent form that is far better conditioned: the next step, from 1, the
    last value and the last `delays` - 1 steps.
    """

    def __init__(self, steps: Floats, delays: int | None = None) -> None:
        """Train on every prefix at once, and by default take the fewest delays that had done about best."""
        unit = steps.max() or 1.0
        inputs = _inputs(steps / unit, max(delays or 0, _DELAYS_TRIED))
        coefficients = _least_squares(inputs, steps / unit)
        predicted = np.maximum((coefficients * inputs[1:]).sum(axis=2), 0) * unit
        errors = np.zeros_like(predicted)
        errors[:, 1:] = np.cumsum(np.abs(predicted[:, :-1] - steps[1:]), axis=1)
        good_enough = _ABOUT_AS_GOOD * errors.min(axis=0) + _NEGLIGIBLE_ERROR * np.cumsum(steps)
        fewest = np.argmax(errors <= good_enough, axis=0)
        chosen = fewest if delays is None else np.full(len(steps), delays - 1)
        self.steps, self.delays = steps, int(chosen[-1]) + 1
        self.coefficients = coefficients[self.delays - 1, -1, : self.delays + 1].copy()
        self.coefficients[0] *= unit
        self.foreseen = predicted[chosen, np.arange(len(steps))][:-1]
        """Every step but the first, as predicted from those before it."""

    def steps_ahead(self, least: float, most: float) -> Iterator[float]:
        """The coming steps, each fed back in. The limits keep an unstable filter from running away."""
        value, recent = float(self.steps.sum()), _inputs(self.steps, self.delays)[-1, 2:].tolist()
        bias, on_value, *on_steps = self.coefficients.tolist()
        while True:
            step = bias + on_value * value + sum(w * s for w, s in zip(on_steps, recent, strict=True))
            step = min(max(step, least), most)
            yield step
            value, recent = value + step, [step, *recent][: len(on_steps)]


def _inputs(steps: Floats, delays: int) -> Floats:
    """A row for each step, and one for the next. Before the start, the first step repeats."""
    count = len(steps) + 1
    inputs = np.ones((count, delays + 1))
    inputs[0, 1], inputs[1:, 1] = 0, np.cumsum(steps)
    inputs[:, 2:] = steps[np.maximum(np.arange(count)[:, None] - np.arange(1, delays), 0)]
    return inputs


def _least_squares(inputs: Floats, steps: Floats) -> Floats:
    """The coefficients by number of delays and by prefix, with later steps counting for more.

    A ridge in proportion to the noise pulls toward a constant step, so a short history is safe.
    """
    seen = np.arange(1.0, len(steps) + 1)
    weighted = inputs[:-1] * (seen**2)[:, None]
    gram = np.cumsum(weighted[:, :, None] * inputs[:-1, None, :], axis=0)
    moments = np.cumsum(weighted * steps[:, None], axis=0)
    usual_step = inputs[1:, 1] / seen
    roughness = np.zeros_like(steps)
    roughness[2:] = np.diff(steps, 2) ** 2 / 6
    noise = (np.cumsum(roughness) + usual_step**2 / seen) / seen + 1e-12
    ridge = np.zeros_like(moments)
    ridge[:, 1] = noise * seen**4
    ridge[:, 2:] = (noise * (seen / _USUAL_STEP_WEIGHT) ** 2)[:, None]
    in_use = np.tri(inputs.shape[1] - 1, inputs.shape[1], 1)
    diagonal = ridge + (1 - in_use)[:, None, :]
    systems = gram * (in_use[:, :, None] * in_use[:, None, :])[:, None]
    systems += diagonal[..., None] * np.eye(inputs.shape[1])
    return np.asarray(np.linalg.solve(systems, (moments * in_use[:, None, :])[..., None])[..., 0])
