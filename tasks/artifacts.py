"""Prefect artifacts: a summary, a table and a link for each project, under keys that never change."""

from __future__ import annotations

import hashlib
import logging
import os
import re
import socket
from urllib.parse import quote

from prefect.artifacts import create_link_artifact, create_markdown_artifact, create_table_artifact

from prefect_srgm.tasks.logs import say
from prefect_srgm.tasks.stages.job import WHAT_IFS, Job
from prefect_srgm.tasks.stages.outcome import Outcome, Publication
from srgm import report
from srgm.report.as_markdown import artifact_table, failure_markdown, portfolio_markdown
from srgm.report.text import markdown_text

_SUMMARY = "Release readiness"
_LINK = "Open the report as of the latest run"


def artifact_key(project: str, kind: str, *, what_if: bool = False) -> str:
    """A key holds only lowercase letters, digits and dashes, so other names get a digest to stay apart."""
    slug = re.sub(r"[^a-z0-9]+", "-", project.lower()).strip("-")
    if slug != project:
        slug = f"{slug}-{hashlib.sha256(project.encode()).hexdigest()[:6]}".lstrip("-")
    return f"{'what-if' if what_if else 'srgm'}-{slug}-{kind}"


def page_url(reports_url: str | None, *folders: str | None) -> str | None:
    """The address of the page in these folders of the reports, if they are served."""
    if not (served := reports_url or os.environ.get("SRGM_REPORTS_URL")):
        return None
    return "/".join([served.rstrip("/"), *(quote(name, safe="") for name in folders if name), "index.html"])


def create_project_artifacts(publication: Publication) -> None:
    job = publication.outcome.job

    def key(kind: str) -> str:
        return artifact_key(job.name, kind, what_if=bool(job.what_if))

    assessment, failure, url = publication.assessment, publication.outcome.failure, _page_of(job, job.name)
    try:
        if assessment:
            create_table_artifact(artifact_table(assessment), key("table"), "The headline figures")
            create_markdown_artifact(_linked(report.markdown(assessment), url), key("summary"), _SUMMARY)
        elif failure:
            create_markdown_artifact(
                _linked(failure_markdown(job.name, failure), url), key("summary"), _SUMMARY
            )
        if url:
            about = "Later runs replace the report. This run's own result is in its summary."
            create_link_artifact(url, _LINK, key("link"), about)
        else:
            create_markdown_artifact(_unserved(job), key("link"), "Where the whole report is")
    except Exception as error:
        _warn(job.name, error)


def _page_of(job: Job, project: str | None) -> str | None:
    return page_url(job.reports_url, *((WHAT_IFS, job.what_if) if job.what_if else ()), project)


def _linked(markdown: str, url: str | None) -> str:
    """With the link under its heading."""
    return markdown.replace("\n", f"\n\n[{_LINK}]({url})\n", 1) if url else markdown


def _unserved(job: Job) -> str:
    """A browser follows no link from a web page to a file or a bucket."""
    machine = f" on {socket.gethostname()}" if job.reports.is_local else ""
    return (
        f"The report is {markdown_text(job.page + machine)}.\n\n"
        "For a link here, use `srgm serve`, or publish the reports and set `reports_url` in srgm.toml.\n"
    )


def create_portfolio_artifact(outcomes: list[Outcome], *, what_if: bool) -> None:
    links = {outcome.project: _page_of(outcome.job, outcome.project) for outcome in outcomes}
    table = portfolio_markdown([each.row for each in outcomes], links)
    summary = _linked(table, _page_of(outcomes[0].job, None))
    try:
        create_markdown_artifact(
            summary, f"{'what-if' if what_if else 'srgm'}-portfolio", "This run's projects"
        )
    except Exception as error:
        _warn("The portfolio", error)


def _warn(subject: str, error: Exception) -> None:
    say(subject, f"The report is published, but Prefect did not take its artifacts: {error}", logging.WARNING)
