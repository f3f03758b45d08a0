"""Models by name: fit them, make their curves, and register more."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any

from srgm.data import Data, as_series
from srgm.errors import InputError
from srgm.models import covariate, phase_type, testing_effort
from srgm.models.curve_fitting import fit_curves
from srgm.models.curves import BUILT_IN
from srgm.models.growth_curve import Curve, curve_of
from srgm.models.hazard_rates import HAZARD_MODELS, fit_hazard_rate
from srgm.models.model import Formula
from srgm.models.own_curve import Kind, own_model
from srgm.models.regression import fit_regression
from srgm.models.result import Fit

CURVES = {model.name: model for model in BUILT_IN}
_FITTERS: dict[str, Callable[..., Fit]] = {
    **{model.name: partial(fit_hazard_rate, model) for model in HAZARD_MODELS},
    testing_effort.NAME: testing_effort.fit_testing_effort,
    covariate.NAME: covariate.fit_covariate,
    phase_type.NAME: phase_type.fit_phase_type,
}
_OPTION_OWNERS = {"link": covariate.NAME, "covariates": covariate.NAME, "phases": phase_type.NAME}


def model_names() -> list[str]:
    """Every name that `fit` takes, with those of your own curves.

    Example:
        >>> import srgm
        >>> srgm.models.model_names()[:3]
        ['exponential', 'modified_exponential', 'delayed_s']
    """
    return [*CURVES, *_FITTERS]


def fit(
    data: Data,
    name: str,
    *,
    method: str = "likelihood",
    link: str | None = None,
    covariates: Sequence[str] | None = None,
    phases: int | None = None,
) -> Fit:
    """Fit one model. Data that it cannot use give a fit whose status says so, not an error.

    Args:
        data: A defect log, which is fitted in days; failure times; or counts.
        name: One of `model_names()`.
        method: "likelihood" or, for gompertz and logistic, "regression".
        link: The link of the covariate model. AIC chooses this and the next two if they are not given.
        covariates: The activity columns of the covariate model.
        phases: The number of phases of phase_type.

    Returns:
        The fit, with its parameters, its total and its curve.

    Example:
        >>> import srgm
        >>> round(srgm.fit(srgm.FailureTimes([1, 2, 4, 7, 12, 20]), "exponential").total, 2)
        7.84
    """
    series = as_series(data)
    _require_known(name)
    given: dict[str, Any] = {"link": link, "covariates": covariates, "phases": phases}
    options = {option: value for option, value in given.items() if value is not None}
    for option in options:
        if _OPTION_OWNERS[option] != name:
            raise InputError(f"{option} is an option of {_OPTION_OWNERS[option]}, not of {name}.")
    if method == "regression":
        return fit_regression(series, name)
    if method != "likelihood":
        raise InputError(f"Unknown method {method!r}. Choose from: likelihood, regression.")
    return _FITTERS[name](series, **options) if name in _FITTERS else fit_curves(series, [CURVES[name]])[0]


def fit_suite(data: Data, models: Iterable[str] | None = None) -> dict[str, Fit]:
    """Fit several models. One bad model never stops the rest.

    Args:
        data: A defect log, failure times or counts.
        models: Their names: by default all but the slow phase_type.

    Returns:
        Each model's fit, by name.

    Example:
        >>> import srgm
        >>> weeks = srgm.FailureCounts(range(1, 9), [8, 12, 9, 7, 4, 2, 1, 0])
        >>> min(srgm.fit_suite(weeks, ["exponential", "delayed_s"]).values(), key=lambda fit: fit.aic).name
        'delayed_s'
    """
    series = as_series(data)
    if models is None:
        models = [name for name in model_names() if name != phase_type.NAME]
    names = list(dict.fromkeys([models] if isinstance(models, str) else models))
    for name in names:
        _require_known(name)
    curves = [name for name in names if name in CURVES]
    fits = dict(zip(curves, fit_curves(series, [CURVES[name] for name in curves]), strict=True))
    return {name: _FITTERS[name](series) if name in _FITTERS else fits[name] for name in names}


def curve(name: str, /, **params: float) -> Curve:
    """A model's curve with known parameters.

    Args:
        name: A growth curve, testing_effort or phase_type.
        **params: All of its parameters, as a fit's `params` names them.

    Returns:
        The curve, with time counted from 0.

    Example:
        >>> import srgm
        >>> print(srgm.models.curve("exponential", a=100, b=0.03).mean(30).round(1))
        59.3
    """
    _require_known(name)
    if name == testing_effort.NAME:
        return curve_of(testing_effort.TESTING_EFFORT, params)
    if name == phase_type.NAME:
        return curve_of(phase_type.model_of(max(len(params) // 2, 1)), params)
    if name not in CURVES:
        raise InputError(f"{name} is no curve over time. Fit it, and use the fit.")
    return curve_of(CURVES[name], params)


def register_curve(
    name: str,
    formula: Formula,
    parameters: Mapping[str, Kind],
    *,
    slope: Formula | None = None,
    finite: bool = True,
) -> None:
    """Add the curve a · formula(t, **parameters) to `fit`, `fit_suite` and `curve`, in this process.

    Args:
        name: Registering it again replaces your earlier curve.
        formula: Takes numpy arrays, is 0 at t = 0, and rises to 1.
        parameters: Whether each is a "rate", a "time" or a pure "number". All are positive.
        slope: The formula's derivative. Without it, differences are used.
        finite: False if the formula rises for ever.

    Example:
        >>> import numpy as np, srgm
        >>> srgm.models.register_curve("rayleigh", lambda t, b: 1 - np.exp(-((b * t) ** 2)), {"b": "rate"})
        >>> srgm.models.curve("rayleigh", a=100, b=0.1)
        Curve(rayleigh, a=100, b=0.1)
    """
    if name in _FITTERS or any(model.name == name for model in BUILT_IN):
        raise InputError(f"{name} is a built-in model. Give your curve another name.")
    CURVES[name] = own_model(name, formula, parameters, slope, finite)


def _require_known(name: str) -> None:
    if name not in model_names():
        raise InputError(f"Unknown model {name!r}. Choose from: {', '.join(model_names())}.")
