"""a[p(1 − e^(−b₁t)) + (1 − p)(1 − e^(−b₂t))], b₁ > b₂: easy and hard faults (Yamada and Osaki)."""

import numpy as np

from srgm.data import Floats
from srgm.models.curves.exponential import EXPONENTIAL
from srgm.models.curves.imperfect import IMPERFECT_EXPONENTIAL
from srgm.models.model import Limit, Model, Shape, from_zero, odds, share_axis
from srgm.models.search import Objective, ridge_starts


class ModifiedExponential(Model):
    name = "modified_exponential"
    parameters = {"a": 0, "p": 0, "b1": -1, "b2": -1}
    ranges = {"p": (0, 1)}
    axes = (
        share_axis(0.005, 0.04, 0.15, 0.4, 0.7, 0.95),
        from_zero(0.6, 1.2, 1.9, 2.6, 3.4, 4.2, 5, 5.8, 6.6, 7.6, 8.8, 10.5),
        from_zero(0.02, 0.15, 0.3, 0.45, 0.6),
    )
    limits = (
        Limit(EXPONENTIAL, lambda a, b: (a, 1, b, b)),
        Limit(IMPERFECT_EXPONENTIAL, lambda _, b, floor: (np.inf, 0, b, 0)),
    )

    def start_points(self, objective: Objective) -> Floats:
        return ridge_starts(objective, self.axes, along=1, most=3)

    def shape(self, point: Shape) -> Shape:
        """The first axis is the easy faults' share of those found by time 1."""
        slow = np.expm1(point[2])
        fast = slow + np.expm1(point[1])
        easy = odds(point[0]) * np.expm1(-slow) / np.expm1(-fast)
        return easy / (1 + easy), fast, slow

    def log_mean(self, t: Floats, shape: Shape) -> Floats:
        p, fast, slow = shape
        return np.log((p - 1) * np.expm1(-slow * t) - p * np.expm1(-fast * t))

    def log_masses(self, edges: Floats, shape: Shape) -> Floats:
        p, fast, slow = shape
        since, back = edges[:-1], edges[:-1] - edges[1:]
        easy = p * np.exp((slow - fast) * since) * np.expm1(fast * back)
        return np.log((p - 1) * np.expm1(slow * back) - easy) - slow * since

    def log_rate(self, t: Floats, shape: Shape) -> Floats:
        p, fast, slow = shape
        return np.log((1 - p) * slow + p * fast * np.exp((slow - fast) * t)) - slow * t

    def from_params(self, params: Shape) -> tuple[Floats, Shape]:
        a, p, b1, b2 = params
        return a, (p, b1, b2) if b1 >= b2 else (1 - p, b2, b1)


MODIFIED_EXPONENTIAL = ModifiedExponential()
