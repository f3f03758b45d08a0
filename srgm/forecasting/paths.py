"""Draws of the future failure rate."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from srgm.data import Floats

DRAWS = 2000


class Draws(Protocol):
    """Equally likely futures at the usual pace of work: a row a draw, a column a horizon."""

    @property
    def endless(self) -> NDArray[np.bool_]: ...

    def rates(self, horizons: Floats) -> Floats: ...

    def expected(self, horizons: Floats) -> Floats: ...


@dataclass(frozen=True)
class Paths:
    """A row a draw: the log rate at each knot, straight between knots.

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


@dataclass(frozen=True)
class Pace:
    """The effort from each time ahead on, as a multiple of the usual. The last goes on for ever."""

    starts: Floats
    multiples: Floats

    @classmethod
    def steady(cls, multiple: float) -> Pace:
        return cls(np.zeros(1), np.array([multiple]))

    def at(self, horizons: Floats) -> tuple[Floats, Floats]:
        """The work done by each horizon, in time at the usual pace, and the multiple then."""
        step = np.searchsorted(self.starts, horizons, side="right") - 1
        before = np.append(0, np.cumsum(np.diff(self.starts) * self.multiples[:-1]))
        return before[step] + (horizons - self.starts[step]) * self.multiples[step], self.multiples[step]


@dataclass(frozen=True)
class Paced:
    """Draws that were made for the usual pace of work, followed at another."""

    usual: Draws
    pace: Pace

    @property
    def endless(self) -> NDArray[np.bool_]:
        return self.usual.endless

    def rates(self, horizons: Floats) -> Floats:
        work, multiples = self.pace.at(horizons)
        return self.usual.rates(work) * multiples

    def expected(self, horizons: Floats) -> Floats:
        return self.usual.expected(self.pace.at(horizons)[0])


def _area(log_rate: Floats, rise: Floats, width: Floats) -> Floats:
    rise = np.where(rise == 0, 1e-300, rise)
    return np.asarray(np.exp(log_rate) * (np.expm1(rise) / rise) * width)
