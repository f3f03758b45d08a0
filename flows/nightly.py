"""The nightly flow."""

from prefect import flow
from prefect.context import FlowRunContext

from prefect_srgm.flows.fan_out import run_projects
from prefect_srgm.flows.names import run_name
from prefect_srgm.flows.parameters import Moment
from prefect_srgm.flows.result import RunResult, conclude
from prefect_srgm.tasks.config_alert import load_or_alert
from prefect_srgm.tasks.stages.job import plan
from srgm.files.folder import Folder


@flow(name="nightly", flow_run_name=run_name, persist_result=False)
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
    """
    loaded = load_or_alert(config)
    # A schedule can name a project that has since been removed, and the others must still run.
    if not ((context := FlowRunContext.get()) and context.flow_run and context.flow_run.auto_scheduled):
        for name in exclude or ():
            loaded.project(name)
    jobs = [job for job in plan(loaded, projects, as_of=as_of, full=full) if job.name not in (exclude or ())]
    if not jobs:
        return RunResult([], Folder(loaded.reports).path("index.html"), what_if=False)
    return conclude(loaded, run_projects(jobs, loaded.run))
