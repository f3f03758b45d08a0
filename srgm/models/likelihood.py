"""The likelihood of a curve's shape, on failure times and on counts, with the scale concentrated out."""

from __future__ import annotations

from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln

from srgm.data import FailureTimes, Floats, Series
from srgm.models.model import Model, Shape


class Times:
    """Sorted failure times, each with the number of failures at it."""

    def __init__(self, times: Floats, weights: Floats, end: Floats) -> None:
        self.times, self.weights, self.end, self.found = times, weights, end, weights.sum()

    def log_likelihood(self, model: Model, shape: Shape) -> Floats:
        log_rates = model.log_rate(self.times, *shape) @ self.weights
        return np.asarray(log_rates - self.found * model.log_mean(self.end, *shape)[..., 0])

    def reduced(self, size: int) -> Times:
        return self if len(self.times) <= size else Times(*condense(self.times, self.weights, size), self.end)


class Counts:
    """Faults between edges. A run of empty intervals says no more than one long one."""

    def __init__(self, edges: Floats, counts: Floats) -> None:
        kept = np.concatenate([[True], counts[1:] + counts[:-1] > 0])
        self.edges, self.counts = np.append(edges[:-1][kept], edges[-1]), counts[kept]
        self.end, self.found, self.busy = edges[-1:], counts.sum(), self.counts.nonzero()[0]

    def log_likelihood(self, model: Model, shape: Shape) -> Floats:
        log_masses = model.log_masses(self.edges, shape).take(self.busy, axis=-1) @ self.counts[self.busy]
        return np.asarray(log_masses - self.found * model.log_mean(self.end, *shape)[..., 0])

    def reduced(self, size: int) -> Counts:
        if len(self.counts) <= size:
            return self
        starts = _group_starts(self.edges[1:], self.counts, size)
        return Counts(np.append(self.edges[starts], self.end), np.add.reduceat(self.counts, starts))


class ScaledSeries:
    """A series in units of its mean failure time: `exact`, `fine` to search, and `coarse` to find starts."""

    def __init__(self, series: Series, *, lift_zeros: bool = False) -> None:
        self.series = series
        found = float(series.found)
        self.constant = found * np.log(found) - found
        self.exact: Times | Counts
        if isinstance(series, FailureTimes):
            times, weights = distinct(series)
            self.unit = float(series.times.mean())
            if lift_zeros:
                times = np.append(np.diff(times).min() / 2, times[1:])
            self.exact = Times(times / self.unit, weights, np.array([series.end / self.unit]))
            self.constant -= found * np.log(self.unit)
        else:
            edges = series.edges - series.start
            self.unit = float((edges[1:] + edges[:-1]) @ series.counts / (2 * found))
            self.exact = Counts(edges / self.unit, series.counts)
            self.constant -= gammaln(series.counts + 1).sum()
        self.fine = self.exact.reduced(128 if isinstance(series, FailureTimes) else 1024)
        self.coarse = self.fine.reduced(36)

    def seen_by(self, model: Model) -> ScaledSeries:
        """A failure at time zero came sooner than the clock can tell: half a tick in, where that matters."""
        at_zero = isinstance(self.exact, Times) and self.exact.times[0] == 0
        return self._lifted if at_zero and not model.regular_at_zero else self

    @cached_property
    def _lifted(self) -> ScaledSeries:
        return ScaledSeries(self.series, lift_zeros=True)


@lru_cache(maxsize=1)
def distinct(series: FailureTimes) -> tuple[Floats, Floats]:
    """The distinct failure times, and the failures at each. Every model of a suite asks, so it is kept."""
    times, ties = np.unique(series.times, return_counts=True)
    return times, ties.astype(float)


def condense(values: Floats, weights: Floats, size: int) -> tuple[Floats, Floats]:
    """At most `size` weighted points over which any smooth function has nearly the same sum.

    So the cost of a search does not grow with the data. Each group of the sorted values becomes the
    two points that share its first three moments, which is Gauss's rule for that group.
    """
    if len(values) <= size:
        return values, weights
    starts = _group_starts(values, weights, size // 2)
    sizes = np.diff(starts, append=len(values))
    weight = np.add.reduceat(weights, starts)
    mean = np.add.reduceat(weights * values, starts) / weight
    offsets = values - mean.repeat(sizes)
    squares = weights * offsets * offsets
    variance = np.add.reduceat(squares, starts) / weight + 1e-300
    lean = np.add.reduceat(squares * offsets, starts) / weight / variance / 2
    reach = np.sqrt(variance + lean * lean)
    upper_share = (1 - lean / reach) / 2
    points = np.clip([mean + lean - reach, mean + lean + reach], values[starts], values[starts + sizes - 1])
    shares = np.array([1 - upper_share, upper_share]) * weight
    kept = shares.T > 0
    return points.T[kept], shares.T[kept]


def _group_starts(values: Floats, weights: Floats, groups: int) -> NDArray[np.intp]:
    """Where to cut sorted values into about so many groups, none heavy, wide, or wide in ratio."""
    shares = np.arange(groups // 3) / (groups // 3)
    cumulative = weights.cumsum()
    least = values[min(int(values.searchsorted(0, side="right")), len(values) - 1)]
    cuts = [
        cumulative.searchsorted(shares * cumulative[-1]),
        values.searchsorted(values[0] + shares * (values[-1] - values[0])),
        values.searchsorted(least * (values[-1] / least) ** shares),
    ]
    return np.unique(np.minimum(np.concatenate(cuts), len(values) - 1))
