import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import srgm
from benchmarks import downtime, reference
from benchmarks.availability import SERVICES
from benchmarks.markov import simulate_service
from srgm.data.outages import Outages
from srgm.forecasting.downtime import DowntimeForecast, Markov
from srgm.forecasting.scoring import LEVELS
from tests.srgm.assessment.logs import at


def log_of(starts, lengths, end):
    rows = pd.DataFrame({"started_at": at(starts), "ended_at": at(np.add(starts, lengths))})
    return srgm.OutageLog(rows).until(at(end))


def test_the_range_holds_the_month_of_a_simulated_service_with_a_heavy_tail():
    random, inside = np.random.default_rng(0), []
    for _ in range(200):
        starts = random.uniform(0, 395, random.poisson(80))
        outages = Outages.merged(starts, starts + random.lognormal(-3, 1.3, len(starts)), 395)
        low, high = np.quantile(DowntimeForecast(outages.until(365)).hours(30), [0.05, 0.95])
        inside.append(low <= outages.hours(365, 395) <= high)
    assert 0.88 <= np.mean(inside) <= 0.98


def test_the_markov_draws_average_to_the_solution_of_its_chain():
    starts, ends, _ = simulate_service(SERVICES["improving"], 365, np.random.default_rng(1))
    model = Markov(Outages.merged(starts, ends, 365), 0.9)
    for after in (0.0, 180.0):
        solved = 720 * (1 - model.average(np.array([after]), 30).mean())
        assert model.hours(30, after, 20_000).mean() == pytest.approx(solved, rel=0.07)


def test_recent_outages_count_for_more_than_old_ones():
    starts = np.append(np.arange(0, 100, 1.0), np.arange(100, 500, 20.0))
    calmed, worsened = (srgm.forecast_downtime(log_of(np.sort(s), 0.04, 500)) for s in (starts, 499 - starts))
    assert calmed.quantiles(30, 0.5) < 3 < 15 < worsened.quantiles(30, 0.5)


def test_a_monitor_that_flaps_once_is_one_bad_day():
    starts = np.append(np.arange(0, 300, 60.0), 290 + np.arange(40) / 100)
    assert srgm.forecast_downtime(log_of(starts, 0.002, 300)).chance_at_most(30, 0) > 0.25


def test_an_outage_is_as_likely_as_not_to_last_as_long_again():
    forecast = srgm.forecast_downtime(log_of([0, 100, 200, 295], [0.01, 0.01, 0.01, 99], 300))
    assert 0.5 * 120 < forecast.quantiles(30, 0.5) < 1.2 * 120


@settings(max_examples=30)
@given(st.lists(st.tuples(st.floats(0, 99), st.floats(0, 40)), max_size=10), st.floats(0.01, 400))
def test_quantiles_rise_stay_within_the_period_and_repeat(rows, days):
    starts, lengths = np.reshape(rows, (-1, 2)).T
    log = log_of(starts, lengths, 100).starting(at(0))
    first, again = (srgm.forecast_downtime(log).quantiles(days, [0, *LEVELS, 1]) for _ in range(2))
    assert first.tolist() == again.tolist() == sorted(first)
    assert 0 <= first[0] <= first[-1] <= 24 * days * (1 + 1e-12)


def test_the_backtest_forecasts_each_month_from_what_was_known():
    starts = np.arange(0, 200, 7.0)
    rows = srgm.backtest(log_of(starts, 0.05, 200)).forecasts.query("forecaster == 'downtime'")
    then = srgm.forecast_downtime(log_of(starts, 0.05, 170)).quantiles(30)
    assert rows.iloc[-1][["low", "median", "high"]].tolist() == pytest.approx(then, abs=1e-3)
    assert rows.iloc[-1]["actual"] == pytest.approx(4 * 1.2)


@pytest.mark.slow
def test_it_beats_the_last_twelve_months_on_real_outages(reference_data):
    result = downtime.summary([row for it in reference.datasets("outages") for row in downtime.forecasts(it)])
    assert result["of like earlier"] <= 0.9
    assert 0.85 <= result["inside"] <= 0.95
    assert result["Brier"] < result["best constant"]
