"""Gitea, and Forgejo, which runs Codeberg and keeps Gitea's API."""

from itertools import count
from typing import ClassVar, Literal

from srgm.errors import InputError
from srgm.sources.forge import ForgeApi, Repository
from srgm.sources.sync.api import History, Issue, listed
from srgm.sources.sync.client import Client, Json
from srgm.sources.tracker import TrackerSource


class GiteaSource(TrackerSource):
    """The issues of the repository that `project` names as OWNER/REPOSITORY."""

    tracker = "Gitea"
    revision = 3
    api_path = "/api/v1"
    token_header = ("Authorization", "token ")
    token_needed = "an access token with the scopes read:issue and, for the releases, read:repository"
    releases_need = "the scope read:repository, in a repository that has Releases switched on"
    own_parameters = ("state", "type", "since", "before", "page", "limit", "sort", "token", "access_token")

    kind: Literal["gitea", "forgejo"] = "gitea"
    project: Repository

    def api(self, client: Client) -> "GiteaApi":
        return GiteaApi(self, client)

    @property
    def label(self) -> str:
        return f"{self.kind.capitalize()} {self.project}"


class GiteaApi(ForgeApi[GiteaSource]):
    page_size: ClassVar = {"limit": "50", "page": "1"}

    def issue_parameters(self, since: str | None) -> Json:
        return {"state": "all", "type": "issues", "since": since}

    def issue(self, item: Json) -> Issue:
        # Gitea ignores a label that it does not know, and would send every issue.
        wanted = {it.strip() for each in self.source.parameters.get("labels", ()) for it in each.split(",")}
        if wanted and wanted.isdisjoint(label["name"] for label in item.get("labels") or ()):
            names = ", ".join(sorted(wanted))
            raise InputError(f"{self.source.label} has no label {names}, which source.query asks for.")
        return self.common_issue(item, {}, reopened=0 if item["updated_at"] == item["created_at"] else None)

    def history(self, key: str, stored: Json) -> History:
        events: dict[int, str] = {}
        for page in count(1):
            # A short page need not be the last, and the one past the end is null.
            url, params = f"{self.base}/issues/{key}/timeline", self.page_size | {"page": page}
            more = {event["id"]: event["type"] for event in listed(self.client.ask(url, params) or [])}
            if more.keys() <= events.keys():
                break
            events |= more
        return History(sum(kind == "reopen" for kind in events.values()))
