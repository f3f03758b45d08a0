"""What GitHub, GitLab and Gitea have in common: paging by links, issue forms, releases beside milestones."""

import re
from abc import abstractmethod
from functools import partial
from typing import Annotated, Any, ClassVar
from urllib.parse import parse_qs, urlencode, urljoin, urlsplit

from pydantic import AfterValidator

from srgm.reading.candidates import Candidate
from srgm.sources.sync.api import Api, Issue, Page, SourceT, all_items, listed, pages
from srgm.sources.sync.client import Json, RejectedError, TokenRefusedError
from srgm.sources.sync.fields import answer_to, version_answers
from srgm.sources.sync.forms import form_answers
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
    issue_keys = ("number", "html_url", "body")

    @abstractmethod
    def issue_parameters(self, since: str | None) -> Json:
        """Those that list every issue changed since then."""

    @abstractmethod
    def issue(self, item: Json) -> Issue:
        """What `common_issue` gives, with the columns that only this tracker has."""

    @property
    def base(self) -> str:
        """The project's address in the API."""
        return f"{self.url}/repos/{self.source.project}"

    def prove_identity(self) -> None:
        # A token that has no user, or may not read it, gets 403. An unknown one gets 401.
        user = self.optional(f"{self.url}/user")
        if user is not None and not (user.get("id") or user.get("login") or user.get("username")):
            raise TokenRefusedError("The token belongs to no account.")

    def page(self, since: str | None, cursor: Any) -> Page:
        items, cursor = self.linked("issues", self.source.parameters | self.issue_parameters(since), cursor)
        return [self.issue(item) for item in items if item.get("pull_request") is None], cursor

    def common_issue(self, item: Json, custom_fields: Json, **columns: Any) -> Issue:
        number, url, body = self.issue_keys
        # GitLab's project may be given by its number, but an issue's address has its name.
        product = (item.get(url) or "").replace("/-/", "/").rsplit("/", 3)[-3:][0]
        form = form_answers(item.get(body), product)
        own = {name.lower(): it for name, it in custom_fields.items()}
        return Issue(
            key=item[number],
            url=item.get(url),
            title=item.get("title"),
            opened_at=item["created_at"],
            updated_at=item["updated_at"],
            closed_at=columns.pop("closed_at", item.get("closed_at")),
            state=columns.pop("state", None) or ("closed" if item["state"] == "closed" else "open"),
            status=item["state"],
            fix_versions=item.get("milestone"),
            labels=item.get("labels"),
            answers=version_answers(custom_fields.items(), form, product),
            mapped=self.mapped(lambda name: own.get(name.lower(), item.get(name)) or answer_to(form, name)),
            **columns,
        )

    def releases(self) -> list[Candidate]:
        releases: list[Json] = []
        try:
            for items, _ in pages(partial(self.linked, "releases", {})):
                releases += items
        except RejectedError as error:
            if error.status != 422 or not releases:
                raise
            count = len({item["tag_name"] for item in releases})
            self.notes.append(f"{self.source.tracker} lists only the newest {count:,} releases.")
        return self._candidates(releases, all_items(self.linked, "milestones", self.all_milestones))

    def recent_releases(self) -> list[Candidate] | None:
        milestones, more = self.linked("milestones", self.open_milestones, None)
        return None if more else self._candidates(self.linked("releases", {}, None)[0], milestones)

    def release(self, item: Json) -> Candidate:
        name, when = item["tag_name"], item["published_at"]  # `created_at` is the commit's time
        return Candidate("prerelease" if item.get("prerelease") else "release", name, when, True)

    def milestone(self, item: Json) -> Candidate:
        is_closed, due = item["state"] == "closed", (item.get("due_on") or "")[:10] or None
        return Candidate("milestone", item["title"], (is_closed and item.get("closed_at")) or due, is_closed)

    def linked(self, path: str, params: Json, cursor: Json | None) -> Page:
        """A page of one of the project's lists, by its `Link` or its total. Some items may come twice."""
        params = {name: value for name, value in (params | self.page_size).items() if value is not None}
        link = cursor["next"] if cursor else _link(f"{self.base}/{path}", params)
        body, reply = self.client.request(link)
        items, total = listed(body), reply.headers.get("x-total") or reply.headers.get("x-total-count")
        query, seen = parse_qs(urlsplit(link).query), len(items) + (cursor["seen"] if cursor else 0)
        following = reply.links.get("next", {}).get("url")
        is_numbered = "page" in query and not query.keys() & {"after", "cursor", "id_after"}
        # Gitea's milestones come with a total and no links.
        if is_numbered and items and not reply.links and seen < int(total or 0):
            following = "?" + urlencode(query | {"page": [int(query["page"][0]) + 1]}, doseq=True)
        if cursor and is_numbered and (total is None or total != cursor["total"]):
            # A deletion moves every later item up, so one may have slipped onto the page before.
            items += listed(self.client.ask(cursor["previous"]))
        if following is None:
            return items, None
        following = _link(urljoin(link, following), params)
        return items, {"previous": link, "next": following, "total": total, "seen": seen}

    def _candidates(self, releases: list[Json], milestones: list[Json]) -> list[Candidate]:
        published = (item for item in releases if not item.get("draft"))
        return list(dict.fromkeys([*map(self.release, published), *map(self.milestone, milestones)]))


def _link(url: str, params: Json) -> str:
    """The path and query of the address, with any of our parameters that it lacks."""
    parts = urlsplit(url)
    return f"{parts.path}?{urlencode(params | parse_qs(parts.query), doseq=True)}"
