"""Stored JSON and Parquet files. Each carries its format version, and a table also what describes it."""

import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from srgm.data.table import SCHEMA
from srgm.errors import InputError
from srgm.files.folder import Folder

FORMAT_VERSION = 1
_KEY = b"srgm"

T = TypeVar("T")


def read_json(folder: Folder, name: str, parse: Callable[[Any], T], newest: int = FORMAT_VERSION) -> T | None:
    """What `parse` makes of the file's object, or None when there is no such file."""
    if (content := folder.read(name)) is None:
        return None
    with _naming_damage(folder.path(name)):
        return parse(readable(json.loads(content), folder.path(name), newest))


def read_arrow(folder: Folder, name: str) -> tuple[pa.Table, dict[str, Any]] | None:
    """The rows and their metadata, or None when there is no such file."""
    if (content := folder.read(name)) is None:
        return None
    with _naming_damage(folder.path(name)):
        file = pq.ParquetFile(pa.BufferReader(content))
        header = readable(json.loads((file.schema_arrow.metadata or {}).get(_KEY, b"{}")), folder.path(name))
        del header["format_version"]
        return file.read(use_threads=False).replace_schema_metadata(), header


def read_table(folder: Folder, name: str) -> tuple[pd.DataFrame, dict[str, Any]] | None:
    if (stored := read_arrow(folder, name)) is None:
        return None
    return stored[0].to_pandas(types_mapper={pa.int64(): pd.Int64Dtype()}.get, use_threads=False), stored[1]


def write_table(folder: Folder, name: str, frame: pd.DataFrame, metadata: Mapping[str, Any]) -> None:
    """Write the rows and their JSON metadata in one step, so that a cursor commits with its data."""
    folder.write(name, encode(to_arrow(frame), metadata))


def encode(table: pa.Table, metadata: Mapping[str, Any]) -> bytes:
    header = json.dumps({"format_version": FORMAT_VERSION, **metadata}, allow_nan=False)
    sink = pa.BufferOutputStream()
    pq.write_table(table.replace_schema_metadata({_KEY: header}), sink, compression="zstd")
    return bytes(sink.getvalue())


def to_arrow(frame: pd.DataFrame, schema: pa.Schema = SCHEMA) -> pa.Table:
    """Columns that the schema declares take its type; others keep their own."""
    declared = dict(zip(schema.names, schema.types, strict=True))
    return pa.table({str(name): _array(column, declared.get(name)) for name, column in frame.items()})


def readable(stored: Any, location: str, newest: int = FORMAT_VERSION) -> Any:
    """Refuse what a later release wrote, before anything reads it wrongly or replaces it."""
    if not isinstance(stored, dict) or not isinstance(version := stored.get("format_version"), int):
        raise ValueError("it has no format version")
    if version > newest:
        raise InputError(
            f"{location} has format version {version}, and this release of prefect-srgm reads up to "
            f"{newest}. Upgrade prefect-srgm; the file was left as it is."
        )
    return stored


@contextmanager
def _naming_damage(location: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (pa.ArrowException, KeyError, OSError, TypeError, ValueError) as error:
        why = str(error).partition("\n")[0].rstrip(".")
        raise InputError(
            f"{location} cannot be read ({why}). Restore it from a backup, or delete it."
        ) from error


def _array(column: pd.Series, kind: pa.DataType | None) -> pa.Array:
    if kind is not None and column.dtype.kind == "f" and column.isna().all():
        return pa.nulls(len(column), kind)
    try:
        array = pa.array(column, from_pandas=True)
    except (pa.ArrowInvalid, pa.ArrowTypeError):
        # A spreadsheet's column can mix numbers and words.
        array = pa.array(column.astype("str"), from_pandas=True)
    return array if kind is None else array.cast(kind, safe=not pa.types.is_timestamp(kind))
