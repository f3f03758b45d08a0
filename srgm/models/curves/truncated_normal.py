"""a(F(t) − F(0)) / (1 − F(0)), with F the normal distribution (Okamura and Dohi)."""

from functools import partial

import numpy as np
from scipy.special import log_ndtr

from srgm.data import Floats
from srgm.models.curves.exponential import EXPONENTIAL
from srgm.models.curves.log_linear import LOG_LINEAR
from srgm.models.model import Model, from_zero, log_gap
from srgm.models.search import Axis


def _log_rise(since: Floats | float, until: Floats, mean: Floats, sd: Floats) -> Floats:
    """From F or from 1 − F: whichever keeps its digits at time zero."""
    tails = (log_ndtr((t - mean) / np.copysign(sd, mean)) for t in (since, until))
    return np.asarray(log_gap(*tails) - log_ndtr(mean / sd))


TRUNCATED_NORMAL = Model(
    name="truncated_normal",
    parameters={"a": 0, "mean": 1, "sd": 1},
    ranges={"mean": (-np.inf, np.inf)},
    log_mean=partial(_log_rise, 0),
    log_rate=lambda t, mean, sd: (
        -0.5 * ((t - mean) / sd) ** 2 - (np.log(sd * np.sqrt(2 * np.pi)) + log_ndtr(mean / sd))
    ),
    log_rise=_log_rise,
    axes=(
        Axis(-12, 12, (-1, -0.75, -0.5, -0.25, 0, 0.4, 1.2), np.sinh),
        from_zero(0.01, 0.15, 0.4, 0.8, 1.5, 3, 6, high=26),
    ),
    # The axes are the slope and the bend of the log intensity at time 1.
    shape=lambda slope, bend: (1 + slope / bend, 1 / np.sqrt(bend)),
    limits={
        EXPONENTIAL: lambda a, _: (a, -np.inf, np.inf),
        LOG_LINEAR: lambda a, b: (np.inf, np.inf, np.inf),
    },
    regular_at_zero=True,
)
