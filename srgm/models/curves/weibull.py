"""a(1 − exp(−(t/scale)^shape)) (Okamura and Dohi). The shape is k and z₁, the log hazard by time 1."""

import numpy as np

from srgm.models.curves.exponential import EXPONENTIAL
from srgm.models.curves.power import POWER
from srgm.models.model import Distribution, from_zero, log_time
from srgm.models.search import Axis

WEIBULL = Distribution(
    name="weibull",
    parameters={"a": 0, "shape": 0, "scale": 1},
    log_survival=lambda t, k, z1: -np.exp(k * log_time(t) + z1),
    log_rate=lambda t, k, z1: np.log(k) + z1 + (k - 1) * log_time(t) - np.exp(k * log_time(t) + z1),
    to_params=lambda unit, a, k, z1: (a, k, unit * np.exp(-z1 / k)),
    from_params=lambda a, k, scale: (a, k, -k * np.log(scale)),
    axes=(
        Axis(-8, 10, (-1.5, -0.7, -0.3, 0, 0.3, 0.7, 1.3, 2.5), np.exp),
        from_zero(0.01, 0.15, 0.3, 0.5, 0.7, 1, high=8),
    ),
    shape=lambda k, hazard: (k, np.log(hazard)),
    limits={POWER: lambda _, b: (np.inf, b, np.inf), EXPONENTIAL: lambda a, b: (a, 1, 1 / b)},
)
