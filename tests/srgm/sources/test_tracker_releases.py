"""Releases from every tracker that has them."""

import json
from datetime import UTC, date, datetime, timedelta

import pytest

from srgm import InputError, SourceError, assess
from srgm.reading.candidates import Candidate, choose_releases
from tests.srgm.sources.standins.every import STAND_INS, AzureDevOps, Bugzilla, Gitea, GitHub, GitLab, Redmine
from tests.srgm.sources.standins.server import Version

TODAY = datetime.now(UTC).date()
SHIPPED = [("2.0", date(2025, 1, 10)), ("2.1", date(2025, 4, 2)), ("2.1.1", date(2025, 5, 20))]
NEXT = ("2.2", TODAY + timedelta(30))


@pytest.fixture(params=[it for it in STAND_INS if it is not Bugzilla], ids=lambda kind: kind.__name__)
def tracker(request, start):
    tracker = start(request.param)
    tracker.add(3)
    tracker.versions = [*(Version(*each) for each in SHIPPED), Version(*NEXT, is_shipped=False)]
    return tracker


def test_what_shipped_and_what_is_planned_come_with_the_defects(tracker, fetch_both):
    tracker.page_size = 2
    log, releases = fetch_both(tracker)
    assert list(releases) == [*SHIPPED, NEXT]
    assert list(log.table["versions"]) == ["2.1"] * 3
    assert "3 shipped and 1 planned" in releases.notes[0]
    assert log.notes[1].startswith("3 of 3 bugs name the version they were found in")


@pytest.mark.slow
def test_a_quiet_night_costs_at_most_two_requests_and_a_shipping_is_noticed(tracker, fetch, fetch_both):
    def requests(run):
        tracker.requests.clear()
        run(tracker)
        return len(tracker.requests)

    tracker.page_size = 2
    fetch_both(tracker)
    assert 1 <= requests(fetch_both) - requests(fetch) <= 2
    tracker.versions[-1:] = [Version("2.2", TODAY - timedelta(1)), Version("2.3", NEXT[1], False)]
    assert list(fetch_both(tracker)[1]) == [*SHIPPED, ("2.2", TODAY - timedelta(1)), ("2.3", NEXT[1])]


@pytest.mark.slow
def test_projects_of_one_run_share_the_list(tracker, fetch_both):
    started = datetime.now(UTC)
    fetch_both(tracker, started=started)
    tracker.requests.clear()
    assert list(fetch_both(tracker, {"kind": "tracker", "names": "2.1*"}, started=started)[1]) == SHIPPED[1:]
    assert not tracker.requests


@pytest.mark.slow
def test_a_token_that_may_not_read_releases_is_told_so_and_loses_nothing(
    tracker, fetch, fetch_both, tmp_path
):
    fetch_both(tracker)
    (stored,) = tmp_path.rglob("releases.json")
    good, tracker.sees_versions = stored.read_bytes(), False
    tracker.add(opened=tracker.now())
    started = datetime.now(UTC)
    with pytest.raises(
        SourceError, match=r"issues were read, but not its releases. For those, a token needs"
    ):
        fetch_both(tracker, started=started)
    assert stored.read_bytes() == good
    assert len(fetch(tracker, started=started).table) == 4


@pytest.mark.slow
def test_a_late_release_has_not_shipped(tracker, fetch_both):
    tracker.versions[-1].day = TODAY - timedelta(3)
    releases = fetch_both(tracker)[1]
    # An iteration has nothing but its dates.
    is_told = not isinstance(tracker, AzureDevOps)
    assert list(releases)[-1] == ("2.2", None if is_told else TODAY - timedelta(3))
    assert ('still to ship: "2.2"' in releases.notes[-1]) == is_told


@pytest.mark.parametrize("kind", [GitHub, GitLab, Gitea])
def test_closed_milestones_stand_in_where_no_release_is_published(start, fetch_both, kind):
    tracker = start(kind)
    tracker.publishes, tracker.versions = False, [Version(*each) for each in SHIPPED]
    assert list(fetch_both(tracker)[1]) == SHIPPED


def test_no_releases_are_said_and_vanished_ones_fail(start, fetch_both):
    tracker = start(Redmine)
    tracker.add()
    log, releases = fetch_both(tracker)
    assert releases is None and "lists no releases" in log.notes[-1]
    tracker.versions = [Version(*SHIPPED[0])]
    fetch_both(tracker)
    tracker.versions = []
    with pytest.raises(SourceError, match="no releases, where it showed 1"):
        fetch_both(tracker)
    assert fetch_both(tracker, full=True)[1] is None


def test_redmines_versions_need_not_be_closed_once_a_later_one_is_due(start, fetch_both):
    tracker = start(Redmine)
    tracker.versions = [Version(*each, is_shipped=False) for each in SHIPPED]
    assert list(fetch_both(tracker)[1]) == [*SHIPPED[:2], ("2.1.1", None)]


def test_a_plan_in_the_configuration_dates_what_the_tracker_does_not(start, fetch_both):
    tracker = start(GitHub)
    tracker.versions = [Version(*SHIPPED[0]), Version("2.2", None, False)]
    listed = [{"kind": "tracker"}, {"version": "2.2", "shipped_at": NEXT[1]}]
    assert list(fetch_both(tracker, listed)[1]) == [SHIPPED[0], NEXT]


@pytest.mark.parametrize(
    "source", [{"kind": "file", "path": "bugs.csv"}, {**Bugzilla.settings, "url": "http://127.0.0.1"}]
)
def test_a_source_with_no_release_dates_says_how_to_give_them(fetch_both, source):
    with pytest.raises(InputError, match=r'cannot come from the tracker.*kind = "git".*shipped_at'):
        fetch_both(source)


def test_only_the_products_own_finished_releases_have_shipped():
    entries = [
        Candidate("release", "v1.0.0", "2025-01-10T23:30:00Z", True),
        Candidate("release", "v1.1.0", "2025-03-01T10:00:00Z", True),
        Candidate("release", "helm-chart-4.0.0", "2025-03-02T10:00:00Z", True),
        Candidate("prerelease", "v1.2.0", "2025-04-01T10:00:00Z", True),
        Candidate("prerelease", "nightly", "2025-04-02T10:00:00Z", True),
        Candidate("milestone", "1.1", "2025-02-01", False),
        Candidate("milestone", "1.2", "2025-06-01", False),
        Candidate("milestone", "Sprint 12", "2025-05-05", False),
        Candidate("milestone", "3.0", "2025-04-04T10:00:00Z", True),
    ]
    releases, _ = choose_releases(entries, "GitHub", "*", datetime(2025, 5, 1, tzinfo=UTC), "Europe/Berlin")
    assert list(releases) == [
        ("v1.0.0", date(2025, 1, 11)),
        ("v1.1.0", date(2025, 3, 1)),
        ("1.2", date(2025, 6, 1)),
    ]


@pytest.mark.parametrize("kind", [GitLab, Redmine])
def test_a_groups_or_another_projects_versions_count_only_on_request(start, fetch_both, kind):
    tracker, theirs = start(kind), [("19.12", date(2025, 3, 1)), ("19.13", date(2025, 6, 1))]
    tracker.publishes = False
    tracker.versions = [Version(*SHIPPED[0]), Version(*SHIPPED[1], is_shipped=False)]
    tracker.versions += [Version(*each, is_shared=True) for each in theirs]
    releases = fetch_both(tracker)[1]
    # Their later day does not show that our open 2.1 has shipped.
    assert list(releases) == [SHIPPED[0], ("2.1", None)]
    assert 'releases.shared = true takes them): "19.12", "19.13".' in " ".join(releases.notes)
    assert set(fetch_both(tracker, {"kind": "tracker", "shared": True})[1]) > {SHIPPED[0], *theirs}


def test_a_groups_milestones_are_ours_if_we_publish_under_their_names(start, fetch_both):
    gitlab = start(GitLab)
    gitlab.versions = [Version(*each, is_shared=is_shared) for each in SHIPPED for is_shared in (False, True)]
    gitlab.versions += [Version(*NEXT, is_shipped=False, is_shared=True)]
    gitlab.milestones = lambda request: [gitlab.milestone(it) for it in gitlab.versions if it.is_shared]
    assert list(fetch_both(gitlab)[1]) == [*SHIPPED, NEXT]


@pytest.mark.parametrize("kind", [GitLab, Redmine])
def test_a_blocker_is_not_put_off_by_a_period_that_is_not_our_release(start, fetch_both, kind):
    tracker = start(kind)
    tracker.versions = [Version(*SHIPPED[0]), Version(*NEXT, False), Version("19.15", NEXT[1], False, True)]
    for planned_for in ("19.15", "2.3"):
        tracker.add(opened=tracker.now(), severity="blocker", version="", fix_version=planned_for)
    log, releases = fetch_both(tracker)
    assert list(log.table["fix_versions"].fillna("")) == ["", "2.3"]
    assert ["1"] in [step.ids for step in assess(log, releases=releases).next_steps]


def test_sprints_are_no_releases_until_a_pattern_picks_them(start, fetch_both):
    azure = start(AzureDevOps)
    azure.versions = [Version("Phase 2", date(2025, 1, 10))]
    log, releases = fetch_both(azure)
    assert releases is None and log.notes[-1].endswith('others): "Sprint 1", "Phase 2".')
    picked = fetch_both(azure, {"kind": "tracker", "names": "Sprint*"})[1]
    assert list(picked) == [("Sprint 1", date(2025, 1, 10))]


def test_githubs_newest_releases_are_kept_where_it_lists_no_more(start, fetch_both):
    github = start(GitHub)
    github.versions = [Version(f"1.{n}", date(2020, 1, 1) + timedelta(n)) for n in range(1100)]
    github.milestones = lambda request: []
    for _ in ("first sync", "a night"):
        log, releases = fetch_both(github)
        # A draft takes one of the places.
        assert [name for name, _ in releases] == [f"1.{n}" for n in range(101, 1100)]
        assert "GitHub lists only the newest 1,000 releases." in log.notes
    github.release_cap = 0
    with pytest.raises(SourceError, match="not its releases"):
        fetch_both(github)


def test_giteas_milestones_are_counted_up_to_their_total(start, fetch_both):
    gitea = start(Gitea)
    gitea.versions = [Version(f"1.{n}", TODAY + timedelta(1 + n), False) for n in range(120)]
    assert list(fetch_both(gitea)[1]) == [(it.name, it.day) for it in gitea.versions]
    gitea.versions[-1].day += timedelta(7)
    assert list(fetch_both(gitea)[1])[-1] == ("1.119", TODAY + timedelta(127))


def test_a_list_that_an_earlier_release_stored_still_opens(start, fetch_both, tmp_path):
    gitlab, started = start(GitLab), datetime.now(UTC)
    fetch_both(gitlab, started=started)
    (path,) = tmp_path.rglob("releases.json")
    stored = {name: it for name, it in json.loads(path.read_text()).items() if name != "notes"}
    path.write_text(json.dumps(stored | {"entries": [["release", "2.0", "2025-01-10", True]]}))
    assert list(fetch_both(gitlab, started=started)[1]) == SHIPPED[:1]
