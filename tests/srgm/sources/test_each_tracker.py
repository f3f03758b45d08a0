"""The traps that only one tracker sets."""

import os
from datetime import timedelta
from pathlib import Path

import pytest

from srgm import InputError, SourceError
from srgm.reading.options import Rules
from srgm.sources.base import parse_source
from srgm.sources.github import reopenings_query
from srgm.sources.redmine import RedmineApi, RedmineSource
from tests.srgm.sources.standins.every import (
    AzureDevOps,
    Bugzilla,
    GitHub,
    GitLab,
    JiraCloud,
    JiraDataCenter,
    Redmine,
)
from tests.srgm.sources.standins.server import FIRST_DAY, TOKEN, Reply, StandIn

LATER = FIRST_DAY + timedelta(days=9)


def test_the_graphql_query_fits_githubs_published_schema():
    if not (path := os.environ.get("SRGM_GITHUB_SCHEMA")):
        pytest.skip("run with make test-github-schema")
    import graphql

    schema = graphql.build_schema(Path(path).read_text(encoding="utf-8"), assume_valid=True)
    query = reopenings_query(["7", "12"])
    assert graphql.validate(schema, graphql.parse(query)) == []
    assert graphql.validate(schema, graphql.parse(query.replace("REOPENED_EVENT", "REOPENED")))


@pytest.mark.parametrize(
    ("url", "api"),
    [
        ("https://www.github.com/", "https://api.github.com"),
        ("https://api.github.com", "https://api.github.com"),
        ("https://acme.ghe.com", "https://api.acme.ghe.com"),
        ("https://code.example.org", "https://code.example.org/api/v3"),
        ("https://code.example.org/api/v3", "https://code.example.org/api/v3"),
    ],
)
def test_githubs_api_is_found_from_its_web_address(url, api):
    assert parse_source({"kind": "github", "url": url, "project": "acme/shop"}).api_url == api


def test_github_leaves_out_pull_requests_and_takes_an_apps_token(start, fetch):
    tracker = start(GitHub)
    tracker.user = lambda request: Reply({"message": "Resource not accessible by integration"}, 403)
    tracker.add(type="Pull request")
    tracker.add()
    table = fetch(tracker.table(fields={"versions": "milestone"}, query="labels=ui,api")).table
    assert table[["id", "versions"]].to_numpy().tolist() == [["2", "Spring"]]
    assert tracker.requests[1].query["labels"] == "ui,api"


@pytest.mark.parametrize("kind", [GitHub, GitLab])
def test_numbered_pages_lose_nothing_to_a_deletion(start, fetch, kind):
    tracker = start(kind)
    tracker.numbered, tracker.page_size = True, 2
    tracker.add(7)
    tracker.on_list(2, lambda: tracker.tickets.__delitem__(1))
    assert set(fetch(tracker).table["id"]) >= set("234567")


def test_a_next_link_to_another_server_is_asked_of_the_configured_one(start, fetch):
    tracker, other = start(GitLab), start(StandIn)
    tracker.page_size, tracker.link_origin = 2, other.origin
    tracker.add(5)
    assert len(fetch(tracker).table) == 5
    assert not other.requests


def test_gitlab_does_without_keyset_paging_and_drops_a_moved_issue(start, fetch):
    tracker = start(GitLab)
    tracker.intercept = lambda request: Reply({}, 405) if "pagination" in request.query else None
    tracker.add(2)
    assert len(fetch(tracker).table) == 2
    tracker.flip(1, component="moved")
    assert list(fetch(tracker).table["id"]) == ["2"]


@pytest.mark.parametrize(
    ("kind", "settings"),
    [(JiraCloud, {"kind": "jira_cloud"}), (JiraDataCenter, {"deployment": "data_center"})],
)
def test_jira_can_be_told_its_deployment_and_takes_fields_by_name(start, fetch, kind, settings):
    tracker = start(kind)
    tracker.add()
    table = tracker.table(**settings, fields={"versions": "fix versions"}, query="labels = a OR labels = b")
    assert fetch(table).table["versions"][0] == "3.0;2.2"
    assert not any("serverInfo" in request.path for request in tracker.requests)
    search = next(filter(tracker.is_list, tracker.requests))
    assert 'project = "PAY" AND (labels = a OR labels = b) ORDER' in (search.json or search.query)["jql"]
    with pytest.raises(InputError, match=r"no field 'Severty'. Did you mean 'severity'"):
        fetch(table | {"fields": {"severity": "Severty"}})


def test_jira_cloud_takes_the_address_with_the_token(start, fetch, monkeypatch):
    tracker = start(JiraCloud)
    monkeypatch.setenv("TRACKER_TOKEN", f"qa@example.org:{TOKEN}")
    fetch(tracker.table(user=None))
    assert tracker.requests[0].authorization == f"qa@example.org:{TOKEN}"
    assert tracker.requests[0].headers["authorization"].startswith("Basic ")


@pytest.mark.parametrize(
    ("kind", "body"),
    [
        (JiraCloud, {"issues": [], "warnings": [{"message": "Results were truncated"}]}),
        (JiraCloud, {"issues": [], "isLast": False}),
        (JiraDataCenter, {"issues": [], "total": 12}),
        (Redmine, {"issues": [], "total_count": 12}),
        (Redmine, {"issues": [{"id": 2}, {"id": 1}], "total_count": 12}),
        (Bugzilla, {"bugs": [{"id": 2}, {"id": 1}]}),
        (AzureDevOps, {"workItems": [{"id": 2}, {"id": 1}]}),
    ],
)
def test_a_sign_that_the_list_is_incomplete_fails_the_sync(start, fetch, kind, body):
    tracker = start(kind)
    tracker.on_list(1, lambda: Reply(body))
    with pytest.raises(SourceError, match=r"incomplete|more issues follow|cannot be read whole"):
        fetch(tracker)


def test_bugzilla_reads_histories_singly_where_it_must_and_says_when_the_key_is_unproved(start, fetch):
    tracker = start(Bugzilla)
    for number in (1, 2):
        tracker.add()
        tracker.flip(number, LATER)
    tracker.intercept = lambda request: Reply({}, 400) if "ids" in request.query else None
    log = fetch(tracker.table(user=None))
    assert list(log.table["closed_at"]) == [LATER, LATER]
    assert "Set the source's user" in log.notes[-1]


def test_redmine_notices_a_duplicate_link_that_left_the_update_time_alone(start, fetch):
    tracker = start(Redmine)
    tracker.page_size = 2
    tracker.add(5)
    fetch(tracker)
    for number in (2, 3, 4):
        tracker.tickets[number].duplicate = True
    assert list(fetch(tracker).counted["id"]) == ["1", "5"]
    tracker.tickets[4].duplicate = False
    assert list(fetch(tracker).counted["id"]) == ["1", "4", "5"]


def test_azure_knows_a_custom_state_and_reads_many_histories_from_the_feed(start, fetch):
    tracker = start(AzureDevOps)
    tracker.closed_state, tracker.page_size = "Shipped", 25
    for number in range(1, 61):
        tracker.add()
        for _ in range(3):
            tracker.flip(number, LATER)
    table = fetch(tracker).table
    assert (set(table["state"]), list(table["reopened"])) == ({"closed"}, [1] * 60)
    assert sum("revisions" in request.path for request in tracker.requests) == 3


def test_azure_asks_again_for_what_a_batch_left_out(start, fetch):
    tracker = start(AzureDevOps)
    tracker.add(5)
    whole = tracker.batch
    tracker.batch = lambda request: {"value": whole(request)["value"][:2]}
    assert len(fetch(tracker).table) == 5


@pytest.mark.parametrize("kind", [JiraCloud, JiraDataCenter])
@pytest.mark.parametrize(
    "fields",
    [
        [{"name": "Severity"}, {"id": "customfield_8", "name": "Severity"}],
        [{"name": "Severity "}],
        [{"name": "Schweregrad"}],
        [{"name": "Tõsidus", "untranslatedName": "Severity"}],
        [{"name": "Tõsidus", "clauseNames": ["cf[7]", "Severity"]}],
    ],
)
def test_jiras_severity_field_is_found_however_it_is_named(start, fetch, kind, fields):
    jira = start(kind)
    jira.severity_fields = [{"id": "customfield_7", **field} for field in fields]
    jira.add(severity="Blocker")
    assert list(fetch(jira).table["severity"]) == ["blocker"]


def test_jira_says_when_it_has_only_the_priority(start, fetch):
    jira = start(JiraCloud)
    jira.severity_fields = [{"id": "customfield_7", "name": "Impact"}]
    jira.add(severity="Blocker")
    log = fetch(jira)
    assert (list(log.table["severity"]), "priority is used" in log.notes[-1]) == (["trivial"], True)


def test_redmines_ids_are_never_ranked_not_even_in_a_copy_of_the_first_release(start, fetch, monkeypatch):
    redmine = start(Redmine)
    redmine.add(severity="5")
    redmine.add(opened=LATER)
    with monkeypatch.context() as first_release:
        first_release.setattr(RedmineSource, "revision", 1)
        first_release.setattr(RedmineApi, "_option", lambda self, field, value, columns: value)
        assert fetch(redmine).table["severity"][0] == "trivial"
    assert list(fetch(redmine).table.loc[0, ["severity", "severity_original"]]) == ["unknown", "#5"]
    assert fetch(redmine, rules=Rules(severity_map={"5": "blocker"})).table["severity"][0] == "blocker"


def test_an_empty_twin_does_not_hide_redmines_severity(start, fetch, monkeypatch):
    redmine = start(Redmine)
    redmine.add(severity="Blocker")
    shown = redmine.shown

    def with_twin(ticket):
        issue = shown(ticket)
        return issue | {"custom_fields": [*issue["custom_fields"], {"name": "Severity ", "value": ""}]}

    monkeypatch.setattr(redmine, "shown", with_twin)
    assert list(fetch(redmine).table["severity"]) == ["blocker"]
