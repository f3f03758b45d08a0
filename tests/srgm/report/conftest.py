from datetime import timedelta

import pytest

from tests import chromium
from tests.srgm.report.projects import AS_OF


# Playwright runs an event loop while it lives, which must not reach the tests of other modules.
@pytest.fixture(scope="module")
def browser():
    with chromium.required() as started:
        yield started


@pytest.fixture
def visit(browser, tmp_path):
    """Opens HTML from a file, `age` after the data ends. Any request, error or dialog fails the test."""
    contexts, complaints = [], []

    def open_page(html, *, age=timedelta(hours=3), width=1280, **options):
        path = tmp_path / "index.html"
        path.write_text(html, encoding="utf-8")
        contexts.append(
            browser.new_context(viewport={"width": width, "height": 800}, offline=True, **options)
        )
        page = contexts[-1].new_page()
        page.on(
            "request",
            lambda request: (
                (request.url.startswith(tmp_path.as_uri()) and request.is_navigation_request())
                or complaints.append(request.url)
            ),
        )
        page.on("console", lambda message: complaints.append(message.text))
        page.on("pageerror", lambda error: complaints.append(str(error)))
        page.on("dialog", lambda dialog: (complaints.append(dialog.message), dialog.dismiss()))
        page.clock.install(time=AS_OF + age)
        page.goto(path.as_uri())
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert complaints == []
