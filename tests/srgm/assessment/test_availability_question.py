import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError
from scipy import stats

import srgm
from srgm.dependability import Downtime
from tests.srgm.assessment.logs import at, log_of, service_at_rate, service_of

MARKED = Downtime(outages={"labels": ["Outage"]})
STATED = Downtime(mean_time_to_restore="2h", outage_share=0.25)


def target(level):
    return {"availability": {"over": "30d", "at_least": level}}


def test_downtime_column_merges_overlaps():
    log = log_of([10, 10.25, 10.3, 50, 70, 80], downtime=[12, 12, 1, 6, 0, np.nan])
    section = service_of(log).availability
    assert (section.basis, section.outages, section.observed) == ("downtime_column", 2, 0.99)
    assert section.observed_by_date.values == pytest.approx([1 - 0.75 / 30, 1 - 0.25 / 30, 1])
    assert section.summary.startswith("The service was up 99.0% of the 100 days observed, with 2 outages.")


def test_time_to_close_is_not_downtime():
    service = service_of(log_of([10, 20, 30], [40, 50, 60]), target(0.99))
    assert service.availability is None
    assert service.availability_chances is None
    for name in (
        "`downtime` column",
        "downtime.outages",
        "downtime.mean_time_to_restore",
        "downtime.outage_share",
    ):
        assert name in service.missing["availability"]


def test_marked_rows_last_from_opening_to_closing():
    log = log_of(
        [10, 20, 30, 40, 50, 60],
        [11, 90, 32, 45, 55, np.nan],
        labels=["ui; outage", "outage-drill", "OUTAGE", "outage", None, "outage"],
        excluded_as=[None, None, "other_type", "duplicate", None, None],
        state=["closed"] * 6,
    )
    section = service_of(log, downtime=MARKED).availability
    assert (section.basis, section.outages, section.observed) == ("outage_rows", 3, 0.955)
    (undated,) = section.doubtful
    assert (undated.name, undated.hours) == ("6", 36)


def test_a_row_must_match_every_named_column():
    log = log_of([10, 20, 30], [11, 22, 34], labels=["outage"] * 3, severity=["blocker", "minor", "critical"])
    downtime = Downtime(outages={"labels": ["outage"], "severity": ["blocker", "critical"]})
    assert service_of(log, downtime=downtime).availability.observed == 0.95


def test_a_mark_that_matches_nothing_is_not_perfect_availability():
    service = service_of(log_of([10, 20], [11, 21], labels=["incident"] * 2), target(0.9), downtime=MARKED)
    assert service.availability is None
    assert service.availability_chances is None
    assert "no row whose labels is Outage" in service.missing["availability"]


def test_an_unknown_column_is_refused():
    with pytest.raises(srgm.InputError, match=r"downtime\.outages names the column 'kind'.*opened_at"):
        service_of(log_of([10]), downtime=Downtime(outages={"kind": ["outage"]}))


def test_an_open_outage_is_forecast_from_the_down_state():
    opened = np.append(np.arange(5.0, 95, 10), 99.5)
    over, going = (
        log_of(opened, opened + np.append(np.ones(9), last), labels=["outage"] * 10) for last in (0.49, 9)
    )
    over, going = (service_of(log, downtime=MARKED).availability for log in (over, going))
    assert "down for 12 hours" in going.summary
    assert going.observed == 0.905
    assert going.downtime_hours_next_month.median > over.downtime_hours_next_month.median + 12


def test_downtime_after_as_of_does_not_leak_in():
    log = log_of([10, 49, 80], downtime=[24, 240, 24]).until(at(50).to_pydatetime())
    assert service_of(log).availability.observed == 0.96


def test_a_file_that_ends_with_an_outage_counts_all_of_it():
    log = srgm.DefectLog(pd.DataFrame({"opened_at": at([4, 6, 9]), "downtime": [12, 12, 24]}))
    section = service_of(log.starting(at(0).to_pydatetime())).availability
    assert section.observed == 0.8
    assert "been down" not in section.summary


def test_a_log_of_incidents_alone_is_observed_from_the_first():
    rows = pd.DataFrame({"opened_at": at([0, 5]), "downtime": [12, 12], "excluded_as": "other_type"})
    assert service_of(srgm.DefectLog(rows, at(10).to_pydatetime())).availability.observed == 0.9


def test_steady_outages_are_forecast_and_judged():
    log = log_of(np.arange(2.5, 400, 5), end=400, downtime=1.0)
    section = service_of(log).availability
    hours = section.downtime_hours_next_month
    assert hours.low < 6 < hours.high
    assert hours.median == pytest.approx(6, rel=0.15)
    assert section.next_month.median == pytest.approx(1 - hours.median / 720)
    assert (len(section.forecast.at), section.forecast.at[0]) == (12, at(430))
    assert not section.falling
    assert service_of(log, target(0.98)).availability_chances[0] > 0.9
    assert service_of(log, target(0.999)).availability_chances.max() < 0.1


def test_slowing_repairs_are_called_out():
    section = service_of(
        log_of(np.arange(2.5, 400, 5), end=400, downtime=np.geomspace(0.2, 8, 80))
    ).availability
    assert section.falling
    assert section.markov_curve.median[-1] < section.markov_curve.median[0] < section.observed


def test_the_fix_chance_enters_the_decay():
    log = log_of(np.cumsum(np.geomspace(1, 10, 30)), end=120, downtime=1.0)
    sure, half = (service_of(log, fix_chance=chance).availability.params for chance in (1, 0.5))
    assert half["failure_decay"] == pytest.approx(sure["failure_decay"] ** 2, rel=1e-5)


def test_a_clean_record_counts_for_more_as_it_grows():
    chances = [
        service_of(log_of([1, 2], end=end, downtime=0.0), target(0.999)).availability_chances[0]
        for end in (10, 60, 300, 2000)
    ]
    assert chances == sorted(chances)
    assert chances[0] < 0.5 < 0.95 < chances[-1] < 1


def test_an_incident_that_names_no_version_counts_for_each():
    log = log_of(
        [10, 20, 30, 40],
        [11, 22, 34, 48],
        labels="outage",
        versions=["1.0", "2.0", None, None],
        excluded_as=[None, None, "other_type", None],
    )
    assert srgm.assess(log, version="2.0", downtime=MARKED).availability.hours_down == 24 * (2 + 4)


def test_a_log_of_incidents_is_an_outage_log_once_no_faults_are_expected():
    log = log_of([10, 20], [10.01, 20.01], labels="outage", excluded_as="other_type", end=300)
    assert srgm.assess(log, target(0.99), downtime=MARKED).verdict == "too_early"
    result = srgm.assess(log, target(0.99) | {"max_remaining": "off"}, downtime=MARKED)
    assert (result.verdict, result.data.kind) == ("ready", "outage_log")


def test_stated_downtime_follows_the_fault_forecast():
    service = service_at_rate(log_of(np.arange(1.0, 97)), 0.048, target(0.998), downtime=STATED)
    assert (service.availability.basis, service.availability.outages) == ("stated", 24)
    assert service.availability.observed == pytest.approx(np.exp(-0.02))
    # A Poisson number of outages, 0.36 a month, of exponential length against a budget of 1.44 hours.
    counts = np.arange(1, 20)
    within = np.exp(-0.36) + stats.poisson.pmf(counts, 0.36) @ stats.gamma.cdf(1.44, counts, scale=2)
    assert service.availability_chances == pytest.approx(within, abs=0.02)
    assert service.availability.downtime_hours_next_month.median == 0


def test_stated_downtime_works_on_a_series_in_its_own_unit():
    series = srgm.FailureCounts([10, 20], [3, 1])
    section = service_of(series, downtime=Downtime(mean_time_to_restore=0.5, outage_share=1)).availability
    assert section.observed == pytest.approx(np.exp(-0.1))


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"outage_share": 0.5}, "give both"),
        ({"outages": {"labels": ["x"]}, "outage_share": 0.5, "mean_time_to_restore": "1h"}, "not both"),
        ({"outages": {"labels": []}}, "at least 1"),
    ],
)
def test_incomplete_settings_are_refused(settings, cause):
    with pytest.raises(ValidationError, match=cause):
        Downtime(**settings)
