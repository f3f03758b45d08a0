import numpy as np
import pandas as pd
import pytest
from scipy import stats

import srgm
from benchmarks import reference
from benchmarks.backlog import rows as replayed
from srgm.forecasting.backlog import Lifetimes
from tests.srgm.assessment.logs import HORIZONS, at, log_of, service_at_rate, service_of


def queue(seed, rate=2, mean_days=20, end=400):
    """Random arrivals until a month after `end`, each closed after an exponential time."""
    random = np.random.default_rng(seed)
    opened = np.sort(random.uniform(0, end + 30, random.poisson(rate * (end + 30))))
    return opened, opened + random.exponential(mean_days, len(opened))


def test_median_time_to_close_matches_scipys_kaplan_meier():
    opened, closed = (times.round() for times in queue(0, mean_days=150))
    lifetimes = Lifetimes.of(log_of(opened, closed, end=430))
    days = np.minimum(closed, 430) - opened
    survival = stats.ecdf(stats.CensoredData.right_censored(days, closed > 430)).sf
    assert lifetimes.median_days() == survival.quantiles[survival.probabilities <= 0.5][0]
    assert lifetimes.median_days() > 1.4 * np.median(days[closed <= 430])


def test_with_no_arrivals_the_backlog_is_halfway_between_draining_and_staying():
    backlog = service_at_rate(log_of(*queue(1, rate=10, mean_days=60), end=400), 0).backlog
    assert backlog.in_30_days.median == pytest.approx(backlog.open_now * (1 + np.exp(-0.5)) / 2, rel=0.05)
    assert backlog.forecast.median == sorted(backlog.forecast.median, reverse=True)
    assert backlog.forecast.low[0] == backlog.forecast.high[0] == backlog.past.values[-1] == backlog.open_now


def test_the_backlog_moves_halfway_to_where_littles_law_puts_it():
    backlog = service_at_rate(log_of(*queue(2, rate=5, mean_days=5), end=400), 20).backlog
    assert backlog.forecast.median[-1] == pytest.approx((20 * 5 + backlog.open_now) / 2, rel=0.2)


def test_with_few_dated_closings_the_backlog_is_taken_to_stay():
    opened, closed = queue(1, rate=10, mean_days=60)
    state = np.where(closed <= 400, "closed", "open")
    closed[np.arange(len(closed)) % 20 > 0] = np.nan
    backlog = service_at_rate(log_of(opened, closed, end=400, state=state), 0).backlog
    assert backlog.in_30_days.median == pytest.approx(backlog.open_now, rel=0.03)


def test_each_severity_closes_at_its_own_pace():
    (urgent, fixed), (slow, done) = queue(3, mean_days=2), queue(4, mean_days=100)
    severity = ["blocker"] * len(urgent) + ["minor"] * len(slow)
    log = log_of(np.append(urgent, slow), np.append(fixed, done), end=400, severity=severity)
    backlog = service_at_rate(log, 4).backlog
    assert backlog.by_severity["blocker"].median == pytest.approx(4, abs=1.5)
    assert backlog.by_severity["minor"].median == pytest.approx(backlog.open_by_severity["minor"], rel=0.12)
    assert sum(backlog.open_by_severity.values()) == backlog.open_now


def test_only_counted_open_rows_are_open_today():
    log = log_of(
        [1, 2, 3, 4, 5, 6, 7],
        [9, 50, np.nan, np.nan, np.nan, np.nan, 30],
        state=["closed", "closed", "open", "open", "unknown", "closed", "open"],
        excluded_as=[None, "duplicate", "invalid", None, None, None, None],
    )
    backlog = service_of(log).backlog
    assert backlog.open_now == 2
    assert backlog.past.values[np.searchsorted(backlog.past.at, at(20))] == 3
    assert backlog.by_severity == {}


def test_the_chance_that_the_last_blockers_are_closed_grows_with_time():
    opened, closed = queue(5)
    closed[opened <= 400] = np.minimum(closed, 400)[opened <= 400]
    closed[np.flatnonzero(opened <= 390)[-3:]] = np.nan
    chances = service_at_rate(log_of(opened, closed, end=400, severity="blocker"), 0).open_chances
    assert chances[0] == 0
    assert chances[1:] == pytest.approx((1 - np.exp(-HORIZONS[1:] / 20)) ** 3, abs=0.13)


@pytest.mark.parametrize(
    ("limits", "today"),
    [
        ({"blocker": 1}, 1),
        ({"blocker": 0}, 0),
        ({"blocker": 1, "total": 2}, 0),
        ({"total": 3, "major": 0, "blocker": "off"}, 1),
    ],
)
@pytest.mark.parametrize("closing", [5, np.nan], ids=["with closings", "all open"])
def test_today_every_limit_is_met_or_not_for_certain(limits, today, closing):
    severity = ["blocker", "minor", "minor", "trivial"]
    state = ["open"] * 3 + ["unknown" if np.isnan(closing) else "closed"]
    log = log_of([10, 20, 30, 1], [np.nan] * 3 + [closing], severity=severity, state=state)
    service = service_of(log, {"max_open": limits})
    assert service.open_chances[0] == today
    assert ("`closed_at`" in service.missing.get("backlog", "")) == np.isnan(closing)


def test_limits_need_states_and_severities():
    assert service_of(log_of([1, 2, 3], severity="blocker")).open_chances is None
    unrated = log_of([1, 2, 3], [4, np.nan, np.nan])
    assert service_of(unrated).open_chances is None
    assert service_of(unrated, {"max_open": {"blocker": 0, "total": 1}}).open_chances[0] == 0


@pytest.mark.slow
def test_a_policy_for_some_severities_still_sees_the_whole_backlog():
    opened, closed = queue(6, rate=4, mean_days=5)
    log = log_of(opened, closed, end=400, severity=np.resize(["blocker", *["minor"] * 3], len(opened)))
    narrowed, whole = (srgm.assess(log, policy).backlog for policy in ({"severities": ["blocker"]}, {}))
    assert narrowed.open_now == whole.open_now
    assert narrowed.in_30_days.median == pytest.approx(whole.in_30_days.median, rel=0.25)


@pytest.mark.slow
def test_ranges_hold_a_simulated_backlog():
    inside = []
    for seed in range(30):
        opened, closed = queue(seed)
        expected = service_of(log_of(opened, closed, end=400)).backlog.in_30_days
        inside.append(expected.low <= (closed > 430).sum() <= expected.high)
    assert np.mean(inside) >= 0.85


@pytest.mark.slow
def test_beats_the_backlog_staying_as_it_is_on_real_histories(reference_data):
    cuts = [row for source in reference.datasets("histories") for row in replayed(source, step_days=720)]
    scores = pd.DataFrame(cuts).mean(numeric_only=True)
    assert scores["score"] < scores["baseline"]
    assert scores["inside"] >= 0.8
