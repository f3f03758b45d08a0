import numpy as np
import pytest
from scipy.stats import nbinom, poisson

from srgm.forecasting.scoring import LEVELS, poisson_quantiles, rate_goes_on


@pytest.mark.parametrize("horizon", [1, 0.01, 4, 300])
def test_the_rate_going_on_gives_scipys_quantiles(horizon):
    faults = np.array([*range(500), 10_000, 1_000_000])
    expected = nbinom.ppf(LEVELS, faults[:, None] + 0.5, 1 / (1 + horizon))
    assert np.array_equal([rate_goes_on(count, 1, horizon) for count in faults], expected)


def test_poisson_quantiles_are_scipys():
    means = np.append(0, np.geomspace(1e-12, 1e9, 500))[:, None]
    assert np.array_equal(poisson_quantiles(means), poisson.ppf(LEVELS, means))
