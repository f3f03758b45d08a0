import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import srgm
from srgm.forecasting import PredictiveFilter
from srgm.models.predictive_filter import LinearFilter
from tests.srgm.forecasting.samples import counts, log, steady

some_counts = st.lists(st.integers(0, 50), min_size=1, max_size=30).filter(any)


def test_an_exponential_curve_needs_one_delay_and_is_continued():
    curve = np.round(1e6 * (1 - 0.9 ** np.arange(41)))
    trained = PredictiveFilter(counts(*np.diff(curve[:31])))
    assert trained.predict(10) == pytest.approx(curve[31:], rel=1e-3)
    assert trained.weights == pytest.approx([0.9], abs=0.01)


def test_a_pattern_takes_more_delays():
    trained = PredictiveFilter(counts(*[2, 20] * 20))
    assert trained.delays > 1
    quiet, busy, quiet_again = np.diff(trained.predict(3), prepend=440)
    assert busy > 2 * max(quiet, quiet_again)


def test_the_weights_and_the_bias_give_the_prediction():
    data = counts(*[2, 20] * 20)
    trained = PredictiveFilter(data)
    latest = np.cumsum(data.counts)[::-1][: trained.delays]
    assert trained.weights @ latest + trained.bias == pytest.approx(trained.predict()[0])


def test_failure_times_are_continued_as_times():
    times = np.cumsum(1.1 ** np.arange(45))
    trained = PredictiveFilter(srgm.FailureTimes(times[:40]))
    assert trained.predict(5) == pytest.approx(times[40:], rel=0.01)
    assert trained.expected([0, times[42] - times[39]]) == pytest.approx([0, 3], abs=0.1)


def test_no_failure_is_predicted_inside_the_quiet_time():
    assert PredictiveFilter(srgm.FailureTimes([1, 2, 3, 4], end=50)).predict()[0] >= 50


def test_regrouping_is_said():
    assert PredictiveFilter(counts(3, 2, 1)).notes == ()
    unequal = PredictiveFilter(srgm.FailureCounts([1, 2, 6], [5, 5, 20]))
    assert unequal.notes == ("Regrouped into 3 equal intervals of 2.",)
    assert unequal.expected(1) == pytest.approx(5)
    assert "64 equal intervals" in PredictiveFilter(log(steady(50, 90).times, 90)).notes[0]


@given(some_counts)
def test_a_prediction_neither_falls_nor_runs_away(values):
    steps = np.diff(PredictiveFilter(counts(*values)).predict(50), prepend=sum(values))
    assert ((steps >= 0) & (steps <= max(values) + 1e-9)).all()


def test_each_step_is_foreseen_from_the_past_alone():
    steps = np.random.default_rng(0).poisson(8, 25).astype(float)
    alone = [next(LinearFilter(steps[:seen]).steps_ahead(0, math.inf)) for seen in range(1, 25)]
    assert LinearFilter(steps).foreseen == pytest.approx(alone)


def test_the_filter_carries_the_average_where_it_predicts_best():
    assert srgm.forecast(counts(9, 6, 4, 3, 2, 2)).weights["predictive_filter"] < 0.1
    cycle = np.round(2000 + 900 * np.sin(np.arange(60) / 2))
    assert srgm.forecast(counts(*cycle)).weights["predictive_filter"] > 0.9


def test_bad_questions_are_refused():
    trained = PredictiveFilter(counts(3, 2, 1))
    with pytest.raises(srgm.InputError, match="whole number"):
        trained.predict(-1)
    with pytest.raises(srgm.InputError, match="horizons from 0"):
        trained.expected(math.inf)
