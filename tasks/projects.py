"""A project as Prefect shows it: a task run under its name, with one inside for each stage."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State
from prefect.context import TaskRunContext
from prefect.states import Completed, Failed
from prefect.transactions import CommitMode, transaction

from prefect_srgm.tasks.artifacts import create_project_artifacts
from prefect_srgm.tasks.credentials import block_token
from prefect_srgm.tasks.isolation import isolated
from prefect_srgm.tasks.logs import PROJECT_TASK, STAGE_TASK, Explained, logger, say
from prefect_srgm.tasks.stages.failure import StageError
from prefect_srgm.tasks.stages.job import Job
from prefect_srgm.tasks.stages.outcome import Outcome, Publication
from prefect_srgm.tasks.stages.pipeline import STAGES, Step
from prefect_srgm.tasks.stages.publish import publish_failure
from srgm.words import plain

RETRY_SECONDS = 10

watcher: ContextVar[Callable[[str, str | None], None]] = ContextVar("watcher", default=lambda *_: None)
"""Hears a project's name with what it is doing, or with None once it has ended."""


class ProjectFailed(Explained):
    """Carries the outcome of a failed task, whose result must be an exception."""

    def __init__(self, outcome: Outcome) -> None:
        super().__init__(outcome)
        self.outcome = outcome


def tell(project: str, doing: str | None) -> None:
    """Tasks reach the watcher through this, since Dask cannot pickle one that names a ContextVar."""
    watcher.get()(project, doing)


def progress_of(project: str) -> Callable[[str], None]:
    def progress(message: str) -> None:
        tell(project, message)
        say(project, message)

    return progress


@task(name=PROJECT_TASK, task_run_name="{project}", cache_policy=NO_CACHE, persist_result=False)
def project_task(project: str, work: Callable[[], Outcome | State[Any]]) -> Outcome | State[Any]:
    """Given the job itself, Prefect would look through it, and link projects that share some value."""
    return work()


def run_isolated(job: Job, every_stage: bool) -> Outcome | State[Any]:
    """Run the project's stages in a worker process."""
    project = job.name
    tell(project, "")
    try:
        # Or a failure would mark the stages before it as rolled back, though their work stands.
        with (
            isolated(job, block_token, progress_of(project)) as run,
            transaction(commit_mode=CommitMode.EAGER),
        ):
            outcome = run_stages(job, run, every_stage=every_stage).outcome
    except StageError as error:
        outcome = never_ran(job, error)
    if outcome.failure is None:
        return outcome
    # The graph shows a project's stages only once it is opened.
    if context := TaskRunContext.get():
        context.task_run.name = f"{project} failed at {outcome.failure.stage}"
    return Failed(message=outcome.problem, data=ProjectFailed(outcome))


def run_stages(job: Job, run: Callable[[str], Step], *, every_stage: bool = True) -> Publication:
    """Publish the result or the failure. Without `every_stage`, only a stage that fails is a task run."""
    before: list[State[Any]] = []
    unshown: list[str] = []
    for name in STAGES:
        stage = _Stage(job, name, run)
        if not every_stage:
            stage.attempt()
        if every_stage or stage.error:
            before = [stage.show(before)]
        else:
            unshown.append(f"{name} {stage.seconds:.1f} s")
        if stage.error:
            return _report_failure(job, stage.error)
        job = (stage.step and stage.step.job) or job
    assert stage.step and stage.step.publication
    if unshown:
        say(job.name, f"{stage.step.publication.outcome.headline} ({', '.join(unshown)})")
    create_project_artifacts(stage.step.publication)
    return stage.step.publication


def never_ran(job: Job, error: StageError) -> Outcome:
    """The outcome of a project whose worker or task did not start."""
    _log_failure(job.name, error)
    return _report_failure(job, error).outcome


def _report_failure(job: Job, error: StageError) -> Publication:
    """Mark the project's report as stale, and say so in its artifacts."""
    publication = publish_failure(job, error)
    create_project_artifacts(publication)
    return publication


class _Stage:
    """One stage of one project, and how its latest attempt ended."""

    def __init__(self, job: Job, name: str, run: Callable[[str], Step]) -> None:
        self._job, self._name, self._run = job, name, run
        self._shown = 0
        self.step: Step | None = None
        self.error: StageError | None = None
        self.seconds = 0.0

    def attempt(self) -> None:
        began = time.monotonic()
        try:
            self.step, self.error = self._run(self._name), None
        except StageError as error:
            self.error = error
        self.seconds = time.monotonic() - began
        for warning in self.step.warnings if self.step else ():
            say(self._job.name, warning, logging.WARNING)

    def show(self, before: list[State[Any]]) -> State[Any]:
        """Run it as a task. An attempt that has failed already counts as the task's first."""
        retried = _stage_task.with_options(
            retries=self._job.retries if self._name == "ingest" else 0,
            retry_delay_seconds=RETRY_SECONDS,
            retry_condition_fn=lambda *_, **__: bool(self.error and self.error.may_pass),
        )
        state = retried(self._job.name, self._name, self._state, wait_for=before, return_state=True)
        if not (self.step or self.error):
            state.result()  # raises what stopped it
        return state

    def _state(self) -> State[Any]:
        project = self._job.name
        if self._shown or not self.error:
            self.error = None
            self.attempt()
        self._shown += 1
        if self.error is None:
            assert self.step
            say(project, self.step.said)
            return Completed(name="Cached" if self.step.reused else "Completed", message=self.step.said)
        if self.error.may_pass and self._shown <= self._job.retries:
            say(project, f"{self.error.message} The stage runs again in {RETRY_SECONDS} s.", logging.WARNING)
        else:
            _log_failure(project, self.error)
        return Failed(message=self.error.message)


def _log_failure(project: str, error: StageError) -> None:
    broken = [check.finding for check in error.checks if not check.passed]
    for cause in broken or [error.message]:
        say(f"{project} failed at the {error.stage} stage", cause, logging.ERROR)
    if error.details:
        logger().info("%s: %s", project, "\n".join(map(plain, error.details.splitlines())))


@task(name=STAGE_TASK, task_run_name="{project}: {stage}", cache_policy=NO_CACHE, persist_result=False)
def _stage_task(project: str, stage: str, work: Callable[[], State[Any]]) -> State[Any]:
    return work()
