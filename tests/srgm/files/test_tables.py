import pandas as pd
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from srgm import DefectLog, InputError
from srgm.data.table import SCHEMA
from srgm.files.folder import Folder
from srgm.files.formats import read_table, write_table
from srgm.store.snapshots import Snapshot

times = st.none() | st.datetimes(pd.Timestamp("1990").to_pydatetime(), pd.Timestamp("2100").to_pydatetime())
rows = st.lists(st.tuples(times, st.none() | st.text(), st.none() | st.integers(0, 9)), max_size=5)


@settings(max_examples=15)
@given(rows)
def test_a_table_comes_back_as_it_was_with_the_declared_schema(tmp_path_factory, rows):
    path = tmp_path_factory.mktemp("tables")
    log = DefectLog(pd.DataFrame(rows, columns=["opened_at", "title", "reopened"]))
    write_table(Folder(path), "t.parquet", log.table, {"cursor": "x"})
    table, metadata = read_table(Folder(path), "t.parquet")
    pd.testing.assert_frame_equal(table, log.table)
    assert metadata == {"cursor": "x"}
    assert pq.read_schema(path / "t.parquet").equals(SCHEMA)
    assert Snapshot.of(log.replace(table=table)).digest == Snapshot.of(log).digest


def test_a_column_that_mixes_numbers_and_words_is_kept_as_text(tmp_path):
    write_table(Folder(tmp_path), "t.parquet", pd.DataFrame({"build": [1, "a", None]}), {})
    assert read_table(Folder(tmp_path), "t.parquet")[0]["build"].dropna().tolist() == ["1", "a"]


def test_a_missing_table_is_none(tmp_path):
    assert read_table(Folder(tmp_path), "t.parquet") is None


def test_a_damaged_or_foreign_file_is_named(tmp_path):
    (tmp_path / "cut.parquet").write_bytes(b"PAR1 and no more")
    pd.DataFrame({"a": [1]}).to_parquet(tmp_path / "foreign.parquet")
    for name in ("cut.parquet", "foreign.parquet"):
        with pytest.raises(InputError, match=f"{name} cannot be read.*Restore it"):
            read_table(Folder(tmp_path), name)
