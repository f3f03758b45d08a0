"""What the figures rest on: the calibrated forecast, or one fitted curve."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from srgm.assessment.clock import Clock
from srgm.data import Data, as_series
from srgm.data.observation import worked
from srgm.errors import InputError
from srgm.forecasting.outlook import ForecastDraws
from srgm.models import Fit, fit, fit_suite, model_names, phase_type, testing_effort
from srgm.models.covariate import NAME as COVARIATE
from srgm.models.suite import CURVES
from srgm.policy import Policy

# These model the effort themselves.
_ON_THE_CALENDAR = (testing_effort.NAME, COVARIATE)


@dataclass(frozen=True)
class Basis:
    draws: ForecastDraws
    """For ranges and chances."""
    estimate: ForecastDraws
    """For single figures: the same draws, or the fitted curve alone."""
    fit: Fit | None = None

    @classmethod
    def of_curve(
        cls, fitted: Fit, calibrated: ForecastDraws, clock: Clock, *, with_doubt: bool = False
    ) -> Basis:
        scale = clock.scale_of(fitted)
        estimate = calibrated.along(fitted, scale, with_doubt=False)
        return cls(
            calibrated.along(fitted, scale, with_doubt=True) if with_doubt else estimate, estimate, fitted
        )


def fit_models(data: Data) -> dict[str, Fit]:
    """The suite, with the effort as its clock where that is recorded."""
    series = as_series(data)
    on_effort = worked(series).in_effort
    fits = fit_suite(on_effort)
    return fits if on_effort is series else fits | fit_suite(series, _ON_THE_CALENDAR)


def named_fit(policy: Policy, data: Data, fits: Mapping[str, Fit]) -> Fit | None:
    if (name := policy.model) is None:
        return None
    if name not in (curves := [*CURVES, testing_effort.NAME, phase_type.NAME]):
        problem = f"{name} is no curve over time" if name in model_names() else f"Unknown model {name!r}"
        raise InputError(f"{problem}. The model must be one of: {', '.join(curves)}.")
    if policy.method == "likelihood" and name in fits:
        return fits[name]
    series = as_series(data)
    return fit(series if name in _ON_THE_CALENDAR else worked(series).in_effort, name, method=policy.method)
