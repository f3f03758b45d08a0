"""a[p(1 − e^(−b₁t)) + (1 − p)(1 − e^(−b₂t))], b₁ > b₂: easy and hard faults (Yamada and Osaki)."""

from functools import partial

import numpy as np

from srgm.data import Floats
from srgm.models.curves.exponential import EXPONENTIAL
from srgm.models.curves.imperfect import IMPERFECT_EXPONENTIAL
from srgm.models.model import Model, Shape, from_zero, share_axis
from srgm.models.search import ridge_starts


def _log_rise(since: Floats, until: Floats, p: Floats, b1: Floats, b2: Floats) -> Floats:
    easy = p * np.exp((b2 - b1) * since) * np.expm1(b1 * (since - until))
    return np.log((p - 1) * np.expm1(b2 * (since - until)) - easy) - b2 * since


def _shape(odds: Floats, lead: Floats, b2: Floats) -> Shape:
    """The first axis is the easy faults' share of those found by time 1."""
    b1 = b2 + lead
    easy = odds * np.expm1(-b2) / np.expm1(-b1)
    return easy / (1 + easy), b1, b2


MODIFIED_EXPONENTIAL = Model(
    name="modified_exponential",
    parameters={"a": 0, "p": 0, "b1": -1, "b2": -1},
    ranges={"p": (0, 1)},
    log_mean=lambda t, p, b1, b2: np.log((p - 1) * np.expm1(-b2 * t) - p * np.expm1(-b1 * t)),
    log_rate=lambda t, p, b1, b2: np.log((1 - p) * b2 + p * b1 * np.exp((b2 - b1) * t)) - b2 * t,
    log_rise=_log_rise,
    from_params=lambda a, p, b1, b2: (a, p, b1, b2) if b1 >= b2 else (a, 1 - p, b2, b1),
    axes=(
        share_axis(0.005, 0.04, 0.15, 0.4, 0.7, 0.95),
        from_zero(0.6, 1.2, 1.9, 2.6, 3.4, 4.2, 5, 5.8, 6.6, 7.6, 8.8, 10.5),
        from_zero(0.02, 0.15, 0.3, 0.45, 0.6),
    ),
    shape=_shape,
    limits={EXPONENTIAL: lambda a, b: (a, 1, b, b), IMPERFECT_EXPONENTIAL: lambda a, b, _: (np.inf, 0, b, 0)},
    starts=partial(ridge_starts, along=1),
    peaks=3,
)
