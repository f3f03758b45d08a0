"""A real Prefect server that is too old to record our task runs."""

import os
import subprocess
import time

import pytest

from prefect_srgm.cli.serving.server import has_started
from tests.cli.serving.live import free_ports
from tests.cli.serving.waiting import wait_for
from tests.tasks.workspace import Workspace, simulated_rows
from tests.user import srgm_in


def test_it_is_refused_with_the_version_that_is_needed(tmp_path, monkeypatch):
    if not (program := os.environ.get("SRGM_OLD_PREFECT")):
        pytest.skip("run with make test-old-prefect")
    space, began = Workspace(tmp_path).add("pay", simulated_rows()), time.monotonic()
    port, reports_port = map(str, free_ports(2))
    url = f"http://127.0.0.1:{port}/api"
    command = [program, "server", "start", "--host", "127.0.0.1", "--port", port, "--no-ui", "--no-services"]
    with subprocess.Popen(command, env=os.environ | {"PREFECT_HOME": str(tmp_path / "old")}) as server:
        try:
            wait_for(lambda: server.poll() is not None or has_started(url, began))
            assert server.poll() is None
            monkeypatch.setenv("PREFECT_API_URL", url)
            for arguments in (["run"], ["serve", "--reports-port", reports_port]):
                code, said = srgm_in(tmp_path, *arguments)
                assert code == 1 and "is version 3.4.25" in said and "3.6.14 or later" in said, said
        finally:
            server.kill()
    assert space.files() == {}
