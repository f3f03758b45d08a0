"""An adaptive linear filter that continues a rising sequence from its own past."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from srgm.data import Floats

MOST_DELAYS = 12
_DELAYS_TRIED = 4
_ABOUT_AS_GOOD = 1.05
_NEGLIGIBLE_ERROR = 0.02
_USUAL_STEP_WEIGHT = 0.3


@dataclass(frozen=True)
class LinearFilter:
    """The next value is a bias plus a weighted sum of the last `delays` values.

    It is held in an equivalent form that is far better conditioned: the next step, from 1, the
    last value and the last `delays` - 1 steps.
    """

    steps: Floats
    delays: int
    coefficients: Floats
    foreseen: Floats
    """Every step but the first, as predicted from those before it."""

    @classmethod
    def train(cls, steps: Floats, delays: int | None = None) -> LinearFilter:
        """Train on every prefix at once, and by default take the fewest delays that had done about best."""
        unit = steps.max() or 1.0
        inputs = _inputs(steps / unit, max(delays or 0, _DELAYS_TRIED))
        coefficients = _least_squares(inputs, steps / unit)
        predicted = np.maximum((coefficients * inputs[1:]).sum(axis=2), 0) * unit
        errors = np.zeros_like(predicted)
        errors[:, 1:] = np.cumsum(np.abs(predicted[:, :-1] - steps[1:]), axis=1)
        good_enough = _ABOUT_AS_GOOD * errors.min(axis=0) + _NEGLIGIBLE_ERROR * np.cumsum(steps)
        chosen = (
            np.argmax(errors <= good_enough, axis=0) if delays is None else np.full(len(steps), delays - 1)
        )
        last = coefficients[chosen[-1], -1, : chosen[-1] + 2].copy()
        last[0] *= unit
        return cls(steps, int(chosen[-1]) + 1, last, predicted[chosen, np.arange(len(steps))][:-1])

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
