"""Running projects side by side: on the flow's task runner, or on the Dask cluster of srgm.toml."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Generator
from contextlib import AbstractContextManager, closing, nullcontext
from functools import partial
from queue import SimpleQueue
from typing import Any

from prefect.context import FlowRunContext
from prefect.futures import PrefectFuture
from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner

from prefect_srgm.tasks.isolation import stopping, worker_count
from prefect_srgm.tasks.logs import logger
from prefect_srgm.tasks.projects import ProjectFailed, never_ran, project_task, run_isolated, tell
from prefect_srgm.tasks.stages.failure import StageError, explain
from prefect_srgm.tasks.stages.job import Job
from prefect_srgm.tasks.stages.outcome import Outcome
from srgm.config.config import Run
from srgm.errors import InputError

# Recording five task runs adds about half to the time of a small project.
MOST_WITH_EVERY_STAGE = 30


def run_projects(jobs: list[Job], settings: Run) -> list[Outcome]:
    """An outcome for every job, whatever became of the others."""
    outcomes: dict[str, Outcome] = {}
    try:
        with closing(_as_they_end(jobs, settings)) as ending:
            for outcome in ending:
                tell(outcome.project, None)
                outcomes[outcome.project] = outcome
    except OSError as error:
        # Such as a scheduler that is down. Nobody must take yesterday's reports for today's.
        return [outcomes.get(job.name) or _lost(job, error) for job in jobs]
    return list(outcomes.values())


def product_lines(jobs: list[Job]) -> deque[deque[Job]]:
    """The jobs in order. A release shows the ones before it, so it waits for them in their line."""
    lines: deque[deque[Job]] = deque()
    for job in jobs:
        if not lines or lines[-1][-1].name not in job.earlier:
            lines.append(deque())
        lines[-1].append(job)
    return lines


def _as_they_end(jobs: list[Job], settings: Run) -> Generator[Outcome, None, None]:
    every_stage = len(jobs) <= MOST_WITH_EVERY_STAGE
    if not every_stage:
        logger().info("With over %d projects, only stages that fail are shown.", MOST_WITH_EVERY_STAGE)
    waiting, stop = product_lines(jobs), threading.Event()
    running: dict[Any, tuple[PrefectFuture[Any], deque[Job]]] = {}
    ended: SimpleQueue[PrefectFuture[Any]] = SimpleQueue()
    with _runner(settings.scheduler) as runner:
        # Threads with no limit would each start a worker process. Any other runner knows its own size.
        room = worker_count(len(jobs), settings.workers) if runner == ThreadPoolTaskRunner() else len(jobs)
        token = stopping.set(stop)
        try:
            while waiting or running:
                while waiting and len(running) < room:
                    line = waiting.popleft()
                    work = partial(run_isolated, line[0], every_stage)
                    future = runner.submit(project_task, {"project": line[0].name, "work": work})
                    running[future.task_run_id] = future, line
                    future.add_done_callback(ended.put)
                future, line = running.pop(ended.get().task_run_id)
                yield _outcome(line.popleft(), future)
                if line:
                    waiting.appendleft(line)
        finally:
            stop.set()
            stopping.reset(token)


def _outcome(job: Job, future: PrefectFuture[Any]) -> Outcome:
    try:
        outcome: Outcome = future.result()
    except ProjectFailed as failed:
        return failed.outcome
    except Exception as error:
        return _lost(job, error)
    return outcome


def _lost(job: Job, cause: Exception) -> Outcome:
    return never_ran(job, StageError("run", f"Its task could not be run. {explain(cause)}"))


def _runner(scheduler: str | None) -> AbstractContextManager[TaskRunner[Any]]:
    """A runner that was given with `with_options` comes before `run.scheduler`."""
    context = FlowRunContext.get()
    assert context is not None
    own = context.task_runner
    if scheduler is None or type(own) is not ThreadPoolTaskRunner or own != ThreadPoolTaskRunner():
        return nullcontext(own)
    try:
        from prefect_dask.task_runners import DaskTaskRunner
    except ImportError as error:
        raise InputError("run.scheduler needs an extra: pip install 'prefect-srgm[dask]'") from error
    return DaskTaskRunner(address=scheduler)
