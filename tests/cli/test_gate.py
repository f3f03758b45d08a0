import json
import subprocess
import sys
from datetime import UTC, datetime, timedelta

import pytest

import srgm
from srgm.config import load_config
from srgm.files.folder import Folder
from srgm.gate import check_gate
from srgm.standing import settings_of
from srgm.store.latest import Latest, write_latest
from srgm.topics.run import Failure
from tests.cli.command import srgm_command

NOW = datetime.now(UTC)
SERIES = srgm.assess(
    srgm.FailureCounts(range(1, 13), [60, 35, 20, 11, 6, 3, 2, 1, 0, 0, 0, 0]), project="pay"
)
FAILURE = Failure(at=NOW, stage="ingest", message="The token has expired.")


def hours_old(hours, **changes):
    log = {
        "as_of": NOW - timedelta(hours=hours),
        "data": SERIES.data.model_copy(update={"kind": "defect_log"}),
    }
    return SERIES.model_copy(update={**log, "verdict": "ready", **changes})


class Store:
    def __init__(self, folder):
        self.config = folder / "srgm.toml"
        self.config.write_text('[projects.pay]\nsource = { kind = "file", path = "absent.csv" }\n')
        self.folder = Folder(folder / "data" / "pay")

    def put(self, assessment=None, failure=None):
        settings = settings_of(load_config(self.config).project("pay"))
        write_latest(self.folder, Latest(settings=settings, assessment=assessment, failure=failure))

    def check(self, max_age=2):
        return check_gate(load_config(self.config), "pay", max_age, NOW)

    def command(self, *arguments, project="pay"):
        return srgm_command("gate", project, "--config", self.config, *arguments)


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path)


@pytest.mark.parametrize(
    ("assessment", "failure", "causes"),
    [
        (hours_old(1), None, []),
        (hours_old(48), None, []),
        (hours_old(48.01), None, ["too_old"]),
        (hours_old(1, verdict="not_ready"), None, ["not_ready"]),
        (hours_old(1, verdict="too_early"), None, ["not_ready"]),
        (hours_old(1), FAILURE, ["run_failed"]),
        (hours_old(1, version="2.0"), None, ["other_version"]),
        (None, None, ["never_assessed"]),
        (None, FAILURE, ["run_failed", "never_assessed"]),
        (hours_old(99, verdict="not_ready"), FAILURE, ["run_failed", "too_old", "not_ready"]),
    ],
)
def test_only_a_ready_fresh_and_standing_result_opens_it(store, assessment, failure, causes):
    store.put(assessment, failure)
    gate = store.check()
    assert (list(gate.obstacles), gate.is_open) == (causes, not causes)


def test_a_series_of_unknown_age_passes_only_with_no_limit(store):
    store.put(SERIES)
    assert list(store.check().obstacles) == ["too_old"]
    assert store.check(max_age=None).is_open


def test_a_store_that_cannot_be_read_shuts_it(store, tmp_path):
    (tmp_path / "data").write_text("not a folder")
    assert list(store.check().obstacles) == ["unreachable"]


@pytest.mark.parametrize(
    ("arguments", "code"),
    [([], 1), *((["--max-age", age], 0) for age in ("3d", "51", "OFF")), (["--max-age", "49"], 1)],
)
def test_max_age_is_48_hours_unless_told(store, arguments, code):
    store.put(hours_old(50))
    assert store.command(*arguments).code == code


def test_the_reasons_are_printed_and_summarised(store, tmp_path):
    store.put(hours_old(50), FAILURE.model_copy(update={"message": "No <b>such</b> \x1b[2Jcolumn."}))
    result = store.command("--markdown", tmp_path / "out" / "gate.md")
    summary = (tmp_path / "out" / "gate.md").read_text(encoding="utf-8")
    for text in (result.out, summary):
        assert "The gate is shut for pay" in text
        assert "The data is 50 hours old" in text
        assert "\x1b" not in text
    assert "source.observed_until" in result.out
    assert "No <b>such</b>" in result.out
    assert "<b>" not in summary


def test_json_is_alone_on_standard_output(store):
    store.put(hours_old(3, verdict="not_ready"))
    result = store.command("--json")
    answer = json.loads(result.out)
    assert (result.code, answer["open"], answer["causes"]) == (1, False, ["not_ready"])
    assert (round(answer["age_hours"]), answer["max_age_hours"]) == (3, 48)
    assert answer["assessment"]["verdict"] == "not_ready"


def test_a_wrong_age_is_wrong_input(store):
    done = store.command("--max-age", "soon")
    assert done.code == 2 and "--max-age" in done.err


def test_an_unknown_project_exits_2_and_no_orchestrator_is_loaded(store):
    command = [sys.executable, "-X", "importtime", "-c", "from prefect_srgm.cli.main import main; main()"]
    done = subprocess.run([*command, "gate", "pai", "-c", store.config], capture_output=True, text=True)
    assert done.returncode == 2
    assert "Did you mean 'pay'?" in done.stderr
    loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "srgm.gate" in loaded
    assert not loaded & {"prefect", "great_expectations"}


def test_the_gate_says_how_the_file_was_understood(store):
    line = "Read as weekly counts: 138 defects in 12 weeks, from 'Bugs'."
    store.put(hours_old(1, data=SERIES.data.model_copy(update={"notes": [line]})))
    assert store.command().out.splitlines()[-1] == line
