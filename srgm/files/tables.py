"""Tables as single Parquet files, which carry their format version and what describes them."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from srgm.data.table import SCHEMA
from srgm.files.folder import Folder
from srgm.files.formats import FORMAT_VERSION, damaged, require_readable

_KEY = b"srgm"


def write_table(
    folder: Folder, name: str, frame: pd.DataFrame, metadata: Mapping[str, Any], schema: pa.Schema = SCHEMA
) -> None:
    """Write the rows and their JSON metadata in one step, so that a cursor commits with its data."""
    folder.write(name, encode(to_arrow(frame, schema), metadata))


def read_table(folder: Folder, name: str) -> tuple[pd.DataFrame, dict[str, Any]] | None:
    """The rows and their metadata, or None when there is no such file."""
    stored = read_arrow(folder, name)
    return None if stored is None else (to_frame(stored[0]), stored[1])


def read_arrow(folder: Folder, name: str) -> tuple[pa.Table, dict[str, Any]] | None:
    content = folder.read(name)
    if content is None:
        return None
    try:
        file = pq.ParquetFile(pa.BufferReader(content))
        header = json.loads((file.schema_arrow.metadata or {}).get(_KEY, b"{}"))
        require_readable(header.pop("format_version", None), folder.path(name))
        return file.read(use_threads=False), header
    except (pa.ArrowException, OSError, json.JSONDecodeError) as error:
        raise damaged(folder.path(name), error) from error


def encode(table: pa.Table, metadata: Mapping[str, Any]) -> bytes:
    header = json.dumps({"format_version": FORMAT_VERSION, **metadata}, allow_nan=False)
    sink = pa.BufferOutputStream()
    pq.write_table(table.replace_schema_metadata({_KEY: header}), sink, compression="zstd")
    return bytes(sink.getvalue())


def to_arrow(frame: pd.DataFrame, schema: pa.Schema = SCHEMA) -> pa.Table:
    """Columns that the schema declares take its type; others keep their own."""
    declared = dict(zip(schema.names, schema.types, strict=True))
    return pa.table({str(name): _array(column, declared.get(name)) for name, column in frame.items()})


def to_frame(table: pa.Table) -> pd.DataFrame:
    frame: pd.DataFrame = table.replace_schema_metadata().to_pandas(
        types_mapper={pa.int64(): pd.Int64Dtype()}.get, use_threads=False
    )
    return frame


def _array(column: pd.Series, kind: pa.DataType | None) -> pa.Array:
    if kind is not None and column.dtype.kind == "f" and column.isna().all():
        return pa.nulls(len(column), kind)
    try:
        array = pa.array(column, from_pandas=True)
    except (pa.ArrowInvalid, pa.ArrowTypeError):
        # A spreadsheet's column can mix numbers and words.
        array = pa.array(column.astype("str"), from_pandas=True)
    return array if kind is None else array.cast(kind, safe=not pa.types.is_timestamp(kind))
