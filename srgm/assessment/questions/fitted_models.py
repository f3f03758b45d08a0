"""What does each growth model make of the data?"""

import math
from typing import Literal

import numpy as np

from srgm.assessment.case import Case
from srgm.assessment.values import Line, Value, finite

_MOST_POINTS = 80


class ModelResult(Value):
    """One model of the suite, as fitted. Time is in days for a defect log."""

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
    """Cumulative faults under the curve with the best AIC."""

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


def best_curve(case: Case, found_before: int) -> FittedCurve | None:
    curves = [(fit, fit.curve) for fit in case.fits.values() if fit.curve and math.isfinite(fit.aic)]
    if case.shortfall or not curves:
        return None
    best, curve = min(curves, key=lambda entry: round(entry[0].aic, 4))
    times = np.linspace(best.series.start, best.series.end, _MOST_POINTS)
    values = [finite(found_before + value) for value in curve.mean(times)]
    return FittedCurve(model=best.name, at=case.clock.moments(times), values=values)
