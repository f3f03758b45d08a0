"""a / (1 + (t/scale)^(−shape)) (Okamura and Dohi). The shape is k and z₁, the log odds of G at time 1."""

import numpy as np

from srgm.models.curves.power import POWER
from srgm.models.model import Distribution, from_zero, log_time, softplus
from srgm.models.search import Axis

LOG_LOGISTIC = Distribution(
    name="log_logistic",
    parameters={"a": 0, "shape": 0, "scale": 1},
    log_survival=lambda t, k, z1: -softplus(k * log_time(t) + z1),
    log_rate=lambda t, k, z1: np.log(k) + z1 + (k - 1) * log_time(t) - 2 * softplus(k * log_time(t) + z1),
    to_params=lambda unit, a, k, z1: (a, k, unit * np.exp(-z1 / k)),
    from_params=lambda a, k, scale: (a, k, -k * np.log(scale)),
    axes=(
        Axis(-8, 10, (-1.5, -0.6, -0.2, 0.15, 0.5, 0.9, 1.5, 2.7), np.exp),
        from_zero(0.01, 0.2, 0.45, 0.75, 1.2, 2.5),
    ),
    shape=lambda k, odds: (k, np.log(odds)),
    limits={POWER: lambda _, b: (np.inf, b, np.inf)},
)
