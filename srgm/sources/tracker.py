"""A live tracker as a source."""

from __future__ import annotations

from abc import abstractmethod
from typing import TYPE_CHECKING, Any

from srgm.data import DefectLog
from srgm.data.releases import Releases
from srgm.sources.base import FetchContext
from srgm.sources.sync.api import Api
from srgm.sources.sync.settings import TrackerSettings

if TYPE_CHECKING:
    from srgm.sources.sync.client import Client


class TrackerSource(TrackerSettings):
    """A live tracker, of which the store keeps a copy."""

    def fetch(self, context: FetchContext) -> DefectLog:
        return self.synced(context)[0]

    def synced(self, context: FetchContext, names: str | None = None) -> tuple[DefectLog, Releases | None]:
        """The log. With a pattern for their `names`, also the tracker's releases, if it has any."""
        from srgm.sources.sync.engine import sync  # loading a configuration should not wait for httpx

        return sync(self, self.api, context, names)

    @abstractmethod
    def api(self, client: Client) -> Api[Any]:
        """The tracker's calls, over this client."""
