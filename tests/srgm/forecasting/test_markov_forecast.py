import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.availability import MONTH_STARTS, SERVICES, trials
from benchmarks.markov import simulate_service
from srgm.data.outages import Outages
from srgm.forecasting.downtime import Markov


@given(st.lists(st.tuples(st.integers(-5, 35), st.integers(0, 8)), max_size=12))
def test_merged_outages_cover_the_days_that_any_outage_covers(spans):
    starts, lengths = np.array(spans, dtype=float).reshape(-1, 2).T
    outages = Outages.merged(starts, starts + lengths, 30)
    down = [any(start <= day < start + length for start, length in spans) for day in range(31)]
    assert outages.availability(np.arange(30), np.arange(1, 31)) == pytest.approx(1 - np.array(down[:30]))
    assert len(outages.starts) == sum(np.diff(down, prepend=0) == 1)
    assert outages.down_now == down[30]
    assert outages.up_times.sum() + outages.down_times.sum() == 30


@pytest.mark.parametrize(("name", "down"), [("improving", False), ("steady", False), ("few outages", True)])
def test_the_quick_solution_is_close_to_the_exact_one(name, down):
    starts, ends, _ = simulate_service(SERVICES[name], 365, np.random.default_rng(1))
    outlook = Markov(Outages.merged(starts, ends, ends[-1] + (-1e-6 if down else 1e-6)), 0.9)
    quick = 30 * (1 - outlook.average(MONTH_STARTS, 30))

    def downtime(days):
        return days * outlook.chains.unavailability(days, averaged=True)

    assert quick[:, 0] == pytest.approx(downtime(30), rel=0.01)
    ninth_month = np.quantile([quick[:, 8], downtime(270) - downtime(240)], [0.05, 0.5, 0.95], axis=1)
    assert ninth_month[:, 0] == pytest.approx(ninth_month[:, 1], rel=0.05)


def test_outages_that_have_become_more_frequent_are_forecast_at_the_latest_rate():
    starts = np.cumsum(np.geomspace(20, 1, 60))
    outlook = Markov(Outages.merged(starts, starts + 0.01, starts[-1] + 0.5), 1)
    assert 1 - np.median(outlook.average(np.zeros(1), 30)) == pytest.approx(0.01, rel=0.3)
    assert outlook.params["failure_decay"] == 1


def test_an_early_storm_of_outages_does_not_set_the_forecast():
    gaps = np.concatenate([np.full(20, 5.0), np.full(60, 0.2), np.full(20, 10.0)])
    starts = gaps.cumsum()
    outlook = Markov(Outages.merged(starts, starts + 0.01, starts[-1] + 1), 1)
    low, high = np.quantile(1 - outlook.average(np.zeros(1), 30), [0.05, 0.95])
    assert low < 0.01 / 10 < high < 3 * 0.01 / 10


def test_uneven_repairs_widen_the_range():
    def width(lengths):
        starts = 5.0 * np.arange(1, 61)
        outlook = Markov(Outages.merged(starts, starts + lengths, 303), 1)
        low, high = np.quantile(1 - outlook.average(np.zeros(1), 30), [0.05, 0.95])
        return high / low

    assert width(np.tile([0.01] * 9 + [0.91], 6)) > 2 * width(0.1)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["improving", "steady", "few outages", "repairs slow down", "fixes often fail"]
)
def test_ranges_hold_the_true_availability(name):
    results = trials(SERVICES[name], 150).mean()
    assert results["month 1 inside"] >= 0.85
    assert results["month 12 inside"] >= 0.85
    assert (results["called falling"] > 0.7) if SERVICES[name].falling else (results["called falling"] < 0.05)
