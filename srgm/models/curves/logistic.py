"""k[1/(1 + m·e^(−αt)) − 1/(1 + m)] (Yamada 1992): the inflection S-shaped curve in other parameters."""

from dataclasses import replace

import numpy as np

from srgm.models.curves.exponential import EXPONENTIAL
from srgm.models.curves.inflection_s import INFLECTION_S
from srgm.models.curves.log_linear import LOG_LINEAR

LOGISTIC = replace(
    INFLECTION_S,
    name="logistic",
    parameters={"k": 0, "m": 0, "alpha": -1},
    to_params=lambda unit, a, b, log_c: (a * (1 + 1 / np.exp(log_c)), np.exp(log_c), b / unit),
    from_params=lambda k, m, alpha: (k * m / (1 + m), alpha, np.log(m)),
    limits={EXPONENTIAL: lambda _, b: (np.inf, 0, b), LOG_LINEAR: lambda _, b: (np.inf, np.inf, b)},
    same_as=INFLECTION_S,
)
