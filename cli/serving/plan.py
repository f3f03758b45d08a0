"""What `srgm serve` will start, worked out and checked before anything is."""

import os
import re
from dataclasses import dataclass, field

from prefect.settings import Settings

from prefect_srgm.cli import NO_TELEMETRY
from prefect_srgm.cli.serving.access import Address, client_login, server_login, without_proxy
from prefect_srgm.cli.serving.deployments import schedules_of
from srgm.config import Config
from srgm.errors import InputError


@dataclass(frozen=True)
class Plan:
    server: list[str] | None
    """The module and arguments of Prefect's server; None when the team has its own."""
    api_url: str
    ui_url: str
    reports_url: str
    login: str = field(repr=False)
    login_place: str
    environment: dict[str, str] = field(repr=False)


def make_plan(config: Config, prefect: Settings, ui: Address, reports: Address, name: str) -> Plan:
    schedules_of(config)  # refuses a wrong one
    if not re.fullmatch(r"\w[\w-]*", name):
        raise InputError(f"--name takes letters, digits, dashes and underscores, not {name!r}.")
    theirs = client_login(prefect)
    login, place = server_login(prefect, ui.host)
    reports_url = config.reports_url or os.environ.get("SRGM_REPORTS_URL") or reports.url
    environment = NO_TELEMETRY | dict(os.environ) | {"SRGM_REPORTS_URL": reports_url}
    if prefect.api.url:
        environment |= {"PREFECT_API_AUTH_STRING": theirs} if theirs else {}
        return Plan(None, prefect.api.url, str(prefect.ui_url), reports_url, login, place, environment)

    if ui.port == reports.port:
        raise InputError(f"--port and --reports-port must differ, and both are {ui.port}.")
    server = ["prefect", "server", "start", "--host", ui.host, "--port", str(ui.port)]
    defaults = {
        # Without the version, a link to a run is lost on the way through the sign-in page.
        "PREFECT_UI_URL": f"{ui.url}/v2",
        # Relative, so that the UI works under any name for this machine, and through a tunnel.
        "PREFECT_SERVER_UI_API_URL": "/api",
        # Prefect's own default lets any page open in the browser read the API's answers.
        "PREFECT_SERVER_CORS_ALLOWED_ORIGINS": ui.url,
        "PREFECT_SERVER_CSRF_PROTECTION_ENABLED": "true",
        "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
    }
    fixed = {"PREFECT_API_URL": f"{ui.local_url}/api", **without_proxy(environment, ui.local_host)}
    fixed |= {"PREFECT_SERVER_API_AUTH_STRING": login, "PREFECT_API_AUTH_STRING": login}
    environment = defaults | environment | fixed
    return Plan(server, fixed["PREFECT_API_URL"], ui.url, reports_url, login, place, environment)
