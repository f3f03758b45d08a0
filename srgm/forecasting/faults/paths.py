"""Equally likely futures of the failure rate, and the counts that they bring.

Every result has a row for each draw, and a column for each horizon.
"""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtri

from srgm.data import Floats
from srgm.models import Fit

DRAWS = 2000
_LOOP_LENGTH = 2**14
# So many standard errors from a fit, its most extreme curves are looked for.
_DEVIATES = (0.5, 1.0, 1.645, 2.5)


@dataclass(frozen=True)
class Paths:
    """The log rate at each knot, straight between knots.

    Knots are times ahead, rising from 0. After the last, an `endless` draw keeps its rate and
    any other stops.
    """

    knots: Floats
    log_rates: Floats
    endless: NDArray[np.bool_]

    def log_rates_at(self, horizons: Floats) -> Floats:
        segment, into = self._locate(horizons)
        return self.log_rates[:, segment] + self._rise(segment, into)

    def rates(self, horizons: Floats) -> Floats:
        rates = np.exp(self.log_rates_at(horizons))
        return np.where((horizons > self.knots[-1]) & ~self.endless[:, None], 0.0, rates)

    def expected(self, horizons: Floats) -> Floats:
        segment, into = self._locate(horizons)
        within = _area(self.log_rates[:, segment], self._rise(segment, into), into)
        beyond = np.maximum(horizons - self.knots[-1], 0)
        expected = self._cumulative[:, segment] + within
        if beyond.any():
            last_rates = np.maximum(np.exp(self.log_rates[self.endless, -1:]), 1e-300)
            expected[self.endless] += last_rates * beyond
        return expected

    @cached_property
    def _cumulative(self) -> Floats:
        areas = _area(self.log_rates[:, :-1], np.diff(self.log_rates), np.diff(self.knots))
        return np.hstack([np.zeros((len(areas), 1)), np.cumsum(areas, axis=1)])

    def _locate(self, horizons: Floats) -> tuple[NDArray[np.intp], Floats]:
        horizons = np.minimum(horizons, self.knots[-1])
        segment = np.minimum(np.searchsorted(self.knots, horizons, side="right"), len(self.knots) - 1) - 1
        return segment, horizons - self.knots[segment]

    def _rise(self, segment: NDArray[np.intp], into: Floats) -> Floats:
        share = into / (self.knots[segment + 1] - self.knots[segment])
        return (self.log_rates[:, segment + 1] - self.log_rates[:, segment]) * share


def _area(log_rate: Floats, rise: Floats, width: Floats) -> Floats:
    rise = np.where(rise == 0, 1e-300, rise)
    return np.asarray(np.exp(log_rate) * (np.expm1(rise) / rise) * width)


class FittedCurves:
    """The future under a fitted curve, whose clock runs `scale` times as fast as that of work.

    With doubt, the draws follow the profile likelihood, and the middle one is the fitted curve.
    """

    def __init__(self, fit: Fit, scale: float, *, with_doubt: bool) -> None:
        assert fit.curve is not None
        curves, places = {0.0: fit.curve}, np.zeros(1)
        if with_doubt:
            places = ndtri((np.arange(DRAWS) + 0.5) / DRAWS)
            for deviates in _DEVIATES:
                curves[-deviates], curves[deviates] = fit._extreme_curves(deviates)
        known = sorted(curves)
        self.curves, self.end, self.scale = [curves[place] for place in known], fit.series.end, scale
        # Each draw is a mixture of neighbouring curves.
        self.shares = np.array([np.interp(places, known, row) for row in np.eye(len(known))]).T
        self.nearest = self.shares.argmax(axis=1)
        self.endless: NDArray[np.bool_] = np.isinf([curve.total for curve in self.curves])[self.nearest]

    def rates(self, horizons: Floats) -> Floats:
        ends = self.end + self.scale * horizons
        return self.scale * self._mixed([curve.intensity(ends) for curve in self.curves])

    def expected(self, horizons: Floats) -> Floats:
        ends = self.end + self.scale * horizons
        return self._mixed([np.maximum(curve.mean(ends) - curve.mean(self.end), 0) for curve in self.curves])

    def _mixed(self, by_curve: list[Floats]) -> Floats:
        """Next to a curve without bound, a draw takes the value of the nearer one."""
        values = np.nan_to_num(np.array(by_curve), nan=np.inf, posinf=np.inf)
        unbounded = self.shares @ np.isinf(values) > 0
        mixed: Floats = self.shares @ np.where(np.isinf(values), 0, values)
        return np.where(unbounded, values[self.nearest], mixed)


class Paced(NamedTuple):
    """Draws that were made for the usual pace of work, followed at another."""

    usual: Paths | FittedCurves
    starts: Floats
    multiples: Floats
    """The work from each of the `starts` on, as a multiple of the usual. The last goes on for ever."""
    efforts: Floats
    """The same for the effort, which the work may follow only loosely."""

    @property
    def in_proportion(self) -> "Paced":
        return self._replace(multiples=self.efforts)

    @property
    def endless(self) -> NDArray[np.bool_]:
        return self.usual.endless

    def work(self, horizons: ArrayLike) -> Floats:
        """The work done by each horizon, in time at the usual pace."""
        horizons = np.asarray(horizons, dtype=float)
        step = np.searchsorted(self.starts, horizons, side="right") - 1
        before = np.append(0, np.cumsum(np.diff(self.starts) * self.multiples[:-1]))
        return np.asarray(before[step] + (horizons - self.starts[step]) * self.multiples[step])

    def rates(self, horizons: Floats) -> Floats:
        step = np.searchsorted(self.starts, horizons, side="right") - 1
        return np.asarray(self.usual.rates(self.work(horizons)) * self.multiples[step])

    def expected(self, horizons: ArrayLike) -> Floats:
        return self.usual.expected(self.work(horizons))


def bursty_counts(expected: Floats, dispersion: float) -> Floats:
    """Counts with these means and variance `dispersion` times as large.

    Bursts of geometric size lie on one long loop of Poisson arrivals, and each draw reads on from
    its own place in it. So a draw's count never falls as its mean grows, whatever else is asked.
    """
    arrivals, size_draws = _loop()
    mean_size = (dispersion + 1) / 2
    sizes = 1 + np.floor(size_draws / -np.log(max(1 - 1 / mean_size, 1e-300)))
    faults = np.concatenate([[0.0], np.cumsum(sizes)])
    endless = np.isinf(expected)
    starts = (np.arange(len(expected))[:, None] + 0.5) / len(expected)
    laps, ends = np.divmod(starts + np.where(endless, 0, expected) / faults[-1], 1.0)
    counts = laps * faults[-1] + faults[np.searchsorted(arrivals, ends)]
    return np.where(endless, np.inf, counts - faults[np.searchsorted(arrivals, starts)])


@cache
def _loop() -> tuple[Floats, Floats]:
    random = np.random.default_rng(0)
    return np.sort(random.random(_LOOP_LENGTH)), random.standard_exponential(_LOOP_LENGTH)
