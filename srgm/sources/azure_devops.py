"""Azure DevOps Services and Server."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from datetime import timedelta
from functools import cached_property
from itertools import pairwise
from typing import Any, Literal
from urllib.parse import quote

import pandas as pd
from pydantic import field_validator

from srgm.errors import InputError
from srgm.reading.candidates import Candidate
from srgm.reading.classify import outcome_of
from srgm.sources.sync.api import Api, History, Issue, Page, listed, pages, text
from srgm.sources.sync.client import Client, Credentials, Json, RejectedError, TokenRefusedError
from srgm.sources.sync.fields import says_found_in, version_answers
from srgm.sources.tracker import TrackerSource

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
_USUAL_CATEGORIES = {"Resolved": "Resolved", "Closed": "Completed", "Done": "Completed", "Removed": "Removed"}
_USUAL_CATEGORIES |= dict.fromkeys(_USUALLY_OPEN, "InProgress")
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
    """An older Azure DevOps Server is asked in the last whole version that it has."""

    def api(self, client: Client) -> "AzureDevOpsApi":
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
        self._ids_ahead: dict[tuple[str | None, int], list[int]] = {}

    def prove_identity(self) -> None:
        connection = self.optional(f"{self.url}/_apis/connectionData")
        if connection is None:
            self.notes.append("Azure DevOps did not say whose token this is.")
        elif "System:PublicAccess" in connection["authenticatedUser"].get("descriptor", ""):
            raise TokenRefusedError("The token was refused: Azure DevOps answers as it does to the public.")

    def page(self, since: str | None, cursor: Any) -> Page:
        ids = self._ids_ahead.pop((since, cursor), None) or self._ids_after(since, cursor or 0)
        if not ids:
            return [], None
        batch = ids[:_BATCH]
        self._ids_ahead[since, batch[-1]] = ids[_BATCH:]
        return [self._issue(item) for item in self._work_items(batch)], batch[-1]

    def releases(self) -> list[Candidate]:
        """Iterations have only planned dates."""
        found, nodes = [], [self._call("classificationnodes/Iterations", {"$depth": 10})]
        while nodes:
            for node in nodes.pop().get("children", ()):
                nodes.append(node)
                if end := (node.get("attributes") or {}).get("finishDate"):
                    found.append(Candidate("iteration", node["name"], end[:10], None))
        return found

    def history(self, key: str, stored: Json) -> History:
        revisions = self._call(f"workItems/{key}/revisions", {"$top": "200"})["value"]
        if len(revisions) >= 200:
            raise RejectedError("Azure DevOps sends only a part of it.")
        return self._count({it["rev"]: it["fields"]["System.State"] for it in revisions}, stored["type"])

    def histories(self, issues: dict[str, Json]) -> Iterator[dict[str, History]]:
        if len(issues) <= _FEW_HISTORIES:
            with suppress(RejectedError):
                return iter(list(super().histories(issues)))
        start = pd.Series([each["opened_at"] for each in issues.values()]).min() - timedelta(seconds=1)
        states: dict[str, dict[int, str]] = defaultdict(dict)
        for revisions, _ in pages(self._revisions, {"startDateTime": f"{start:%Y-%m-%dT%H:%M:%SZ}"}):
            for revision in revisions:
                states[str(revision["id"])][revision["rev"]] = revision["fields"]["System.State"]
        return iter([{key: self._count(states[key], issues[key]["type"]) for key in issues if key in states}])

    def _call(self, path: str, params: Json | None = None, body: Json | None = None) -> Any:
        params = {**(params or {}), "api-version": self._version}
        try:
            return self.client.ask(f"{self._base}/{path}", params, body)
        except RejectedError as error:
            # The refusal names the version that was asked for, and then the server's own, in any language.
            named = re.findall(r"(?<![\d.])\d\.\d(?!\.?\d)", str(error).partition(" with 400 ")[2])
            # A server's own x.1 can have these calls as previews only, and x.0 has them for good.
            if named[:1] != [self._version] or (whole := f"{named[-1][0]}.0") >= self._version:
                raise
            self._version = whole
            return self._call(path, params, body)

    def _ids_after(self, since: str | None, last: int) -> list[int]:
        project = self.source.project.replace("'", "''")
        clauses = [f"[System.TeamProject] = '{project}'", f"[System.Id] > {last}"]
        clauses += [f"[System.ChangedDate] >= '{since}'"] if since else []
        clauses += [f"({self.source.query})"] if self.source.query else []
        query = f"SELECT [System.Id] FROM WorkItems WHERE {' AND '.join(clauses)} ORDER BY [System.Id]"
        reply = self._call("wiql", {"timePrecision": "true", "$top": "10000"}, {"query": query})
        return self.ascending_ids(reply["workItems"])

    def _work_items(self, ids: list[int]) -> list[Json]:
        chosen = self.source.fields.values()
        wanted = dict.fromkeys([*_FIELDS, *self._found_in_names, *chosen])
        fields = [name for name in wanted if name not in self._lacking]
        try:
            reply = self._call("workitemsbatch", body={"ids": ids, "fields": fields, "errorPolicy": "Omit"})
        except RejectedError as error:
            lacking = {name for name in fields if "TF51535" in str(error) and name in str(error)}
            if not lacking:
                raise
            for name in lacking.intersection(chosen):
                raise InputError(f"Azure DevOps has no field {name!r}. Give its reference name.") from None
            self._lacking |= lacking
            return self._work_items(ids)
        items = [item for item in listed(reply["value"]) if item]
        missing = sorted(set(ids) - {item["id"] for item in items})
        # What is still missing when asked for alone was deleted since the query.
        return items + self._work_items(missing) if 0 < len(missing) < len(ids) else items

    def _revisions(self, position: Json) -> Page:
        reply = self._call("reporting/workitemrevisions", position | {"fields": "System.State"})
        following = None if reply["isLastBatch"] else {"continuationToken": reply["continuationToken"] or ""}
        return reply["values"], following

    def _count(self, states: dict[int, str], kind: str) -> History:
        closed = (self._category(kind, states[rev]) in _CLOSED for rev in sorted(states))
        return History(sum(before and not after for before, after in pairwise(closed)))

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
        states = ((kind.get("name"), state) for kind in self._types for state in kind.get("states", ()))
        return {(kind, state["name"]): state["category"] for kind, state in states}

    def _category(self, kind: str, status: str) -> str | None:
        known = self._categories
        return known.get((kind, status)) or known.get((None, status)) or _USUAL_CATEGORIES.get(status)

    def _issue(self, item: Json) -> Issue:
        fields = item["fields"]
        status = fields["System.State"]
        category = self._category(fields.get("System.WorkItemType"), status)
        # Closing replaces the reason with "Verified", and only the resolved reason still says "Duplicate".
        reasons = [text(fields.get(name)) for name in (f"{_COMMON}ResolvedReason", "System.Reason")]
        removal = "Removed" if category == "Removed" else None
        dismissal = next((it for it in reasons if it and outcome_of(it)), removal)
        resolution = dismissal or (reasons[1] if reasons[0] in (None, "Fixed") else reasons[0])
        # A resolved bug waits for its fix to be verified, and a dismissed one has none.
        is_closed = category in _CLOSED or (category == "Resolved" and dismissal is not None)
        closings = (fields.get(f"{_COMMON}{name}") for name in ("ClosedDate", "ResolvedDate"))
        # The path begins with the project, and a release's sprints lie under it.
        iterations = fields.get("System.IterationPath", "").split("\\")[1:]
        return Issue(
            key=item["id"],
            url=f"{self._base.removesuffix('/_apis/wit')}/_workitems/edit/{item['id']}",
            title=fields.get("System.Title"),
            type=fields.get("System.WorkItemType"),
            opened_at=fields["System.CreatedDate"],
            updated_at=fields["System.ChangedDate"],
            closed_at=next(filter(None, closings), fields["System.ChangedDate"]),
            state="closed" if is_closed else "open" if category else "unknown",
            status=status,
            severity_original=fields.get(f"{_COMMON}Severity"),
            component=fields.get("System.AreaPath"),
            versions=fields.get(_FOUND_IN),
            fix_versions=text(fields.get(_FIXED_IN)) or iterations,
            labels=fields.get("System.Tags", "").split(";"),
            resolution=resolution if is_closed or category == "Resolved" else None,
            answers=version_answers((name, fields.get(own)) for own, name in self._found_in_names.items()),
            reopened=0 if item.get("rev") == 1 else None,
            mapped=self.mapped(fields.get),
        )
