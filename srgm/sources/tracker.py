"""A live tracker as a source."""

from __future__ import annotations

from abc import abstractmethod
from typing import TYPE_CHECKING, Any

from srgm.data import DefectLog
from srgm.sources.base import FetchContext
from srgm.sources.sync.api import Api
from srgm.sources.sync.settings import TrackerSettings

if TYPE_CHECKING:
    from srgm.sources.sync.client import Client


class TrackerSource(TrackerSettings):
    """A live tracker, of which the store keeps a copy."""

    def fetch(self, context: FetchContext) -> DefectLog:
        from srgm.sources.sync.engine import sync  # loading a configuration should not wait for httpx

        return sync(self, self.api, context)

    @abstractmethod
    def api(self, client: Client) -> Api[Any]:
        """The tracker's calls, over this client."""
