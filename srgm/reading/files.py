"""Finding files and loading their bytes."""

from __future__ import annotations

import glob
import gzip
import io
import os
import stat
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from srgm.errors import InputError
from srgm.reading import limits

_CHUNK_BYTES = 16 * 2**20


def find_files(patterns: Iterable[str | os.PathLike[str]], base: Path = Path()) -> list[Path]:
    """The files that these paths and globs name, each once. One that names none is an error."""
    found = [path for pattern in patterns for path in _matches(os.fspath(pattern), base)]
    if not found:
        raise InputError("No file was named.")
    return list(dict.fromkeys(found))


def load(path: Path) -> bytes:
    """The bytes of a file or a pipe, unpacked if they are gzip."""
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError(f"It is a folder. Name a file in it, or several as in {path / '*.csv'}.")
        if not (stat.S_ISREG(status.st_mode) or stat.S_ISFIFO(status.st_mode)):
            raise InputError("It is not a file.")
        limits.check(status.st_size, limits.FILE_BYTES, "bytes")
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"It cannot be opened: {error.strerror}.") from error
    return _gunzip(content) if content.startswith(b"\x1f\x8b") else content


@contextmanager
def about(name: str, aside: str = "") -> Iterator[None]:
    """Puts the name of a file before any error in reading it, and an aside after."""
    try:
        yield
    except InputError as error:
        raise InputError(f"Cannot read {name}. {error} {aside}".strip()) from error.__cause__


def _matches(pattern: str, base: Path) -> list[Path]:
    if "://" in pattern:
        raise InputError("A file must be on this computer. For a tracker's address, use `srgm init URL`.")
    expanded = os.path.expanduser(pattern)  # noqa: PTH111 (Path raises for an unknown user)
    path = base / expanded
    # A name such as "issues [1].csv" is a file before it is a glob.
    if os.path.exists(path):  # noqa: PTH110 (Path raises for a name that is too long)
        return [path]
    if not set(pattern) & set("*?[") or "\0" in pattern:
        raise InputError(f"The file {path} does not exist.")
    names = sorted(glob.glob(expanded, root_dir=base, recursive=True))  # noqa: PTH207 (it may be absolute)
    # Excel keeps a "~$" lock file beside an open workbook.
    paths = [
        base / name for name in names if (base / name).is_file() and not Path(name).name.startswith("~$")
    ]
    if not paths:
        raise InputError(f"No file matches {path}.")
    return paths


def _gunzip(packed: bytes) -> bytes:
    source, unpacked = io.BytesIO(packed), io.BytesIO()
    try:
        with gzip.open(source) as stream:
            while chunk := stream.read(_CHUNK_BYTES):
                unpacked.write(chunk)
                limits.check_unpacked(unpacked.tell(), source.tell())
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"It is a damaged gzip file: {error}.") from error
    return unpacked.getvalue()
