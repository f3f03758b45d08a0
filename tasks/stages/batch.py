"""Ingest and validate: from a project's source to checked, stored data."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime
from functools import cache, cached_property
from importlib.metadata import version

from prefect_srgm.data_contracts.checks import check_data, newest, size
from prefect_srgm.tasks.stages.job import Job
from srgm import standing
from srgm.assessment.run import ContractCheck
from srgm.data import Data, calendar_of
from srgm.errors import InputError
from srgm.sources.base import FetchContext
from srgm.store.latest import read_latest
from srgm.store.readings import Reading, last_reading
from srgm.store.snapshots import Snapshot


@dataclass(frozen=True)
class Batch:
    """A project's data on its way through the tasks."""

    job: Job
    data: Data
    """All that the source holds, whatever the run's as-of time."""
    checks: tuple[ContractCheck, ...] = ()
    """What the contracts found; empty until the batch is validated."""
    read_at: datetime = field(default_factory=lambda: datetime.now(UTC))
    """When reading began. Of two runs, the one that read later has the newer data."""

    @cached_property
    def observed(self) -> Data:
        """The data as it stood at the run's as-of time."""
        if self.job.what_if and self.job.as_of is not None:
            return self.data.until(self.job.as_of)  # type: ignore[arg-type]
        return standing.as_observed(self.data, self.job.as_of)

    @cached_property
    def inputs(self) -> str:
        """A digest of all that the assessment depends on."""
        return _digest(Snapshot.of(self.observed).digest, self.job.name, self.job.project.model_dump_json())


def ingest(job: Job, block_token: Callable[[str], str], progress: Callable[[str], None]) -> Batch:
    # A store that a later release wrote is refused before anything in it changes.
    read_latest(job.folder)
    context = FetchContext(
        base=job.base,
        syncs=job.store / "_syncs",
        rules=job.project.rules,
        timezone=job.project.timezone,
        full=job.full,
        started=job.started,
        block_token=block_token,
        progress=progress,
    )
    read_at = datetime.now(UTC)
    data = job.project.source.fetch(context)
    if isinstance(job.as_of, date) and calendar_of(data) is None:
        raise InputError(f"This data has no dates, so as_of must be a number, not {job.as_of}.")
    if why := standing.unobserved(data, job.as_of):
        job = replace(job, why_what_if=why) if job.what_if else job.as_what_if({}, why)
    return Batch(job, data, read_at=read_at)


def validate(batch: Batch) -> Batch:
    """Quarantine bad rows and store the data. A bad batch raises ContractError and is not stored."""
    job, project = batch.job, batch.job.project
    snapshot = Snapshot.of(batch.data)
    stored = snapshot.stored_metadata(job.folder)
    # A project's own suites can be edited, and can depend on the time, so they always run.
    checked = None if project.contracts else _digest(snapshot.digest, str(project.max_quarantined))
    if checked and checked == stored.get("checked") and not job.full:
        return replace(batch, checks=tuple(map(ContractCheck.model_validate, stored["checks"])))

    is_overtaken = standing.is_overtaken(batch.read_at, last_reading(job.folder, "data"))
    before = {} if job.full or is_overtaken else stored
    data, checks = check_data(
        batch.data,
        project.contracts,
        rows_before=before.get("size"),
        newest_before=before.get("newest"),
        max_quarantined=project.max_quarantined,
    )
    if not job.what_if:
        record = {"size": size(data), "newest": newest(data), "checked": checked}
        with job.folder.lock():
            if standing.may_replace(job.folder, "data", Reading(digest=snapshot.digest, at=batch.read_at)):
                Snapshot.of(data).write(
                    job.folder, record | {"checks": [each.model_dump() for each in checks]}
                )
    return replace(batch, data=data, checks=tuple(checks))


def _digest(*parts: str) -> str:
    return hashlib.sha256("\0".join([_release(), *parts]).encode()).hexdigest()


@cache
def _release() -> str:
    return version("prefect-srgm")
