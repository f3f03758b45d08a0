import math
import pickle

import numpy as np
import pytest

from srgm import InputError
from srgm.models import curve, fit, fit_suite, register_curve, suite
from tests.srgm.models.examples import NTDS, NTDS_COUNTS, counts

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(autouse=True)
def own_registry(monkeypatch):
    monkeypatch.setattr(suite, "CURVES", dict(suite.CURVES))


def decay(t, b):
    return 1 - np.exp(-b * t)


@pytest.mark.parametrize("data", [NTDS, NTDS_COUNTS])
def test_a_copy_of_a_built_in_curve_fits_the_same(data):
    register_curve(
        "mine", lambda t, shape, scale: decay((t / scale) ** shape, 1), {"shape": "number", "scale": "time"}
    )
    fits = fit_suite(data)
    assert fits["mine"].params == pytest.approx(fits["weibull"].params, rel=1e-4)
    assert fits["mine"].aic == pytest.approx(fits["weibull"].aic)
    assert fits["mine"].interval("shape") == pytest.approx(fits["weibull"].interval("shape"), rel=1e-3)


def test_a_given_slope_is_used():
    register_curve("mine", decay, {"b": "rate"}, slope=lambda t, b: b * np.exp(-b * t))
    assert curve("mine", a=2, b=1).intensity(100) == pytest.approx(2 * math.exp(-100), rel=1e-9, abs=0)


def test_the_fit_of_a_lambda_can_be_sent_between_processes():
    register_curve("mine", lambda t, b: 1 - np.exp(-b * t), {"b": "rate"})
    fitted = fit(NTDS, "mine")
    assert pickle.loads(pickle.dumps(fitted)).curve.mean(300) == fitted.curve.mean(300)


def test_its_ridge_is_unbounded():
    register_curve("mine", decay, {"b": "rate"})
    for data in (counts(3, 3, 3, 3, 3, 3), counts(1, 2, 3, 4, 5, 6)):
        fitted = fit(data, "mine")
        assert (fitted.status, fitted.total, fitted.curve.total) == ("unbounded", math.inf, math.inf)


def test_a_curve_may_rise_for_ever():
    register_curve("mine", lambda t, b: np.log1p(b * t), {"b": "rate"}, finite=False)
    fitted = fit(NTDS, "mine")
    assert (fitted.status, fitted.total) == ("converged", math.inf)
    assert fitted.aic == pytest.approx(fit(NTDS, "log_poisson").aic)


def test_a_curve_that_breaks_fails_alone():
    broken = []
    register_curve("mine", lambda t, b: 1 / 0 if broken else decay(t, b), {"b": "rate"})
    broken.append(True)
    fits = fit_suite(NTDS, ["mine", "exponential"])
    assert [each.status for each in fits.values()] == ["failed", "converged"]


@pytest.mark.parametrize(
    ("name", "formula", "parameters", "options", "message"),
    [
        ("gamma", decay, {"b": "rate"}, {}, "built-in"),
        ("mine", decay, {}, {}, "1 to 4 parameters"),
        ("mine", decay, {"b": "speed"}, {}, "rate, time, number"),
        ("mine", decay, {"b": "time"}, {}, "unit of time"),
        ("mine", lambda t, b: 1 - math.exp(-b * t), {"b": "rate"}, {}, "numpy arrays"),
        ("mine", lambda t, b: np.exp(-b * t), {"b": "rate"}, {}, "0 at t = 0"),
        ("mine", lambda t, b: np.log1p(b * t), {"b": "rate"}, {}, "finite=False"),
        ("mine", decay, {"b": "rate"}, {"slope": lambda t, b: np.exp(-b * t)}, "not the derivative"),
    ],
)
def test_a_faulty_curve_is_refused(name, formula, parameters, options, message):
    with pytest.raises(InputError, match=message):
        register_curve(name, formula, parameters, **options)
