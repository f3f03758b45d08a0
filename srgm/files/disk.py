"""Storage on a local or mounted disk."""

from __future__ import annotations

import os
import shutil
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path

from filelock import FileLock, Timeout

from srgm.files.leases import confirm_leases

_PARTIAL = ".partial"
_ABANDONED_AFTER_SECONDS = 3600


def read(location: str) -> bytes | None:
    try:
        return Path(location).read_bytes()
    except FileNotFoundError:
        return None


def write(location: str, content: bytes) -> None:
    confirm_leases()
    path = Path(location)
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{uuid.uuid4().hex}{_PARTIAL}")
    try:
        with partial.open("wb") as file:
            file.write(content)
            file.flush()
            # Otherwise a power cut can leave the new name on an empty file.
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, location) from error
    finally:
        partial.unlink(missing_ok=True)
    _sweep(path.parent)


def names(location: str) -> list[str]:
    try:
        return [path.name for path in Path(location).iterdir()]
    except FileNotFoundError:
        return []


def remove(location: str) -> None:
    confirm_leases()
    Path(location).unlink(missing_ok=True)


def remove_if_untouched(location: str, since: datetime) -> None:
    written = [path.stat().st_mtime for path in Path(location).rglob("[!.]*") if path.is_file()]
    if written and max(written) < since.timestamp():
        shutil.rmtree(location)


@contextmanager
def lock(location: str, timeout: float) -> Iterator[None]:
    """The system's own file lock, which it drops when the holder dies."""
    Path(location).mkdir(parents=True, exist_ok=True)
    held = FileLock(Path(location, ".lock"), timeout=timeout)
    try:
        held.acquire()
    except Timeout as error:
        raise TimeoutError(f"Another run has been using {location} for over {timeout:g} seconds.") from error
    try:
        yield
    finally:
        held.release()


def _sweep(folder: Path) -> None:
    """Delete what killed writers left behind."""
    for name in os.listdir(folder):  # noqa: PTH208 (a Path for each of thousands of projects is slow)
        if name.endswith(_PARTIAL):
            with suppress(OSError):
                if time.time() - (folder / name).stat().st_mtime > _ABANDONED_AFTER_SECONDS:
                    (folder / name).unlink()
