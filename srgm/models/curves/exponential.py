"""a(1 − e^(−bt)) (Goel and Okumoto 1979)."""

import numpy as np

from srgm.models.curves.power import STEADY
from srgm.models.model import Distribution, from_zero

EXPONENTIAL = Distribution(
    name="exponential",
    parameters={"a": 0, "b": -1},
    log_survival=lambda t, b: -b * t,
    log_rate=lambda t, b: np.log(b) - b * t,
    axes=(from_zero(0.02, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.68, 1),),
    limits={STEADY: lambda *_: (np.inf, 0)},
    regular_at_zero=True,
)
