"""The stored copy of a tracker's releases and plans."""

from __future__ import annotations

from datetime import UTC, datetime
from typing import Any

from pydantic import BaseModel

from srgm.errors import SourceError
from srgm.files.folder import Folder
from srgm.files.formats import FORMAT_VERSION, damaged, readable_json
from srgm.sources.sync.api import Api, Entry
from srgm.sources.sync.failures import RejectedError, TokenRefusedError, reading_reply

_FILE = "releases.json"


class ReleaseList(BaseModel):
    format_version: int = FORMAT_VERSION
    synced_at: datetime
    read_whole_at: datetime
    entries: list[Entry]
    recent: list[Entry] | None = None
    """While the tracker still gives these, the others need not be read again."""

    @classmethod
    def load(cls, folder: Folder) -> ReleaseList | None:
        if (content := folder.read(_FILE)) is None:
            return None
        stored = readable_json(content, folder.path(_FILE))
        try:
            return cls.model_validate(stored)
        except ValueError as error:
            raise damaged(folder.path(_FILE), error) from None

    def save(self, folder: Folder) -> None:
        folder.write(_FILE, self.model_dump_json().encode())


def updated_releases(
    stored: ReleaseList | None, api: Api[Any], compared_at: datetime, *, full: bool
) -> ReleaseList:
    """The list as it stands now. It is read whole whenever the issues were, at `compared_at`."""
    now = datetime.now(UTC)
    try:
        with reading_reply(api.source.tracker):
            recent = api.recent_releases()
            if (
                stored
                and recent is not None
                and recent == stored.recent
                and stored.read_whole_at >= compared_at
            ):
                return stored.model_copy(update={"synced_at": now})
            fresh = ReleaseList(synced_at=now, read_whole_at=now, entries=api.releases(), recent=recent)
    except (RejectedError, TokenRefusedError) as error:
        raise SourceError(
            f"Its issues were read, but not its releases. For those, a token needs "
            f"{api.source.releases_need}. Or remove `releases` from the project. {error}"
        ) from None
    if stored and stored.entries and not fresh.entries and not full:
        raise SourceError(
            f"It now shows no releases, where it showed {len(stored.entries):,}. The account may have lost "
            "its access to them. If they are really gone, run once with --full."
        )
    return fresh
