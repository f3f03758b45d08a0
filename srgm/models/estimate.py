"""A curve's best point within its own axes, set against the simpler curves that it tends to."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from srgm.data import Floats
from srgm.models.growth_curve import Curve
from srgm.models.likelihood import Evidence, ShapeLikelihood
from srgm.models.model import Model
from srgm.models.profile import Extreme, Surface
from srgm.models.result import TIE
from srgm.models.search import Optimum

Route = tuple[tuple[Model, int], ...]
"""The way from a limit back to the model asked for: each model passed, and which of its limits."""

AGAIN = "again"
"""The quantity that is the faults expected from testing as long again."""


class Estimate:
    """`best` is this estimate, unless a limit does as well: then the supremum lies there."""

    def __init__(
        self, model: Model, evidence: Evidence, optimum: Optimum, limits: Sequence[Estimate]
    ) -> None:
        self.model, self.evidence, self.optimum, self.limits = model, evidence, optimum, limits
        self.log_likelihood = self._exact_log_likelihood()
        self.best: Estimate = self
        self.route: Route = ()
        tie = TIE + 1e-14 * evidence.exact.found
        to_beat = self.log_likelihood - tie
        for index, limit in enumerate(limits):
            # Faults in the first interval alone fit a flat endless curve too, but they have plainly stopped.
            handicap = 2 * tie if evidence.stops_at_once and limit.best.curve.total == np.inf else 0
            if limit.best.log_likelihood - handicap > to_beat:
                self.best, self.route = limit.best, (*limit.route, (model, index))
                to_beat = limit.best.log_likelihood + 1e-9

    @cached_property
    def curve(self) -> Curve:
        return self.curve_through(self.optimum.point)

    def curve_through(self, point: Floats, stretch: float = 1) -> Curve:
        """The curve at a point of the axes, with the best scale there times `stretch`."""
        shape, sample = self.model.shape(tuple(point)), self.evidence.exact
        log_scale = float(np.log(sample.found * stretch) - self.model.log_mean(sample.end, shape)[0])
        return Curve(self.model, log_scale, shape, self.evidence.unit, self.evidence.series.start)

    def params(self) -> dict[str, float]:
        """The model's own parameters at the supremum, where some may be zero or infinite."""
        curve = self.best.curve
        params = curve._model.named_params(curve._log_scale, curve._shape, curve._unit)
        return {name: float(value) for name, value in _along(self.route, params).items()}

    def surfaces(self, route: Route = ()) -> Iterator[Surface]:
        found = self.evidence.series.found
        yield _CurveSurface(self.model.axes, self.optimum.point, self.log_likelihood, found, self, route)
        for index, limit in enumerate(self.limits):
            yield from limit.surfaces(((self.model, index), *route))

    def _exact_log_likelihood(self) -> float:
        value = self.optimum.value
        if self.evidence.is_reduced:
            shape = self.model.shape(tuple(self.optimum.point))
            value = float(self.evidence.exact.log_likelihood(self.model, shape))
        return (
            float(value + self.evidence.constant) if self.optimum.settled and np.isfinite(value) else -np.inf
        )


@dataclass(frozen=True)
class _CurveSurface(Surface):
    estimate: Estimate
    route: Route

    def heights(self, points: Floats) -> Floats:
        return ShapeLikelihood(self.estimate.model, self.estimate.evidence.fine)(points)

    def quantity(self, name: str, points: Floats, stretch: Floats) -> Floats:
        model, evidence = self.estimate.model, self.estimate.evidence
        shape = model.shape(tuple(points.T[:, :, None]))
        seen = self.found * stretch[:, None]
        log_reached = model.log_mean(evidence.exact.end, shape)
        if name == AGAIN:
            return np.asarray(seen * np.expm1(model.log_mean(2 * evidence.exact.end, shape) - log_reached))[
                :, 0
            ]
        if name == "remaining":
            ratio = np.expm1(model.log_total(shape) - log_reached).clip(min=0)
            return np.where(ratio > model.largest_total, np.inf, seen * ratio)[:, 0]
        params = _along(self.route, model.named_params(np.log(seen) - log_reached, shape, evidence.unit))
        return np.broadcast_to(params[name], seen.shape)[:, 0]


def curve_at(extreme: Extreme) -> Curve:
    surface = extreme.surface
    assert isinstance(surface, _CurveSurface)
    curve = surface.estimate.curve_through(extreme.point, extreme.stretch)
    return replace(curve, _diverges=bool(curve.total > surface.found * curve._model.largest_total))


def _along(route: Route, params: dict[str, Floats]) -> dict[str, Floats]:
    for model, index in route:
        values = model.limits[index].params(*params.values())
        params = dict(zip(model.parameters, map(np.asarray, values), strict=True))
    return params
