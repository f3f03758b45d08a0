import json
import shutil
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import duckdb
import pandas as pd
import pytest

import srgm
from prefect_srgm.data_contracts import ContractError, check_results
from prefect_srgm.tasks import Batch
from prefect_srgm.tasks.stages import refit
from prefect_srgm.tasks.stages.publish import publish, publish_index
from srgm import report
from srgm.config import load_config
from srgm.store import latest_assessment
from tests.srgm.campaigns import by_component, daily
from tests.tasks.workspace import Workspace, simulated_rows, without_run

ROWS = simulated_rows()


@pytest.fixture(scope="module")
def first_night(tmp_path_factory):
    space = Workspace(tmp_path_factory.mktemp("first")).add("pay", ROWS)
    assert space.run("pay").outcome.failure is None
    return space


@pytest.fixture
def space(first_night, tmp_path):
    """A project that has had one good run."""
    copy = Workspace(tmp_path)
    shutil.copytree(first_night.folder, tmp_path, dirs_exist_ok=True)
    return copy


def test_the_run_publishes_what_assess_gives_also_with_a_row_dated_2062(tmp_path):
    mistyped = pd.DataFrame({"id": ["B-x"], "opened_at": [pd.Timestamp("2062-01-01", tz="UTC")]})
    space = Workspace(tmp_path).add("pay", pd.concat([ROWS, mistyped]))
    space.run("pay")
    direct = json.loads(report.json_text(srgm.assess(srgm.read(tmp_path / "pay.csv"))))
    published = space.published("pay")
    assert without_run(published) == without_run(direct)
    assert published["data"]["quarantined_rows"] == [{"id": "B-x", "reason": "opened in the future"}]
    broken = [
        (check["rule"], check["bad_rows"]) for check in published["run"]["contracts"] if not check["passed"]
    ]
    assert broken == [("No bug was opened in the future", 1)]
    assert json.loads(report.json_text(latest_assessment(tmp_path / "data", "pay"))) == published


def test_a_second_run_changes_no_file_and_refits_nothing(space, monkeypatch):
    before = space.files()
    monkeypatch.delattr(refit, "fit_models")
    outcome = space.run("pay").outcome
    assert space.files() == before
    assert not outcome.refitted and outcome.previous == outcome.current


def test_a_full_run_refits_and_still_changes_no_file(space):
    before = space.files()
    assert space.run("pay", full=True).outcome.refitted
    assert space.files() == before


def test_edited_and_removed_rows_show_in_the_next_run(space):
    edited = ROWS.drop([3, 4]).assign(title="")
    edited.loc[5, "title"] = "Now with a title"
    space.write("pay", edited)
    space.run("pay")
    stored = space.table("pay", "defects.parquet")
    assert (len(stored), stored["title"].dropna().tolist()) == (58, ["Now with a title"])
    assert "2 bugs no longer count." in space.published("pay")["run"]["changes"]
    history = duckdb.sql(f"select found from '{space.folder}/data/*/history.parquet' order by run_at")
    assert history.fetchall() == [(60,), (58,)]
    before = space.files()
    space.run("pay")
    assert space.files() == before


def test_a_changed_setting_refits(space):
    space.append("policy.confidence = 0.5")
    assert space.run("pay").outcome.refitted
    assert space.published("pay")["confidence"] == 0.5


def test_a_table_that_shrank_keeps_the_last_good_data_and_report_until_a_full_run(space):
    good, data = space.published("pay"), space.files()["data/pay/defects.parquet"]
    space.write("pay", ROWS[:20])
    outcome = space.run("pay").outcome
    assert outcome.failure.stage == "validate" and not outcome.failed_before
    assert space.files()["data/pay/defects.parquet"] == data
    assert without_run(space.published("pay")) == without_run(good)
    assert "shrank from 60 rows to 20" in space.published("pay")["run"]["failure"]["message"]
    assert "shrank from 60 rows to 20" in space.page("pay")
    assert latest_assessment(space.folder / "data", "pay").run.failure == outcome.failure

    outcome = space.run("pay", full=True).outcome
    assert (outcome.failed_before, outcome.previous.found, outcome.current.found) == (True, 60, 20)
    assert space.published("pay")["run"]["failure"] is None


def test_a_source_that_comes_back_clears_the_stale_mark(space):
    before = space.files()
    (space.folder / "pay.csv").unlink()
    assert "pay.csv" in space.run("pay").outcome.failure.message
    space.write("pay", ROWS)
    space.run("pay")
    assert space.files() == before


def test_the_index_has_the_projects_that_the_run_left_alone_and_one_that_never_worked(space):
    space.add("lost").add("unrun")
    outcome = space.run("lost").outcome
    assert "lost.csv" in space.page("lost")
    assert latest_assessment(space.folder / "data", "lost") is None
    for outcomes in ([outcome], []):
        publish_index(load_config(space.config), space.job("lost").reports, outcomes)
        assert [f"{name}/index.html" in space.page() for name in ("pay", "lost", "unrun")] == [
            True,
            True,
            False,
        ]


def test_a_what_if_is_published_beside_the_nightly_result_even_when_it_fails(space):
    before = space.files()
    assessment = space.run("pay", as_of="2024-02-01").assessment
    assert assessment.remaining.found == (ROWS["opened_at"] < "2024-02-02").sum()
    assert assessment.run.what_if and [past.as_of for past in assessment.run.history] == [assessment.as_of]
    assert space.run("pay", overrides={"version": "9"}).outcome.failure
    after = space.files()
    assert {name: after[name] for name in before} == before
    assert all(name.startswith("reports/_what-if/") for name in after.keys() - before.keys())
    assert "reports/_what-if/as-of-2024-02-01/pay/assessment.json" in after


def test_a_projects_own_suite_quarantines_rows(space):
    (space.folder / "ours.yaml").write_text(
        "expectations:\n"
        "  - type: expect_column_values_to_not_be_in_set\n"
        "    kwargs: {column: id, value_set: [B-7]}\n"
        "    meta: {reason: a test of the tracker}\n"
    )
    space.append('contracts = ["ours.yaml"]')
    assessment = space.run("pay").assessment
    assert assessment.data.counted == 59
    assert space.table("pay", "defects.parquet")["quarantine"].dropna().to_dict() == {
        7: "a test of the tracker"
    }


def test_a_series_is_stored_with_its_history_on_its_own_clock(tmp_path):
    counts = pd.DataFrame({"time": range(1, 9), "count": [9, 7, 5, 4, 2, 1, 1, 0]})
    space = Workspace(tmp_path).add("lab", counts)
    assert [past.as_of for past in space.run("lab").assessment.run.history] == [8.0]
    assert space.table("lab", "series.parquet")["count"].tolist() == counts["count"].tolist()
    assert space.table("lab", "history.parquet")["series_as_of"].tolist() == [8.0]


def test_a_release_shows_the_one_before_it_by_age(space):
    space.append('product = "shop"')
    space.add("pay2", simulated_rows(30, 1, "2025-01-01"), 'product = "shop"')
    (earlier,) = space.run("pay2").assessment.run.earlier_releases
    first = latest_assessment(space.folder / "data", "pay")
    assert (earlier.name, earlier.found[0], earlier.found[-1]) == ("pay", first.timeline.found_before, 60)
    assert earlier.ages[-1] == pytest.approx((first.as_of - first.start) / timedelta(days=1), abs=1e-3)


def test_history_grows_by_the_night_and_old_runs_are_pruned(space):
    stored = latest_assessment(space.folder / "data", "pay")
    space.config.write_text(f'retention = "15d"\n{space.config.read_text()}')
    for night in (10, 20, 30):
        job = replace(space.job("pay"), started=datetime.now(UTC) + timedelta(days=night))
        later = stored.model_copy(update={"as_of": stored.as_of + timedelta(days=night)})
        shown = publish(Batch(job, srgm.DefectLog(ROWS)), later).assessment
    assert [(past.as_of - stored.as_of).days for past in shown.run.history] == [0, 10, 20, 30]
    assert shown.run.changes == ["No new bugs were found."]
    results = space.table("pay", "history.parquet")["result"].tolist()
    kept = sorted(path.name for path in (space.folder / "data/pay/runs").iterdir())
    assert [name.split("-")[1].removesuffix(".json.gz") for name in kept] == results[2:]


def test_a_result_that_contradicts_itself_is_stopped(first_night):
    good = latest_assessment(first_night.folder / "data", "pay")
    failed = good.criteria[0].model_copy(update={"passed": False})
    with pytest.raises(ContractError, match=r"contradicts itself \(criteria failed\)"):
        check_results(good.model_copy(update={"verdict": "ready", "criteria": [failed]}))
    inverted = good.remaining.model_copy(update={"low": 0, "median": None, "high": 5})
    with pytest.raises(ContractError, match=r"contradicts itself \(bugs left\)"):
        check_results(good.model_copy(update={"remaining": inverted}))


def test_a_changed_plan_in_the_table_is_assessed_anew(tmp_path):
    space = Workspace(tmp_path).add("days", daily(30, planned=5), 'policy.model = "exponential"')
    space.run("days")
    before = space.published("days")
    space.write("days", daily(30, planned=10))
    assert space.run("days").outcome.refitted
    assert space.published("days")["effort"]["plan"]["effort"] == daily(40)["Tests run"][30:].sum()
    assert before["curves"]["named"]["total"] == space.published("days")["curves"]["named"]["total"]


def test_a_project_takes_a_component_a_plan_and_a_budget(tmp_path):
    space = Workspace(tmp_path).add("all", by_component(), "budget = 200")
    space.add("api", by_component(), 'component = "API"\nplan = { effort = [40, 40, 20] }')
    space.run("all")
    space.run("api")
    assert space.published("all")["allocation"]["shares"][0]["name"] == "API"
    assert space.published("api")["effort"]["plan"]["effort"] == 100
    assert (
        space.table("all", "series.parquet")["count_API"].sum()
        == space.published("api")["remaining"]["found"]
    )
