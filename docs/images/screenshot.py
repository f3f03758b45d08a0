"""Regenerates report.png, the README's picture, from a simulated log: `make screenshot`."""

from datetime import UTC, datetime, timedelta
from pathlib import Path

import srgm
from srgm import report
from srgm.examples.simulated import simulated_product
from tests import chromium

AS_OF = datetime(2026, 6, 1, 2, tzinfo=UTC)
WIDTH = 1200


def page_html() -> str:
    bugs, releases = simulated_product(14, AS_OF.replace(hour=0), seed=7)
    log, listed = srgm.read(bugs, AS_OF), srgm.read_releases(releases)
    return report.project_page(srgm.assess(log, releases=listed, project="app (simulated)"))


def main() -> None:
    with chromium.launched() as browser:
        if browser is None:
            raise SystemExit(chromium.MISSING)
        page = browser.new_page(viewport={"width": WIDTH, "height": 800}, device_scale_factor=1.5)
        page.clock.set_fixed_time(AS_OF + timedelta(hours=6))
        page.set_content(page_html())
        bottom = page.evaluate("document.querySelector('.hero').getBoundingClientRect().bottom")
        clip = {"x": 0, "y": 0, "width": WIDTH, "height": bottom + 12}
        page.screenshot(path=Path(__file__).with_name("report.png"), full_page=True, clip=clip)


if __name__ == "__main__":
    main()
