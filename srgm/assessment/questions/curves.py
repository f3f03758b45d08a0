"""What do the best and the named growth curve say, in the terms of the papers?"""

import math
from typing import Literal

import numpy as np

from srgm.assessment.basis import Basis
from srgm.assessment.case import Case
from srgm.assessment.questions.cost import Cost, cost, release_waits
from srgm.assessment.questions.fitted_models import FittedCurve, past_course, ranked_curves
from srgm.assessment.values import Line, Moment, Value, finite
from srgm.data import Floats
from srgm.forecasting import PredictiveFilter
from srgm.forecasting.members import FILTER
from srgm.models import Fit, RegressionFit
from srgm.models.goodness import chi_square

_COMPARED = 5
_POINTS = 40
_SIGNIFICANCE = 0.05
# The ends of an interval are then right to about three digits.
_TOLERANCE = 3e-3


class Interval(Value):
    """An estimate with its 90% profile-likelihood interval. Null is unbounded; a regression has no ends."""

    value: float | None
    low: float | None = None
    high: float | None = None


class FitTest(Value):
    """Pearson's chi-square test at 5%, with a degree of freedom off for each fitted parameter."""

    decision: Literal["fits", "rejected", "too_few"]
    statistic: float | None = None
    degrees_of_freedom: int | None = None
    p_value: float | None = None


class CurveResults(Value):
    """One curve, taken at its word. Its parameters are per unit of effort where that is recorded."""

    model: str
    method: Literal["likelihood", "regression"]
    params: dict[str, Interval]
    total: Interval
    remaining: float | None
    percent_found: float | None
    further_testing: float | None
    """The faults that it expects from testing as long again, or as much again."""
    fit_test: FitTest
    regression_p_value: float | None = None
    """Of the F test that the regression's line has a slope."""
    reliability_operational: float
    reliability_testing: float
    mtbf_instantaneous: float | None
    mtbf_cumulative: float | None
    intensity: Line
    """Faults per unit of time, past and future. Its inverse is the instantaneous MTBF."""
    mtbf_instantaneous_by_date: Line
    mtbf_cumulative_by_date: Line
    reliable_operational: Moment | None = None
    """From when the reliability target holds for a frozen release. Null is never, or no target."""
    reliable_testing: Moment | None = None
    cost: Cost | None = None


class Curves(Value):
    """The classical results."""

    over: float
    """The period for which reliability is given."""
    best: CurveResults | None
    """The curve with the lowest AIC."""
    named: CurveResults | None = None
    comparison: list[FittedCurve]
    """The faults found in all, past and future, by the leading curves and the predictive filter."""
    filter_delays: int


def curves(case: Case, horizons: Floats, found_before: int) -> Curves | None:
    if case.calibrated is None:
        return None
    named = [case.named] if case.named and case.named.curve else []
    ranked = ranked_curves(case)
    leading = [*named, *(fit for fit in ranked if fit.name != case.policy.model)][:_COMPARED]
    bases = {fit: Basis.of_curve(fit, case.calibrated.draws, case.clock) for fit in [*leading, *ranked[:1]]}
    results = {fit: _results(case, bases[fit], horizons) for fit in {*named, *ranked[:1]}}
    clock = case.clock
    trained = PredictiveFilter(clock.log or clock.worked.series, delays=case.policy.filter_delays)
    ahead = case.data.found + trained.expected(case.calibrated.draws.work(horizons))
    return Curves(
        over=case.over,
        best=results[ranked[0]] if ranked else None,
        named=results[named[0]] if named else None,
        comparison=[
            *(_found(case, bases[fit], horizons, found_before) for fit in leading),
            FittedCurve(model=FILTER, at=clock.moments(clock.series.end + horizons), values=_plain(ahead)),
        ],
        filter_delays=trained.delays,
    )


def _course(case: Case, basis: Basis, horizons: Floats) -> tuple[Floats, list[Moment]]:
    """Past and coming times on the curve's clock, and their dates."""
    assert basis.fit is not None
    times, own = past_course(case, basis.fit, _POINTS)
    later = times[-1] + case.clock.scale_of(basis.fit) * basis.estimate.work(horizons[1:])
    return np.append(times, later), case.clock.moments([*own, *case.clock.series.end + horizons[1:]])


def _found(case: Case, basis: Basis, horizons: Floats, found_before: int) -> FittedCurve:
    assert basis.fit is not None and basis.fit.curve is not None
    times, at = _course(case, basis, horizons)
    return FittedCurve(model=basis.fit.name, at=at, values=_plain(found_before + basis.fit.curve.mean(times)))


def _results(case: Case, basis: Basis, horizons: Floats) -> CurveResults:
    fit, clock, found = basis.fit, case.clock, case.data.found
    assert fit is not None and fit.curve is not None
    times, at = _course(case, basis, horizons)
    scale = clock.scale_of(fit) * clock.worked.full
    intensity, cumulative = scale * fit.curve.intensity(times), fit.curve.cumulative_mtbf(times) / scale
    with np.errstate(divide="ignore", over="ignore"):
        instantaneous = 1 / intensity
    ends, remaining = fit._intervals([*fit.params, "remaining"], 0.9, _TOLERANCE), fit.remaining
    waits = release_waits(case, basis)[0] if case.policy.reliability else None
    return CurveResults(
        model=fit.name,
        method="regression" if isinstance(fit, RegressionFit) else "likelihood",
        params={name: _interval(value, *ends.get(name, ())) for name, value in fit.params.items()},
        total=_interval(*(found + more for more in (remaining, *ends.get("remaining", ())))),
        remaining=finite(remaining),
        percent_found=finite(100 * found / (found + remaining)) if math.isfinite(remaining) else None,
        further_testing=finite(basis.estimate.within(clock.observed / clock.worked.full)[0, 0]),
        fit_test=_fit_test(fit),
        regression_p_value=finite(fit.p_value) if isinstance(fit, RegressionFit) else None,
        reliability_operational=finite(math.exp(-intensity[_POINTS - 1] * case.over)) or 0.0,
        reliability_testing=finite(math.exp(-basis.estimate.within(case.over)[0, 0])) or 0.0,
        mtbf_instantaneous=finite(instantaneous[_POINTS - 1]),
        mtbf_cumulative=finite(cumulative[_POINTS - 1]),
        intensity=Line(at=at[1:], values=_plain(intensity[1:])),
        mtbf_instantaneous_by_date=Line(at=at[1:], values=_plain(instantaneous[1:])),
        mtbf_cumulative_by_date=Line(at=at[1:], values=_plain(cumulative[1:])),
        reliable_operational=clock.ahead(waits.reliable_operational) if waits else None,
        reliable_testing=clock.ahead(waits.reliable_testing) if waits else None,
        cost=cost(case, basis).section,
    )


def _interval(value: float, *ends: float) -> Interval:
    low, high = map(finite, ends or (math.nan, math.nan))
    return Interval(value=finite(value), low=low, high=high)


def _fit_test(fit: Fit) -> FitTest:
    if (test := chi_square(fit)) is None:
        return FitTest(decision="too_few")
    return FitTest(
        decision="rejected" if test.p_value < _SIGNIFICANCE else "fits",
        statistic=finite(test.statistic),
        degrees_of_freedom=test.degrees_of_freedom,
        p_value=finite(test.p_value),
    )


def _plain(values: Floats) -> list[float | None]:
    return [finite(value) for value in values.tolist()]
