"""Figures that rest on one curve, against the published results for NTDS."""

import json
import math

import numpy as np
import pytest
from matplotlib.figure import Figure

import srgm
from srgm.forecasting import PredictiveFilter
from srgm.models import curve
from srgm.models.result import chi_square
from tests.cli.command import srgm_command
from tests.srgm.models.examples import NTDS, counts


@pytest.fixture(scope="module")
def ntds(tmp_path_factory):
    path = tmp_path_factory.mktemp("ntds") / "ntds.csv"
    path.write_text("\n".join(["failure time", *map(str, NTDS.times)]))
    costs = "costs = { fix_in_test = 200, fix_in_field = 1500, per_day = 10 }"
    options = (
        "--model",
        "exponential",
        "--reliability",
        0.8,
        "--over",
        100,
        "--policy",
        costs,
        "--unit",
        "days",
    )
    done = srgm_command("assess", path, *options, "--json", "--html", path.with_suffix(".html"))
    return json.loads(done.out), path.with_suffix(".html").read_text(encoding="utf-8")


def test_the_release_times_are_the_published_ones(ntds):
    result, page = ntds
    named = result["curves"]["named"]
    times = [result["cost"][key] for key in ("cheapest_date", "best_date_testing", "best_date")]
    assert [round(time) for time in times] == [560, 726, 774]
    assert [named["reliable_testing"], named["reliable_operational"]] == times[1:]
    assert result["ready_date"]["median"] == pytest.approx(774, abs=1)
    assert all(f"day {time}" in page for time in (560, 726, 774))


def test_the_figures_rest_on_the_named_curve(ntds):
    result, _ = ntds
    a, b, named = 33.9935, 0.00579016, result["curves"]["named"]
    rate = a * b * math.exp(-250 * b)
    assert (result["model"], result["remaining"]["median"]) == ("exponential", 8)
    assert (named["total"]["value"], named["percent_found"]) == pytest.approx((a, 2600 / a), rel=1e-4)
    assert result["reliability"]["operational"] == pytest.approx(math.exp(-100 * rate), rel=1e-3)
    assert result["reliability"]["mtbf_instantaneous"]["median"] == pytest.approx(1 / rate, rel=1e-3)
    assert named["intensity"]["values"] == pytest.approx(
        a * b * np.exp(-b * np.array(named["intensity"]["at"])), rel=1e-3
    )
    assert (result["curves"]["best"]["model"], named["mtbf_cumulative"]) == (
        "delayed_s",
        pytest.approx(250 / 26, rel=1e-4),
    )


def test_the_intervals_are_those_of_the_fit(ntds):
    named, fit = ntds[0]["curves"]["named"], srgm.fit(NTDS, "exponential")
    for name, ends in {**named["params"], "total": named["total"]}.items():
        assert (ends["low"], ends["high"]) == pytest.approx(fit.interval(name), rel=0.005)


def test_a_model_that_says_ready_when_the_forecast_does_not_gets_a_caution():
    result = srgm.assess(NTDS, {"model": "delayed_s", "max_remaining": 4})
    assert result.verdict == "ready"
    assert 'By the forecast, the verdict would be "Not ready"' in result.cautions[0]
    assert result.further_testing == srgm.assess(NTDS).further_testing


def test_a_model_that_agrees_with_the_forecast_gets_none():
    data = curve("exponential", a=900, b=0.2).simulate_counts(range(1, 31), seed=1)
    result = srgm.assess(data, {"model": "exponential"})
    assert (result.verdict, result.cautions) == ("ready", [])


def test_the_regression_method_recovers_a_gompertz_curve():
    truth = curve("gompertz", k=5000, a=0.002, b=0.7)
    data = counts(*np.diff(np.round(truth.mean(np.arange(13)))))
    named = srgm.assess(data, {"model": "gompertz", "method": "regression"}).curves.named
    assert (named.method, named.total.low) == ("regression", None)
    assert named.total.value == pytest.approx(truth.total, rel=0.01)


def test_a_model_that_cannot_be_fitted_gives_no_verdict():
    result = srgm.assess(NTDS, {"model": "testing_effort"})
    assert (result.verdict, result.remaining.median) == ("too_early", None)
    assert "could not be fitted" in result.cautions[0]


@pytest.mark.parametrize(
    ("policy", "cause"),
    [
        ({"model": "gomperz"}, "Unknown model 'gomperz'"),
        ({"model": "moranda"}, "no curve over time"),
        ({"model": "weibull", "method": "regression"}, "needs the model"),
        ({"filter_delays": 0}, "filter_delays"),
    ],
)
def test_a_wrong_choice_is_refused(policy, cause):
    with pytest.raises(srgm.InputError, match=cause):
        srgm.assess(NTDS, policy)


def test_each_compared_curve_has_its_name_and_its_own_colour():
    result = srgm.assess(NTDS, {"model": "power", "filter_delays": 3})
    ax = result.plot(Figure().subplots(), chart="models")
    names = [text.get_text() for text in ax.get_legend().get_texts()]
    assert (names[1:3], names[-1]) == (["power", "delayed_s"], "predictive_filter (3 delays)")
    assert len({line.get_color() for line in ax.lines[: len(names)]}) == len(names) == 7
    filtered = result.curves.comparison[-1]
    expected = PredictiveFilter(NTDS, delays=3).expected(np.array(filtered.at) - 250)
    assert filtered.values == pytest.approx(26 + expected, rel=1e-4)


@pytest.mark.parametrize("delays", [1, 6, 12])
def test_the_filter_uses_as_many_delays_as_it_is_given(delays):
    data = counts(*[9, 7, 8, 5, 6, 4, 4, 3] * (1 if delays == 12 else 3))
    trained = PredictiveFilter(data, delays=delays)
    assert len(trained.weights) == trained.delays == delays
    assert trained.predict()[0] >= data.found


@pytest.mark.slow
@pytest.mark.parametrize("grouped", [False, True])
def test_the_fit_test_rejects_a_true_curve_one_time_in_twenty_and_a_wrong_one_mostly(grouped):
    def rejected(truth, seed):
        data = truth.simulate_counts(np.arange(1, 21) / 5, seed) if grouped else truth.simulate(4, seed)
        return chi_square(srgm.fit(data, "exponential")).p_value < 0.05

    assert 0.01 <= np.mean([rejected(curve("exponential", a=80, b=0.6), seed) for seed in range(200)]) <= 0.09
    assert np.mean([rejected(curve("weibull", a=150, shape=2.5, scale=2), seed) for seed in range(20)]) > 0.9


def test_too_few_faults_are_not_tested():
    assert srgm.assess(counts(3, 2, 1, 0)).curves.best.fit_test.decision == "too_few"
