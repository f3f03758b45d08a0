"""a·exp(−(t/scale)^(−shape)), the Fréchet distribution (Okamura and Dohi).

The shape is (k, z₁), with G = exp(−e^(−z)) at z = k·ln t + z₁.
"""

import numpy as np

from srgm.models.curves.power import POWER
from srgm.models.model import EDGE, Model, log_time
from srgm.models.search import Axis

LOG_EXTREME_MAX = Model(
    name="log_extreme_max",
    parameters={"a": 0, "shape": 0, "scale": 1},
    log_mean=lambda t, k, z1: -np.exp(-(k * log_time(t) + z1)),
    log_rate=lambda t, k, z1: np.log(k) - log_time(t) - (z := k * log_time(t) + z1) - np.exp(-z),
    to_params=lambda unit, a, k, z1: (a, k, unit * np.exp(-z1 / k)),
    from_params=lambda a, k, scale: (a, k, -k * np.log(scale)),
    axes=(
        Axis(-8, 10, (-1.5, -0.7, -0.3, 0, 0.3, 0.7, 1.4, 2.7), np.exp),
        Axis(EDGE, 30, (0.01, 0.1, 0.25, 0.5, 0.9, 1.4, 2.5)),
    ),
    # As the second axis vanishes, the first becomes the exponent of the power curve.
    shape=lambda exponent, w: (-exponent * np.expm1(-w), np.log(np.expm1(w))),
    limits={POWER: lambda *_: (np.inf, 0, np.inf)},
)
