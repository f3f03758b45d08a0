"""The pages in a real browser. The `visit` fixture also fails on any request or console error."""

import re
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
    axes: [...figure.querySelectorAll('.x-title, .y-title')].map((title) => title.innerText),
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
    assert all(len(chart["axes"]) == 2 and all(chart["axes"]) for chart in charts)
    assert all(chart["reading"].endswith(".") for chart in charts)
    assert page.evaluate(CLASHES) == []
    assert sideways_scroll(page) == 0


@pytest.mark.slow
def test_charts_and_the_date_show_with_scripts_off(visit):
    page = visit(report.project_page(projects.bare()), java_script_enabled=False)
    assert page.locator("#chart-faults .plot path.fan").bounding_box()["width"] > 100
    assert "Data up to 2 Jun 2025, 06:00 UTC" in page.inner_text("header")


@pytest.mark.parametrize(
    ("project", "answer", "chart", "shown"),
    [
        (projects.shipping, "in the first 90 days", "after-release", ["After the release"]),
        (
            projects.daily_table,
            "tests would find about",
            "faults",
            ["Where it is heading", "The testing effort"],
        ),
        (projects.outages, "99.5% over the next 30 days", "availability", ["Availability"]),
    ],
)
def test_the_first_screen_is_the_verdict_its_reason_the_steps_and_one_chart(
    visit, project, answer, chart, shown
):
    assessment = project()
    page = visit(report.project_page(assessment))
    box = page.locator(".hero").bounding_box()
    assert box["y"] + box["height"] <= 800
    assert answer in page.inner_text(".verdict") and assessment.next_steps[0].text in page.inner_text(
        ".steps"
    )
    assert [it.get_attribute("id") for it in page.locator(".hero figure, .hero dl").all()] == [
        f"chart-{chart}"
    ]
    assert page.locator("section > h2").all_inner_texts() == [*shown, "The details"]
    assert page.locator(".folds > details").count() <= 6
    jargon = ("Read as", "MTBF", "AIC", "Markov", "operational", "as long again", "fault", "defect")
    assert [term for term in jargon if term in page.inner_text("body")] == []
    page.set_viewport_size({"width": 380, "height": 720})
    box = page.locator(".steps li").first.bounding_box()
    assert box["y"] + box["height"] <= 720


@pytest.mark.slow
def test_the_criteria_and_the_news_come_next(visit):
    assessment = projects.not_ready()
    page = visit(report.project_page(assessment))
    text = " ".join(page.locator("header, .overview").all_inner_texts())
    wanted = ["Likely ready", "Bugs not yet found", "3 hours ago", "8 new bugs were found."]
    assert [words for words in wanted if words not in text] == []
    assert page.locator(".checks .pill").all_inner_texts() == ["Fail"] * 3
    assert page.locator(".checks .goal strong").all_inner_texts() == [one.goal for one in assessment.criteria]


@pytest.mark.slow
def test_the_papers_results_are_one_click_away_and_open_for_a_named_model(visit):
    page = visit(report.project_page(projects.shipping()))
    page.get_by_text("The textbook models").click()
    assert all(term in page.inner_text("details[open]") for term in ("cumulative MTBF", "operational", "AIC"))
    assert "cumulative MTBF" in visit(report.project_page(projects.campaign())).inner_text("main")


@pytest.mark.slow
def test_a_long_table_shows_its_first_rows_until_asked(visit):
    page = visit(report.project_page(projects.shipping()))
    page.get_by_text("The textbook models").click()
    card = page.locator(".columns > .card", has_text="Each model is fitted")
    assert card.locator("tbody tr:visible").count() == 15
    card.locator("summary").click()
    assert card.locator("tbody tr:visible").count() == len(projects.shipping().models) > 15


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
def test_stale_pages_that_are_ready_and_not_ready_look_different(visit):
    colour = "getComputedStyle(document.querySelector('.verdict')).backgroundColor"
    fresh, stale, stale_ready = (
        visit(report.project_page(project()), age=timedelta(days)).evaluate(colour)
        for project, days in ((projects.not_ready, 0), (projects.not_ready, 9), (projects.ready, 9))
    )
    assert fresh == stale != stale_ready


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
    page.evaluate(UNFOLD)
    cells = [cell.partition(" SIM-")[0] for cell in page.locator("tbody th").all_inner_texts()]
    assert [cells.count(text) for text in HOSTILE] == [2, 2, 2, 2, 2, 1]  # as a component, the last is two
    links = page.eval_on_selector_all("main a", "(links) => links.map((link) => link.getAttribute('href'))")
    assert links == projects.ADDRESSES[:2] * 2  # in the steps, and in the table
    page.locator("#chart-releases .plot").press("End")
    tooltip = page.inner_text("#chart-releases .tooltip")
    assert [text for text in HOSTILE[:5] if f"{text}: " not in tooltip] == []
    assert sideways_scroll(page) == 0


def printed_pages(page, paper="A4"):
    return len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper)))


@pytest.mark.parametrize(
    "project",
    [
        pytest.param(one, marks=[] if one is projects.shipping else pytest.mark.slow, id=one.__name__)
        for one in (*projects.EVERY, projects.outages, projects.teams)
    ],
)
def test_the_answer_prints_on_two_pages(visit, project):
    page = visit(report.project_page(project()), age=timedelta(days=9))
    assert [paper for paper in ("A4", "Letter") if not 1 <= printed_pages(page, paper) <= 2] == []


@pytest.mark.slow
def test_paper_has_the_details_that_were_opened_in_dark_ink(visit):
    page = visit(report.project_page(projects.shipping()), color_scheme="dark")
    ink = "getComputedStyle(document.body).color"
    page.get_by_text("The textbook models").click()
    assert page.evaluate(ink) == "rgb(233, 237, 243)" and printed_pages(page) > 2
    page.emulate_media(media="print")
    assert page.evaluate(ink) == "rgb(20, 26, 36)"
    assert (
        "Goodness of fit" in page.inner_text("main") and "Assumptions" not in page.inner_text("main").title()
    )


def test_the_portfolio_puts_failed_then_stale_first_as_of_when_it_is_read(visit):
    page = visit(portfolio(), age=timedelta(hours=24))
    names = page.locator("tbody a").all_inner_texts()
    assert names == ["token 0", "yesterday 0", "not ready 0", "series 0", "ready 0"]
    assert page.locator("tbody tr").nth(1).locator(".pill").all_inner_texts() == ["Stale", "Ready"]
    assert page.locator(".tally strong").all_inner_texts() == ["1", "1", "2", "0", "1"]


@pytest.mark.parametrize("width", [1280, pytest.param(380, marks=pytest.mark.slow)])
def test_the_portfolio_sorts_by_any_column(visit, width):
    base = PortfolioRow.of("", projects.ready())
    cells = {
        "app 10": ("not_ready", 3e9, 100, "Falling", 2),
        "app 9": ("ready", None, 20, "Steady", 0),
        "Bot": ("too_early", 2e9, 3, "Rising", 1),
    }
    rows = [
        base.replace(
            name=name,
            verdict=verdict,
            ready_at=at,
            amount=amount,
            trend=trend,
            as_of=AS_OF - timedelta(hours=age),
        )
        for name, (verdict, at, amount, trend, age) in cells.items()
    ]
    page = visit(portfolio_page(rows), width=width)

    def after_clicking(heading):
        page.locator("thead").get_by_role("button", name=heading).click()
        return page.locator("tbody a").all_inner_texts()

    assert after_clicking("Project") == ["app 9", "app 10", "Bot"]
    assert after_clicking("Project") == ["Bot", "app 10", "app 9"]
    assert page.locator("th[aria-sort=descending]").inner_text() == "Project"
    assert after_clicking("Project") == ["app 10", "Bot", "app 9"]  # by urgency again
    assert after_clicking("Likely ready") == ["Bot", "app 10", "app 9"]
    assert after_clicking("Likely ready") == ["app 10", "Bot", "app 9"]  # with no date, still last
    assert after_clicking("Outlook") == ["Bot", "app 9", "app 10"]
    assert after_clicking("Verdict") == ["app 10", "Bot", "app 9"]
    assert after_clicking("Outlook")[0] == "Bot" and after_clicking("Trend") == ["app 10", "Bot", "app 9"]
    assert after_clicking("Outlook")[0] == "Bot" and after_clicking("Data up to") == [
        "app 10",
        "Bot",
        "app 9",
    ]


def test_the_portfolio_keeps_its_view_on_back_and_each_report_links_to_it(visit, tmp_path):
    (tmp_path / "not ready 1").mkdir()
    (tmp_path / "not ready 1/index.html").write_text(report.project_page(projects.not_ready()), "utf-8")
    page = visit(portfolio(copies=2))
    shown = page.locator("tbody tr:visible a")
    page.click(".tally.not_ready")
    page.fill("input", "ready")
    page.get_by_role("button", name="Project").dblclick()
    assert shown.all_inner_texts() == ["not ready 1", "not ready 0"]
    shown.first.click()
    assert page.inner_text("h1") == "payments"
    page.go_back()
    assert shown.all_inner_texts() == ["not ready 1", "not ready 0"] and page.input_value("input") == "ready"
    shown.first.click()
    page.get_by_role("link", name="All projects").click()
    assert shown.count() == 10
    assert "All projects" not in report.project_page(projects.ready())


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
