"""a(1 − e^(−bt)) / (1 + c·e^(−bt)) (Ohba 1984). The shape is b and ln c."""

import numpy as np

from srgm.models.curves.exponential import EXPONENTIAL
from srgm.models.curves.log_linear import LOG_LINEAR
from srgm.models.model import EDGE, Distribution, from_zero, log_expm1, softplus
from srgm.models.search import Axis

INFLECTION_S = Distribution(
    name="inflection_s",
    parameters={"a": 0, "b": -1, "c": 0},
    ranges={"c": (0, np.inf)},
    log_survival=lambda t, b, log_c: -softplus(log_expm1(b * t) - np.logaddexp(0, log_c)),
    log_rate=lambda t, b, log_c: np.log(b) + np.logaddexp(0, log_c) - b * t - 2 * softplus(log_c - b * t),
    to_params=lambda unit, a, b, log_c: (a, b / unit, np.exp(log_c)),
    from_params=lambda a, b, c: (a, b, np.log(c)),
    axes=(
        from_zero(0.1, 0.3, 0.5, 0.7, 1, 1.4, 2, 3, 4.5, high=14),
        Axis(EDGE, 1 - EDGE, (EDGE, 0.1, 0.25, 0.4, 0.55, 0.75, 1 - EDGE)),
    ),
    # The second axis is the share of the whole logistic curve that lies after time 1.
    shape=lambda b, later: (b, b + np.log(later / (1 - later))),
    limits={EXPONENTIAL: lambda a, b: (a, b, 0), LOG_LINEAR: lambda _, b: (np.inf, b, np.inf)},
    peaks=2,
    regular_at_zero=True,
)
