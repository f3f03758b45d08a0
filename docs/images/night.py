"""Regenerates night.png from a real `srgm serve` with simulated projects: `make screenshot`."""

import re
import socket
import tempfile
from pathlib import Path

from prefect_srgm.cli import NO_TELEMETRY
from srgm.examples import simulated_log
from tests import chromium
from tests.cli.serving.live import SRGM, Site
from tests.cli.serving.waiting import wait_for

CONFIG = """
[projects.checkout]
source = {{ kind = "file", path = "checkout.csv", observed_until = "modified" }}

[projects.billing]
source = {{ kind = "file", path = "billing.csv", observed_until = "modified" }}
contracts = ["billing.yaml"]

[projects.search]
source = {{ kind = "redmine", url = "http://127.0.0.1:{port}", project = "search" }}
"""
CONTRACT = """
expectations:
  - type: expect_column_values_to_not_be_null
    description: Nine bugs in ten name a component
    kwargs: {column: component, mostly: 0.9}
  - type: expect_column_values_to_not_be_in_set
    description: Every bug has a severity
    kwargs: {column: severity, value_set: [unknown]}
    meta: {level: batch}
"""


def write_projects(folder: Path, closed_port: int) -> None:
    simulated_log(260, 200, 35).to_csv(folder / "checkout.csv", index=False)
    billing = simulated_log(260, 200, 35, seed=1)
    billing.loc[::4, "component"] = billing.loc[[17, 203], "severity"] = None
    billing.to_csv(folder / "billing.csv", index=False)
    (folder / "billing.yaml").write_text(CONTRACT)
    (folder / "srgm.toml").write_text(CONFIG.format(port=closed_port))


def photograph(url: str, login: str) -> None:
    with chromium.launched() as browser:
        if browser is None:
            raise SystemExit(chromium.MISSING)
        page = browser.new_page(viewport={"width": 1400, "height": 900})
        page.route(re.compile(r"^https?://(?!127\.0\.0\.1:)"), lambda route: route.abort())
        page.goto(url)
        page.locator("input[type=password]").fill(login)
        page.keyboard.press("Enter")
        page.get_by_text("Level: All").click()
        page.get_by_role("option", name="Error").click()
        page.wait_for_timeout(5000)  # the graph is a canvas, with nothing to wait for
        page.screenshot(path=Path(__file__).with_name("night.png"))


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        site = Site(Path(folder))
        write_projects(site.folder, unanswered.getsockname()[1])
        serve = [*SRGM, "serve", "--port", site.port, "--reports-port", site.reports_port]
        with site.running(serve, NO_TELEMETRY, until="Serving"):
            site.sign_in()
            run = site.start("nightly/srgm")["id"]
            wait_for(lambda: site.get(f"/flow_runs/{run}")["state_type"] == "FAILED")
            photograph(f"{site.url}/v2/runs/flow-run/{run}", site.login)


if __name__ == "__main__":
    main()
