"""Where a tracker departs from what its fields suggest, and would make a count wrong."""

from datetime import timedelta

import pytest
from pydantic import ValidationError

from srgm import InputError, SourceError
from srgm.sources import jira as jira_source
from tests.srgm.sources.standins.bugzilla import RedHatBugzilla
from tests.srgm.sources.standins.every import AzureDevOps, Bugzilla, GitLab, JiraCloud, JiraDataCenter
from tests.srgm.sources.standins.jira import DONE, OPEN
from tests.srgm.sources.standins.server import FIRST_DAY, TOKEN, Reply

LATER = FIRST_DAY + timedelta(days=9)
COMMON = "Microsoft.VSTS.Common."


def reasons(log):
    return list(log.table["excluded_as"].fillna("fault"))


@pytest.mark.parametrize("kind", [JiraCloud, JiraDataCenter])
def test_jiras_status_can_dismiss_a_report_and_date_its_closing(start, fetch, kind):
    jira = start(kind)
    for status in (DONE | {"name": "Duplicate"}, DONE | {"name": "Rejected"}, DONE):
        ticket = jira.add(extra={"status": status, "resolution": None, "resolutiondate": None})
        jira.flip(ticket.number, LATER)
    jira.add(extra={"status": OPEN | {"name": "Rejected"}})  # Here it is the fix that was rejected.
    log = fetch(jira)
    assert reasons(log) == ["duplicate", "invalid", "fault", "fault"]
    assert list(log.table["closed_at"].dropna()) == [LATER] * 3


@pytest.mark.parametrize("kind", [JiraCloud, JiraDataCenter])
def test_jiras_deleted_statuses_go_by_their_names(start, fetch, kind):
    jira = start(kind)
    closed, nameless = {"id": "70", "name": "Closed"}, {"id": "71", "name": "Gate 4"}
    for moves in ([(OPEN, DONE), (DONE, closed)], [(OPEN, closed), (closed, OPEN)], [(DONE, nameless)]):
        jira.add(extra={"moves": moves})
    assert list(fetch(jira).table["reopened"]) == [0, 1, 0]


def test_jiras_token_with_scopes_goes_through_the_gateway_and_links_stay(start, fetch, monkeypatch):
    site, gateway = start(JiraCloud), start(JiraCloud)
    site.token, gateway.base = "only one without scopes", "/ex/jira/12-ab"
    gateway.add()
    monkeypatch.setattr(jira_source, "GATEWAY", gateway.origin)
    with pytest.raises(SourceError, match=f"cloud_id to the one that {site.origin}/_edge/tenant_info shows"):
        fetch(site)
    assert list(fetch(site.table(cloud_id="12-ab")).table["url"]) == [f"{site.origin}/browse/PAY-1"]


def test_azure_does_without_fields_that_the_process_lacks_unless_they_were_asked_for(start, fetch):
    azure = start(AzureDevOps)
    azure.lacks = (f"{COMMON}ResolvedReason", "Microsoft.VSTS.Build.FoundIn", "Custom.Impact")
    azure.add(2)
    assert list(fetch(azure).table["severity"]) == ["major"] * 2
    with pytest.raises(InputError, match=r"no field 'Custom.Impact'"):
        fetch(azure.table(fields={"severity": "Custom.Impact"}))


def test_azures_dismissed_and_removed_bugs_are_no_faults(start, fetch):
    azure = start(AzureDevOps)
    for reason in ("Duplicate", "Cannot Reproduce", "As Designed", "Fixed"):
        azure.add(extra={"System.State": "Resolved", f"{COMMON}ResolvedReason": reason})
    azure.add(extra={"System.State": "Dropped", "System.Reason": "Moved to state Dropped"})
    log = fetch(azure)
    assert reasons(log) == ["duplicate", "invalid", "invalid", "fault", "invalid"]
    assert list(log.counted["state"]) == ["open"]


def test_azures_states_are_those_of_the_items_own_type(start, fetch):
    azure = start(AzureDevOps)
    azure.add()
    assert list(fetch(azure).table["state"]) == ["open"]


@pytest.mark.parametrize(("latest", "version"), [("6.0", "6.0"), ("6.1", "6.0"), ("7.0", "7.0")])
def test_an_older_azure_server_is_asked_in_its_own_version(start, fetch, latest, version):
    azure = start(AzureDevOps)
    azure.latest_version = latest
    azure.add(2)
    assert len(fetch(azure).table) == 2
    assert azure.requests[-2].query["api-version"] == version


def test_bugzillas_own_clause_overwrites_none_of_ours(start, fetch):
    bugzilla = start(Bugzilla)
    table = bugzilla.table(query="f3=component&o3=equals&v3=parser")
    bugzilla.add()
    fetch(table)
    for component in ("parser", "login"):
        bugzilla.add(opened=bugzilla.now(), component=component)
    assert list(fetch(table).table["id"]) == ["1", "2"]


def test_bugzilla_is_not_sent_a_query_that_it_would_misread_in_silence(start, fetch):
    bugzilla = start(Bugzilla)
    for query, cause in (("quicksearch=crash", "loses changes"), ("compnent=ui", "Did you mean 'component'")):
        with pytest.raises(ValidationError, match=cause):
            fetch(bugzilla.table(query=query))
    assert "does not know 'squad'" in fetch(bugzilla.table(query="squad=web&cf_team=web")).notes[-1]


def test_bugzillas_login_has_any_letter_case_and_unspecified_is_no_version(start, fetch):
    bugzilla = start(Bugzilla)
    bugzilla.add(version="unspecified")
    assert fetch(bugzilla.table(user="QA@Example.org")).table["versions"].isna().tolist() == [True]


def test_gitlabs_closed_issue_with_no_closing_time_gets_one(start, fetch):
    gitlab = start(GitLab)
    for number in (1, 2):
        gitlab.add(extra={"closed_at": None, "state": "closed"})
        (gitlab.flip if number == 1 else gitlab.edit)(number, LATER)
    gitlab.edit(1, LATER + timedelta(days=5))
    assert list(fetch(gitlab).table["closed_at"]) == [LATER, LATER]


def test_red_hats_bugzilla_gets_the_key_in_a_header_alone_and_any_other_in_the_address(
    start, fetch, monkeypatch
):
    red_hat, stock = start(RedHatBugzilla), start(Bugzilla)
    for bugzilla in (red_hat, stock):
        bugzilla.add(private=True)
        bugzilla.add(version="unspecified")
        table = fetch(bugzilla).table
        assert (list(table["versions"].fillna("")), set(table["component"])) == (["2.1", ""], {"parser"})
    assert not any("authorization" in request.headers for request in stock.requests)
    monkeypatch.setenv("TRACKER_TOKEN", f"old-{TOKEN}")
    with pytest.raises(SourceError, match="does not take the key"):
        fetch(red_hat)
    assert not any("api_key" in request.target for request in red_hat.requests)


@pytest.fixture
def typed(start):
    """A GitLab with the custom type Bug, whose labels do not say what is a bug."""
    gitlab = start(GitLab)
    gitlab.custom_types, gitlab.page_size = ("Bug", "Story"), 2
    for kind in ("Bug", "Defect", "Story", "Bug", "Bug"):
        gitlab.add(type=kind, severity="blocker" if kind == "Bug" else "minor", fix_version="2.2")
    return gitlab


def test_gitlabs_bugs_of_a_custom_type_arrive_and_change(typed, fetch):
    table = fetch(typed).table
    assert list(table["id"]) == ["1", "2", "4", "5"]
    columns = ["state", "severity", "component", "versions", "fix_versions"]
    assert list(table.loc[0, columns]) == ["open", "blocker", "parser", "2.1", "2.2"]
    typed.flip(1)
    typed.flip(4, duplicate=True)
    typed.flip(5, component="moved")
    log = fetch(typed)
    assert reasons(log) == ["fault", "fault", "duplicate"]
    assert list(log.table.loc[0, ["state", "closed_at"]]) == ["closed", typed.tickets[1].updated]


def test_gitlabs_custom_types_follow_a_querys_labels_and_a_projects_number(typed, fetch):
    typed.routes = typed.routes | {"/api/v4/projects/77": "project", "/api/v4/projects/77/issues": "issues"}
    typed.project = lambda request: {"path_with_namespace": "acme/web/shop"}
    typed.edit(2, type="Story")
    typed.edit(4, component="login")
    log = fetch(typed.table(project=77, query="labels=area/login&search=crash"))
    assert list(log.table["id"]) == ["4"]
    assert "whatever source.query says of search" in log.notes[-1]


def test_gitlabs_work_items_are_read_whole_or_the_sync_fails(typed, fetch):
    whole = typed.graphql
    timeout = {"errors": [{"message": "Timeout on WorkItem.widgets"}]}
    typed.graphql = lambda request: (
        whole(request) | (timeout if request.json["variables"].get("after") else {})
    )
    with pytest.raises(SourceError, match=r"only a part of the work items.*Timeout"):
        fetch(typed)


@pytest.mark.parametrize("reply", [Reply({}, 403), Reply({"errors": [{"message": "No such field"}]})])
def test_a_gitlab_without_work_items_still_gives_its_issues_and_says_so(typed, fetch, reply):
    typed.graphql = lambda request: reply
    log = fetch(typed)
    assert list(log.table["id"]) == ["2"] and "custom types are missed" in log.notes[-1]
