"""When the source was read for a project's stored data, and for its result.

The times are kept apart from both, so that the same input always gives the same files.
"""

from __future__ import annotations

from datetime import datetime
from typing import Literal

from pydantic import BaseModel, ValidationError

from srgm.files.folder import Folder
from srgm.files.formats import FORMAT_VERSION

Stored = Literal["data", "releases", "outages", "result"]


class Reading(BaseModel):
    format_version: int = FORMAT_VERSION
    digest: str
    at: datetime


def last_reading(folder: Folder, stored: Stored) -> Reading | None:
    """It only orders runs that overlap, so one that is lost or damaged does no harm."""
    try:
        return Reading.model_validate_json(folder.read(f".{stored}-read") or b"")
    except ValidationError:
        return None


def write_reading(folder: Folder, stored: Stored, reading: Reading) -> None:
    folder.write(f".{stored}-read", reading.model_dump_json().encode())
