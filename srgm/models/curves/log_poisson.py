"""ln(1 + λ₀θt) / θ (Musa and Okumoto 1984). The shape is b = λ₀θ."""

import numpy as np

from srgm.models.curves.power import STEADY
from srgm.models.model import Model, endless, from_zero

LOG_POISSON = Model(
    name="log_poisson",
    parameters={"lambda0": -1, "theta": 0},
    log_mean=lambda t, b: np.log(np.log1p(b * t)),
    log_rate=lambda t, b: -np.log(1 / b + t),
    log_total=endless,
    to_params=lambda unit, scale, b: (scale * b / unit, 1 / scale),
    from_params=lambda lambda0, theta: (1 / theta, lambda0 * theta),
    axes=(from_zero(0.02, 0.2, 0.5, 0.9, 1.4, 2, 3, 4.5, 7, 12, 30, high=600),),
    limits={STEADY: lambda rate, _: (rate, 0)},
    peaks=2,
)
