"""The calls that Jira Cloud and Data Center have in common."""

from __future__ import annotations

import json
from collections.abc import Iterable
from datetime import datetime
from functools import cached_property
from typing import ClassVar
from urllib.parse import quote, urlsplit

from srgm.errors import InputError
from srgm.reading.names import is_named
from srgm.reading.vocabulary import meaning
from srgm.sources.sync.api import Api, Entry, Issue, Json, listed, text
from srgm.sources.sync.failures import RejectedError, TokenRefusedError
from srgm.sources.sync.forms import says_found_in, version_answers
from srgm.sources.sync.settings import TrackerSettings
from srgm.words import suggestion

_FIELDS = (
    *("summary", "issuetype", "created", "updated", "resolutiondate", "status", "resolution", "priority"),
    *("components", "versions", "fixVersions", "labels", "statuscategorychangedate"),
)


class JiraApi(Api[TrackerSettings]):
    version: ClassVar[int]

    def prove_identity(self) -> None:
        try:
            account = self.client.get(f"{self.base}/myself")
        except TokenRefusedError as error:
            raise TokenRefusedError(f"{error}{self.scoped_token_advice()}") from None
        except RejectedError as error:
            # Cloud answers an API token that comes without its e-mail address so.
            raise TokenRefusedError(str(error)) if error.status == 403 else error from None
        if not account:
            raise TokenRefusedError("The token belongs to no account.")

    def scoped_token_advice(self) -> str:
        return ""

    def releases(self) -> list[Entry]:
        versions = listed(
            self.client.get(f"{self.base}/project/{quote(self.source.project, safe='')}/versions")
        )
        wanted = (each for each in versions if each.get("released") or not each.get("archived"))
        return [
            Entry("version", it["name"], it.get("releaseDate"), bool(it.get("released"))) for it in wanted
        ]

    @property
    def base(self) -> str:
        return f"{self.source.api_url}/rest/api/{self.version}"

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
        return [*_FIELDS, *self._severity_ids, *self._found_in_names, *mapped]

    @cached_property
    def states(self) -> dict[str, str]:
        """Whether each status is open or closed, by its id."""
        statuses = listed(self.client.get(f"{self.base}/status"))
        return {str(status["id"]): "closed" if _is_done(status) else "open" for status in statuses}

    def reopenings(self, histories: Iterable[Json]) -> int:
        def state(item: Json, side: str) -> str | None:
            """Of a status that was since deleted, only the name is left."""
            return self.states.get(item[side]) or meaning("states", item.get(f"{side}String") or "")

        moves = (item for history in histories for item in history["items"] if item.get("field") == "status")
        return sum((state(move, "from"), state(move, "to")) == ("closed", "open") for move in moves)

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
            closed_at=fields.get("resolutiondate") or fields.get("statuscategorychangedate"),
            state="closed" if _is_done(fields["status"]) else "open",
            status=text(fields["status"]),
            severity_original=text(severity),
            priority=text(fields.get("priority")),
            component=text(fields.get("components")),
            versions=text(fields.get("versions")),
            fix_versions=text(fields.get("fixVersions")),
            labels=text(fields.get("labels")),
            resolution=text(fields.get("resolution")),
            answers=version_answers((name, fields.get(each)) for each, name in self._found_in_names.items()),
            mapped=self.mapped(lambda name: [fields.get(each) for each in self._ids_of(name)]),
        )

    @cached_property
    def _fields(self) -> list[Json]:
        return listed(self.optional(f"{self.base}/field") or [])

    @cached_property
    def _found_in_names(self) -> dict[str, str]:
        custom = (field for field in self._fields if field["id"].startswith("customfield_"))
        return {field["id"]: field["name"].strip() for field in custom if says_found_in(field["name"])}

    @cached_property
    def _field_ids(self) -> dict[str, list[str]]:
        """The ids of the fields under each name in lower case: a site can have several of one name."""
        ids: dict[str, list[str]] = {}
        for field in self._fields:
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
