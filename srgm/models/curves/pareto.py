"""a(1 − (1 + t/scale)^(−shape)), the Pareto distribution of type II (Okamura and Dohi)."""

import numpy as np

from srgm.models.curves.exponential import EXPONENTIAL
from srgm.models.curves.log_poisson import LOG_POISSON
from srgm.models.model import Distribution, from_zero

PARETO = Distribution(
    name="pareto",
    parameters={"a": 0, "shape": 0, "scale": 1},
    log_survival=lambda t, k, scale: -k * np.log1p(t / scale),
    log_rate=lambda t, k, scale: np.log(k / scale) - (k + 1) * np.log1p(t / scale),
    axes=(
        from_zero(0.001, 0.15, 0.4, 0.8, 1.4, 2.2, 3.5, 6, 12, high=600),
        from_zero(0.001, 0.15, 0.35, 0.55, 0.75, 1.1),
    ),
    # As the first axis vanishes, the second becomes the rate of the exponential limit.
    shape=lambda rate, b: (b * (1 + 1 / rate), 1 / rate),
    limits={
        EXPONENTIAL: lambda a, _: (a, np.inf, np.inf),
        LOG_POISSON: lambda lambda0, theta: (np.inf, 0, 1 / (lambda0 * theta)),
    },
    peaks=2,
)
