import math

import numpy as np
import pytest

import srgm
from srgm.forecasting import planned
from tests.srgm.forecasting.samples import counts

FAULTS = 30_000
HOURS = np.tile([1.0, 6, 3, 8, 2], 3)


def shares(hours):
    """The share of all faults that each interval finds, under proportional hazards."""
    return -np.diff(np.exp(-np.cumsum(0.02 * np.exp(0.25 * np.asarray(hours)))), prepend=1)


@pytest.fixture
def data(monkeypatch):
    monkeypatch.setattr(planned, "_REFITS", 12)
    found = np.random.default_rng(0).poisson(FAULTS * shares(HOURS))
    return srgm.FailureCounts(7 * np.arange(1, 16), found, activity={"hours": HOURS, "staff": np.ones(15)})


def test_the_forecast_follows_the_plan(data):
    plan = [1, 1, 8]
    predicted = srgm.forecast(data, activity={"hours": plan, "staff": [1, 1, 1]})
    truth = FAULTS * shares([*HOURS, *plan])
    weekly = np.diff(predicted.expected([0, 7, 14, 21]))
    assert np.median(weekly, axis=0) == pytest.approx(truth[-3:], rel=0.15)
    assert predicted.rates([17])[:, 0] == pytest.approx(weekly[:, 2] / 7)
    low, _, high = predicted.quantiles(math.inf)
    assert low < FAULTS - truth[:-3].sum() < high < FAULTS


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        ({"days": [1]}, "lacks hours"),
        ({"hours": [1], "staff": [1], "days": [1]}, "no activity column 'days'"),
        ({"hours": [], "staff": []}, "at least one interval"),
    ],
)
def test_a_bad_plan_is_refused(data, plan, cause):
    with pytest.raises(srgm.InputError, match=cause):
        srgm.forecast(data, activity=plan)


def test_a_plan_needs_past_activity():
    with pytest.raises(srgm.InputError, match="columns of test activity"):
        srgm.forecast(counts(5, 3, 2), activity={"hours": [1]})
