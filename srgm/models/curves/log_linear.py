"""a(e^(bt) − 1): an intensity that grows exponentially. It is only a limit of the S-shaped curves."""

import numpy as np

from srgm.models.model import Model, endless, from_zero, log_expm1

LOG_LINEAR = Model(
    name="log_linear",
    parameters={"a": 0, "b": -1},
    log_mean=lambda t, b: log_expm1(b * t),
    log_rate=lambda t, b: np.log(b) + b * t,
    log_total=endless,
    axes=(from_zero(0.001, 0.2, 0.5, 1, 2, 4, high=14),),
    regular_at_zero=True,
)
