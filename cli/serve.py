"""`srgm serve`: starts its parts in order, watches them, and stops them in reverse."""

import os
import signal
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from subprocess import DEVNULL, Popen
from typing import Annotated

from cyclopts import Parameter, validators
from prefect.settings import get_current_settings, temporary_settings

from prefect_srgm.cli.console import DEFAULT_CONFIG, ConfigFlag, ServerError, err, print_lines
from prefect_srgm.cli.serving import deployments
from prefect_srgm.cli.serving.access import Address
from prefect_srgm.cli.serving.plan import make_plan
from prefect_srgm.cli.serving.processes import child_process
from prefect_srgm.cli.serving.reports import serving_reports
from prefect_srgm.cli.serving.server import has_started, require_access
from srgm.config import load_config
from srgm.files.folder import Folder

Port = Annotated[int, Parameter(metavar="PORT", validator=validators.Number(gte=1, lte=65535))]


def serve(
    *,
    config: ConfigFlag = DEFAULT_CONFIG,
    host: Annotated[str, Parameter(metavar="ADDRESS")] = "127.0.0.1",
    port: Port = 4200,
    reports_port: Port = 4201,
    name: Annotated[str, Parameter(metavar="NAME")] = "srgm",
) -> None:
    """Run the schedule until Ctrl-C, with Prefect's UI and the reports.

    Starts a Prefect server, or uses the one in PREFECT_API_URL.
    Visitors sign in with a login that is made on the first start, or with PREFECT_SERVER_API_AUTH_STRING.

    Args:
        host: Where to listen. Beyond loopback, choose your own login.
        port: The port of Prefect's UI and API.
        reports_port: The port of the reports.
        name: The deployments' name. Configurations on one server differ in it.
    """
    loaded, ui, reports = load_config(config), Address(host, port), Address(host, reports_port)
    plan = make_plan(loaded, get_current_settings(), ui, reports, name)
    folder, children = Folder(loaded.reports), {}
    with _stop_signals() as stopping, ExitStack() as running:
        if plan.server:
            ui.listen("--port").close()
        else:
            with temporary_settings({"api.auth_string": plan.environment.get("PREFECT_API_AUTH_STRING")}):
                require_access(plan.api_url)
        listener = running.enter_context(reports.listen("--reports-port"))
        running.enter_context(serving_reports(folder, listener, plan.login, plan.reports_url))
        if plan.server:
            err.print("Starting Prefect's server. The first start can take a minute.", style="dim")
            server = child_process(plan.server, plan.environment, output=DEVNULL)
            children["Prefect's server"] = running.enter_context(server)
            began = time.monotonic()
            _watch(children, until=lambda: stopping() or has_started(plan.api_url, began))
        if not stopping():
            runner = child_process([deployments.__name__, str(loaded.path), name], plan.environment)
            children["The runner"] = running.enter_context(runner)
            how = (
                "Prefect's UI takes the whole of it in its one field"
                if plan.server
                else "It is for the reports"
            )
            print_lines(f"Reports     {plan.reports_url}", f"Prefect UI  {plan.ui_url}")
            # The login itself would end up in a service's log.
            print_lines(f"Sign in     with the USER:PASSWORD in {plan.login_place}", f"            {how}.")
            _watch(children, until=stopping)
        err.print("Stopping.", style="dim")


@contextmanager
def _stop_signals() -> Iterator[Callable[[], bool]]:
    """Signals only leave a note, so that a second Ctrl-C cannot cut the clean-up short."""
    received: list[int] = []
    numbers = [signal.SIGINT, signal.SIGTERM]
    if os.name == "posix" and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # not under nohup
        numbers.append(signal.SIGHUP)
    before = {number: signal.signal(number, lambda got, _: received.append(got)) for number in numbers}
    try:
        yield lambda: bool(received)
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _watch(children: dict[str, Popen[bytes]], until: Callable[[], bool]) -> None:
    while True:
        # A service manager may signal the children too, so an end is a fault only if no stop was asked for.
        ended = {name: code for name, child in children.items() if (code := child.poll()) is not None}
        if until():
            return
        for name, code in ended.items():
            how = f"was ended by signal {-code}" if code < 0 else f"ended with exit code {code}"
            raise ServerError(f"{name} {how}, so srgm serve has stopped. Any cause it gave is above.")
        time.sleep(0.5)
