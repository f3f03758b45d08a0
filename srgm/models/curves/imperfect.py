"""floor·t + a·F(t): fixes bring in new faults at a steady rate (Yamada).

F is the exponential or the delayed S-shaped curve. The shape is (b, floor / a).
"""

import numpy as np

from srgm.data import Floats
from srgm.models.curves.delayed_s import DELAYED_S
from srgm.models.curves.exponential import EXPONENTIAL
from srgm.models.curves.power import QUADRATIC, STEADY
from srgm.models.model import Distribution, Endless, Limit, Model, Shape, from_zero, odds, share_axis
from srgm.models.search import Objective, ridge_starts

_FLOOR_SHARES = share_axis(0.004, 0.04, 0.2, 0.45, 0.7, 0.88, 0.97, 0.995)


class LinearRate(Endless):
    """floor·t + a·t²: the limit of the delayed form as b vanishes."""

    name = "linear_rate"
    parameters = {"a": -2, "floor": -1}
    axes = (_FLOOR_SHARES,)
    limits = (Limit(STEADY, lambda rate, _: (0, rate)), Limit(QUADRATIC, lambda a, _: (a, 0)))

    def shape(self, point: Shape) -> Shape:
        return (odds(point[0]),)

    def log_mean(self, t: Floats, shape: Shape) -> Floats:
        return np.log(t * (t + shape[0]))

    def log_rate(self, t: Floats, shape: Shape) -> Floats:
        return np.log(2 * t + shape[0])

    def to_params(self, scale: Floats, shape: Shape, unit: float) -> Shape:
        return scale / unit / unit, scale * shape[0] / unit


class Imperfect(Model):
    parameters = {"a": 0, "b": -1, "floor": -1}
    ranges = {"floor": (0, np.inf)}
    axes = (from_zero(*np.arange(0.2, 9.1, 0.4).tolist(), 10, 11, 12.5), _FLOOR_SHARES)
    inherent: Distribution

    def start_points(self, objective: Objective) -> Floats:
        return ridge_starts(objective, self.axes, along=0, most=3)

    def shape(self, point: Shape) -> Shape:
        """The second axis is the floor's share of the faults found by time 1."""
        b = np.expm1(point[0])
        return b, -odds(point[1]) * np.expm1(self.inherent.log_survival(np.ones(()), (b,)))

    def log_mean(self, t: Floats, shape: Shape) -> Floats:
        return np.log(shape[1] * t - np.expm1(self.inherent.log_survival(t, shape[:1])))

    def log_rate(self, t: Floats, shape: Shape) -> Floats:
        return np.log(shape[1] + np.exp(self.inherent.log_rate(t, shape[:1])))

    def log_total(self, shape: Shape) -> Floats:
        return np.where(shape[1] > 0, np.inf, 0.0)

    def to_params(self, scale: Floats, shape: Shape, unit: float) -> Shape:
        return scale, shape[0] / unit, scale * shape[1] / unit

    def from_params(self, params: Shape) -> tuple[Floats, Shape]:
        a, b, floor = params
        return a, (b, floor / a)


_ALL_FLOOR = Limit(STEADY, lambda rate, _: (0, 0, rate))


class ImperfectExponential(Imperfect):
    name = "imperfect_exponential"
    inherent = EXPONENTIAL
    limits = (_ALL_FLOOR, Limit(EXPONENTIAL, lambda a, b: (a, b, 0)))


class ImperfectDelayedS(Imperfect):
    name = "imperfect_delayed_s"
    inherent = DELAYED_S
    limits = (
        _ALL_FLOOR,
        Limit(DELAYED_S, lambda a, b: (a, b, 0)),
        Limit(LinearRate(), lambda _, floor: (np.inf, 0, floor)),
    )


IMPERFECT_EXPONENTIAL = ImperfectExponential()
IMPERFECT_DELAYED_S = ImperfectDelayedS()
