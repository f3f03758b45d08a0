"""Which release is meant when nobody names one. Today is day 100."""

import pandas as pd
import pytest

import srgm
from srgm import report
from srgm.data.bugs_by_release import BugsByRelease
from srgm.data.releases import Releases
from tests.srgm.exports import DAYS, TODAY, assess, export, with_bug
from tests.srgm.products import day, log_of, releases_on


def in_question(releases):
    ledger = BugsByRelease(log_of([(50, "1.0")], 100), releases)
    return [ledger.releases[place].version for place in ledger.calendar.in_question]


@pytest.mark.parametrize(
    ("days", "meant"),
    [
        ({"1.0": 10, "1.1": 99, "1.2": 160}, ["1.1", "1.2"]),
        ({"1.0": 10, "1.1": 87, "1.2": 160}, ["1.1", "1.2"]),
        ({"1.0": 10, "1.1": 85, "1.2": 160, "1.3": 220}, ["1.2"]),
        ({"1.0": 10, "1.1": 100, "1.0.1": None}, ["1.1", "1.0.1"]),
        ({"1.0": 10, "1.1": 99, "1.0.1": None}, ["1.1", "1.0.1"]),
        ({"1.0": 10, "1.0.1": None, "1.1": None, "1.2": None, "1.1.1": None}, ["1.1", "1.0.1"]),
        ({"1.0": 10, "1.0.1": 105, "1.1": 160}, ["1.0.1"]),
        ({"1.0": 10, "1.1-rc1": 95, "1.1": None}, ["1.1"]),
        ({"2.5.0": 10, "2.7.0": 60, "2.5.1": 95}, ["2.7.0"]),
        ({"2.5.0": 10, "2.7.0": 60, "2.5.1": 105}, ["2.7.0", "2.5.1"]),
        ({"2.5.0": 10, "2.7.0": 60, "2.5.1": 200, "2.8.0": 120}, ["2.8.0"]),
        ({"Apollo": 10, "Zeus": 60}, ["Zeus"]),
    ],
    ids=str,
)
def test_each_release_that_may_be_next_is_in_question(days, meant):
    assert in_question(releases_on(days)) == meant


@pytest.mark.parametrize(
    ("columns", "meant"),
    [
        ({"Planned": [day(99), day(160)], "Actual": [day(99), None]}, ["1.2"]),
        ({"Planned": [day(99), day(160)], "Actual": [None, None]}, ["1.1", "1.2"]),
        ({"Release date": [day(99), day(160)], "Released": ["yes", "no"]}, ["1.2"]),
        ({"Release date": [day(99), day(160)], "Status": ["Released", "Unreleased"]}, ["1.2"]),
        ({"Release date": [day(99), day(160)], "Released": ["no", "no"]}, ["1.1", "1.2"]),
    ],
)
def test_an_actual_day_or_a_flag_shows_that_a_release_shipped(columns, meant):
    assert in_question(srgm.read_releases(pd.DataFrame({"Version": ["1.1", "1.2"], **columns}))) == meant


@pytest.mark.parametrize("more", [{"1.13": TODAY + 60}, {"1.11.1": None}])
def test_a_day_that_has_passed_does_not_open_the_gate_for_another_release(more):
    rows, days = with_bug(export(), Fix_Version="1.12"), DAYS | {"1.12": TODAY - 2} | more
    held = assess(rows, {"max_after_release": 500}, days, version=None)
    assert (held.version, held.verdict, held.after_release.in_question) == (
        "1.12",
        "not_ready",
        ["1.12", *more],
    )
    assert held.after_release.in_doubt and "Was due" in report.markdown(held)
    assert any("must pass" in each and "--version" in each for each in held.cautions)


def test_naming_the_version_or_a_tag_ends_the_doubt():
    days = DAYS | {"1.12": TODAY - 2, "1.13": TODAY + 60}
    tagged = Releases(releases_on(days), confirmed=["1.12"])
    for assessment in (
        assess(export(), days=days, version="1.13"),
        assess(export(), days=tagged, version=None),
    ):
        assert (assessment.version, assessment.after_release.in_question) == ("1.13", [])
