"""How much of the finding each of several kinds of effort does.

An interval's faults are taken to be a weighted sum of its efforts, times a yield that falls or rises
exponentially with the work done. A seeded sample of weights is judged by its likelihood.
"""

import math
from typing import NamedTuple

import numpy as np

from srgm.data import FailureCounts, Floats
from srgm.data.series import measures

_CANDIDATES = 600
_MOST_INTERVALS = 100
_FALLS = np.linspace(-2, 7, 19)


class Yields(NamedTuple):
    names: list[str]
    worth: Floats
    """By candidate and kind: one unit of it, in average intervals of work."""
    chances: Floats
    """Each candidate's probability."""

    @property
    def mean(self) -> Floats:
        return self.chances @ self.worth


def yields(series: FailureCounts) -> Yields:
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
    expected = work * np.exp(-_FALLS[:, None, None] * done)
    expected *= max(counts.sum(), 1) / expected.sum(axis=2, keepdims=True)
    likelihood = np.log(expected) @ counts
    best = expected[np.unravel_index(likelihood.argmax(), likelihood.shape)]
    # Bursts, and a model that fits badly, make a difference in likelihood worth less.
    dispersion = max(((counts - best) ** 2 / best).sum() / max(len(counts) - len(means) - 1, 1), 1)
    chances = np.exp((likelihood - likelihood.max()) / dispersion).sum(axis=0)
    return Yields(list(kinds), shares / means, chances / chances.sum())
