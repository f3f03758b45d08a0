"""Redmine."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal
from urllib.parse import quote

from srgm.errors import SourceError
from srgm.reading.classify import ID_MARK
from srgm.reading.names import is_named
from srgm.sources.sync.api import (
    DUPLICATE,
    Api,
    Entry,
    History,
    Issue,
    Json,
    Page,
    batches,
    listed,
    one_by_one,
    text,
    utc_seconds,
    values_named,
)
from srgm.sources.sync.credentials import Credentials
from srgm.sources.sync.failures import RejectedError, TokenRefusedError
from srgm.sources.sync.forms import says_found_in, version_answers
from srgm.sources.tracker import TrackerSource

if TYPE_CHECKING:
    import pandas as pd

    from srgm.sources.sync.client import Client

_NEVER_NUMBERS = ("severity", "versions", "component", "type", "resolution")


class RedmineSource(TrackerSource):
    """The issues of the project that `project` names by its identifier."""

    tracker = "Redmine"
    revision = 4
    releases_need = 'to be that of a member who may "View issues"'
    token_needed = 'the API access key (under My account) of a member who may "View issues"'
    # With `f[]` or `query_id`, Redmine ignores the filters that page the list.
    own_parameters = (
        *("project_id", "status_id", "updated_on", "issue_id", "duplicates", "f[]", "query_id"),
        *("sort", "limit", "offset", "page", "include", "key"),
    )

    kind: Literal["redmine"] = "redmine"

    def api(self, client: Client) -> RedmineApi:
        return RedmineApi(self, client)

    def credentials(self, token: str) -> Credentials:
        return Credentials(token, {"X-Redmine-API-Key": token})


class RedmineApi(Api[RedmineSource]):
    def prove_identity(self) -> None:
        try:
            user = self.client.get(f"{self.source.url}/users/current.json")["user"]
        except RejectedError as error:
            if error.status != 403:
                raise
            raise TokenRefusedError(
                "Redmine takes no keys until its REST API is on (Administration, Settings, API)."
            ) from None
        if not user:
            raise TokenRefusedError("The key belongs to no account.")

    def page(self, since: datetime | None, cursor: Any) -> Page:
        return self._page({"updated_on": f">={utc_seconds(since)}"} if since else {}, cursor)

    def histories(self, issues: pd.DataFrame) -> Iterator[dict[str, History]]:
        return one_by_one(issues["key"], self._history)

    def releases(self) -> list[Entry]:
        """Many teams never close a version, so its date must tell once a later one is due."""
        today = f"{self.client.began:%Y-%m-%d}"
        last_due = max(
            (due for each in self._versions if "" < (due := each.get("due_date") or "") < today), default=""
        )
        return [
            Entry(
                "version",
                it["name"],
                it.get("due_date"),
                it["status"] == "closed" or (None if (it.get("due_date") or today) < last_due else False),
            )
            for it in self._versions
        ]

    def silent_changes(self, issues: pd.DataFrame) -> list[Issue]:
        """Marking an issue as a duplicate, or unmarking it, leaves its update time as it was."""
        known = set(issues["key"][issues["resolution"] == DUPLICATE])
        try:
            items, total = self._list({"duplicates": "*"})
        except RejectedError:
            return []
        filter_is_ignored = items and not any(map(_is_duplicate, items))
        if filter_is_ignored or (total == len(known) and all(str(item["id"]) in known for item in items)):
            return []
        marked = self._all({"duplicates": "*"})
        unmarked = batches(sorted(known - {issue.key for issue in marked}), 100)
        return marked + [issue for keys in unmarked for issue in self._named(keys)]

    def _all(self, filters: Mapping[str, str]) -> list[Issue]:
        pages = [self._page(filters, None)]
        while pages[-1].cursor is not None:
            pages.append(self._page(filters, pages[-1].cursor))
        return [issue for page in pages for issue in page.issues]

    def _named(self, keys: list[str]) -> list[Issue]:
        return [self._issue(item) for item in self._list({"issue_id": ",".join(keys)})[0]]

    def _page(self, filters: Mapping[str, str], first_id: int | None) -> Page:
        items, total = self._list({**filters, "issue_id": f">={first_id}"} if first_id else filters)
        ids = [int(item["id"]) for item in items]
        if ids != sorted(ids) or (ids and ids[0] < (first_id or 0)) or (total and not ids):
            raise SourceError("Redmine does not page its issues by id, so the list cannot be read whole.")
        return Page([self._issue(item) for item in items], ids[-1] + 1 if len(ids) < total else None)

    def _list(self, filters: Mapping[str, str]) -> tuple[list[Json], int]:
        params = {**self.source.parameters, "project_id": self.source.project, "status_id": "*", **filters}
        params |= {"sort": "id", "limit": "100", "include": "relations"}
        reply = self.client.get(f"{self.source.url}/issues.json", params)
        return listed(reply["issues"]), reply["total_count"]

    def _history(self, key: str) -> History:
        issue = self.client.get(f"{self.source.url}/issues/{key}.json", {"include": "journals"})["issue"]
        moves = [
            (str(detail.get("old_value")), str(detail.get("new_value")))
            for journal in issue["journals"]
            for detail in journal.get("details", ())
            if detail["name"] == "status_id"
        ]
        return History(sum(old in self._closed_ids and new not in self._closed_ids for old, new in moves))

    @cached_property
    def _closed_ids(self) -> set[str]:
        statuses = self.client.get(f"{self.source.url}/issue_statuses.json")["issue_statuses"]
        return {str(status["id"]) for status in statuses if status.get("is_closed")}

    def _value(self, field: Json) -> Any:
        """A key/value list or a version field gives ids, and an issue does not say that its field is one."""
        value, name = field.get("value"), field["name"].strip()
        mapped = {column for column, chosen in self.source.fields.items() if chosen.lower() == name.lower()}
        columns = mapped | {"severity"} if is_named(name, "severity") else mapped
        columns |= {"versions"} if says_found_in(name) else set()
        if not columns:
            return value
        values = value if isinstance(value, list) else [value]
        return [self._option(field, str(each), columns) if str(each).isdecimal() else each for each in values]

    def _option(self, field: Json, value: str, columns: set[str]) -> str:
        known = self._custom_fields.get(field.get("id"), {})
        labels = {str(option["value"]): option.get("label") for option in known.get("possible_values", ())}
        form = known.get("field_format")
        if form == "version" or (form is None and "versions" in columns):
            labels = self._version_names | labels
        is_id = form in ("enumeration", "version") or (
            form is None and not columns.isdisjoint(_NEVER_NUMBERS)
        )
        return labels.get(value) or (ID_MARK + value if is_id else value)

    @cached_property
    def _versions(self) -> list[Json]:
        url = f"{self.source.url}/projects/{quote(self.source.project, safe='')}/versions.json"
        return listed(self.client.get(url)["versions"])

    @cached_property
    def _version_names(self) -> dict[str, str]:
        """By id. A version that is named by a bare number keeps it."""
        try:
            return {str(it[key]): it["name"] for key in ("id", "name") for it in self._versions}
        except RejectedError:
            return {}

    @cached_property
    def _custom_fields(self) -> dict[Any, Json]:
        """Only an administrator may read them."""
        reply = self.optional(f"{self.source.url}/custom_fields.json") or {}
        return {field["id"]: field for field in reply.get("custom_fields", ())}

    def _issue(self, item: Json) -> Issue:
        named = [(field["name"].strip(), self._value(field)) for field in item.get("custom_fields", ())]
        custom = {name.lower(): value for name, value in named}
        status = item["status"]
        closed = status["is_closed"] if "is_closed" in status else str(status["id"]) in self._closed_ids
        resolution = text(custom.get("resolution")) or (text(status) if closed else None)
        return Issue(
            key=str(item["id"]),
            id=str(item["id"]),
            url=f"{self.source.url}/issues/{item['id']}",
            title=text(item.get("subject")),
            type=text(item.get("tracker")),
            opened_at=item["created_on"],
            updated_at=item["updated_on"],
            closed_at=item.get("closed_on"),
            state="closed" if closed else "open",
            status=text(status),
            severity_original=values_named(named, "severity") or text(item.get("priority")),
            priority=text(item.get("priority")),
            component=text(item.get("category")),
            fix_versions=text(item.get("fixed_version")),
            answers=version_answers(named),
            resolution=DUPLICATE if _is_duplicate(item) else resolution,
            # The closing time outlives a reopening, so an issue without one was never closed.
            reopened=None if closed or item.get("closed_on") else 0,
            mapped=self.mapped(lambda name: custom.get(name.lower(), item.get(name))),
        )


def _is_duplicate(item: Json) -> bool:
    relations = item.get("relations", ())
    return any(each["relation_type"] == "duplicates" and each["issue_id"] == item["id"] for each in relations)
