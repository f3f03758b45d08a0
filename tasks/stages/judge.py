"""Refit and assess: from checked data to a checked assessment."""

from __future__ import annotations

from dataclasses import replace

from prefect_srgm.data_contracts import check_results
from prefect_srgm.tasks.stages.batch import Batch, observed_outages, validate
from srgm.assessment import Assessment
from srgm.assessment.basis import fit_models
from srgm.assessment.run import RunContext
from srgm.data import OutageLog
from srgm.models import Fit
from srgm.store.latest import read_latest
from srgm.store.snapshots import Snapshot


def refit(batch: Batch) -> dict[str, Fit]:
    """Fit every model. Each fit has its status, and none raises."""
    data = batch.observed
    return {} if isinstance(data, OutageLog) else fit_models(batch.job.project.faults(data, batch.releases))


def assess(batch: Batch, fits: dict[str, Fit] | None = None) -> Assessment:
    """Judge the release under the project's policy, and check the result against its contract."""
    job = batch.job
    assessment = job.project.assess(batch.observed, job.name, fits, batch.releases, observed_outages(batch))
    return _with_checks(batch, assessment)


def vetted(batch: Batch, assessment: Assessment) -> tuple[Batch, Assessment]:
    """What to publish for a user's own flow, which may have skipped a stage or made its own assessment."""
    if not batch.checks:
        given, batch = batch.data, validate(batch)
        if Snapshot.of(given).digest != Snapshot.of(batch.data).digest:
            return batch, assess(batch)
        assessment = _with_checks(batch, assessment)
    claims_more = assessment.verdict == "ready" and not batch.job.what_if and assess(batch).verdict != "ready"
    if claims_more:
        why = "Under the project's own settings, this batch of data is not ready."
        batch = replace(batch, job=batch.job.as_what_if({"assessment": "own"}, why))
    return batch, assessment


def _with_checks(batch: Batch, assessment: Assessment) -> Assessment:
    run = RunContext(contracts=[*batch.checks, *check_results(assessment)], what_if=bool(batch.job.what_if))
    return assessment.model_copy(update={"run": run})


def unchanged_assessment(batch: Batch) -> Assessment | None:
    """The stored assessment, if it was made from this very data, as-of time and settings."""
    if batch.job.full or batch.job.what_if:
        return None
    latest = read_latest(batch.job.folder)
    if latest.inputs != batch.inputs or latest.assessment is None or latest.assessment.run is None:
        return None
    of_results = [check for check in latest.assessment.run.contracts if check.suite == "results"]
    return latest.assessment.model_copy(update={"run": RunContext(contracts=[*batch.checks, *of_results])})
