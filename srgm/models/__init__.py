"""Reliability growth models: fit them, measure their curves, test for trend, and add your own."""

from srgm.models.covariate import CovariateFit
from srgm.models.growth_curve import Curve
from srgm.models.hazard_rates import GapFit
from srgm.models.regression import RegressionFit
from srgm.models.result import Fit
from srgm.models.suite import curve, fit, fit_suite, model_names, register_curve
from srgm.models.trend import LaplaceTest, laplace, running_laplace

__all__ = [
    "CovariateFit",
    "Curve",
    "Fit",
    "GapFit",
    "LaplaceTest",
    "RegressionFit",
    "curve",
    "fit",
    "fit_suite",
    "laplace",
    "model_names",
    "register_curve",
    "running_laplace",
]
