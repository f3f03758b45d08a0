"""A fixed catalogue of shapes for the failure rate, on a clock where the past runs from 0 to 1.

Weighing a grid of shapes needs no search, so it cannot fail, and it keeps every shape that the
data allow rather than the best alone.
"""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from srgm.data import Floats

KNOTS = np.concatenate([[0.0], np.geomspace(0.02, 3, 14), np.geomspace(5, 40, 4)])
"""The times ahead at which the future is drawn."""

_CELLS = 256
_FAINTEST = -30.0


def _families(t: Floats) -> dict[str, tuple[float, bool, Floats]]:
    """Each family's prior weight, whether its faults never run out, and its log rates, up to a constant."""
    scale, power = _grid(np.geomspace(0.08, 2, 16), [1, 1.5, 2.2, 3.2])
    weibull = (power - 1) * np.log(t) - (t / scale) ** power
    peak, speed = _grid(np.linspace(0.1, 1.3, 9), [2.5, 4, 6.5, 10])
    inflection_s = -2 * np.logaddexp(speed * (t - peak) / 2, speed * (peak - t) / 2)
    peak, speed = _grid(np.linspace(0.1, 1.1, 6), [1.5, 2.5, 4])
    extreme_min = speed * t - np.exp(speed * (t - peak))
    scale, power = _grid(np.geomspace(0.1, 2, 12), [1.5, 2.5, 4])
    log_logistic = (power - 1) * np.log(t) - 2 * np.log1p((t / scale) ** power)
    length, rise = _grid([0.06, 0.12, 0.25, 0.5], [0.7, 1.4, 2.5])
    surge = rise * np.maximum(t - 1 + length, 0) / length
    return {
        "weibull": (0.32, False, weibull),
        "inflection_s": (0.1, False, inflection_s),
        "truncated_extreme_min": (0.06, False, extreme_min),
        "log_logistic": (0.06, False, log_logistic),
        "power": (0.18, True, np.array([-0.75, -0.5, -0.25, 0.25, 0.5, 1, 1.5]) * np.log(t)),
        "steady": (0.27, True, np.zeros_like(t)),
        "surge": (0.005, True, surge),
    }


def _grid(first: ArrayLike, second: ArrayLike) -> tuple[Floats, Floats]:
    firsts, seconds = np.meshgrid(np.asarray(first), np.asarray(second))
    return firsts.ravel(), seconds.ravel()


class Catalogue:
    """Every array has a column for each shape. Rates are shares of the shape's highest so far."""

    def __init__(self) -> None:
        families = _families(np.concatenate([(np.arange(_CELLS) + 0.5) / _CELLS, 1 + KNOTS])[:, None])
        priors, endless, log_rates = zip(*families.values(), strict=True)
        sizes = [family.shape[1] for family in log_rates]
        self.families = np.repeat(list(families), sizes)
        self.prior = np.repeat(np.divide(priors, sizes), sizes)
        self.endless = np.repeat(endless, sizes)
        past, future = np.vsplit(np.hstack(log_rates), [_CELLS + 1])
        rates = np.exp(np.maximum(past - past.max(axis=0), _FAINTEST))
        self.rate_now = rates[-1]
        self.future = np.vstack([past[-1], future]) - past[-1]
        # The area from each edge of a fine grid up to now, summed from the end so that a faint tail
        # keeps its digits.
        self._to_come = np.pad(np.cumsum(rates[-2::-1], axis=0)[::-1] / _CELLS, ((0, 1), (0, 0)))

    def areas(self, edges: Floats) -> Floats:
        """The area under each shape between the edges, a row a bin."""
        cell = np.minimum((edges * _CELLS).astype(int), _CELLS - 1)
        share = (edges * _CELLS - cell)[:, None]
        to_come = self._to_come[cell] * (1 - share) + self._to_come[cell + 1] * share
        return np.asarray(np.maximum(to_come[:-1] - to_come[1:], 1e-20))


catalogue = cache(Catalogue)
