from datetime import timedelta

import numpy as np
import pytest

import srgm
from srgm.forecasting.faults.history import MOST_BINS, History
from tests.srgm.forecasting.samples import MONDAY, counts, log, steady


@pytest.mark.parametrize(("days", "width"), [(30.5, 1), (150.2, 3), (300, 7), (1000, 21)])
def test_a_logs_bins_are_whole_days_or_weeks_that_end_at_as_of(days, width):
    data = log(steady(400, days).times, days)
    bins = History.of(data).bins()
    assert bins.edges[-1] == data.failure_times.end
    assert np.diff(bins.edges)[1:] == pytest.approx(width)
    assert bins.edges[1] >= width
    assert bins.counts.sum() == data.failure_times.found


def test_many_intervals_are_joined_from_the_latest_back():
    bins = History.of(counts(*[1] * (2 * MOST_BINS - 1))).bins()
    assert bins.counts.tolist() == [3] + [2] * (MOST_BINS - 2)


@pytest.mark.parametrize("hours", [np.linspace(9, 17, 10), np.zeros(10)], ids=["office hours", "bare dates"])
@pytest.mark.parametrize("as_of", [25, 27.5, 28])
def test_a_weekend_is_neither_growth_nor_a_wave(hours, as_of):
    days = [day + hour / 24 for day in range(29) if day % 7 < 5 for hour in hours]
    predicted = srgm.forecast(log([day for day in days if day <= as_of], as_of))
    assert predicted.quantiles(7, 0.5) == pytest.approx(50, rel=0.15)
    assert predicted.unbounded_chance > 0.6
    assert predicted.change_points == []


def test_a_cut_history_chooses_the_origin_that_the_log_had_then():
    data = log([0, 40, 41, 45, *steady(60, 100).times + 300], 400)
    then = data.until(MONDAY + timedelta(days=320))
    cut = History.of(data).until((then.as_of - data.origin) / timedelta(days=1))
    assert then.origin < data.origin
    assert cut.series.times == pytest.approx(then.failure_times.times, abs=1e-4)
