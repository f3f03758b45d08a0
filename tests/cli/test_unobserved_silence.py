"""Silence that nobody observed, and blockers that nobody rated, never make a release ready."""

import json
from datetime import UTC, date, datetime, timedelta

import numpy as np
import pandas as pd
import pytest

import srgm
from srgm.examples import simulated_log
from srgm.examples.demo import NTDS_GAPS
from tests.cli.command import srgm_command

END = datetime(2025, 6, 30, tzinfo=UTC)
SETTLED = simulated_log(260, 420, 50, seed=1, end=END)
TESTS = [50, 60, 40, 50, 70, 50, 60, 40, 50, 60, 50, 40, 60, 50]


def with_late_closings(table):
    """Every tenth defect is closed up to three years after it was opened."""
    opened = pd.to_datetime(table["opened_at"])
    waits = np.where(np.arange(len(table)) % 10, 3, np.linspace(30, 1100, len(table)))
    return pd.DataFrame({"opened_at": opened, "closed_at": opened + pd.to_timedelta(waits, "D").round("s")})


STEADY = with_late_closings(simulated_log(3000, 1500, None, end=END - timedelta(days=1200)))
TAILED_OFF = with_late_closings(simulated_log(1000, 900, 50, seed=3, end=END - timedelta(days=1200)))


@pytest.fixture
def assess(tmp_path):
    def run(table, *options, text=False):
        table.to_csv(tmp_path / "bugs.csv", index=False)
        done = srgm_command("assess", tmp_path / "bugs.csv", *options, *([] if text else ["--json"]))
        assert done.code == 0, done.err
        return " ".join(done.out.split()) if text else json.loads(done.out)

    return run


def tally(found, first="2025-03-03", **columns):
    days = pd.date_range(first, periods=len(found)).strftime("%Y-%m-%d")
    return pd.DataFrame({"Date": days, **columns, "Defects found": found})


@pytest.mark.parametrize(("rows", "is_round"), [(1000, True), (1234, False)])
def test_a_cut_export_is_judged_up_to_its_last_opening(assess, rows, is_round):
    cut = assess(STEADY[:rows])
    assert cut["verdict"] == "not_ready"
    assert pd.Timestamp(cut["data"]["sure_until"]) == STEADY["opened_at"][rows - 1]
    # The simulation opens two defects a day.
    assert cut["forecast"]["next_period"]["median"] == pytest.approx(60, rel=0.2)
    said = cut["cautions"][0]
    assert "stop dead" in said and "--as-of" in said and "source.observed_until" in said
    assert ("exactly 1,000 rows" in said) == is_round


def test_the_silence_of_a_cut_export_is_no_uptime(assess):
    # Two outages a day, of 0.12 hours each.
    assert assess(STEADY[:600].assign(downtime=0.12))["availability"]["observed"] == pytest.approx(
        0.99, abs=0.002
    )


def test_a_last_row_that_is_exactly_a_year_late_does_not_end_the_doubt():
    for seconds in range(1, 40):
        opened = [*pd.date_range("2018-01-01", periods=60, tz=UTC), pd.Timestamp("2019-03-01", tz=UTC)]
        closed = pd.Timestamp("2020-07-01", tz=UTC) + timedelta(days=seconds, seconds=seconds)
        log = srgm.DefectLog(pd.DataFrame({"opened_at": opened, "closed_at": closed}))
        assert abs(log.doubt.since - opened[-2]) < timedelta(seconds=1)


def test_an_as_of_time_fixes_the_end_and_does_not_explain_the_silence(assess):
    vouched = assess(STEADY[:1000], "--as-of", "2022-01-01")
    assert (vouched["verdict"], vouched["data"]["sure_until"]) == ("too_early", None)
    assert "stopped abruptly" in vouched["headline"] and "file their bugs here" in vouched["prospect"]


def test_a_release_that_tailed_off_is_ready_unless_its_file_may_end_at_a_row_limit(assess):
    assert [assess(TAILED_OFF.tail(rows))["verdict"] for rows in (999, 1000)] == ["ready", "too_early"]
    assert assess(TAILED_OFF, "--as-of", "2022-06-01")["verdict"] == "ready"


def test_a_cut_export_that_lists_the_newest_first_may_have_lost_open_blockers(assess):
    cut = assess(TAILED_OFF[::-1])
    assert (cut["verdict"], "exactly 1,000 rows" in cut["prospect"]) == ("too_early", True)
    assert assess(TAILED_OFF[::-1], "--as-of", "2022-06-01")["verdict"] == "too_early"


@pytest.mark.parametrize("as_of", [None, END])
def test_one_page_of_several_is_never_ready(tmp_path, as_of):
    issues = [{"id": row.id, "created_on": row.opened_at} for row in SETTLED.itertuples()]
    verdicts = []
    for total in (len(issues), 900):
        (tmp_path / "page.json").write_text(json.dumps({"issues": issues, "total_count": total}))
        verdicts.append(srgm.assess(srgm.read(tmp_path / "page.json", as_of)).verdict)
    assert verdicts == ["ready", "too_early"]


def test_no_time_between_failures_is_longer_than_the_data_can_bear(assess):
    arguments = (STEADY[:1000], "--as-of", "2022-01-01")
    assert "More than 3.9 years" in assess(*arguments, "--reliability", "0.5", "--over", "7d", text=True)
    reliability = assess(*arguments)["reliability"]
    assert reliability["mtbf_instantaneous"]["high"] == pytest.approx(10 * reliability["observed"], rel=1e-4)


@pytest.mark.parametrize(
    "columns",
    [
        {"Test cases executed": [*TESTS, *[0] * 7]},
        {"Tests run": [*TESTS, *[1] * 7]},
        {"Still open": range(21, 0, -1), "Hours": [*TESTS, *[0] * 7]},
        {"Tests to date": np.cumsum([*TESTS, *[0] * 7])},
        {"Prüflinge": [*TESTS, *[0] * 7]},
    ],
    ids=["none", "next to none", "beside another column", "a running total", "an unknown heading"],
)
def test_time_without_effort_is_no_evidence(assess, columns):
    found = [*(tests // 10 for tests in TESTS), *[0] * 7]
    stopped = assess(tally(found, **columns))
    assert (stopped["verdict"], stopped["trend"]["direction"]) == ("not_ready", "steady")
    assert stopped["forecast"]["next_period"]["median"] >= 3
    assert assess(tally(found, **{"Tests run": [*TESTS, *TESTS[:7]]}))["verdict"] == "ready"


def test_where_faults_followed_the_tests_it_matters_little_how_a_plan_splits_them():
    found = [*(tests // 10 for tests in TESTS), *[0] * 7]
    data = srgm.read(tally(found, Tests=[*TESTS, *[0] * 7]))
    even, *others = (
        srgm.forecast(data, activity={"Tests": plan}).quantiles(len(plan), 0.5).item()
        for plan in ([50] * 6, [300], [10] * 30, [0, 290, 10])
    )
    # At the rate so far they would find 30, and real campaigns slow down.
    assert 20 <= even <= 30 and all(even / 2 < each < 2 * even for each in others)


def test_testing_less_does_not_lower_the_failure_rate(assess):
    table = tally([5] * 14 + [0, 1] * 7, Tests=[50] * 14 + [5] * 14)
    policy = ("--max-remaining", "off", "--policy", "failure_rate={at_most=2}")
    assert assess(table, *policy)["verdict"] == "not_ready"


def test_a_templates_zeros_for_the_days_to_come_are_left_out(assess):
    first = date.today() - timedelta(days=12)
    table = tally([5] * 12 + [0] * 30, first)
    assert srgm.read(table.assign(Day=range(1, 43))[["Day", *table]]).end <= 13
    filled = assess(table)
    assert (filled["verdict"], filled["data"]["counted"]) == ("not_ready", 60)
    assert datetime.fromisoformat(filled["as_of"]) <= datetime.now(UTC)
    with pytest.raises(srgm.InputError, match="Row 20 has bugs, but its date is in the future"):
        srgm.read(tally([5] * 12 + [0] * 7 + [3], first))


def test_a_mistyped_year_in_a_tally_is_no_quiet_year(assess):
    table = tally([5] * 20, "2024-03-01")
    table.loc[19, "Date"] = "2025-03-20"
    mistyped = assess(table)
    assert (mistyped["verdict"], mistyped["data"]["counted"]) == ("not_ready", 100)
    assert "no row between 2024-03-19 and 2025-03-20" in " ".join(mistyped["data"]["notes"])


def test_a_tally_keeps_its_calendar_and_its_numbers(assess):
    table = tally([9, 8, 7, 6, 5, 4, 3, 2, 1, 1], "2025-03-25")
    # The clocks change on 30 March.
    whole = assess(table, "--timezone", "Europe/Berlin", "--target-date", "2025-06-01")
    assert (whole["as_of"], whole["data"]["first_opened"]) == ("2025-04-02T22:00:00Z", "2025-03-24T23:00:00Z")
    assert whole["timeline"]["rates"][0] == 7 * 9
    assert assess(table, "--as-of", "2025-03-30") == assess(table, "--as-of", "6")
    assert assess(table, "--start", "2025-03-27")["data"]["counted"] == 46 - 9 - 8


def open_row(**row):
    new = pd.DataFrame([{"id": "X-1", "opened_at": "2024-09-01T00:00:00Z", **row}])
    return pd.concat([SETTLED, new], ignore_index=True)


def test_a_severity_that_cannot_be_placed_is_named_and_holds_the_verdict(assess):
    table = open_row(severity="Must fix", labels="priority: low")
    held = assess(table)
    assert (held["verdict"], held["criteria"][1]["passed"]) == ("too_early", None)
    assert 'X-1 ("Must fix")' in held["criteria"][1]["finding"]
    assert assess(table, "--severity-map", "Must fix=blocker")["verdict"] == "not_ready"
    assert assess(table, "--severity-map", "Must fix=minor")["verdict"] == "ready"
    assert assess(table, "--max-open", "blocker=0", "--max-open", "unknown=1")["verdict"] == "ready"
    assert assess(table.assign(severity="Klasse Z", labels=None))["verdict"] == "too_early"


def test_an_open_defect_with_no_severity_is_named(assess):
    unrated = assess(open_row())
    assert (unrated["verdict"], "no severity: X-1." in unrated["criteria"][1]["finding"]) == ("ready", True)


def test_a_doubled_severity_column_is_read_whole(assess):
    table = open_row(second="Blocker").assign(priority="Low")
    table = table.rename(columns=dict.fromkeys(["severity", "second"], "Custom field (Severity)"))
    assert [defect["id"] for defect in assess(table)["risk"]["open_blockers"]] == ["X-1"]


def test_an_open_blocker_under_a_repeated_id_blocks(assess):
    assert assess(open_row(id=SETTLED["id"][0], severity="Blocker"))["verdict"] == "not_ready"


def test_a_source_of_ones_own_need_not_write_in_lower_case():
    log = srgm.DefectLog(open_row(severity="Blocker", state="Open"), END)
    assert [defect.id for defect in srgm.assess(log).risk.open_blockers] == ["X-1"]


def test_a_new_word_for_a_chosen_severity_is_no_quiet_spell(assess):
    table = STEADY[:600].assign(severity=["Critical"] * 200 + ["Klasse Z"] * 400).drop(columns="closed_at")
    chosen = assess(table, "--severity", "critical")
    assert (chosen["verdict"], chosen["remaining"]["found"]) == ("not_ready", 600)


@pytest.mark.parametrize("as_of", [230, 240, 246])
def test_one_long_gap_does_not_make_ntds_ready(assess, as_of):
    table = pd.DataFrame({"time": np.cumsum(NTDS_GAPS), "failure": 1})
    assert assess(table, "--as-of", as_of)["verdict"] == "not_ready"


def test_the_trend_of_a_late_peak_is_its_fall(assess):
    found = [1, 2, 1, 2, 3, 2, 4, 8, 15, 25, 40, 60, 70, 60, 40, 20, 9, 3, 1, 0, 1, 0]
    late = assess(pd.DataFrame({"time": range(1, 23), "count": found}))
    assert (late["verdict"], late["trend"]["direction"]) == ("ready", "falling")
    assert late["trend"]["laplace"] > 1.96


@pytest.mark.parametrize(
    ("name", "rows", "verdict"),
    [
        ("histories/hive-all.csv", 1000, "not_ready"),
        ("histories/zookeeper-all.csv", 1000, "not_ready"),
        ("histories/kafka-0.8.0.csv", None, "ready"),
        ("small/testing-stopped.csv", None, "not_ready"),
        ("series/data8.counts.csv", None, "ready"),
    ],
)
def test_real_files(assess, reference_data, name, rows, verdict):
    result = assess(pd.read_csv(reference_data / name, nrows=rows, dtype=str))
    assert result["verdict"] == verdict
    assert verdict != "ready" or result["trend"]["direction"] == "falling"
