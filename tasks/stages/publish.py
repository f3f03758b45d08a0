"""Publish: a result or a failure goes to the store, and from there to the reports."""

from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from itertools import accumulate, takewhile

from prefect_srgm.tasks.job import WHAT_IFS, Job
from prefect_srgm.tasks.outcome import Outcome, Publication, cause_of, news_of
from prefect_srgm.tasks.stages.ingest import Batch
from srgm import standing
from srgm.assessment import Assessment
from srgm.assessment.changes import alarms, changes, spike, turns_on_a_spike
from srgm.assessment.portfolio import PortfolioRow
from srgm.assessment.status import status
from srgm.config import Config
from srgm.errors import InputError
from srgm.files.folder import Folder
from srgm.report.as_html import failure_page, portfolio_page
from srgm.report.files import remove_pack, write_report
from srgm.settings import span_length
from srgm.store import outbox
from srgm.store.history import Row, append, estimate, prune, read_history, summarise
from srgm.store.latest import (
    Latest,
    ReadTime,
    clear_failure,
    leave_failure,
    read_assessment,
    read_latest,
    with_run,
    write_latest,
)
from srgm.topics.run import EarlierRelease, Failure, PastEstimate

_WHAT_IF_RETENTION = "30d"
# Over a year of nights; history.parquet has them all.
_SHOWN_RUNS = 400


def publish(batch: Batch, assessment: Assessment, *, refitted: bool = True) -> Publication:
    """Store and show the assessment. Each write is whole, and a rerun completes those that were cut off."""
    job, reading = batch.job, ReadTime(digest=batch.inputs, at=batch.read_at)
    with (job.reports / job.name if job.what_if else job.folder).lock():
        before, rows = standing.latest_known(job.store, job.reports, job.name), read_history(job.folder)
        assessment = _in_context(assessment, job, rows)
        latest = Latest(assessment=assessment) if job.what_if else before
        is_stored = not job.what_if and (
            standing.may_replace(job.folder, "result", reading) or before.assessment is None
        )
        if is_stored:
            # A run that failed since this one read its data knows something newer.
            failure = before.failure if standing.is_overtaken(batch.read_at, before.failure) else None
            settings = standing.settings_of(job.project)
            latest = Latest(inputs=batch.inputs, settings=settings, assessment=assessment, failure=failure)
        shown = latest.shown or assessment
        going_wrong = {
            name: it for name, it in alarms(before.assessment, shown).items() if name not in before.warned
        }
        new_spike, spike_seen = spike(before.spike_seen, shown)
        today = status(shown, datetime.now(UTC))
        outcome = Outcome(
            job=job,
            row=PortfolioRow.of(job.name, shown, latest.failure),
            headline=today.headline,
            previous=_estimate(before.assessment),
            current=_estimate(shown),
            failed_before=before.failure is not None and latest.failure is None,
            staleness=today.age if today.is_old else "",
            stale_before=before.stale,
            refitted=refitted,
            breakouts=tuple(going_wrong.values()),
            spike=new_spike,
            turns_on_a_spike=turns_on_a_spike(before.assessment, shown),
            steps=tuple(step.line for step in shown.next_steps),
        )
        if is_stored:
            append(job.folder, rows, assessment, job.started)
            # Once the result is stored, no later run can tell that it was news.
            outbox.record(job.store, news_of(outcome))
            write_latest(
                job.folder,
                latest.replace(
                    stale=today.is_old, warned=[*before.warned, *going_wrong], spike_seen=spike_seen
                ),
            )
            clear_failure(job.store, job.reports, job.name)
        write_report(job.reports / job.name, shown, job.config.pack)
        if job.config.retention and not job.what_if:
            prune(job.folder, job.started, span_length(job.config.retention))
    return Publication(outcome, shown)


def publish_failure(job: Job, failure: Failure) -> Publication:
    """Mark the last good result as stale, as far as the store and the reports can be written."""
    before = Latest()
    with suppress(InputError, OSError):
        before = before if job.what_if else standing.latest_known(job.store, job.reports, job.name)
    latest = before.replace(failure=failure)
    outcome = Outcome(
        job=job,
        row=PortfolioRow.of(job.name, latest.shown, failure),
        headline=failure.message,
        previous=_estimate(before.assessment),
        failure=failure,
        failed_before=before.failure is not None,
    )
    news = [] if job.what_if else news_of(outcome)
    with suppress(InputError, OSError):
        if not outcome.failed_before:
            outbox.record(job.store, news)
            news = []
    with suppress(InputError, OSError), ExitStack() as holding:
        try:
            if not job.what_if:
                holding.enter_context(job.folder.lock(timeout=60))
                latest = read_latest(job.folder).replace(failure=failure)
                write_latest(job.folder, latest)
        except OSError:
            # The reports may be on a disk that can be written when the store's cannot.
            leave_failure(job.store, job.reports, job.name, failure)
        if latest.shown:
            write_report(job.reports / job.name, latest.shown, job.config.pack)
        else:
            page = failure_page(job.name, failure, what_if=bool(job.what_if))
            remove_pack(job.reports / job.name)
            (job.reports / job.name).write("index.html", page.encode())
            (job.reports / job.name).remove("assessment.json")
    return Publication(replace(outcome, unrecorded=tuple(news)), latest.shown)


def publish_index(config: Config, reports: Folder, outcomes: Sequence[Outcome] = ()) -> str:
    """Write the portfolio page. The nightly one is of the store, where another run may have newer results."""
    rows = {outcome.project: outcome.row for outcome in outcomes}
    # A failure may be that the store cannot be written.
    failed = {outcome.project for outcome in outcomes if outcome.failure}
    with reports.lock():
        if reports == Folder(config.reports):
            for name in config.projects.keys() - failed:
                try:
                    latest = standing.latest_known(Folder(config.store), reports, name)
                except (InputError, OSError) as error:
                    failure = Failure(at=datetime.now(UTC), stage="publish", message=cause_of(error))
                    latest = Latest(failure=failure)
                if latest.assessment or latest.failure:
                    rows[name] = PortfolioRow.of(name, latest.shown, latest.failure)
            for name in set(reports.names()) - config.projects.keys() - {WHAT_IFS, "index.html"}:
                _mark_removed(reports / name, config)
        reports.update("index.html", portfolio_page(list(rows.values())).encode())
    return reports.path("index.html")


def prune_what_ifs(config: Config) -> None:
    """Delete the what-ifs that were last published longer ago than `retention`."""
    days = min(span_length(config.retention or _WHAT_IF_RETENTION), 36_500)
    folder, since = Folder(config.reports) / WHAT_IFS, datetime.now(UTC) - timedelta(days)
    for name in folder.names():
        if name.startswith(("as-of-", "settings-")):
            (folder / name).remove_if_untouched(since)


def _mark_removed(folder: Folder, config: Config) -> None:
    """The report is kept, but no longer passes for current. A folder that holds none is not ours."""
    try:
        last = read_assessment(folder)
    except (NotADirectoryError, PermissionError, ValueError):
        return
    if last and last.run and not last.run.removed and last.project not in config.projects:
        write_report(folder, with_run(last, removed=True), pack=())


def _in_context(assessment: Assessment, job: Job, history: list[Row]) -> Assessment:
    """The assessment with its history, changes and earlier releases. A repeated run gets the same."""
    row, end = summarise(assessment), assessment.data.sure_until or assessment.as_of
    before = history[:-1] if history and history[-1]["result"] == row["result"] else history
    earlier = (_earlier_release(job, name, assessment) for name in job.earlier)
    since_last, extended_at = [], None
    if before and not job.what_if:
        last = before[-1]
        still_open, serious = ((last[name], row[name]) for name in ("open", "serious_open"))
        since_last = changes(estimate(last), estimate(row), still_open, assessment.timezone, serious)
    if isinstance(end, float) and not job.what_if:
        runs = takewhile(lambda row: row["series_as_of"] == end, reversed(history))
        extended_at = min((row["run_at"] for row in runs), default=job.started)
    return with_run(
        assessment,
        history=_estimates([*before, row]),
        changes=since_last,
        earlier_releases=[] if assessment.after_release else list(filter(None, earlier)),
        what_if=bool(job.what_if),
        why_what_if=job.why_what_if,
        what_if_changes=list(job.changes),
        extended_at=extended_at,
    )


def _estimate(assessment: Assessment | None) -> PastEstimate | None:
    return estimate(summarise(assessment)) if assessment else None


def _estimates(rows: list[Row]) -> list[PastEstimate]:
    """The last word on each as-of time, up to that of the last row."""
    clock = "as_of" if rows[-1]["as_of"] else "series_as_of"
    if rows[-1]["after_release_median"] is not None:
        rows = [row for row in rows if row["version"] == rows[-1]["version"]]
    by_time = {row[clock]: row for row in rows if row[clock] is not None and row[clock] <= rows[-1][clock]}
    return [estimate(by_time[as_of]) for as_of in sorted(by_time)[-_SHOWN_RUNS:]]


def _earlier_release(job: Job, name: str, current: Assessment) -> EarlierRelease | None:
    try:
        earlier = read_latest(job.store / name).assessment
    except (InputError, OSError):
        return None  # that project's own run reports it
    if earlier is None or isinstance(earlier.as_of, datetime) != isinstance(current.as_of, datetime):
        return None
    timeline, between = earlier.timeline, earlier.clock.between
    points = [
        (round(between(earlier.start, edge), 4), found)
        for edge, found in zip(
            timeline.edges, accumulate([timeline.found_before, *timeline.counts]), strict=True
        )
        # Nothing after the as-of time leaks in. Two series share no clock.
        if not isinstance(edge, datetime) or between(edge, current.as_of) >= 0
    ]
    if len(points) < 2:
        return None
    ages, found = zip(*points, strict=True)
    return EarlierRelease(name=earlier.version or name, ages=list(ages), found=list(found))
