"""The future as a verdict needs it, from the calibrated forecast or from one fitted curve."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtri

from srgm.data import Floats
from srgm.data.observation import EffortClock
from srgm.forecasting.bursts import bursty_counts
from srgm.forecasting.paths import DRAWS, Paced
from srgm.forecasting.prediction import Forecast
from srgm.models import Curve, Fit

# So many standard errors from a fit, its most extreme curves are looked for.
_DEVIATES = (0.5, 1.0, 1.645, 2.5)


@dataclass(frozen=True)
class ForecastDraws:
    """A row a draw, a column a horizon.

    Time passes at the planned pace. What a release would then face is measured at full effort, so that
    planning to test less improves nothing.
    """

    paths: Paced
    dispersion: float
    full: float

    @classmethod
    def of(cls, forecast: Forecast, worked: EffortClock) -> ForecastDraws:
        return cls(forecast._paths, forecast.dispersion, worked.full)

    def along(self, fit: Fit, scale: float, *, with_doubt: bool) -> ForecastDraws:
        """At the same pace, under a curve whose clock runs `scale` times as fast as that of work.

        With doubt, the draws follow the profile likelihood, and the middle one is the fitted curve.
        """
        assert fit.curve is not None
        curves, places = {0.0: fit.curve}, np.zeros(1)
        if with_doubt:
            places = ndtri((np.arange(DRAWS) + 0.5) / DRAWS)
            for deviates in _DEVIATES:
                curves[-deviates], curves[deviates] = fit._extreme_curves(deviates)
        known = sorted(curves)
        shares = np.array([np.interp(places, known, row) for row in np.eye(len(known))]).T
        draws = _Curves([curves[place] for place in known], shares, fit.series.end, scale)
        return ForecastDraws(Paced(draws, self.paths.pace), 1.0, self.full)

    def work(self, horizons: ArrayLike) -> Floats:
        """The work done by each horizon, in time at the average effort."""
        return self.paths.pace.at(np.asarray(horizons, dtype=float))[0]

    def expected(self, horizons: ArrayLike) -> Floats:
        """The faults found by each horizon."""
        return self.paths.expected(np.asarray(horizons, dtype=float))

    def rates(self, horizons: ArrayLike) -> Floats:
        return self.paths.usual.rates(self.work(horizons)) * self.full

    def within(self, span: float, horizons: ArrayLike = (0,)) -> Floats:
        """The faults expected in the span that follows each horizon."""
        work = self.work(horizons)
        later = self.paths.usual.expected(
            np.array([math.inf]) if span == math.inf else work + span * self.full
        )
        return np.maximum(later - self.paths.usual.expected(work), 0)

    def counts(self, span: float) -> Floats:
        """The faults found in the coming span, bursts included."""
        return bursty_counts(self.within(span), self.dispersion)[:, 0]


@dataclass(frozen=True)
class _Curves:
    """Each draw is a mixture of neighbouring curves."""

    curves: list[Curve]
    shares: Floats
    end: float
    scale: float

    @property
    def endless(self) -> NDArray[np.bool_]:
        return np.asarray(np.isinf([curve.total for curve in self.curves])[self.shares.argmax(axis=1)])

    def rates(self, horizons: Floats) -> Floats:
        return self.scale * self._mixed(
            [curve.intensity(self.end + self.scale * horizons) for curve in self.curves]
        )

    def expected(self, horizons: Floats) -> Floats:
        ends = self.end + self.scale * horizons
        return self._mixed([np.maximum(curve.mean(ends) - curve.mean(self.end), 0) for curve in self.curves])

    def _mixed(self, by_curve: list[Floats]) -> Floats:
        """Next to a curve without bound, a draw takes the value of the nearer one."""
        values = np.nan_to_num(np.array(by_curve), nan=np.inf, posinf=np.inf)
        unbounded = self.shares @ np.isinf(values) > 0
        return np.where(
            unbounded, values[self.shares.argmax(axis=1)], self.shares @ np.where(np.isinf(values), 0, values)
        )
