"""Regression estimates of the Gompertz and logistic curves (Yamada 1992).

The cumulative count is taken to follow k·a^(bᵗ) or k / (1 + m·e^(−αt)). Its relative growth, from
central differences, then lies on a straight line. A difference across a wide window misses the slope at
its middle by a known factor, which is divided out, so a curve without noise is recovered exactly.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc

from srgm.data import FailureTimes, Floats, Series
from srgm.errors import InputError
from srgm.models.curves.gompertz import GOMPERTZ
from srgm.models.curves.logistic import LOGISTIC
from srgm.models.growth_curve import Curve
from srgm.models.likelihood import ScaledSeries
from srgm.models.result import NO_BOUND, Fit, form_of, no_fit

_CORRECTIONS = 50


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class RegressionFit(Fit):
    """A fit by regression. A small `p_value` of the F test says that the line has a slope.

    Example:
        >>> import srgm
        >>> weeks = srgm.FailureCounts(range(1, 9), [8, 12, 9, 7, 4, 2, 1, 0])
        >>> srgm.fit(weeks, "gompertz", method="regression").p_value < 0.001
        True
    """

    f_statistic: float = np.nan
    p_value: float = np.nan


class _Line(NamedTuple):
    intercept: float
    slope: float
    f_statistic: float


def _line(x: Floats, y: Floats) -> _Line:
    dx, dy = x - x.mean(), y - y.mean()
    slope = dx @ dy / (dx @ dx)
    error = ((dy - slope * dx) ** 2).sum() / (len(x) - 2)
    return _Line(y.mean() - slope * x.mean(), slope, float(slope**2 * (dx @ dx) / error))


class _Windows:
    """The cumulative counts, and each window of two steps across which they rise."""

    def __init__(self, times: Floats, counts: Floats) -> None:
        self.times, self.counts = times, counts
        rising = (counts[2:] > counts[:-2]) & (counts[:-2] > 0)
        self.before, self.after = counts[:-2][rising], counts[2:][rising]
        self.middle = (times[2:] + times[:-2])[rising] / 2
        self.half = (times[2:] - times[:-2])[rising] / 2


def _gompertz(windows: _Windows) -> tuple[_Line, float, tuple[float, float]]:
    """The line, and the curve's scale and shape."""
    growth = np.log(windows.after / windows.before) / (2 * windows.half)
    line = _line(windows.middle, np.log(growth))
    for _ in range(_CORRECTIONS if line.slope < 0 else 0):
        reach = line.slope * windows.half
        line = _line(windows.middle, np.log(growth * reach / np.sinh(reach)))
    log_c = line.intercept - np.log(-line.slope)
    k = windows.counts.sum() / np.exp(-np.exp(log_c + line.slope * windows.times)).sum()
    return line, float(k), (-line.slope, float(log_c))


def _logistic(windows: _Windows) -> tuple[_Line, float, tuple[float, float]]:
    both = windows.after + windows.before
    growth = (windows.after - windows.before) / both / windows.half
    level = 2 * windows.after * windows.before / both
    line = _line(level, growth)
    for _ in range(_CORRECTIONS if line.slope < 0 else 0):
        reach = line.intercept * windows.half
        line = _line(level, growth * reach / np.tanh(reach))
    alpha, k = line.intercept, -line.intercept / line.slope
    decay = windows.counts * np.exp(-alpha * windows.times)
    m = float((k - windows.counts) @ decay / (decay @ decay))
    return line, k * m / (1 + m), (alpha, float(np.log(m)))


_METHODS = {GOMPERTZ.name: (GOMPERTZ, _gompertz), LOGISTIC.name: (LOGISTIC, _logistic)}


@np.errstate(all="ignore")
def fit_regression(series: Series, name: str) -> Fit:
    if name not in _METHODS:
        raise InputError(f"Regression estimates exist for {' and '.join(_METHODS)}, not for {name}.")
    model, estimate = _METHODS[name]
    too_little = "Too little data: a regression needs the count to rise at 3 points or more."
    if series.found < 2 or series.times[-1] == series.start:
        return no_fit(name, series, too_little)
    # Single failures make differences of pure noise, so they are grouped first.
    grouped = series.to_counts(int(np.sqrt(series.found)) + 5) if isinstance(series, FailureTimes) else series
    scaled = ScaledSeries(series)
    windows = _Windows((grouped.times - grouped.start) / scaled.unit, grouped.counts.cumsum())
    if len(windows.middle) < 3:
        return no_fit(name, series, too_little)
    line, scale, shape = estimate(windows)
    tested = RegressionFit(
        name=name,
        status="unbounded",
        series=series,
        form=form_of(series),
        message=NO_BOUND,
        total=np.inf,
        f_statistic=line.f_statistic,
        p_value=float(fdtrc(1, len(windows.middle) - 2, line.f_statistic)),
    )
    if line.slope >= 0 or scale > model.largest_total * series.found:
        return tested
    if not (scale > 0 and np.isfinite(shape).all()):
        return replace(tested, status="failed", message="The regression gives no growth curve.", total=np.nan)
    curve = Curve(model, np.log(scale), tuple(map(np.asarray, shape)), scaled.unit, series.start)
    factor = curve.mean(series.end) / series.found
    at_best_scale = scaled.exact.log_likelihood(model, curve._shape) + scaled.constant
    return replace(
        tested,
        status="converged",
        message="Estimated by regression, so the likelihood is not at its maximum.",
        params=curve.params,
        log_likelihood=float(at_best_scale - series.found * (factor - 1 - np.log(factor))),
        total=series.found + float(curve.remaining(series.end)),
        curve=curve,
        _free_parameters=3,
    )
