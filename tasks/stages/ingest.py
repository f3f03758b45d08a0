"""Ingest: from a project's source to a batch of data."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime
from functools import cached_property
from importlib.metadata import version

from prefect_srgm.tasks.job import Job
from srgm import standing
from srgm.config.project import fetch
from srgm.data import AnyData, OutageLog
from srgm.data.releases import Releases
from srgm.sources.base import SYNCS_FOLDER, FetchContext
from srgm.store.latest import read_latest
from srgm.store.snapshots import Snapshot
from srgm.topics.run import ContractCheck

_RELEASE = version("prefect-srgm")


@dataclass(frozen=True)
class Batch:
    """A project's data on its way through the tasks.

    Attributes:
        job: The project, and what the run is asked to do with it.
        data: All that the source holds, whatever the run's as-of time.
        releases: The product's releases, if the project lists them.
        outages: An outage log beside the defects.
        checks: What the contracts found; empty until the batch is validated.
        read_at: When reading began. Of two runs, the one that read later has the newer data.

    Example:
        >>> ingest("payments").checks  # doctest: +SKIP
        ()
    """

    job: Job
    data: AnyData
    releases: Releases | None = None
    outages: OutageLog | None = None
    checks: tuple[ContractCheck, ...] = ()
    read_at: datetime = field(default_factory=lambda: datetime.now(UTC))

    @cached_property
    def observed(self) -> AnyData:
        """The data as it stood at the run's as-of time."""
        return standing.as_observed(self.data, self.job.as_of, vouched=bool(self.job.what_if))

    @cached_property
    def observed_outages(self) -> OutageLog | None:
        as_of = self.job.as_of if isinstance(self.job.as_of, date) else None
        return self.outages and standing.as_observed(self.outages, as_of, vouched=bool(self.job.what_if))

    @cached_property
    def inputs(self) -> str:
        """A digest of all that the assessment depends on."""
        tables = (self.observed, self.releases, self.observed_outages)
        parts = [
            _RELEASE,
            self.job.name,
            json.dumps(self.job.project.as_applied()),
            *(it.id for it in self.job.project.waivers or () if it.until < (self.job.today or date.min)),
            *(Snapshot.of(table).digest for table in tables if table is not None),
        ]
        return hashlib.sha256("\0".join(parts).encode()).hexdigest()


def ingest(job: Job, block_token: Callable[[str], str], progress: Callable[[str], None]) -> Batch:
    # A store that a later release wrote is refused before anything in it changes.
    read_latest(job.folder)
    context = FetchContext(
        base=job.config.base,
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
    return Batch(job, data, releases, outages, read_at=read_at)
