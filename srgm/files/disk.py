"""Storage on a local or mounted disk."""

import os
import shutil
import time
import uuid
from contextlib import AbstractContextManager, suppress
from datetime import datetime
from pathlib import Path

from filelock import FileLock, Timeout

from srgm.files.leases import confirm_leases

_ABANDONED_AFTER_SECONDS = 3600


def read(location: str) -> bytes | None:
    with suppress(FileNotFoundError):
        return Path(location).read_bytes()
    return None


def write(location: str, content: bytes) -> None:
    """A file that is replaced keeps its permissions."""
    confirm_leases()
    path = Path(location)
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        with partial.open("wb") as file:
            with suppress(OSError):
                shutil.copymode(path, partial)
            file.write(content)
            file.flush()
            # Otherwise a power cut can leave the new name on an empty file.
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, location) from error
    finally:
        partial.unlink(missing_ok=True)
    for left in path.parent.glob(".*.partial"):  # by writers that were killed
        with suppress(OSError):
            if time.time() - left.stat().st_mtime > _ABANDONED_AFTER_SECONDS:
                left.unlink()


def names(location: str) -> list[str]:
    with suppress(FileNotFoundError):
        return [path.name for path in Path(location).iterdir()]
    return []


def remove(location: str) -> None:
    confirm_leases()
    Path(location).unlink(missing_ok=True)


def remove_if_untouched(location: str, since: datetime) -> None:
    written = [path.stat().st_mtime for path in Path(location).rglob("[!.]*") if path.is_file()]
    if written and max(written) < since.timestamp():
        shutil.rmtree(location)


def lock(location: str, timeout: float) -> AbstractContextManager[object]:
    """The system's own file lock, which it drops when the holder dies."""
    Path(location).mkdir(parents=True, exist_ok=True)
    try:
        return FileLock(Path(location, ".lock")).acquire(timeout)
    except Timeout as error:
        raise TimeoutError(f"Another run has been using {location} for over {timeout:g} seconds.") from error
