"""GitLab, hosted or self-managed."""

from typing import Any, ClassVar, Literal
from urllib.parse import quote, unquote

from srgm.reading.candidates import Candidate
from srgm.sources.forge import ForgeApi
from srgm.sources.sync.api import DUPLICATE, MOVED, History, Issue, Page, all_items
from srgm.sources.sync.client import Client, Json, RejectedError
from srgm.sources.tracker import TrackerSource


class GitLabSource(TrackerSource):
    """The issues of the project that `project` names by its path or its number."""

    tracker = "GitLab"
    token_needed = "an access token with the read_api scope and the Reporter role"
    revision = 3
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
        try:
            return super().page(since, cursor)
        except RejectedError as error:
            if error.status != 405:
                raise
        self.pagination = None
        return super().page(since, cursor)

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
