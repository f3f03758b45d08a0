import numpy as np
import pytest

import srgm
from srgm.models.effort_kinds import power_of_effort, yields
from tests.srgm.forecasting.samples import counts

RUNS = np.tile([1.0, 6, 3, 8, 2], 4)
REVIEWS = np.tile([5.0, 1, 4, 2], 5)


def expected(runs, reviews):
    """Simulated: an hour of review finds four times as much as an hour of test runs."""
    return -30_000 * np.diff(np.exp(-np.cumsum(0.006 * (np.add(runs, np.multiply(4, reviews))))), prepend=1)


@pytest.fixture(scope="module")
def data():
    found = np.random.default_rng(0).poisson(expected(RUNS, REVIEWS))
    return srgm.FailureCounts(7 * np.arange(1, 21), found, activity={"runs": RUNS, "reviews": REVIEWS})


def test_the_worth_of_each_kind_of_effort_is_recovered(data):
    runs, reviews = yields(data).mean
    assert reviews / runs == pytest.approx(4, rel=0.1)


def test_the_forecast_follows_a_plan_of_several_kinds(data):
    runs, reviews = [1, 8, 1], [1, 1, 8]
    predicted = srgm.forecast(data, activity={"runs": runs, "reviews": reviews})
    truth = expected([*RUNS, *runs], [*REVIEWS, *reviews])[-3:]
    weekly = np.diff(predicted.expected([0, 7, 14, 21]))
    low, median, high = np.quantile(weekly, [0.05, 0.5, 0.95], axis=0)
    assert ((low < truth) & (truth < high)).all()
    assert median / median.sum() == pytest.approx(truth / truth.sum(), abs=0.03)


def test_a_kind_that_the_plan_leaves_out_goes_on_at_its_average(data):
    alone = srgm.forecast(data, activity={"runs": [2, 9]})
    both = srgm.forecast(data, activity={"runs": [2, 9], "reviews": [3, 3]})
    assert alone.expected([14]) == pytest.approx(both.expected([14]))


def test_a_plan_of_the_usual_effort_changes_nothing_and_no_effort_finds_nothing():
    weeks = srgm.FailureCounts(range(1, 9), [14, 11, 9, 8, 5, 5, 3, 3], activity={"hours": [40] * 8})
    assert (
        srgm.forecast(weeks, activity={"hours": [40] * 3}).sample([3]) == srgm.forecast(weeks).sample([3])
    ).all()
    assert not srgm.forecast(weeks, activity={"effort": [0, 0, 40]}).sample([2]).any()


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        ({"runs": [1], "days": [1]}, "no activity column 'days'"),
        ({"runs": [], "reviews": []}, "at least one interval"),
        ({}, "at least one interval"),
        ({"runs": [-1]}, "no negative effort"),
        ({"runs": [1], "reviews": [1, 2]}, "same number of intervals"),
    ],
)
def test_a_bad_plan_is_refused(data, plan, cause):
    with pytest.raises(srgm.InputError, match=cause):
        srgm.forecast(data, activity=plan)


def test_a_plan_needs_past_activity():
    with pytest.raises(srgm.InputError, match="columns of test activity"):
        srgm.forecast(counts(5, 3, 2), activity={"hours": [1]})


def campaign(power, seed=0):
    """Simulated: faults go as this power of an effort that varies from week to week."""
    random = np.random.default_rng(seed)
    hours = random.lognormal(3, 0.7, 30)
    found = random.poisson(40 * np.exp(-np.arange(30) / 20) * (hours / 20) ** power)
    return srgm.FailureCounts(range(1, 31), found, activity={"hours": hours})


@pytest.mark.parametrize("power", [0, 0.5, 1])
def test_the_record_shows_how_far_faults_follow_effort(power):
    assert [power_of_effort(campaign(power, seed)) for seed in range(3)] == pytest.approx(
        [power] * 3, abs=0.16
    )
    usual, more = (
        srgm.forecast(campaign(power), activity={"hours": [it]}).quantiles(1, 0.5) for it in (25, 100)
    )
    assert more / usual == pytest.approx(4**power, rel=0.25)


def test_with_an_even_effort_a_tenfold_plan_finds_less_than_twice_as_much():
    weeks = srgm.FailureCounts(range(1, 9), [40, 38, 41, 35, 37, 33, 36, 31], activity={"hours": [40] * 8})
    little, usual, more = (
        np.median(srgm.forecast(weeks, activity={"hours": [it]}).expected([1])) for it in (0.04, 40, 400)
    )
    assert 50 * little < usual < more < 2 * usual


def test_faults_that_dwindle_with_the_effort_make_nothing_ready():
    hours = 100 * 0.75 ** np.arange(20)
    weeks = srgm.FailureCounts(range(1, 21), hours.round(), activity={"hours": hours})
    assert srgm.assess(srgm.FailureCounts(weeks.times, weeks.counts)).verdict == "ready"
    assert srgm.assess(weeks).verdict == "not_ready"
