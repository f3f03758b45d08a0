"""The nightly flow's tasks: a task run for each project, and for each chunk of them."""

from __future__ import annotations

from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

from prefect import get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State
from prefect.states import Failed
from prefect.utilities.annotations import opaque

from prefect_srgm.tasks.artifacts import create_project_artifacts
from prefect_srgm.tasks.credentials import block_token
from prefect_srgm.tasks.isolation import StageError, run_isolated
from prefect_srgm.tasks.stages.job import Job
from prefect_srgm.tasks.stages.publish import Outcome, Publication, publish_failure

watcher: ContextVar[Callable[[str, str | None], None]] = ContextVar("watcher", default=lambda *_: None)
"""Hears a project's name with what it is doing, or with None once it has ended."""


def tell(project: str, doing: str | None) -> None:
    """Tasks reach the watcher through this, since Dask cannot pickle one that names a ContextVar."""
    watcher.get()(project, doing)


@task(name="chunk", cache_policy=NO_CACHE, persist_result=False)
def run_chunk(jobs: list[Job], seconds: float) -> list[Outcome]:
    """Run the projects one after another, each within so many seconds."""
    outcomes: list[Outcome] = []
    for job in jobs:
        # Prefect holds on to what a task returns, and looks through what it is given.
        state = _run_project(job.name, opaque(job), seconds, outcomes.append, return_state=True)
        if not outcomes or outcomes[-1].project != job.name:
            state.result()
        tell(job.name, None)
    return outcomes


def report_failure(job: Job, error: StageError) -> Publication:
    """Log the failure, mark the project's report as stale, and say so in its artifacts."""
    logger = get_run_logger()
    logger.error("%s failed at the %s stage: %s", job.name, error.stage, error.message)
    if error.details:
        logger.info("%s", error.details)
    publication = publish_failure(job, error.stage, error.message)
    create_project_artifacts(publication)
    return publication


@task(name="project", task_run_name="{name}", cache_policy=NO_CACHE, persist_result=False)
def _run_project(name: str, job: Job, seconds: float, record: Callable[[Outcome], None]) -> State[Any] | None:
    tell(name, "")
    try:
        publication = run_isolated(job, seconds, block_token, lambda message: tell(name, message))
    except StageError as error:
        record(report_failure(job, error).outcome)
        return Failed(message=error.message)
    get_run_logger().info("%s", publication.outcome.headline)
    create_project_artifacts(publication)
    record(publication.outcome)
    return None
