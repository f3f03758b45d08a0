"""The forecast's possible futures, laid on one grid of dates for all the criteria."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from srgm.assessment.clock import Clock
from srgm.data import FailureCounts, Floats
from srgm.forecasting import Forecast

_STEPS = 40
# Dates are looked for this many times as far ahead as the data reaches back.
_REACH = 3
_MOST_DAYS = 3650


def horizons_for(clock: Clock, at_least: float) -> Floats:
    """Times ahead of the as-of time, from 0, closest together where they matter most."""
    reach = _REACH * clock.duration or 1.0
    if clock.log:
        reach = min(max(reach, 365), _MOST_DAYS)
    return max(reach, at_least) * np.linspace(0, 1, _STEPS + 1) ** 2


def period_for(clock: Clock) -> float:
    """The stretch meant by "next": a month, or about a tenth of a series."""
    if clock.log:
        return 30.0
    tenth = clock.duration / 10
    if isinstance(clock.series, FailureCounts) and tenth:
        interval = float(np.median(np.diff(clock.series.edges)))
        return interval * max(1, round(tenth / interval))
    return float(f"{tenth:.1g}")


@dataclass(frozen=True)
class Future:
    """Arrays have a row for each of the forecast's draws, and a column for each horizon."""

    forecast: Forecast
    horizons: Floats
    at_full_effort: Forecast
    """For the failure rate."""

    @cached_property
    def expected(self) -> Floats:
        """New faults expected."""
        return self.forecast.expected(self.horizons)

    @cached_property
    def left(self) -> Floats:
        """Faults expected still to be found after each horizon."""
        return np.maximum(self.forecast.expected(np.array([math.inf])) - self.expected, 0)

    @cached_property
    def rates(self) -> Floats:
        return self.at_full_effort.rates(self.horizons)

    @cached_property
    def rates_past_peak(self) -> Floats:
        """The rates, with the peak's in place of any before it: a rate that still climbs proves nothing."""
        typical = np.median(self.rates, axis=0)
        peak = int(np.argmax(typical)) if typical.max() > 1.1 * typical[0] else 0
        return self.rates[:, np.maximum(np.arange(len(self.horizons)), peak)]


class TypicalPath:
    """The forecast's median path, as a curve of time since the as-of time."""

    def __init__(self, forecast: Forecast, reach: float) -> None:
        self._horizons = reach * np.linspace(0, 1, 2 * _STEPS + 1) ** 3
        self._rates = np.median(forecast.rates(self._horizons), axis=0)
        steps = np.diff(self._horizons) * (self._rates[1:] + self._rates[:-1]) / 2
        self._mean = np.concatenate([[0], np.cumsum(steps)])

    def intensity(self, t: ArrayLike, /) -> Floats:
        return np.asarray(np.interp(np.asarray(t, dtype=float), self._horizons, self._rates))

    def mean(self, t: ArrayLike, /) -> Floats:
        t = np.asarray(t, dtype=float)
        step = np.searchsorted(self._horizons, t, side="right") - 1
        since = t - self._horizons[step]
        return np.asarray(self._mean[step] + since * (self._rates[step] + self.intensity(t)) / 2)


def quantiles(draws: Floats, levels: ArrayLike) -> Floats:
    """Quantiles over draws that may be infinite, so none is interpolated."""
    index = np.ceil(np.asarray(levels) * len(draws)).astype(int) - 1
    return np.asarray(np.sort(draws, axis=0)[index])
