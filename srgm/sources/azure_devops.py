"""Azure DevOps Services and Server."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal
from urllib.parse import quote

from pydantic import field_validator

from srgm.errors import InputError, SourceError
from srgm.reading.classify import outcome_of
from srgm.sources.sync.api import (
    Api,
    Entry,
    History,
    Issue,
    Json,
    Page,
    count_reopenings,
    listed,
    one_by_one,
    text,
    utc_seconds,
)
from srgm.sources.sync.credentials import Credentials
from srgm.sources.sync.failures import RejectedError, TokenRefusedError
from srgm.sources.sync.forms import says_found_in, version_answers
from srgm.sources.tracker import TrackerSource

if TYPE_CHECKING:
    import pandas as pd

    from srgm.sources.sync.client import Client

_COMMON = "Microsoft.VSTS.Common."
_FOUND_IN = "Microsoft.VSTS.Build.FoundIn"
_FIXED_IN = "Microsoft.VSTS.Build.IntegrationBuild"
_FIELDS = (
    *(f"System.{name}" for name in ("Title", "WorkItemType", "CreatedDate", "ChangedDate", "State")),
    *(f"System.{name}" for name in ("Reason", "AreaPath", "IterationPath", "Tags")),
    *(f"{_COMMON}{name}" for name in ("Severity", "ClosedDate", "ResolvedDate", "ResolvedReason")),
    _FOUND_IN,
    _FIXED_IN,
)
_USUALLY_OPEN = ("New", "Proposed", "To Do", "Approved", "Committed", "Active", "Doing")
_USUAL_CATEGORIES = dict.fromkeys(_USUALLY_OPEN, "InProgress")
_USUAL_CATEGORIES |= {
    "Resolved": "Resolved",
    "Closed": "Completed",
    "Done": "Completed",
    "Removed": "Removed",
}
_CLOSED = ("Completed", "Removed")
_BATCH = 200
# Up to here, asking for each item's revisions is cheaper than reading those of the whole project.
_FEW_HISTORIES = 50


class AzureDevOpsSource(TrackerSource):
    """The work items of `project`, in the organization or collection at `url`."""

    tracker = "Azure DevOps"
    token_needed = 'a personal access token with the scope "Work Items (Read)"'
    releases_need = 'the scope "Work Items (Read)"'
    found_in = "Found In"
    revision = 3

    kind: Literal["azure_devops"] = "azure_devops"
    api_version: str = "7.1"
    """An older Azure DevOps Server is asked in the latest version that it has."""

    def api(self, client: Client) -> AzureDevOpsApi:
        return AzureDevOpsApi(self, client)

    def credentials(self, token: str) -> Credentials:
        return Credentials.basic("", token)

    @field_validator("url")
    @classmethod
    def _with_organization(cls, url: str) -> str:
        if url.endswith("//dev.azure.com"):
            raise ValueError("must name the organization, as in https://dev.azure.com/ORGANIZATION")
        return url


class AzureDevOpsApi(Api[AzureDevOpsSource]):
    def __init__(self, source: AzureDevOpsSource, client: Client) -> None:
        super().__init__(source, client)
        self._base = f"{source.url}/{quote(source.project, safe='')}/_apis/wit"
        self._version = source.api_version
        self._lacking: set[str] = set()
        self._ids_ahead: dict[tuple[datetime | None, int], list[int]] = {}

    def prove_identity(self) -> None:
        connection = self.optional(f"{self.source.url}/_apis/connectionData")
        if connection is None:
            self.notes.append("Azure DevOps did not say whose token this is.")
        elif "System:PublicAccess" in connection["authenticatedUser"].get("descriptor", ""):
            raise TokenRefusedError("The token was refused: Azure DevOps answers as it does to the public.")

    def page(self, since: datetime | None, cursor: Any) -> Page:
        ids = self._ids_ahead.pop((since, cursor), None) or self._ids_after(since, cursor or 0)
        if not ids:
            return Page([], None)
        batch = ids[:_BATCH]
        self._ids_ahead[since, batch[-1]] = ids[_BATCH:]
        return Page([self._issue(item) for item in self._work_items(batch)], batch[-1])

    def releases(self) -> list[Entry]:
        """Iterations have only planned dates."""
        entries, nodes = [], [self._call("classificationnodes/Iterations", {"$depth": 10})]
        while nodes:
            for node in nodes.pop().get("children", ()):
                nodes.append(node)
                if end := (node.get("attributes") or {}).get("finishDate"):
                    entries.append(Entry("iteration", node["name"], end[:10], None))
        return entries

    def histories(self, issues: pd.DataFrame) -> Iterator[dict[str, History]]:
        kinds = dict(zip(issues["key"], issues["type"], strict=True))
        if len(issues) <= _FEW_HISTORIES:
            try:
                return iter(list(one_by_one(kinds, lambda key: self._history(key, kinds[key]))))
            except RejectedError:
                pass
        revisions = self._revisions_since(issues["opened_at"].min() - timedelta(seconds=1))
        return iter([{key: self._count(revisions[key], kinds[key]) for key in kinds if key in revisions}])

    def _call(self, path: str, params: Json | None = None, body: Json | None = None) -> Any:
        params = {**(params or {}), "api-version": self._version}
        try:
            return self.client.request("POST" if body else "GET", f"{self._base}/{path}", params, body).body
        except RejectedError as error:
            # The refusal names the version that was asked for, and then the server's own, in any language.
            named = re.findall(r"(?<![\d.])\d\.\d(?!\.?\d)", str(error).partition(" with 400 ")[2])
            if named[:1] != [self._version] or named[-1] >= self._version:
                raise
            self._version = named[-1]
            return self._call(path, params, body)

    def _ids_after(self, since: datetime | None, last: int) -> list[int]:
        project = self.source.project.replace("'", "''")
        clauses = [f"[System.TeamProject] = '{project}'", f"[System.Id] > {last}"]
        clauses += [f"[System.ChangedDate] >= '{utc_seconds(since)}'"] if since else []
        clauses += [f"({self.source.query})"] if self.source.query else []
        query = f"SELECT [System.Id] FROM WorkItems WHERE {' AND '.join(clauses)} ORDER BY [System.Id]"
        reply = self._call("wiql", {"timePrecision": "true", "$top": "10000"}, {"query": query})
        ids = [item["id"] for item in listed(reply["workItems"])]
        if ids != sorted(ids):
            raise SourceError("Azure DevOps does not page by id, so the list cannot be read whole.")
        return ids

    def _work_items(self, ids: list[int]) -> list[Json]:
        chosen = self.source.fields.values()
        fields = [
            it for it in dict.fromkeys([*_FIELDS, *self._found_in_names, *chosen]) if it not in self._lacking
        ]
        try:
            reply = self._call("workitemsbatch", body={"ids": ids, "fields": fields, "errorPolicy": "Omit"})
        except RejectedError as error:
            lacking = {name for name in fields if "TF51535" in str(error) and name in str(error)}
            if not lacking:
                raise
            if named := lacking.intersection(chosen):
                raise InputError(
                    f"Azure DevOps has no field {named.pop()!r}. Give its reference name."
                ) from None
            self._lacking |= lacking
            return self._work_items(ids)
        items = [item for item in listed(reply["value"]) if item]
        missing = sorted(set(ids) - {item["id"] for item in items})
        # What is still missing when asked for alone was deleted since the query.
        return items + self._work_items(missing) if 0 < len(missing) < len(ids) else items

    def _history(self, key: str, kind: str) -> History:
        reply = self._call(f"workItems/{key}/revisions", {"$top": "200"})
        if len(reply["value"]) >= 200:
            raise RejectedError("Azure DevOps sends only a part of it.")
        return self._count({each["rev"]: each["fields"]["System.State"] for each in reply["value"]}, kind)

    def _revisions_since(self, start: datetime) -> dict[str, dict[int, str]]:
        """Each item's states by revision."""
        states: dict[str, dict[int, str]] = defaultdict(dict)
        position = {"startDateTime": utc_seconds(start)}
        while True:
            reply = self._call("reporting/workitemrevisions", position | {"fields": "System.State"})
            for revision in reply["values"]:
                states[str(revision["id"])][revision["rev"]] = revision["fields"]["System.State"]
            if reply["isLastBatch"]:
                return states
            if reply["continuationToken"] == position.get("continuationToken"):
                raise RejectedError("Azure DevOps sends the same page of it again.")
            position = {"continuationToken": reply["continuationToken"]}

    def _count(self, states: dict[int, str], kind: str) -> History:
        return History(
            count_reopenings(self._category(kind, states[rev]) in _CLOSED for rev in sorted(states))
        )

    @cached_property
    def _types(self) -> list[Json]:
        try:
            return listed(self._call("workitemtypes").get("value", []))
        except RejectedError:
            return []

    @cached_property
    def _found_in_names(self) -> dict[str, str]:
        fields = {it["referenceName"]: it["name"] for kind in self._types for it in kind.get("fields", ())}
        return {own: name for own, name in fields.items() if own != _FOUND_IN and says_found_in(name)}

    @cached_property
    def _categories(self) -> dict[tuple[str | None, str], str]:
        """One name can mean different things for two types."""
        return {
            (kind.get("name"), it["name"]): it["category"]
            for kind in self._types
            for it in kind.get("states", ())
        }

    def _category(self, kind: str, status: str) -> str | None:
        known = self._categories
        return known.get((kind, status)) or known.get((None, status)) or _USUAL_CATEGORIES.get(status)

    def _issue(self, item: Json) -> Issue:
        fields = item["fields"]
        status = fields["System.State"]
        category = self._category(fields.get("System.WorkItemType"), status)
        # Closing replaces the reason with "Verified", and only the resolved reason still says "Duplicate".
        reasons = [text(fields.get(name)) for name in (f"{_COMMON}ResolvedReason", "System.Reason")]
        dismissal = next(
            (it for it in reasons if it and outcome_of(it)), "Removed" if category == "Removed" else None
        )
        resolution = dismissal or (reasons[1] if reasons[0] in (None, "Fixed") else reasons[0])
        # A resolved bug waits for its fix to be verified, and a dismissed one has none.
        is_closed = category in _CLOSED or (category == "Resolved" and dismissal is not None)
        closings = (fields.get(f"{_COMMON}{name}") for name in ("ClosedDate", "ResolvedDate"))
        # The path begins with the project, and a release's sprints lie under it.
        iterations = fields.get("System.IterationPath", "").split("\\")[1:]
        return Issue(
            key=str(item["id"]),
            id=str(item["id"]),
            url=f"{self._base.removesuffix('/_apis/wit')}/_workitems/edit/{item['id']}",
            title=text(fields.get("System.Title")),
            type=text(fields.get("System.WorkItemType")),
            opened_at=fields["System.CreatedDate"],
            updated_at=fields["System.ChangedDate"],
            closed_at=next(filter(None, closings), fields["System.ChangedDate"]),
            state="closed" if is_closed else "open" if category else "unknown",
            status=status,
            severity_original=text(fields.get(f"{_COMMON}Severity")),
            component=text(fields.get("System.AreaPath")),
            versions=text(fields.get(_FOUND_IN)),
            fix_versions=text(fields.get(_FIXED_IN)) or text(iterations),
            labels=text(fields.get("System.Tags", "").split(";")),
            resolution=resolution if is_closed or category == "Resolved" else None,
            answers=version_answers((name, fields.get(own)) for own, name in self._found_in_names.items()),
            reopened=0 if item.get("rev") == 1 else None,
            mapped=self.mapped(fields.get),
        )
