"""Running a project: its stages run in a worker process, and each is a task run in Prefect."""

import logging
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State
from prefect.states import Completed, Failed
from prefect.transactions import CommitMode, transaction

from prefect_srgm.tasks.credentials import block_token
from prefect_srgm.tasks.job import Job
from prefect_srgm.tasks.outcome import Publication
from prefect_srgm.tasks.stages.pipeline import STAGES, StageDone, StageFailed, run_stages
from prefect_srgm.tasks.stages.publish import publish_failure
from prefect_srgm.tasks.ui import create_project_artifacts, logger, say
from prefect_srgm.tasks.workers import WorkerLost, borrowed_worker
from srgm.settings import span_length
from srgm.topics.run import Failure
from srgm.words import plain

RETRY_SECONDS = 10


def run_project(job: Job) -> Publication:
    """Publish the project's result, or its failure."""
    settings, ends = job.config.run, list[StageDone | StageFailed]()

    def will_retry(*_: Any, **__: Any) -> bool:
        is_transient = ends and all(isinstance(end, StageFailed) and end.is_transient for end in ends)
        return bool(is_transient) and len(ends) <= settings.retries

    @task(
        name="srgm-stage",
        task_run_name=job.name.replace("{", "{{").replace("}", "}}") + ": {stage}",
        cache_policy=NO_CACHE,
        persist_result=False,
        retries=settings.retries,
        retry_delay_seconds=RETRY_SECONDS,
        retry_condition_fn=will_retry,
    )
    def await_stage(stage: str) -> State[Any]:
        if stage == "ingest":
            # A tracker that has failed is not asked again in the same run, so a retry counts as a new one.
            work = partial(run_stages, replace(job, started=datetime.now(UTC)) if ends else job)
            worker.start(work, block_token=block_token, progress=partial(say, job.name))
        try:
            ends.append(end := worker.next())
        except WorkerLost as lost:
            ends.append(end := StageFailed(*lost.args))
        if isinstance(end, StageDone):
            for warning in end.warnings:
                say(job.name, warning, logging.WARNING)
            say(job.name, end.message)
            return Completed(name="Cached" if end.cached else "Completed", message=end.message)
        if will_retry():
            say(job.name, f"{end.message} The stage runs again in {RETRY_SECONDS} s.", logging.WARNING)
        else:
            log_failure(job, stage, end)
        return Failed(message=end.message)

    before: list[State[Any]] = []
    # Without the transaction, a failure would mark the stages before it as rolled back.
    with (
        borrowed_worker(span_length(settings.timeout) * 86400) as worker,
        transaction(commit_mode=CommitMode.EAGER),
    ):
        for stage in STAGES:
            count = len(ends)
            before = [await_stage(stage, wait_for=before, return_state=True)]
            if len(ends) == count or will_retry():
                before[0].result()  # raises what stopped it
            if isinstance(end := ends[-1], StageFailed):
                return report_failure(job, stage, end)
            job = end.job
    assert isinstance(end, StageDone) and end.publication
    create_project_artifacts(end.publication)
    return end.publication


def log_failure(job: Job, stage: str, failed: StageFailed) -> None:
    for cause in [check.finding for check in failed.checks if not check.passed] or [failed.message]:
        say(f"{job.name} failed at the {stage} stage", cause, logging.ERROR)
    if failed.details:
        logger().info("%s: %s", job.name, "\n".join(map(plain, failed.details.splitlines())))


def report_failure(job: Job, stage: str, failed: StageFailed) -> Publication:
    """Mark the project's report as stale, and say so in its artifacts."""
    failure = Failure(at=datetime.now(UTC), stage=stage, message=failed.message, checks=[*failed.checks])
    publication = publish_failure(job, failure)
    create_project_artifacts(publication)
    return publication
