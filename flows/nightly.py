"""The nightly flow, which runs projects side by side: on its task runner, or on a Dask cluster."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from itertools import islice
from queue import SimpleQueue
from typing import Any

from prefect import flow, task
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State
from prefect.context import FlowRunContext, TaskRunContext
from prefect.futures import PrefectFuture
from prefect.states import Failed
from prefect.task_runners import TaskRunner, ThreadPoolTaskRunner

from prefect_srgm.flows.run import Moment, RunFailed, RunResult, conclude, run_name
from prefect_srgm.tasks.alerts import load_or_alert
from prefect_srgm.tasks.job import Job, plan
from prefect_srgm.tasks.outcome import Outcome, cause_of
from prefect_srgm.tasks.projects import log_failure, report_failure, run_project
from prefect_srgm.tasks.stages.pipeline import StageFailed
from prefect_srgm.tasks.ui import watcher
from prefect_srgm.tasks.workers import stopping_workers, worker_count
from srgm.errors import InputError
from srgm.files.folder import Folder


@flow(name="nightly", description="Assess every project.", flow_run_name=run_name, persist_result=False)
def nightly(
    config: str = "srgm.toml",
    projects: list[str] | None = None,
    as_of: Moment = None,
    full: bool = False,
    exclude: list[str] | None = None,
) -> RunResult:
    """Ingest, validate, refit, assess and publish every project. Ends as failed if any of them did.

    Args:
        config: The path of srgm.toml.
        projects: The projects to run. Leave empty for all.
        as_of: Use the data as it stood then. A past date, or one beyond what a source observed, is
            published beside the nightly result.
        full: Compare everything with the tracker, accept a table that shrank, and refit.
        exclude: Projects to leave out, such as those with a schedule of their own.

    Returns:
        Each project's outcome. After any failure it raises RunFailed, whose `result` has them.

    Example:
        >>> nightly("srgm.toml", ["payments"]).outcomes[0].report  # doctest: +SKIP
        '.../reports/payments/index.html'
    """
    loaded = load_or_alert(config)
    # A schedule can name a project that has since been removed, and the others must still run.
    if not ((context := FlowRunContext.get()) and context.flow_run and context.flow_run.auto_scheduled):
        for name in exclude or ():
            loaded.project(name)
    jobs = [job for job in plan(loaded, projects, as_of=as_of, full=full) if job.name not in (exclude or ())]
    if not jobs:
        return RunResult([], Folder(loaded.reports).path("index.html"), what_if=False)
    return conclude(loaded, _run_projects(jobs))


def _run_projects(jobs: list[Job]) -> list[Outcome]:
    """An outcome for every job, whatever became of the others."""
    settings, waiting = jobs[0].config.run, {job.name: job for job in jobs}
    outcomes: dict[str, Outcome] = {}
    running: dict[Any, tuple[Job, PrefectFuture[Any]]] = {}
    ended: SimpleQueue[PrefectFuture[Any]] = SimpleQueue()
    unfinished = set(waiting)
    try:
        with _runner(settings.scheduler) as runner, stopping_workers():
            # Threads with no limit would each start a worker process. Any other runner knows its own size.
            is_unlimited = runner == ThreadPoolTaskRunner()
            room = worker_count(len(jobs), settings.workers) if is_unlimited else len(jobs)
            while unfinished:
                # A release shows the ones before it, so it waits for them.
                free = (job for job in waiting.values() if unfinished.isdisjoint(job.earlier))
                for job in list(islice(free, room - len(running))):
                    work = partial(_project_state, waiting.pop(job.name))
                    future = runner.submit(_project_task, {"project": job.name, "work": work})
                    running[future.task_run_id] = job, future
                    future.add_done_callback(ended.put)
                job, future = running.pop(ended.get().task_run_id)
                outcomes[job.name] = _outcome(job, future)
                unfinished.remove(job.name)
                watcher.get()(job.name, None)
    except OSError as error:
        # Such as a scheduler that is down. Nobody must take yesterday's reports for today's.
        return [outcomes.get(job.name) or _never_ran(job, error) for job in jobs]
    return list(outcomes.values())


@task(name="srgm-project", task_run_name="{project}", cache_policy=NO_CACHE, persist_result=False)
def _project_task(project: str, work: Callable[[], Any]) -> Any:  # Dask cannot unpickle the type State[Any]
    """Given the job itself, Prefect would look through it, and link projects that share some value."""
    return work()


def _project_state(job: Job) -> Outcome | State[Any]:
    outcome = run_project(job).outcome
    if outcome.failure is None:
        return outcome
    # The graph shows a project's stages only once it is opened.
    if context := TaskRunContext.get():
        context.task_run.name = f"{job.name} failed at {outcome.failure.stage}"
    # The result of a failed task must be an exception.
    return Failed(message=outcome.problem, data=RunFailed(RunResult([outcome], "", False)))


def _outcome(job: Job, future: PrefectFuture[Outcome]) -> Outcome:
    try:
        return future.result()
    except RunFailed as failed:
        return failed.result.outcomes[0]
    except Exception as error:
        return _never_ran(job, error)


def _never_ran(job: Job, error: Exception) -> Outcome:
    failed = StageFailed(f"Its task could not be run. {cause_of(error)}")
    log_failure(job, "run", failed)
    return report_failure(job, "run", failed).outcome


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
