"""Profile-likelihood intervals: how far a quantity can move while the likelihood stays high enough.

The region that is high enough can be a long, bent ridge. So it is searched by seeded populations whose
spread adapts to its shape (differential evolution), for the least and greatest of all quantities at once.
"""

from collections.abc import Sequence
from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np
from scipy.special import lambertw

from srgm.data import Floats
from srgm.models.search import Axis, grid

_POPULATION = 48
_MOST_GENERATIONS = 400


class Likelihood(Protocol):
    """One model on one series, with the scale concentrated out.

    In every model here, multiplying the best scale by s costs found · (s − 1 − ln s) in log-likelihood.
    """

    axes: tuple[Axis, ...]
    found: int

    def __call__(self, points: Floats, /) -> Floats:
        """The log-likelihood at each point, up to a constant."""

    def quantities(self, points: Floats, seen: Floats, /) -> dict[str, Floats]:
        """Columns of the parameters and of "remaining", at the scales that expect `seen` faults by now."""


L = TypeVar("L", bound=Likelihood, covariant=True)


class Estimate(NamedTuple, Generic[L]):
    """The highest point of a likelihood."""

    likelihood: L
    point: Floats
    log_likelihood: float


class Extreme(NamedTuple, Generic[L]):
    """Where a quantity is least or greatest."""

    value: float
    likelihood: L
    point: Floats
    seen: float


@np.errstate(all="ignore")
def profile_ends(
    estimates: Sequence[Estimate[L]], names: Sequence[str], floor: float, tolerance: float
) -> list[tuple[Extreme[L], Extreme[L]]]:
    """The least and greatest value of each quantity wherever the log-likelihood is at least `floor`.

    A model has an estimate of its own and one for each of its limits, which carry the infinite ends.
    """
    found = [_extremes(each, names, floor, tolerance) for each in estimates if each.log_likelihood >= floor]
    ends = [
        max(rivals, key=lambda end: np.fmax(end.value * (1 if goal % 2 else -1), -np.inf))
        for goal, rivals in enumerate(zip(*filter(None, found), strict=True))
    ]
    return list(zip(ends[::2], ends[1::2], strict=True))


def _extremes(
    estimate: Estimate[L], names: Sequence[str], floor: float, tolerance: float
) -> list[Extreme[L]]:
    likelihood, top, log_likelihood = estimate
    floor = likelihood(top[None])[0] - (log_likelihood - floor)
    low, high = np.array([(axis.low, axis.high) for axis in likelihood.axes]).T
    random = np.random.default_rng(0)
    spreads = np.geomspace(1e-6, 4, 8 * _POPULATION)[:, None]
    near = top + spreads * random.normal(size=(len(spreads), len(top)))
    points = np.vstack([top, near.clip(low, high), grid(likelihood.axes)[0]])
    if not len(inside := points[likelihood(points) >= floor - 1e-9]):
        return []
    # The later points are the more widely spread.
    points = np.resize(inside[::-1][: 4 * _POPULATION], (4 * _POPULATION, len(top)))
    scores, seen = _scores(likelihood, names, floor, points)
    for _ in range(_MOST_GENERATIONS):
        elite = (-scores).argsort(axis=1, kind="stable")[:, :_POPULATION]
        best, worst = np.take_along_axis(scores, elite[:, [0, -1]], axis=1).T
        if not len(searching := elite[best - worst > tolerance * np.abs(best)]):
            break
        picks = random.integers(_POPULATION, size=(3, max(2 * _POPULATION // len(searching), 32)))
        base, plus, minus = points[searching[:, picks].swapaxes(0, 1).reshape(3, -1)]
        trials = (base + random.lognormal(0, 1, (len(base), 1)) * (plus - minus)).clip(low, high)
        kept = np.unique(elite)
        points = np.vstack([points[kept], trials])
        new_scores, new_seen = _scores(likelihood, names, floor, trials)
        scores, seen = np.hstack([scores[:, kept], new_scores]), np.hstack([seen[:, kept], new_seen])
    return [
        Extreme((1 if goal % 2 else -1) * scores[goal, at] + 0.0, likelihood, points[at], seen[goal, at])
        for goal, at in enumerate(scores.argmax(axis=1))
    ]


def _scores(
    likelihood: Likelihood, names: Sequence[str], floor: float, points: Floats
) -> tuple[Floats, Floats]:
    """By goal and point: the best that the scale can make of it, and the faults that it then expects."""
    slack = likelihood(points) - floor
    cost = np.maximum(slack, 0) / likelihood.found
    both = likelihood.found * np.array([_scale_factor(cost, -1), _scale_factor(cost, 1)])
    quantities = likelihood.quantities(np.vstack([points] * 2), both.reshape(-1, 1))
    values = np.array([np.broadcast_to(quantities[name], (both.size, 1)) for name in names])
    signed = np.fmax(np.stack([-values, values], axis=1).reshape(-1, *both.shape), -np.inf)
    scores = np.where(np.isfinite(slack) & (slack >= -1e-9), signed.max(axis=1), -np.inf)
    return scores, np.where(signed[:, 0] >= signed[:, 1], both[0], both[1])


def _scale_factor(cost: Floats, way: int) -> Floats:
    """The s below or above 1 for which s − 1 − ln s is the cost."""
    # Lambert's function is slow at the branch point, and loses its digits there.
    factor: Floats = 1 + way * np.sqrt(2 * cost) + 2 * cost / 3
    is_far = cost >= 1e-6
    factor[is_far] = -lambertw(-np.exp(-1 - cost[is_far]), 0 if way < 0 else -1).real
    return factor
