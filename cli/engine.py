"""Running flows from the command line: a server to record them, no telemetry and no log noise."""

from __future__ import annotations

import atexit
import logging
import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from prefect_srgm.cli.reaching import NO_TELEMETRY, EngineError, require_access
from prefect_srgm.cli.serving.login import client_login


@contextmanager
def prefect_session(meanwhile: Callable[[], object] = lambda: None) -> Iterator[None]:
    """Use the configured Prefect server, or else an embedded one that lasts as long as this process.

    `meanwhile` is called while the server starts.
    """
    for name, value in NO_TELEMETRY.items():
        os.environ.setdefault(name, value)
    import httpx
    from prefect.settings import get_current_settings, temporary_settings

    settings = get_current_settings()
    if url := settings.api.url:
        _prepare(meanwhile)
        login = client_login(settings)
    else:
        from prefect_srgm.cli.embedded_server import embedded_server

        # Prefect sends its last logs and task states as the process ends, just before this runs.
        lasting = ExitStack()
        atexit.register(lasting.close)
        url, login = lasting.enter_context(embedded_server(lambda: _prepare(meanwhile)))
    try:
        with temporary_settings({"api.url": url, "api.auth_string": login}):
            require_access(url)
            yield
    except httpx.HTTPError as error:
        cause = str(error).partition("\n")[0] or type(error).__name__
        raise EngineError(f"The Prefect server could not record the run: {cause}") from error


def _prepare(meanwhile: Callable[[], object]) -> None:
    """Keep the libraries off the terminal. The flow run's log still goes to the server."""
    warnings.simplefilter("ignore")
    meanwhile()
    import prefect.main  # noqa: F401 (sets up its logging)

    for logger in (logging.getLogger(), logging.getLogger("prefect._internal")):
        for handler in logger.handlers:
            handler.addFilter(lambda record: False)
