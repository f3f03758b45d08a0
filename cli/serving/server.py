"""A Prefect server to record the runs: the configured one, or an embedded one that nobody else can use."""

import atexit
import logging
import os
import re
import secrets
import socket
import tempfile
import time
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import httpx
from filelock import FileLock
from prefect import get_client
from prefect.client.base import ServerType
from prefect.settings import get_current_settings, temporary_settings

from prefect_srgm.cli.console import ServerError
from prefect_srgm.cli.serving.access import client_login, without_proxy
from prefect_srgm.cli.serving.processes import child_process

_START_SECONDS = 600
# Task runs travel as events, and an older server drops them without a word.
_OLDEST_SERVER = "3.6.14"
# It shares its database with any `srgm serve`, whose schedules and records are not its business.
_IDLE_SERVICES = (
    "SCHEDULER", "LATE_RUNS", "FOREMAN", "DB_VACUUM", "CANCELLATION_CLEANUP", "CLEANUP_RECONCILER",
    "PAUSE_EXPIRATIONS", "REPOSSESSOR",
)  # fmt: skip


@contextmanager
def prefect_session() -> Iterator[None]:
    """Use the configured server, or else an embedded one that lasts as long as this process."""
    # Keep the libraries off the terminal. The flow run's log still goes to the server.
    warnings.simplefilter("ignore")
    for handler in (*logging.getLogger().handlers, *logging.getLogger("prefect._internal").handlers):
        handler.setLevel(logging.CRITICAL + 1)
    settings = get_current_settings()
    try:
        if url := settings.api.url:
            login = client_login(settings)
        else:
            # Prefect sends its last logs and task states as the process ends, just before this runs.
            atexit.register((lasting := ExitStack()).close)
            url, login = lasting.enter_context(embedded_server())
        with temporary_settings({"api.url": url, "api.auth_string": login}):
            require_access(url)
            yield
    except (httpx.HTTPError, OSError) as error:
        cause = str(error).partition("\n")[0] or type(error).__name__
        raise ServerError(f"The run could not be recorded: {cause}") from error


@contextmanager
def embedded_server() -> Iterator[tuple[str, str]]:
    """The address and the login of a server on loopback, with the database of the current Prefect profile.

    Prefect's own temporary server has no login, outlives a parent that is killed, and logs to its terminal.
    """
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
            began = time.monotonic()
            while not has_started(f"{origin}/api", began):
                if server.poll() is not None:
                    log.seek(0)
                    raise ServerError(f"Prefect's embedded server did not start: {_cause(log.read())}")
                time.sleep(0.1)
        yield f"{origin}/api", login


def _cause(printed: bytes) -> str:
    lines = [line.strip() for line in printed.decode(errors="replace").splitlines() if line.strip()]
    return ([line for line in lines if "Error" in line] or lines or ["it gave no reason"])[-1]


def has_started(api_url: str, began: float) -> bool:
    if time.monotonic() > began + _START_SECONDS:
        raise ServerError(f"Prefect's server did not answer within {_START_SECONDS} seconds.")
    try:
        # Making a client that verifies certificates is slow, and this address has none.
        return httpx.get(f"{api_url}/health", trust_env=False, verify=False, timeout=2).is_success
    except httpx.TransportError:
        return False


def require_access(api_url: str) -> None:
    try:
        with get_client(sync_client=True) as client:
            client.hello()
            version = _OLDEST_SERVER if client.server_type == ServerType.CLOUD else client.api_version()
    except httpx.HTTPStatusError as error:
        status = error.response.status_code
        refused = status in (401, 403)
        advice = "Set PREFECT_API_AUTH_STRING or PREFECT_API_KEY." if refused else "Check PREFECT_API_URL."
        raise ServerError(f"The Prefect server at {api_url} answered HTTP {status}. {advice}") from None
    except (httpx.TransportError, RuntimeError):
        raise ServerError(
            f"The Prefect server at {api_url} does not answer. "
            "Start it, or unset PREFECT_API_URL to have srgm start its own."
        ) from None
    if _numbers(version) < _numbers(_OLDEST_SERVER):
        raise ServerError(
            f"The Prefect server at {api_url} is version {version}, which would record no task run. "
            f"Upgrade it to {_OLDEST_SERVER} or later, or unset PREFECT_API_URL to have srgm start its own."
        )


def _numbers(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)[:3]]
