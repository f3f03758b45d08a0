"""GitHub and GitHub Enterprise Server: issues from REST, which needs no token, and history from GraphQL."""

from collections.abc import Iterator
from typing import Literal
from urllib.parse import urlsplit

from srgm.sources.forge import ForgeApi, Repository
from srgm.sources.sync.api import History, Issue, batches
from srgm.sources.sync.client import Client, Json, RejectedError
from srgm.sources.sync.fields import values_named
from srgm.sources.tracker import TrackerSource


class GitHubSource(TrackerSource):
    """The issues of the repository that `project` names as OWNER/REPOSITORY."""

    tracker = "GitHub"
    revision = 4
    api_path = "/api/v3"
    token_needed = (
        'a fine-grained personal access token with "Issues: read-only" on the repository, and for its '
        'releases "Contents: read-only"'
    )
    releases_need = '"Contents: read-only" on the repository, or in GitHub Actions `contents: read`'
    own_parameters = ("state", "since", "sort", "direction", "page", "per_page", "after")

    kind: Literal["github"] = "github"
    url: str = "https://github.com"
    project: Repository

    def api(self, client: Client) -> "GitHubApi":
        return GitHubApi(self, client)

    @property
    def api_url(self) -> str:
        host = urlsplit(self.url).netloc.removeprefix("www.").removeprefix("api.")
        is_hosted = host == "github.com" or host.endswith(".ghe.com")
        return f"https://api.{host}" if is_hosted else super().api_url


class GitHubApi(ForgeApi[GitHubSource]):
    def issue_parameters(self, since: str | None) -> Json:
        return {"state": "all", "sort": "created", "direction": "asc", "since": since}

    def issue(self, item: Json) -> Issue:
        kinds = ("single_select_option", "multi_select_options", "value")
        fields = {
            str(field.get("issue_field_name")): next(filter(None, map(field.get, kinds)), field.get("value"))
            for field in item.get("issue_field_values") or ()
        }
        priority = values_named(fields.items(), "priority")
        return self.common_issue(
            item,
            fields,
            type=item.get("type"),
            severity_original=values_named(fields.items(), "severity") or priority,
            priority=priority,
            resolution=item.get("state_reason") if item["state"] == "closed" else None,
        )

    def histories(self, issues: dict[str, Json]) -> Iterator[dict[str, History]]:
        if not self.source.has_token:
            raise RejectedError("Without a token, GitHub allows too few requests to read it.")
        owner, name = self.source.project.split("/")
        url = f"{self.url.removesuffix('/v3')}/graphql"
        for numbers in batches(issues, 100):
            request = {"query": reopenings_query(numbers), "variables": {"owner": owner, "name": name}}
            found = (self.client.ask(url, json=request).get("data") or {}).get("repository")
            if not found:
                raise RejectedError("GitHub's GraphQL API did not give it.")
            # An issue that GitHub failed to read is null, and `totalCount` would count every kind of event.
            read = {number: issue for number in numbers if (issue := found.get(f"issue{number}"))}
            yield {number: History(len(issue["timelineItems"]["nodes"])) for number, issue in read.items()}


def reopenings_query(numbers: list[str]) -> str:
    issues = " ".join(f"issue{it}: issue(number: {int(it)}) {{ ...Reopenings }}" for it in numbers)
    return f"""
        query($owner: String!, $name: String!) {{ repository(owner: $owner, name: $name) {{ {issues} }} }}
        fragment Reopenings on Issue {{
            timelineItems(first: 100, itemTypes: [REOPENED_EVENT]) {{ nodes {{ __typename }} }}
        }}"""
