"""Publish: a result or a failure goes to the store, and from there to the reports."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime

from prefect_srgm.tasks.stages.batch import Batch
from prefect_srgm.tasks.stages.context import in_context
from prefect_srgm.tasks.stages.job import Job
from srgm import report, standing
from srgm.assessment import Assessment
from srgm.assessment.run import Failure, PastEstimate
from srgm.assessment.wording.runs import new_breakouts
from srgm.config import Config
from srgm.errors import InputError, SourceError
from srgm.files.folder import Folder
from srgm.report.as_html import failure_page, portfolio_page
from srgm.report.portfolio import PortfolioRow
from srgm.store import history
from srgm.store.latest import Latest, read_latest, write_latest
from srgm.store.readings import Reading


@dataclass(frozen=True)
class Outcome:
    """How one project's run ended: small, so that thousands are cheap to keep."""

    job: Job
    row: PortfolioRow
    headline: str
    previous: PastEstimate | None = None
    """The result that stood before this run."""
    current: PastEstimate | None = None
    """None when the run failed."""
    failure: Failure | None = None
    failed_before: bool = False
    refitted: bool = False
    breakouts: tuple[str, ...] = ()
    """A sentence for each release that has run above its forecast range since the result before."""

    @property
    def project(self) -> str:
        return self.job.name

    @property
    def report(self) -> str:
        """Where its page is."""
        return self.job.page


@dataclass(frozen=True)
class Publication:
    """What a project's run left for its readers."""

    outcome: Outcome
    assessment: Assessment | None
    """As published, with its history. After a failure, the last good one, if any."""


def publish(batch: Batch, assessment: Assessment) -> Publication:
    """Store and show the assessment. Each write is whole, and a rerun completes those that were cut off."""
    job, reading = batch.job, Reading(digest=batch.inputs, at=batch.read_at)
    with (job.reports / job.name if job.what_if else job.folder).lock():
        before, rows = read_latest(job.folder), history.read_history(job.folder)
        if job.what_if:
            latest = Latest(assessment=in_context(assessment, job, rows))
        elif standing.may_replace(job.folder, "result", reading) or before.assessment is None:
            latest = _store(batch, in_context(assessment, job, rows), before, rows)
        else:
            latest = before
        shown = latest.shown
        assert shown is not None
        _write(job, _report_files(shown))
        if not job.what_if and job.keep_days:
            history.prune(job.folder, job.started, job.keep_days)
    outcome = Outcome(
        job=job,
        row=PortfolioRow.of(job.name, shown, latest.failure),
        headline=shown.headline,
        previous=_estimate(before.assessment),
        current=_estimate(shown),
        failed_before=before.failure is not None and latest.failure is None,
        refitted=True,
        breakouts=new_breakouts(before.assessment, shown),
    )
    return Publication(outcome, shown)


def _store(batch: Batch, assessment: Assessment, before: Latest, rows: list[history.Row]) -> Latest:
    job, failure = batch.job, before.failure
    latest = Latest(
        inputs=batch.inputs,
        settings=standing.settings_of(job.project),
        assessment=assessment,
        # A run that failed since this one read its data knows something newer.
        failure=failure if standing.is_overtaken(batch.read_at, failure) else None,
    )
    history.append(job.folder, rows, assessment, job.started)
    write_latest(job.folder, latest)
    return latest


def publish_failure(job: Job, stage: str, message: str) -> Publication:
    """Mark the last good result as stale, as far as the store and the reports can be written."""
    failure = Failure(at=datetime.now(UTC), stage=stage, message=message)
    before = Latest()
    with suppress(InputError, OSError):
        if job.what_if:
            _write_failure_page(job, failure)
        else:
            before = read_latest(job.folder)
            _mark_stale(job, failure)
    stale = before.model_copy(update={"failure": failure}).shown
    row = PortfolioRow.of(job.name, stale, failure)
    outcome = Outcome(
        job=job,
        row=row,
        headline=message,
        previous=_estimate(before.assessment),
        failure=failure,
        failed_before=before.failure is not None,
    )
    return Publication(outcome, stale)


def explain(error: BaseException) -> str:
    """The cause of a failure, for someone who will not read a traceback."""
    if isinstance(error, OSError) and error.strerror:
        return f"{error.strerror}: {error.filename}" if error.filename else error.strerror
    if isinstance(error, InputError | SourceError | OSError):
        return str(error)
    return f"Unexpected {type(error).__name__}: {error}"


def publish_index(config: Config, reports: Folder, outcomes: Sequence[Outcome] = ()) -> str:
    """Write the portfolio page. The nightly one is of the store, where another run may have newer results."""
    rows = {outcome.project: outcome.row for outcome in outcomes}
    # A failure may be that the store cannot be written.
    failed = {outcome.project for outcome in outcomes if outcome.failure}
    with reports.lock():
        if reports == Folder(config.reports):
            for name in config.projects.keys() - failed:
                if row := _stored_row(Folder(config.store), name):
                    rows[name] = row
        reports.update("index.html", portfolio_page(list(rows.values())).encode())
    return reports.path("index.html")


def _mark_stale(job: Job, failure: Failure) -> None:
    with job.folder.lock(timeout=60):
        latest = read_latest(job.folder).model_copy(update={"failure": failure})
        # The reports may be on a disk that has room when the store's has none.
        with suppress(OSError):
            write_latest(job.folder, latest)
        if latest.shown:
            _write(job, _report_files(latest.shown))
        else:
            _write_failure_page(job, failure)


def _write_failure_page(job: Job, failure: Failure) -> None:
    _write(job, {"index.html": failure_page(job.name, failure)})
    (job.reports / job.name).remove("assessment.json")


def _stored_row(store: Folder, name: str) -> PortfolioRow | None:
    try:
        latest = read_latest(store / name)
    except (InputError, OSError) as error:
        latest = Latest(failure=Failure(at=datetime.now(UTC), stage="publish", message=explain(error)))
    if latest.assessment is None and latest.failure is None:
        return None
    return PortfolioRow.of(name, latest.shown, latest.failure)


def _report_files(assessment: Assessment) -> dict[str, str]:
    return {"assessment.json": report.json_text(assessment), "index.html": report.project_page(assessment)}


def _write(job: Job, files: dict[str, str]) -> None:
    for name, text in files.items():
        (job.reports / job.name).update(name, text.encode())


def _estimate(assessment: Assessment | None) -> PastEstimate | None:
    return history.estimate(history.summarise(assessment)) if assessment else None
