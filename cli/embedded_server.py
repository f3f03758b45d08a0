"""A Prefect server on loopback for one run, which nobody else can use.

Prefect's own temporary server has no login, outlives a parent that is killed, and logs to its terminal.
"""

from __future__ import annotations

import os
import secrets
import socket
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from filelock import FileLock
from prefect.settings import get_current_settings

from prefect_srgm.cli.processes import child_process
from prefect_srgm.cli.reaching import EngineError, has_started, without_proxy

# It shares its database with any `srgm serve`, whose schedules and records are not its business.
_IDLE_SERVICES = (
    "SCHEDULER", "LATE_RUNS", "FOREMAN", "DB_VACUUM", "CANCELLATION_CLEANUP", "CLEANUP_RECONCILER",
    "PAUSE_EXPIRATIONS", "REPOSSESSOR",
)  # fmt: skip


@contextmanager
def embedded_server(meanwhile: Callable[[], object] = lambda: None) -> Iterator[tuple[str, str]]:
    """Its address and its login. It has the database of the current Prefect profile."""
    os.environ.update(without_proxy(os.environ, "127.0.0.1"))
    home, login = get_current_settings().home, f"srgm:{secrets.token_urlsafe(32)}"
    home.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryFile() as log, ExitStack() as running:
        # Two servers that set up one database at once both fail.
        with FileLock(home / "srgm-server.lock"):
            with socket.create_server(("127.0.0.1", 0)) as free:
                port = free.getsockname()[1]
            origin = f"http://127.0.0.1:{port}"
            settings = {
                "PREFECT_SERVER_API_AUTH_STRING": login,
                # No UI is watching, so task runs need not be written one by one.
                "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_BATCH_SIZE": "100",
                "PREFECT_SERVER_CORS_ALLOWED_ORIGINS": origin,
                **{f"PREFECT_SERVER_SERVICES_{name}_ENABLED": "false" for name in _IDLE_SERVICES},
            }
            command = ["prefect", "server", "start", "--host", "127.0.0.1", "--port", str(port), "--no-ui"]
            server = running.enter_context(child_process(command, os.environ | settings, log, log))
            meanwhile()
            began = time.monotonic()
            while not has_started(f"{origin}/api", began):
                if server.poll() is not None:
                    log.seek(0)
                    raise EngineError(f"Prefect's embedded server did not start: {_cause(log.read())}")
                time.sleep(0.1)
        yield f"{origin}/api", login


def _cause(printed: bytes) -> str:
    lines = [line.strip() for line in printed.decode(errors="replace").splitlines() if line.strip()]
    return ([line for line in lines if "Error" in line] or lines or ["it gave no reason"])[-1]
