import numpy as np
import pytest

from srgm.forecasting.faults.history import History
from srgm.forecasting.faults.paths import bursty_counts
from tests.srgm.forecasting.samples import counts


@pytest.mark.parametrize("ratio", [1, 4])
def test_counts_have_the_mean_and_the_variance_asked_for(ratio):
    cumulative = bursty_counts(np.tile([3.0, 10.0], (2000, 1)), ratio)
    first, second = cumulative[:, 0], cumulative[:, 1] - cumulative[:, 0]
    assert (first.mean(), second.mean()) == pytest.approx((3, 7), rel=0.05)
    assert second.var() == pytest.approx(7 * ratio, rel=0.15)
    assert abs(np.corrcoef(first, second)[0, 1]) < 0.08


@pytest.mark.parametrize("burst", [1, 5])
def test_dispersion_measures_bursts_and_ignores_a_trend(burst):
    random = np.random.default_rng(0)
    series = [counts(*burst * random.poisson(np.geomspace(200, 5, 60))) for _ in range(10)]
    estimates = [max(History.of(each).bins().scatter, 1) for each in series]
    assert np.mean(estimates) == pytest.approx(burst, rel=0.2)
