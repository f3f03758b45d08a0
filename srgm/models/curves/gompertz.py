"""k(a^(bᵗ) − a) (Yamada 1992). The shape is the rate −ln b and the log of c = −ln a."""

from functools import partial

import numpy as np

from srgm.data import Floats
from srgm.models.curves.exponential import EXPONENTIAL
from srgm.models.curves.log_linear import LOG_LINEAR
from srgm.models.model import Model, from_zero, log_found


def _log_rise(since: Floats | float, until: Floats, rate: Floats, log_c: Floats) -> Floats:
    fall = np.exp(log_c - rate * since) * np.expm1(rate * (since - until))
    return log_found(fall) - np.exp(log_c - rate * until)


GOMPERTZ = Model(
    name="gompertz",
    parameters={"k": 0, "a": 0, "b": 0},
    ranges={"a": (0, 1), "b": (0, 1)},
    log_mean=partial(_log_rise, 0),
    log_rate=lambda t, rate, log_c: np.log(rate) + (z := log_c - rate * t) - np.exp(z),
    log_rise=_log_rise,
    log_total=lambda _, log_c: log_found(-np.exp(log_c)),
    to_params=lambda unit, k, rate, log_c: (k, np.exp(-np.exp(log_c)), np.exp(-rate / unit)),
    from_params=lambda k, a, b: (k, -np.log(b), np.log(-np.log(a))),
    axes=(
        from_zero(0.02, 0.2, 0.4, 0.6, 0.8, 1.1, 1.5, 2.2, 3.5, high=14),
        from_zero(0.001, 0.05, 0.12, 0.22, 0.35, 0.55, 1, 2, high=14),
    ),
    # As the rate vanishes, the second axis becomes the growth of the log-linear limit.
    shape=lambda rate, growth: (rate, rate + np.log(growth * (1 + 1 / rate))),
    limits={EXPONENTIAL: lambda _, b: (np.inf, 1, np.exp(-b)), LOG_LINEAR: lambda a, b: (np.inf, 0, 1)},
    regular_at_zero=True,
)
