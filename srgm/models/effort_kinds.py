"""How far faults follow effort, and how much of the finding each of several kinds of it does.

An interval's faults are taken to be a weighted sum of its efforts, times a yield that falls or rises
exponentially with the work done. A seeded sample of weights is judged by its likelihood.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from srgm.data import FailureCounts, Floats, Series
from srgm.data.effort import working_time
from srgm.data.series import measures

_CANDIDATES = 600
_MOST_INTERVALS = 100
_FALLS = np.linspace(-2, 7, 19)
# Faults go as a power of the effort. Before a record shows which, it is half-normal with this spread.
_POWERS, _POWER_SPREAD = np.linspace(0, 1, 21), 0.25
# Each interval is held against its neighbours, within about this share of the latest so many.
_NEIGHBOURHOOD, _MOST_COMPARED = 0.15, 200


class Yields(NamedTuple):
    names: list[str]
    worth: Floats
    """By candidate and kind: one unit of it, in average intervals of work."""
    chances: Floats
    """Each candidate's probability."""

    @property
    def mean(self) -> Floats:
        return self.chances @ self.worth


@lru_cache(maxsize=1)
def yields(series: FailureCounts) -> Yields:
    """A forecast asks for its clock and again for its plan, so the answer is kept."""
    kinds = measures(series.kinds)
    means = np.array([values.mean() for values in kinds.values()])
    groups = np.arange(0, len(series.counts), math.ceil(len(series.counts) / _MOST_INTERVALS))
    counts = np.add.reduceat(series.counts, groups)
    efforts = np.add.reduceat(np.array(list(kinds.values())) / means[:, None], groups, axis=1)
    worked = efforts.any(axis=0)
    counts, efforts = counts[worked], efforts[:, worked]
    shares = np.random.default_rng(0).dirichlet(np.ones(len(means)), _CANDIDATES)
    work = shares @ efforts
    done = (np.cumsum(work, axis=1) - work / 2) / work.sum(axis=1, keepdims=True)
    shapes = work * np.exp(-_FALLS[:, None, None] * done)
    chances = np.exp(_log_likelihood(shapes, counts, len(means) + 1)).sum(axis=0)
    return Yields(list(kinds), shares / means, chances / chances.sum())


def power_of_effort(series: Series) -> float:
    """How far this test's faults follow its effort, from 0 to 1. A trend in both shows nothing."""
    kinds = measures(series.kinds) if isinstance(series, FailureCounts) else {}
    if not isinstance(series, FailureCounts) or series.effort is None or not kinds:
        return 1.0
    effort = series.effort if series.effort_column else yields(series).mean @ np.array(list(kinds.values()))
    busy = np.flatnonzero(effort > 1e-9 * effort.sum())[-_MOST_COMPARED:]
    counts, lengths = series.counts[busy], working_time(series, np.diff(series.edges))[busy]
    odds = np.tile(-((_POWERS / _POWER_SPREAD) ** 2) / 2, (len(_FALLS), 1))
    if len(busy) > 3 and counts.any():
        places, pace = np.linspace(0, 1, len(busy)), effort[busy] / lengths
        near = np.exp(-(((places[:, None] - places) / max(_NEIGHBOURHOOD, 1 / len(busy))) ** 2) / 2)
        np.fill_diagonal(near, 0)
        work = lengths * (pace / pace.max()) ** _POWERS[:, None] * np.exp(-_FALLS[:, None, None] * places)
        odds += _log_likelihood(work * (near @ counts + 0.1) / (work @ near), counts, parameters=3)
    return float(np.average(_POWERS, weights=np.exp(odds - odds.max()).sum(axis=0)))


def _log_likelihood(shapes: Floats, counts: Floats, parameters: int) -> Floats:
    """Of each shape along the last axis, against the best. Bursts, and a bad fit, make a difference less."""
    expected = shapes * max(counts.sum(), 1) / shapes.sum(axis=-1, keepdims=True)
    likelihood = np.log(expected) @ counts
    best = expected[np.unravel_index(likelihood.argmax(), likelihood.shape)]
    dispersion = (((counts - best) ** 2 / best).sum() + 1) / (max(len(counts) - parameters, 0) + 1)
    return np.asarray((likelihood - likelihood.max()) / dispersion)
