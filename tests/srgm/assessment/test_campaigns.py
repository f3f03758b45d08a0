"""What a test campaign is told: further testing, effort, a plan and a budget."""

import json

import numpy as np
import pandas as pd
import pytest

import srgm
from srgm import report
from srgm.assessment.summary import Summary
from srgm.examples import simulated_log
from tests.srgm.campaigns import by_component, daily
from tests.srgm.models.examples import NTDS, counts


def test_a_test_with_no_end_in_sight_leads_with_a_finite_answer():
    result = srgm.assess(NTDS)
    further = result.further_testing
    assert result.remaining.median is None
    assert [further.low, further.median, further.high] == srgm.forecast(NTDS).quantiles(250).tolist()
    assert (
        f"Another 250 time units of testing would find about {further.median} more"
        in Summary(result).explanation
    )
    assert srgm.assess(counts(1, 1, 0)).further_testing is None


def test_as_much_again_is_in_effort_whatever_the_pace_or_the_plan():
    table = daily()
    data, spent = srgm.read(table), table["Tests run"].sum()
    again = srgm.forecast(data, activity={"effort": table["Tests run"]}).quantiles(42)
    further, idle = (srgm.assess(data, plan=plan).further_testing for plan in (None, {"effort": [0, 0]}))
    assert further == idle and further.effort == spent
    assert [further.low, further.median, further.high] == pytest.approx(again, rel=0.2)


def test_a_horizon_counts_the_faults_within_it():
    data = srgm.FailureTimes(NTDS.times, unit="hours")
    result = srgm.assess(data, {"max_remaining": 5, "horizon": "1d"})
    assert result.criteria[0].probability == pytest.approx(np.mean(srgm.forecast(data).sample([24]) <= 5))
    assert (result.verdict, srgm.assess(data, {"max_remaining": 5}).verdict) == ("ready", "not_ready")
    assert result.criteria[0].goal == "At most 5 bugs still to be found within 24 hours"


@pytest.mark.parametrize(
    "policy", [{"horizon": "2w", "max_remaining": 3}, {"failure_rate": {"at_most": 0.3}}]
)
def test_planning_not_to_test_makes_nothing_ready(policy):
    data, policy = srgm.read(daily(15)), {"max_remaining": "off"} | policy
    idle, usual = (srgm.assess(data, policy, plan=plan) for plan in ({"effort": [0] * 20}, None))
    assert (idle.verdict, idle.criteria[0].probability) == ("not_ready", usual.criteria[0].probability)


def test_more_tests_a_day_save_days_but_not_in_proportion_and_fewer_save_no_tests():
    data = srgm.read(daily())
    slowest, slow, fast = (srgm.assess(data, plan={"effort": [tests] * 5}) for tests in (20, 30, 120))
    assert slow.effort.until_ready.median == pytest.approx(slowest.effort.until_ready.median, rel=0.05)
    days = [(result.ready_date.median - result.as_of).days for result in (slow, fast)]
    assert days[0] == pytest.approx(slow.effort.until_ready.median / 30 * 7 / 5, abs=3)
    assert 1.3 * days[1] < days[0] < 4 * days[1]
    assert slow.ready_date.median.weekday() < 5 and fast.ready_date.median.weekday() < 5
    assert (fast.effort.plan.effort, str(fast.effort.plan.ends.date())) == (600, "2025-04-18")


def test_curves_are_fitted_against_the_effort():
    table = daily(60).assign(**{"Bugs found": lambda rows: rows["Bugs found"].astype(int)})
    named = srgm.assess(srgm.read(table), {"model": "exponential"}).curves.named
    for name, truth in {"a": 150, "b": 1 / 450}.items():
        assert named.params[name].low < truth < named.params[name].high


def test_a_budget_goes_to_the_component_that_has_not_run_dry():
    split = srgm.assess(srgm.read(by_component()), budget=200).allocation
    assert [(share.name, share.amount) for share in split.shares] == [("API", 200), ("UI", 0)]
    # Five more weeks of API hold 38 faults.
    assert split.faults_if_even < split.shares[0].faults == pytest.approx(38, rel=0.3)


def test_a_budget_goes_to_the_kind_of_effort_that_finds_most():
    runs, reviews = np.tile([1.0, 6, 3, 8, 2], 4), np.tile([5.0, 1, 4, 2], 5)
    found = np.random.default_rng(0).poisson(
        -900 * np.diff(np.exp(-0.005 * np.cumsum(runs + 4 * reviews)), prepend=1)
    )
    table = pd.DataFrame(
        {"Week": range(1, 21), "Test hours": runs, "Review hours": reviews, "Defects": found}
    )
    best, other = srgm.assess(srgm.read(table), budget=5).allocation.shares
    assert (best.name, best.amount, other.amount) == ("Review hours", 5, 0)
    assert best.chance_best > 0.95


def test_a_component_is_assessed_on_its_own():
    table = by_component()
    result = srgm.assess(srgm.read(table), component="ui")
    assert (result.verdict, result.remaining.found) == ("ready", table["Defects"][::2].sum())
    log = srgm.read(simulated_log(200, 150, 60, seed=2))
    name, faults = next(iter(log.counted["component"].value_counts().items()))
    assert srgm.assess(log, component=name).remaining.found == faults
    assert sum(share.amount for share in srgm.assess(log, budget=30).allocation.shares) == pytest.approx(30)
    with pytest.raises(srgm.InputError, match="choices are UI, API"):
        srgm.assess(srgm.read(table), component="DB")


def test_a_later_start_keeps_the_clock_of_failure_times():
    result = srgm.assess(NTDS, start=50, target_date=400)
    later = srgm.assess(srgm.FailureTimes(NTDS.times[NTDS.times > 50] - 50), target_date=350)
    assert (result.start, result.as_of, result.target_date, result.remaining) == (
        50,
        250,
        400,
        later.remaining,
    )


def test_reliability_on_later_dates_is_measured_as_it_is_today():
    result = srgm.assess(NTDS, {"reliability": {"over": 100, "at_least": 0.8}})
    chances = result.reliability.operational_chances
    assert chances[0] == result.reliability.operational < chances[-1]
    assert f"it should be {int(100 * chances[-1])}%" in report.project_page(result)


@pytest.mark.parametrize("seed", [pytest.param(n, marks=[pytest.mark.slow] * (n > 2)) for n in range(80)])
def test_any_campaign_gets_answers_that_agree(seed):
    random = np.random.default_rng(seed)
    rows = random.integers(4, 40)
    effort = random.gamma(2, 10, rows) * (random.random(rows) > 0.1)
    trend = np.exp(random.uniform(-6, 2) * np.linspace(0, 1, rows)) * 10 ** random.uniform(-1.3, 1)
    data = counts(*random.poisson(effort * trend), **({"effort": effort} if seed % 3 else {}))
    policy = {
        "model": [None, *srgm.models.model_names()[:20]][seed % 21 * (seed % 2)],
        "reliability": {"over": 1, "at_least": 0.7},
        "costs": {"fix_in_test": 1, "fix_in_field": 9, "per_day": 2},
    }
    result = srgm.assess(data, policy, plan={"effort": random.gamma(1, 20, 3)} if seed % 3 == 1 else None)
    assert "nan" not in report.markdown(result) + Summary(result).explanation
    assert report.project_page(result) and json.loads(report.json_text(result))["verdict"] == result.verdict
    if result.verdict != "too_early":
        further, remaining = result.further_testing, result.remaining
        assert 0 <= further.low <= further.median <= further.high
        ends = [np.inf if end is None else end for end in (remaining.low, remaining.median, remaining.high)]
        assert ends == sorted(ends) and (result.model or further.median <= ends[1])


@pytest.mark.slow
def test_every_real_campaign_ends_with_a_finite_headline(reference_data):
    for path in [*reference_data.glob("campaigns/*.csv"), *reference_data.glob("series/*.csv")]:
        result = srgm.assess(srgm.read(path))
        assert result.further_testing.summary in Summary(result).explanation, path.name


def test_a_likely_date_beside_a_floor_says_what_it_counts_on():
    data = counts(9, 12, 9, 5, 3, *[0] * 23, 1, 0, 1)
    result = srgm.assess(data, {"reliability": {"over": 7, "at_least": 0.8}})
    assert result.ready_date.median is not None
    assert result.failure_floor.target_out_of_reach and "If it does not" in result.cautions[-1]
