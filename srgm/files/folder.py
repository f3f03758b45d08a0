"""A folder on a disk or on S3, whose files are each written whole or not at all."""

from __future__ import annotations

from contextlib import AbstractContextManager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Protocol

from srgm.errors import InputError
from srgm.files import disk


class _Storage(Protocol):
    def read(self, location: str) -> bytes | None: ...
    def write(self, location: str, content: bytes) -> None: ...
    def names(self, location: str) -> list[str]: ...
    def remove(self, location: str) -> None: ...
    def remove_if_untouched(self, location: str, since: datetime) -> None: ...
    def lock(self, location: str, timeout: float) -> AbstractContextManager[object]: ...


@dataclass(unsafe_hash=True)
class Folder:
    """A local path or `s3://bucket/prefix`. It need not exist yet. Storage faults raise OSError."""

    location: str

    def __init__(self, location: str | Path) -> None:
        text = str(location)
        if "://" in text and not text.startswith("s3://"):
            raise InputError(f"{text} is no place to store files: use a folder or s3://bucket/prefix.")
        self.location = text.rstrip("/") if "://" in text else str(Path(text).absolute())

    @property
    def is_local(self) -> bool:
        return "://" not in self.location

    def __truediv__(self, name: str) -> Folder:
        return Folder(self.path(name))

    def path(self, name: str) -> str:
        """Where the file or folder of this name is."""
        if name in ("", ".", "..") or "/" in name or "\\" in name:
            raise InputError(f"{name!r} is no safe name for a file or folder.")
        return str(Path(self.location, name)) if self.is_local else f"{self.location}/{name}"

    def read(self, name: str) -> bytes | None:
        """The file's content, or None when there is no such file."""
        return self._storage.read(self.path(name))

    def write(self, name: str, content: bytes) -> None:
        """Replace the file in one step: a reader sees the old content or the new."""
        self._storage.write(self.path(name), content)

    def update(self, name: str, content: bytes) -> None:
        """Write the file unless it holds this already, so that a repeated run touches nothing."""
        if self.read(name) != content:
            self.write(name, content)

    def names(self) -> list[str]:
        """The files and folders in this one, sorted, without hidden ones."""
        return sorted(name for name in self._storage.names(self.location) if not name.startswith("."))

    def remove(self, name: str) -> None:
        """Delete the file, if it is there."""
        self._storage.remove(self.path(name))

    def remove_if_untouched(self, since: datetime) -> None:
        """Delete the folder with all in it, if no file but hidden ones was written since then."""
        self._storage.remove_if_untouched(self.location, since)

    def lock(self, timeout: float = 600) -> AbstractContextManager[object]:
        """Keep other holders out, or raise TimeoutError. A holder that died does not block."""
        return self._storage.lock(self.location, timeout)

    @property
    def _storage(self) -> _Storage:
        if self.is_local:
            return disk
        from srgm.files import s3  # it needs an extra

        return s3
