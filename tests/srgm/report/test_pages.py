"""The pages in a real browser. The `visit` fixture also fails on any request or console error."""

from datetime import timedelta

import pytest
from axe_playwright_python.sync_playwright import Axe

from srgm import report
from srgm.assessment.portfolio import PortfolioRow
from srgm.assessment.status import freshness
from srgm.assessment.summary import Summary
from srgm.report.as_html import failure_page, portfolio_page
from srgm.topics.run import RunContext
from tests.srgm.report import projects
from tests.srgm.report.projects import AS_OF, FAILURE, HOSTILE

BASIC = ["faults", "rate", "reliability", "track-record", "trend-test", "models", "intensity", "mtbf"]
CHARTS = {
    projects.bare: [*BASIC, "week"],
    projects.not_ready: [*BASIC, "releases", "history", "ready-date", "cost", "curve-cost", "backlog"],
    projects.service: [
        *BASIC,
        "demonstration",
        "backlog",
        "availability",
        "downtime-record",
        "markov",
        "week",
    ],
    projects.series: BASIC,
    projects.campaign: [*BASIC, "effort", "pb", "cost", "curve-cost"],
    projects.too_early: ["faults", "rate"],
    projects.empty: [],
}
EVERYDAY = [projects.bare, projects.not_ready]

UNFOLD = "document.querySelectorAll('details').forEach((fold) => (fold.open = true))"
DRAWN = """[...document.querySelectorAll('figure')].map((figure) => ({
    key: figure.id.replace('chart-', ''),
    reading: figure.querySelector('figcaption').textContent,
    ink: Math.max(...[...figure.querySelectorAll('.plot path')]
        .map((path) => path.getBoundingClientRect().width)),
    height: figure.querySelector('.plot').clientHeight,
}))"""
# Axis labels and flags that stick out of their card, or lie on one another.
CLASHES = """[...document.querySelectorAll('figure')].flatMap((figure) => {
    const card = figure.getBoundingClientRect();
    const labels = [...figure.querySelectorAll('.plot text')]
        .map((text) => [text.textContent, text.getBoundingClientRect()]).filter(([, box]) => box.width);
    const cross = (a, b) =>
        a.left < b.right && b.left < a.right && a.top + 2 < b.bottom && b.top + 2 < a.bottom;
    return labels.filter(([, box], index) => box.left < card.left || box.right > card.right
        || labels.slice(0, index).some(([, other]) => cross(box, other)))
        .map(([text]) => `${figure.id}: ${text}`);
})"""


def sideways_scroll(page):
    return page.evaluate("document.documentElement.scrollWidth - document.documentElement.clientWidth")


def accessibility_faults(page):
    violations = Axe().run(page).response["violations"]
    return [(found["id"], found["nodes"][0]["html"]) for found in violations]


def portfolio(copies=1):
    ready = PortfolioRow.of("ready", projects.ready())
    rows = [
        ready,
        PortfolioRow.of("not ready", projects.not_ready()),
        PortfolioRow.of("series", projects.series()),
        PortfolioRow.of(
            "yesterday", projects.ready().model_copy(update={"as_of": AS_OF - timedelta(hours=31)})
        ),
        PortfolioRow.of("token", projects.ready(), FAILURE),
    ]
    return portfolio_page(
        row.model_copy(update={"name": f"{row.name} {copy}"}) for copy in range(copies) for row in rows
    )


@pytest.mark.parametrize(
    "project",
    [pytest.param(one, marks=[] if one in EVERYDAY else pytest.mark.slow, id=one.__name__) for one in CHARTS],
)
def test_every_chart_that_applies_is_drawn_and_legible_on_a_phone(visit, project):
    page = visit(report.project_page(project()), width=380)
    page.evaluate(UNFOLD)
    charts = page.evaluate(DRAWN)
    assert sorted(chart["key"] for chart in charts) == sorted(CHARTS[project])
    assert all(chart["ink"] > 100 and chart["height"] >= 200 for chart in charts)
    assert all(chart["reading"].endswith(".") for chart in charts)
    assert page.evaluate(CLASHES) == []
    assert sideways_scroll(page) == 0


@pytest.mark.slow
def test_charts_and_the_date_show_with_scripts_off(visit):
    page = visit(report.project_page(projects.bare()), java_script_enabled=False)
    assert page.locator("#chart-faults .plot path.fan").bounding_box()["width"] > 100
    assert "Data up to 2 Jun 2025, 06:00 UTC" in page.inner_text("header")


def test_the_first_screen_has_the_whole_decision(visit):
    assessment = projects.not_ready()
    page = visit(report.project_page(assessment))
    box = page.locator(".hero").bounding_box()
    assert box["y"] + box["height"] <= 800
    text = " ".join(page.locator("header, .hero, .overview").all_inner_texts())
    wanted = [
        "Not ready",
        assessment.next_steps[0].text,
        "Likely ready",
        "Faults not yet found",
        "3 hours ago",
        "8 new faults were found.",
    ]
    assert [words for words in wanted if words not in text] == []
    assert page.locator(".checks .pill").all_inner_texts() == ["Fail"] * 3
    assert page.locator(".checks .goal strong").all_inner_texts() == [one.goal for one in assessment.criteria]


@pytest.mark.parametrize(
    ("project", "answer", "shown"),
    [
        (projects.shipping, "in the first 90 days", ["After the release", "Where the risk is"]),
        (
            projects.daily_table,
            "when the plan ends",
            ["Where it is heading", "The testing effort", "How far to trust this"],
        ),
        (projects.outages, "Down in the next 30 days", ["Availability"]),
    ],
)
def test_each_reader_gets_their_answer_on_a_phone_and_the_rest_folded(visit, project, answer, shown):
    page = visit(report.project_page(project()), width=380)
    box = page.locator(".steps li").first.bounding_box()
    assert box["y"] + box["height"] <= 720
    assert answer in page.inner_text(".hero")
    assert page.locator("section > h2").all_inner_texts() == [*shown, "The details"]
    assert [term for term in ("MTBF", "AIC", "Markov model,") if term in page.inner_text("main")] == []


def test_values_show_on_hover_and_by_keyboard(visit):
    assessment = projects.bare()
    page = visit(report.project_page(assessment))
    plot, tooltip = page.locator("#chart-faults .plot"), page.locator("#chart-faults .tooltip")
    assert not tooltip.is_visible()
    flag = page.locator("#chart-faults line.mark").first.bounding_box()
    plot.hover(position={"x": flag["x"] - plot.bounding_box()["x"], "y": 100})
    assert tooltip.inner_text().splitlines()[:2] == ["2 Jun 2025", f"Found: {assessment.remaining.found}"]
    page.mouse.move(0, 0)
    assert not tooltip.is_visible()
    plot.press("Home")
    plot.press("ArrowRight")
    found = assessment.timeline.found_before + assessment.timeline.counts[0]
    assert tooltip.inner_text().endswith(f"Found: {found}")


def test_a_page_goes_stale_while_it_is_open(visit):
    page = visit(report.project_page(projects.ready()), age=timedelta(hours=47))
    colour = "getComputedStyle(document.querySelector('.verdict h2')).color"
    fresh = page.evaluate(colour)
    assert not page.get_by_role("alert").is_visible()
    page.clock.fast_forward(10 * 24 * 3600 * 1000)
    assert "Stale: this data is 11 days old." in page.get_by_role("alert").inner_text()
    assert page.inner_text(".verdict h2") == "Ready as of 2 Jun 2025"
    assert page.evaluate(colour) != fresh and page.title().startswith("Stale: ")


@pytest.mark.slow
@pytest.mark.parametrize("hours", [-15, 47, 49, 71.9, 72, 2159, 2161, 17_531, 17_533, 7.9 * 8766])
@pytest.mark.parametrize("project", [projects.ready, projects.daily_table])
def test_the_page_agrees_with_the_other_forms_on_what_is_stale_and_how_old(visit, project, hours):
    assessment = project()
    now = freshness(assessment).ends + timedelta(hours=hours)
    alert = visit(report.project_page(assessment), age=now - AS_OF).get_by_role("alert")
    titles = [notice.title for notice in Summary(assessment, now).notices]
    assert alert.locator("strong").all_inner_texts() == titles


@pytest.mark.slow
@pytest.mark.parametrize(
    ("html", "warning"),
    [
        (lambda: report.project_page(projects.failed()), FAILURE.message),
        (lambda: failure_page("new", FAILURE), FAILURE.message),
        (
            lambda: report.project_page(
                projects.ready().model_copy(update={"run": RunContext(what_if=True)})
            ),
            "what-if",
        ),
    ],
    ids=["failed", "never assessed", "what-if"],
)
def test_a_warning_tops_the_page_without_any_script(visit, html, warning):
    banner = visit(html(), java_script_enabled=False).get_by_role("alert")
    assert warning in banner.inner_text()
    assert banner.bounding_box()["y"] == 0


def test_tracker_text_stays_text(visit):
    page = visit(report.project_page(projects.hostile()), width=380)
    assert page.inner_text("h1") == HOSTILE[0]
    assert page.title().startswith(HOSTILE[0])
    assert page.locator("img, :not(.meter) > b").count() == 0
    cells = [cell.partition(" SIM-")[0] for cell in page.locator("tbody th").all_inner_texts()]
    assert [cells.count(text) for text in HOSTILE] == [2] * len(HOSTILE)
    links = page.eval_on_selector_all("a", "(links) => links.map((link) => link.getAttribute('href'))")
    assert links == projects.ADDRESSES[:2] * 2  # in the steps, and in the table
    page.locator("#chart-releases .plot").press("End")
    tooltip = page.inner_text("#chart-releases .tooltip")
    assert [text for text in HOSTILE[:5] if f"{text}: " not in tooltip] == []
    assert sideways_scroll(page) == 0


@pytest.mark.slow
def test_paper_has_the_folded_parts_in_dark_ink(visit):
    page = visit(report.project_page(projects.ready()), color_scheme="dark")
    assumption, ink = (
        page.get_by_text(projects.ready().assumptions[0]),
        "getComputedStyle(document.body).color",
    )
    assert (assumption.is_visible(), page.evaluate(ink)) == (False, "rgb(233, 237, 243)")
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert (assumption.is_visible(), page.evaluate(ink)) == (True, "rgb(20, 26, 36)")


def test_the_portfolio_puts_failed_then_stale_first_as_of_when_it_is_read(visit):
    page = visit(portfolio(), age=timedelta(hours=24))
    names = page.locator("tbody a").all_inner_texts()
    assert names == ["token 0", "yesterday 0", "not ready 0", "series 0", "ready 0"]
    assert page.locator("tbody tr").nth(1).locator("td").first.inner_text().split("\n") == [
        "Stale",
        "was: Ready",
    ]
    assert page.locator(".tally strong").all_inner_texts() == ["1", "1", "2", "0", "1"]


@pytest.mark.slow
def test_five_hundred_projects_can_be_searched_and_filtered_on_a_phone(visit):
    page = visit(portfolio(copies=100), width=380)
    shown = page.locator("tbody tr:not([hidden]) a")
    assert (shown.count(), sideways_scroll(page)) == (500, 0)
    page.fill("input", "READY 42")
    assert shown.all_inner_texts() == ["not ready 42", "ready 42"]
    page.click(".tally.ready")
    assert shown.all_inner_texts() == ["ready 42"]
    assert page.inner_text("#shown") == "Showing 1 of 500"


@pytest.mark.slow
def test_a_project_name_is_text_and_links_to_its_own_folder(visit):
    names = sorted([*HOSTILE, "javascript:alert(1)", "x" * 200], key=str.casefold)
    page = visit(portfolio_page(PortfolioRow.of(one, None, FAILURE) for one in names), width=380)
    assert page.locator("tbody a").all_inner_texts() == names
    links = page.eval_on_selector_all("a", "(links) => links.map((link) => decodeURIComponent(link.href))")
    assert links == [page.url.replace("index.html", f"{one}/index.html") for one in names]
    assert sideways_scroll(page) == 0


@pytest.mark.slow
def test_a_notebook_shows_the_report_in_a_frame(visit):
    page = visit('<meta charset="utf-8">' + projects.hostile()._repr_html_())
    assert page.inner_text("strong").startswith(HOSTILE[0])
    frame = page.frame_locator("iframe")
    assert frame.locator("h1").inner_text() == HOSTILE[0]
    assert frame.locator("#age").inner_text().endswith("ago")


@pytest.mark.slow
def test_axe_finds_nothing_on_the_page_that_most_will_see(visit):
    assert accessibility_faults(visit(report.project_page(projects.not_ready()))) == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("html", "options"),
    [
        (lambda: report.project_page(projects.not_ready()), {"color_scheme": "dark", "width": 380}),
        (lambda: report.project_page(projects.service()), {"age": timedelta(days=9)}),
        (lambda: report.project_page(projects.too_early()), {}),
        (lambda: report.project_page(projects.failed()), {}),
        (lambda: failure_page("new", FAILURE), {}),
        (portfolio, {"age": timedelta(hours=24)}),
        (portfolio, {"color_scheme": "dark", "width": 380}),
    ],
)
def test_axe_finds_nothing_on_any_page_unfolded(visit, html, options):
    page = visit(html(), **options)
    page.evaluate(UNFOLD)
    assert accessibility_faults(page) == []
