"""Jira Cloud, which pages by token and gives many histories at once."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from typing import TYPE_CHECKING, Any

from srgm.errors import SourceError
from srgm.sources.jira.api import JiraApi
from srgm.sources.sync.api import History, Page, batches, listed
from srgm.sources.sync.failures import RejectedError

if TYPE_CHECKING:
    import pandas as pd


class JiraCloudApi(JiraApi):
    version = 3

    def scoped_token_advice(self) -> str:
        if self.source.api_url != self.source.url:
            return ""
        return (
            " A token with scopes works only through api.atlassian.com: for that, set the source's cloud_id "
            f"to the one that {self.source.url}/_edge/tenant_info shows."
        )

    def page(self, since: datetime | None, cursor: Any) -> Page:
        jql = f"{self.condition(since)} ORDER BY created ASC, key ASC"
        request = {"jql": jql, "fields": self.wanted_fields, "maxResults": 1000}
        request |= {"nextPageToken": cursor} if cursor else {}
        reply = self.client.post(f"{self.base}/search/jql", request)
        if warnings := reply.get("warnings"):
            said = self.client.credentials.quoted(str(warnings))[:300]
            raise SourceError(f"Jira warns that its list may be incomplete: {said}")
        following = reply.get("nextPageToken") or None
        if following is None and reply.get("isLast") is False:
            raise SourceError("Jira says that more issues follow, but not where.")
        return Page([self.issue(item) for item in listed(reply["issues"])], following)

    def histories(self, issues: pd.DataFrame) -> Iterator[dict[str, History]]:
        for keys in batches(issues["key"], 1000):
            counts = self._count(keys)
            yield {key: History(counts[key]) for key in keys}

    def _count(self, keys: list[str]) -> Counter[str]:
        request = {"issueIdsOrKeys": keys, "fieldIds": ["status"], "maxResults": 10000}
        counts: Counter[str] = Counter()
        followed = set()
        while True:
            reply = self.client.post(f"{self.base}/changelog/bulkfetch", request)
            for log in reply["issueChangeLogs"]:
                counts[str(log["issueId"])] += self.reopenings(log["changeHistories"])
            if not (token := reply.get("nextPageToken")):
                return counts
            if token in followed:
                raise RejectedError("Jira sends the same page of it again.")
            followed.add(token)
            request["nextPageToken"] = token
