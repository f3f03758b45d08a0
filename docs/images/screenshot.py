"""Regenerates report.png, the README's picture, from a simulated log: `make screenshot`."""

from datetime import UTC, datetime, timedelta
from pathlib import Path

import srgm
from prefect_srgm.tasks.stages.context import changes_between
from srgm import report
from srgm.assessment.run import RunContext
from srgm.examples import simulated_log
from srgm.store.history import summarise
from tests import chromium

AS_OF = datetime(2026, 6, 1, 2, tzinfo=UTC)
WIDTH = 1200


def page_html() -> str:
    log = simulated_log(900, 210, 78, seed=1, end=AS_OF)
    target = AS_OF + timedelta(days=60)
    before, now = (
        srgm.assess(srgm.read(log, as_of), project="checkout (simulated)", target_date=target)
        for as_of in (AS_OF - timedelta(days=7), AS_OF)
    )
    run = RunContext(changes=changes_between(summarise(before), summarise(now), now.timezone))
    return report.project_page(now.model_copy(update={"run": run}))


def main() -> None:
    with chromium.launched() as browser:
        if browser is None:
            raise SystemExit(chromium.MISSING)
        page = browser.new_page(viewport={"width": WIDTH, "height": 800}, device_scale_factor=1.5)
        page.clock.set_fixed_time(AS_OF + timedelta(hours=6))
        page.set_content(page_html())
        bottom = page.evaluate("document.getElementById('chart-faults').getBoundingClientRect().bottom")
        clip = {"x": 0, "y": 0, "width": WIDTH, "height": bottom + 12}
        page.screenshot(path=Path(__file__).with_name("report.png"), full_page=True, clip=clip)


if __name__ == "__main__":
    main()
