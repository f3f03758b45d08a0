import json
from datetime import UTC, datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import srgm
from srgm import FailureCounts, FailureTimes, InputError, report
from srgm.examples import simulated_log
from srgm.examples.demo import NTDS_GAPS

END = datetime(2025, 6, 30, tzinfo=UTC)
SETTLED = simulated_log(260, 420, 50, seed=1, end=END)
MIDWAY = simulated_log(330, 150, 62, seed=2, end=END)


def assess(table, policy=None, **keywords):
    return srgm.assess(srgm.read(table, END), policy, **keywords)


def counts(*values):
    return FailureCounts(range(1, len(values) + 1), values)


def criterion(assessment, name):
    return next(one for one in assessment.criteria if one.name == name)


def with_row(table, **row):
    return pd.concat([table, pd.DataFrame([{"id": "X-1", **row}])], ignore_index=True)


def test_a_settled_release_is_ready():
    settled = assess(SETTLED, target_date="2025-07-31")
    assert (settled.verdict, settled.ready_date, settled.target_chance) == ("ready", None, 1)
    assert [(one.name, one.passed) for one in settled.criteria] == [
        ("remaining", True),
        ("open_defects", True),
    ]
    assert settled.remaining.median == pytest.approx(260 - len(SETTLED), abs=3)


def test_a_release_midway_is_not_ready_and_gets_a_date():
    midway = assess(MIDWAY)
    assert midway.verdict == "not_ready"
    assert END < midway.ready_date.low <= midway.ready_date.median
    assert "should be ready around" in " ".join(midway.reasons)


@pytest.mark.parametrize(
    ("days", "versions", "options", "has_date"),
    [
        (150, [None], {}, True),
        (500, [None], {}, True),
        (1500, [None], {}, False),
        (1500, ["1.0", "1.0.1"], {}, True),
        (150, ["1.0", "2.0", "3.0"], {}, True),
        (500, ["1.0", "2.0", "3.0"], {}, False),
        (1500, ["1.0", "2.0;1.0", "3.0;1.0"], {"version": "1.0"}, True),
    ],
)
def test_a_whole_product_gets_no_date(days, versions, options, has_date):
    rows = simulated_log(330, days, days * 0.41, seed=2, end=END)
    rows["version"] = (versions * len(rows))[: len(rows)]
    assessment = assess(rows, target_date="2030-01-01", **options)
    remaining = assessment.criteria[0]
    given = [
        each is not None for each in (assessment.ready_date, remaining.pass_date, assessment.target_chance)
    ]
    assert (assessment.verdict, given) == ("not_ready", [has_date] * 3)
    assert ("--releases" in assessment.prospect and "failure_rate" in assessment.prospect) != has_date


def test_the_chance_of_the_target_date_agrees_with_the_likely_date():
    likely = assess(MIDWAY).ready_date.median
    assert assess(MIDWAY, target_date=likely).target_chance == pytest.approx(0.5, abs=0.02)
    assert assess(MIDWAY, target_date="2025-06-01").target_chance == 0


@pytest.mark.parametrize("data", [counts(1, 2, 3, 4, 5, 6), counts(3, 3, 3, 3, 3, 3)])
def test_no_growth_is_an_answer(data):
    flat = srgm.assess(data)
    assert (flat.verdict, flat.remaining.median, flat.remaining.high) == ("not_ready", None, None)
    assert "no reliability growth" in " ".join(flat.reasons)
    assert flat.ready_date.median is None
    assert flat.forecast.next_period.low <= data.counts[-1] <= flat.forecast.next_period.high


def test_no_upper_limit_is_said_in_words():
    slow = srgm.assess(counts(5, 4, 5, 4, 4, 4))
    assert (slow.verdict, slow.remaining.high) == ("not_ready", None)
    assert "no upper limit" in slow.reasons[0]


def test_no_upper_limit_does_not_deny_a_falling_trend():
    ntds = srgm.assess(FailureTimes(np.cumsum(NTDS_GAPS)))
    assert (ntds.trend.direction, ntds.remaining.median) == ("falling", None)
    page = report.project_page(ntds)
    assert "are thinning out" in page and "not thinning out" not in page


def test_trailing_empty_intervals_are_evidence():
    quiet, cut = srgm.assess(counts(9, 6, 4, 3, 0, 0, 0, 0)), srgm.assess(counts(9, 6, 4, 3))
    assert quiet.remaining.median <= 3
    assert criterion(quiet, "remaining").probability > criterion(cut, "remaining").probability + 0.3


def test_the_total_is_never_below_the_faults_seen_and_both_mtbfs_are_given():
    six = srgm.assess(FailureTimes([1, 2, 4, 7, 12, 20], end=20))
    assert six.remaining.low >= 0
    assert min(six.forecast.cumulative.low) == 6
    assert six.reliability.mtbf_cumulative == pytest.approx(3.33, abs=0.005)
    assert six.reliability.mtbf_instantaneous.low < 7.49 < six.reliability.mtbf_instantaneous.high


def test_a_second_wave_is_reported():
    waves = srgm.assess(counts(9, 6, 4, 2, 1, 1, 8, 10, 7, 4, 2, 1))
    assert waves.trend.change_points == [6]
    assert "new wave" in " ".join(waves.reasons)


@pytest.mark.parametrize(
    ("data", "missing"),
    [
        (FailureTimes([5, 5, 5, 5], end=5), "Only 4 bugs"),
        (FailureTimes([5] * 40, end=500), "all came at once"),
        (FailureTimes([3], end=900), "Only 1 bug has"),
        (FailureTimes([], end=900), "No bugs have been found"),
        (FailureTimes([]), "No bugs have been found"),
        (counts(0, 0, 0, 0), "No bugs have been found"),
        (counts(30, 0), "only 2 intervals"),
        (srgm.DefectLog(pd.DataFrame({"opened_at": []})), "No bugs have been found"),
        (srgm.DefectLog(pd.DataFrame({"opened_at": ["2024-01-01"] * 50}), END), "bulk import"),
        (
            srgm.DefectLog(pd.DataFrame({"opened_at": pd.date_range(END, periods=30, freq="3h")})),
            "at least 7 days",
        ),
    ],
)
def test_too_early_says_what_is_missing(data, missing):
    early = srgm.assess(data, {"max_remaining": 1000})
    assert (early.verdict, early.remaining.median) == ("too_early", None)
    assert missing in early.reasons[0]


@pytest.mark.parametrize("opened", ["2025-06-01T00:00:00Z", "2062-06-01T00:00:00Z"])
def test_an_open_blocker_blocks_even_with_a_mistyped_date(opened):
    blocked = assess(with_row(SETTLED, opened_at=opened, severity="Blocker"))
    assert (blocked.verdict, criterion(blocked, "open_defects").probability) == ("not_ready", 0)
    assert [defect.id for defect in blocked.risk.open_blockers] == ["X-1"]


def test_a_limit_on_open_defects_that_cannot_be_checked_is_said_so():
    bare = assess(SETTLED[["opened_at"]])
    assert [one.name for one in bare.criteria] == ["remaining"]
    assert bare.verdict == "ready" and "open blockers were not checked" in bare.headline
    assert bare.unchecked == bare.cautions[-1:] and "max_open = {}" in bare.unchecked[0]
    assert not assess(SETTLED[["opened_at"]], {"max_open": {}}).unchecked


def test_a_file_of_closed_defects_alone_is_pointed_out():
    closed = SETTLED.dropna(subset="closed_at")
    one_open = with_row(closed, opened_at="2024-09-01T00:00:00Z", severity="Minor")
    said = [
        "Every report in it is closed" in criterion(assess(log), "open_defects").finding
        for log in (closed, one_open)
    ]
    assert said == [True, False]


def test_a_criterion_that_cannot_be_judged_is_never_ready():
    unknown = assess(SETTLED, {"availability": {"over": "30d", "at_least": 0.9}})
    assert (unknown.verdict, criterion(unknown, "availability").passed) == ("too_early", None)


def test_a_policy_with_nothing_to_check_is_never_ready():
    assert srgm.assess(counts(9, 6, 4, 3, 0, 0), {"max_remaining": "off"}).verdict == "too_early"


def test_a_percentage_is_of_found_plus_remaining():
    found = assess(MIDWAY).remaining.found
    as_share, as_count = (assess(MIDWAY, {"max_remaining": limit}) for limit in ("50%", found))
    assert criterion(as_share, "remaining").probability == criterion(as_count, "remaining").probability


def test_a_criterion_passes_when_its_probability_reaches_the_confidence():
    chance = criterion(assess(MIDWAY, {"max_remaining": 150}), "remaining").probability
    for confidence, passed in [(chance - 0.001, True), (chance + 0.001, False)]:
        judged = assess(MIDWAY, {"max_remaining": 150, "confidence": confidence})
        assert criterion(judged, "remaining").passed is passed


STEADY = FailureTimes(np.arange(1, 401) * 0.5)


@pytest.mark.parametrize(("scale", "passed"), [(0.5, False), (2.5, True)])
def test_rate_criteria_follow_the_true_rate_of_two_per_unit(scale, passed):
    policy = {
        "max_remaining": "off",
        "failure_rate": {"at_most": 20 * scale, "per": 10},
        "reliability": {"over": 0.1, "at_least": np.exp(-0.2 * scale)},
    }
    steady = srgm.assess(STEADY, policy)
    assert [one.passed for one in steady.criteria] == [passed, passed]
    assert steady.reliability.operational == pytest.approx(np.exp(-0.2), abs=0.05)


def test_a_policy_can_apply_to_chosen_severities():
    grave = assess(MIDWAY, {"severities": ["blocker", "critical"]})
    faults = MIDWAY[MIDWAY["resolution"].fillna("Fixed") == "Fixed"]
    assert grave.remaining.found == faults["severity"].isin(["Blocker", "Critical"]).sum()
    with pytest.raises(InputError, match="no severities"):
        srgm.assess(counts(3, 2, 1), {"severities": ["blocker"]})


@pytest.mark.parametrize("downtime", ["", 0, []])
def test_an_empty_value_is_no_table_of_downtime(downtime):
    with pytest.raises(InputError, match="downtime"):
        srgm.assess(counts(3, 2, 1), downtime=downtime)


def test_the_cheapest_date_is_the_bottom_of_the_cost_curve():
    cost = assess(MIDWAY, {"costs": {"fix_in_test": 200, "fix_in_field": 1500, "per_day": 250}}).cost
    assert cost.best_cost == pytest.approx(min(cost.by_date.values), rel=0.005)
    assert cost.best_cost < cost.ship_today == cost.by_date.values[0]


def test_a_reliability_target_delays_the_best_date_and_testing_reliability_less_so():
    costs = {"fix_in_test": 200, "fix_in_field": 1500, "per_day": 2000}
    free = assess(MIDWAY, {"costs": costs}).cost
    bound = assess(MIDWAY, {"costs": costs, "reliability": {"over": "14d", "at_least": 0.3}}).cost
    assert free.best_date < bound.best_date_testing < bound.best_date


def test_the_summary_counts_each_kind_of_row():
    table = with_row(MIDWAY, opened_at="2062-01-01T00:00:00Z")
    summary = assess(table).data
    not_faults = MIDWAY["resolution"].isin(["Duplicate", "Cannot Reproduce"]).sum()
    assert (summary.rows, summary.defects, summary.counted) == (
        len(table),
        len(table),
        len(MIDWAY) - not_faults,
    )
    assert summary.closed == MIDWAY["closed_at"].notna().sum()
    assert summary.left_out["opened in the future"] == 1
    assert sum(summary.left_out.values()) == summary.rows - summary.counted
    assert summary.last_opened == pd.Timestamp(MIDWAY["opened_at"].max())


def test_the_risk_table_and_the_timeline_add_up():
    midway = assess(MIDWAY)
    for rows in (midway.risk.by_component, midway.risk.by_severity):
        assert sum(row.found for row in rows) == midway.data.counted
        assert sum(row.open for row in rows) == midway.data.open
        assert sum(row.next_period.median for row in rows) == pytest.approx(
            midway.forecast.next_period.median, rel=0.25
        )
    assert sum(midway.timeline.counts) + midway.timeline.found_before == midway.remaining.found
    assert midway.timeline.edges[-1] == END


def test_nothing_after_the_as_of_time_changes_anything():
    cut = END - timedelta(days=60)
    changed = MIDWAY.copy()
    later = pd.to_datetime(changed["closed_at"]) > cut
    changed.loc[later, ["closed_at", "resolution", "reopened"]] = ["2025-06-29T00:00:00Z", "Duplicate", 3]
    changed = changed[pd.to_datetime(changed["opened_at"]) <= cut]
    changed = with_row(changed, opened_at="2025-06-20T00:00:00Z", severity="Blocker")
    assert srgm.assess(srgm.read(changed, cut)) == srgm.assess(srgm.read(MIDWAY, cut))


@settings(max_examples=15)
@given(st.lists(st.integers(0, 40), min_size=1, max_size=15), st.sampled_from([1e-3, 1, 1e5]))
def test_any_counts_give_strict_json_that_reads_back(values, unit):
    policy = {"costs": {"fix_in_test": 1, "fix_in_field": 9, "per_day": 1}, "demonstration": {"mtbf": 1}}
    assessment = srgm.assess(FailureCounts(unit * np.arange(1, len(values) + 1), values), policy)
    text = json.dumps(assessment.model_dump(mode="json"), allow_nan=False)
    assert srgm.Assessment.model_validate_json(text) == assessment


def test_too_many_bad_rows_give_no_verdict():
    misdated = SETTLED.copy()
    misdated.loc[misdated.index % 3 == 0, "closed_at"] = "2020-01-01T00:00:00Z"
    early = assess(misdated)
    assert (early.verdict, "set aside as bad rows" in early.prospect) == ("too_early", True)


def test_the_release_is_ready_when_its_last_criterion_passes():
    midway = assess(
        MIDWAY, {"max_remaining": "20%", "failure_rate": {"at_most": 1, "per": "7d"}, "max_open": {}}
    )
    first, last = sorted(one.pass_date.median for one in midway.criteria)
    assert first < last <= midway.ready_date.median
