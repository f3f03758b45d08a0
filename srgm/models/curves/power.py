"""a·tᵇ (Duane; Crow)."""

from dataclasses import replace

import numpy as np

from srgm.models.model import Model, endless, log_time
from srgm.models.search import Axis

POWER = Model(
    name="power",
    parameters={"a": 0, "b": 0},
    log_mean=lambda t, b: b * np.log(t),
    log_rate=lambda t, b: np.log(b) + (b - 1) * log_time(t),
    log_total=endless,
    to_params=lambda unit, a, b: (a * unit**-b, b),
    axes=(Axis(-30, 14, (-2.5, -1.5, -1, -0.6, -0.3, 0, 0.3, 0.7, 1.5, 3), np.exp),),
)


def fixed_power(exponent: float) -> Model:
    """The power curve with a given exponent, where the ridges of other models end."""
    at = float(np.log(exponent))
    return replace(POWER, axes=(Axis(at, at, (at,), np.exp),), regular_at_zero=exponent == 1)


STEADY = fixed_power(1)
QUADRATIC = fixed_power(2)
