"""Profile-likelihood intervals: how far a quantity can move while the likelihood stays high enough."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import lambertw

from srgm.data import Floats
from srgm.models.search import Axis, grid

_POPULATION = 48
_MOST_GENERATIONS = 400


@dataclass(frozen=True)
class Surface(ABC):
    """A likelihood over some axes, with the scale concentrated out, and its highest point.

    In every model here, multiplying the best scale by s costs found · (s − 1 − ln s) in log-likelihood.
    """

    axes: tuple[Axis, ...]
    best: Floats
    log_likelihood: float
    found: int

    @abstractmethod
    def heights(self, points: Floats) -> Floats:
        """The log-likelihood at each point, up to a constant."""

    @abstractmethod
    def quantity(self, name: str, points: Floats, stretch: Floats) -> Floats:
        """A parameter, or "remaining", at each point, with the best scale there times `stretch`."""


class Extreme(NamedTuple):
    """Where a quantity is least or greatest."""

    value: float
    surface: Surface
    point: Floats
    stretch: float


@np.errstate(all="ignore")
def profile_ends(
    surfaces: Sequence[Surface], names: Sequence[str], floor: float, tolerance: float
) -> list[tuple[Extreme, Extreme]]:
    """The least and greatest value of each quantity wherever the log-likelihood is at least `floor`.

    A model has a surface of its own and one for each of its limits, which carry the infinite ends.
    """
    regions = [_Region(surface, names, floor) for surface in surfaces if surface.log_likelihood >= floor]
    found = [region.extremes(tolerance) for region in regions if len(region.inside)]
    if not found:
        return []
    ends = [
        max(rivals, key=lambda end: np.fmax(end.value * (1 if goal % 2 else -1), -np.inf))
        for goal, rivals in enumerate(zip(*found, strict=True))
    ]
    return list(zip(ends[::2], ends[1::2], strict=True))


class _Region:
    """The points of a surface that are high enough. It can be a long, bent ridge, so it is searched
    by seeded populations whose spread adapts to its shape (differential evolution).

    Each quantity has two goals, its least and its greatest. Every trial point is scored for all goals.
    """

    def __init__(self, surface: Surface, names: Sequence[str], floor: float) -> None:
        self.surface, self.names = surface, names
        self.floor = surface.heights(surface.best[None])[0] - (surface.log_likelihood - floor)
        self.low, self.high = np.array([(axis.low, axis.high) for axis in surface.axes]).T
        self.random = np.random.default_rng(0)
        spreads = np.geomspace(1e-6, 4, 8 * _POPULATION)[:, None]
        near = surface.best + spreads * self.random.normal(size=(len(spreads), len(self.low)))
        points = np.vstack([surface.best, near.clip(self.low, self.high), grid(surface.axes)[0]])
        self.inside = points[surface.heights(points) >= self.floor - 1e-9]

    def extremes(self, tolerance: float) -> list[Extreme]:
        # The later points are the more widely spread.
        points = np.resize(self.inside[::-1][: 4 * _POPULATION], (4 * _POPULATION, len(self.low)))
        scores, stretches = self._scores(points)
        goals = np.arange(len(scores))
        for _ in range(_MOST_GENERATIONS):
            elite = (-scores).argsort(axis=1, kind="stable")[:, :_POPULATION]
            best, worst = scores[goals, elite[:, 0]], scores[goals, elite[:, -1]]
            searching = elite[best - worst > tolerance * np.abs(best)]
            if not len(searching):
                break
            picks = self.random.integers(_POPULATION, size=(3, max(2 * _POPULATION // len(searching), 32)))
            base, plus, minus = points[searching[:, picks].swapaxes(0, 1).reshape(3, -1)]
            reach = self.random.lognormal(0, 1, (len(base), 1))
            trials, kept = (base + reach * (plus - minus)).clip(self.low, self.high), np.unique(elite)
            points, (new_scores, new_stretches) = np.vstack([points[kept], trials]), self._scores(trials)
            scores, stretches = (
                np.hstack([scores[:, kept], new_scores]),
                np.hstack([stretches[:, kept], new_stretches]),
            )
        return [
            Extreme(
                (1 if goal % 2 else -1) * float(scores[goal, at]) + 0.0,
                self.surface,
                points[at],
                float(stretches[goal, at]),
            )
            for goal, at in enumerate(scores.argmax(axis=1))
        ]

    def _scores(self, points: Floats) -> tuple[Floats, Floats]:
        """By goal and point: the best that the scale can make of it, and the stretch that does so."""
        slack = self.surface.heights(points) - self.floor
        cost = np.maximum(slack, 0) / self.surface.found
        both = np.array([_stretch(cost, -1), _stretch(cost, 1)])
        values = np.array(
            [self.surface.quantity(name, np.vstack([points] * 2), both.ravel()) for name in self.names]
        )
        signed = np.fmax(np.stack([-values, values], axis=1).reshape(-1, *both.shape), -np.inf)
        scores = np.where(np.isfinite(slack) & (slack >= -1e-9), signed.max(axis=1), -np.inf)
        return scores, np.where(signed[:, 0] >= signed[:, 1], *both)


def _stretch(cost: Floats, way: int) -> Floats:
    """The s below or above 1 for which s − 1 − ln s is the cost."""
    # Lambert's function is slow at the branch point, and loses its digits there.
    stretch: Floats = 1 + way * np.sqrt(2 * cost) + 2 * cost / 3
    is_far = cost >= 1e-6
    stretch[is_far] = -lambertw(-np.exp(-1 - cost[is_far]), 0 if way < 0 else -1).real
    return stretch
