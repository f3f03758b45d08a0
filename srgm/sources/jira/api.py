"""The calls that Jira Cloud and Data Center have in common."""

from __future__ import annotations

import json
from collections.abc import Iterable
from datetime import datetime
from functools import cached_property
from typing import ClassVar
from urllib.parse import urlsplit

from srgm.errors import InputError
from srgm.reading.names import is_named
from srgm.settings import suggestion
from srgm.sources.sync.api import Api, Issue, Json, listed, text
from srgm.sources.sync.failures import RejectedError, TokenRefusedError
from srgm.sources.sync.settings import TrackerSettings

_FIELDS = (
    *("summary", "issuetype", "created", "updated", "resolutiondate", "status", "resolution", "priority"),
    *("components", "versions", "labels"),
)


class JiraApi(Api[TrackerSettings]):
    version: ClassVar[int]

    def prove_identity(self) -> None:
        try:
            account = self.client.get(f"{self.base}/myself")
        except RejectedError as error:
            # Cloud answers an API token that comes without its e-mail address so.
            raise TokenRefusedError(str(error)) if error.status == 403 else error from None
        if not account:
            raise TokenRefusedError("The token belongs to no account.")

    @property
    def base(self) -> str:
        return f"{self.source.url}/rest/api/{self.version}"

    def condition(self, since: datetime | None) -> str:
        """The JQL for the project's issues. A written time would be taken in the account's own zone."""
        clauses = [f"project = {json.dumps(self.source.project, ensure_ascii=False)}"]
        clauses += [f"({self.source.query})"] if self.source.query else []
        clauses += [f"updated >= {int(since.timestamp()) * 1000}"] if since else []
        return " AND ".join(clauses)

    @cached_property
    def wanted_fields(self) -> list[str]:
        """Never all of them: people and descriptions are not even fetched."""
        mapped = (each for name in self.source.fields.values() for each in self._ids_of(name))
        return [*_FIELDS, *self._severity_ids, *mapped]

    @cached_property
    def done_statuses(self) -> set[str]:
        statuses = listed(self.client.get(f"{self.base}/status"))
        return {str(status["id"]) for status in statuses if _is_done(status)}

    def reopenings(self, histories: Iterable[Json]) -> int:
        changes = (item for history in histories for item in history["items"])
        moves = [(item["from"], item["to"]) for item in changes if item.get("field") == "status"]
        return sum(old in self.done_statuses and new not in self.done_statuses for old, new in moves)

    def issue(self, item: Json) -> Issue:
        fields = item["fields"]
        key = item.get("key", str(item["id"]))
        severity = text([fields.get(each) for each in self._severity_ids]) or fields.get("priority")
        # Atlassian's gateway for tokens with scopes serves no pages.
        has_pages = urlsplit(self.source.url).hostname != "api.atlassian.com"
        return Issue(
            key=str(item["id"]),
            id=key,
            url=f"{self.source.url}/browse/{key}" if has_pages else None,
            title=text(fields.get("summary")),
            type=text(fields.get("issuetype")),
            opened_at=fields["created"],
            updated_at=fields["updated"],
            closed_at=fields.get("resolutiondate"),
            state="closed" if _is_done(fields["status"]) else "open",
            status=text(fields["status"]),
            severity_original=text(severity),
            component=text(fields.get("components")),
            versions=text(fields.get("versions")),
            labels=text(fields.get("labels")),
            resolution=text(fields.get("resolution")),
            mapped=self.mapped(lambda name: [fields.get(each) for each in self._ids_of(name)]),
        )

    @cached_property
    def _field_ids(self) -> dict[str, list[str]]:
        """The ids of the fields under each name in lower case: a site can have several of one name."""
        ids: dict[str, list[str]] = {}
        for field in listed(self.optional(f"{self.base}/field") or []):
            # The name is in the account's language, and the others are not.
            names = [field["id"], field["name"], field.get("untranslatedName"), *field.get("clauseNames", ())]
            for name in {name.strip().lower() for name in names if name}:
                ids.setdefault(name, []).append(field["id"])
        return ids

    @cached_property
    def _severity_ids(self) -> list[str]:
        named = {name: ids for name, ids in self._field_ids.items() if is_named(name, "severity")}
        if not named and "severity" not in self.source.fields:
            self.notes.append(
                "Jira shows no Severity field, so the priority is used. If the field has another name, "
                "give it in source.fields.severity."
            )
        return sorted({each for ids in named.values() for each in ids})

    def _ids_of(self, name: str) -> list[str]:
        if self._field_ids and name.lower() not in self._field_ids:
            raise InputError(f"Jira has no field {name!r}. {suggestion(name, self._field_ids)}")
        return self._field_ids.get(name.lower(), [name])


def _is_done(status: Json) -> bool:
    return bool(status["statusCategory"]["key"] == "done")
