"""Bugzilla 5."""

from __future__ import annotations

import re
from collections.abc import Iterator
from datetime import datetime
from difflib import get_close_matches
from typing import TYPE_CHECKING, Any, Literal, Self

from pydantic import model_validator

from srgm.errors import SourceError
from srgm.sources.sync.api import (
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
)
from srgm.sources.sync.credentials import Credentials
from srgm.sources.sync.failures import RejectedError, TokenRefusedError
from srgm.sources.sync.settings import Name
from srgm.sources.tracker import TrackerSource

if TYPE_CHECKING:
    import pandas as pd

    from srgm.sources.sync.client import Client

_FIELDS = (
    *("id", "summary", "type", "creation_time", "last_change_time", "is_open", "status", "resolution"),
    *("severity", "priority", "component", "version", "target_milestone", "keywords"),
)
_NO_VERSION = ("unspecified", "---")
_CLAUSE = re.compile(r"([fovnj])(\d+)")
_PARAMETER = re.compile(r"cf_\w+|email[a-z_]+\d|email\d|chfield\w*|\w+_type")
_PARAMETERS = (
    *("alias", "assigned_to", "blocks", "bug_file_loc", "bug_id", "bug_severity", "cc", "classification"),
    *("component", "creation_time", "creator", "deadline", "depends_on", "id", "keywords", "longdesc"),
    *("op_sys", "platform", "priority", "qa_contact", "rep_platform", "reporter", "severity", "short_desc"),
    *("status_whiteboard", "summary", "tag", "tags", "target_milestone", "type", "url", "version"),
    *("whiteboard", "query_format"),
)


class BugzillaSource(TrackerSource):
    """The bugs of the product that `project` names."""

    tracker = "Bugzilla"
    token_needed = "an API key (Preferences, API Keys) of an account that can see all of the product's bugs"
    revision = 3
    found_in = "Version"
    releases_need = None
    holds_only_bugs = True
    own_parameters = (
        *("product", "last_change_time", "status", "bug_status", "resolution", "order", "limit", "offset"),
        *("f1", "o1", "v1", "n1", "j_top", "include_fields", "exclude_fields", "Bugzilla_api_key", "api_key"),
    )

    kind: Literal["bugzilla"] = "bugzilla"
    user: Name | None = None
    """The login that owns the key. Bugzilla 5.0 needs it to confirm the key."""

    def api(self, client: Client) -> BugzillaApi:
        return BugzillaApi(self, client)

    def credentials(self, token: str) -> Credentials:
        # A stock Bugzilla reads no header, and would answer as to a stranger.
        return Credentials(token, params={"Bugzilla_api_key": token})

    @property
    def api_url(self) -> str:
        return f"{self.url.removesuffix('/rest')}/rest"

    @property
    def parameters(self) -> dict[str, list[str]]:
        """With clauses numbered on from ours. Bugzilla counts them, and puts its own in the next place."""
        given = super().parameters
        clauses = {name: match for name in given if (match := _CLAUSE.fullmatch(name))}
        numbers = sorted({1, *(int(match[2]) for match in clauses.values())})
        names = {name: f"{match[1]}{numbers.index(int(match[2])) + 1}" for name, match in clauses.items()}
        return {names.get(name, name): values for name, values in given.items()}

    @property
    def unknown_parameters(self) -> list[str]:
        others = (name for name in self.parameters if name not in _PARAMETERS)
        return [name for name in others if not (_CLAUSE.fullmatch(name) or _PARAMETER.fullmatch(name))]

    @model_validator(mode="after")
    def _searchable(self) -> Self:
        if "quicksearch" in self.parameters:
            raise ValueError(
                "query cannot use quicksearch, which loses changes. Write its conditions as parameters"
            )
        for name in self.unknown_parameters:
            if close := get_close_matches(name, _PARAMETERS, 1, 0.8):
                raise ValueError(
                    f"query has {name!r}, which Bugzilla would ignore. Did you mean {close[0]!r}?"
                )
        return self


class BugzillaApi(Api[BugzillaSource]):
    def prove_identity(self) -> None:
        if user := self.source.user:
            if not (self._owns_key(user) or any(map(self._owns_key, self._other_spellings(user)))):
                raise TokenRefusedError("Bugzilla does not take the key for that of the source's user.")
        elif (account := self.optional(f"{self.source.api_url}/whoami")) is None:
            self.notes.append("Bugzilla did not say whose key this is. Set the source's user to check it.")
        elif not (account.get("id") or account.get("name")):
            raise TokenRefusedError("The key belongs to no account.")

    def _owns_key(self, login: str) -> bool:
        reply = self.client.get(f"{self.source.api_url}/valid_login", {"login": login})
        return bool(reply.get("result") if isinstance(reply, dict) else reply)

    def _other_spellings(self, login: str) -> list[str]:
        """Signing in ignores letter case, and the check of a key does not."""
        users = (self.optional(f"{self.source.api_url}/user", {"names": login}) or {}).get("users", ())
        return [user["name"] for user in users if user["name"] != login]

    def releases(self) -> list[Entry]:
        return []

    def page(self, since: datetime | None, cursor: Any) -> Page:
        for name in self.source.unknown_parameters:
            self.notes.append(
                f"If Bugzilla does not know {name!r} in source.query, it ignores that condition."
            )
        params = {**self.source.parameters, "product": self.source.project, "order": "bug_id", "limit": "500"}
        params |= {"f1": "bug_id", "o1": "greaterthan", "v1": str(cursor or 0)}
        params |= {"include_fields": ",".join([*_FIELDS, *self.source.fields.values()])}
        params |= {"last_change_time": utc_seconds(since)} if since else {}
        bugs = listed(self.client.get(f"{self.source.api_url}/bug", params)["bugs"])
        ids = [bug["id"] for bug in bugs]
        if ids != sorted(ids):
            raise SourceError("Bugzilla does not page its bugs by id, so the list cannot be read whole.")
        # The server cuts pages to its own limit without a word, so only an empty one is the last.
        return Page([self._issue(bug) for bug in bugs], ids[-1] if ids else None)

    def histories(self, issues: pd.DataFrame) -> Iterator[dict[str, History]]:
        for keys in batches(issues["key"], 200):
            try:
                found = self._histories(keys)
            except (RejectedError, TokenRefusedError):  # one bug, deleted or hidden just now, fails all
                found = {}
            yield found
            missing = [key for key in keys if key not in found]
            yield from one_by_one(missing, lambda key: self._histories([key])[key])

    def _histories(self, keys: list[str]) -> dict[str, History]:
        reply = self.client.get(f"{self.source.api_url}/bug/{keys[0]}/history", {"ids": keys[1:]})
        return {str(bug["id"]): _history(bug["history"]) for bug in reply["bugs"]}

    def _issue(self, bug: Json) -> Issue:
        closed = not bug["is_open"]
        wish, milestone = bug.get("severity") == "enhancement", bug.get("target_milestone")
        return Issue(
            key=str(bug["id"]),
            id=str(bug["id"]),
            url=f"{self.source.api_url.removesuffix('/rest')}/show_bug.cgi?id={bug['id']}",
            title=text(bug.get("summary")),
            type="enhancement" if wish else text(bug.get("type")) or "bug",
            opened_at=bug["creation_time"],
            updated_at=bug["last_change_time"],
            closed_at=None,
            state="closed" if closed else "open",
            status=text(bug.get("status")),
            severity_original=text(bug.get("severity")),
            priority=text(bug.get("priority")),
            component=text(bug.get("component")),
            versions=None if bug.get("version") in _NO_VERSION else text(bug.get("version")),
            fix_versions=None if milestone in _NO_VERSION else text(milestone),
            labels=text(bug.get("keywords")),
            resolution=text(bug.get("resolution")),
            reopened=0 if not closed and bug["last_change_time"] == bug["creation_time"] else None,
            mapped=self.mapped(bug.get),
        )


def _history(entries: list[Json]) -> History:
    """A bug is closed for as long as it has a resolution."""
    reopened, closed_at = 0, None
    for entry in entries:
        for change in entry["changes"]:
            if change["field_name"] == "resolution" and not change["added"]:
                reopened += 1
            elif change["field_name"] == "resolution" and not change["removed"]:
                closed_at = entry["when"]
    return History(reopened, closed_at)
