"""Whether a Prefect server answers, lets us in, and can record our runs."""

from __future__ import annotations

import re
import time
from collections.abc import Mapping

NO_TELEMETRY = {
    "DO_NOT_TRACK": "1",
    "GX_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
}
_START_SECONDS = 600
# Task runs travel as events, and an older server drops them without a word.
_OLDEST_SERVER = "3.6.14"


class EngineError(RuntimeError):
    """There is no Prefect server to run with. The message names the cause."""


def without_proxy(environment: Mapping[str, str], host: str) -> dict[str, str]:
    """The settings that send requests for this host directly."""
    return {
        name: ",".join(filter(None, [environment.get(name, environment.get(name.swapcase())), host]))
        for name in ("NO_PROXY", "no_proxy")
    }


def has_started(api_url: str, began: float) -> bool:
    import httpx

    if time.monotonic() > began + _START_SECONDS:
        raise EngineError(f"Prefect's server did not answer within {_START_SECONDS} seconds.")
    try:
        # Making a client that verifies certificates is slow, and this address has none.
        return httpx.get(f"{api_url}/health", trust_env=False, verify=False, timeout=2).is_success
    except httpx.TransportError:
        return False


def require_access(api_url: str) -> None:
    import httpx
    from prefect import get_client
    from prefect.client.base import ServerType

    try:
        with get_client(sync_client=True) as client:
            client.hello()
            version = _OLDEST_SERVER if client.server_type == ServerType.CLOUD else client.api_version()
    except httpx.HTTPStatusError as error:
        status = error.response.status_code
        refused = status in (401, 403)
        advice = "Set PREFECT_API_AUTH_STRING or PREFECT_API_KEY." if refused else "Check PREFECT_API_URL."
        raise EngineError(f"The Prefect server at {api_url} answered HTTP {status}. {advice}") from None
    except (httpx.TransportError, RuntimeError):
        raise EngineError(
            f"The Prefect server at {api_url} does not answer. "
            "Start it, or unset PREFECT_API_URL to have srgm start its own."
        ) from None
    if _numbers(version) < _numbers(_OLDEST_SERVER):
        raise EngineError(
            f"The Prefect server at {api_url} is version {version}, which would record no task run. "
            f"Upgrade it to {_OLDEST_SERVER} or later, or unset PREFECT_API_URL to have srgm start its own."
        )


def _numbers(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)[:3]]
