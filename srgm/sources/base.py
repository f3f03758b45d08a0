"""What every source is: the `source` table of a project, able to fetch its data."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING

from srgm.errors import InputError
from srgm.reading.rules import Rules
from srgm.settings import Settings

if TYPE_CHECKING:
    from srgm.data import AnyData
    from srgm.files.folder import Folder

SYNCS_FOLDER = "_syncs"


def _no_blocks(name: str) -> str:
    raise InputError(f"The credentials block {name!r} can be read only inside a Prefect flow.")


@dataclass(frozen=True)
class FetchContext:
    """What a source needs from its project and its run."""

    base: Path
    """Relative paths start here."""
    syncs: Folder
    """Where trackers keep their copies and cursors, shared by all projects."""
    rules: Rules = field(default_factory=Rules)
    timezone: str = "UTC"
    full: bool = False
    """Compare everything with the tracker, not only what changed."""
    started: datetime = field(default_factory=lambda: datetime.now(UTC))
    """When the run began. A sync that was made, or failed, since then is not repeated."""
    block_token: Callable[[str], str] = _no_blocks
    """The token held by the Prefect block of this name."""
    progress: Callable[[str], None] = lambda message: None
    outages: Mapping[str, Sequence[str]] | None = None
    """The values, by column, that mark an issue as an outage."""


class Source(Settings):
    """Subclasses add their settings as fields, and fix `kind` to their name."""

    kind: str

    @abstractmethod
    def fetch(self, context: FetchContext) -> AnyData:
        """All of the data as it stands now. Raises InputError or SourceError rather than return part."""
