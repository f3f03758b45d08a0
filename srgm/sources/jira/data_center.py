"""Jira Data Center and Server, which page by id and send the history with the issue."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING, Any

from srgm.errors import SourceError
from srgm.sources.jira.api import JiraApi
from srgm.sources.sync.api import History, Json, Page, listed, one_by_one
from srgm.sources.sync.failures import RejectedError

if TYPE_CHECKING:
    import pandas as pd


class JiraDataCenterApi(JiraApi):
    version = 2

    def page(self, since: datetime | None, cursor: Any) -> Page:
        # Offsets would stop at the search window of 10,000 issues.
        after = f" AND id > {int(cursor)}" if cursor else ""
        params = {"jql": f"{self.condition(since)}{after} ORDER BY id ASC", "startAt": 0, "maxResults": 500}
        params |= {"fields": ",".join(self.wanted_fields)}
        params |= {"expand": "changelog"} if self._reads_changelogs else {}
        reply = self.client.get(f"{self.base}/search", params)
        items = listed(reply["issues"])
        if reply["total"] and not items:
            raise SourceError("Jira says that more issues follow, but sends none.")
        issues = [self.issue(item) for item in items]
        if self._reads_changelogs:
            for issue, item in zip(issues, items, strict=True):
                issue.reopened = self._count(item)
        return Page(issues, items[-1]["id"] if len(items) < reply["total"] else None)

    def histories(self, issues: pd.DataFrame) -> Iterator[dict[str, History]]:
        """Only for the issues whose changelog the search cut short."""
        if not self._reads_changelogs:
            raise RejectedError("Jira does not say which statuses are done.")
        return one_by_one(issues["key"], self._history)

    def _history(self, key: str) -> History:
        item = self.client.get(f"{self.base}/issue/{key}", {"fields": "status", "expand": "changelog"})
        if (count := self._count(item)) is None:
            raise RejectedError("Jira sends only a part of it.")
        return History(count)

    def _count(self, item: Json) -> int | None:
        log = item.get("changelog")
        if not log or len(log["histories"]) < log.get("total", 0):
            return None
        return self.reopenings(log["histories"])

    @cached_property
    def _reads_changelogs(self) -> bool:
        try:
            return self.source.reopenings and "closed" in self.states.values()
        except RejectedError:
            return False
