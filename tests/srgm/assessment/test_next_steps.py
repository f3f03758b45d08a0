"""What an assessment says to do, at each stage of a release."""

import io
import re
from datetime import timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from rich.console import Console

import srgm
from srgm import report
from srgm.forecasting.backlog import days_to_clear
from tests.cli.command import srgm_command
from tests.srgm.campaigns import daily
from tests.srgm.exports import DAYS, TODAY, assess, export, with_bug, with_links
from tests.srgm.products import DAY_0, day, log_of, releases_on, steady

ROOT = Path(__file__).parents[3]
GOOD = export()
BLOCKED = with_links(with_bug(GOOD, Summary="Payments are taken twice"))
BUGS, SHIPS = steady([40, 20, 30, 10, 50, 25, 35, 45, 15, 0])


def step(assessment, kind):
    return next((each for each in assessment.next_steps if each.kind == kind), None)


def forms(assessment):
    console = Console(file=io.StringIO(), width=400, force_terminal=True)
    console.print(report.terminal(assessment))
    return [report.project_page(assessment), report.markdown(assessment), console.file.getvalue()]


def waiver(until=TODAY, key="X-1"):
    return {"id": key, "reason": "Behind a flag", "until": day(until)}


def test_the_bugs_to_fix_come_first_the_worst_and_then_the_newest():
    rows = GOOD
    for key, days_ago, priority, version in [
        ("old-blocker", 30, "Blocker", "1.12"),
        ("new-blocker", 2, "Blocker", "1.11"),
        ("critical", 1, "Critical", "1.12"),
        ("known", 300, "Blocker", "1.3"),
    ]:
        rows = with_bug(rows, days_ago, version, key, Priority=priority)
    first, second, *_ = assess(rows, {"max_open": {"critical": 5}}).next_steps
    assert (first.kind, first.ids) == ("fix", ["new-blocker", "old-blocker"])
    assert (second.kind, second.ids) == ("review", ["critical"])


def test_every_form_links_to_the_blocker_before_the_criteria():
    for form in forms(assess(BLOCKED)):
        marks = ["Fix the open blocker", "https://example.org/X-1", "No more bugs than usual"]
        assert "taken twice" in form and sorted(marks, key=form.index) == marks


def test_the_time_to_clear_follows_a_known_pace():
    random = np.random.default_rng(1)
    opened = np.sort(random.uniform(0, 700, 4000))
    closed = opened + random.exponential(20, len(opened))
    times = {"opened_at": opened, "closed_at": np.where(closed < 700, closed, np.nan)}
    log = srgm.DefectLog(pd.DataFrame({name: DAY_0 + pd.to_timedelta(it, "D") for name, it in times.items()}))
    rows = log.table[log.table["state"] == "open"].tail(4)
    # The medians of the least and the greatest of four exponential waits.
    medians = [np.median(days_to_clear(log, rows, wanted)) for wanted in (1, 4)]
    assert medians == pytest.approx([20 * np.log(2) / 4, -20 * np.log(1 - 0.5**0.25)], rel=0.25)
    assert days_to_clear(srgm.DefectLog(log.table[["opened_at"]]), rows, 1) is None


@pytest.mark.parametrize(("tested", "is_told"), [(7, True), (18, False)])
def test_a_release_with_few_bugs_for_its_stage_is_told_to_test_more(tested, is_told):
    result = assess(export(before=(20,) * 12 + (tested,)))
    assert bool(step(result, "test")) is is_told
    assert f"1.12 has had {tested} bugs so far, where your last 8 such releases had 20" in (
        result.after_release.standing
    )


def test_components_are_weighed_with_a_half_life_of_180_days():
    days = {"old": [0] * 40, "new": [360] * 20, "small": [180] * 4}
    rows = pd.DataFrame(
        [(name, it) for name, each in days.items() for it in each], columns=["component", "day"]
    )
    log = srgm.DefectLog(rows.assign(opened_at=DAY_0 + pd.to_timedelta(rows.pop("day"), "D")))
    # The weights are 20, 40 / 4 and 4 / 2.
    assert step(srgm.assess(log), "look").text.startswith("Look at new (62%) and old (31%), ")


def test_a_campaign_is_told_how_much_more_testing():
    result = srgm.assess(srgm.read(daily()), {"max_remaining": 3})
    told = re.match(r"Plan for about ([\d,]+) more tests", result.next_steps[0].text)
    assert int(told[1].replace(",", "")) == pytest.approx(result.effort.until_ready.median, rel=0.05)


@pytest.mark.parametrize(
    ("hours", "start"), [(2, "Keep within the 5.2 hours left of the budget of 7.2 hours"), (9, "Hold risky")]
)
def test_a_service_is_told_what_is_left_of_its_budget(hours, start):
    began = pd.to_datetime(["2024-01-01", "2024-05-20"], utc=True)
    rows = pd.DataFrame({"started_at": began, "ended_at": began + timedelta(hours=hours)})
    result = srgm.assess(
        srgm.OutageLog(rows).until("2024-06-01"), {"availability": {"over": 30, "at_least": 0.99}}
    )
    assert result.next_steps[0].text.startswith(start)


def test_a_criterion_that_is_not_shown_says_what_to_supply():
    assert "read its new tracker." in assess(GOOD, as_of=TODAY + 30).next_steps[0].text
    assert "Add each bug's severity" in assess(GOOD.drop(columns="Priority")).next_steps[0].text
    assert assess(with_bug(GOOD, Priority="Odd")).next_steps[0].ids == ["X-1"]


@pytest.mark.parametrize(
    ("ahead", "labels"),
    [
        (14, ["On track", "At risk"]),
        (7, ["Ready", "Not ready"]),
        (0, ["Ready", "Not ready"]),
        (-28, ["Going as usual", "Consider a patch"]),
    ],
)
def test_the_verdict_speaks_for_the_stage(ahead, labels):
    blocked = with_bug(GOOD, days_ago=100, version="1.11")
    good, bad = (assess(rows, version="1.11", as_of=DAYS["1.11"] - ahead) for rows in (GOOD, blocked))
    assert [(it.verdict, it.label) for it in (good, bad)] == [
        *zip(["ready", "not_ready"], labels, strict=True)
    ]
    assert all(labels[1].lower() in form.lower() for form in forms(bad))
    if ahead < 0:
        assert bad.headline == "Consider a patch: too many bugs are open."
        assert not any(
            re.search("not ready|present pace", form.split("<body")[-1], re.I) for form in forms(bad)
        )
    if ahead == 14:
        assert all("With 14 days to go, 1.11 has had" in form for form in forms(good))


def test_the_limit_that_a_step_offers_would_pass():
    def judged(limit):
        return srgm.assess(
            log_of(BUGS, 900), {"max_after_release": limit}, releases=releases_on(SHIPS), fits={}
        )

    offered = re.search(r"--max-after-release (\d+)", step(judged(1), "plan").text)[1]
    assert judged(int(offered)).verdict == "ready" != judged(int(offered) - 3).verdict


def test_with_few_earlier_releases_their_counts_are_shown_and_a_limit_is_offered():
    result = srgm.assess(log_of(BUGS, 400), {"max_open": {}}, releases=releases_on(SHIPS), fits={})
    assert "In theirs, 1.0 had 40, 1.1 had 20 and 1.2 had 30." in result.after_release.summary
    assert "policy.max_after_release = 40" in result.next_steps[0].text


@pytest.mark.parametrize(
    ("version", "judged"),
    [("1.12", "1.12"), ("v1.12.0", "v1.12.0"), ("1.12.0-rc2", "1.12.0"), ("1.3.1", "1.3.1"), ("2.0", "2.0")],
)
def test_an_unlisted_version_above_its_line_ships_now(version, judged):
    tags = {name: ship for name, ship in DAYS.items() if name != "1.12"}
    after = assess(GOOD, days=tags, version=version).after_release
    assert (after.version, after.shipped_at, after.stage) == (judged, None, "ship_day")


def test_an_unlisted_version_gets_the_answer_of_one_that_is_listed_for_today():
    tags = {name: ship for name, ship in DAYS.items() if name != "1.12"}
    for rows in (GOOD, BLOCKED):
        listed, unlisted = assess(rows), assess(rows, days=tags)
        assert (unlisted.headline, unlisted.next_steps) == (listed.headline, listed.next_steps)


@pytest.mark.parametrize("version", ["1.4.1", "0.9", "other-2.0", "main", "2.x", "20220219"])
def test_any_other_unlisted_version_is_refused(version):
    with pytest.raises(srgm.InputError, match="has no version"):
        assess(GOOD, days={**DAYS, "1.4.2": 400}, version=version)


def test_once_the_newest_window_has_closed_the_default_is_the_next_release():
    tags = {name: ship for name, ship in DAYS.items() if name not in ("1.11", "1.12")}
    assert assess(GOOD, days=tags, version=None, as_of=DAYS["1.10"] + 89).version == "1.10"
    result = assess(with_bug(GOOD, version="1.10", Fix_Version="3.0"), days=tags, version=None)
    assert (result.version, result.after_release.shipped, result.label) == (
        "the next release",
        False,
        "Not ready",
    )
    # It holds the bugs of every version above the listed ones.
    assert result.data.counted == GOOD["Affects Version"].isin(["1.11", "1.12"]).sum()
    assert srgm.forecast_release(srgm.read(GOOD), releases_on(tags)).version == "the next release"


def test_a_waiver_lifts_one_report_and_shows_in_every_form():
    result = assess(BLOCKED, waivers=[waiver(key="x-1")])
    assert result.headline == "Ready to release: every criterion of the policy is met, with X-1 waived."
    assert all("is waived until 19 Feb 2022: Behind a flag" in form for form in forms(result))
    assert assess(with_bug(BLOCKED, key="X-10"), waivers=[waiver()]).next_steps[0].ids == ["X-10"]


@pytest.mark.parametrize(("until", "today"), [(TODAY - 1, None), (TODAY + 5, day(TODAY + 6))])
def test_a_waiver_that_has_run_out_does_not_count(until, today):
    result = assess(BLOCKED, waivers=[waiver(until), waiver(key="X-2")], today=today)
    assert (result.verdict, [it.state for it in result.waivers]) == ("not_ready", ["ran_out", "unused"])
    assert "The waiver for X-1 ran out" in result.cautions[0]


@pytest.mark.parametrize(
    ("rows", "given", "cause"),
    [
        (BLOCKED, {"id": "X-1", "until": day(TODAY)}, "reason: is required"),
        (BLOCKED, {"id": "X-1", "reason": "Why not"}, "until: is required"),
        (BLOCKED, waiver(key="row 7"), "another bug's tomorrow"),
        (BLOCKED.drop(columns=["Key", "URL"]), waiver(key=7), "this log has none"),
    ],
)
def test_a_waiver_needs_an_id_a_reason_and_a_day(rows, given, cause):
    with pytest.raises(srgm.InputError, match=cause):
        assess(rows, waivers=[given])


@settings(max_examples=4)
@given(st.lists(st.tuples(st.sampled_from(["Blocker", "Critical", "Major"]), st.integers(0, 25)), max_size=6))
def test_doing_what_the_steps_say_makes_it_ready(bugs):
    rows = GOOD
    for number, (priority, days_ago) in enumerate(bugs):
        rows = with_bug(rows, days_ago, "1.11", f"X-{number}", Priority=priority)
    policy = {"max_open": {"critical": 1}}
    result = assess(rows, policy)
    named = [key for each in result.next_steps if each.kind == "fix" for key in each.ids]
    assert result.next_steps and bool(named) is (result.verdict == "not_ready")
    assert assess(rows, policy, waivers=[waiver(key=key) for key in named]).verdict == "ready"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("product", "version", "labels", "bug"),
    [
        ("apache-commons-math", "3.3", ["On track", "On track", "Ready", "Going as usual"], None),
        (
            "titanium-sdk",
            "6.1.0",
            ["At risk", "At risk", "Not ready", "Going worse than usual"],
            "TIMOB-24740",
        ),
        (
            "apache-zookeeper",
            "3.4.10",
            ["At risk", "At risk", "Not ready", "Consider a patch"],
            "ZOOKEEPER-2550",
        ),
    ],
)
def test_real_releases_at_four_dates(reference_data, product, version, labels, bug):
    log = srgm.read(reference_data / "releases" / f"{product}.csv")
    releases = srgm.read_releases(reference_data / "releases" / f"{product}.releases.csv")
    days = [dict(list(releases))[version] + timedelta(it) for it in (-42, -14, 0, 28)]
    results = [srgm.assess(log.until(it), releases=releases, version=version) for it in days]
    assert [it.label for it in results] == labels and all(it.next_steps for it in results)
    assert results[2].next_steps[0].ids[:1] == ([bug] if bug else [])


@pytest.mark.slow
def test_the_readme_shows_what_the_terminal_does(reference_data):
    shown = re.search(r"```text\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.DOTALL)[1]
    bugs, releases = (str(reference_data / f"releases/apache-zookeeper{it}.csv") for it in ("", ".releases"))
    done = srgm_command(
        "assess", bugs, "--releases", releases, "--version", "3.4.10", "--as-of", "2017-03-16"
    )
    assert " ".join(shown.split()) in " ".join(re.sub("[│╭╮╰╯─]", "", done.out).split())
