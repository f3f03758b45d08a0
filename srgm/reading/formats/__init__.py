"""From paths to tables of text. The content tells the format, since a file's extension is often wrong."""

import codecs
import glob
import gzip
import io
import os
import re
import zlib
from collections.abc import Iterable
from pathlib import Path

import chardet
import pandas as pd

from srgm.errors import InputError
from srgm.reading import limits
from srgm.reading.formats.changelog import read_changelog
from srgm.reading.formats.delimited import read_delimited
from srgm.reading.formats.records import read_json
from srgm.reading.formats.typed import read_frame, read_parquet, read_workbook
from srgm.reading.options import ENCODING, ReadOptions
from srgm.reading.table import Table, aside

_UNREADABLE = {
    b"%PDF-": "a PDF. Export the list as CSV instead",
    b"BZh91AY": "a bzip2 archive. Unpack it first",
    b"\xfd7zXZ": "an xz archive. Unpack it first",
    b"7z\xbc\xaf": "a 7z archive. Unpack it first",
    b"Rar!\x1a": "a RAR archive. Unpack it first",
    b"SQLite format": "a database. Export its table of bugs as CSV",
    b"version https://git-lfs": "a Git LFS pointer. Fetch the file itself with `git lfs pull`",
}
# Among all that chardet knows, a short file in cp1252 can pass for something rare.
_ENCODINGS = """ascii utf-8 utf-8-sig utf-16 utf-16-le utf-16-be utf-32 cp1250 cp1251 cp1252 cp1253 cp1254
cp1255 cp1256 cp1257 cp850 cp866 cp874 cp932 cp949 big5 euc-jp gb18030 iso8859-2 koi8-r mac-roman"""
_GUESSED = f"The text is not UTF-8 and was read as {{}}. If letters look wrong, use {ENCODING}."
_JSON = re.compile(
    rb"(?s)\s*(?://[^\n]*\n\s*|/\*.*?\*/\s*)*(?:\{\s*[\"}]|\[\s*(?:[\[\]{\"]|-?[\d.]+\s*[,\]]))"
)
_HTML = re.compile(
    rb"(?is)\s*(?:<\?xml[^>]*>\s*)?(?:<!--.*?-->\s*)?<(?:!doctype html|html|table|meta|head|body|style|div)\b"
)
# A browser puts a sentence above the XML that it shows, and that gets copied too.
_XML = re.compile(rb"\s*<[?!A-Za-z]|[^<\n]{0,300}\s*<(?:\?xml|!--|rss\b|bugzilla\b)")
_FENCED = re.compile(rb"(?s)\s*```\w*\r?\n(.*)```\s*")


def find_files(patterns: Iterable[str | os.PathLike[str]], base: Path = Path()) -> list[Path]:
    """The files that these paths and globs name, each once. One that names none is an error."""
    found = [path for pattern in patterns for path in _matches(os.fspath(pattern), base)]
    if not found:
        raise InputError("No file was named.")
    return list(dict.fromkeys(found))


def read_tables(
    source: Path | pd.DataFrame, options: ReadOptions, *, or_changelog: bool = False
) -> list[Table]:
    """The tables that a file holds: at least one."""
    try:
        if isinstance(source, pd.DataFrame):
            return [read_frame(source)]
        tables = _tables(_load(source), options, or_changelog)
    except RecursionError:
        raise InputError("It has too many levels of nesting.") from None
    if not tables:
        raise InputError("It is empty.")
    return tables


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
    if paths := [it for name in names if (it := base / name).is_file() and not it.name.startswith("~$")]:
        return paths
    raise InputError(f"No file matches {path}.")


def _load(path: Path) -> bytes:
    """The bytes of a file or a pipe, unpacked if they are gzip."""
    try:
        if path.is_dir():
            raise InputError(f"It is a folder. Name a file in it, or several as in {path / '*.csv'}.")
        limits.check(path.stat().st_size, limits.FILE_BYTES, "bytes")
        if not (path.is_file() or path.is_fifo()):
            raise InputError("It is not a file.")
        content = path.read_bytes()
        if not content.startswith(b"\x1f\x8b"):
            return content
        packed, unpacked = io.BytesIO(content), io.BytesIO()
        with gzip.open(packed) as stream:
            while unpacked.write(stream.read(2**24)):
                limits.check_unpacked(unpacked.tell(), packed.tell())
        return unpacked.getvalue()
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"It is a damaged gzip file: {error}.") from error
    except OSError as error:
        raise InputError(f"It cannot be opened: {error.strerror}.") from error


def _tables(content: bytes, options: ReadOptions, or_changelog: bool) -> list[Table]:
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return read_workbook(content, options)
    if content.startswith(b"PAR1"):
        return [read_parquet(content)]
    for signature, what in _UNREADABLE.items():
        if content.startswith(signature):
            raise InputError(f"It is {what}.")
    content, notes = _to_utf8(content, options.encoding)
    content = fenced[1] if (fenced := _FENCED.fullmatch(content)) else content
    if or_changelog and (table := read_changelog(content.decode())):
        return [table]
    head, reader = content[:4096], read_delimited
    if _JSON.match(head):
        reader = read_json
    elif _HTML.match(head) or _XML.match(head):
        from srgm.reading.formats.markup import read_html, read_xml

        reader = read_html if _HTML.match(head) else read_xml
    # A wrong guess at the encoding may be the cause of any error, now or later.
    with aside(*notes):
        tables = reader(content, options)
    for table in tables:
        table.notes[:0] = notes
        table.asides += notes
    return tables


def _to_utf8(content: bytes, encoding: str | None) -> tuple[bytes, list[str]]:
    """The text as UTF-8, and a note if its encoding is a guess that may be wrong."""
    notes = []
    if encoding is None:
        guess = chardet.detect(content, max_bytes=len(content) + 1, include_encodings=_ENCODINGS.split())
        encoding = codecs.lookup(guess["encoding"] or "utf-8").name
        if not encoding.startswith(("utf", "ascii")):
            notes.append(_GUESSED.format(encoding))
    content = _recoded(content, encoding).removeprefix(codecs.BOM_UTF8).rstrip(b"\0\x1a")
    if b"\0" * 256 in content:
        raise InputError("It is damaged: a part of it is only zeros.")
    return content.replace(b"\0", b""), notes


def _recoded(content: bytes, encoding: str) -> bytes:
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError as error:
        raise InputError(
            f"It is damaged, or is no CSV, JSON, XML, workbook or Parquet file: byte {error.start:,} is not "
            f"{encoding}. If it is text in another encoding, use {ENCODING}."
        ) from error
    except (LookupError, ValueError) as error:
        message = f"{encoding!r} is no text encoding. Give one such as cp1252 with {ENCODING}."
        raise InputError(message) from error
    return content if encoding in ("ascii", "utf-8") else text.encode(errors="replace")
