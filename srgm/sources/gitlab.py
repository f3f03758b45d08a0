"""GitLab, hosted or self-managed."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import datetime
from typing import TYPE_CHECKING, Any, ClassVar, Literal
from urllib.parse import quote, unquote

from srgm.sources.forge import ForgeApi
from srgm.sources.sync.api import (
    DUPLICATE,
    Entry,
    History,
    Issue,
    Json,
    Page,
    one_by_one,
    text,
    utc_seconds,
)
from srgm.sources.sync.credentials import Credentials
from srgm.sources.sync.failures import RejectedError
from srgm.sources.sync.forms import answer_to, form_answers, version_answers
from srgm.sources.sync.links import linked_items, linked_page
from srgm.sources.tracker import TrackerSource

if TYPE_CHECKING:
    import pandas as pd

    from srgm.sources.sync.client import Client


class GitLabSource(TrackerSource):
    """The issues of the project that `project` names by its path or its number."""

    tracker = "GitLab"
    token_needed = "an access token with the read_api scope and the Reporter role"
    revision = 3
    releases_need = "the read_api scope and the Reporter role, in a project that has Releases switched on"
    own_parameters = ("state", "scope", "updated_after", "order_by", "sort", "page", "per_page", "pagination")

    kind: Literal["gitlab"] = "gitlab"
    url: str = "https://gitlab.com"

    def api(self, client: Client) -> GitLabApi:
        return GitLabApi(self, client)

    def credentials(self, token: str) -> Credentials:
        return Credentials(token, {"PRIVATE-TOKEN": token})

    @property
    def api_url(self) -> str:
        return f"{self.url.removesuffix('/api/v4')}/api/v4"


class GitLabApi(ForgeApi[GitLabSource]):
    keyset = True
    open_milestones: ClassVar = {"state": "active", "include_ancestors": "true"}
    all_milestones: ClassVar = {"include_ancestors": "true"}

    @property
    def base(self) -> str:
        return f"{self.source.api_url}/projects/{quote(unquote(self.source.project), safe='')}"

    def page(self, since: datetime | None, cursor: Any) -> Page:
        params = {**self.source.parameters, "scope": "all", "order_by": "created_at", "sort": "asc"}
        params |= self.page_size | ({"updated_after": utc_seconds(since)} if since else {})
        params |= {"pagination": "keyset"} if self.keyset else {}
        try:
            items, following = linked_page(self.client, f"{self.base}/issues", params, cursor)
        except RejectedError as error:
            if error.status != 405 or not self.keyset:
                raise
            self.keyset = False
            return self.page(since, cursor)
        # A move leaves the original behind, closed, beside its copy in the other project.
        moved = [str(item["iid"]) for item in items if item.get("moved_to_id")]
        return Page([self._issue(item) for item in items], following, moved)

    def histories(self, issues: pd.DataFrame) -> Iterator[dict[str, History]]:
        changed = issues.set_index("key")["updated_at"]
        return one_by_one(issues["key"], lambda key: self._history(key, changed[key]))

    def release(self, item: Json) -> Entry:
        return Entry("release", item["tag_name"], item["released_at"], not item.get("upcoming_release"))

    def milestone(self, item: Json) -> Entry:
        """It has no closing time."""
        return Entry("milestone", item["title"], item.get("due_date"), item["state"] == "closed")

    def _history(self, number: str, updated_at: datetime) -> History:
        """An old or imported issue has no closing time. It closed at an event, or else by its last change."""
        events = linked_items(
            self.client, f"{self.base}/issues/{number}/resource_state_events", self.page_size
        )
        reopenings = {(it.get("id"), it.get("created_at")) for it in events if it["state"] == "reopened"}
        closings = [it["created_at"] for it in events if it["state"] == "closed" and it.get("created_at")]
        return History(len(reopenings), max(closings, default=updated_at.isoformat()))

    def _issue(self, item: Json) -> Issue:
        closed = item["state"] == "closed"
        duplicate = closed and (item.get("_links") or {}).get("closed_as_duplicate_of")
        form, is_untouched = form_answers(item.get("description")), item["updated_at"] == item["created_at"]
        return Issue(
            key=str(item["iid"]),
            id=str(item["iid"]),
            url=item.get("web_url"),
            title=text(item.get("title")),
            # Nearly everything has the type "issue", and labels tell the bugs among them.
            type=None if item.get("issue_type") == "issue" else item.get("issue_type"),
            opened_at=item["created_at"],
            updated_at=item["updated_at"],
            closed_at=item.get("closed_at") or (item["created_at"] if is_untouched else None),
            state="closed" if closed else "open",
            status=item["state"],
            severity_original=None if item.get("severity") == "UNKNOWN" else item.get("severity"),
            fix_versions=text(item.get("milestone")),
            labels=text(item.get("labels")),
            resolution=DUPLICATE if duplicate else None,
            answers=version_answers(form=form),
            reopened=0 if is_untouched else None,
            mapped=self.mapped(lambda name: item.get(name) or answer_to(form, name)),
        )
