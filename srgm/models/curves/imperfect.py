"""floor·t + a·F(t): fixes bring in new faults at a steady rate (Yamada).

F is the exponential or the delayed S-shaped curve. The shape is (b, floor / a).
"""

from functools import partial

import numpy as np

from srgm.models.curves.delayed_s import DELAYED_S
from srgm.models.curves.exponential import EXPONENTIAL
from srgm.models.curves.power import QUADRATIC, STEADY
from srgm.models.model import Conversion, Distribution, Model, endless, from_zero, share_axis
from srgm.models.search import ridge_starts

_FLOOR_SHARES = share_axis(0.004, 0.04, 0.2, 0.45, 0.7, 0.88, 0.97, 0.995)

# floor·t + a·t²: the limit of the delayed form as b vanishes.
_LINEAR_RATE = Model(
    name="linear_rate",
    parameters={"a": -2, "floor": -1},
    log_mean=lambda t, floor: np.log(t * (t + floor)),
    log_rate=lambda t, floor: np.log(2 * t + floor),
    log_total=endless,
    to_params=lambda unit, a, floor: (a / unit / unit, a * floor / unit),
    axes=(_FLOOR_SHARES,),
    limits={STEADY: lambda rate, _: (0, rate), QUADRATIC: lambda a, _: (a, 0)},
)


def _imperfect(inherent: Distribution, limits: dict[Model, Conversion]) -> Model:
    return Model(
        name=f"imperfect_{inherent.name}",
        parameters={"a": 0, "b": -1, "floor": -1},
        ranges={"floor": (0, np.inf)},
        log_mean=lambda t, b, floor: np.log(floor * t - np.expm1(inherent.log_survival(t, b))),
        log_rate=lambda t, b, floor: np.log(floor + np.exp(inherent.log_rate(t, b))),
        log_total=lambda _, floor: np.where(floor > 0, np.inf, 0.0),
        to_params=lambda unit, a, b, floor: (a, b / unit, a * floor / unit),
        from_params=lambda a, b, floor: (a, b, floor / a),
        axes=(from_zero(*np.arange(0.2, 9.1, 0.4).tolist(), 10, 11, 12.5), _FLOOR_SHARES),
        # The second axis is the floor's share of the faults found by time 1.
        shape=lambda b, odds: (b, -odds * np.expm1(inherent.log_survival(1, b))),
        limits={STEADY: lambda rate, _: (0, 0, rate), inherent: lambda a, b: (a, b, 0), **limits},
        starts=partial(ridge_starts, along=0),
        peaks=3,
    )


IMPERFECT_EXPONENTIAL = _imperfect(EXPONENTIAL, {})
IMPERFECT_DELAYED_S = _imperfect(DELAYED_S, {_LINEAR_RATE: lambda _, floor: (np.inf, 0, floor)})
