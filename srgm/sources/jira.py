"""Jira Cloud, and Jira Data Center or Server."""

import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import datetime
from functools import cached_property
from typing import Annotated, Any, ClassVar, Literal
from urllib.parse import quote, urlsplit

from pydantic import StringConstraints, field_validator

from srgm.errors import InputError, SourceError
from srgm.reading.candidates import Candidate
from srgm.reading.names import is_named
from srgm.reading.vocabulary import meaning
from srgm.sources.sync.api import Api, History, Issue, Page, all_items, batches, listed, text
from srgm.sources.sync.client import Client, Credentials, Json, RejectedError, TokenRefusedError
from srgm.sources.sync.fields import says_found_in, version_answers
from srgm.sources.sync.settings import Name
from srgm.sources.tracker import TrackerSource
from srgm.words import suggestion

GATEWAY = "https://api.atlassian.com"
_FIELDS = (
    *("summary", "issuetype", "created", "updated", "resolutiondate", "status", "resolution", "priority"),
    *("components", "versions", "fixVersions", "labels", "statuscategorychangedate"),
)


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

    def api(self, client: Client) -> "JiraApi":
        return (JiraCloudApi if self._is_cloud(client) else JiraDataCenterApi)(self, client)

    def credentials(self, token: str) -> Credentials:
        if self.user:
            return Credentials.basic(self.user, token)
        user, _, secret = token.partition(":")
        return Credentials.basic(user, secret) if secret else super().credentials(token)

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
        with suppress(RejectedError):
            info = client.ask(f"{self.url}/rest/api/2/serverInfo")
            return isinstance(info, dict) and info.get("deploymentType") == "Cloud"
        try:
            client.ask(f"{self.url}/rest/api/2/search", {"maxResults": 0})
        except RejectedError as error:
            return error.status in (404, 410)  # Cloud has dropped this search
        return False

    @field_validator("query")
    @classmethod
    def _unordered(cls, query: str | None) -> str | None:
        if query and re.search(r"\border\s+by\b[^\"']*$", query, re.IGNORECASE):
            raise ValueError("cannot have ORDER BY, which the sync needs for itself")
        return query


class JiraApi(Api[JiraSource]):
    """The calls that both have in common."""

    version: ClassVar[int]

    def prove_identity(self) -> None:
        try:
            account = self.client.ask(f"{self.base}/myself")
        except TokenRefusedError as error:
            advice = (
                " A token with scopes works only through api.atlassian.com: for that, set the source's "
                f"cloud_id to the one that {self.url}/_edge/tenant_info shows."
            )
            may_have_scopes = isinstance(self, JiraCloudApi) and not self.source.cloud_id
            raise TokenRefusedError(f"{error}{advice * may_have_scopes}") from None
        except RejectedError as error:
            # Cloud answers an API token that comes without its e-mail address so.
            raise TokenRefusedError(str(error)) if error.status == 403 else error from None
        if not account:
            raise TokenRefusedError("The token belongs to no account.")

    def releases(self) -> list[Candidate]:
        url = f"{self.base}/project/{quote(self.source.project, safe='')}/versions"
        kept = (it for it in listed(self.client.ask(url)) if it.get("released") or not it.get("archived"))
        return [Candidate("version", v["name"], v.get("releaseDate"), bool(v.get("released"))) for v in kept]

    @property
    def base(self) -> str:
        return f"{self.url}/rest/api/{self.version}"

    def condition(self, since: str | None) -> str:
        """The JQL for the project's issues. A written time would be taken in the account's own zone."""
        clauses = [f"project = {json.dumps(self.source.project, ensure_ascii=False)}"]
        clauses += [f"({self.source.query})"] if self.source.query else []
        clauses += [f"updated >= {int(datetime.fromisoformat(since).timestamp()) * 1000}"] if since else []
        return " AND ".join(clauses)

    @cached_property
    def wanted_fields(self) -> list[str]:
        """Never all of them: people and descriptions are not even fetched."""
        mapped = (each for name in self.source.fields.values() for each in self._ids_of(name))
        return [*_FIELDS, *self._severity_ids, *self._found_in_names, *mapped]

    @cached_property
    def states(self) -> dict[str, str]:
        """Whether each status is open or closed, by its id."""
        statuses = listed(self.client.ask(f"{self.base}/status"))
        return {str(status["id"]): "closed" if _is_done(status) else "open" for status in statuses}

    def reopenings(self, histories: Iterable[Json]) -> int:
        def state(item: Json, side: str) -> str | None:
            """Of a status that was since deleted, only the name is left."""
            return self.states.get(item[side]) or meaning("states", item.get(f"{side}String") or "")

        moves = (item for history in histories for item in history["items"] if item.get("field") == "status")
        return sum((state(move, "from"), state(move, "to")) == ("closed", "open") for move in moves)

    def issue(self, item: Json) -> Issue:
        fields = item["fields"]
        key = item.get("key", item["id"])
        severity = text([fields.get(each) for each in self._severity_ids]) or fields.get("priority")
        # Atlassian's gateway for tokens with scopes serves no pages.
        has_pages = urlsplit(self.source.url).hostname != "api.atlassian.com"
        return Issue(
            key=item["id"],
            id=key,
            url=f"{self.source.url}/browse/{key}" if has_pages else None,
            title=fields.get("summary"),
            type=fields.get("issuetype"),
            opened_at=fields["created"],
            updated_at=fields["updated"],
            closed_at=fields.get("resolutiondate") or fields.get("statuscategorychangedate"),
            state="closed" if _is_done(fields["status"]) else "open",
            status=fields["status"],
            severity_original=severity,
            priority=fields.get("priority"),
            component=fields.get("components"),
            versions=fields.get("versions"),
            fix_versions=fields.get("fixVersions"),
            labels=fields.get("labels"),
            resolution=fields.get("resolution"),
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


class JiraCloudApi(JiraApi):
    """It pages by token, and gives many histories at once."""

    version = 3

    def page(self, since: str | None, cursor: Any) -> Page:
        jql = f"{self.condition(since)} ORDER BY created ASC, key ASC"
        request = {"jql": jql, "fields": self.wanted_fields, "maxResults": 1000}
        request |= {"nextPageToken": cursor} if cursor else {}
        reply = self.client.ask(f"{self.base}/search/jql", json=request)
        if warnings := reply.get("warnings"):
            said = self.client.credentials.redacted(str(warnings))[:300]
            raise SourceError(f"Jira warns that its list may be incomplete: {said}")
        following = reply.get("nextPageToken") or None
        if following is None and reply.get("isLast") is False:
            raise SourceError("Jira says that more issues follow, but not where.")
        return [self.issue(item) for item in listed(reply["issues"])], following

    def histories(self, issues: dict[str, Json]) -> Iterator[dict[str, History]]:
        for keys in batches(issues, 1000):
            counts: Counter[str] = Counter()
            for log in all_items(self._changelogs, keys):
                counts[str(log["issueId"])] += self.reopenings(log["changeHistories"])
            yield {key: History(counts[key]) for key in keys}

    def _changelogs(self, keys: list[str], token: str | None) -> Page:
        request = {"issueIdsOrKeys": keys, "fieldIds": ["status"], "maxResults": 10000}
        request |= {"nextPageToken": token} if token else {}
        reply = self.client.ask(f"{self.base}/changelog/bulkfetch", json=request)
        return reply["issueChangeLogs"], reply.get("nextPageToken") or None


class JiraDataCenterApi(JiraApi):
    """It pages by id, and sends the history with the issue."""

    version = 2

    def page(self, since: str | None, cursor: Any) -> Page:
        # Offsets would stop at the search window of 10,000 issues.
        after = f" AND id > {int(cursor)}" if cursor else ""
        params = {"jql": f"{self.condition(since)}{after} ORDER BY id ASC", "startAt": 0, "maxResults": 500}
        params |= {"fields": ",".join(self.wanted_fields)}
        params |= {"expand": "changelog"} if self._reads_changelogs else {}
        reply = self.client.ask(f"{self.base}/search", params)
        items = listed(reply["issues"])
        if reply["total"] and not items:
            raise SourceError("Jira says that more issues follow, but sends none.")
        issues = [self.issue(item) for item in items]
        if self._reads_changelogs:
            for issue, item in zip(issues, items, strict=True):
                issue.reopened = self._count(item)
        return issues, items[-1]["id"] if len(items) < reply["total"] else None

    def history(self, key: str, stored: Json) -> History:
        """Only for the issues whose changelog the search cut short."""
        if not self._reads_changelogs:
            raise RejectedError("Jira does not say which statuses are done.")
        item = self.client.ask(f"{self.base}/issue/{key}", {"fields": "status", "expand": "changelog"})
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


def _is_done(status: Json) -> bool:
    return bool(status["statusCategory"]["key"] == "done")
