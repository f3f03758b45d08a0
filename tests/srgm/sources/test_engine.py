"""What does not depend on the tracker: sharing, clocks, comparisons, histories and rules."""

from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from srgm import InputError, SourceError
from srgm.config import Project
from srgm.config.project import fetch as fetch_project
from srgm.files.folder import Folder
from srgm.files.formats import read_table, write_table
from srgm.reading.options import Rules
from srgm.sources import FetchContext
from srgm.sources.base import parse_source
from srgm.sources.sync import issues
from tests.srgm.sources.standins.every import STAND_INS, GitHub, GitLab, JiraCloud, Redmine
from tests.srgm.sources.standins.server import FIRST_DAY, TOKEN, Reply

YESTERYEAR = FIRST_DAY + timedelta(days=1)


def test_projects_share_one_sync_and_keep_their_own_rules(start, fetch):
    tracker = start(Redmine)
    tracker.add(2)
    tracker.add(type="Support")
    started = datetime.now(UTC)
    with ThreadPoolExecutor() as pool:
        choices = [Rules(), Rules(bug_types=["Support"])]
        logs = list(pool.map(lambda rules: fetch(tracker, started=started, rules=rules), choices))
    assert [list(log.table["id"]) for log in logs] == [["1", "2"], ["3"]]
    assert logs[0].as_of == logs[1].as_of
    assert sum(map(tracker.is_list, tracker.requests)) == 1


def test_projects_share_a_failure_too_until_the_next_run(start, fetch):
    tracker = start(Redmine)
    tracker.token, started = "another", datetime.now(UTC)
    for _ in range(3):
        with pytest.raises(SourceError, match=r"Cannot sync Redmine shop. The token was refused"):
            fetch(tracker, started=started)
    assert len(tracker.requests) == 1
    tracker.token = TOKEN
    assert fetch(tracker).synced


@pytest.mark.parametrize("value", [None, "", "  \n"])
def test_a_named_variable_without_a_token_is_never_anonymous_access(start, fetch, monkeypatch, value):
    tracker = start(Redmine)
    monkeypatch.delenv("TRACKER_TOKEN") if value is None else monkeypatch.setenv("TRACKER_TOKEN", value)
    with pytest.raises(InputError, match="TRACKER_TOKEN is empty or not set"):
        fetch(tracker)
    assert not tracker.requests


def test_a_token_can_come_from_a_block_and_none_means_public_issues(start, fetch):
    tracker = start(Redmine)
    tracker.add()
    tracker.add(private=True)
    from_block = fetch(tracker.table(token_env=None, token_block="qa"), block_token={"qa": f"{TOKEN}\n"}.get)
    public = fetch(tracker.table(token_env=None))
    assert (len(from_block.table), len(public.table)) == (2, 1)
    assert "only public issues" in public.notes[-1]


@pytest.mark.parametrize("token_env", ["TRACKER_TOKEN", None])
def test_a_server_whose_clock_is_behind_loses_no_edit_and_gains_no_quiet(start, fetch, token_env):
    tracker = start(Redmine)
    source = tracker.table(token_env=token_env)
    tracker.clock_ahead = timedelta(hours=-9)
    tracker.add()
    assert abs(fetch(source).as_of - tracker.now()) < timedelta(minutes=1)
    tracker.edit(1, tracker.now() - timedelta(minutes=70), title="Indexed late")
    assert fetch(source).table["title"][0] == "Indexed late"


def test_the_full_comparison_comes_by_itself(start, fetch):
    tracker = start(Redmine)
    tracker.add(2)
    fetch(tracker)
    del tracker.tickets[1]
    assert list(fetch(tracker.table(compare_every="1min")).table["id"]) == ["2"]
    del tracker.tickets[2]
    with pytest.raises(SourceError, match="--full"):
        fetch(tracker.table(compare_every="1min"))
    assert fetch(tracker, full=True).table.empty


def test_a_sync_leaves_checkpoints_in_case_it_is_killed(start, fetch, tmp_path, monkeypatch):
    monkeypatch.setattr(issues, "SECONDS_BETWEEN_CHECKPOINTS", 0)
    tracker = start(Redmine)
    tracker.page_size = 2
    tracker.add(5)
    seen = []
    tracker.on_list(
        3, lambda: seen.extend(len(pd.read_parquet(path)) for path in tmp_path.rglob("*.parquet"))
    )
    fetch(tracker)
    assert seen == [4]
    assert [path.name for path in tmp_path.rglob("*.parquet")] == ["issues.parquet"]


def test_an_expired_cursor_starts_the_list_again(start, fetch):
    tracker = start(JiraCloud)
    tracker.page_size = 2
    tracker.add(5)
    tracker.on_list(2, lambda: Reply({"errorMessages": ["The token has expired"]}, 400), times=2)
    with pytest.raises(SourceError, match="has expired"):
        fetch(tracker)
    assert len(fetch(tracker).table) == 5


def test_a_list_that_an_earlier_release_left_unfinished_is_read_again(start, fetch, monkeypatch):
    tracker = start(Redmine)
    tracker.page_size = 2
    tracker.add(5)
    tracker.on_list(2, lambda: Reply(b"", 429, {"Retry-After": "3600"}))
    with monkeypatch.context() as earlier, pytest.raises(SourceError, match="rate limit"):
        earlier.setattr(type(parse_source(tracker.table())), "revision", 1)
        fetch(tracker)
    tracker.tickets[1].title = "As it is read today"
    assert fetch(tracker).table["title"][0] == "As it is read today"


def test_a_copy_of_the_first_release_gains_its_columns_and_keeps_its_histories(start, fetch, tmp_path):
    tracker = start(Redmine)
    tracker.add(flips=[YESTERYEAR] * 3)
    today = fetch(tracker).table
    folder = Folder(next(tmp_path.rglob("issues.parquet")).parent)
    rows, state = read_table(folder, "issues.parquet")
    del state["revision"], state["cursor"]
    write_table(folder, "issues.parquet", rows.drop(columns=["answers", "priority", "fix_versions"]), state)
    tracker.requests.clear()
    pd.testing.assert_frame_equal(fetch(tracker).table, today)
    assert not any("journals" in request.target for request in tracker.requests)


def test_a_page_that_repeats_fails_the_sync(start, fetch):
    tracker = start(JiraCloud)
    tracker.on_list(1, lambda: Reply({"issues": [], "nextPageToken": "t0"}), times=99)
    with pytest.raises(SourceError, match="same page again"):
        fetch(tracker)


def test_histories_have_a_budget_and_full_syncs_go_on_where_it_ended(start, fetch, monkeypatch):
    monkeypatch.setattr(issues, "MAX_HISTORY_REQUESTS", 2)
    tracker = start(GitLab)
    for number in range(1, 4):
        tracker.add()
        tracker.flip(number, YESTERYEAR)
    first = fetch(tracker)
    assert list(first.table["reopened"].isna()) == [True, False, False]
    assert "missing for 1 of 3 bugs. A sync spends up to 2 requests" in first.notes[1]
    assert fetch(tracker).notes == first.notes
    assert list(fetch(tracker, full=True).table["reopened"]) == [0, 0, 0]


def test_an_outage_of_the_history_is_made_good_by_the_next_sync(start, fetch):
    tracker = start(GitHub)
    tracker.add(flips=[YESTERYEAR, YESTERYEAR])
    tracker.intercept = lambda request: Reply(b"", 502) if request.method == "POST" else None
    assert "The next sync tries again" in fetch(tracker).notes[1]
    tracker.intercept = lambda request: None
    assert list(fetch(tracker).table["reopened"]) == [1]


def test_histories_can_be_switched_off(start, fetch):
    tracker = start(GitHub)
    tracker.add()
    log = fetch(tracker.table(reopenings=False))
    assert log.table["reopened"].isna().all() and len(log.notes) == 1
    assert all(request.method == "GET" for request in tracker.requests)


def test_fields_fill_columns_and_a_misspelt_one_is_pointed_out(start, fetch):
    tracker = start(Redmine)
    tracker.add(2)
    fields = {"severity": "priority", "downtime": "outage hours", "team": "category", "version": "Fond in"}
    log = fetch(tracker.table(fields=fields))
    assert list(log.table.loc[0, ["severity_original", "downtime", "team"]]) == ["Low", 1.5, "parser"]
    assert "No issue has a value in the field 'Fond in'" in log.notes[1]
    with pytest.raises(InputError, match="But 1 in Redmine shop has 'major'"):
        fetch(tracker.table(fields={"downtime": "Severity"}))


def test_the_unit_in_a_fields_name_holds(start, fetch):
    tracker = start(Redmine)
    tracker.add()
    assert fetch(tracker.table(fields={"downtime": "Lost (min)"})).table["downtime"].tolist() == [1.5]


def test_incidents_reach_availability_once_they_are_marked(start, tmp_path):
    tracker = start(Redmine)
    tracker.add(2)
    tracker.add(type="Incident")
    tracker.add(type="Feature")
    tracker.flip(3, tracker.tickets[3].opened + timedelta(hours=2))

    def assessed(**settings):
        project = Project.checked({"source": tracker.table(), **settings})
        log = fetch_project(project, FetchContext(tmp_path, Folder(tmp_path / "syncs")))[0]
        return project.assess(log, "shop")

    unmarked, marked = assessed(), assessed(downtime={"outages": {"type": ["incident"]}})
    assert unmarked.availability is None
    assert 'set downtime.outages = { type = ["Incident"] }' in " ".join(unmarked.data.notes)
    assert (marked.availability.outages, marked.availability.hours_down, marked.data.defects) == (1, 2, 2)


def test_label_prefixes_fill_columns(start, fetch):
    tracker = start(GitHub)
    tracker.labels = lambda ticket: ["team/web", "Team: API", "teamwork", "impact=critical", "area/ui"]
    tracker.add()
    table = fetch(tracker.table(labels={"component": "team", "severity": ["impact="]})).table
    assert list(table.loc[0, ["component", "severity"]]) == ["web;API", "critical"]


def test_a_project_can_overrule_the_trackers_states(start, fetch):
    tracker = start(Redmine)
    tracker.add(2)
    tracker.flip(2, YESTERYEAR)
    table = fetch(tracker, rules=Rules(closed_states=["new"], open_states=["CLOSED"])).table
    assert list(table["state"]) == ["closed", "open"]
    assert table["closed_at"].isna().all()


def test_a_project_without_bugs_names_the_types_it_has(start, fetch):
    tracker = start(Redmine)
    tracker.add(type="Snag list")
    assert "The commonest are: Snag list." in fetch(tracker).notes[1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "requests"), list(zip(STAND_INS, (4, 14, 23, 7, 6, 6, 15, 16), strict=True))
)
def test_a_night_costs_the_same_few_requests_however_large_the_project(start, fetch, kind, requests):
    tracker = start(kind)
    tracker.add(250)
    fetch(tracker)
    for number in range(1, 250, 25):
        tracker.flip(number)
    tracker.requests.clear()
    assert (fetch(tracker).table["state"] == "closed").sum() == 10
    assert len(tracker.requests) == requests


CHANGES = st.lists(
    st.tuples(st.sampled_from(["add", "flip", "retype", "rename"]), st.integers(1, 4)), max_size=5
)


@pytest.mark.slow
@settings(max_examples=8)
@given(kind=st.sampled_from(STAND_INS), nights=st.lists(CHANGES, min_size=1, max_size=2))
def test_nightly_syncs_end_where_one_first_sync_would(tmp_path_factory, kind, nights):
    def sync(folder):
        source = parse_source(tracker.table(token_env=None, token_block="qa"))
        return source.fetch(FetchContext(folder, Folder(folder), block_token=lambda name: TOKEN)).table

    with kind() as tracker, pytest.MonkeyPatch.context() as patch:
        patch.setenv("no_proxy", "*")
        tracker.page_size, tracker.clock_ahead = 2, timedelta(days=-30)
        tracker.add(4)
        nightly = tmp_path_factory.mktemp("nightly")
        table = sync(nightly)
        for changes in nights:
            for change, number in changes:
                tracker.clock_ahead += timedelta(hours=3)
                other_type = "Feature" if tracker.tickets[number].type == "Bug" else "Bug"
                match change:
                    case "add":
                        tracker.add(opened=tracker.now())
                    case "flip":
                        tracker.flip(number)
                    case _:
                        tracker.edit(
                            number, **{"type": other_type} if change == "retype" else {"title": "\ud83d"}
                        )
            table = sync(nightly)
        pd.testing.assert_frame_equal(table, sync(tmp_path_factory.mktemp("first")))


def test_a_key_revoked_during_the_last_page_fails_though_redmine_answers_200(start, fetch):
    tracker = start(Redmine)
    tracker.add(3)
    tracker.on_list(1, lambda: setattr(tracker, "token", "another"))
    with pytest.raises(SourceError, match="The token was refused"):
        fetch(tracker.table(reopenings=False))
