import json
import re

import numpy as np
import pandas as pd
import pytest

import srgm
from srgm import report
from tests.cli.command import srgm_command
from tests.srgm.assessment.logs import at, log_of

TARGET = {"availability": {"over": "30d", "at_least": 0.99}}


def outages(*more, end=200, **columns):
    """A quarter of an hour every 10 days, and more rows as (start, end) in days."""
    starts, ends = np.transpose([*((day, day + 1 / 96) for day in range(0, 200, 10)), *more])
    rows = {"id": [f"INC-{n}" for n in range(len(starts))], "started_at": at(starts), "ended_at": at(ends)}
    return srgm.OutageLog(pd.DataFrame(rows | columns), end and at(end).to_pydatetime())


def visible(assessment):
    return re.sub(r"<(style|script).*?</\1>|<[^>]*>", " ", report.project_page(assessment), flags=re.DOTALL)


def test_with_no_target_it_asks_for_one_and_says_nothing_of_faults():
    result = srgm.assess(outages())
    assert (result.verdict, result.criteria, result.further_testing) == ("too_early", [], None)
    assert (result.remaining.low, result.remaining.median, result.remaining.high) == (None, None, None)
    assert "--availability 99.9%" in result.reasons[0]
    assert not re.search(r"(?i)\bfault|defect|release", visible(result) + report.markdown(result))


def test_the_figures_of_an_operator():
    result = srgm.assess(outages(), TARGET)
    section, lately = result.availability, result.availability.last_year
    assert (result.verdict, section.outages, section.hours_down) == ("ready", 20, 5)
    assert (section.budget.hours, section.budget.spent_hours) == (7.2, 0.75)
    assert (lately.hours_between, lately.hours_to_restore) == (239.75, 0.25)
    assert section.budget.chance_of_breaking == pytest.approx(1 - result.criteria[0].probability)
    assert result.criteria[0].probability == srgm.forecast_downtime(outages()).chance_at_most(30, 7.2)
    assert [past.actual for past in section.track_record] == [0.75] * 5
    for label in (
        "Error budget",
        "Budget spent",
        "Chance of breaking it",
        "Time to restore",
        "Past forecasts",
    ):
        assert label in visible(result)


def test_the_criterion_is_about_the_month_and_not_its_average():
    budget = {"availability": {"over": "30d", "at_least": 1 - 1 / 720}}
    result = srgm.assess(outages(), budget)
    assert result.availability.observed > 1 - 1 / 720
    assert result.verdict == "not_ready"
    assert 0.45 < result.criteria[0].probability < 0.75


@pytest.mark.parametrize(
    ("row", "problem", "hours"),
    [((185, 184), "ends before it starts", 0.25), ((199.99, np.nan), "has no end", 0.24)],
)
def test_an_outage_with_a_wrong_end_or_none_is_named_and_is_no_uptime(row, problem, hours):
    result = srgm.assess(outages(row), {"availability": {"over": "30d", "at_least": 0.9}})
    assert result.availability.hours_down == pytest.approx(5 + hours)
    assert result.criteria[0].probability > 0.8
    assert result.verdict == "too_early"
    assert re.search(f"INC-20.{{10,60}}{problem}", visible(result))


def test_an_old_slip_is_named_but_holds_no_verdict():
    result = srgm.assess(outages((15, 14)), TARGET)
    assert result.verdict == "ready"
    assert "INC-20" in result.cautions[0]


def test_an_outage_that_was_never_closed_counts_as_down_since():
    result = srgm.assess(outages((100, np.nan)), TARGET)
    assert (result.verdict, result.availability.down_since) == ("not_ready", at(100))
    assert result.availability.observed < 0.5


@pytest.mark.parametrize("day", [-365, 560])
def test_a_mistyped_year_is_no_quiet_spell(day):
    section = srgm.assess(outages((day, day + 0.01), end=None), TARGET).availability
    assert section.days == pytest.approx(190, abs=0.1)
    assert [(each.name, each.hours) for each in section.doubtful] == [("INC-20", None)]


def test_time_in_which_every_monitor_is_paused_is_no_uptime():
    result = srgm.assess(outages((191, np.nan), end=400, excluded_as=[None] * 20 + ["paused"]), TARGET)
    assert (result.availability.days, result.verdict) == (191, "too_early")


def test_monitors_are_merged_and_each_can_be_chosen():
    log = outages((0, 1 / 24), (55, 55.5), monitor=["API"] * 20 + ["web", "api; Web"])
    section = srgm.assess(log).availability
    assert (section.outages, section.hours_down) == (21, 17.75)
    assert {name.lower(): own.hours_down for name, own in section.monitors.items()} == {"api": 17, "web": 13}
    for chosen in ({"monitor": "WEB"}, {"component": "web"}):
        assert srgm.assess(log, **chosen).availability.hours_down == 13
    with pytest.raises(srgm.InputError, match="The choices are API, web"):
        srgm.assess(log, monitor="shop")


@pytest.mark.parametrize(("defects_end", "passed"), [(200, True), (260, None)])
def test_beside_defects_it_answers_for_availability_while_it_is_fresh(defects_end, passed):
    result = srgm.assess(log_of(np.arange(1, 40), end=defects_end), TARGET, outages=outages())
    assert (result.data.kind, result.availability.basis) == ("defect_log", "outage_log")
    assert {each.name: each.passed for each in result.criteria}["availability"] is passed


@pytest.mark.parametrize("rows", [[], [(5, np.nan)], [(5, 5)], [(5, 6)], [(np.nan, 5)], [(5, 6), (6.5, 900)]])
@pytest.mark.parametrize("end", [None, 100])
def test_next_to_nothing_gives_a_page_and_is_never_on_target_unwatched(rows, end):
    starts, ends = np.reshape(rows, (-1, 2)).T
    log = srgm.OutageLog(pd.DataFrame({"started_at": at(starts), "ended_at": at(ends)}), end and at(end))
    result = srgm.assess(log, TARGET)
    assert result.verdict != "ready" or result.availability.days >= 30
    assert not {"nan", "inf", "None"} & set(visible(result).split())


def test_what_is_about_faults_is_refused_with_the_cause():
    with pytest.raises(srgm.InputError, match="no bugs to fit"):
        srgm.forecast(outages())
    with pytest.raises(srgm.InputError, match="version cannot apply"):
        srgm.assess(outages(), version="2.0")
    with pytest.raises(srgm.InputError, match="from an outage log"):
        srgm.forecast_downtime(log_of([1, 2]))


def test_the_command(tmp_path):
    file, bugs = tmp_path / "outages.csv", tmp_path / "bugs.csv"
    outages(monitor=["a", "b"] * 10).table.to_csv(file, index=False)
    log_of(np.arange(1, 40)).table[["id", "opened_at"]].to_csv(bugs, index=False)
    done = srgm_command("assess", file, "--availability", "99%")
    assert done.code == 0 and "ON TARGET" in done.out and re.search(r"\n +a +99\.9", done.out)
    options = ["--availability", "0.99", "--over", "7d", "--monitor", "b", "--as-of", "2024-03-01", "--json"]
    section = json.loads(srgm_command("assess", bugs, "--outages", file, *options).out)["availability"]
    assert (section["outages"], section["budget"]["hours"]) == (3, 1.68)
    assert "downtime forecast (ours)" in srgm_command("backtest", file).out
