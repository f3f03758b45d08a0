"""What GitHub, GitLab and Gitea have in common: releases beside milestones, in pages."""

from __future__ import annotations

import re
from typing import Annotated, ClassVar, Literal

from pydantic import AfterValidator

from srgm.sources.sync.api import Api, Entry, Json, SourceT
from srgm.sources.sync.failures import TokenRefusedError
from srgm.sources.sync.links import linked_items, linked_page
from srgm.sources.sync.settings import Name


def _owner_and_repository(project: str) -> str:
    if not re.fullmatch(r"[\w-][\w.-]*/(?!\.+$)[\w.-]+", project):
        raise ValueError('must be "OWNER/REPOSITORY"')
    return project


Repository = Annotated[Name, AfterValidator(_owner_and_repository)]


class ForgeApi(Api[SourceT]):
    page_size: ClassVar[Json] = {"per_page": "100"}
    open_milestones: ClassVar[Json] = {"state": "open"}
    all_milestones: ClassVar[Json] = {"state": "all"}

    @property
    def base(self) -> str:
        """The project's address in the API."""
        return f"{self.source.api_url}/repos/{self.source.project}"

    def prove_identity(self) -> None:
        # A token that has no user, or may not read it, gets 403. An unknown one gets 401.
        user = self.optional(f"{self.source.api_url}/user")
        if user is not None and not (user.get("id") or user.get("login") or user.get("username")):
            raise TokenRefusedError("The token belongs to no account.")

    def releases(self) -> list[Entry]:
        releases = linked_items(self.client, f"{self.base}/releases", self.page_size)
        milestones = linked_items(
            self.client, f"{self.base}/milestones", self.page_size | self.all_milestones
        )
        return self._entries(releases, milestones)

    def recent_releases(self) -> list[Entry]:
        releases, _ = linked_page(self.client, f"{self.base}/releases", self.page_size, None)
        params = self.page_size | self.open_milestones
        return self._entries(releases, linked_page(self.client, f"{self.base}/milestones", params, None)[0])

    def release(self, item: Json) -> Entry:
        # `created_at` is the commit's time.
        kind: Literal["release", "prerelease"] = "prerelease" if item.get("prerelease") else "release"
        return Entry(kind, item["tag_name"], item["published_at"], True)

    def milestone(self, item: Json) -> Entry:
        is_closed = item["state"] == "closed"
        due = (item.get("due_on") or "")[:10] or None
        return Entry(
            "milestone", item["title"], (item.get("closed_at") or due) if is_closed else due, is_closed
        )

    def _entries(self, releases: list[Json], milestones: list[Json]) -> list[Entry]:
        published = (item for item in releases if not item.get("draft"))
        return list(dict.fromkeys([*map(self.release, published), *map(self.milestone, milestones)]))
