"""a·Φ((ln t − meanlog) / sdlog) (Okamura and Dohi). The shape is (k, z₁), with G = Φ(k·ln t + z₁)."""

import numpy as np
from scipy.special import log_ndtr

from srgm.models.curves.power import POWER
from srgm.models.model import EDGE, Model, log_time
from srgm.models.search import Axis

LOG_NORMAL = Model(
    name="log_normal",
    parameters={"a": 0, "meanlog": 0, "sdlog": 0},
    ranges={"meanlog": (-np.inf, np.inf)},
    log_mean=lambda t, k, z1: log_ndtr(k * log_time(t) + z1),
    log_rate=lambda t, k, z1: np.log(k / np.sqrt(2 * np.pi)) - log_time(t) - (k * log_time(t) + z1) ** 2 / 2,
    to_params=lambda unit, a, k, z1: (a, np.log(unit) - z1 / k, 1 / k),
    from_params=lambda a, meanlog, sdlog: (a, 1 / sdlog, -meanlog / sdlog),
    axes=(
        Axis(-8, 10, (-1.5, -0.7, -0.3, 0, 0.3, 0.7, 1.4, 2.7), np.exp),
        Axis(EDGE, 30, (0.01, 0.1, 0.3, 0.6, 0.9, 1.4, 2.5)),
    ),
    # As the second axis vanishes, the first becomes the exponent of the power curve.
    shape=lambda exponent, w: (exponent * np.sqrt(w / (1 + w)), w - 1 / np.sqrt(w)),
    limits={POWER: lambda *_: (np.inf, np.inf, np.inf)},
)
