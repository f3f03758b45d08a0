"""A run that is killed, finds the disk full or meets another leaves a store that the next run completes."""

import errno
import gzip
import itertools
import json
import multiprocessing
import os
import shutil
import signal
from io import BytesIO

import pandas as pd
import pytest

from srgm.store import latest_assessment
from tests.tasks.workspace import Workspace, simulated_rows

resource = pytest.importorskip("resource")
pytestmark = pytest.mark.slow
ROWS = simulated_rows(62)


@pytest.fixture(scope="module")
def second_night(tmp_path_factory):
    """Makes copies of a project that has had one run, and has two new defects."""
    first = Workspace(tmp_path_factory.mktemp("first")).add("pay", ROWS[:60])
    first.run("pay")
    first.write("pay", ROWS)

    def copy():
        space = Workspace(tmp_path_factory.mktemp("second"))
        shutil.copytree(first.folder, space.folder, dirs_exist_ok=True)
        return space

    return copy


@pytest.fixture(scope="module")
def undisturbed(second_night):
    space = second_night()
    space.run("pay")
    return space.files()


def in_child(work):
    child = multiprocessing.get_context("fork").Process(target=work)
    child.start()
    return child


def exit_code(child):
    child.join(120)
    return child.exitcode


def at_write(number, fault):
    """A stand-in for os.fsync, which each write calls just before it takes effect."""
    writes = itertools.count()
    return lambda descriptor: fault() if next(writes) >= number else None


def assert_readable(space):
    for name, content in space.files().items():
        if name.endswith(".parquet"):
            assert len(pd.read_parquet(BytesIO(content)))
        elif name.endswith(".html"):
            assert content.rstrip().endswith(b"</html>")
        else:
            assert json.loads(gzip.decompress(content) if name.endswith(".gz") else content)["format_version"]
    assert space.published("pay")["remaining"]["found"] in (60, 62)
    assert latest_assessment(space.folder / "data", "pay").remaining.found in (60, 62)


def assert_next_run_is_whole(space, undisturbed):
    assert space.run("pay").outcome.failure is None
    assert space.table("pay", "history.parquet")["found"].tolist() == [60, 62]
    for name in ("data/pay/defects.parquet", "data/pay/latest.json", "reports/pay/assessment.json"):
        assert space.files()[name] == undisturbed[name]
    assert space.files()["reports/pay/index.html"] == undisturbed["reports/pay/index.html"]


WRITES = ["data read", "data", "result read", "whole run", "history", "latest", "assessment.json", "page"]


@pytest.mark.parametrize("write", range(len(WRITES)), ids=WRITES)
def test_sigkill_during_each_write_with_the_lock_held(second_night, undisturbed, write):
    space = second_night()

    def killed_run():
        os.fsync = at_write(write, lambda: os.kill(os.getpid(), signal.SIGKILL))
        space.run("pay")

    assert exit_code(in_child(killed_run)) == -signal.SIGKILL
    assert_readable(space)
    assert_next_run_is_whole(space, undisturbed)


@pytest.mark.parametrize("write", range(len(WRITES)), ids=WRITES)
def test_a_disk_that_fills_at_each_write(second_night, undisturbed, write, monkeypatch):
    def full():
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    space = second_night()
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", at_write(write, full))
        assert space.run("pay").outcome.failure.message.startswith("No space left on device: ")
    assert_readable(space)
    assert not list(space.folder.rglob("*.partial"))
    assert_next_run_is_whole(space, undisturbed)


def test_writes_that_the_system_cuts_short(second_night, undisturbed):
    space = second_night()

    def limited_run():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))
        os._exit(0 if space.run("pay").outcome.failure else 1)

    assert exit_code(in_child(limited_run)) == 0
    assert_readable(space)
    assert_next_run_is_whole(space, undisturbed)


def test_runs_at_once_add_one_row(second_night, undisturbed):
    space = second_night()
    children = [in_child(lambda: os._exit(bool(space.run("pay").outcome.failure))) for _ in range(4)]
    assert [exit_code(child) for child in children] == [0] * 4
    assert len(list((space.folder / "data/pay/runs").iterdir())) == 2
    assert_readable(space)
    assert_next_run_is_whole(space, undisturbed)
