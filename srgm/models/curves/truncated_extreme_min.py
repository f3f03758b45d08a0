"""a(F(t) − F(0)) / (1 − F(0)), with F(t) = 1 − exp(−e^((t − location)/scale)) (Okamura and Dohi).

The shape is b = 1/scale and the log of c = e^(−location/scale), so that ln(1 − G) = −c(e^(bt) − 1).
"""

import numpy as np

from srgm.models.curves.exponential import EXPONENTIAL
from srgm.models.curves.log_linear import LOG_LINEAR
from srgm.models.model import Distribution, from_zero, log_expm1

TRUNCATED_EXTREME_MIN = Distribution(
    name="truncated_extreme_min",
    parameters={"a": 0, "location": 1, "scale": 1},
    ranges={"location": (-np.inf, np.inf)},
    log_survival=lambda t, b, log_c: np.exp(log_c + b * t) * np.expm1(-b * t),
    log_rate=lambda t, b, log_c: np.log(b) + log_c + b * t + np.exp(log_c + b * t) * np.expm1(-b * t),
    to_params=lambda unit, a, b, log_c: (a, -unit * log_c / b, unit / b),
    from_params=lambda a, location, scale: (a, 1 / scale, -location / scale),
    axes=(
        from_zero(0.001, 0.15, 0.35, 0.6, 0.9, 1.3, 2, 3.5, high=14),
        from_zero(0.001, 0.1, 0.25, 0.4, 0.55, 0.7, high=8),
    ),
    # The second axis is the hazard accumulated by time 1.
    shape=lambda b, hazard: (b, np.log(hazard) - log_expm1(b)),
    limits={EXPONENTIAL: lambda a, _: (a, -np.inf, np.inf), LOG_LINEAR: lambda _, b: (np.inf, np.inf, 1 / b)},
    peaks=2,
    regular_at_zero=True,
)
