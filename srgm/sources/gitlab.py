"""GitLab, hosted or self-managed."""

from functools import cached_property
from typing import Any, ClassVar, Literal
from urllib.parse import quote, unquote

from srgm.errors import SourceError
from srgm.reading.candidates import Candidate
from srgm.sources.forge import ForgeApi
from srgm.sources.sync.api import DUPLICATE, MOVED, History, Issue, Page, all_items
from srgm.sources.sync.client import Client, Json, RejectedError
from srgm.sources.tracker import TrackerSource

_BUILT_IN_TYPES = {"Issue", "Incident", "Task", "Ticket", "Test Case", "Requirement"}
_BUILT_IN_TYPES |= {"Epic", "Objective", "Key Result"}
TYPES_QUERY = "query($path: ID!) { project(fullPath: $path) { workItemTypes { nodes { name } } } }"
# Under the names that the list of issues has.
WORK_ITEMS_QUERY = """query($path: ID!, $since: Time, $labels: [String!], $after: String) {
    project(fullPath: $path) {
        workItems(updatedAfter: $since, labelName: $labels, sort: CREATED_ASC, first: 100, after: $after) {
            pageInfo { hasNextPage endCursor }
            nodes {
                iid title description state web_url: webUrl workItemType { name } duplicatedToWorkItemUrl
                created_at: createdAt updated_at: updatedAt closed_at: closedAt
                moved_to_id: movedToWorkItemUrl widgets {
                    ... on WorkItemWidgetLabels { labels { nodes { title } } }
                    ... on WorkItemWidgetMilestone { milestone { title } }
                } } } } }"""


class GitLabSource(TrackerSource):
    """The issues of the project that `project` names by its path or its number."""

    tracker = "GitLab"
    token_needed = "an access token with the read_api scope and the Reporter role"
    revision = 4
    api_path = "/api/v4"
    token_header = ("PRIVATE-TOKEN", "")
    releases_need = "the read_api scope and the Reporter role, in a project that has Releases switched on"
    own_parameters = ("state", "scope", "updated_after", "order_by", "sort", "page", "per_page", "pagination")

    kind: Literal["gitlab"] = "gitlab"
    url: str = "https://gitlab.com"

    def api(self, client: Client) -> "GitLabApi":
        return GitLabApi(self, client)


class GitLabApi(ForgeApi[GitLabSource]):
    open_milestones: ClassVar = {"state": "active", "include_ancestors": "true"}
    all_milestones: ClassVar = {"include_ancestors": "true"}
    issue_keys = ("iid", "web_url", "description")
    pagination: str | None = "keyset"

    @property
    def base(self) -> str:
        return f"{self.url}/projects/{quote(unquote(self.source.project), safe='')}"

    def issue_parameters(self, since: str | None) -> Json:
        order = {"order_by": "created_at", "sort": "asc", "pagination": self.pagination}
        return {"scope": "all", "updated_after": since, **order}

    def page(self, since: str | None, cursor: Any) -> Page:
        """The issues, and then the items of custom types, which only GraphQL lists as what they are."""
        if cursor and "work_items" in cursor:
            return self._custom_items(since, cursor["work_items"])
        issues, cursor = self._issues(since, cursor)
        return issues, cursor or ({"work_items": None} if self._has_custom_types else None)

    def _issues(self, since: str | None, cursor: Any) -> Page:
        try:
            return super().page(since, cursor)
        except RejectedError as error:
            if error.status != 405:
                raise
        self.pagination = None
        return super().page(since, cursor)

    def _custom_items(self, since: str | None, after: str | None) -> Page:
        labels = [it.strip() for each in self.source.parameters.get("labels", ()) for it in each.split(",")]
        if others := ", ".join(sorted(self.source.parameters.keys() - {"labels"})):
            self.notes.append(f"Items of custom types are read whatever source.query says of {others}.")
        found = self._graphql(WORK_ITEMS_QUERY, since=since, labels=labels or None, after=after)["workItems"]
        issues = []
        for item in found["nodes"]:
            if (kind := item["workItemType"]["name"]) not in _BUILT_IN_TYPES:
                item |= {name: value for widget in item["widgets"] for name, value in widget.items()}
                item |= {"issue_type": kind, "state": "closed" if item["state"] == "CLOSED" else "opened"}
                item["_links"] = {"closed_as_duplicate_of": item["duplicatedToWorkItemUrl"]}
                issues.append(self.issue(item | {"labels": (item.get("labels") or {}).get("nodes")}))
        position = found["pageInfo"]
        return issues, {"work_items": position["endCursor"]} if position["hasNextPage"] else None

    @cached_property
    def _has_custom_types(self) -> bool:
        try:
            types = self._graphql(TYPES_QUERY)["workItemTypes"]["nodes"]
        except RejectedError as error:
            self.notes.append(f"Any items of custom types are missed, since GraphQL is not served. {error}")
            return False
        return any(kind["name"] not in _BUILT_IN_TYPES for kind in types)

    @cached_property
    def _path(self) -> str:
        project = unquote(self.source.project)
        return self.client.ask(self.base)["path_with_namespace"] if project.isdecimal() else project

    def _graphql(self, query: str, **variables: Any) -> Any:
        request = {"query": query, "variables": {"path": self._path, **variables}}
        reply = self.client.ask(f"{self.url.removesuffix('/v4')}/graphql", json=request)
        said = self.client.credentials.redacted(str(reply.get("errors") or "no such project"))[:300]
        # Errors beside data are a part of the answer. Without data, the server does not know the question.
        if reply.get("errors") and "data" in reply:
            raise SourceError(f"GitLab's GraphQL API gave only a part of the work items: {said}")
        if not (project := (reply.get("data") or {}).get("project")):
            raise RejectedError(f"GitLab's GraphQL API answered: {said}")
        return project

    def issue(self, item: Json) -> Issue:
        is_untouched = item["updated_at"] == item["created_at"]
        original = (item.get("_links") or {}).get("closed_as_duplicate_of")
        return self.common_issue(
            item,
            {},
            # Nearly everything has the type "issue", and labels tell the bugs among them.
            type=None if item.get("issue_type") == "issue" else item.get("issue_type"),
            closed_at=item.get("closed_at") or (item["created_at"] if is_untouched else None),
            # A move leaves the original behind, closed, beside its copy in the other project.
            state=MOVED if item.get("moved_to_id") else None,
            severity_original=None if item.get("severity") == "UNKNOWN" else item.get("severity"),
            resolution=DUPLICATE if original and item["state"] == "closed" else None,
            reopened=0 if is_untouched else None,
        )

    def history(self, key: str, stored: Json) -> History:
        """An old or imported issue has no closing time. It closed at an event, or else by its last change."""
        events = all_items(self.linked, f"issues/{key}/resource_state_events", {})
        reopenings = {(it.get("id"), it.get("created_at")) for it in events if it["state"] == "reopened"}
        closings = [it["created_at"] for it in events if it["state"] == "closed" and it.get("created_at")]
        return History(len(reopenings), max(closings, default=stored["updated_at"].isoformat()))

    def release(self, item: Json) -> Candidate:
        return Candidate("release", item["tag_name"], item["released_at"], not item.get("upcoming_release"))

    def milestone(self, item: Json) -> Candidate:
        """It has no closing time."""
        is_closed, is_groups = item["state"] == "closed", bool(item.get("group_id"))
        return Candidate("milestone", item["title"], item.get("due_date"), is_closed, is_groups)
