import numpy as np
import pytest
from scipy.stats import nbinom

from srgm.forecasting.faults.average import Drift

COUNTS = np.array([4.0, 0, 7, 2, 5])
WIDTHS = np.array([0.1, 0.3, 0.2, 0.1, 0.3])
AREAS = np.array([[1, 2, 1, 0.5, 3], [5, 4, 3, 2, 1]]).T


def step_by_step(areas, drift):
    """The log-likelihood of all bins but the first, and the last mean level, by the plain recursion."""
    shape, rate, total = 0.5 + COUNTS[0], areas[0], 0.0
    for count, width, area in zip(COUNTS[1:], WIDTHS[1:], areas[1:], strict=True):
        kept = 1 / (1 + drift * width * shape)
        shape, rate = shape * kept, rate * kept
        total += nbinom.logpmf(count, shape, rate / (rate + area))
        shape, rate = shape + count, rate + area
    return total, shape / rate


def test_the_filter_agrees_with_the_plain_recursion():
    drifts = np.array([0, 0.5, 4])
    drift = Drift(COUNTS, WIDTHS, drifts)
    levels = drift.levels(AREAS)
    likelihood = drift.log_likelihood(levels[:, :-1] * AREAS[1:], np.ones(4))
    expected = np.array([[step_by_step(areas, each) for areas in AREAS.T] for each in drifts])
    assert levels[:, -1] == pytest.approx(expected[..., 1])
    assert likelihood - likelihood[0, 0] == pytest.approx(expected[..., 0] - expected[0, 0, 0])
