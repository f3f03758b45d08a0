"""The stages as Prefect tasks, for a user's own flow."""

from collections.abc import Mapping
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE

from prefect_srgm.tasks.credentials import block_token
from prefect_srgm.tasks.job import plan
from prefect_srgm.tasks.outcome import Publication
from prefect_srgm.tasks.stages import assess as assessing
from prefect_srgm.tasks.stages import ingest as ingesting
from prefect_srgm.tasks.stages import publish as publishing
from prefect_srgm.tasks.stages import refit as refitting
from prefect_srgm.tasks.stages import validate as validating
from prefect_srgm.tasks.stages.ingest import Batch
from prefect_srgm.tasks.ui import create_project_artifacts, say
from srgm.assessment import Assessment
from srgm.config import load_config
from srgm.files.folder import Folder
from srgm.standing import AsOf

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

    Args:
        project: The project's name in srgm.toml.
        config: The path of srgm.toml.
        as_of: One that is past, or beyond what the source observed, makes the run a what-if.
        full: Compare everything with the tracker, and accept a table that shrank.
        version, target_date, policy: In place of the project's own, as a what-if.

    Returns:
        The batch that the other tasks take.

    Example:
        >>> batch = ingest("payments", "srgm.toml")  # doctest: +SKIP
    """
    overrides = {"version": version, "target_date": target_date, "policy": policy}
    (job,) = plan(load_config(config), [project], as_of=as_of, full=full, overrides=overrides)
    return ingesting.ingest(job, block_token, partial(say, project))


validate = uncached_task(validating.validate)
refit = uncached_task(refitting.refit)
assess = uncached_task(assessing.assess)


@uncached_task
def publish(batch: Batch, assessment: Assessment) -> Publication:
    """Store the assessment with its history, write its report, and create its artifacts.

    Args:
        batch: If it has not been validated, that is done first.
        assessment: A "ready" that the project's own settings do not give is published as a what-if.

    Returns:
        The outcome, and the assessment as published.

    Example:
        >>> publish(batch, assess(batch)).outcome.project  # doctest: +SKIP
        'payments'
    """
    publication = publishing.publish(*assessing.vetted(batch, assessment))
    create_project_artifacts(publication)
    return publication


@uncached_task
def publish_index(config: str | Path = "srgm.toml") -> str:
    """Write the portfolio page from what the store of this srgm.toml holds, and return where it is.

    Example:
        >>> publish_index("srgm.toml")  # doctest: +SKIP
        '.../reports/index.html'
    """
    loaded = load_config(config)
    return publishing.publish_index(loaded, Folder(loaded.reports))
