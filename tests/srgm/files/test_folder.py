import os
import pickle
import subprocess
import sys
import time
import uuid
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest

from srgm import InputError
from srgm.files.folder import Folder


@pytest.fixture(scope="module")
def bucket():
    from tests.srgm.files.s3_server import s3_bucket

    with s3_bucket() as location:
        yield location


@pytest.fixture(params=["disk", pytest.param("s3", marks=pytest.mark.slow)])
def folder(request, tmp_path):
    root = tmp_path if request.param == "disk" else request.getfixturevalue("bucket")
    return Folder(root) / uuid.uuid4().hex


def test_a_folder_is_removed_only_if_nothing_in_it_is_newer(folder):
    for name in ("a", "ab"):
        (folder / name / "inner").write("page", b"")
    for hours, left in ((-1, ["a", "ab"]), (1, ["ab"]), (1, ["ab"])):
        (folder / "a").remove_if_untouched(datetime.now(UTC) + timedelta(hours=hours))
        assert folder.names() == left


def test_files_are_written_listed_replaced_and_removed(folder):
    assert (folder.read("a"), folder.names()) == (None, [])
    folder.write("b é#.txt", b"old")
    folder.write("b é#.txt", b"new")
    (folder / "a").write("inner", b"")
    with folder.lock():
        assert folder.names() == ["a", "b é#.txt"]
    assert pickle.loads(pickle.dumps(folder)).read("b é#.txt") == b"new"
    assert (folder / "a").read("inner") == b""
    for _ in range(2):
        folder.remove("b é#.txt")
    assert folder.names() == ["a"]


def test_a_lock_keeps_others_out_until_it_is_released(folder):
    with folder.lock(), pytest.raises(TimeoutError, match="Another run"), folder.lock(timeout=0.1):
        pass

    def add_one(_):
        with folder.lock(60):
            count = int(folder.read("count") or 0)
            time.sleep(0.01)
            folder.write("count", b"%d" % (count + 1))

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(add_one, range(8)))
    assert folder.read("count") == b"8"


def test_a_dead_holder_does_not_block(folder):
    script = (
        "import os, sys; from srgm.files.folder import Folder\n"
        "folder = Folder(sys.argv[1])\n"
        "if not folder.is_local: from srgm.files import s3; s3.LEASE_SECONDS = 1\n"
        "with folder.lock(): os._exit(9)"
    )
    assert subprocess.run([sys.executable, "-c", script, folder.location]).returncode == 9
    with folder.lock(timeout=20):
        folder.write("taken", b"yes")
    assert folder.read("taken") == b"yes"


@pytest.mark.slow
def test_a_living_holder_keeps_its_lease(bucket, monkeypatch):
    monkeypatch.setattr("srgm.files.s3.LEASE_SECONDS", 2)
    folder = Folder(bucket) / "leased"
    with folder.lock(), pytest.raises(TimeoutError), folder.lock(timeout=4):
        pass


@pytest.mark.slow
def test_a_missing_bucket_is_not_an_empty_store(bucket):
    with pytest.raises(OSError, match=r"s3://elsewhere/a: .*NoSuchBucket"):
        Folder("s3://elsewhere").read("a")


@pytest.mark.parametrize("name", ["", "..", "a/b", "a\\b"])
def test_a_name_cannot_leave_the_folder(tmp_path, name):
    with pytest.raises(InputError, match="no safe name"):
        Folder(tmp_path).write(name, b"")


def test_other_schemes_are_refused():
    with pytest.raises(InputError, match="use a folder or s3://"):
        Folder("gs://bucket")


def test_what_a_killed_writer_left_is_swept_once_it_is_old(tmp_path):
    for name in (".old.partial", ".new.partial"):
        (tmp_path / name).touch()
    os.utime(tmp_path / ".old.partial", (0, 0))
    Folder(tmp_path).write("a", b"")
    assert sorted(path.name for path in tmp_path.iterdir()) == [".new.partial", "a"]
