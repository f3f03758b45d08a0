"""One sync for all the projects that read a tracker project, made at most once in a run."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from functools import cache
from typing import Any

from srgm.data import DefectLog
from srgm.data.releases import Releases
from srgm.errors import SourceError, UnreachableError
from srgm.files.folder import Folder
from srgm.files.formats import FORMAT_VERSION, readable_json
from srgm.sources.base import FetchContext
from srgm.sources.sync.api import Api
from srgm.sources.sync.client import Client, open_client
from srgm.sources.sync.copy import DUE, Copy
from srgm.sources.sync.credentials import Credentials
from srgm.sources.sync.defects import defect_log, defects_of, is_defect, version_note
from srgm.sources.sync.failures import TokenRefusedError
from srgm.sources.sync.found_in import places
from srgm.sources.sync.history import with_histories
from srgm.sources.sync.release_list import ReleaseList, updated_releases
from srgm.sources.sync.settings import TrackerSettings
from srgm.sources.sync.shipped import as_releases
from srgm.sources.sync.update import updated

_FAILURE_FILE = "failure.json"
_RELEASES_FAILURE_FILE = "releases-failure.json"
_LOCK_SECONDS = 6 * 3600


def sync(
    source: TrackerSettings,
    api_over: Callable[[Client], Api[Any]],
    context: FetchContext,
    names: str | None = None,
) -> tuple[DefectLog, Releases | None]:
    """The project's log. With a pattern for their `names`, also the tracker's releases, if it has any."""
    folder = context.syncs / source.sync_name
    report = context.progress
    context = replace(context, progress=lambda message: report(f"{source.label}: {message}"))
    with folder.lock(_LOCK_SECONDS), ExitStack() as connections:

        @cache
        def api() -> Api[Any]:
            return api_over(connections.enter_context(_client(source, context)))

        copy = Copy.load(folder)
        if copy is None or not _is_of_this_run(copy, context):
            with _failing_once(source, folder, context, _FAILURE_FILE):
                copy = updated(copy, api(), folder, context)
            copy.save(folder)
        releases = None
        if names is not None:
            entries = _release_list(source, api, copy, folder, context).entries
            releases = as_releases(entries, source.label, names, copy.state.as_of, context.timezone)
        found_in = places(copy.issues, source, releases)
        rows = defects_of(copy.issues, source, context, found_in)
        defects = rows[is_defect(rows)]
        due = (copy.issues["history"] == DUE) & copy.issues.index.isin(defects.index)
        if source.reopenings and due.any():
            copy = with_histories(copy, due, api, context.progress)
            copy.save(folder)
    notes = [] if names is None else [version_note(defects, source, found_in)]
    if names is not None and releases is None:
        notes.append(f"{source.label} lists no releases. Until it does, there is no forecast for a ship day.")
    return defect_log(rows, copy, source, context, notes), releases


def _release_list(
    source: TrackerSettings, api: Callable[[], Api[Any]], copy: Copy, folder: Folder, context: FetchContext
) -> ReleaseList:
    stored = ReleaseList.load(folder)
    if (
        stored is None
        or not _in_this_run(stored.synced_at, context)
        or stored.synced_at < copy.state.synced_at
    ):
        with _failing_once(source, folder, context, _RELEASES_FAILURE_FILE):
            stored = updated_releases(stored, api(), copy.state.compared_at, full=context.full)
        stored.save(folder)
    return stored


def _client(source: TrackerSettings, context: FetchContext) -> AbstractContextManager[Client]:
    token = source.read_token(context)
    credentials = source.credentials(token) if token else Credentials()
    return open_client(source.api_url, credentials, source.ca_path(context.base), context.progress)


def _is_of_this_run(copy: Copy, context: FetchContext) -> bool:
    return _in_this_run(copy.state.compared_at if context.full else copy.state.synced_at, context)


def _in_this_run(moment: datetime, context: FetchContext) -> bool:
    return context.started <= moment <= datetime.now(UTC)


@contextmanager
def _failing_once(
    source: TrackerSettings, folder: Folder, context: FetchContext, file: str
) -> Iterator[None]:
    """Give every project the first one's failure: twenty tries with a bad token lock an account."""
    if stored := folder.read(file):
        failure = readable_json(stored, folder.path(file))
        if _in_this_run(datetime.fromisoformat(failure["at"]), context):
            raise SourceError(failure["message"])
    try:
        yield
    except SourceError as error:
        advice = f" {source.token_advice}" if isinstance(error, TokenRefusedError) else ""
        message = f"Cannot sync {source.label}. {error}{advice}"
        failure = {"format_version": FORMAT_VERSION, "at": datetime.now(UTC).isoformat(), "message": message}
        folder.write(file, json.dumps(failure).encode())
        raise (UnreachableError if isinstance(error, UnreachableError) else SourceError)(message) from None
    folder.remove(file)
