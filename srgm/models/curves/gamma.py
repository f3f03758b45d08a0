"""a·F(t), with F the gamma distribution (Okamura and Dohi)."""

import numpy as np
from scipy.special import gammainc, gammaincc, gammaln

from srgm.data import Floats
from srgm.models.curves.delayed_s import DELAYED_S
from srgm.models.curves.exponential import EXPONENTIAL
from srgm.models.curves.power import POWER
from srgm.models.model import Distribution, from_zero, log_time
from srgm.models.search import Axis


def _log_survival(t: Floats, k: Floats, rate: Floats) -> Floats:
    k, x = np.broadcast_arrays(k, rate * t)
    found = gammainc(k, x)
    logs, late = np.log1p(-found), found > 0.999
    logs[late] = np.log(gammaincc(k[late], x[late]))
    return np.asarray(logs)


GAMMA = Distribution(
    name="gamma",
    parameters={"a": 0, "shape": 0, "rate": -1},
    log_survival=_log_survival,
    log_rate=lambda t, k, rate: k * np.log(rate) - gammaln(k) + (k - 1) * log_time(t) - rate * t,
    axes=(
        Axis(-12, 12, (-1.5, -0.6, -0.2, 0.2, 0.7, 1.5, 3), np.exp),
        from_zero(0.02, 0.15, 0.35, 0.55, 0.68),
    ),
    shape=lambda k, per_mean: (k, k * per_mean),
    limits={
        POWER: lambda _, b: (np.inf, b, 0),
        EXPONENTIAL: lambda a, b: (a, 1, b),
        DELAYED_S: lambda a, b: (a, 2, b),
    },
)
