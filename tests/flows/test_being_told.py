"""Alerts from a real Prefect server to a webhook, when a run is killed or cannot begin."""

import os
import re
import subprocess
import sys
import uuid
from datetime import UTC, datetime

import pandas as pd
import pytest

from prefect_srgm.flows import RunFailed, nightly, release_readiness
from srgm import InputError
from srgm.config import load_config
from srgm.gate import check_gate
from srgm.store import latest_assessment
from tests.cli.serving.live import SRGM, webhook
from tests.cli.serving.waiting import wait_for
from tests.tasks.workspace import Workspace, simulated_rows

pytestmark = pytest.mark.slow

NOW = datetime.now(UTC)
KILLED_BEFORE_ALERTING = """
import os, signal
from prefect_srgm.flows import release_readiness, run
run.announce = lambda *_: os.kill(os.getpid(), signal.SIGKILL)
release_readiness("killed")
"""


@pytest.fixture
def space(tmp_path, api):
    with webhook() as (url, arrived):
        api.save_webhook_block(name := uuid.uuid4().hex, f"{url}/inbox")
        space = Workspace(tmp_path, f'[alerts]\nblocks = ["custom-webhook/{name}"]')
        space.alerts = arrived
        yield space


def python(space, api, *arguments):
    environment = os.environ | api.environment
    return subprocess.run(
        [sys.executable, *arguments], cwd=space.folder, env=environment, capture_output=True
    )


@pytest.mark.long
def test_news_of_a_killed_run_comes_with_the_next_and_only_then(space, api):
    space.add("killed", simulated_rows(), 'policy.max_remaining = "off"').run("killed")
    space.append('policy.reliability = { over = "9y", at_least = 0.9999 }')
    assert python(space, api, "-c", KILLED_BEFORE_ALERTING).returncode == -9
    assert (space.published("killed")["verdict"], space.alerts) == ("not_ready", [])
    for _ in range(2):
        nightly(str(space.config))
    (alert,) = space.alerts
    assert alert["body"].startswith("killed: ") and "→ Not ready." in alert["body"]
    (event,) = wait_for(lambda: api.events("srgm.project.killed"), 60)
    assert event["event"] == "srgm.verdict.changed"
    assert "flow-run" in [each["prefect.resource.role"] for each in event["related"]]


def test_neither_the_alert_nor_the_log_calls_old_data_ready(space, whole_log):
    space.add("old", simulated_rows(start="2018-01-01"), 'policy.max_remaining = "off"\npolicy.max_open = {}')
    space.run("old")
    space.append("policy.failure_rate = { at_most = 50 }")
    state = nightly(str(space.config), return_state=True)
    assert space.published("old")["verdict"] == "ready"
    (alert,) = space.alerts
    log = "\n".join(line["message"] for line in whole_log(state))
    age = re.search(
        r"The data is \d+ years old", str(check_gate(load_config(space.config), "old", 2, NOW).reasons)
    )
    for text in (alert["body"], log):
        assert "Stale" in text and age[0] in text and "Ready to release" not in text


def test_a_wrong_parameter_fails_that_run_alone(space):
    space.add("series", pd.DataFrame({"time": range(1, 9), "count": [30, 20, 12, 7, 4, 2, 1, 1]})).run(
        "series"
    )
    standing, today = latest_assessment(space.folder / "data", "series"), NOW.date()
    with pytest.raises(RunFailed, match="as_of must be a number"):
        release_readiness("series", str(space.config), as_of=today)
    with pytest.raises(RunFailed, match="as_of must be a number"):
        nightly(str(space.config), as_of=today)
    with pytest.raises(InputError, match=r"no project 'seires'\. Did you mean 'series'"):
        nightly(str(space.config), exclude=["seires"])
    assert (latest_assessment(space.folder / "data", "series"), space.alerts) == (standing, [])
    assert "latest run failed" not in space.page("series")
    assert "standing result is unchanged" in space.page("_what-if", f"as-of-{today}", "series")


def test_a_broken_configuration_is_told_once_and_so_is_its_mending(space, api):
    good = space.add("pay", simulated_rows()).config.read_text()
    nightly(str(space.config))
    space.config.write_text("[projects")
    for _ in range(2):
        with pytest.raises(InputError, match="not valid TOML"):
            nightly(str(space.config))
    space.config.write_text(good)
    for _ in range(2):
        nightly(str(space.config))
    broken, mended = space.alerts
    assert broken["subject"].endswith("srgm.toml is broken") and "not valid TOML" in broken["body"]
    assert mended["subject"].endswith("srgm.toml is mended")
    assert wait_for(lambda: api.events("srgm.config"), 60)[0]["event"] == "srgm.config.failed"


def test_srgm_run_from_cron_tells_of_a_configuration_that_never_worked(space, api):
    space.add("pay", settings="version = 2.1.0")
    done = python(space, api, *SRGM, "run")
    assert done.returncode == 2 and done.stderr.startswith(b"Error: ") and b"Traceback" not in done.stderr
    (alert,) = space.alerts
    assert "line 5" in alert["body"]
