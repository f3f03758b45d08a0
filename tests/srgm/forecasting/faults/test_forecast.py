import math
from datetime import timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import trapezoid

import srgm
from tests.srgm.forecasting.samples import MONDAY, counts, decaying, log, ready_chance, steady

LEVELS = [0, 0.05, 0.25, 0.5, 0.75, 0.95, 1]
pytestmark = pytest.mark.filterwarnings("error")


@st.composite
def any_series(draw):
    gaps = draw(st.lists(st.integers(1, 40) | st.just(1000), min_size=1, max_size=90))
    if draw(st.booleans()):
        return srgm.FailureTimes(np.cumsum(gaps) // 20, sum(gaps) // 20 + draw(st.sampled_from([1, 7, 9000])))
    sizes = st.integers(0, 9) | st.sampled_from([0, 400, 10**9])
    faults = draw(st.lists(sizes, min_size=len(gaps), max_size=len(gaps)).filter(any))
    return srgm.FailureCounts(np.cumsum(gaps), faults)


def rescaled(series, unit):
    if isinstance(series, srgm.FailureTimes):
        return srgm.FailureTimes(series.times * unit, series.end * unit)
    return srgm.FailureCounts(series.times * unit, series.counts)


@given(any_series())
def test_quantiles_never_fall_with_the_horizon_or_the_probability(series):
    predicted = srgm.forecast(series)
    horizons = series.end * np.array([0, 1e-4, 0.1, 0.1001, 1, 39, 500, math.inf])
    table = np.array([predicted.quantiles(horizon, LEVELS) for horizon in horizons])
    assert (table[0] == 0).all()
    assert np.isfinite(table[:-1]).all()
    assert (table[1:] >= table[:-1]).all()
    assert (table[:, 1:] >= table[:, :-1]).all()
    assert sum(predicted.weights.values()) == pytest.approx(1)


@given(any_series(), st.sampled_from([1e-7, 1 / 24, 3600.0]))
def test_the_time_unit_changes_nothing(series, unit):
    first, second = srgm.forecast(series), srgm.forecast(rescaled(series, unit))
    for horizon in (series.end / 3, math.inf):
        assert second.quantiles(horizon * unit) == pytest.approx(first.quantiles(horizon), rel=1e-6)
    assert second.change_points == pytest.approx(np.multiply(first.change_points, unit))


def test_where_a_series_starts_changes_nothing():
    later = srgm.FailureCounts(range(25, 31), [8, 10, 7, 4, 2, 1], start=24)
    assert (srgm.forecast(later).sample([3]) == srgm.forecast(counts(8, 10, 7, 4, 2, 1)).sample([3])).all()


@pytest.mark.parametrize("values", [(1, 2, 3, 4, 5, 6), (3, 3, 3, 3, 3, 3), (5, 4, 5, 4, 4, 4)])
def test_no_growth_bounds_nothing_but_still_gives_a_short_forecast(values):
    predicted = srgm.forecast(counts(*values))
    assert predicted.quantiles(math.inf, 0.5) == math.inf
    low, median, high = predicted.quantiles(1)
    assert low < values[-1] < high < 20
    assert 0.6 * values[-1] <= median <= values[-1]


def test_trailing_empty_intervals_are_evidence():
    assert srgm.forecast(counts(9, 6, 4, 3, 0, 0, 0, 0)).quantiles(math.inf, 0.5) <= 3
    assert srgm.forecast(counts(9, 6, 4, 3)).quantiles(math.inf, 0.5) >= 20


@pytest.mark.parametrize("seed", range(4))
def test_a_long_decayed_test_is_ready_and_a_steady_or_rising_one_is_not(seed):
    assert ready_chance(decaying(200, 6, seed)[0]) >= 0.8
    assert ready_chance(decaying(200, 1, seed)[0]) < 0.2
    flat = steady(200, 1, seed)
    assert ready_chance(flat) < 0.1
    assert ready_chance(srgm.FailureTimes(flat.times**0.5, 1)) < 0.1


def test_a_steady_rate_is_forecast_to_go_on():
    low, median, high = srgm.forecast(steady(2000, 100)).quantiles(10)
    assert median == pytest.approx(200, rel=0.1)
    assert 110 < low < 180
    assert 220 < high < 320


def test_the_range_holds_the_faults_that_were_left():
    tests = [decaying(150, end, seed) for seed, end in enumerate([1.5, 2.5, 4] * 10)]
    ranges = [(srgm.forecast(data).quantiles(math.inf, [0.05, 0.95]), left) for data, left in tests]
    assert np.mean([low <= left <= high for (low, high), left in ranges]) >= 0.85


def test_every_method_reads_the_same_draws():
    predicted = srgm.forecast(decaying(300, 2)[0])
    horizons = np.linspace(0, 3, 201)
    area = trapezoid(predicted.rates(horizons), horizons)
    assert np.allclose(area, predicted.expected([3])[:, 0], rtol=0.01)
    assert (predicted.sample([1, 3])[:, 1] == predicted.sample([3])[:, 0]).all()
    remaining = predicted.sample([math.inf])
    assert np.isinf(remaining).mean() == predicted.unbounded_chance > 0
    median = float(predicted.quantiles(math.inf, 0.5))
    assert predicted.chance_remaining_at_most(median - 1) < 0.5 <= predicted.chance_remaining_at_most(median)


def test_defects_after_as_of_change_nothing():
    days = steady(120, 200).times
    cut = MONDAY + timedelta(days=150)
    quiet, busy = log(days[days < 150], 400), log([*days, *np.linspace(151, 160, 500)], 400)
    assert (srgm.forecast(quiet.until(cut)).sample([30]) == srgm.forecast(busy.until(cut)).sample([30])).all()


def test_a_horizon_may_carry_a_unit():
    predicted = srgm.forecast(log(steady(120, 200).times, 200))
    assert (predicted.quantiles("6w") == predicted.quantiles(42)).all()


@pytest.mark.parametrize(
    ("data", "cause"),
    [(srgm.FailureTimes([], 9), "no fault"), (counts(0, 0), "no fault"), (srgm.FailureTimes([0]), "no time")],
)
def test_data_without_evidence_is_refused(data, cause):
    with pytest.raises(srgm.InputError, match=cause):
        srgm.forecast(data)


@pytest.mark.parametrize(
    ("horizon", "levels", "cause"),
    [
        (-1, 0.5, "zero or more"),
        (math.nan, 0.5, "zero or more"),
        (timedelta(days=1), 0.5, "must be a number"),
        ([1, -2], 0.5, "zero or more"),
        (1, [5, 95], "between 0 and 1"),
    ],
)
def test_a_bad_question_is_refused(horizon, levels, cause):
    with pytest.raises(srgm.InputError, match=cause):
        srgm.forecast(counts(3, 2, 1)).quantiles(horizon, levels)


def test_a_long_silence_stays_ready_from_hour_to_hour():
    days = np.random.default_rng(1).gamma(2, 30, 240)
    days = [*np.sort(days[days < 200]), 290]
    chances = [ready_chance(log(days, until)) for until in np.arange(420, 427, 0.25)]
    assert min(chances) > 0.95


def test_a_batch_at_the_very_end_is_not_followed_for_ever():
    """Fifteen in the last day, and at most ten times that for 30 more, is 4,500 before chance is added."""
    times = [*np.linspace(0.7, 13, 14), *[15.8] * 15]
    low, high = srgm.forecast(srgm.FailureTimes(times, end=15.82)).quantiles(30, [0.05, 0.95])
    assert low > 5 and 300 < high < 20_000
