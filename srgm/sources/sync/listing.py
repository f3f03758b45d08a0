"""Reads a list of issues to its end. A list of all issues can take hours, so it can be resumed."""

from __future__ import annotations

import json
import time
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from typing import Any

import pandas as pd
from pydantic import BaseModel

from srgm.errors import SourceError
from srgm.files.folder import Folder
from srgm.files.tables import read_table, write_table
from srgm.sources.sync.api import Api, Issue, Page
from srgm.sources.sync.copy import as_table, stacked
from srgm.sources.sync.failures import RejectedError, reading_reply

UNFINISHED = "unfinished.parquet"
SECONDS_BETWEEN_CHECKPOINTS = 30.0
# Cursors expire, and a list read over many days is hardly one list.
_RESUMABLE_FOR = timedelta(days=3)
_ISSUES_PER_TABLE = 5000

Progress = Callable[[str], None]


class Position(BaseModel):
    began: datetime
    """When the first page was read: in an earlier run, if this one resumed."""
    cursor: Any = None
    gone: list[str] = []


class Listing:
    """The issues read so far, and where to go on."""

    def __init__(self, api: Api[Any], position: Position | None = None, *earlier: pd.DataFrame) -> None:
        self.position = position or Position(began=api.client.began)
        self._api = api
        self._tables = list(earlier)
        self._recent: list[Issue] = []

    def issues(self) -> pd.DataFrame:
        self._compact()
        return stacked(*self._tables)

    def read(self, since: datetime | None, progress: Progress) -> Iterator[None]:
        """Read to the end, pausing after each page."""
        for page in _pages(self._api, since, self.position.cursor):
            self._recent += page.issues
            self.position.gone += page.gone
            self.position.cursor = page.cursor
            progress(f"{sum(map(len, self._tables)) + len(self._recent):,} issues read")
            if len(self._recent) >= _ISSUES_PER_TABLE:
                self._compact()
            yield

    def _compact(self) -> None:
        self._tables.append(as_table(self._recent, self._api.source.fields))
        self._recent = []


def list_changes(api: Api[Any], since: datetime, progress: Progress) -> Listing:
    listing = Listing(api)
    list(listing.read(since, progress))
    return listing


def list_all(api: Api[Any], folder: Folder, progress: Progress) -> Listing:
    """Every issue, from where an earlier attempt stopped. The caller removes UNFINISHED when it is done."""
    if stored := read_table(folder, UNFINISHED):
        position = Position.model_validate(stored[1])
        if api.client.began - position.began < _RESUMABLE_FOR:
            try:
                return _read_with_checkpoints(Listing(api, position, stored[0]), folder, progress)
            except RejectedError:
                progress("the unfinished sync cannot be resumed; starting again")
    return _read_with_checkpoints(Listing(api), folder, progress)


def _read_with_checkpoints(listing: Listing, folder: Folder, progress: Progress) -> Listing:
    def checkpoint() -> None:
        if listing.position.cursor is not None:
            write_table(folder, UNFINISHED, listing.issues(), listing.position.model_dump(mode="json"))

    saved = time.monotonic()
    try:
        for _ in listing.read(None, progress):
            if time.monotonic() - saved >= SECONDS_BETWEEN_CHECKPOINTS:
                checkpoint()
                saved = time.monotonic()
    except BaseException:
        checkpoint()
        raise
    return listing


def _pages(api: Api[Any], since: datetime | None, cursor: Any) -> Iterator[Page]:
    followed: set[str] = set()
    while (mark := json.dumps(cursor)) not in followed:
        followed.add(mark)
        with reading_reply(api.source.tracker):
            page = api.page(since, cursor)
        yield page
        if (cursor := page.cursor) is None:
            return
    raise SourceError("The tracker sends the same page again, so its list cannot be read whole.")
