import os
import subprocess
import sys

import psutil
import pytest

from prefect_srgm.cli.serving import processes
from tests.cli.serving.waiting import survivors, wait_for

# It starts a process in a session of its own, as Prefect's runner may.
CHILD = """
import os, pathlib, signal, subprocess, sys, time
if sys.argv[2] == "deaf":
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
helper = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(120)"], start_new_session=True)
pathlib.Path(sys.argv[1]).write_text(f"{os.getpid()} {helper.pid}")
time.sleep(120)
"""
PARENT = """
import os, sys, time
from prefect_srgm.cli.serving.processes import child_process
with child_process(["child", sys.argv[1], "polite"], os.environ):
    time.sleep(120)
"""


@pytest.fixture
def pids(tmp_path, monkeypatch):
    (tmp_path / "child.py").write_text(CHILD)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    (tmp_path / "pids").touch()
    return tmp_path / "pids"


def family(pids):
    return [psutil.Process(int(pid)) for pid in wait_for(pids.read_text).split()]


@pytest.mark.parametrize(("manner", "code"), [("polite", -15), ("deaf", -9)])
def test_a_child_is_asked_then_killed_and_leaves_nothing(pids, monkeypatch, manner, code):
    monkeypatch.setattr(processes, "GRACE_SECONDS", 0.5 if manner == "deaf" else 60)
    with processes.child_process(["child", str(pids), manner], os.environ) as child:
        started = family(pids)
    assert (child.returncode, survivors(started)) == (code, [])


def test_children_end_when_their_parent_is_killed(pids):
    with subprocess.Popen([sys.executable, "-c", PARENT, pids]) as parent:
        started = family(pids)
        parent.kill()
    assert wait_for(lambda: not survivors(started), seconds=30)
