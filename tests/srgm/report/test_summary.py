"""The words of the first screen."""

from datetime import UTC, datetime

import pytest

from srgm.assessment.summary import Summary, ready_figure, remaining_figure, version_beside
from srgm.cards.phrases import ClockWords, between, unit_once
from srgm.topics.growth import Remaining
from srgm.values import DateRange
from tests.srgm.report import projects

JUNE, JULY, NEXT_YEAR = (
    datetime(*day, 20, tzinfo=UTC) for day in [(2025, 6, 30), (2025, 7, 20), (2026, 2, 1)]
)


@pytest.mark.parametrize(
    ("dates", "value", "detail"),
    [
        ((JUNE, JULY, JULY), "20 Jul 2025", "30 Jun to 20 Jul 2025"),
        ((JUNE, JULY, NEXT_YEAR), "20 Jul 2025", "30 Jun 2025 to 1 Feb 2026"),
        ((JUNE, JULY, None), "20 Jul 2025", "as early as 30 Jun 2025, or much later"),
        ((JUNE, None, None), "No date at the present pace", "unlikely before 30 Jun 2025"),
        ((None, None, None), "No date at the present pace", ""),
    ],
)
def test_the_likely_date(dates, value, detail):
    date = DateRange(**dict(zip(("low", "median", "high"), dates, strict=True)))
    figure = ready_figure(projects.not_ready().model_copy(update={"ready_date": date}))
    assert (figure.value, figure.detail) == (value, detail)


@pytest.mark.parametrize(
    ("low", "median", "high", "value", "detail"),
    [
        (123, 1876, 34567, "About 1,900", "likely 120 to 35,000"),
        (3, 7, None, "About 7", "likely 3 or more, with no upper limit"),
        (540, None, None, "No upper limit", "likely 540 or more"),
        (0, 0, 0, "Probably none", "very likely none"),
    ],
)
def test_faults_left_have_two_digits_at_most(low, median, high, value, detail):
    remaining = Remaining(low=low, median=median, high=high, found=1, unbounded_chance=0)
    figure = remaining_figure(projects.not_ready().model_copy(update={"remaining": remaining}))
    assert (figure.value, figure.detail) == (value, detail)


def test_dates_are_in_the_projects_own_zone():
    summary = Summary(projects.ready().model_copy(update={"as_of": JUNE, "timezone": "Asia/Tokyo"}))
    assert summary.as_of_words == "1 Jul 2025, 05:00 JST"


def test_the_likely_date_follows_the_verdict_and_the_target_is_not_repeated():
    update = {
        "headline": "Not ready: too many bugs may remain.",
        "prospect": "It should be ready around 20 Jul 2025.",
        "cautions": ["Take care."],
        "ready_date": DateRange(low=JUNE, median=JULY, high=None),
        "target_date": NEXT_YEAR,
        "target_chance": 0.6,
    }
    summary = Summary(projects.not_ready().model_copy(update=update))
    assert summary.explanation == "Too many bugs may remain. It should be ready around 20 Jul 2025."
    assert summary.cautions == ["Take care."]
    assert summary.figures[1][:2] == ("Chance to pass by 1 Feb 2026", "60%")


def test_too_early_says_at_once_what_is_missing():
    assert projects.too_early().reasons[0] == Summary(projects.too_early()).steps[0].text


@pytest.mark.parametrize(
    "project", [projects.ready, projects.service, projects.no_growth, projects.too_early]
)
def test_every_reason_is_said_once(project):
    summary = Summary(project())
    said = " ".join([summary.explanation, *(check.finding for check in summary.checks), *summary.cautions])
    said += " ".join(step.text for step in summary.steps)
    assert {said.count(reason) for reason in project().reasons} == {1}


@pytest.mark.parametrize(
    ("low", "high", "words"),
    [(1, 2.5, "1 to 2.5 days"), (0.5, 2, "12 hours to 2 days"), (3, None, "3 days or more")],
)
def test_a_range_of_lengths_names_a_shared_unit_once(low, high, words):
    assert unit_once(between(low, high, ClockWords(dated=True).span)) == words


@pytest.mark.parametrize(("name", "shown"), [("pay-2.1", None), ("pay", "2.1"), ("pay-12.1", "2.1")])
def test_a_version_is_not_said_twice(name, shown):
    assert version_beside(name, "2.1") == shown
