"""Refit: fit the models, unless nothing has changed."""

from prefect_srgm.tasks.stages.ingest import Batch
from srgm.assessment import Assessment
from srgm.data import OutageLog
from srgm.judging.inputs import fit_models
from srgm.models import Fit
from srgm.store.latest import read_latest
from srgm.topics.run import RunContext


def refit(batch: Batch) -> dict[str, Fit]:
    """Fit every model to a batch from `validate`.

    Returns:
        The fits by name. Each has its status, and none raises.

    Example:
        >>> list(refit(batch)["exponential"].params)  # doctest: +SKIP
        ['a', 'b']
    """
    data = batch.observed
    return {} if isinstance(data, OutageLog) else fit_models(batch.job.project.faults(data, batch.releases))


def unchanged_assessment(batch: Batch) -> Assessment | None:
    """The stored assessment, if it was made from this very data, as-of time and settings."""
    if batch.job.full or batch.job.what_if:
        return None
    latest = read_latest(batch.job.folder)
    if latest.inputs != batch.inputs or latest.assessment is None or latest.assessment.run is None:
        return None
    of_results = [check for check in latest.assessment.run.contracts if check.suite == "results"]
    return latest.assessment.replace(run=RunContext(contracts=[*batch.checks, *of_results]))
