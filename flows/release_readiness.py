"""The flow for one project, on demand."""

from prefect import flow

from prefect_srgm.flows.names import run_name
from prefect_srgm.flows.parameters import Moment, PolicyOverrides
from prefect_srgm.flows.result import conclude
from prefect_srgm.tasks.credentials import block_token
from prefect_srgm.tasks.projects import progress_of, run_stages
from prefect_srgm.tasks.stages.job import plan
from prefect_srgm.tasks.stages.pipeline import Pipeline
from srgm.assessment import Assessment
from srgm.config import load_config


@flow(name="release-readiness", flow_run_name=run_name, persist_result=False)
def release_readiness(
    project: str,
    config: str = "srgm.toml",
    as_of: Moment = None,
    version: str | None = None,
    target_date: Moment = None,
    policy: PolicyOverrides | None = None,
) -> Assessment:
    """Assess one project now. With a past date or other settings it is a what-if, which the gate never reads.

    Args:
        project: The project's name in srgm.toml.
        config: The path of srgm.toml.
        as_of: Use the data as it stood at this date or time, or at this number for a series.
        version: Assess only the defects that name this version.
        target_date: Give the chance of being ready by then.
        policy: Policy settings for this run alone.
    """
    loaded = load_config(config)
    changes = policy.changes() if policy else None
    overrides = {"version": version, "target_date": target_date, "policy": changes}
    (job,) = plan(loaded, [project], as_of=as_of, overrides=overrides)
    publication = run_stages(job, Pipeline(job, block_token, progress_of(project)).run)
    conclude(loaded, [publication.outcome])
    assert publication.assessment is not None  # or the run has failed
    return publication.assessment
