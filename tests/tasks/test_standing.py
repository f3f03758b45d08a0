"""Only a current result under the present settings opens the gate."""

import json
import os
import shutil
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pandas as pd
import pytest

from prefect_srgm.tasks.stages.assess import assess
from prefect_srgm.tasks.stages.ingest import ingest
from prefect_srgm.tasks.stages.publish import publish
from prefect_srgm.tasks.stages.validate import validate
from srgm.examples import simulated_log
from tests.cli.command import srgm_command
from tests.tasks.workspace import Workspace

NOW = datetime.now(UTC)
SETTLED = simulated_log(260, 420, 50, seed=1)
BLOCKER = {"id": "X-1", "opened_at": SETTLED["opened_at"].iloc[-1], "severity": "Blocker"}
BLOCKED = pd.concat([SETTLED, pd.DataFrame([BLOCKER])])
SOURCE = '{ kind = "file", path = "pay.csv", observed_until = "modified" }'


def gate(space, name="pay"):
    done = srgm_command("gate", name, "--config", space.config, "--json")
    answer = json.loads(done.out)
    assert done.code == bool(answer["causes"])
    return answer


def ingested(space):
    return ingest(space.job("pay"), None, print)


def finish(read):
    checked = validate(read)
    return publish(checked, assess(checked))


@pytest.fixture(scope="module")
def ready_night(tmp_path_factory):
    space = Workspace(tmp_path_factory.mktemp("ready")).add("pay", SETTLED, source=SOURCE)
    space.run("pay")
    return space


@pytest.fixture
def space(ready_night, tmp_path):
    copy = Workspace(tmp_path)
    shutil.copytree(ready_night.folder, tmp_path, dirs_exist_ok=True)
    assert gate(copy)["open"]
    return copy


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("[projects", "policy.confidence = 0.9\n[projects", "policy.confidence"),
        ('"modified" }', '"modified" }\npolicy.max_open = { critical = 9 }', "policy.max_open"),
        ('"modified" }', '"modified" }\nrules.ignore_resolutions = []', "rules"),
        ("pay.csv", "p*.csv", "source"),
    ],
)
def test_a_changed_setting_shuts_the_gate_until_the_next_run(space, old, new, named):
    space.config.write_text(space.config.read_text().replace(old, new))
    answer = gate(space)
    assert answer["causes"] == ["other_settings"]
    assert f"{named} changed in srgm.toml" in answer["reasons"][0]
    space.run("pay")
    assert gate(space)["open"]


def test_a_setting_that_cannot_change_the_verdict_leaves_it_open(space):
    space.append('target_date = 2030-01-01\npolicy.confidence = 0.8\n[schedule]\ncron = "0 3 * * *"')
    assert gate(space)["open"]


def test_a_result_of_the_first_release_needs_a_new_run(tmp_path):
    space = Workspace(tmp_path)
    shutil.copytree(Path(__file__).parents[1] / "srgm/store/format_1", tmp_path, dirs_exist_ok=True)
    assert "other_settings" in gate(space, "shop")["causes"]
    assert space.run("shop").outcome.refitted
    assert "other_settings" not in gate(space, "shop")["causes"]


@pytest.mark.parametrize("numbered", [{}, {"Week": range(1, 13)}])
@pytest.mark.parametrize(("days", "causes"), [(55, ["too_old"]), (0, [])])
def test_a_tally_is_as_old_as_its_last_date(tmp_path, days, causes, numbered):
    found = [60, 35, 20, 11, 6, 3, 2, 1, 0, 0, 0, 0]
    dates = pd.date_range(end=NOW.date() - timedelta(days), periods=len(found), freq="7D")
    space = Workspace(tmp_path).add("pay", pd.DataFrame({**numbered, "Date": dates, "Bugs found": found}))
    space.run("pay")
    answer = gate(space)
    assert (answer["verdict"], answer["causes"], answer["age_hours"] // 24) == ("ready", causes, days)


def test_a_files_own_time_does_not_vouch_for_an_export_at_its_row_limit(tmp_path):
    rows = simulated_log(3000, 1500, None)[:1000].drop(columns="severity")
    space = Workspace(tmp_path).add("pay", rows, source=SOURCE)
    space.run("pay")
    assert gate(space)["causes"] == ["too_old", "not_ready", "unchecked"]


def test_an_old_copy_does_not_replace_the_newest_defects(space):
    wave = simulated_log(30, 10, None, seed=9)
    space.write("pay", pd.concat([SETTLED, wave]))
    assert space.run("pay").assessment.verdict != "ready"
    space.write("pay", SETTLED)
    assert "lost its newest bugs" in space.run("pay").outcome.failure.message
    assert space.run("pay", full=True).assessment.verdict == "ready"


def test_of_two_overlapping_runs_the_newer_data_wins(space):
    os.utime(space.folder / "pay.csv")
    older = ingested(space)
    space.write("pay", BLOCKED)
    assert finish(ingested(space)).assessment.verdict == "not_ready"
    before = space.files()
    outcome = finish(older).outcome
    assert space.files() == before
    assert outcome.previous == outcome.current
    assert gate(space)["causes"] == ["not_ready"]


def test_an_older_run_does_not_clear_a_newer_failure(space):
    older = ingested(space)
    (space.folder / "pay.csv").unlink()
    space.run("pay")
    finish(older)
    assert gate(space)["causes"] == ["run_failed"]


def test_today_is_a_what_if_only_beyond_what_the_source_observed(space):
    assert not space.run("pay", as_of=NOW.date()).assessment.run.what_if
    long_ago = (NOW - timedelta(days=9)).timestamp()
    os.utime(space.folder / "pay.csv", (long_ago, long_ago))
    before = space.files()
    run = space.run("pay", as_of=NOW.date()).assessment.run
    assert run.what_if and "source.observed_until" in run.why_what_if
    assert before.items() < space.files().items()
