"""Few bugs count only where the data looks as it did before."""

import numpy as np
import pandas as pd
import pytest

import srgm
from benchmarks import spoilt_exports
from srgm.examples import simulated_log
from srgm.forecasting.scoring import is_often_exceeded
from tests.srgm.exports import DAYS, TODAY, age, assess, export
from tests.srgm.products import day, releases_on

GOOD = export()
IS_OWN, AGE, NUMBER = GOOD["Affects Version"] == "1.12", age(GOOD), np.arange(len(GOOD))
BUSY = export([120] * 13, [80] * 13)


def renamed(among, version):
    return GOOD.assign(**{"Affects Version": GOOD["Affects Version"].mask(among, version)})


def test_the_whole_export_is_ready_with_nothing_to_add():
    whole = assess(GOOD)
    assert (whole.verdict, whole.cautions, whole.unchecked) == ("ready", [], [])


@pytest.mark.parametrize(
    ("rows", "cause", "remedy"),
    [
        (GOOD[AGE > 100], "bugs have stopped arriving", "read its new tracker"),
        (GOOD[AGE > 25], "bugs have stopped arriving", "file their bugs here"),
        (GOOD[AGE > 400], "bugs have stopped arriving", "file their bugs here"),
        (BUSY[(age(BUSY) > 60) | (BUSY.index % 10 == 0)], "far fewer bugs arrive", "file their bugs here"),
        (renamed((AGE < 180) & (NUMBER % 4 > 0), None), "fewer bugs name a release", "Fill in the version"),
        (renamed(AGE < 90, "Sprint 41"), "fewer bugs name a release", "as the list writes it"),
        (renamed(AGE < 330, None), "fewer bugs name a release", "Fill in the version"),
        (GOOD[~IS_OWN], "no bug names 1.12", "Check that it is being tested"),
        (renamed(IS_OWN, "Upcoming"), "no bug names 1.12", "name it as the list does"),
        (GOOD.assign(Status="Open", Resolved=None), "closed bugs may be missing", "Export the closed ones"),
        (GOOD.assign(Priority=GOOD["Priority"].mask(AGE < 60)), "lost their severity", "Rate them"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_spoilt_export_shows_nothing_and_says_why(rows, cause, remedy):
    spoilt = assess(rows, {"max_after_release": 500})
    assert (spoilt.verdict, cause in spoilt.headline, remedy in spoilt.prospect) == ("too_early", True, True)
    assert any(each.passed is None and cause in each.finding for each in spoilt.criteria)


def test_closed_bugs_alone_are_doubted_only_if_some_used_to_be_open_on_ship_day():
    is_open = GOOD["Status"] == "Open"
    fixed_today = GOOD.assign(Status="Closed", Resolved=GOOD["Resolved"].mask(is_open, GOOD["Created"]))
    filtered = assess(fixed_today)
    assert (filtered.verdict, "Export the open ones" in filtered.prospect) == ("too_early", True)
    assert assess(GOOD.assign(Status="Closed", Resolved=GOOD["Created"])).verdict == "ready"


def test_a_sync_does_not_explain_a_silence():
    log = srgm.read(GOOD[AGE > 100], day(TODAY))
    synced = srgm.DefectLog(log.table, log.as_of, synced=True)
    assert "stopped arriving" in srgm.assess(synced, releases=releases_on(DAYS), fits={}).headline


def test_a_tracker_that_was_left_shows_nothing_of_an_old_releases_blockers():
    old = assess(GOOD[AGE > 100], {"max_after_release": 500}, version="1.7")
    assert [each.passed for each in old.criteria] == [True, None]


def test_a_rule_that_sets_the_latest_bugs_aside_does_not_flatter_the_release():
    log = srgm.read(GOOD, day(TODAY))
    log = log.replace(
        table=log.table.assign(quarantine=np.where(IS_OWN & (NUMBER % 3 > 0), "no owner", None))
    )
    held = srgm.assess(log, releases=releases_on(DAYS), fits={})
    assert (held.verdict, "set aside (no owner)" in held.prospect) == ("too_early", True)


def test_a_criterion_that_fails_in_spite_of_missing_bugs_has_failed():
    failed = assess(GOOD[~IS_OWN], {"max_after_release": 1})
    assert (failed.verdict, "being tested" in failed.cautions[0]) == ("not_ready", True)


def test_usual_rises_only_so_fast_and_says_when_it_is_held_back():
    tenfold = assess(export([20] * 6 + [200] * 4 + [130] * 3, [10] * 6 + [100] * 4 + [65] * 3))
    after = tenfold.after_release
    # 20 until the second bad release closes, and then 31, 46, 67 and 96.
    assert (tenfold.verdict, after.usual, after.usual_held_from) == ("not_ready", 96, 200)
    assert any(
        '"Usual" is held back at 96' in each and "--max-after-release" in each for each in tenfold.cautions
    )


def test_blank_versions_do_not_move_the_bar_to_another_scale():
    blank = assess(renamed(AGE < 150, None))
    assert (blank.verdict, blank.after_release.measurable, blank.after_release.usual) == (
        "too_early",
        False,
        None,
    )


def tally(found, **columns):
    return srgm.read(
        pd.DataFrame({"Date": pd.date_range("2025-03-03", periods=len(found)), "Bugs": found, **columns})
    )


@pytest.mark.parametrize("after", [[0] * 10, [0, 0, 1, 0, 0, 0, 0, 0, 0, 1]])
def test_a_table_that_stops_dead_needs_its_effort_to_be_ready(after):
    found = [10] * 20 + after
    stopped = srgm.assess(tally(found), {"max_remaining": "30%"}, fits={})
    assert (stopped.verdict, "until 22 Mar 2025" in stopped.prospect) == ("too_early", True)
    assert "tests run or hours spent" in stopped.prospect
    assert srgm.assess(tally(found, Tests=[40] * 30), {"max_remaining": "30%"}, fits={}).verdict == "ready"


def test_working_days_and_other_numbers_are_no_record_of_effort():
    days = pd.DataFrame({"Date": pd.bdate_range("2025-03-03", periods=30), "Bugs": [10] * 20 + [0] * 10})
    stopped = srgm.assess(srgm.read(days.assign(Build=range(100, 130))), fits={})
    assert (stopped.verdict, "until 28 Mar 2025" in stopped.prospect) == ("too_early", True)


def test_a_campaign_that_died_down_is_ready():
    found = [20, 18, 15, 12, 10, 8, 6, 5, 3, 2, 2, 1, 1, 0, 1, *[0] * 15]
    assert srgm.assess(tally(found), fits={}).verdict == "ready"


def test_a_version_does_not_earn_its_verdict_from_the_silence_of_the_whole_tracker():
    end = pd.Timestamp("2025-01-01", tz="UTC")
    rows = pd.concat(
        [simulated_log(200, 130, 50, end=end), simulated_log(600, 130, None, seed=1, version="2.0", end=end)]
    )
    log = srgm.read(rows[["opened_at", "version"]], "2025-12-01")
    assert "stopped abruptly" in srgm.assess(log, version="1.0", fits={}).headline


@pytest.mark.parametrize(("actual", "is_flawed"), [(11, True), (0, False)])
def test_only_forecasts_that_were_too_low_count_against_the_next(actual, is_flawed):
    assert is_often_exceeded([(5, 10), (5, 10), *[(actual, 10)] * 3]) == is_flawed


@pytest.mark.slow
@pytest.mark.long
def test_real_releases_seldom_turn_ready_or_lose_their_verdict(reference_data):
    found = pd.DataFrame(spoilt_exports.outcomes(list(spoilt_exports.ship_days())[::8]))
    table = spoilt_exports.turned_ready(found, spoilt_exports.ORDINARY).loc["All"]
    assert table["ours"] <= 0.03 * table["cases"] < table["baseline"] / 5
    assert spoilt_exports.good_releases(found)["ours"].mean() >= 0.9
