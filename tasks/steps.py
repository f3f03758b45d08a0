"""The stages as Prefect tasks."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE

from prefect_srgm.tasks.artifacts import create_project_artifacts
from prefect_srgm.tasks.credentials import block_token
from prefect_srgm.tasks.logs import say
from prefect_srgm.tasks.stages import batch as batches
from prefect_srgm.tasks.stages import judge
from prefect_srgm.tasks.stages import publish as publishing
from prefect_srgm.tasks.stages.batch import Batch
from prefect_srgm.tasks.stages.job import plan
from prefect_srgm.tasks.stages.outcome import Publication
from srgm.assessment import Assessment
from srgm.config import load_config
from srgm.files.folder import Folder
from srgm.standing import AsOf

__all__ = ["Batch", "Publication", "assess", "ingest", "publish", "publish_index", "refit", "validate"]

# The store is the record, so Prefect neither hashes the data nor keeps a copy of it.
uncached_task = task(cache_policy=NO_CACHE, persist_result=False)


@uncached_task
def ingest(
    project: str,
    config: str | Path = "srgm.toml",
    *,
    as_of: AsOf | str | None = None,
    full: bool = False,
    version: str | None = None,
    target_date: date | float | None = None,
    policy: Mapping[str, Any] | None = None,
) -> Batch:
    """Read a project's source.

    An `as_of` that is past, or beyond what the source observed, makes it a what-if. So does any of the last
    three settings.
    """
    overrides = {"version": version, "target_date": target_date, "policy": policy}
    (job,) = plan(load_config(config), [project], as_of=as_of, full=full, overrides=overrides)
    return batches.ingest(job, block_token, partial(say, project))


validate = uncached_task(batches.validate)
refit = uncached_task(judge.refit)
assess = uncached_task(judge.assess)


@uncached_task
def publish(batch: Batch, assessment: Assessment) -> Publication:
    """Store the assessment with its history, write its report, and create its artifacts.

    A batch that has not been validated is validated first.
    """
    batch, assessment = judge.vetted(batch, assessment)
    publication = publishing.publish(batch, assessment)
    create_project_artifacts(publication)
    return publication


@uncached_task
def publish_index(config: str | Path = "srgm.toml") -> str:
    """Write the portfolio page from what the store holds, and return where it is."""
    loaded = load_config(config)
    return publishing.publish_index(loaded, Folder(loaded.reports))
