"""a·sinh(asinh(bt)/3), the root of αm + βm³ = t (Littlewood and Verrall; Musa)."""

import numpy as np

from srgm.models.curves.power import STEADY, fixed_power
from srgm.models.model import Model, endless, from_zero

INVERSE_POLYNOMIAL = Model(
    name="inverse_polynomial",
    parameters={"a": 0, "b": -1},
    log_mean=lambda t, b: np.log(np.sinh(np.arcsinh(b * t) / 3)),
    log_rate=lambda t, b: np.log(b / (3 + 12 * (root := np.sinh(np.arcsinh(b * t) / 3)) * root)),
    log_total=endless,
    axes=(from_zero(0.01, 0.2, 0.6, 1.2, 2, 3, 4.5, 6.5, 9, 13, 20, high=80),),
    # The curve leaves the straight line as b², so that is what the axis measures.
    shape=lambda square: (np.sqrt(square),),
    limits={STEADY: lambda *_: (np.inf, 0), fixed_power(1 / 3): lambda *_: (0, np.inf)},
    peaks=2,
)
