import numpy as np
import pytest

from srgm.judging.clock import Clock
from srgm.judging.criteria import date_range, waits_from_chances, waits_until_under
from srgm.topics.reliability import past_peak
from tests.srgm.forecasting.samples import log

HORIZONS = np.linspace(0, 10, 101)


def test_each_draw_must_clear_the_limit_by_the_margin_of_todays_doubt():
    # The median is 10 and the 80% quantile 20, so the margin is 2.
    today = np.array([5.0, 8, 10, 20, 30])
    waits = waits_until_under(today[:, None] * np.exp(-HORIZONS), 1.0, HORIZONS, confidence=0.8)
    assert waits == pytest.approx(np.log(2 * today))


def test_a_draw_that_never_clears_the_limit_waits_for_ever():
    measure = np.array([10 * np.exp(-HORIZONS), np.full(101, 10.0), np.full(101, np.inf)])
    waits = waits_until_under(measure, 1.0, HORIZONS, confidence=0.5)
    assert waits.tolist() == [pytest.approx(np.log(10)), np.inf, np.inf]


def test_waits_follow_the_chances_and_keep_the_mass_that_never_passes():
    waits = waits_from_chances(0.08 * HORIZONS, HORIZONS, draws=1000, seed=0)
    assert (np.mean(waits <= 5), np.mean(np.isinf(waits))) == pytest.approx((0.4, 0.2), abs=0.002)


def test_a_rate_that_still_climbs_is_judged_at_its_peak():
    humped = np.array([(1 + HORIZONS) * np.exp(-HORIZONS / 4)] * 3)
    rates = past_peak(humped)[0]
    assert (rates[0], rates[-1]) == pytest.approx((4 * np.exp(-0.75), 11 * np.exp(-2.5)))


def test_what_fails_today_passes_tomorrow_at_the_earliest():
    known = log([0, 1, 2], until=3)
    dates = date_range(np.array([0.1, 2.0, np.inf]), Clock(known))
    assert [round((date - known.as_of).total_seconds() / 86400) for date in (dates.low, dates.median)] == [
        1,
        2,
    ]
    assert dates.high is None
