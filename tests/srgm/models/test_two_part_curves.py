"""Curves of two parts have several shallow peaks. The fit is held against a search of the formula itself."""

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import srgm

PARTS = {
    "imperfect_exponential": lambda b, t: (b * np.exp(-b * t), -np.expm1(-b)),
    "imperfect_delayed_s": lambda b, t: (b * b * t * np.exp(-b * t), 1 - (1 + b) * np.exp(-b)),
}


def bursty(seed):
    random = np.random.default_rng(seed)
    count = random.integers(8, 120)
    gaps = random.exponential(1, count) ** random.uniform(1, 2) * np.exp(
        random.uniform(0, 2) * np.arange(count) / count
    )
    return srgm.FailureTimes(np.cumsum(gaps) / gaps.sum())


def highest(name, data):
    """For each b the likelihood is concave in the floor's share, so a fine sweep of b finds the maximum."""

    def at(b):
        rates, area = PARTS[name](b, data.times)
        best = minimize_scalar(
            lambda share: -np.log(share + (1 - share) * rates / area).sum(), bounds=(1e-9, 1)
        )
        return -best.fun

    return max(map(at, np.geomspace(0.05, 3e4, 250))) + data.found * (np.log(data.found) - 1)


@pytest.mark.parametrize(
    ("name", "seed"),
    [*(("imperfect_delayed_s", seed) for seed in (60, 146, 459, 1129)), ("imperfect_exponential", 217)],
)
def test_the_highest_peak_is_found(name, seed):
    data = bursty(seed)
    for model in [name, *["modified_exponential"] * (name == "imperfect_exponential")]:
        assert srgm.fit(data, model).log_likelihood >= highest(name, data) - 0.001
