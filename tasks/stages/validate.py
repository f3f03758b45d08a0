"""Validate: hold a batch against its contracts, and store it."""

from dataclasses import replace
from datetime import date
from typing import Any

from prefect_srgm.data_contracts import check_data, check_releases, enforce, outline
from prefect_srgm.tasks.stages.ingest import Batch
from srgm import standing
from srgm.data import AnyData, calendar_of
from srgm.data.releases import Releases
from srgm.errors import InputError
from srgm.store.latest import ReadTime, Stored, last_reading
from srgm.store.snapshots import Snapshot


def validate(batch: Batch) -> Batch:
    """Check a batch from `ingest`, and store its data. A bad one raises ContractError, and is not stored.

    Returns:
        The batch with its bad rows quarantined, and with its `checks`.

    Example:
        >>> all(check.passed for check in validate(ingest("payments")).checks)  # doctest: +SKIP
        True
    """
    job, limit = batch.job, batch.job.project.max_quarantined
    if isinstance(job.as_of, date) and calendar_of(batch.data) is None:
        raise InputError(f"This data has no dates, so as_of must be a number, not {job.as_of}.")

    def last_outline(kind: Stored, table: AnyData | Releases) -> dict[str, Any]:
        """Nothing where a loss is accepted, or where the stored data is the newer."""
        stored = Snapshot.of(table).stored_metadata(job.folder)
        is_newer = standing.is_overtaken(batch.read_at, last_reading(job.folder, kind))
        return {} if job.full or is_newer else stored

    before = last_outline("data", batch.data)
    data, findings = check_data(batch.data, job.project.contracts, before=before, max_quarantined=limit)
    tables: dict[Stored, tuple[AnyData | Releases, dict[str, Any]]] = {"data": (data, outline(batch.data))}
    if releases := batch.releases:
        findings += check_releases(releases, last_outline("releases", releases).get("size"))
        tables["releases"] = releases, {"size": len(releases)}
    if outages := batch.outages:
        outages, found = check_data(outages, before=last_outline("outages", outages), max_quarantined=limit)
        findings += found
        tables["outages"] = outages, outline(outages)
    enforce(findings)
    for kind, (table, metadata) in () if job.what_if else tables.items():
        snapshot = Snapshot.of(table)
        with job.folder.lock():
            if standing.may_replace(job.folder, kind, ReadTime(digest=snapshot.digest, at=batch.read_at)):
                snapshot.write(job.folder, metadata)
    return replace(batch, data=data, outages=outages, checks=tuple(finding.check for finding in findings))
