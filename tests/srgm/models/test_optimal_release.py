import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from srgm import FailureCounts, FailureTimes
from srgm.models import curve
from srgm.models.optimal_release import release_cost
from srgm.policy import Costs, DemonstrationPlan, Target
from srgm.release import demonstration_test, release_time

COSTS = Costs(fix_in_test=200, fix_in_field=1500, per_day=10)
TARGET = Target(over=100, at_least=0.8)
EXPONENTIAL = curve("exponential", a=33.99, b=0.00579)
DELAYED = curve("delayed_s", a=27.055262, b=0.020172)


@pytest.mark.parametrize(
    ("model", "peak", "cheapest", "testing", "operational", "reliability"),
    [(EXPONENTIAL, 0, 559.93, 726.08, 773.67, 0.7453), (DELAYED, 49.574, 300.63, 329.58, 372.63, 0.6248)],
)
def test_the_worked_values_of_thirumurugan_and_williams(
    model, peak, cheapest, testing, operational, reliability
):
    best = release_time(model, COSTS, TARGET, until=3000)
    assert best.peak == pytest.approx(peak, abs=0.002)
    assert (best.cheapest, best.testing, best.operational) == pytest.approx(
        (cheapest, testing, operational), abs=0.006
    )
    assert math.exp(-100 * model.intensity(best.testing)) == pytest.approx(reliability, abs=1e-4)


def test_cost_adds_fixes_in_test_fixes_in_the_field_and_time():
    found = 33.99 * (1 - math.exp(-0.00579 * 100))
    expected = 200 * found + 1500 * (33.99 - found) + 10 * 100
    assert release_cost(EXPONENTIAL, COSTS, 100, until=1e5) == pytest.approx(expected)


def test_a_rising_curve_is_not_released_before_its_peak():
    lax = Target(over=0.001, at_least=0.5)
    assert release_time(DELAYED, None, lax, until=3000).operational == pytest.approx(49.574, abs=0.002)


def test_a_break_even_time_that_does_not_pay_is_passed_over():
    # The rate exceeds the break-even rate only briefly around the peak.
    dear = Costs(fix_in_test=200, fix_in_field=1500, per_day=255)
    assert release_time(DELAYED, dear, until=3000).cheapest == 0


def test_a_live_project_is_not_released_before_today():
    assert release_time(EXPONENTIAL, COSTS, TARGET, since=900, until=3000).operational == 900


def test_a_target_below_the_floor_is_never_reached():
    floored = curve("imperfect_exponential", a=30, b=0.01, floor=0.01)
    assert release_time(floored, COSTS, TARGET, until=3000).operational == math.inf


curves = st.builds(
    lambda name, a, b: curve(name, a=a, b=b),
    st.sampled_from(["exponential", "delayed_s"]),
    st.floats(5, 500),
    st.floats(0.005, 0.1),
)


@given(curves, st.floats(0, 200), st.floats(1, 100))
def test_past_the_peak_operational_reliability_is_below_testing_reliability(model, later, over):
    time = model.peak + later
    assert model.operational_reliability(over, time) < model.testing_reliability(over, time)


@given(st.floats(0.01, 0.99), st.floats(1, 300))
def test_before_the_peak_the_sign_of_the_difference_decides(share, over):
    time = share * DELAYED.peak
    difference = DELAYED.intensity(time) * over - (DELAYED.mean(time + over) - DELAYED.mean(time))
    lower = DELAYED.operational_reliability(over, time) < DELAYED.testing_reliability(over, time)
    assert lower == (difference > 0)


@given(curves, st.floats(0.5, 0.99))
def test_the_answer_meets_the_target_and_no_later_time_is_cheaper(model, at_least):
    best = release_time(model, COSTS, Target(over=100, at_least=at_least), until=5000)
    assert best.testing <= best.operational
    assert math.exp(-100 * model.intensity(best.operational)) >= at_least - 1e-4
    costs = release_cost(model, COSTS, [best.operational + extra for extra in (0, 5, 50)], until=1e5)
    assert costs[0] == min(costs)


FIVE_FAILURES = FailureTimes([10, 30, 50, 60, 80], end=100)


@pytest.mark.parametrize("data", [FIVE_FAILURES, FailureCounts([50, 100], [3, 2])])
@pytest.mark.parametrize(
    ("mtbf", "decision"), [(17.6, "accept"), (17.7, "continue"), (78, "continue"), (79, "reject")]
)
def test_five_failures_in_100_hours_demonstrate_up_to_17_66(data, mtbf, decision):
    test = demonstration_test(data, DemonstrationPlan(mtbf=mtbf))
    assert test.decision == decision
    assert test.highest_accepted_mtbf == pytest.approx(17.66, abs=0.005)
    assert (test.failures[-1], test.times[-1]) == (5, pytest.approx(100 / mtbf))


def test_the_consumers_risk_sets_the_accept_line():
    strict = demonstration_test(
        FIVE_FAILURES, DemonstrationPlan(mtbf=10, consumer_risk=0.01, discrimination=3)
    )
    assert strict.highest_accepted_mtbf == pytest.approx(100 / ((math.log(90) + 5 * math.log(3)) / 2))


def test_the_demonstration_can_look_at_the_latest_stretch_alone():
    recent = demonstration_test(FIVE_FAILURES, DemonstrationPlan(mtbf=10, last=45))
    assert (recent.failures[-1], recent.times[-1]) == (2, 4.5)
