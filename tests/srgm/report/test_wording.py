"""A page agrees with itself and explains its terms, and the portfolio begins with what is urgent."""

import re
from datetime import date, timedelta

import pytest

import srgm
from srgm import report
from srgm.assessment.model import outline
from srgm.assessment.portfolio import PortfolioRow, grouped
from srgm.assessment.summary import Summary
from srgm.examples.simulated import simulated_product
from tests.srgm.report import projects
from tests.srgm.report.projects import AS_OF, FAILURE, chart_of


def explained(assessment):
    words = re.search(r'<details id="words">.*?</details>', report.project_page(assessment), re.DOTALL)
    return set(re.findall(r"<dt>(.*?)</dt>", words[0]))


def test_a_page_explains_the_terms_that_it_uses_and_no_others():
    of_outages, of_release = explained(projects.outages()), explained(projects.shipping())
    assert {"Error budget", "Markov model"} <= of_outages - of_release
    assert {"Usual", "MTBF", "AIC, BIC", "Blocker"} <= of_release - of_outages


def test_the_demonstration_tells_the_objective_from_the_highest_that_would_pass():
    """Five failures in 100 hours accept up to 100 / (ln 9 + 5 ln 2) = 17.66, which must not be rounded up."""
    failures = srgm.FailureTimes([10, 30, 50, 60, 80], end=100, unit="hours")
    chart = chart_of("demonstration", srgm.assess(failures, {"demonstration": {"mtbf": 15}}))
    assert [(figure.label, figure.value) for figure in chart.figures] == [
        ("Objective MTBF", "15 hours"),
        ("Highest MTBF that would be accepted", "17.6 hours"),
    ]
    assert chart.reading.startswith("Your objective is a mean time between failures (MTBF) of 15 hours.")


@pytest.mark.parametrize("hour", [1, 23])
def test_the_days_to_the_ship_day_are_those_of_the_calendar(hour):
    midnight = AS_OF.replace(hour=0)
    bugs, releases = simulated_product(6, midnight, seed=4)
    log = srgm.read(bugs, midnight + timedelta(hours=hour))
    assessment = srgm.assess(log, releases=srgm.read_releases(releases))
    assert assessment.after_release.shipped_at == date(2025, 6, 5)
    assert chart_of("releases", assessment).reading.startswith("3 days before the ship day")


def test_a_ship_days_page_has_one_open_forecast():
    panels = [it for it in outline(projects.shipping()).cards if it.title in ("By component", "By severity")]
    headings = {name for panel in panels for name in panel.table.columns}
    assert headings == {"Component", "Severity", "Found", "Open", "Trend"}


def test_an_outage_log_with_no_target_leads_with_its_forecast():
    table = projects.simulated_outages(400, AS_OF)
    assert Summary(srgm.assess(srgm.read(table))).explanation.startswith("Over the next 30 days, expect")


def test_an_old_file_says_how_to_vouch_for_it():
    (notice,) = Summary(projects.ready(), AS_OF + timedelta(days=5)).notices
    assert "--as-of" in notice.text


def test_the_portfolio_begins_with_what_is_down_and_then_what_is_due_soonest():
    rows = [
        PortfolioRow.of("a ready one", projects.ready()),
        PortfolioRow.of("an undated one", projects.no_growth()),
        PortfolioRow.of("a late one", projects.not_ready()),
        PortfolioRow.of("soon", projects.shipping()),
        PortfolioRow.of("token", projects.ready(), FAILURE),
        PortfolioRow.of("website", projects.outages(down_for=timedelta(hours=1))),
    ]
    ordered = [row for _, row in grouped(rows)]
    assert [row.name for row in ordered] == [
        "website", "token", "soon", "a late one", "an undated one", "a ready one",
    ]  # fmt: skip
    assert ordered[0].alarm == "Down since 2 Jun 2025, 05:00 UTC."
    assert ordered[4].obstacle == "Too many bugs may remain."
    assert ordered[2].ready_range == "due 5 Jun 2025"
