"""The verdict on a listed release."""

import numpy as np
import pytest

import srgm
from srgm import report
from tests.srgm.products import log_of, releases_on, steady

BUGS, DAYS = steady([40, 20, 30, 10, 50, 25, 35, 45, 15, 0])


def assess(policy=None, bugs=BUGS, days=DAYS, as_of=1000, **options):
    return srgm.assess(log_of(bugs, as_of), policy, releases=releases_on(days), **options)


def results(assessment):
    return {each.name: each.passed for each in assessment.criteria}


def test_usual_is_the_75th_percentile_of_the_last_eight_closed_releases():
    after = assess().after_release
    # 10 15 20 25 30 35 45 50: a quarter of the way from 35 to 45.
    assert (after.version, after.usual, after.usual_from) == ("1.9", 37, [f"1.{n}" for n in range(1, 9)])
    # A day before 1.8's window closes: 10 20 25 30 35 40 45 50.
    assert [assess(as_of=day).after_release.usual for day in (989, 990)] == [41, 37]
    assert assess({"after_release": "30d"}).after_release.usual == 19


@pytest.mark.parametrize(("patches", "kind", "usual"), [(4, "patch", 3), (3, "any", 30)])
def test_a_patch_is_held_against_patches_if_there_are_four(patches, kind, usual):
    names = ["1.0", "1.1", "1.2", "1.3", *(f"1.3.{n + 1}" for n in range(patches + 1))]
    bugs, days = steady([30] * 4 + [3] * (patches + 1), names=names)
    after = assess(None, bugs, days, days[names[-1]]).after_release
    assert (after.usual_kind, after.usual) == (kind, usual)


def test_releases_from_before_the_log_do_not_count():
    assert assess(days={"0.8": -300, "0.9": -100, **DAYS}, as_of=500).after_release.usual_from == [
        "1.0", "1.1", "1.2", "1.3",
    ]  # fmt: skip
    old = assess(days={"0.9": -100, **DAYS}, version="0.9")
    assert old.verdict == "too_early" and "before the log" in old.prospect


def test_with_few_releases_the_forecast_stands_and_the_criterion_asks_for_a_count():
    early = assess(as_of=200)
    assert (early.verdict, early.after_release.usual) == ("too_early", None)
    assert early.after_release.high > early.after_release.median > 0
    assert "--max-after-release" in early.criteria[0].finding
    assert [assess({"max_after_release": most}, as_of=200).verdict for most in (500, 1)] == [
        "ready",
        "not_ready",
    ]


def test_max_remaining_applies_only_if_it_is_written_out():
    assert list(results(assess())) == list(results(assess(srgm.Policy(confidence=0.7)))) == ["after_release"]
    assert list(results(assess({"max_remaining": "10%"}))) == ["after_release", "remaining"]
    assert list(results(srgm.assess(log_of(BUGS, 1000)))) == ["remaining"]
    assert assess({"max_after_release": "off"}).verdict == "too_early"


def test_the_chance_is_the_forecast_s_and_is_held_against_the_confidence():
    forecast = srgm.forecast_release(log_of(BUGS, 1000), releases_on(DAYS))
    chance, after = forecast.chance_at_most(37), assess().after_release
    assert [after.low, after.median, after.high] == forecast.quantiles(90).tolist()
    assert assess().criteria[0].probability == pytest.approx(chance)
    assert [assess({"confidence": chance + by}).verdict for by in (-0.01, 0.01)] == ["ready", "not_ready"]


def test_a_release_with_no_bugs_of_its_own_is_not_shown_to_be_tested():
    assessment = assess({"max_after_release": 200}, [bug for bug in BUGS if bug[1] != "1.9"])
    assert (assessment.verdict, assessment.remaining.found) == ("too_early", 0)
    assert assessment.after_release.median > 5 and "being tested" in assessment.prospect


def test_an_empty_log_is_never_ready():
    assessment = assess({"max_after_release": 200}, as_of=40)
    assert (assessment.verdict, assessment.after_release) == ("too_early", None)
    assert "Too early" in report.project_page(assessment)


@pytest.mark.parametrize(
    ("version", "passed"),
    [("1.9", False), ("1.9-rc1", False), (None, False), ("trunk", False), ("1.2", True)],
)
def test_an_open_blocker_blocks_unless_a_release_shipped_over_it(version, passed):
    bugs = [*((*bug, "major", "closed") for bug in BUGS), (400, version, "blocker", "open")]
    assessment = assess(bugs=bugs)
    assert results(assessment)["open_defects"] is passed
    assert len(assessment.risk.known_issues) == passed


def test_blockers_and_criticals_have_a_forecast_of_their_own():
    bugs = [(*bug, "critical" if number % 5 == 0 else "minor", "closed") for number, bug in enumerate(BUGS)]
    after = assess(bugs=bugs).after_release
    alone = assess({"severities": ["blocker", "critical"]}, bugs).after_release
    assert (after.serious.usual, after.serious.median) == (7, alone.median)
    assert after.serious.record == alone.record and "blocker or critical bugs" in after.serious.summary
    assert after.serious.high < after.high and alone.serious is assess().after_release.serious is None


def test_a_tracker_that_has_just_begun_to_record_versions_does_not_look_clean():
    bugs = [(on, version if on > 985 else None) for on, version in BUGS]
    assessment = assess({"max_after_release": 10}, bugs)
    assert (assessment.verdict, assessment.after_release.by) == ("not_ready", "time")
    assert any("named their version only since 15 Sep 2022" in each for each in assessment.cautions)
    later = assess(None, [(on, version if on > 745 else None) for on, version in BUGS])
    assert (later.verdict, later.after_release.by, later.after_release.usual) == (
        "too_early",
        "version",
        None,
    )


def test_patches_that_no_bug_ever_names_are_not_called_clean():
    patches = {f"{name}.1": on + 30 for name, on in DAYS.items()}
    assessment = assess({"max_after_release": 5}, days=DAYS | patches, as_of=1030)
    assert (assessment.version, assessment.verdict) == ("1.9.1", "too_early")
    assert "name only the series" in assessment.prospect
    assert "Expect" not in report.markdown(assessment)


def test_the_version_of_the_fix_is_not_taken_for_where_a_bug_was_found():
    rows = log_of(BUGS, 1000).table[["opened_at", "versions"]].rename(columns={"versions": "Fix versions"})
    logs = srgm.read(rows), srgm.read(rows, columns={"versions": "Fix versions"})
    fixed_in, as_told = (srgm.assess(log, releases=releases_on(DAYS)) for log in logs)
    assert (fixed_in.after_release.by, as_told.after_release.by) == ("time", "version")
    assert "where each bug is fixed" in fixed_in.cautions[0]


def test_a_tracker_that_has_gone_quiet_does_not_look_clean():
    vouched = log_of(
        [*(bug for bug in BUGS if bug[0] < 690), *((on, "1.6") for on in range(700, 880, 28))], 1000
    )
    by_edits = srgm.DefectLog(vouched.table.assign(updated_at=vouched.as_of))
    for log in (by_edits, vouched):
        quiet = srgm.assess(log, releases=releases_on(DAYS))
        assert quiet.verdict == "too_early" and "stopped arriving" in quiet.after_release.summary
        assert not quiet.after_release.measurable and "file their bugs here" in quiet.prospect
    assert srgm.assess(by_edits, releases=releases_on(DAYS), version="1.5").verdict == "ready"


@pytest.mark.parametrize(
    ("days", "caution"),
    [({"1.9": 990}, "No later release is planned"), ({"1.9": 1200}, "200 days after the data")],
)
def test_a_release_that_is_not_about_to_ship_says_so(days, caution):
    assert caution in str(assess(days=DAYS | days).reasons) and caution not in str(assess().reasons)


def test_a_list_that_no_bug_matches_is_not_called_clean():
    assessment = assess({"max_after_release": 500}, days={"Zeus": 1000})
    assert assessment.verdict == "too_early" and "No bug names Zeus" in assessment.prospect
    assert assessment.after_release.unmatched["1.4"] == 60


def test_dates_out_of_order_are_taken_as_listed_and_named():
    assessment = assess(days={**DAYS, "1.3": 520, "1.2.1": 700})
    assert [note for note in assessment.data.notes if "dated after" in note] == [
        "Some releases are dated after a later version, and are taken as listed: 1.3 after 1.4."
    ]


def test_a_release_that_outruns_its_forecast_is_flagged_while_the_next_is_assessed():
    flood = [(on, "1.8") for on in np.linspace(902, 919, 150)]
    calm, flooded = (assess(bugs=bugs, as_of=920) for bugs in (BUGS, BUGS + flood))
    assert flooded.version == "1.9" and calm.after_release.record[-1].breakout is None
    watched = flooded.after_release.record[-1]
    assert (watched.version, watched.closed, watched.actual, watched.breakout.seen) == (
        "1.8",
        False,
        155,
        155,
    )
    assert watched.predicted.median == pytest.approx(calm.after_release.record[-1].predicted.median, abs=1)
    assert flooded.cautions[0].startswith(
        "1.8, which shipped on 19 Jun 2022, is going worse than usual: consider a patch. It has 155 bugs"
    )


def test_the_end_of_a_file_that_was_cut_short_is_no_quiet_spell():
    rows = log_of(BUGS, 915).table.assign(updated_at=log_of(BUGS, 995).as_of)
    after = srgm.assess(srgm.DefectLog(rows), releases=releases_on(DAYS), version="1.8").after_release
    assert after.days_left > 70 and after.high > after.seen + 10


@pytest.mark.parametrize(("newest", "version", "usual"), [(4, "2.0.9", 40), (4, "1.0.9", 2), (3, "2.0.9", 2)])
def test_backports_set_the_bar_only_for_backports_or_for_want_of_others(newest, version, usual):
    counts = {f"2.0.{n}": 40 for n in range(newest + 1)} | {f"1.0.{n}": 2 for n in range(1, 9)}
    bugs, days = steady([*counts.values(), 0], names=[*counts, version])
    result = srgm.assess(log_of(bugs, days[version]), releases=releases_on(days), version=version)
    assert result.after_release.usual == usual
