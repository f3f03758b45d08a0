"""A running `srgm serve`, and a webhook that keeps what it is sent. All on loopback."""

import json
import os
import socket
import subprocess
import sys
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import psutil

from tests.cli.serving.waiting import wait_for
from tests.prefect_api import PrefectApi

SRGM = ["-c", "from prefect_srgm.cli.main import main; main()"]
PREFECT = ["-m", "prefect", "--no-prompt"]


def free_ports(count):
    listeners = [socket.create_server(("127.0.0.1", 0)) for _ in range(count)]
    ports = [listener.getsockname()[1] for listener in listeners]
    for listener in listeners:
        listener.close()
    return ports


class Site(PrefectApi):
    def __init__(self, folder):
        self.folder = folder
        self.port, self.reports_port = free_ports(2)
        self.url, self.reports_url = (f"http://127.0.0.1:{port}" for port in (self.port, self.reports_port))
        self.settings = os.environ | {
            "PREFECT_HOME": str(folder / "prefect"),
            "PREFECT_RUNNER_POLL_FREQUENCY": "2",
            "PREFECT_WORKER_QUERY_SECONDS": "2",
        }

    def sign_in(self):
        """With the login that the first start made."""
        self.login = (self.folder / "prefect/srgm-login").read_text().strip()
        super().__init__(f"{self.url}/api", self.login)
        self.as_client = self.environment
        return self.api

    @contextmanager
    def running(self, arguments, settings, until):
        """A Python process in the site's folder, once it has printed `until`."""
        log = self.folder / f"{len(list(self.folder.glob('*.log')))}.log"
        with log.open("wb") as file:
            process = psutil.Popen(
                [sys.executable, *map(str, arguments)],
                cwd=self.folder,
                env=self.settings | settings,
                stdout=file,
                stderr=file,
                start_new_session=True,
            )
        process.printed = lambda: log.read_text(encoding="utf-8")
        try:
            wait_for(lambda: until in process.printed() or process.poll() is not None)
            assert process.poll() is None, process.printed()
            yield process
        finally:
            print(process.printed())
            for each in [*process.children(recursive=True), process] if process.poll() is None else []:
                with suppress(psutil.NoSuchProcess):
                    each.kill()
            process.wait()

    def command(self, *arguments, code=0, cwd=None, **settings):
        done = subprocess.run(
            [sys.executable, *map(str, arguments)],
            cwd=cwd or self.folder,
            env=self.settings | self.as_client | settings,
            capture_output=True,
            text=True,
        )
        assert done.returncode == code, done.stdout + done.stderr
        return done.stdout + done.stderr

    def deployment(self, name):
        return self.get(f"/deployments/name/{name}")

    def started_runs(self, deployment):
        runs = self.post("/flow_runs/filter", deployments={"id": {"any_": [deployment["id"]]}})
        return [run for run in runs if run["state_type"] != "SCHEDULED"]

    def start(self, name, **parameters):
        return self.post(f"/deployments/{self.deployment(name)['id']}/create_flow_run", parameters=parameters)

    def completed(self, run):
        path = f"/flow_runs/{run['id']}"
        wait_for(lambda: self.get(path)["state_type"] not in ("SCHEDULED", "PENDING", "RUNNING"))
        run = self.get(path)
        assert run["state_type"] == "COMPLETED", run["state"]["message"]
        return run


@contextmanager
def webhook():
    """Its address and what has arrived. Paths other than /inbox answer 500."""
    arrived = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Type", "text/html")
            self.end_headers()

        def do_POST(self):
            message = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            if self.path == "/inbox":
                arrived.append(message)
            self.send_response(200 if self.path == "/inbox" else 500)
            self.end_headers()

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}", arrived
        server.shutdown()
