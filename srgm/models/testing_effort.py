"""a(1 − e^(−r·W(t))), where W(t) = α(1 − exp(−β·tᵐ)) is the effort spent (Yamada).

W is fitted to the cumulative effort by least squares, then a and r to the faults. It is held as
pace · tᵐ · exprel(−β·tᵐ), with pace = αβ, so that effort which never tails off is simply β = 0.
"""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import exprel

from srgm.data import FailureCounts, Floats, Series
from srgm.models.curve_fitting import fit_curves
from srgm.models.likelihood import ScaledSeries
from srgm.models.model import Model, Shape, from_zero, log_found, log_time
from srgm.models.result import Fit, no_fit, too_few
from srgm.models.search import Axis, Problem, grid_starts, maximise

NAME = "testing_effort"

_EFFORT_AXES = (
    Axis(-5, 4, (-1.2, -0.5, 0, 0.4, 0.8, 1.3, 2)),
    Axis(0, 12, (0, 0.3, 0.7, 1.2, 1.8, 2.6, 4, 7)),
)


def _spent(t: Floats, beta: Floats, m: Floats) -> Floats:
    """W(t) / pace."""
    return np.asarray(t**m * exprel(-beta * t**m))


def _log_spent_between(since: Floats, until: Floats, beta: Floats, m: Floats) -> Floats:
    """W can level off to its last digit, so its steps are not taken as differences."""
    step = until**m - since**m
    return np.asarray(np.log(step * exprel(-beta * step)) - beta * since**m)


# a·W(t) / pace: every unit of effort finds as many faults as the last. It is the limit as r vanishes.
_EFFORT_SPENT = Model(
    name="effort_spent",
    parameters={"a": 0, "alpha": 0, "beta": 0, "m": 0},
    log_mean=lambda t, _, *effort: np.log(_spent(t, *effort)),
    log_rate=lambda t, _, beta, m: np.log(m) + (m - 1) * log_time(t) - beta * t**m,
    log_rise=lambda since, until, _, *effort: _log_spent_between(since, until, *effort),
    log_total=lambda _, beta, m: -np.log(beta),
    to_params=lambda unit, a, pace, beta, m: (a / pace, pace / beta, beta / unit**m, m),
    axes=(Axis(0, 0, (0,)),),
)

# The shape is b = r · pace, then the effort's pace, β and m.
TESTING_EFFORT = Model(
    name=NAME,
    parameters={"a": 0, "r": 0, "alpha": 0, "beta": 0, "m": 0},
    log_mean=lambda t, b, _, *effort: log_found(-b * _spent(t, *effort)),
    log_rate=lambda t, b, pace, *effort: (
        np.log(b) + _EFFORT_SPENT.log_rate(t, pace, *effort) - b * _spent(t, *effort)
    ),
    log_rise=lambda since, until, b, _, *effort: (
        log_found(-b * np.exp(_log_spent_between(since, until, *effort))) - b * _spent(since, *effort)
    ),
    log_total=lambda b, _, beta, m: log_found(-b / beta),
    to_params=lambda unit, a, b, pace, beta, m: (a, b / pace, pace / beta, beta / unit**m, m),
    from_params=lambda a, r, alpha, beta, m: (a, r * alpha * beta, alpha * beta, beta, m),
    axes=(from_zero(0.02, 0.1, 0.25, 0.45, 0.7, 1.2, 2, 4),),
)


@np.errstate(all="ignore")
def fit_testing_effort(series: Series) -> Fit:
    if not isinstance(series, FailureCounts) or "effort" not in series.activity:
        return no_fit(NAME, series, "This model needs counts per interval with an `effort` column.")
    effort = series.activity["effort"]
    if (effort < 0).any() or not effort.any():
        return no_fit(NAME, series, "This model needs effort that is never negative, and not always zero.")
    if refusal := too_few(NAME, series, 3):
        return refusal
    duration = series.end - series.start
    pace, beta, m = _effort_curve((series.times - series.start) / duration, effort.cumsum())
    factor = (ScaledSeries(series).unit / duration) ** m
    known = pace * factor, beta * factor, m
    limit = replace(_EFFORT_SPENT, shape=lambda zero: tuple(value + zero for value in known))
    limits = {limit: lambda _, *effort: (np.inf, 0, *effort)}
    return fit_curves(series, [replace(TESTING_EFFORT, shape=lambda b: (b, *known), limits=limits)])[0]


def _effort_curve(times: Floats, cumulative: Floats) -> Shape:
    """The pace, β and m of least squares."""
    closeness = partial(_closeness, times, cumulative / cumulative[-1])
    (best,) = maximise([Problem(closeness, _EFFORT_AXES, grid_starts(closeness, _EFFORT_AXES, 2))])
    m, beta = np.exp(best.point[0]), np.expm1(best.point[1]) * (best.point[1] > 1e-6)
    spent = _spent(times, beta, m)
    return spent @ cumulative / (spent @ spent), beta, m


def _closeness(times: Floats, cumulative: Floats, points: Floats) -> Floats:
    """Minus the squared error at the best pace, scaled so that the search's tolerance is negligible."""
    spent = _spent(times, np.expm1(points[:, 1:]), np.exp(points[:, :1]))
    pace = spent @ cumulative / (spent * spent).sum(axis=1)
    return np.asarray(-1e8 * ((cumulative - pace[:, None] * spent) ** 2).mean(axis=1))
