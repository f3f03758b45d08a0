"""Replies that the real services sent, through the real clients, and beside the stand-ins' own."""

import json
from contextlib import ExitStack
from datetime import UTC, datetime

import pandas as pd
import pytest

from srgm import SourceError
from srgm.files.folder import Folder
from srgm.reading.options import Rules
from srgm.sources import FetchContext
from srgm.sources.base import parse_source
from srgm.sources.sync.api import MOVED
from tests.srgm.sources.standins.every import AzureDevOps, Gitea, GitHub, GitLab, JiraCloud, JiraDataCenter
from tests.srgm.sources.standins.server import Reply
from tests.srgm.sources.standins.shape import departures, replies_in_a_sync

FORGES = {"forgejo": Gitea, "github": GitHub, "gitlab": GitLab}
ISSUE_PAGES = [
    *(f"forgejo/issues-page-{number}" for number in (1, 5, 6)),
    *(f"{folder}/issues-page-{number}" for folder in ("github", "gitlab") for number in (1, 2)),
    "github/issues-with-bugs",
    "gitlab/issues-with-bodies",
]
JIRA_ISSUES = ["jira/issues-closed", "jira/issues-open"]
GRAPHVIZ = [f"gitlab/releases-page-{number}" for number in (1, 2, 3, 4)]
RELEASE_LISTS = [
    (Gitea, "/releases", ["forgejo/releases"]),
    (GitHub, "/releases", ["github/releases"]),
    (GitHub, "/milestones", ["github/milestones"]),
    (GitLab, "/releases", GRAPHVIZ),
    (GitLab, "/milestones", ["gitlab/group-milestones"]),
    (JiraCloud, "/versions", ["jira/versions"]),
    (AzureDevOps, "/Iterations", ["azure_devops/iterations"]),
    (AzureDevOps, "/Iterations", ["azure_devops/iterations-with-sprints"]),
]
REFUSALS = [
    (GitLab, "/user", "gitlab/user-401", r"token was refused.*401 Unauthorized"),
    (AzureDevOps, "/wiql", "azure_devops/no-project-404", r"project does not exist.*url and project"),
]
AZURE = [f"azure_devops/{name}" for name in ("wiql", "work-item", "revisions", "reporting-revisions")]


@pytest.fixture
def recorded(reference_data):
    def read(name):
        path = reference_data / "replies" / f"{name}.json"
        file, expected = (json.loads(it.read_bytes()) for it in (path, path.with_name("expected.json")))
        reply = Reply(file["body"], file["status"], file["headers"])
        reply.expected = expected[path.name]
        return reply

    return read


@pytest.fixture
def connect(tmp_path):
    with ExitStack() as clients:

        def api(tracker):
            source = parse_source(tracker.table())
            return source.api(clients.enter_context(source.client(FetchContext(tmp_path, Folder(tmp_path)))))

        yield api


def serve(tracker, replies):
    """By the end of the path: a reply, or the pages of a list."""

    def intercept(request):
        pages = next((reply for end, reply in replies.items() if request.path.endswith(end)), None)
        return pages[int(request.query.get("page", 1)) - 1] if isinstance(pages, list) else pages

    tracker.intercept = intercept
    return tracker


def assert_as_expected(issues, expected):
    assert len(issues) == expected["count"]
    assert sum(issue.state in ("closed", MOVED) for issue in issues) == expected["closed"]
    for issue in issues[:1]:
        first, closed_at = expected["first"], issue.closed_at if issue.state == "closed" else None
        assert (issue.id, issue.state) == (first["id"], first["state"])
        times = [pd.Timestamp(it) for it in (issue.opened_at, closed_at)]
        assert times == [pd.Timestamp(first[name]) for name in ("opened_at", "closed_at")]


def test_no_recorded_reply_is_left_untried(reference_data):
    tried = {*ISSUE_PAGES, *JIRA_ISSUES, "jira/statuses", *AZURE, *(name for _, _, name, _ in REFUSALS)}
    tried |= {name for _, _, names in RELEASE_LISTS for name in names}
    files = (path for path in reference_data.glob("replies/*/*.json") if path.stem != "expected")
    assert {f"{path.parent.name}/{path.stem}" for path in files} == tried


@pytest.mark.parametrize("name", ISSUE_PAGES)
def test_a_forges_page_of_issues(start, connect, recorded, name):
    reply = recorded(name)
    issues, cursor = connect(serve(start(FORGES[name.partition("/")[0]]), {"/issues": reply})).page(
        None, None
    )
    assert_as_expected(issues, reply.expected)
    assert (cursor is not None) == reply.expected.get("has_next_page", False)


def test_githubs_bugs_are_told_by_their_labels(start, fetch, recorded):
    reply = recorded("github/issues-with-bugs")
    assert list(fetch(serve(start(GitHub), {"/issues": reply})).table["id"]) == reply.expected["bugs"]


def test_a_pasted_version_is_ours_only_under_our_name(start, fetch, recorded):
    reply = recorded("gitlab/issues-with-bodies")
    bugs = Reply([issue | {"labels": ["bug"]} for issue in reply.body])
    gitlab = serve(start(GitLab), {"/issues": bugs, "/resource_state_events": Reply([])})
    table = fetch(gitlab, rules=Rules(bug_types=["bug"])).table.set_index("id")
    assert table["versions"].dropna().to_dict() == {k: v for k, v in reply.expected["found_in"].items() if v}


@pytest.mark.parametrize("kind", [JiraCloud, JiraDataCenter])
@pytest.mark.parametrize("name", JIRA_ISSUES)
def test_jiras_issues_and_their_reopenings(start, connect, fetch, recorded, kind, name):
    reply, statuses = recorded(name), recorded("jira/statuses")
    logs = [
        {"issueId": it["id"], "changeHistories": it["changelog"]["histories"]} for it in reply.body["issues"]
    ]
    replies = {kind.list_path: reply, "/status": statuses, "/bulkfetch": Reply({"issueChangeLogs": logs})}
    api = connect(jira := serve(start(kind), replies))
    issues, cursor = api.page(None, None)
    assert_as_expected(issues, reply.expected)
    counts = {issue.key: issue.reopened for issue in issues}
    if kind is JiraCloud:
        counts = {key: history.reopened for key, history in next(api.histories(counts)).items()}
    assert {it.id: counts[it.key] for it in issues if counts[it.key]} == reply.expected["reopened"]
    assert (cursor, list(fetch(jira).counted["id"])) == (None, reply.expected["bugs"])
    states = list(api.states.values())
    assert (len(states), states.count("closed")) == (statuses.expected["count"], statuses.expected["closed"])


def test_azures_work_items_and_revisions(start, connect, recorded):
    wiql, item, revisions, feed = map(recorded, AZURE)
    replies = {"/wiql": wiql, "/revisions": revisions, "/workitemrevisions": feed}
    azure = serve(start(AzureDevOps), replies | {"/workitemsbatch": Reply({"value": [item.body]})})
    issues, cursor = (api := connect(azure)).page(None, None)
    assert_as_expected(issues, item.expected)
    assert (azure.requests[-1].json["ids"], cursor) == ([974, 975, 976], 976)
    stored = {"type": "Bug", "opened_at": datetime(2014, 1, 1, tzinfo=UTC)}
    assert api.history("1", stored).reopened == 0
    (from_feed,) = api.histories({str(number): stored for number in range(1, 60)})
    assert {key: history.reopened for key, history in from_feed.items()} == {"1": 0, "2": 0}


@pytest.mark.parametrize(("kind", "path", "names"), RELEASE_LISTS)
def test_only_the_real_releases_are_taken(start, connect, fetch_both, recorded, kind, path, names):
    pages = list(map(recorded, names))
    tracker = serve(start(kind), {"/releases": Reply([]), "/milestones": Reply([])} | {path: pages})
    assert len(connect(tracker).releases()) == sum(page.expected["count"] for page in pages)
    days = dict(fetch_both(tracker)[1] or ())
    assert len(days) == sum(page.expected["real_releases"] for page in pages)
    if days:
        first = pages[0].expected["first"]
        assert days[first["id"]] == (first["closed_at"] and pd.Timestamp(first["closed_at"]).date())
    if names == GRAPHVIZ:
        assert list(days) == ["2.42.4", "2.44.0", "2.44.1"]


@pytest.mark.parametrize(("kind", "path", "name", "cause"), REFUSALS)
def test_a_refusal_names_its_cause(start, fetch, recorded, kind, path, name, cause):
    with pytest.raises(SourceError, match=cause):
        fetch(serve(start(kind), {path: recorded(name)}))


JIRA_SEVERITY = "issues[].fields.customfield_7"
# The end of a path, its recordings, and what the stand-in has from the service's docs alone.
SHAPES = {
    GitHub: [
        ("/issues", [name for name in ISSUE_PAGES if "github" in name], {"[].type"}),
        ("/releases", ["github/releases"], set()),
        ("/milestones", ["github/milestones"], set()),
    ],
    Gitea: [("/issues", ISSUE_PAGES[:3], set()), ("/releases", ["forgejo/releases"], set())],
    GitLab: [
        ("/issues", [name for name in ISSUE_PAGES if "gitlab" in name], set()),
        ("/releases", GRAPHVIZ, set()),
        ("/milestones", ["gitlab/group-milestones"], {"[].project_id"}),
    ],
    JiraCloud: [
        ("/jql", JIRA_ISSUES, {"isLast", JIRA_SEVERITY}),
        ("/status", ["jira/statuses"], set()),
        ("/versions", ["jira/versions"], set()),
    ],
    JiraDataCenter: [("/search", JIRA_ISSUES, {"startAt", JIRA_SEVERITY})],
    AzureDevOps: [
        ("/wiql", ["azure_devops/wiql"], set()),
        ("/revisions", ["azure_devops/revisions"], set()),
        # In the recordings, only nested iterations have dates.
        ("/Iterations", ["azure_devops/iterations"], {"children[].attributes"}),
    ],
}


@pytest.mark.parametrize("kind", SHAPES)
def test_a_stand_in_sends_what_its_service_does(start, fetch_both, recorded, kind):
    sent = replies_in_a_sync(start(kind), fetch_both)
    found = {}
    for path, names, _ in SHAPES[kind]:
        assert sent(path)
        found[path] = departures(sent(path), [recorded(name).body for name in names])
    assert found == {path: unrecorded for path, _, unrecorded in SHAPES[kind]}


def test_azures_stand_in_sends_work_items_and_their_feed_as_it_does(start, fetch_both, recorded):
    azure = start(AzureDevOps)
    azure.intercept = lambda request: Reply({}, 404) if request.path.endswith("/revisions") else None
    sent = replies_in_a_sync(azure, fetch_both)
    _, item, revisions, feed = (recorded(name).body for name in AZURE)
    assert departures(sent("/workitemsbatch")[0]["value"], [item, *revisions["value"]]) == {
        f"fields.Microsoft.VSTS.{name}"
        for name in ("Build.FoundIn", "Common.ClosedDate", "Common.ResolvedReason")
    }
    assert departures(sent("/workitemrevisions"), [feed]) == {"continuationToken"}


def test_a_departure_is_a_field_or_a_kind_that_is_never_sent():
    real = [{"id": 1, "at": "2025-01-01", "user": {"name": "a"}}, {"id": 2, "at": None}]
    assert departures([{"id": 3, "at": None, "user": None}], real) == set()
    ours = [{"id": "3", "at": "2025-01-01T09:00:00Z", "team": {"name": "b"}}]
    assert departures(ours, real) == {"id", "at", "team"}
    assert departures([{"team": {"id": 1}, "tags": ["a"]}], [{"team": None, "tags": []}]) == set()
