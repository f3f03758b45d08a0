import numpy as np
import pytest

import srgm
from tests.srgm.assessment.logs import service_of

MODELS = ["exponential", "delayed_s", "imperfect_exponential", "imperfect_delayed_s", "log_poisson", "power"]
DAYS = np.arange(0, 201.0, 5)


def floor_of(mean, policy=None):
    series = srgm.FailureCounts(DAYS[1:], np.diff(np.round(mean)))
    return service_of(series, policy, fits=srgm.fit_suite(series, MODELS)).failure_floor


WITH_FLOOR = 300 * -np.expm1(-DAYS / 15) + 0.8 * DAYS


def test_a_floor_is_found_where_there_is_one():
    floor = floor_of(WITH_FLOOR)
    assert floor.rate == pytest.approx(0.8, rel=0.02)
    assert not floor.target_out_of_reach


@pytest.mark.parametrize(
    "mean",
    [300 * -np.expm1(-DAYS / 40), 2 * DAYS, DAYS + 0.01 * DAYS**2, 200 * np.log1p(DAYS / 5)],
    ids=["dying out", "steady", "rising", "thinning out for ever"],
)
def test_no_floor_is_claimed_where_the_data_shows_none(mean):
    assert floor_of(mean) is None


@pytest.mark.parametrize(
    ("policy", "out_of_reach"),
    [
        ({"reliability": {"over": 1, "at_least": 0.5}}, True),
        ({"reliability": {"over": 1, "at_least": 0.4}}, False),
        ({"failure_rate": {"at_most": 5, "per": 7}}, True),
        ({"failure_rate": {"at_most": 6, "per": 7}}, False),
    ],
)
def test_a_target_below_the_floor_is_out_of_reach(policy, out_of_reach):
    floor = floor_of(WITH_FLOOR, policy)
    assert floor.target_out_of_reach == out_of_reach
    assert ("more testing alone will not" in floor.summary) == out_of_reach
