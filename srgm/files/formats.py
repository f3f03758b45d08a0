"""The format version that every stored file carries."""

import json
from typing import Any

from srgm.errors import InputError

FORMAT_VERSION = 1


def require_readable(version: object, location: str, newest: int = FORMAT_VERSION) -> None:
    """Refuse a file that a later release wrote, before anything reads it wrongly or replaces it."""
    if not isinstance(version, int):
        raise damaged(location, "it has no format version")
    if version > newest:
        raise InputError(
            f"{location} has format version {version}, and this release of prefect-srgm reads up to "
            f"{newest}. Upgrade prefect-srgm; the file was left as it is."
        )


def readable_json(content: bytes, location: str) -> Any:
    """A stored JSON object, of a format that this release reads."""
    try:
        stored = json.loads(content)
    except ValueError as error:
        raise damaged(location, error) from error
    require_readable(version_of(stored), location)
    return stored


def version_of(stored: object) -> object:
    return stored.get("format_version") if isinstance(stored, dict) else None


def damaged(location: str, cause: object) -> InputError:
    reason = str(cause).partition("\n")[0].rstrip(".")
    return InputError(f"{location} cannot be read ({reason}). Restore it from a backup, or delete it.")
