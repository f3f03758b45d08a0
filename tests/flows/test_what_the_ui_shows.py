"""A night as a real Prefect server records it."""

import os
import re
from datetime import UTC, datetime, timedelta

import pytest
import tomlkit
from prefect.task_runners import ThreadPoolTaskRunner

from prefect_srgm.flows import backtest, nightly, release_readiness
from prefect_srgm.tasks import projects
from srgm import InputError
from srgm.sources.sync import client
from tests.srgm.sources.standins.every import Bugzilla
from tests.srgm.sources.standins.server import TOKEN, Reply
from tests.tasks.workspace import TWO_BROKEN_RULES, Workspace, simulated_rows, troubled

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("api")]

STAGES = ["ingest", "validate", "refit", "assess", "publish"]


@pytest.fixture(autouse=True)
def no_pauses(monkeypatch):
    monkeypatch.setattr(projects, "RETRY_SECONDS", 0)


@pytest.fixture
def space(tmp_path):
    """One good project, one whose contract has broken since its last run, and one with no tracker."""
    space = Workspace(tmp_path).add("good", simulated_rows()).add("down", source=troubled("unreachable"))
    space.add("broken", simulated_rows(seed=1)).run("broken")
    (tmp_path / "ours.yaml").write_text(TWO_BROKEN_RULES)
    space.append('contracts = "ours.yaml"')
    return space


def states(runs):
    return {name: (run["state_name"], run["run_count"]) for name, run in runs.items()}


def test_each_project_has_its_stages_and_is_red_where_it_failed(space, api, whole_log):
    state = nightly(str(space.config), return_state=True)
    runs = api.task_runs(state, 11)
    assert states(runs) == {
        "good": ("Completed", 1),
        **{f"good: {stage}": ("Completed", 1) for stage in STAGES},
        "down failed at ingest": ("Failed", 1),
        "down: ingest": ("Failed", 2),
        "broken failed at validate": ("Failed", 1),
        "broken: ingest": ("Completed", 1),
        "broken: validate": ("Failed", 1),
    }
    assert runs["down: ingest"]["state"]["message"] == "The tracker does not answer."
    assert runs["good: assess"]["total_run_time"] > 0

    run = state.state_details.flow_run_id
    assert re.fullmatch(r"all projects, \d+ \w+ \d{4} \d\d:\d\d UTC", api.get(f"/flow_runs/{run}")["name"])
    nodes = dict(api.get(f"/flow_runs/{run}/graph-v2")["nodes"])
    assert sorted(node["label"] for node in nodes.values() if not node["encapsulating"]) == [
        "broken failed at validate",
        "down failed at ingest",
        "good",
    ]
    assert not any(node["parents"] for node in nodes.values() if not node["encapsulating"])
    assert {each["id"] for each in nodes[runs["good: refit"]["id"]]["parents"]} == {
        runs["good: validate"]["id"]
    }

    logs = [log for log in whole_log(state) if log["task_run_id"]]
    assert not any("Traceback" in log["message"] for log in logs)
    of_prefect = ("Finished in state", "Task run failed with state")
    logs = [log for log in logs if not log["message"].startswith(of_prefect)]
    names = {run["id"]: re.match(r"\w+", name)[0] for name, run in runs.items()}
    assert [log for log in logs if not log["message"].startswith(names[log["task_run_id"]])] == []
    assert sum(log["message"].startswith("down: in process") for log in logs) == 2
    logged = "\n".join(log["message"] for log in logs if log["task_run_id"] == runs["broken: validate"]["id"])
    found = api.artifacts(state)
    for text in (logged, found["srgm-broken-summary"], found["srgm-broken-table"], space.page("broken")):
        assert all(part in text for part in ("Ids are short", "B-10, B-11", "No sevens", "B-7"))
    assert "does not answer" in found["srgm-down-summary"]
    assert str(space.folder / "reports/good") in found["srgm-good-link"].replace("\\", "")
    assert "file:" not in found["srgm-good-link"]
    # The simulated rows are of 2024.
    assert "good: Stale (was: " in found["srgm-good-summary"]
    assert re.search(r"\| good \| \S+ Stale", found["srgm-portfolio"])

    again = nightly(str(space.config), ["good"], return_state=True)
    assert api.task_runs(again, 6)["good: refit"]["state_name"] == "Cached"


@pytest.mark.parametrize(("status", "ending"), [(503, ("Completed", 2)), (401, ("Failed", 1))])
def test_a_tracker_is_asked_again_after_an_outage_but_not_after_a_refusal(
    tmp_path, api, monkeypatch, status, ending
):
    monkeypatch.setenv("TRACKER_TOKEN", TOKEN)
    with Bugzilla() as tracker:
        tracker.add(30)
        tracker.on_list(
            1, lambda: Reply({"message": "No"}, status, {"Retry-After": "0"}), times=client.ATTEMPTS
        )
        (tmp_path / "srgm.toml").write_text(tomlkit.dumps({"projects": {"pay": {"source": tracker.table()}}}))
        state = release_readiness("pay", str(tmp_path), return_state=True)
    assert states(api.task_runs(state, 1))["pay: ingest"] == ending
    assert state.name == ending[0]


@pytest.mark.parametrize(
    ("flow", "name"), [(nightly, ["pai"]), (release_readiness, "pai"), (backtest, "pai")]
)
def test_a_mistyped_project_gets_the_nearest_name(tmp_path, api, flow, name):
    given = {"projects" if flow is nightly else "project": name, "as_of": "2024-03-01"}
    state = flow(config=str(Workspace(tmp_path).add("pay").config), **given, return_state=True)
    assert isinstance(state.result(raise_on_failure=False), InputError) and "'pay'" in state.message
    assert api.get(f"/flow_runs/{state.state_details.flow_run_id}")["name"] == "pai as of 2024-03-01"


class CountingRunner(ThreadPoolTaskRunner):
    submitted = []

    def submit(self, task, parameters, **options):
        self.submitted.append(parameters["project"])
        return super().submit(task, parameters, **options)


def test_a_given_task_runner_runs_the_projects_that_are_not_left_out(tmp_path):
    space = Workspace(tmp_path, 'run.scheduler = "tcp://127.0.0.1:0"')
    for name in ("app-10", "app-9", "other"):
        space.add(name, simulated_rows(), 'product = "app"')
    result = nightly.with_options(task_runner=CountingRunner(2))(str(space.config), exclude=["other"])
    assert CountingRunner.submitted == ["app-9", "app-10"] and len(result.outcomes) == 2
    assert [each["name"] for each in space.published("app-10")["run"]["earlier_releases"]] == ["app-9"]
    assert nightly(str(space.config), ["other"], exclude=["other"]).outcomes == []


def test_what_ifs_go_once_nobody_has_asked_for_them_for_a_month(tmp_path):
    space = Workspace(tmp_path).add("pay", simulated_rows())
    what_ifs = tmp_path / "reports/_what-if"
    for day, age in (("01", 31), ("02", 29), ("03", 31)):
        space.run("pay", as_of=f"2024-03-{day}")
        then = (datetime.now(UTC) - timedelta(age)).timestamp()
        for path in (what_ifs / f"as-of-2024-03-{day}").rglob("*"):
            os.utime(path, (then, then))
    release_readiness("pay", str(space.config), as_of="2024-03-03")
    assert sorted(path.name for path in what_ifs.iterdir()) == ["as-of-2024-03-02", "as-of-2024-03-03"]
    space.config.write_text(f'retention = "7d"\n{space.config.read_text()}')
    release_readiness("pay", str(space.config))
    assert [path.name for path in what_ifs.iterdir()] == ["as-of-2024-03-03"]
