"""Assess: from checked data to a checked assessment."""

from dataclasses import replace

from prefect_srgm.data_contracts import check_results
from prefect_srgm.tasks.stages.ingest import Batch
from prefect_srgm.tasks.stages.validate import validate
from srgm.assessment import Assessment
from srgm.models import Fit
from srgm.store.snapshots import Snapshot
from srgm.topics.run import RunContext


def assess(batch: Batch, fits: dict[str, Fit] | None = None) -> Assessment:
    """Judge a batch under the project's policy.

    Args:
        batch: From `validate`.
        fits: From `refit`. They save fitting the models again.

    Returns:
        The assessment, checked against its contract.

    Example:
        >>> assess(batch, refit(batch)).project  # doctest: +SKIP
        'payments'
    """
    job = batch.job
    assessment = job.project.assess(
        batch.observed, job.name, fits, batch.releases, batch.observed_outages, job.today
    )
    return _with_checks(batch, assessment)


def vetted(batch: Batch, assessment: Assessment) -> tuple[Batch, Assessment]:
    """What to publish for a user's own flow, which may have skipped a stage or made its own assessment."""
    if not batch.checks:
        given, batch = batch.data, validate(batch)
        if Snapshot.of(given).digest != Snapshot.of(batch.data).digest:
            return batch, assess(batch)
        assessment = _with_checks(batch, assessment)
    if assessment.verdict == "ready" and not batch.job.what_if and assess(batch).verdict != "ready":
        why = "Under the project's own settings, this batch of data is not ready."
        batch = replace(batch, job=batch.job.as_what_if({"assessment": "own"}, why))
    return batch, assessment


def _with_checks(batch: Batch, assessment: Assessment) -> Assessment:
    run = RunContext(contracts=[*batch.checks, *check_results(assessment)], what_if=bool(batch.job.what_if))
    return assessment.replace(run=run)
