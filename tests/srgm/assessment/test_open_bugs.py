"""Which open reports are a release's own, and the limits on them."""

import json

import pytest

import srgm
from srgm.judging.inputs import AssessmentInputs
from srgm.judging.open_bugs import open_bugs
from srgm.judging.scope import Shipping
from srgm.options import Options
from tests.cli.command import srgm_command
from tests.srgm.exports import DAYS, TODAY, assess, export, stamp, with_bug
from tests.srgm.products import day, releases_on

GOOD = export()
LISTED = releases_on({**DAYS, "1.12-rc1": TODAY - 14, "1.13": TODAY + 60, "Backlog": None})


def sorted_out(rows, max_open=None, releases=LISTED):
    log = srgm.read(rows, day(TODAY))
    policy = srgm.Policy().overridden(None if max_open is None else {"max_open": max_open})
    shipping = Shipping.of(log, releases, Options(version="1.12")) if releases else None
    return open_bugs(AssessmentInputs(log, Options(policy=policy, version="1.12"), shipping))


def with_criticals(rows, count, **cells):
    for number in range(count):
        rows = with_bug(rows, **{"key": f"C-{len(rows)}-{number}", "Priority": "Critical"} | cells)
    return rows


@pytest.mark.parametrize(
    ("cells", "fate"),
    [
        *(
            ({"version": name, "days_ago": 300}, "blocks")
            for name in ("v1.12.0", "1.12-rc1", "1.12 (build 7)")
        ),
        *(({"version": name}, "blocks") for name in ("1.11", "Sprint 41", "Backlog", "1.x", "1.13, 1.11")),
        ({"version": "1.13"}, "elsewhere"),
        ({"version": "1.11", "days_ago": 70}, "known"),
        ({"version": "Sprint 41", "days_ago": 70}, "known"),
        ({"version": "1.11", "days_ago": 50}, "blocks"),
        ({"version": None, "days_ago": 700}, "blocks"),
        ({"version": "trunk", "days_ago": 700}, "blocks"),
        ({"version": "1.3", "days_ago": 500, "Fix_Version": "1.12"}, "blocks"),
        ({"version": None, "Fix_Version": "1.13"}, "elsewhere"),
        ({"version": "1.11", "Milestone": "2.0"}, "elsewhere"),
        ({"version": "1.12", "Fix_Version": "1.13"}, "blocks"),
        *(({"version": "1.11", "Fix_Version": it}, "blocks") for it in ("Backlog", "41", "1.11, 1.13")),
        ({"Type": "Regression"}, "blocks"),
        ({"Type": "Pull request"}, "elsewhere"),
        ({"Status": "Duplicate"}, "elsewhere"),
        *(({"Status": state}, "blocks") for state in (None, "Unknown")),
        ({"Severity": "Major"}, "blocks"),
        *(({"Priority": "Major", "Labels": it}, "blocks") for it in ("release-blocker", "ui, blocks 1.12")),
        *(({"Priority": "Major", "Labels": it}, "elsewhere") for it in ("ad-blocker", "not a blocker")),
    ],
    ids=str,
)
def test_an_open_blocker_blocks_unless_it_is_shown_to_belong_elsewhere(cells, fate):
    bugs = sorted_out(with_bug(GOOD[-60:], **cells))
    found = {"blocks": bugs.blocking, "known": bugs.serious_known_issues}
    assert ([name for name, rows in found.items() if "X-1" in set(rows["id"])] or ["elsewhere"]) == [fate]
    assert bugs.passed is (fate != "blocks")


@pytest.mark.parametrize(
    ("cells", "passed"),
    [({"version": "1.11"}, False), ({"version": None}, False), ({"version": "1.13"}, True)],
)
def test_a_version_with_no_list_of_releases_has_the_blockers_of_earlier_ones(cells, passed):
    assert sorted_out(with_bug(GOOD, **cells), releases=None).passed is passed


def test_a_blocker_with_no_component_blocks_each_component():
    rows = GOOD.assign(Component="api")
    verdicts = [assess(with_bug(rows, Component=name), component="api").verdict for name in (None, "web")]
    assert verdicts == ["not_ready", "ready"]


def test_the_finding_names_the_blocker_and_sets_known_issues_apart():
    blocked = assess(with_bug(with_bug(GOOD, version="1.11"), 200, "1.8", key="OLD"))
    assert blocked.criteria[-1].finding == (
        "The log shows 1 open blocker (1 from an earlier release or no listed one). Fix X-1. Not counted: "
        "1 known issue of blocker or critical severity, which a release shipped over 30 or more days ago."
    )
    assert [[bug.id for bug in bugs] for bugs in (blocked.risk.open_blockers, blocked.risk.known_issues)] == [
        ["X-1"],
        ["OLD"],
    ]


def test_criticals_are_held_to_the_most_that_a_recent_release_shipped_with():
    closed = {"Status": "Closed", "Resolved": stamp(TODAY - 100)}
    # Five were open when 1.2 shipped, which is too long ago, and two when 1.9 did.
    past = with_criticals(GOOD, 5, version="1.2", days_ago=TODAY - DAYS["1.2"] + 1, **closed)
    past = with_criticals(past, 2, version="1.9", days_ago=TODAY - DAYS["1.9"] + 1, **closed)
    assert [sorted_out(with_criticals(past, count)).passed for count in (2, 3)] == [True, False]
    assert "the limit is 2" in assess(with_criticals(past, 3)).criteria[-1].finding


def test_old_criticals_do_not_count_against_a_limit():
    rows = with_criticals(with_criticals(GOOD, 4, version=None, days_ago=400), 1)
    assert len(sorted_out(rows, {"critical": 0}).against("critical")) == 1


def test_with_no_history_a_log_whose_top_level_is_critical_allows_none():
    rows = with_criticals(GOOD, 1)
    has_blockers = with_bug(rows, Status="Closed")
    assert [sorted_out(each, releases=None).passed for each in (rows, has_blockers)] == [False, True]
    assert list(sorted_out(with_bug(rows), releases=None).blocking["id"]) == ["X-1"]
    assert sorted_out(with_bug(rows, version="1.13"), releases=None).passed is False


def test_without_closing_dates_criticals_above_the_known_past_are_not_shown_to_be_usual():
    rows = with_criticals(with_bug(with_criticals(GOOD, 1), Status="Closed"), 1, Status="Closed").drop(
        columns="Resolved"
    )
    assert [sorted_out(rows, limits).passed for limits in (None, {"critical": 1})] == [None, True]


@pytest.mark.parametrize(
    ("max_open", "limits"),
    [
        ({"critical": 20}, {"blocker": 0, "critical": 20}),
        ({"total": 50}, {"blocker": 0, "critical": 0, "total": 50}),
        ({"critical": "off"}, {"blocker": 0}),
        ({}, {}),
    ],
)
def test_a_limit_replaces_only_the_severity_that_it_names(max_open, limits):
    found = sorted_out(with_criticals(GOOD, 1), max_open).limits
    assert {name: limit.most for name, limit in found.items()} == limits


@pytest.mark.parametrize(
    ("columns", "lacking"),
    [(["Priority"], "how severe its bugs are"), (["Status", "Resolved"], "which bugs are open")],
)
def test_a_log_with_no_states_or_severities_gets_the_other_verdict_and_says_so(columns, lacking):
    bare = assess(GOOD.drop(columns=columns))
    assert (
        bare.headline == "Ready to release: the other criteria are met, but open blockers were not checked."
    )
    assert lacking in bare.unchecked[0]


@pytest.mark.slow
def test_the_reference_blockers(reference_data, monkeypatch):
    monkeypatch.chdir(reference_data / "blockers")
    for name, entry in json.loads((reference_data / "blockers/expected.json").read_text()).items():
        verdict = json.loads(srgm_command("assess", name, *entry["args"], "--json").out)["verdict"]
        assert verdict == entry.get("verdict", "not_ready"), name


@pytest.mark.slow
def test_titaniums_criticals_leave_its_known_issues_out(reference_data):
    log = srgm.read(reference_data / "releases/titanium-sdk.csv", "2017-05-26")
    releases = srgm.read_releases(reference_data / "releases/titanium-sdk.releases.csv")
    bugs = open_bugs(
        AssessmentInputs(
            log,
            Options(policy={"max_open": {"critical": 0}}),
            Shipping.of(log, releases, Options(version="6.1.0")),
        )
    )
    criticals = bugs.against("critical")
    assert criticals["versions"].str.contains("6.1.0", regex=False).sum() == 7
    assert len(criticals) < 40 < len(bugs.serious_known_issues)
