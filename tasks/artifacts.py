"""Prefect artifacts: a summary, a table and a link for each project, under keys that never change."""

from __future__ import annotations

import hashlib
import os
import re
from pathlib import Path
from urllib.parse import quote

from prefect import get_run_logger
from prefect.artifacts import create_link_artifact, create_markdown_artifact, create_table_artifact

from prefect_srgm.tasks.stages.job import Job
from prefect_srgm.tasks.stages.publish import Outcome, Publication
from srgm import report
from srgm.report.as_markdown import artifact_table, portfolio_markdown


def artifact_key(project: str, kind: str, *, what_if: bool = False) -> str:
    """A key holds only lowercase letters, digits and dashes, so other names get a digest to stay apart."""
    slug = re.sub(r"[^a-z0-9]+", "-", project.lower()).strip("-")
    if slug != project:
        slug = f"{slug}-{hashlib.sha256(project.encode()).hexdigest()[:6]}".lstrip("-")
    return f"{'what-if' if what_if else 'srgm'}-{slug}-{kind}"


def report_url(job: Job) -> str:
    """The address of the project's page: where the reports are served, or else where it is stored."""
    served = job.reports_url or os.environ.get("SRGM_REPORTS_URL")
    if not served:
        return Path(job.page).as_uri() if job.reports.is_local else job.page
    parts = ["_what-if", job.what_if, job.name] if job.what_if else [job.name]
    return "/".join([served.rstrip("/"), *(quote(part, safe="") for part in parts), "index.html"])


def create_project_artifacts(publication: Publication) -> None:
    job = publication.outcome.job

    def key(kind: str) -> str:
        return artifact_key(job.name, kind, what_if=bool(job.what_if))

    assessment = publication.assessment
    try:
        if assessment:
            create_table_artifact(artifact_table(assessment), key("table"), "The headline figures")
        text = report.markdown(assessment) if assessment else portfolio_markdown([publication.outcome.row])
        create_markdown_artifact(text, key("summary"), "Release readiness")
        create_link_artifact(report_url(job), "Open the report", key("link"), "The whole report")
    except Exception as error:
        _warn(error)


def create_portfolio_artifact(outcomes: list[Outcome], *, what_if: bool) -> None:
    summary = portfolio_markdown([outcome.row for outcome in outcomes])
    try:
        create_markdown_artifact(
            summary, f"{'what-if' if what_if else 'srgm'}-portfolio", "This run's projects"
        )
    except Exception as error:
        _warn(error)


def _warn(error: Exception) -> None:
    get_run_logger().warning("The report is published, but Prefect did not take its artifacts: %s", error)
