"""Text in any encoding, as UTF-8."""

from __future__ import annotations

import codecs
import re

import pyarrow as pa

from srgm.errors import InputError
from srgm.reading.names import is_known, topics
from srgm.reading.options import ENCODING
from srgm.reading.vocabulary import meaning

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# The likeliest first: the earlier one is taken when two read equally well.
_CODE_PAGES = (
    "cp1252", "cp1250", "cp1251", "cp932", "gb18030", "cp949", "cp950", "cp1254", "cp1253", "cp1255",
    "cp1256", "cp1257", "cp874", "iso8859_2", "euc_jp", "koi8_r", "cp866", "mac_roman", "cp850",
)  # fmt: skip
_DECLARED = re.compile(rb"""(?i)\s*<[^\0]{0,1000}?\b(?:encoding|charset)=["']?([\w-]+)""")
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")
_SAMPLE_BYTES = 65536


def to_utf8(content: bytes, encoding: str | None) -> tuple[bytes, list[str]]:
    """The text as UTF-8, and a note if its encoding had to be guessed."""
    notes = []
    if encoding := _marked(content) or encoding:
        content = _decode(content, encoding).encode(errors="replace")
    content = content.removeprefix(codecs.BOM_UTF8).rstrip(b"\0\x1a")
    head = content[:_SAMPLE_BYTES]
    has_zeros = b"\0" in content
    if len(_CONTROL.findall(head)) > max(8, len(head) // 20) or (has_zeros and b"\0" * 256 in content):
        raise InputError("It is damaged, or is no CSV, JSON, XML, workbook or Parquet file.")
    if not _is_utf8(content):
        text, note = _guess(content)
        content = text.encode(errors="replace")
        notes.append(note)
    return content.replace(b"\0", b"") if has_zeros else content, notes


def _marked(content: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of UTF-16."""
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    even, odd = content[0:2000:2].count(0), content[1:2000:2].count(0)
    if max(even, odd) > max(min(len(content), 2000) // 8, 10 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode(content: bytes, encoding: str) -> str:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        raise InputError(f"It is damaged, or is not in {encoding}: see byte {error.start:,}.") from error
    except (LookupError, ValueError) as error:
        raise InputError(
            f"{encoding!r} is no text encoding. Give one such as cp1252 with {ENCODING}."
        ) from error


def _is_utf8(content: bytes) -> bool:
    """Checked in place: decoding would copy the file."""
    offsets = pa.array([0, len(content)], pa.int64()).buffers()[1]
    try:
        pa.Array.from_buffers(pa.large_string(), 1, [None, offsets, pa.py_buffer(content)]).validate(
            full=True
        )
    except pa.ArrowInvalid:
        return False
    return True


def _reads_as(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except (LookupError, ValueError):
        return False
    return True


def _guess(content: bytes) -> tuple[str, str]:
    sample = b"\n".join(_unusual_lines(content))
    as_utf8 = sample.decode(errors="replace")
    broken = as_utf8.count("\ufffd")
    if len(re.findall(r"[^\x00-\x7f]", as_utf8)) - broken >= 2 * broken:
        text = content.decode(errors="surrogateescape")
        text = re.sub(
            "[\udc80-\udcff]", lambda stray: bytes([ord(stray[0]) & 0xFF]).decode("cp1252", "replace"), text
        )
        return text, "The text is UTF-8 with some stray bytes, which were read as cp1252."
    declared = _DECLARED.match(content)
    encoding = declared[1].decode() if declared else None
    if encoding is None or not _reads_as(content, encoding):
        encoding = _code_page(sample)
    note = f"The text is not UTF-8 and was read as {encoding}. If letters look wrong, use {ENCODING}."
    return content.decode(encoding, errors="replace"), note


def _unusual_lines(content: bytes) -> list[bytes]:
    lines, size = [], 0
    for line in content.splitlines():
        if not line.isascii():
            lines.append(line)
            size += len(line)
            if size > _SAMPLE_BYTES:
                break
    return lines


def _code_page(sample: bytes) -> str:
    """The code page that spells the most known terms. Statistics alone misjudge a short file."""
    known = {page: _known_terms(sample.decode(page)) for page in _CODE_PAGES if _reads_as(sample, page)}
    best = [page for page, count in known.items() if count == max(known.values())]
    if len(best) == 1 or (best[0] == "cp1252" and _looks_western(sample.decode("cp1252"))):
        return best[0]
    from charset_normalizer import from_bytes

    likely = from_bytes(sample[:_SAMPLE_BYTES], cp_isolation=best).best()
    return best[0] if likely is None else likely.encoding


def _looks_western(text: str) -> bool:
    """Other scripts, misread as cp1252, give long runs of accented letters, or odd symbols."""
    runs = re.findall(r"[^\x00-\x7f]+", text)
    usual = [run for run in runs if re.fullmatch(r"[À-ÿœ‘’“”–—…€£«»°ºªµ¿¡\xa0]{1,3}", run)]
    return len("".join(usual)) > 0.8 * len("".join(runs))


def _known_terms(text: str) -> int:
    cells = dict.fromkeys(re.split(r'[,;\t|"\n<>]', text[:_SAMPLE_BYTES]))
    # Letters only: a wrong code page turns letters into symbols, which a term's key leaves out.
    worded = [cell for cell in cells if not cell.isascii() and re.fullmatch(r"[\w\s'’./()-]{1,40}", cell)]
    # A short word with Latin letters in it can match by chance.
    worded = [cell for cell in worded if len(cell) > 3 or not re.search("[A-Za-z]", cell)][:300]
    tables = ("types", "states", "resolutions", "severities")
    return sum(
        1
        for cell in worded
        if is_known(cell) or topics(cell) or any(meaning(table, cell) for table in tables)
    )
