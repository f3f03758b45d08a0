"""Ingest and validate: from a project's source to checked, stored data."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime
from functools import cache, cached_property
from importlib.metadata import version
from pathlib import Path
from typing import Any

from prefect_srgm.data_contracts.checks import Checked, check_data, check_releases, outline
from prefect_srgm.data_contracts.rules import Finding, enforce
from prefect_srgm.tasks.stages.job import Job
from srgm import standing
from srgm.assessment.run import ContractCheck
from srgm.config.fetch import fetch
from srgm.data import AnyData, OutageLog, calendar_of
from srgm.data.releases import Releases
from srgm.errors import InputError
from srgm.sources.base import SYNCS_FOLDER, FetchContext
from srgm.store.latest import read_latest
from srgm.store.readings import Reading, Stored, last_reading
from srgm.store.snapshots import Snapshot


@dataclass(frozen=True)
class Batch:
    """A project's data on its way through the tasks."""

    job: Job
    data: AnyData
    """All that the source holds, whatever the run's as-of time."""
    checks: tuple[ContractCheck, ...] = ()
    """What the contracts found; empty until the batch is validated."""
    read_at: datetime = field(default_factory=lambda: datetime.now(UTC))
    """When reading began. Of two runs, the one that read later has the newer data."""
    releases: Releases | None = None
    outages: OutageLog | None = None
    """An outage log beside the defects."""

    @cached_property
    def observed(self) -> AnyData:
        """The data as it stood at the run's as-of time."""
        if self.job.what_if and self.job.as_of is not None:
            return self.data.until(self.job.as_of)  # type: ignore[arg-type]
        return standing.as_observed(self.data, self.job.as_of)

    @cached_property
    def inputs(self) -> str:
        """A digest of all that the assessment depends on."""
        releases = Snapshot.of_releases(self.releases).digest if self.releases else ""
        outages = [Snapshot.of(log).digest] if (log := observed_outages(self)) else []
        settings = json.dumps(self.job.project.as_applied())
        return _digest(Snapshot.of(self.observed).digest, releases, self.job.name, settings, *outages)


def observed_outages(batch: Batch) -> OutageLog | None:
    """An as-of time cuts them, and vouches for them only in a what-if."""
    log, as_of = batch.outages, batch.job.as_of
    if log is None or not isinstance(as_of, date):
        return log
    return log.until(as_of) if batch.job.what_if else standing.as_observed(log, as_of)


def ingest(job: Job, block_token: Callable[[str], str], progress: Callable[[str], None]) -> Batch:
    # A store that a later release wrote is refused before anything in it changes.
    read_latest(job.folder)
    context = FetchContext(
        base=job.base,
        syncs=job.store / SYNCS_FOLDER,
        full=job.full,
        started=job.started,
        block_token=block_token,
        progress=progress,
    )
    read_at = datetime.now(UTC)
    data, releases, outages = fetch(job.project, context)
    if why := standing.unobserved(data, job.as_of):
        job = replace(job, why_what_if=why) if job.what_if else job.as_what_if({}, why)
    return Batch(job, data, read_at=read_at, releases=releases, outages=outages)


def validate(batch: Batch) -> Batch:
    """Quarantine bad rows and store the data. A bad batch raises ContractError, and none of it is stored."""
    if isinstance(as_of := batch.job.as_of, date) and calendar_of(batch.data) is None:
        raise InputError(f"This data has no dates, so as_of must be a number, not {as_of}.")
    data, of_data = _check_data(batch, "data", batch.data, batch.job.project.contracts)
    outages, of_outages = _check_data(batch, "outages", batch.outages) if batch.outages else (None, None)
    of_releases = _check_releases(batch, batch.releases) if batch.releases else None
    tables = [table for table in (of_data, of_releases, of_outages) if table]
    checks = tuple(check for table in tables for check in table.checks)
    enforce([finding for table in tables for finding in table.findings], checks)
    for table in () if batch.job.what_if else tables:
        if table.snapshot:
            _store(batch, table, table.snapshot)
    return replace(batch, data=data, outages=outages, checks=checks)


@dataclass(frozen=True)
class _Table:
    """One of a batch's tables, once it is checked."""

    kind: Stored
    as_read: str
    """Its digest before any row was set aside."""
    record: dict[str, Any]
    """What is stored with it."""
    findings: Sequence[Finding] = ()
    snapshot: Snapshot | None = None
    """None when it is in the store already."""

    @property
    def checks(self) -> list[ContractCheck]:
        stored = [ContractCheck.model_validate(each) for each in self.record.get("checks", ())]
        return stored or [finding.check for finding in self.findings]


def _check_releases(batch: Batch, releases: Releases) -> _Table:
    job, snapshot = batch.job, Snapshot.of_releases(releases)
    stored, checked = snapshot.stored_metadata(job.folder), _digest(snapshot.digest)
    if checked == stored.get("checked") and not job.full:
        return _Table("releases", snapshot.digest, stored)
    is_overtaken = standing.is_overtaken(batch.read_at, last_reading(job.folder, "releases"))
    findings = check_releases(releases, None if job.full or is_overtaken else stored.get("size"))
    return _Table(
        "releases", snapshot.digest, {"size": len(releases), "checked": checked}, findings, snapshot
    )


def _check_data(
    batch: Batch, kind: Stored, data: Checked, suites: Sequence[Path] = ()
) -> tuple[Checked, _Table]:
    job, limit = batch.job, batch.job.project.max_quarantined
    snapshot = Snapshot.of(data)
    stored = snapshot.stored_metadata(job.folder)
    # A project's own suites can be edited, and can depend on the time, so they always run.
    checked = None if suites else _digest(snapshot.digest, str(limit))
    if checked and checked == stored.get("checked") and not job.full:
        return data, _Table(kind, snapshot.digest, stored)

    is_overtaken = standing.is_overtaken(batch.read_at, last_reading(job.folder, kind))
    before = {} if job.full or is_overtaken else stored
    record = outline(data) | {"checked": checked}
    data, findings = check_data(data, suites, before=before, max_quarantined=limit)
    return data, _Table(kind, snapshot.digest, record, findings, Snapshot.of(data))


def _store(batch: Batch, table: _Table, snapshot: Snapshot) -> None:
    folder = batch.job.folder
    with folder.lock():
        if standing.may_replace(folder, table.kind, Reading(digest=table.as_read, at=batch.read_at)):
            snapshot.write(folder, table.record | {"checks": [each.model_dump() for each in table.checks]})


def _digest(*parts: str) -> str:
    return hashlib.sha256("\0".join([_release(), *parts]).encode()).hexdigest()


@cache
def _release() -> str:
    return version("prefect-srgm")
