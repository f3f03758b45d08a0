"""What Prefect's UI shows of a result: lines in the log, and artifacts under keys that never change."""

import hashlib
import logging
import os
import re
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from urllib.parse import quote

from prefect import get_run_logger
from prefect.artifacts import create_link_artifact, create_markdown_artifact, create_table_artifact
from prefect.exceptions import MissingContextError
from prefect.logging import get_logger

from prefect_srgm.tasks.job import WHAT_IFS, Job
from prefect_srgm.tasks.outcome import Outcome, Publication
from srgm import report
from srgm.report.as_markdown import artifact_table, failure_markdown, markdown_text, portfolio_markdown
from srgm.words import plain

_LINK = "Open the report as of the latest run"

watcher: ContextVar[Callable[[str, str | None], None]] = ContextVar("watcher", default=lambda *_: None)
"""Hears a project's name with each line that it logs, and with None once it has ended."""


def logger() -> "logging.Logger | logging.LoggerAdapter[logging.Logger]":
    try:
        return get_run_logger()
    except MissingContextError:
        return get_logger("srgm")


def say(project: str, message: str, level: int = logging.INFO) -> None:
    watcher.get()(project, message)
    logger().log(level, "%s: %s", project, plain(message, 2000))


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
    job, failure, assessment = publication.outcome.job, publication.outcome.failure, publication.assessment
    table, summary, link = (
        artifact_key(job.name, kind, what_if=bool(job.what_if)) for kind in ("table", "summary", "link")
    )
    with _only_a_warning(job.name):
        url = _page_of(job, job.name)
        if assessment:
            create_table_artifact(artifact_table(assessment), table, "The headline figures")
            create_markdown_artifact(_linked(report.markdown(assessment), url), summary, "Release readiness")
        elif failure:
            text = failure_markdown(job.name, failure)
            create_markdown_artifact(_linked(text, url), summary, "Release readiness")
        if url:
            about = "Later runs replace the report. This run's own result is in its summary."
            create_link_artifact(url, _LINK, link, about)
        else:
            # A browser follows no link from a web page to a file or a bucket.
            machine = f" on {socket.gethostname()}" if job.reports.is_local else ""
            text = (
                f"The report is {markdown_text(job.page + machine)}.\n\n"
                "For a link here, use `srgm serve`, "
                "or publish the reports and set `reports_url` in srgm.toml.\n"
            )
            create_markdown_artifact(text, link, "Where the whole report is")


def create_portfolio_artifact(outcomes: list[Outcome]) -> None:
    job, links = outcomes[0].job, {each.project: _page_of(each.job, each.project) for each in outcomes}
    text = _linked(portfolio_markdown([each.row for each in outcomes], links), _page_of(job, None))
    with _only_a_warning("The portfolio"):
        create_markdown_artifact(
            text, f"{'what-if' if job.what_if else 'srgm'}-portfolio", "This run's projects"
        )


def _page_of(job: Job, project: str | None) -> str | None:
    return page_url(job.config.reports_url, job.what_if and WHAT_IFS, job.what_if, project)


def _linked(markdown: str, url: str | None) -> str:
    """With the link under its heading."""
    return markdown.replace("\n", f"\n\n[{_LINK}]({url})\n", 1) if url else markdown


@contextmanager
def _only_a_warning(subject: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        say(
            subject,
            f"The report is published, but Prefect did not take its artifacts: {error}",
            logging.WARNING,
        )
