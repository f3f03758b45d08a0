"""Bugzilla 5."""

import re
from collections.abc import Iterator
from difflib import get_close_matches
from typing import Any, Literal, Self
from urllib.parse import urlsplit

from pydantic import model_validator

from srgm.sources.sync.api import Api, History, Issue, Page, batches, text
from srgm.sources.sync.client import Client, Credentials, Json, RejectedError, TokenRefusedError
from srgm.sources.sync.settings import Name
from srgm.sources.tracker import TrackerSource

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
    api_path = "/rest"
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

    def api(self, client: Client) -> "BugzillaApi":
        # A stock Bugzilla reads no header, and answers as to a stranger. Red Hat's refuses the parameter.
        if (token := client.credentials.token) and not self._is_red_hats(client):
            client.credentials = Credentials(token, params={"Bugzilla_api_key": token})
        return BugzillaApi(self, client)

    def _is_red_hats(self, client: Client) -> bool:
        """Asked as a stranger, since it is not yet known where the key may go."""
        credentials, client.credentials = client.credentials, Credentials()
        try:
            return ".rh" in str(client.ask(f"{self.api_url}/version"))
        except (RejectedError, TokenRefusedError):
            return str(urlsplit(self.url).hostname).endswith(".redhat.com")
        finally:
            client.credentials = credentials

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
        elif (account := self.optional(f"{self.url}/whoami")) is None:
            self.notes.append("Bugzilla did not say whose key this is. Set the source's user to check it.")
        elif not (account.get("id") or account.get("name")):
            raise TokenRefusedError("The key belongs to no account.")

    def _owns_key(self, login: str) -> bool:
        reply = self.client.ask(f"{self.url}/valid_login", {"login": login})
        return bool(reply.get("result") if isinstance(reply, dict) else reply)

    def _other_spellings(self, login: str) -> list[str]:
        """Signing in ignores letter case, and the check of a key does not."""
        users = (self.optional(f"{self.url}/user", {"names": login}) or {}).get("users", ())
        return [user["name"] for user in users if user["name"] != login]

    def page(self, since: str | None, cursor: Any) -> Page:
        for name in self.source.unknown_parameters:
            self.notes += [f"If Bugzilla does not know {name!r} in source.query, it ignores that condition."]
        params = {**self.source.parameters, "product": self.source.project, "last_change_time": since}
        params |= {"f1": "bug_id", "o1": "greaterthan", "v1": str(cursor or 0), "order": "bug_id"}
        params |= {"include_fields": ",".join([*_FIELDS, *self.source.fields.values()]), "limit": "500"}
        bugs = self.client.ask(f"{self.url}/bug", params)["bugs"]
        # The server cuts pages to its own limit without a word, so only an empty one is the last.
        last = max(self.ascending_ids(bugs), default=None)
        return [self._issue(bug) for bug in bugs], last

    def history(self, key: str, stored: Json) -> History:
        return self._histories([key])[key]

    def histories(self, issues: dict[str, Json]) -> Iterator[dict[str, History]]:
        for keys in batches(issues, 200):
            try:
                found = self._histories(keys)
            except (RejectedError, TokenRefusedError):  # one bug, deleted or hidden just now, fails all
                found = {}
            yield found
            yield from super().histories({key: issues[key] for key in keys if key not in found})

    def _histories(self, keys: list[str]) -> dict[str, History]:
        reply = self.client.ask(f"{self.url}/bug/{keys[0]}/history", {"ids": keys[1:]})
        return {str(bug["id"]): _history(bug["history"]) for bug in reply["bugs"]}

    def _issue(self, bug: Json) -> Issue:
        closed = not bug["is_open"]
        wish, milestone = bug.get("severity") == "enhancement", bug.get("target_milestone")
        return Issue(
            key=bug["id"],
            url=f"{self.url.removesuffix('/rest')}/show_bug.cgi?id={bug['id']}",
            title=bug.get("summary"),
            type="enhancement" if wish else text(bug.get("type")) or "bug",
            opened_at=bug["creation_time"],
            updated_at=bug["last_change_time"],
            state="closed" if closed else "open",
            status=bug.get("status"),
            severity_original=bug.get("severity"),
            priority=bug.get("priority"),
            component=bug.get("component"),
            versions=None if text(bug.get("version")) in _NO_VERSION else bug.get("version"),
            fix_versions=None if milestone in _NO_VERSION else milestone,
            labels=bug.get("keywords"),
            resolution=bug.get("resolution"),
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
