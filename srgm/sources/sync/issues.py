"""The stored copy of a tracker project, kept up to date: issues of every type, before any project's rules."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import Any, Self

import pandas as pd
from pydantic import BaseModel

from srgm.data.table import TIME_COLUMNS
from srgm.errors import SourceError
from srgm.files.folder import Folder
from srgm.files.formats import read_table, write_table
from srgm.settings import span_length
from srgm.sources.sync.api import MOVED, TEXT_COLUMNS, Api, History, Issue, pages
from srgm.sources.sync.client import RejectedError, TokenRefusedError
from srgm.sources.sync.settings import TrackerSettings

MAPPED_PREFIX = "fields."
# Values of the `history` column: whether `reopened` is known, still to be asked for, or given up on.
READ, DUE, SKIPPED = "read", "due", "skipped"
MAX_HISTORY_REQUESTS = 500
SECONDS_BETWEEN_CHECKPOINTS = 30.0

_FINISHED, _UNFINISHED = "issues.parquet", "unfinished.parquet"
_NEVER = datetime.fromtimestamp(0, UTC)
# Covers search indexes that lag, clocks that differ, and Bugzilla's local time on a daylight saving night.
_OVERLAP = timedelta(hours=2)
# Cursors expire, and a list read over many days is hardly one list.
_RESUMABLE_FOR = timedelta(days=3)


class SyncState(BaseModel):
    """What describes a copy. It is written in the same file as the rows."""

    source: str = ""
    as_of: datetime = _NEVER
    """Every change before this time is in the copy. The next sync starts from it."""
    synced_at: datetime = _NEVER
    compared_at: datetime = _NEVER
    """When the last full comparison ended."""
    revision: int = 0
    """That of the source which read the issues. Those of any other are read again."""
    cursor: Any = None
    """Where an unfinished list goes on."""
    notes: list[str] = []
    history_gap: str | None = None
    """Why some reopen counts are unknown."""


@dataclass
class IssueCopy:
    folder: Folder
    issues: pd.DataFrame
    state: SyncState

    @classmethod
    def load(cls, folder: Folder, source: TrackerSettings, name: str = _FINISHED) -> Self:
        """With no file, it is empty and was never synced."""
        issues, state = read_table(folder, name) or (_as_table([], source), {})
        return cls(folder, issues, SyncState.model_validate(state))

    def save(self, name: str = _FINISHED) -> None:
        write_table(self.folder, name, self.issues, self.state.model_dump(mode="json"))

    def update(self, api: Api[Any], *, full: bool) -> None:
        """Store the issues as the tracker has them now. The copy is complete, or this raises."""
        # Less an hour, or a nightly run that starts a little early would make "1d" every second night.
        due = self.state.compared_at + timedelta(days=span_length(api.source.compare_every), hours=-1)
        is_whole = full or self.state.revision != api.source.revision or datetime.now(UTC) >= due
        try:
            _prove_identity(api)
            if is_whole:
                self._compare(api, may_be_empty=full)
            # A resumed list is as old as its first page.
            if not is_whole or self.state.as_of < api.client.began:
                self._catch_up(api)
            # A token that expired on the way would have made the list shorter, not failed it.
            _prove_identity(api)
        except TokenRefusedError:
            self.folder.remove(_UNFINISHED)
            raise
        self.folder.remove(_UNFINISHED)
        present = self.issues[self.issues["state"] != MOVED]
        self.issues = present.sort_values(["opened_at", "key"], ignore_index=True)
        self.state.synced_at, self.state.notes = datetime.now(UTC), list(dict.fromkeys(api.notes))
        self.save()

    def add_histories(self, wanted: pd.Series, connect: Callable[[], Api[Any]]) -> None:
        """Store the reopen counts of these rows, the newest first. A sync is complete without them."""
        due = self.issues[wanted].iloc[::-1].set_index("key")[["type", "opened_at", "updated_at"]]
        found: dict[str, History] = {}
        unanswered = SKIPPED
        try:
            api = connect()
            last_request = api.client.requests + MAX_HISTORY_REQUESTS
            with api.reading_replies():
                for batch in api.histories(due.to_dict("index")):  # type: ignore[arg-type]
                    found |= batch
                    api.client.progress(f"{len(found):,} of {len(due):,} histories read")
                    if api.client.requests >= last_request and len(found) < len(due):
                        spent = f"A sync spends up to {MAX_HISTORY_REQUESTS} requests on them"
                        raise RejectedError(f"{spent}; each full one reads more.")
        except RejectedError as error:
            self.state.history_gap = str(error)
        except SourceError as error:
            self.state.history_gap, unanswered = f"{error} The next sync tries again.", DUE
        issues = self.issues
        read = pd.DataFrame(list(found.values()), list(found), list(History._fields))
        read = read.reindex(issues["key"]).set_axis(issues.index)
        known, closings = read["reopened"].notna(), _as_times(read["closed_at"].astype("str"))
        self.issues = issues.assign(
            reopened=issues["reopened"].mask(known, read["reopened"].astype("Int64")),
            history=issues["history"].mask(wanted, unanswered).mask(known, READ),
            closed_at=issues["closed_at"].fillna(closings.where(issues["state"] == "closed")),
        )
        self.save()

    def _compare(self, api: Api[Any], *, may_be_empty: bool) -> None:
        """Read every issue. That can take hours, so it goes on from where an earlier attempt stopped."""
        earlier, whole = self.load(self.folder, api.source, _UNFINISHED), None
        is_recent = api.client.began - earlier.state.as_of < _RESUMABLE_FOR
        if is_recent and earlier.state.revision == api.source.revision:
            try:
                whole = self._list(api, None, earlier)
            except RejectedError:
                api.client.progress("the unfinished sync cannot be resumed; starting again")
        whole = whole or self._list(api, None)
        if (whole.issues["state"] == MOVED).all() and not may_be_empty:
            self._refuse_to_lose_all()
        self.issues, self.state = _with_known_history(whole.issues, self.issues), whole.state
        self.issues["history"] = self.issues["history"].replace(SKIPPED, DUE)
        self.state.compared_at = datetime.now(UTC)

    def _catch_up(self, api: Api[Any]) -> None:
        since = (self.state.as_of - _OVERLAP).astimezone(UTC)
        changed = self._list(api, f"{since:%Y-%m-%dT%H:%M:%SZ}").issues
        self._merge(changed)
        with api.reading_replies():
            # No changes can mean a quiet day, or an account that has lost its access to the project.
            if changed.empty and not self.issues.empty and api.page(None, None) == ([], None):
                self._refuse_to_lose_all()
            silent = api.silent_changes(self.issues)
        self._merge(_as_table(silent, api.source))
        self.state.as_of = api.client.began

    def _list(self, api: Api[Any], since: str | None, resumed: "IssueCopy | None" = None) -> "IssueCopy":
        """The issues changed since then, or all. A list of all leaves checkpoints on the way."""
        state = SyncState(source=api.source.label, revision=api.source.revision)
        copy = resumed or IssueCopy(self.folder, _as_table([], api.source), state)
        recent: list[Issue] = []
        saved = time.monotonic()

        def checkpoint() -> None:
            """A table also takes far less memory than its issues."""
            copy.issues = _stacked(copy.issues, _as_table(recent, api.source))
            copy.state.as_of = copy.state.as_of if resumed else api.client.began
            recent.clear()
            if since is None and copy.state.cursor is not None:
                copy.save(_UNFINISHED)

        try:
            with api.reading_replies():
                for issues, cursor in pages(partial(api.page, since), copy.state.cursor):
                    recent += issues
                    copy.state.cursor = cursor
                    api.client.progress(f"{len(copy.issues) + len(recent):,} issues read")
                    if len(recent) >= 5000 or time.monotonic() - saved >= SECONDS_BETWEEN_CHECKPOINTS:
                        checkpoint()
                        saved = time.monotonic()
        finally:
            checkpoint()
        return copy

    def _merge(self, fresh: pd.DataFrame) -> None:
        if not fresh.empty:
            self.issues = _stacked(self.issues, _with_known_history(fresh, self.issues))

    def _refuse_to_lose_all(self) -> None:
        if count := len(self.issues):
            raise SourceError(
                f"The tracker now shows no issues at all, where it showed {count:,}. The account may "
                "have lost its access to the project. If the issues are really gone, run once with --full."
            )


def _prove_identity(api: Api[Any]) -> None:
    if api.client.credentials.token:
        with api.reading_replies():
            api.prove_identity()


def _as_table(issues: list[Issue], source: TrackerSettings) -> pd.DataFrame:
    table = pd.DataFrame({name: [getattr(it, name) for it in issues] for name in TEXT_COLUMNS}, dtype="str")
    for name in TIME_COLUMNS:
        table[name] = _as_times(table[name])
    table["closed_at"] = table["closed_at"].where(table["state"] == "closed")
    table["reopened"] = pd.Series([issue.reopened for issue in issues], dtype="Int64")
    table["history"] = pd.Series([DUE if issue.reopened is None else READ for issue in issues], dtype="str")
    for name in sorted(source.fields):
        table[MAPPED_PREFIX + name] = pd.Series([issue.mapped[name] for issue in issues], dtype="str")
    return table


def _as_times(texts: pd.Series) -> pd.Series:
    """Times in UTC. A row whose opening time is unreadable is quarantined later, with that reason."""
    return pd.to_datetime(texts, utc=True, format="ISO8601", errors="coerce").dt.as_unit("us")


def _stacked(older: pd.DataFrame, newer: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([older, newer]).drop_duplicates("key", keep="last", ignore_index=True)


def _with_known_history(fresh: pd.DataFrame, stored: pd.DataFrame) -> pd.DataFrame:
    """The fresh rows, with the stored history of those that cannot have been reopened since."""
    before = stored.set_index("key").reindex(fresh["key"]).set_axis(fresh.index)
    untouched = (before["updated_at"] == fresh["updated_at"]) & (before["state"] == fresh["state"])
    keep = (untouched | (before["closed_at"] == fresh["closed_at"])) & (fresh["history"] == DUE)
    return fresh.assign(
        reopened=fresh["reopened"].mask(keep, before["reopened"]),
        history=fresh["history"].mask(keep, before["history"]),
        closed_at=fresh["closed_at"].fillna(before["closed_at"].where(keep)),
    )
