"""A live tracker as a source: one sync for all the projects that read it, made at most once in a run."""

from abc import abstractmethod
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime
from functools import cache
from typing import Any

from pydantic import BaseModel

from srgm.data import DefectLog
from srgm.data.releases import Releases
from srgm.data.table import is_defect
from srgm.errors import SourceError, UnreachableError
from srgm.files.folder import Folder
from srgm.files.formats import FORMAT_VERSION, read_json
from srgm.reading.candidates import Candidate, choose_releases
from srgm.sources.base import FetchContext
from srgm.sources.sync.api import Api
from srgm.sources.sync.client import Client, RejectedError, TokenRefusedError
from srgm.sources.sync.defects import defect_log, defects_of, version_note
from srgm.sources.sync.fields import version_columns, without_fixes_in
from srgm.sources.sync.issues import DUE, IssueCopy, SyncState
from srgm.sources.sync.settings import TrackerSettings

_LOCK_SECONDS = 6 * 3600
_NO_RELEASES = "lists no releases. Until it does, there is no forecast for a ship day."


class _ReleaseCopy(BaseModel):
    format_version: int = FORMAT_VERSION
    synced_at: datetime
    read_whole_at: datetime
    entries: list[Candidate]
    recent: list[Candidate] | None = None
    """While the tracker still gives these, the others need not be read again."""
    notes: list[str] = []


class _Failure(BaseModel):
    format_version: int = FORMAT_VERSION
    at: datetime
    message: str


class TrackerSource(TrackerSettings):
    """A live tracker, of which the store keeps a copy."""

    @abstractmethod
    def api(self, client: Client) -> Api[Any]:
        """The tracker's calls, over this client."""

    def fetch(self, context: FetchContext) -> DefectLog:
        return self.synced(context)[0]

    def synced(
        self,
        context: FetchContext,
        names: str | None = None,
        shared: bool = False,
        with_others: Callable[[Releases | None], Releases | None] = lambda releases: releases,
    ) -> tuple[DefectLog, Releases | None]:
        """The log and the project's releases. With a pattern for their `names`, the tracker's are read."""
        folder, own, notes, foreign = context.syncs / self.sync_name, None, [], set()
        with folder.lock(_LOCK_SECONDS), ExitStack() as connections:
            connect = cache(lambda: self.api(connections.enter_context(self.client(context))))
            copy = IssueCopy.load(folder, self)
            if not _in_this_run(copy.state.compared_at if context.full else copy.state.synced_at, context):
                with self._failing_once(folder, "failure.json", context):
                    copy.update(connect(), full=context.full)
            if names is not None:
                listed, now = self._candidates(connect, folder, copy.state, context), copy.state.as_of
                own, why = choose_releases(listed.entries, self.label, names, now, context.timezone, shared)
                notes = listed.notes + ([] if own else [f"{self.label} {_NO_RELEASES}", *why])
                foreign = {entry.name.strip() for entry in listed.entries if entry.is_shared}
            releases = with_others(own)
            found_in = version_columns(copy.issues, self, releases)
            rows = defects_of(without_fixes_in(foreign, copy.issues, releases), self, context, found_in)
            defects = rows[is_defect(rows)]
            due = (copy.issues["history"] == DUE) & copy.issues.index.isin(defects.index)
            if self.reopenings and due.any():
                copy.add_histories(due, connect)
        notes = [] if names is None else [version_note(defects, self, found_in), *notes]
        return defect_log(rows, copy, self, context, notes), releases

    def _candidates(
        self, connect: Callable[[], Api[Any]], folder: Folder, issues: SyncState, context: FetchContext
    ) -> _ReleaseCopy:
        """The tracker's list of releases, which is read whole whenever its issues were."""
        stored, now = read_json(folder, "releases.json", _ReleaseCopy.model_validate), datetime.now(UTC)
        if stored and _in_this_run(stored.synced_at, context) and stored.synced_at >= issues.synced_at:
            return stored
        with self._failing_once(folder, "releases-failure.json", context):
            try:
                with (api := connect()).reading_replies():
                    recent = api.recent_releases()
                    is_same = stored and recent is not None and recent == stored.recent
                    if stored and is_same and stored.read_whole_at >= issues.compared_at:
                        fresh = stored.model_copy(update={"synced_at": now})
                    else:
                        api.notes.clear()
                        entries = api.releases()
                        fresh = _ReleaseCopy(synced_at=now, read_whole_at=now, entries=entries, recent=recent)
                        fresh.notes = list(api.notes)
            except (RejectedError, TokenRefusedError) as error:
                raise SourceError(
                    "Its issues were read, but not its releases. For those, a token needs "
                    f"{self.releases_need}. Or remove `releases` from the project. {error}"
                ) from None
            if stored and stored.entries and not fresh.entries and not context.full:
                raise SourceError(
                    f"It now shows no releases, where it showed {len(stored.entries):,}. The account may "
                    "have lost its access to them. If they are really gone, run once with --full."
                )
        folder.write("releases.json", fresh.model_dump_json().encode())
        return fresh

    @contextmanager
    def _failing_once(self, folder: Folder, name: str, context: FetchContext) -> Iterator[None]:
        """Give every project the first one's failure: twenty tries with a bad token lock an account."""
        if (first := read_json(folder, name, _Failure.model_validate)) and _in_this_run(first.at, context):
            raise SourceError(first.message)
        try:
            yield
        except SourceError as error:
            advice = f" {self.token_advice}" if isinstance(error, TokenRefusedError) else ""
            failure = _Failure(at=datetime.now(UTC), message=f"Cannot sync {self.label}. {error}{advice}")
            folder.write(name, failure.model_dump_json().encode())
            kind = UnreachableError if isinstance(error, UnreachableError) else SourceError
            raise kind(failure.message) from None
        folder.remove(name)


def _in_this_run(moment: datetime, context: FetchContext) -> bool:
    return context.started <= moment <= datetime.now(UTC)
