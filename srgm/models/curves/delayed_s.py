"""a[1 − (1 + bt)e^(−bt)] (Yamada, Ohba and Osaki 1983)."""

import numpy as np

from srgm.models.curves.power import QUADRATIC
from srgm.models.model import Distribution, from_zero

DELAYED_S = Distribution(
    name="delayed_s",
    parameters={"a": 0, "b": -1},
    log_survival=lambda t, b: np.log1p(b * t) - b * t,
    log_rate=lambda t, b: 2 * np.log(b) + np.log(t) - b * t,
    axes=(from_zero(0.05, 0.2, 0.4, 0.6, 0.75, 0.9, 1, 1.08, 1.4),),
    limits={QUADRATIC: lambda *_: (np.inf, 0)},
)
