"""A test manager's week: progress against the plan, and a row for each team."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import srgm
from srgm.assessment.summary import Summary
from srgm.examples import simulated_log
from tests.cli.command import srgm_command
from tests.srgm.campaigns import by_team
from tests.tasks.workspace import Workspace

WEEKS = pd.DataFrame(
    {
        "Week": range(1, 7),
        "Planned": [100, 150, 150, 150, 150, 100],
        "Run": [90, 120, 101, 110, 92, 70],
        "Passed": [60, 95, 85, 100, 85, 68],
        "Blocked": [5, 3, 0, 2, 0, 1],
        "Found": [25, 21, 14, 9, 6, 2],
        "Fixed": [5, 15, 18, 12, 9, 7],
    }
)
TOTALS = {"planned": 800, "run": 583, "passed": 493, "blocked": 11, "found": 77, "fixed": 66, "behind": 217}


def totals(table):
    return srgm.assess(srgm.read(table)).progress.model_dump(include=set(TOTALS))


def running(table, *names):
    return table.assign(**{name: table[name].cumsum() for name in names})


def headed(*names):
    return WEEKS.set_axis(["Week", *names], axis="columns")


def test_the_first_screen_says_how_far_behind_testing_is():
    assessment = srgm.assess(srgm.read(WEEKS))
    said = "Testing is 217 tests behind the plan. The pass rate is 85%. Bugs: 77 found, 66 fixed."
    assert Summary(assessment).explanation.endswith(said)
    assert "Catch up on the 217 tests" in assessment.next_steps[0].text
    assert assessment.further_testing.summary.startswith("Another 583 tests would find")
    assert (assessment.progress.lately.run, assessment.progress.lately.fixed) == (70, 7)


@pytest.mark.parametrize(
    "table",
    [
        headed(
            "Tests planned",
            "Tests executed",
            "Tests passed",
            "Tests blocked",
            "Defects found",
            "Defects fixed",
        ),
        headed(
            "Geplante Tests", "Ausgeführte Tests", "Bestanden", "Blockiert", "Neue Fehler", "Behobene Fehler"
        ),
        running(WEEKS, "Planned"),
        running(WEEKS, "Planned", "Run", "Passed", "Blocked", "Fixed"),
        WEEKS.assign(Blocked=WEEKS["Blocked"].astype("Int64").replace(0, None)),
        WEEKS.assign(Failed=WEEKS["Run"] - WEEKS["Passed"]).drop(columns="Run"),
        WEEKS.assign(**{"Planned hours": 40, "Hours": [30, 41, 38, 40, 33, 30], "Pass rate": 0.5}),
        WEEKS[::-1],
        pd.concat(
            [pd.DataFrame({"Test cases": [900] * 6, "Not run": 900 - WEEKS["Run"].cumsum()}), WEEKS], axis=1
        ),
        pd.concat([(WEEKS["Run"] - WEEKS["Passed"]).rename("Not passed"), WEEKS], axis=1),
        headed("Plan", "Actual", "Pass", "Blocked", "Bugs", "Closed").assign(
            Fail=WEEKS["Run"] - WEEKS["Passed"]
        ),
        running(WEEKS, "Passed").rename(columns={"Passed": "Passed to date"}),
        running(WEEKS, "Blocked").rename(columns={"Blocked": "Still blocked"}),
    ],
    ids=lambda table: ",".join(table.columns),
)
def test_a_sheet_gives_the_same_totals_however_it_is_kept(table):
    assert totals(table) == TOTALS


def test_the_size_of_the_whole_test_is_no_effort():
    assert list(srgm.read(WEEKS.assign(**{"Test cases": 900})).kinds) == ["Run"]


def test_one_number_for_the_whole_plan_is_no_schedule():
    assessment = srgm.assess(srgm.read(WEEKS.assign(Planned=900)))
    assert (assessment.progress.behind, assessment.effort.left) == (None, 900 - 583)
    assert totals(WEEKS.assign(Planned=150))["behind"] == 900 - 583


@settings(max_examples=8, deadline=None, derandomize=True)
@given(
    st.lists(st.tuples(st.integers(20, 60), st.integers(0, 19), st.integers(0, 9)), min_size=2, max_size=4)
)
def test_any_short_sheet_adds_up(rows):
    planned, short, found = np.transpose(rows)
    table = {
        "Week": range(1, len(rows) + 1),
        "Planned": planned,
        "Tests run": planned - short,
        "New bugs": found,
    }
    assert totals(pd.DataFrame(table))["behind"] == short.sum()


def test_the_days_to_come_are_the_plan_and_are_not_yet_behind():
    sheet = by_team()
    typed = sheet.assign(Team=["PAYMENTS", *sheet["Team"][1:]])
    past, assessment = sheet.dropna(), srgm.assess(srgm.read(typed), by="team")
    assert assessment.progress.behind == (past["Planned"] - past["Run"]).sum()
    assert assessment.effort.plan.effort == 11 * 80
    for group in assessment.breakdown.groups:
        own = past[past["Team"] == group.name]
        assert (group.found, group.lately) == (own["Found"].sum(), own["Found"][-5:].sum())
        assert group.progress.pass_rate == pytest.approx(own["Passed"].sum() / own["Run"].sum(), abs=1e-4)
    trends = {group.name: group.trend for group in assessment.breakdown.groups}
    assert (trends["Payments"], trends["Mobile"], len(trends)) == ("falling", "steady", 3)


def groups_of(tmp_path, table, by):
    table.to_csv(tmp_path / "table.csv", index=False)
    done = srgm_command("assess", tmp_path / "table.csv", "--by", by, "--json")
    assert done.code == 0, done.err
    return {group["name"]: group for group in json.loads(done.out)["breakdown"]["groups"]}


def test_a_table_is_split_by_a_column_that_joins_its_groups_and_with_numbered_weeks(tmp_path):
    sheet = by_team().dropna().assign(Site=lambda it: np.where(it["Team"] == "Mobile", "Oslo", "Pune"))
    numbered = sheet.assign(Date=sheet["Date"].rank(method="dense").astype(int)).rename(
        columns={"Date": "Day", "Team": "Lab"}
    )
    for table, by in ((sheet, "Site"), (numbered, "Lab")):
        found = {name: group["found"] for name, group in groups_of(tmp_path, table, by).items()}
        assert found == table.groupby(by)["Found"].sum().to_dict()


def log_with_squads():
    log = simulated_log(200, 150, 60, seed=2).assign(resolution=None)
    return log.assign(Squad=np.resize(["Red", "Blue", "Red", None], len(log)))


@pytest.mark.parametrize("by", ["Squad", "component"])
def test_a_log_is_split_by_any_column(tmp_path, by):
    log = log_with_squads()
    bugs = log[log["id"].isin(srgm.read(log).counted["id"])]
    names, groups = bugs[by].fillna("(none)"), groups_of(tmp_path, log, by)
    assert {name: it["found"] for name, it in groups.items()} == names.value_counts().to_dict()
    assert {name: it["open"] for name, it in groups.items()} == bugs["closed_at"].isna().groupby(
        names
    ).sum().to_dict()


def test_the_nightly_run_splits_a_log_too(tmp_path):
    space = Workspace(tmp_path).add("app", log_with_squads(), 'by = "Squad"')
    assert space.run("app").outcome.failure is None
    assert [it["name"] for it in space.published("app")["breakdown"]["groups"]][:1] == ["Red"]


@pytest.mark.parametrize(
    ("table", "by", "cause"),
    [
        (log_with_squads(), "Sqad", 'It has no column "Sqad". Its columns are'),
        (log_with_squads(), "labels", "No column 'labels' has values to group by"),
        (WEEKS, "Run", "needs a row for each group"),
    ],
    ids=["misspelt", "empty", "no groups"],
)
def test_a_column_that_cannot_split_the_data_is_refused(tmp_path, table, by, cause):
    table.to_csv(tmp_path / "table.csv", index=False)
    done = srgm_command("assess", tmp_path / "table.csv", "--by", by)
    assert done.code == 2 and cause in done.err
