import os
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from functools import partial
from queue import SimpleQueue

import psutil
import pytest

from prefect_srgm.tasks.stages.pipeline import run_stages
from prefect_srgm.tasks.workers import Stopped, WorkerLost, borrowed_worker, stopping_workers, worker_count
from srgm import InputError
from srgm.sources.base import BUILT_IN
from tests.tasks.workspace import Workspace, simulated_rows


@pytest.fixture
def space(tmp_path, monkeypatch):
    monkeypatch.setitem(BUILT_IN, "troubled", "tests.tasks.workspace:TroubledSource")
    space = Workspace(tmp_path).add("good", simulated_rows())
    for trouble in ("hang", "crash", "bug", "token"):
        space.add(trouble, source=f'{{ kind = "troubled", trouble = "{trouble}" }}')
    return space


def run_isolated(job, seconds, block_token, progress):
    with borrowed_worker(seconds) as worker:
        worker.start(partial(run_stages, job), block_token=block_token, progress=progress)
        return worker.next()


def failure_of(job, block_token=str):
    heard = []
    return run_isolated(job, 120, block_token, heard.append), int(heard[0].split()[-1])


def test_a_few_projects_share_a_worker_unless_told_otherwise():
    assert [worker_count(4, None), worker_count(4, 3), worker_count(2, 8)] == [1, 3, 2]
    assert 1 <= worker_count(2000, None) <= os.cpu_count()


@pytest.mark.slow
def test_errors_leave_the_worker_for_the_next_project_and_tokens_come_from_the_parent(space):
    def no_block(name):
        raise InputError(f"There is no block {name}.")

    bug, process = failure_of(space.job("bug"))
    assert bug.message == "Unexpected KeyError: 'oops'"
    assert "Traceback" in bug.details
    answered, same = failure_of(space.job("token"), block_token=lambda name: name * 2)
    assert (answered.message, same) == ("The token has 16 characters.", process)
    assert failure_of(space.job("token"), block_token=no_block)[0].message == "There is no block troubled."
    assert process != os.getpid()


@pytest.mark.slow
def test_a_project_that_hangs_is_killed(space):
    _, process = failure_of(space.job("bug"))
    with pytest.raises(WorkerLost, match=r"longer than run\.timeout.*noise on standard output"):
        run_isolated(space.job("hang"), 1, str, print)
    assert not psutil.pid_exists(process)
    # The next project needs a new worker, which takes longer than this to load.
    assert run_isolated(space.job("bug"), 2, str, print).message == "Unexpected KeyError: 'oops'"


@pytest.mark.slow
def test_a_stopped_run_kills_its_worker_and_blames_no_project(space):
    heard = SimpleQueue()
    with ThreadPoolExecutor(1) as thread, stopping_workers():
        project = thread.submit(copy_context().run, run_isolated, space.job("hang"), 120, str, heard.put)
        process = int(heard.get(timeout=120).split()[-1])
    assert isinstance(project.exception(), Stopped)
    assert not psutil.pid_exists(process)
