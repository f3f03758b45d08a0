import json
import os
import subprocess
import sys
import tomllib
from importlib import import_module
from pathlib import Path
from urllib.parse import quote

import pandas as pd
import pytest
import tomlkit
from prefect.blocks.system import Secret

from prefect_srgm.tasks.credentials import TrackerCredentials, block_token
from srgm import InputError
from srgm.store import latest_assessment
from tests.srgm.sources.standins.every import Bugzilla
from tests.srgm.sources.standins.server import TOKEN, Reply


def test_prefect_is_pointed_to_a_block_that_hides_its_token():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    module = import_module(project["entry-points"]["prefect.collections"]["srgm"])
    block = module.TrackerCredentials(token=TOKEN)
    assert TOKEN not in repr(block) + block.model_dump_json()


@pytest.mark.slow
def test_the_block_is_registered_from_the_package(server):
    command = [sys.executable, "-m", "prefect", "block", "register", "-m", "prefect_srgm"]
    done = subprocess.run(command, env=os.environ | server.environment, capture_output=True, text=True)
    assert done.returncode == 0 and "SRGM Tracker Credentials" in done.stdout


@pytest.mark.slow
def test_a_token_is_read_from_either_type_of_block(api):
    TrackerCredentials(token="ours").save("both", overwrite=True)
    Secret(value="theirs").save("both", overwrite=True)
    Secret(value="plain").save("only-secret", overwrite=True)
    assert [block_token(name) for name in ("both", "secret/both", "only-secret")] == [
        "ours",
        "theirs",
        "plain",
    ]
    with pytest.raises(InputError, match="block named 'absent'"):
        block_token("absent")


@pytest.mark.slow
def test_a_planted_token_is_in_no_log_error_parameter_report_or_file(api, tmp_path):
    """Bugzilla is the hard case, since its key travels in the address."""
    TrackerCredentials(token=TOKEN).save("planted", overwrite=True)
    with Bugzilla() as sound, Bugzilla() as echoing:
        sound.add(30)
        echoing.on_list(
            1, lambda: Reply({"message": f"{TOKEN} in {quote(echoing.requests[-1].target)}"}, 400)
        )
        projects = {
            "sound": {"source": sound.table(token_env=None, token_block="planted")},
            "echoing": {"source": echoing.table()},
        }
        (tmp_path / "srgm.toml").write_text(tomlkit.dumps({"run": {"workers": 1}, "projects": projects}))
        environment = {"TRACKER_TOKEN": TOKEN, "no_proxy": "*", **api.environment}
        environment |= {"PREFECT_LOGGING_LEVEL": "DEBUG"}
        command = [Path(sys.executable).with_name("srgm"), "run"]
        run = subprocess.run(
            command, cwd=tmp_path, env=os.environ | environment, capture_output=True, text=True
        )

    assert run.returncode == 1
    assert latest_assessment(tmp_path / "data", "sound").data.counted == 30
    files = [path for path in tmp_path.rglob("*") if path.is_file()]
    places = {
        "terminal": run.stdout + run.stderr,
        "files": "".join(path.read_text("latin-1") for path in files),
        "tables": "".join(pd.read_parquet(path).to_csv() for path in files if path.suffix == ".parquet"),
    }
    for records, order in {"flow_runs": "START_TIME", "task_runs": "END_TIME", "logs": "TIMESTAMP"}.items():
        places[records] = json.dumps(api.post(f"/{records}/filter", sort=f"{order}_DESC"))
    places["artifacts"] = json.dumps(api.post("/artifacts/filter", sort="CREATED_DESC"))

    assert all("with 400" in places[name] for name in ("terminal", "files", "logs"))
    assert [name for name, text in places.items() if TOKEN.rpartition("+")[2] in text] == []
