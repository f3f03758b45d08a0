"""Gitea, and Forgejo, which runs Codeberg and keeps Gitea's API."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import datetime
from itertools import count
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from srgm.errors import InputError
from srgm.sources.forge import ForgeApi, Repository
from srgm.sources.sync.api import History, Issue, Json, Page, listed, one_by_one, text, utc_seconds
from srgm.sources.sync.credentials import Credentials
from srgm.sources.sync.forms import answer_to, form_answers, version_answers
from srgm.sources.sync.links import linked_page
from srgm.sources.tracker import TrackerSource

if TYPE_CHECKING:
    import pandas as pd

    from srgm.sources.sync.client import Client


class GiteaSource(TrackerSource):
    """The issues of the repository that `project` names as OWNER/REPOSITORY."""

    tracker = "Gitea"
    revision = 2
    token_needed = "an access token with the scopes read:issue and, for the releases, read:repository"
    releases_need = "the scope read:repository, in a repository that has Releases switched on"
    own_parameters = ("state", "type", "since", "before", "page", "limit", "sort", "token", "access_token")

    kind: Literal["gitea", "forgejo"] = "gitea"
    project: Repository

    def api(self, client: Client) -> GiteaApi:
        return GiteaApi(self, client)

    def credentials(self, token: str) -> Credentials:
        return Credentials(token, {"Authorization": f"token {token}"})

    @property
    def api_url(self) -> str:
        return f"{self.url.removesuffix('/api/v1')}/api/v1"

    @property
    def label(self) -> str:
        return f"{self.kind.capitalize()} {self.project}"


class GiteaApi(ForgeApi[GiteaSource]):
    page_size: ClassVar = {"limit": "50"}

    def page(self, since: datetime | None, cursor: Any) -> Page:
        params = {**self.source.parameters, **self.page_size, "state": "all", "type": "issues"}
        params |= {"since": utc_seconds(since)} if since else {}
        items, cursor = linked_page(self.client, f"{self.base}/issues", params, cursor)
        self._require_labels(items)
        return Page([self._issue(item) for item in items if not item.get("pull_request")], cursor)

    def histories(self, issues: pd.DataFrame) -> Iterator[dict[str, History]]:
        return one_by_one(issues["key"], self._history)

    def _history(self, number: str) -> History:
        events: dict[int, str] = {}
        for page in count(1):
            # A short page need not be the last, and the one past the end is null.
            url, params = f"{self.base}/issues/{number}/timeline", self.page_size | {"page": page}
            more = {event["id"]: event["type"] for event in listed(self.client.get(url, params) or [])}
            if more.keys() <= events.keys():
                break
            events |= more
        return History(sum(kind == "reopen" for kind in events.values()))

    def _require_labels(self, items: list[Json]) -> None:
        """Gitea ignores a label that it does not know, and would send every issue."""
        wanted = {
            name.strip() for each in self.source.parameters.get("labels", ()) for name in each.split(",")
        }
        for item in items:
            if wanted and wanted.isdisjoint(label["name"] for label in item.get("labels") or ()):
                names = ", ".join(sorted(wanted))
                raise InputError(f"{self.source.label} has no label {names}, which source.query asks for.")

    def _issue(self, item: Json) -> Issue:
        form = form_answers(item.get("body"))
        return Issue(
            key=str(item["number"]),
            id=str(item["number"]),
            url=item.get("html_url"),
            title=text(item.get("title")),
            type=None,
            opened_at=item["created_at"],
            updated_at=item["updated_at"],
            closed_at=item.get("closed_at"),
            state="closed" if item["state"] == "closed" else "open",
            status=item["state"],
            fix_versions=text(item.get("milestone")),
            labels=text(item.get("labels")),
            answers=version_answers(form=form),
            reopened=0 if item["updated_at"] == item["created_at"] else None,
            mapped=self.mapped(lambda name: item.get(name) or answer_to(form, name)),
        )
