"""Jira: its settings, and which of its two kinds a server is."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Annotated, Literal
from urllib.parse import urlsplit

from pydantic import StringConstraints, field_validator

from srgm.sources.jira.api import JiraApi
from srgm.sources.jira.cloud import JiraCloudApi
from srgm.sources.jira.data_center import JiraDataCenterApi
from srgm.sources.sync.credentials import Credentials
from srgm.sources.sync.failures import RejectedError
from srgm.sources.sync.settings import Name
from srgm.sources.tracker import TrackerSource

if TYPE_CHECKING:
    from srgm.sources.sync.client import Client

GATEWAY = "https://api.atlassian.com"


class JiraSource(TrackerSource):
    """The issues of the project that `project` names by its key."""

    tracker = "Jira"
    revision = 4
    found_in = "Affects versions"
    releases_need = '"Browse projects", and on Cloud, if it has scopes, read:jira-work'
    token_needed = (
        'a token of an account that may "Browse projects": on Cloud an API token, with the account\'s '
        "e-mail address as the source's user or as EMAIL:TOKEN; on Data Center a personal access token"
    )

    kind: Literal["jira", "jira_cloud", "jira_data_center"] = "jira"
    deployment: Literal["cloud", "data_center"] | None = None
    """By default the server is asked."""
    user: Name | None = None
    """On Cloud, the e-mail address of the account that owns the token."""
    cloud_id: Annotated[str, StringConstraints(pattern=r"^[\w-]+$")] | None = None
    """For a token with scopes. Requests then go to Atlassian's gateway, and links still to `url`."""

    def api(self, client: Client) -> JiraApi:
        return (JiraCloudApi if self._is_cloud(client) else JiraDataCenterApi)(self, client)

    def credentials(self, token: str) -> Credentials:
        if self.user:
            return Credentials.basic(self.user, token)
        user, _, secret = token.partition(":")
        return Credentials.basic(user, secret) if secret else Credentials.bearer(token)

    @property
    def api_url(self) -> str:
        return f"{GATEWAY}/ex/jira/{self.cloud_id}" if self.cloud_id else self.url

    @property
    def is_hosted(self) -> bool:
        host = urlsplit(self.url).hostname or ""
        return host.endswith((".atlassian.net", ".jira.com")) or host == "api.atlassian.com"

    def _is_cloud(self, client: Client) -> bool:
        if self.deployment or self.kind != "jira":
            return (self.deployment or self.kind).endswith("cloud")
        if self.is_hosted or self.cloud_id:
            return True
        try:
            info = client.get(f"{self.url}/rest/api/2/serverInfo")
            return isinstance(info, dict) and info.get("deploymentType") == "Cloud"
        except RejectedError:
            return not _offers_old_search(client, self.url)

    @field_validator("query")
    @classmethod
    def _unordered(cls, query: str | None) -> str | None:
        if query and re.search(r"\border\s+by\b[^\"']*$", query, re.IGNORECASE):
            raise ValueError("cannot have ORDER BY, which the sync needs for itself")
        return query


def _offers_old_search(client: Client, url: str) -> bool:
    try:
        client.get(f"{url}/rest/api/2/search", {"maxResults": 0})
    except RejectedError as error:
        return error.status not in (404, 410)
    return True
