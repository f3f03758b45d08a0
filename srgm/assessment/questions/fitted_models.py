"""What does each growth model make of the data?"""

import math
from typing import Literal

import numpy as np

from srgm.assessment.case import Case
from srgm.assessment.values import Line, Value, finite
from srgm.data import Floats
from srgm.models import Fit
from srgm.models.testing_effort import NAME as TESTING_EFFORT

_MOST_POINTS = 80


class ModelResult(Value):
    """One model of the suite, as fitted. Its clock is days for a log, and the effort where there is one."""

    name: str
    status: Literal["converged", "unbounded", "not_applicable", "failed"]
    message: str = ""
    form: Literal["times", "counts", "gaps"] | None = None
    """The form of the data. AICs compare only within one form."""
    params: dict[str, float | None] = {}
    log_likelihood: float | None = None
    aic: float | None = None
    bic: float | None = None
    total: float | None = None
    """Null when the model cannot bound it."""
    remaining: float | None = None
    ks_distance: float | None = None
    dispersion: float | None = None


class FittedCurve(Line):
    """Cumulative faults under the named curve, or else the one with the best AIC."""

    model: str


def model_results(case: Case) -> list[ModelResult]:
    """The fits, best first within each form of the data."""
    results = [
        ModelResult(
            name=fit.name,
            status=fit.status,
            message=fit.message or (f"The same curve as {fit.same_as}." if fit.same_as else ""),
            form=fit.form,
            params={name: finite(value) for name, value in fit.params.items()},
            log_likelihood=_rounded(fit.log_likelihood),
            aic=_rounded(fit.aic),
            bic=_rounded(fit.bic),
            total=finite(fit.total),
            remaining=finite(fit.remaining),
            ks_distance=finite(fit.ks_distance),
            dispersion=finite(fit.dispersion),
        )
        for fit in case.fits.values()
    ]
    return sorted(results, key=lambda result: (result.aic is None, result.form == "gaps", result.aic or 0))


def _rounded(value: float) -> float | None:
    return round(value, 6) if math.isfinite(value) else None


def ranked_curves(case: Case) -> list[Fit]:
    """The distinct curves on the assessment's clock, the lowest AIC first."""
    if case.shortfall:
        return []
    fits = [
        fit
        for fit in case.fits.values()
        if fit.curve
        and math.isfinite(fit.aic)
        and not (case.clock.is_on_effort and fit.name == TESTING_EFFORT)
    ]
    # A model that reduces to a simpler one, or restates it, has the same likelihood.
    distinct: dict[float, Fit] = {}
    for fit in sorted(fits, key=lambda fit: round(fit.aic, 4)):
        distinct.setdefault(round(fit.log_likelihood, 4), fit)
    return list(distinct.values())


def past_course(case: Case, fit: Fit, points: int) -> tuple[Floats, Floats]:
    """Evenly spaced times of a fit's past: on its own clock, and on the data's."""
    worked, shares = case.clock.worked, np.linspace(0, 1, points)
    times = fit.series.start + shares * (fit.series.end - fit.series.start)
    if fit.name == TESTING_EFFORT:
        return times, times
    return times, worked.own_times(worked.series.start + shares * case.clock.observed)


def best_curve(case: Case, found_before: int) -> FittedCurve | None:
    """The named curve, or else the best."""
    fit = case.named if case.named and case.basis else next(iter(ranked_curves(case)), None)
    if fit is None or fit.curve is None:
        return None
    times, own = past_course(case, fit, _MOST_POINTS)
    values = [finite(found_before + value) for value in fit.curve.mean(times)]
    return FittedCurve(model=fit.name, at=case.clock.moments(own), values=values)
