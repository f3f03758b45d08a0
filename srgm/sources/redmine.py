"""Redmine."""

from functools import cached_property
from typing import Any, Literal
from urllib.parse import quote

import pandas as pd

from srgm.errors import SourceError
from srgm.reading.candidates import Candidate
from srgm.reading.classify import ID_MARK
from srgm.reading.names import is_named
from srgm.sources.sync.api import DUPLICATE, Api, History, Issue, Page, all_items, batches, listed, text
from srgm.sources.sync.client import Client, Json, RejectedError, TokenRefusedError
from srgm.sources.sync.fields import says_found_in, values_named, version_answers
from srgm.sources.tracker import TrackerSource

_NEVER_NUMBERS = ("severity", "versions", "component", "type", "resolution")


class RedmineSource(TrackerSource):
    """The issues of the project that `project` names by its identifier."""

    tracker = "Redmine"
    revision = 4
    token_header = ("X-Redmine-API-Key", "")
    releases_need = 'to be that of a member who may "View issues"'
    token_needed = 'the API access key (under My account) of a member who may "View issues"'
    # With `f[]` or `query_id`, Redmine ignores the filters that page the list.
    own_parameters = (
        *("project_id", "status_id", "updated_on", "issue_id", "duplicates", "f[]", "query_id"),
        *("sort", "limit", "offset", "page", "include", "key"),
    )

    kind: Literal["redmine"] = "redmine"

    def api(self, client: Client) -> "RedmineApi":
        return RedmineApi(self, client)


class RedmineApi(Api[RedmineSource]):
    def prove_identity(self) -> None:
        try:
            user = self.client.ask(f"{self.url}/users/current.json")["user"]
        except RejectedError as error:
            if error.status != 403:
                raise
            raise TokenRefusedError(
                "Redmine takes no keys until its REST API is on (Administration, Settings, API)."
            ) from None
        if not user:
            raise TokenRefusedError("The key belongs to no account.")

    def page(self, since: str | None, cursor: Any) -> Page:
        return self._page({"updated_on": since and f">={since}"}, cursor)

    def history(self, key: str, stored: Json) -> History:
        issue = self.client.ask(f"{self.url}/issues/{key}.json", {"include": "journals"})["issue"]
        moves = [
            (str(detail.get("old_value")), str(detail.get("new_value")))
            for journal in issue["journals"]
            for detail in journal.get("details", ())
            if detail["name"] == "status_id"
        ]
        return History(sum(old in self._closed_ids and new not in self._closed_ids for old, new in moves))

    def releases(self) -> list[Candidate]:
        """The list also has the versions that other projects share with this one."""
        found = []
        for it in self._versions:
            is_shared = it.get("sharing", "none") != "none" and it["project"]["id"] != self._project_id
            is_closed = it["status"] == "closed"
            found.append(Candidate("version", it["name"], it.get("due_date"), is_closed or None, is_shared))
        return found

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
        marked = all_items(self._page, {"duplicates": "*"})
        unmarked = batches(sorted(known - {issue.key for issue in marked}), 100)
        items = [item for keys in unmarked for item in self._list({"issue_id": ",".join(keys)})[0]]
        return marked + [self._issue(item) for item in items]

    def _page(self, filters: Json, last: int | None) -> Page:
        items, total = self._list({**filters, "issue_id": last and f">={last + 1}"})
        ids = self.ascending_ids(items, last or 0)
        if total and not ids:
            raise SourceError("Redmine says that more issues follow, but sends none.")
        return [self._issue(item) for item in items], ids[-1] if len(ids) < total else None

    def _list(self, filters: Json) -> tuple[list[Json], int]:
        params = {**self.source.parameters, "project_id": self.source.project, "status_id": "*", **filters}
        params |= {"sort": "id", "limit": "100", "include": "relations"}
        reply = self.client.ask(f"{self.url}/issues.json", params)
        return listed(reply["issues"]), reply["total_count"]

    @cached_property
    def _closed_ids(self) -> set[str]:
        statuses = self.client.ask(f"{self.url}/issue_statuses.json")["issue_statuses"]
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
        is_id = form in ("enumeration", "version") if form else not columns.isdisjoint(_NEVER_NUMBERS)
        return labels.get(value) or (ID_MARK + value if is_id else value)

    @property
    def _base(self) -> str:
        return f"{self.url}/projects/{quote(self.source.project, safe='')}"

    @cached_property
    def _project_id(self) -> int:
        return int(self.client.ask(f"{self._base}.json")["project"]["id"])

    @cached_property
    def _versions(self) -> list[Json]:
        return listed(self.client.ask(f"{self._base}/versions.json")["versions"])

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
        reply = self.optional(f"{self.url}/custom_fields.json") or {}
        return {field["id"]: field for field in reply.get("custom_fields", ())}

    def _issue(self, item: Json) -> Issue:
        named = [(field["name"].strip(), self._value(field)) for field in item.get("custom_fields", ())]
        custom = {name.lower(): value for name, value in named}
        status = item["status"]
        closed = status["is_closed"] if "is_closed" in status else str(status["id"]) in self._closed_ids
        resolution = text(custom.get("resolution")) or (status if closed else None)
        return Issue(
            key=item["id"],
            url=f"{self.url}/issues/{item['id']}",
            title=item.get("subject"),
            type=item.get("tracker"),
            opened_at=item["created_on"],
            updated_at=item["updated_on"],
            closed_at=item.get("closed_on"),
            state="closed" if closed else "open",
            status=status,
            severity_original=values_named(named, "severity") or item.get("priority"),
            priority=item.get("priority"),
            component=item.get("category"),
            fix_versions=item.get("fixed_version"),
            answers=version_answers(named),
            resolution=DUPLICATE if _is_duplicate(item) else resolution,
            # The closing time outlives a reopening, so an issue without one was never closed.
            reopened=None if closed or item.get("closed_on") else 0,
            mapped=self.mapped(lambda name: custom.get(name.lower(), item.get(name))),
        )


def _is_duplicate(item: Json) -> bool:
    relations = item.get("relations", ())
    return any(each["relation_type"] == "duplicates" and each["issue_id"] == item["id"] for each in relations)
