"""Publish: a result or a failure goes to the store, and from there to the reports."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta

from prefect_srgm.tasks.stages.batch import Batch
from prefect_srgm.tasks.stages.context import in_context
from prefect_srgm.tasks.stages.failure import StageError, explain
from prefect_srgm.tasks.stages.job import WHAT_IFS, Job
from prefect_srgm.tasks.stages.news import news_of
from prefect_srgm.tasks.stages.outcome import Outcome, Publication
from srgm import report, standing
from srgm.assessment import Assessment
from srgm.assessment.run import Failure, PastEstimate
from srgm.assessment.status import status
from srgm.assessment.wording.runs import new_breakouts
from srgm.config import Config
from srgm.errors import InputError
from srgm.files.folder import Folder
from srgm.report.as_html import failure_page, portfolio_page
from srgm.report.portfolio import PortfolioRow
from srgm.settings import span_length
from srgm.store import history, outbox
from srgm.store.failures import clear_failure, leave_failure
from srgm.store.latest import Latest, read_latest, write_latest
from srgm.store.readings import Reading

_WHAT_IF_RETENTION = "30d"


def publish(batch: Batch, assessment: Assessment) -> Publication:
    """Store and show the assessment. Each write is whole, and a rerun completes those that were cut off."""
    job, reading = batch.job, Reading(digest=batch.inputs, at=batch.read_at)
    with (job.reports / job.name if job.what_if else job.folder).lock():
        before, rows = (
            standing.latest_known(job.store, job.reports, job.name),
            history.read_history(job.folder),
        )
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
    return Publication(_success(job, before, latest), shown)


def _store(batch: Batch, assessment: Assessment, before: Latest, rows: list[history.Row]) -> Latest:
    job, failure = batch.job, before.failure
    latest = Latest(
        inputs=batch.inputs,
        settings=standing.settings_of(job.project),
        assessment=assessment,
        stale=status(assessment, datetime.now(UTC)).is_old,
        # A run that failed since this one read its data knows something newer.
        failure=failure if standing.is_overtaken(batch.read_at, failure) else None,
    )
    history.append(job.folder, rows, assessment, job.started)
    # Once the result is stored, no later run can tell that it was news.
    outbox.record(job.store, news_of(_success(job, before, latest)))
    write_latest(job.folder, latest)
    clear_failure(job.store, job.reports, job.name)
    return latest


def _success(job: Job, before: Latest, latest: Latest) -> Outcome:
    shown = latest.shown
    assert shown is not None
    today = status(shown, datetime.now(UTC))
    return Outcome(
        job=job,
        row=PortfolioRow.of(job.name, shown, latest.failure),
        headline=today.headline,
        staleness=today.age if today.is_old else "",
        stale_before=before.stale,
        previous=_estimate(before.assessment),
        current=_estimate(shown),
        failed_before=before.failure is not None and latest.failure is None,
        refitted=True,
        breakouts=new_breakouts(before.assessment, shown),
    )


def publish_failure(job: Job, error: StageError) -> Publication:
    """Mark the last good result as stale, as far as the store and the reports can be written."""
    failure = Failure(at=datetime.now(UTC), stage=error.stage, message=error.message, checks=[*error.checks])
    before = Latest()
    with suppress(InputError, OSError):
        before = before if job.what_if else standing.latest_known(job.store, job.reports, job.name)
    stale = before.model_copy(update={"failure": failure}).shown
    outcome = Outcome(
        job=job,
        row=PortfolioRow.of(job.name, stale, failure),
        headline=error.message,
        previous=_estimate(before.assessment),
        failure=failure,
        failed_before=before.failure is not None,
    )
    news = [] if job.what_if else news_of(outcome)
    with suppress(InputError, OSError):
        if not outcome.failed_before:
            outbox.record(job.store, news)
            news = []
    with suppress(InputError, OSError):
        if job.what_if:
            _write_failure_page(job, failure)
        else:
            _mark_stale(job, before, failure)
    return Publication(replace(outcome, unrecorded=tuple(news)), stale)


def prune_what_ifs(config: Config) -> None:
    """Delete the what-ifs that were last published longer ago than `retention`."""
    days = min(span_length(config.retention or _WHAT_IF_RETENTION), 36_500)
    folder, since = Folder(config.reports) / WHAT_IFS, datetime.now(UTC) - timedelta(days)
    for name in folder.names():
        if name.startswith(("as-of-", "settings-")):
            (folder / name).remove_if_untouched(since)


def publish_index(config: Config, reports: Folder, outcomes: Sequence[Outcome] = ()) -> str:
    """Write the portfolio page. The nightly one is of the store, where another run may have newer results."""
    rows = {outcome.project: outcome.row for outcome in outcomes}
    # A failure may be that the store cannot be written.
    failed = {outcome.project for outcome in outcomes if outcome.failure}
    with reports.lock():
        if reports == Folder(config.reports):
            for name in config.projects.keys() - failed:
                if row := _stored_row(Folder(config.store), reports, name):
                    rows[name] = row
            for name in set(reports.names()) - config.projects.keys() - {WHAT_IFS, "index.html"}:
                _mark_removed(reports, name, config)
        reports.update("index.html", portfolio_page(list(rows.values())).encode())
    return reports.path("index.html")


def _mark_removed(reports: Folder, name: str, config: Config) -> None:
    """The report is kept, but no longer passes for current. A folder that holds none is not ours."""
    try:
        last = Assessment.model_validate_json((reports / name).read("assessment.json") or b"")
    except (NotADirectoryError, PermissionError, ValueError):
        return
    if last.run and not last.run.removed and last.project not in config.projects:
        marked = last.model_copy(update={"run": last.run.model_copy(update={"removed": True})})
        # The JSON goes last, since its mark says that this is done.
        for file, text in reversed(_report_files(marked).items()):
            (reports / name).write(file, text.encode())


def _mark_stale(job: Job, before: Latest, failure: Failure) -> None:
    """The reports may be on a disk that can be written when the store's cannot."""
    latest = before.model_copy(update={"failure": failure})
    with ExitStack() as holding:
        try:
            holding.enter_context(job.folder.lock(timeout=60))
            latest = read_latest(job.folder).model_copy(update={"failure": failure})
            write_latest(job.folder, latest)
        except OSError:
            leave_failure(job.store, job.reports, job.name, failure)
        if latest.shown:
            _write(job, _report_files(latest.shown))
        else:
            _write_failure_page(job, failure)


def _write_failure_page(job: Job, failure: Failure) -> None:
    _write(job, {"index.html": failure_page(job.name, failure, what_if=bool(job.what_if))})
    (job.reports / job.name).remove("assessment.json")


def _stored_row(store: Folder, reports: Folder, name: str) -> PortfolioRow | None:
    try:
        latest = standing.latest_known(store, reports, name)
    except (InputError, OSError) as error:
        latest = Latest(failure=Failure(at=datetime.now(UTC), stage="publish", message=explain(error)))
    if latest.assessment is None and latest.failure is None:
        return None
    return PortfolioRow.of(name, latest.shown, latest.failure)


def _report_files(assessment: Assessment) -> dict[str, str]:
    return {"assessment.json": report.json_text(assessment), "index.html": report.project_page(assessment)}


def _write(job: Job, files: dict[str, str]) -> None:
    folder = job.reports / job.name
    for name, text in files.items():
        # A what-if is kept for a time after it was last asked for, whether or not it changed.
        (folder.write if job.what_if else folder.update)(name, text.encode())


def _estimate(assessment: Assessment | None) -> PastEstimate | None:
    return history.estimate(history.summarise(assessment)) if assessment else None
