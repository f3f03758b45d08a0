import json
import os
import signal
import socket
import sqlite3
import subprocess
import sys
import time
from contextlib import closing

import pandas as pd
import psutil
import pytest

from prefect_srgm.cli.main import main
from tests.tasks.workspace import Workspace, simulated_rows, without_run

# A shell's background job ignores Ctrl-C, and so would the command if the tests run as one.
AS_IN_A_TERMINAL = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
COMMAND = [sys.executable, "-c", f"{AS_IN_A_TERMINAL}; from prefect_srgm.cli.main import main; main()"]


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("prefect")


@pytest.fixture
def start(home, tmp_path):
    started = []

    def start(*arguments, **settings):
        environment = os.environ | {"PREFECT_HOME": str(home)} | settings
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
        started.append(subprocess.Popen([*COMMAND, *arguments], cwd=tmp_path, env=environment, **pipes))
        return started[-1]

    yield start
    for process in started:
        process.kill()


def finish(process):
    printed, complaints = process.communicate(timeout=900)
    return process.returncode, printed, complaints


@pytest.mark.parametrize(
    ("settings", "arguments", "cause"),
    [
        ("", ["--config", "gone.toml"], "no configuration at"),
        ("", ["--project", "pai"], "no project 'pai'"),
        ("", ["--as-of", "2999-01-01"], "in the future"),
        ("verison = '2'", [], "verison"),
        ('[projects."../up"]\nsource = { kind = "file", path = "a.csv" }', [], "not a safe folder name"),
    ],
)
def test_wrong_input_exits_2_with_the_cause(tmp_path, monkeypatch, capsys, settings, arguments, cause):
    space = Workspace(tmp_path).add("pay", settings=settings)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", ["srgm", "run", *arguments])
    with pytest.raises(SystemExit, match="2"):
        main()
    assert cause in capsys.readouterr().err
    assert space.files() == {}


@pytest.mark.slow
def test_failed_projects_are_named_and_the_others_match_srgm_assess(tmp_path, start, server):
    space = Workspace(tmp_path).add("pay", simulated_rows()).add("lost")
    space.add("undated", pd.DataFrame({"name": ["a", "b"], "owner": ["c", "d"]}))
    code, printed, complaints = finish(start("run", "--json", **server.environment))
    assert code == 1
    assert [line.partition(" stage: ")[0] for line in complaints.splitlines()] == [
        "Error: lost failed at the ingest",
        "Error: undated failed at the ingest",
    ]
    pay, lost, _ = json.loads(printed)["projects"]
    assert "lost.csv" in lost["failure"]["message"] and lost["verdict"] is None
    assert (pay["verdict"], pay["report"]) == (
        space.published("pay")["verdict"],
        str(tmp_path / "reports/pay/index.html"),
    )
    direct = json.loads(finish(start("assess", "pay.csv", "--json"))[1])
    assert without_run(direct) == without_run(space.published("pay"))

    # With the one login that `srgm serve` asks for.
    url, login = server.environment.values()
    beside_serve = {"PREFECT_API_URL": url, "PREFECT_SERVER_API_AUTH_STRING": login}
    code, printed, complaints = finish(start("run", "-p", "pay", "--as-of", "2024-03-01", **beside_serve))
    assert (code, complaints) == (0, "")
    assert f"Report: {tmp_path}/reports/_what-if/as-of-2024-03-01/pay/index.html" in printed


@pytest.mark.slow
def test_the_embedded_server_lets_in_no_stranger_and_no_web_page(server):
    foreign = {"Origin": "https://example.org"}
    assert server.api.post("/flow_runs/filter", auth=None, headers=foreign).status_code == 401
    admitted = server.api.post("/flow_runs/filter", headers=foreign)
    assert admitted.status_code == 200 and "access-control-allow-origin" not in admitted.headers


@pytest.mark.slow
def test_a_server_that_does_not_answer_is_named(tmp_path, start):
    Workspace(tmp_path).add("pay", simulated_rows())
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{unanswered.getsockname()[1]}/api"
        code, _, complaints = finish(start("run", PREFECT_API_URL=url))
    assert code == 1 and complaints.startswith(f"Error: The Prefect server at {url} does not answer")


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="sends signals")
@pytest.mark.parametrize(
    ("stop", "code"), [pytest.param("SIGKILL", -9, marks=pytest.mark.long), ("SIGINT", 130)]
)
def test_a_stopped_run_leaves_no_process_and_blames_no_project(tmp_path, start, home, stop, code):
    space = Workspace(tmp_path, "run.workers = 1")
    for number in range(30):
        space.add(f"p{number}", simulated_rows(seed=number))
    running = start("run", PREFECT_SERVER_API_AUTH_STRING="qa:sesame")
    while not (tmp_path / "reports/p0/index.html").exists():
        assert running.poll() is None, running.stderr.read()
        time.sleep(0.05)
    children = psutil.Process(running.pid).children(recursive=True)
    # On Python 3.14, multiprocessing's resource tracker runs beside these two.
    programs = [child.cmdline()[-1] for child in children]
    ours = sorted(program for program in programs if "multiprocessing.resource_tracker" not in program)
    assert ours == ["--no-ui", "prefect_srgm.tasks.workers"]
    running.send_signal(getattr(signal, stop))
    assert finish(running) == (code, "", "")
    _, left = psutil.wait_procs(children, timeout=30)
    assert [child for child in left if child.status() != psutil.STATUS_ZOMBIE] == []
    stored = [json.loads(content) for name, content in space.files().items() if name.endswith("latest.json")]
    assert 0 < len(stored) < 30 and not any(latest["failure"] for latest in stored)
    if stop == "SIGINT":
        with closing(sqlite3.connect(home / "prefect.db")) as records:
            last = "select id from flow_run order by created desc limit 1"
            ended = dict(
                records.execute(f"select name, state_name from task_run where flow_run_id = ({last})")
            )
        assert ended["p0: assess"] == "Completed" and "Running" not in ended.values()


@pytest.mark.slow
@pytest.mark.long
def test_every_reference_history_gets_a_report_beside_one_that_fails(tmp_path, start, reference_data, server):
    space = Workspace(tmp_path)
    names = pd.read_csv(reference_data / "histories" / "index.csv")["name"]
    for name in names:
        path = json.dumps(str(reference_data / "histories" / f"{name}.csv"))
        space.add(name, source=f'{{ kind = "file", path = {path} }}')
    space.add("undated", pd.DataFrame({"name": ["a", "b"], "owner": ["c", "d"]}))
    code, _, complaints = finish(start("run", **server.environment))
    assert code == 1 and [line.split()[1] for line in complaints.splitlines()] == ["undated"]
    assert [space.published(name)["project"] for name in names] == list(names)

    def results():
        return {name: content for name, content in space.files().items() if "undated" not in name}

    first = results()
    finish(start("run", **server.environment))
    assert results() == first
