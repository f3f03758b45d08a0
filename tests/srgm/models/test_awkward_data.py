"""Small inputs that trip fitting tools, and properties of the suite on arbitrary data."""

import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq, minimize

from srgm import FailureCounts, FailureTimes
from srgm.models import curve, fit, fit_suite, model_names
from tests.srgm.models.examples import NTDS, counts

# Pickling searches every loaded module, and some of mpmath's warn when they are looked at.
pytestmark = pytest.mark.filterwarnings("error", "ignore:the .* module is deprecated")

CONTAINS = {
    "modified_exponential": ["exponential", "imperfect_exponential"],
    "inflection_s": ["exponential"],
    "gompertz": ["exponential"],
    "testing_domain": ["exponential", "delayed_s"],
    "imperfect_exponential": ["exponential"],
    "imperfect_delayed_s": ["delayed_s"],
    "gamma": ["exponential", "delayed_s", "power"],
    "weibull": ["exponential", "power"],
    "pareto": ["exponential", "log_poisson"],
    "log_normal": ["power"],
    "log_logistic": ["power"],
    "log_extreme_max": ["power"],
    "truncated_normal": ["exponential"],
    "truncated_extreme_min": ["exponential"],
    "wagoner": ["jelinski_moranda"],
}


@pytest.mark.parametrize("data", [counts(1, 2, 3, 4, 5, 6), counts(3, 3, 3, 3, 3, 3)])
def test_without_growth_the_total_is_unbounded(data):
    fitted, rate = fit(data, "exponential"), data.found / 6
    assert (fitted.status, fitted.total, fitted.remaining) == ("unbounded", math.inf, math.inf)
    assert fitted.params == {"a": math.inf, "b": 0}
    steady = sum(y * math.log(rate) - rate - math.lgamma(y + 1) for y in data.counts)
    assert fitted.log_likelihood == pytest.approx(steady)
    assert fitted.curve.mean(12) == pytest.approx(2 * data.found)
    assert fitted.curve.total == math.inf


def test_on_steady_counts_no_model_reports_a_huge_total():
    totals = {each.name: each.total for each in fit_suite(counts(3, 3, 3, 3, 3, 3)).values() if each.params}
    assert [name for name, total in totals.items() if total < math.inf] == ["delayed_s"]


def test_slight_growth_has_a_total_but_no_upper_limit():
    fitted = fit(counts(5, 4, 5, 4, 4, 4), "exponential")
    assert fitted.total == pytest.approx(123, abs=0.5)
    assert fitted.interval()[1] == fitted.interval("a")[1] == math.inf
    assert fitted.interval("b")[0] == 0


def test_the_total_never_reaches_below_the_faults_seen():
    fitted = fit(FailureTimes([1, 2, 4, 7, 12, 20]), "exponential")
    assert fitted.total == pytest.approx(7.84, abs=0.005)
    assert fitted.interval("a")[0] < 6 <= fitted.interval("total")[0]
    assert fitted.curve.cumulative_mtbf(20) == pytest.approx(3.33, abs=0.005)
    assert fitted.curve.instantaneous_mtbf(20) == pytest.approx(7.49, abs=0.005)


def test_trailing_quiet_is_evidence():
    assert fit(counts(9, 6, 4, 3, 0, 0, 0, 0), "exponential").remaining == pytest.approx(0.12, abs=0.005)
    assert fit(counts(9, 6, 4, 3), "exponential").remaining == pytest.approx(6.2, abs=0.05)


def test_a_later_start_only_moves_the_clock():
    fitted = fit(counts(8, 10, 7, 4, 2, 1, start=24), "exponential")
    assert fitted.total == pytest.approx(36.24, abs=0.005)
    assert fitted.curve.mean([24, 30]) == pytest.approx([0, 32])
    assert fitted.curve.peak == 24


@pytest.mark.parametrize(
    "data",
    [
        FailureTimes([]),
        FailureTimes([], end=9),
        FailureTimes([4], end=9),
        FailureTimes([0, 0]),
        FailureTimes([5, 5, 5, 5]),
        counts(),
        counts(7),
        counts(0, 0, 0, 0, effort=[1, 2, 3, 4]),
    ],
)
def test_too_little_data_is_a_status_with_a_reason(data):
    for each in fit_suite(data, model_names()).values():
        assert each.status == "not_applicable"
        assert each.message
        assert each.curve is None
        assert np.isnan(
            [each.total, each.remaining, each.aic, each.bic, each.ks_distance, each.dispersion]
        ).all()


def test_a_ridge_that_ends_in_a_simpler_model_has_its_total():
    fitted = fit(NTDS, "pareto")
    assert (fitted.status, fitted.curve.name) == ("converged", "exponential")
    assert fitted.total == pytest.approx(33.9935)
    assert fitted.aic == pytest.approx(fit(NTDS, "exponential").aic + 2)


@pytest.mark.parametrize("faults", [4, 10**6])
def test_faults_in_the_first_interval_alone_leave_none(faults):
    fits = fit_suite(
        counts(faults, 0, 0, 0, 0, 0), ["imperfect_exponential", "weibull", "log_normal", "log_logistic"]
    )
    assert [each.remaining for each in fits.values()] == pytest.approx([0] * 4, abs=0.01)


def test_a_floor_is_reported_apart_from_the_inherent_faults():
    truth = curve("imperfect_exponential", a=1e6, b=0.05, floor=2000)
    fitted = fit(truth.simulate_counts(np.arange(1, 61)), "imperfect_exponential")
    assert (fitted.status, fitted.remaining) == ("converged", math.inf)
    assert fitted.inherent_remaining == pytest.approx(1e6 * math.exp(-3), rel=0.05)


def test_a_burst_in_the_first_interval_does_not_strand_the_search_on_a_plateau():
    data = counts(127, 2, 1, 3, 0, 2, 3, 0, 1, 0, 3, 2, 1, 1, 0, 0, 0)

    def loss(logs):
        a, b, floor = np.exp(logs)
        means = np.diff(floor * data.edges - a * np.expm1(-b * data.edges))
        return -sum(y * math.log(m) - m - math.lgamma(y + 1) for y, m in zip(data.counts, means, strict=True))

    best = minimize(loss, np.log([125, 4, 1]), method="Nelder-Mead")
    assert fit(data, "imperfect_exponential").log_likelihood == pytest.approx(-best.fun, abs=1e-4)


def test_many_tied_times_from_zero_give_the_root_of_the_score():
    times = np.floor(np.sort(np.random.default_rng(0).exponential(400, 40_000)))
    data = FailureTimes(times[times < 1000], 1000)
    b = brentq(lambda b: 1 / b - 1000 / math.expm1(1000 * b) - data.times.mean(), 1e-4, 0.1)
    assert fit(data, "exponential").params["b"] == pytest.approx(b, rel=1e-6)


def test_very_many_intervals_are_all_used():
    truth = curve("weibull", a=3000, shape=0.7, scale=1500)
    data = truth.simulate_counts(np.arange(1, 6001))
    fitted = fit(data, "weibull")

    def log_likelihood(**changes):
        means = np.diff(curve("weibull", **fitted.params | changes).mean(data.edges))
        return data.counts @ np.log(means) - means.sum() - sum(math.lgamma(y + 1) for y in data.counts)

    assert fitted.log_likelihood == pytest.approx(log_likelihood())
    for name, value in fitted.params.items():
        assert max(log_likelihood(**{name: value * f}) for f in (0.9999, 1.0001)) < fitted.log_likelihood


def test_fits_can_be_sent_between_processes():
    fits = fit_suite(counts(8, 10, 7, 4, 2, 1, effort=[1, 3, 2, 2, 1, 1]))
    received = pickle.loads(pickle.dumps(fits))
    assert repr(received) == repr(fits)
    for name in ("imperfect_exponential", "testing_effort", "covariate"):
        assert received[name].interval() == fits[name].interval()
        assert received[name].ks_distance == fits[name].ks_distance


def test_a_fit_knows_its_own_data_from_any_other_even_after_pickling():
    def series():
        return [
            FailureTimes([1, 2, 4]),
            FailureTimes([1, 3, 4]),
            FailureTimes([1, 2, 4], end=5),
            FailureCounts([1, 2, 4], [1, 1, 1]),
            FailureCounts([1, 2, 4], [2, 1, 0]),
            FailureCounts([1, 2, 4], [1, 1, 1], start=-1),
            FailureCounts([1, 2, 4], [1, 1, 1], activity={"effort": [1, 2, 3]}),
            FailureCounts([1, 2, 4], [1, 1, 1], activity={"effort": [3, 2, 1]}),
        ]

    for place, own in enumerate(series()):
        for each in pickle.loads(pickle.dumps(fit_suite(own))).values():
            assert [at for at, other in enumerate(series()) if each.is_of(other)] == [place]


@st.composite
def any_series(draw):
    unit = 10.0 ** draw(st.integers(-9, 12))
    if draw(st.booleans()):
        gaps = draw(st.lists(st.integers(0, 5) | st.integers(0, 10_000), min_size=4, max_size=40))
        return FailureTimes(np.cumsum(gaps) * unit, sum(gaps) * draw(st.sampled_from([1, 1.1, 1000])) * unit)
    rows = draw(st.lists(st.tuples(st.integers(1, 30), st.integers(0, 20)), min_size=4, max_size=30))
    widths, faults = np.array(rows).T
    start, many = draw(st.sampled_from([0, -7, 2000])), draw(st.sampled_from([1, 1, 10**6]))
    return FailureCounts((start + widths.cumsum()) * unit, faults * many, start * unit)


@settings(max_examples=25)
@given(any_series())
def test_on_any_series_fits_are_coherent_and_no_model_fits_worse_than_one_it_contains(data):
    fits = {name: each for name, each in fit_suite(data).items() if each.status != "not_applicable"}
    for name, each in fits.items():
        assert each.status != "failed"
        assert math.isfinite(each.log_likelihood)
        assert not np.isnan(list(each.params.values())).any()
        assert data.found <= each.total <= 1e6 * data.found or each.total == math.inf
        assert each.status == "converged" or each.total == math.inf
        assert 0 <= each.ks_distance <= 1
        assert not each.dispersion < 0
        for simpler in CONTAINS.get(name, []):
            assert each.log_likelihood >= fits[simpler].log_likelihood - 1e-5
