"""A real, throwaway Gitea on loopback, with a simulated product: nine releases and one to come."""

import os
import shutil
import socket
import sqlite3
import subprocess
import tempfile
import time
from contextlib import closing, suppress
from pathlib import Path

import httpx
import pytest

SETTINGS = """
RUN_USER = {user}
WORK_PATH = {home}
[server]
HTTP_ADDR = 127.0.0.1
HTTP_PORT = {port}
ROOT_URL = http://127.0.0.1:{port}/
DISABLE_SSH = true
OFFLINE_MODE = true
[api]
MAX_RESPONSE_ITEMS = 20
[database]
DB_TYPE = sqlite3
PATH = {home}/gitea.db
SQLITE_JOURNAL_MODE = WAL
[security]
INSTALL_LOCK = true
[cron.update_checker]
ENABLED = false
"""
NOW = time.time()


def ago(days):
    return int(NOW - days * 86400)


class Gitea:
    def __init__(self, program, home):
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        self.home, self.url = home, f"http://127.0.0.1:{port}"
        # It refuses to run as root.
        user = "nobody" if os.getuid() == 0 else home.owner()
        shutil.copy(program, home / "gitea")
        (home / "app.ini").write_text(SETTINGS.format(user=user, home=home, port=port))
        for path in (home, home / "app.ini"):
            shutil.chown(path, user)
        self.command = [home / "gitea", "--config", home / "app.ini"]
        self.process = {"cwd": home, "env": {"HOME": str(home), "USER": user, "PATH": "/usr/bin:/bin"}}
        self.process |= {"user": user} if os.getuid() == 0 else {}

    def run(self, arguments):
        return subprocess.check_output([*self.command, *arguments.split()], text=True, **self.process)

    def token(self, scopes):
        made = self.run(f"admin user generate-access-token -u team -t {time.time()} --scopes {scopes} --raw")
        return made.split()[-1]

    def call(self, method, path, **body):
        headers = {"Authorization": f"token {self.admin_token}"}
        url = f"{self.url}/api/v1/{path if path.startswith('user/') else 'repos/team/' + path}"
        reply = httpx.request(method, url, json=body, headers=headers, trust_env=False, timeout=60)
        return reply.raise_for_status().content and reply.json()

    def back_date(self, statement, *values):
        """The API cannot."""
        with closing(sqlite3.connect(self.home / "gitea.db", timeout=30)) as database, database:
            database.execute(statement, values)

    def issue(self, repository, days_ago, **fields):
        made = self.call("POST", f"{repository}/issues", title="It breaks", **fields)
        times = "created_unix = ?1, updated_unix = ?1 + 3600, closed_unix = (?1 + 3600) * is_closed"
        self.back_date(f"update issue set {times} where id = ?2", ago(days_ago), made["id"])
        return made["number"]

    def label(self, repository, name):
        return self.call("POST", f"{repository}/labels", name=name, color="#cccccc")["id"]


def seed(gitea):
    """Release 1.N has three bugs before it ships, and 3 + N % 4 after: 69 in all, and a duplicate."""
    gitea.call("POST", "user/repos", name="shop", auto_init=True, private=True)
    bug, duplicate = (gitea.label("shop", name) for name in ("Kind/Bug", "Reviewed/Duplicate"))
    fixed_in = gitea.label("shop", "fixed-in/1.9")
    for minor in range(10):
        age, label = 890 - 100 * minor, gitea.label("shop", f"affects/1.{minor}")
        if age > 0:
            release = gitea.call("POST", "shop/releases", tag_name=f"v1.{minor}")
            gitea.back_date("update release set created_unix = ? where id = ?", ago(age), release["id"])
        else:
            due = time.strftime("%Y-%m-%dT12:00:00Z", time.gmtime(ago(age)))
            gitea.call("POST", "shop/milestones", title=f"1.{minor}", due_on=due)
        for day in [-40, -25, -15] + ([3, 9, 20, 34, 51, 70][: 3 + minor % 4] if age > 0 else []):
            form = f"### Shop version\n\n1.{minor}.0\n\n### Python version\n\n3.12"
            named = {"labels": [bug, fixed_in], "body": form} if day % 2 else {"labels": [bug, label]}
            gitea.issue("shop", age - day, closed=True, **named)
    gitea.issue("shop", 5, closed=True, labels=[bug, duplicate, label])
    gitea.issue("shop", 4)
    gitea.call("POST", "shop/releases", tag_name="v2.0", draft=True)
    gitea.call("POST", "shop/milestones", title="Backlog")


@pytest.fixture(scope="session")
def gitea():
    if not (program := os.environ.get("SRGM_GITEA")):
        pytest.skip("run with make test-gitea")
    with tempfile.TemporaryDirectory(prefix="srgm-gitea") as home:
        server = Gitea(program, Path(home))
        server.run("migrate")
        account = "--username team --email team@example.invalid"
        server.run(f"admin user create {account} --random-password --must-change-password=false")
        server.admin_token = server.token("all")
        process = subprocess.Popen([*server.command, "web"], stdout=subprocess.DEVNULL, **server.process)
        try:
            for _ in range(240):
                with suppress(httpx.HTTPError):
                    httpx.get(f"{server.url}/api/healthz", trust_env=False).raise_for_status()
                    break
                time.sleep(0.25)
            seed(server)
            yield server
        finally:
            process.terminate()
            process.wait()
