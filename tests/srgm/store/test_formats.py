"""format_1/ was written by the first release and is never rewritten: every later one must open it."""

import json
import shutil
from pathlib import Path

import pyarrow.parquet as pq
import pytest

from srgm import InputError
from srgm.files.folder import Folder
from srgm.files.tables import encode, read_table
from srgm.store import latest_assessment
from srgm.store.history import estimate, read_history
from tests.tasks.workspace import Workspace


@pytest.fixture
def space(tmp_path):
    space = Workspace(tmp_path)
    shutil.copytree(Path(__file__).with_name("format_1"), tmp_path, dirs_exist_ok=True)
    return space


def test_the_store_and_the_configuration_open(space):
    store = space.job("shop").store
    shop = latest_assessment(store.location, "shop")
    assert (shop.remaining.found, shop.confidence, shop.run.failure) == (40, 0.7, None)
    assert [estimate(row).found for row in read_history(store / "shop")] == [30, 40]
    table, metadata = read_table(store / "shop", "defects.parquet")
    assert (len(table), metadata["as_of"]) == (40, table["opened_at"].max().isoformat())
    lab = latest_assessment(store.location, "lab")
    assert (lab.as_of, lab.run.failure.stage) == (8, "ingest")


def test_a_run_carries_on_from_it(space):
    outcome = space.run("shop").outcome
    assert (outcome.failure, outcome.previous.found) == (None, 40)
    assert [past["found"] for past in space.published("shop")["run"]["history"]] == [30, 40]


@pytest.mark.parametrize("name", ["latest.json", "defects.parquet"])
def test_a_newer_format_is_refused_and_left_as_it_is(space, name):
    path = space.folder / "data" / "shop" / name
    if name.endswith(".json"):
        newer = json.dumps({"format_version": 2, "assessment": "changed beyond recognition"}).encode()
    else:
        newer = encode(pq.read_table(path), {"format_version": 2})
    path.write_bytes(newer)
    message = space.run("shop").outcome.failure.message
    assert f"{name} has format version 2" in message and "Upgrade prefect-srgm" in message
    assert path.read_bytes() == newer


def test_a_newer_history_is_refused(space):
    path = space.folder / "data" / "shop" / "history.parquet"
    path.write_bytes(encode(pq.read_table(path), {"format_version": 2}))
    with pytest.raises(InputError, match="format version 2"):
        read_history(Folder(path.parent))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("{", "cannot be read"),
        ("[]", "no format version"),
        ('{"format_version": 1, "assessment": {"format_version": 1}}', "cannot be read"),
        ('{"format_version": 1, "assessment": {"format_version": 2}}', "Upgrade"),
    ],
)
def test_an_unreadable_result_is_never_taken_for_none(tmp_path, content, message):
    (Folder(tmp_path) / "shop").write("latest.json", content.encode())
    with pytest.raises(InputError, match=message):
        latest_assessment(tmp_path, "shop")
