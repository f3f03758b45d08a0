"""Starting the parts in order, watching them, and stopping them in reverse."""

from __future__ import annotations

import os
import signal
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from subprocess import DEVNULL, Popen

from prefect.settings import get_current_settings, temporary_settings

from prefect_srgm.cli.console import err, out
from prefect_srgm.cli.processes import child_process
from prefect_srgm.cli.reaching import EngineError, has_started, require_access
from prefect_srgm.cli.serving.network import Address
from prefect_srgm.cli.serving.plan import Plan, make_plan
from prefect_srgm.cli.serving.reports import serving_reports
from srgm.config import Config
from srgm.files.folder import Folder


def supervise(config: Config, ui: Address, reports: Address, name: str) -> None:
    """Serve until a signal says stop. Raises EngineError when a part ends by itself."""
    plan = make_plan(config, get_current_settings(), ui, reports, name)
    folder, children = Folder(config.reports), {}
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
            children["The runner"] = running.enter_context(child_process(plan.runner, plan.environment))
            _print_addresses(plan)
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
            raise EngineError(f"{name} {how}, so srgm serve has stopped. Any cause it gave is above.")
        time.sleep(0.5)


def _print_addresses(plan: Plan) -> None:
    out.print(f"Reports     {plan.reports_url}", soft_wrap=True)
    out.print(f"Prefect UI  {plan.ui_url}", soft_wrap=True)
    # The login itself would end up in a service's log.
    out.print(f"Sign in     with the USER:PASSWORD in {plan.login_place}", soft_wrap=True)
    how = "Prefect's UI takes the whole of it in its one field" if plan.server else "It is for the reports"
    out.print(f"            {how}.")
