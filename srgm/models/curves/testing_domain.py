"""a[1 − (v·e^(−bt) − b·e^(−vt)) / (v − b)] (Yamada).

The curve is the same with b and v exchanged, so a fit calls the slower rate b. The shape is (b, v − b).
"""

import numpy as np

from srgm.models.curves.delayed_s import DELAYED_S
from srgm.models.curves.exponential import EXPONENTIAL
from srgm.models.curves.power import QUADRATIC, STEADY
from srgm.models.model import Distribution, Model, endless, from_zero, log_found

_LEADS = from_zero(0.1, 0.7, 1.4, 2.1, 2.9, 3.8, 4.8, 6, 7.5, 9.5, 12)

# a(vt − 1 + e^(−vt)): an intensity that rises to a steady level. It is the limit as b vanishes.
_SATURATING_RATE = Model(
    name="saturating_rate",
    parameters={"a": 0, "v": -1},
    log_mean=lambda t, v: np.log(v * t + np.expm1(-v * t)),
    log_rate=lambda t, v: np.log(v) + log_found(-v * t),
    log_total=endless,
    axes=(_LEADS,),
    limits={STEADY: lambda *_: (0, np.inf), QUADRATIC: lambda *_: (np.inf, 0)},
    peaks=2,
)

TESTING_DOMAIN = Distribution(
    name="testing_domain",
    parameters={"a": 0, "b": -1, "v": -1},
    log_survival=lambda t, b, lead: np.log1p(-b / lead * np.expm1(-lead * t)) - b * t,
    log_rate=lambda t, b, lead: np.log(b * (b + lead) / lead) - b * t + log_found(-lead * t),
    to_params=lambda unit, a, b, lead: (a, b / unit, (b + lead) / unit),
    from_params=lambda a, b, v: (a, np.minimum(b, v), np.maximum(np.abs(v - b), 1e-16 * b)),
    axes=(from_zero(0.01, 0.15, 0.3, 0.45, 0.6, 0.75, 0.95), _LEADS),
    limits={
        EXPONENTIAL: lambda a, b: (a, b, np.inf),
        DELAYED_S: lambda a, b: (a, b, b),
        _SATURATING_RATE: lambda _, v: (np.inf, 0, v),
    },
    peaks=2,
)
