"""GitHub and GitHub Enterprise Server: issues from REST, which needs no token, and history from GraphQL."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import datetime
from typing import TYPE_CHECKING, Any, Literal
from urllib.parse import urlsplit

from srgm.sources.forge import ForgeApi, Repository
from srgm.sources.sync.api import History, Issue, Json, Page, batches, text, utc_seconds, values_named
from srgm.sources.sync.failures import RejectedError
from srgm.sources.sync.forms import answer_to, form_answers, version_answers
from srgm.sources.sync.links import linked_page
from srgm.sources.tracker import TrackerSource

if TYPE_CHECKING:
    import pandas as pd

    from srgm.sources.sync.client import Client


class GitHubSource(TrackerSource):
    """The issues of the repository that `project` names as OWNER/REPOSITORY."""

    tracker = "GitHub"
    revision = 3
    token_needed = (
        'a fine-grained personal access token with "Issues: read-only" on the repository, and for its '
        'releases "Contents: read-only"'
    )
    releases_need = '"Contents: read-only" on the repository, or in GitHub Actions `contents: read`'
    own_parameters = ("state", "since", "sort", "direction", "page", "per_page", "after")

    kind: Literal["github"] = "github"
    url: str = "https://github.com"
    project: Repository

    def api(self, client: Client) -> GitHubApi:
        return GitHubApi(self, client)

    @property
    def api_url(self) -> str:
        address = urlsplit(self.url)
        host = address.netloc.removeprefix("www.").removeprefix("api.")
        if host == "github.com" or host.endswith(".ghe.com"):
            return f"https://api.{host}"
        return f"{self.url.removesuffix('/api/v3')}/api/v3"


class GitHubApi(ForgeApi[GitHubSource]):
    def page(self, since: datetime | None, cursor: Any) -> Page:
        params = {**self.source.parameters, "state": "all", "sort": "created", "direction": "asc"}
        params |= self.page_size | ({"since": utc_seconds(since)} if since else {})
        items, cursor = linked_page(self.client, f"{self.base}/issues", params, cursor)
        return Page([self._issue(item) for item in items if "pull_request" not in item], cursor)

    def histories(self, issues: pd.DataFrame) -> Iterator[dict[str, History]]:
        if not self.source.has_token:
            raise RejectedError("Without a token, GitHub allows too few requests to read it.")
        owner, name = self.source.project.split("/")
        url = f"{self.source.api_url.removesuffix('/v3')}/graphql"
        for numbers in batches(issues["key"], 100):
            request = {"query": reopenings_query(numbers), "variables": {"owner": owner, "name": name}}
            found = (self.client.post(url, request).get("data") or {}).get("repository")
            if not found:
                raise RejectedError("GitHub's GraphQL API did not give it.")
            # An issue that GitHub failed to read is null, and `totalCount` would count every kind of event.
            yield {
                number: History(len(issue["timelineItems"]["nodes"]))
                for number in numbers
                if (issue := found.get(f"issue{number}"))
            }

    def _issue(self, item: Json) -> Issue:
        named = {
            str(field.get("issue_field_name")): field.get("single_select_option")
            or field.get("multi_select_options")
            or field.get("value")
            for field in item.get("issue_field_values") or ()
        }
        own, form = {name.lower(): value for name, value in named.items()}, form_answers(item.get("body"))
        closed = item["state"] == "closed"
        priority = values_named(own.items(), "priority")
        return Issue(
            key=str(item["number"]),
            id=str(item["number"]),
            url=item.get("html_url"),
            title=text(item.get("title")),
            type=text(item.get("type")),
            opened_at=item["created_at"],
            updated_at=item["updated_at"],
            closed_at=item.get("closed_at"),
            state="closed" if closed else "open",
            status=item["state"],
            severity_original=values_named(own.items(), "severity") or priority,
            priority=priority,
            fix_versions=text(item.get("milestone")),
            labels=text(item.get("labels")),
            resolution=item.get("state_reason") if closed else None,
            answers=version_answers(named.items(), form),
            mapped=self.mapped(lambda name: own.get(name.lower(), item.get(name)) or answer_to(form, name)),
        )


def reopenings_query(numbers: list[str]) -> str:
    issues = " ".join(
        f"issue{number}: issue(number: {int(number)}) {{ ...Reopenings }}" for number in numbers
    )
    return f"""
        query($owner: String!, $name: String!) {{ repository(owner: $owner, name: $name) {{ {issues} }} }}
        fragment Reopenings on Issue {{
            timelineItems(first: 100, itemTypes: [REOPENED_EVENT]) {{ nodes {{ __typename }} }}
        }}"""
