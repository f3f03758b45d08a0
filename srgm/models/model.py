"""What a growth curve states about itself, and the arithmetic that keeps its far tails accurate.

A curve is m(t) = scale · G(t / unit). A fit takes the mean failure time as the unit, so the search is
the same in every unit of time, and the failures always lie around 1. The *shape* is G's other
arguments. Each broadcasts against the times, so one call serves many candidates.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import cloudpickle  # type: ignore[import-untyped]
import numpy as np

from srgm.data import Floats
from srgm.models.search import STEP, Axis, Objective, grid_starts

Shape = tuple[Floats, ...]
Formula = Callable[..., Floats]
Conversion = Callable[..., tuple[Any, ...]]

EDGE = 2 * STEP
"""Where an axis stops short of zero. The curve at zero itself is one of the model's `limits`."""


@dataclass(eq=False, kw_only=True)
class Model:
    """The mathematics of one growth curve."""

    name: str
    parameters: Mapping[str, int]
    """The published parameters, the scale first, each with the power of time in its unit."""
    ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """Closed ranges, for the parameters that are not simply positive."""
    log_mean: Formula
    """ln G(t), from t and the shape."""
    log_rate: Formula
    """ln G′(t), from t and the shape."""
    log_rise: Formula | None = None
    """ln(G(until) − G(since)), from both and the shape, where a difference would lose its digits."""
    log_total: Callable[..., Floats | float] = lambda *_: 0.0
    """ln G(∞), from the shape."""
    to_params: Conversion | None = None
    """From the unit, the scale and the shape, unless those two are the published parameters."""
    from_params: Conversion = lambda *params: params
    """The way back to the scale and the shape, with a unit of 1."""
    axes: tuple[Axis, ...]
    shape: Conversion = lambda *values: values
    """From the values of the axes."""
    limits: Mapping[Model, Conversion] = field(default_factory=dict)
    """The simpler models that this contains or tends to, each with the way from its parameters to ours."""
    starts: Callable[[Objective, tuple[Axis, ...], int], Floats] = grid_starts
    peaks: int = 1
    """How many of its starts to climb from, for a likelihood that can have several peaks."""
    regular_at_zero: bool = False
    """Whether a failure at time zero leaves the likelihood positive and bounded."""
    largest_total: float = 1e6
    """A total of more than this many times the faults seen is no bound at all."""
    same_as: Model | None = None
    """The model of which this is only another parameterisation."""

    def shape_at(self, point: Iterable[Any]) -> Shape:
        return self.shape(*[axis.value(x) for axis, x in zip(self.axes, point, strict=True)])

    def log_masses(self, edges: Floats, shape: Shape) -> Floats:
        """The log of the rise of G between each edge and the next."""
        if self.log_rise:
            return self.log_rise(edges[:-1], edges[1:], *shape)
        logs = (self.log_survival if isinstance(self, Distribution) else self.log_mean)(edges, *shape)
        return log_gap(logs[..., :-1], logs[..., 1:])

    def published(self, unit: float, *scale_and_shape: Any) -> dict[str, Floats]:
        """The published parameters, in the data's unit of time."""
        if self.to_params:
            return dict(zip(self.parameters, self.to_params(unit, *scale_and_shape), strict=True))
        pairs = zip(self.parameters.items(), scale_and_shape, strict=True)
        return {name: value * unit**power for (name, power), value in pairs}

    # Fits travel between processes, and plain pickle takes no lambdas.
    def __getstate__(self) -> Any:
        return cloudpickle.dumps(vars(self))

    def __setstate__(self, state: bytes) -> None:
        vars(self).update(cloudpickle.loads(state))


@dataclass(eq=False, kw_only=True)
class Distribution(Model):
    """A curve whose G is the distribution of the time to find one fault."""

    log_survival: Formula
    """ln(1 − G(t)), from t and the shape."""
    log_mean: Formula = field(init=False)

    def __post_init__(self) -> None:
        log_survival = self.log_survival
        self.log_mean = lambda t, *shape: log_found(log_survival(t, *shape))


def endless(*_: Floats) -> float:
    """The `log_total` of a curve with no finite total."""
    return np.inf


def from_zero(*grid: float, high: float = 30) -> Axis:
    """An axis for a positive quantity. It is linear near zero, so that a ridge ends a step away."""
    return Axis(EDGE, high, grid, np.expm1)


def share_axis(*grid: float) -> Axis:
    """An axis for a share, whose value is its odds. As an angle, a share is equally certain at every size."""
    return Axis(EDGE, np.pi / 2 - EDGE, tuple(np.arcsin(np.sqrt(grid)).tolist()), _odds)


def _odds(angle: Floats) -> Floats:
    return np.tan(angle) ** 2


def log_found(log_survival: Floats) -> Floats:
    """ln(1 − S), given ln S."""
    return np.log(-np.expm1(log_survival))


def log_expm1(x: Floats) -> Floats:
    """ln(eˣ − 1), with no overflow."""
    return x + log_found(-x)


def softplus(x: Floats) -> Floats:
    """ln(1 + eˣ), with no overflow."""
    return np.maximum(x, 0) + np.log1p(np.exp(-np.abs(x)))


def log_gap(first: Floats, second: Floats) -> Floats:
    """ln|A − B|, given ln A and ln B."""
    return np.maximum(first, second) + log_found(-np.abs(second - first))


def log_time(t: Floats) -> Floats:
    """ln t, but vast instead of infinite at zero, so that t⁰ is 1 there."""
    return np.maximum(np.log(t), -1e200)
