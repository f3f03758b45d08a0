"""What in a run is worth telling people."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta

from prefect_srgm.tasks.stages.job import Job
from prefect_srgm.tasks.stages.outcome import Outcome
from srgm import words
from srgm.assessment.run import PastEstimate
from srgm.assessment.values import Moment
from srgm.assessment.wording.phrases import verdict_label
from srgm.store.history import estimate, read_history
from srgm.store.outbox import Kind, News


def news_of(outcome: Outcome) -> list[News]:
    """Nothing for a result much like the last, nor for a first one unless a release has broken out."""
    return [
        News(
            project=outcome.project,
            kind=kind,
            sentence=f"Stale: no verdict stands. {outcome.staleness} {sentence}"
            if outcome.staleness
            else sentence,
            stale=bool(outcome.staleness),
            previous=outcome.previous,
            current=outcome.current,
            failed_before=outcome.failed_before,
        )
        for kind, sentence in _sentences(outcome)
    ]


def _sentences(outcome: Outcome) -> Iterator[tuple[Kind, str]]:
    if failure := outcome.failure:
        yield "project.failed", f"The run failed ({failure.stage}). {failure.message}"
        return
    if outcome.failed_before:
        yield "project.recovered", "The run works again."
    for sentence in outcome.breakouts:
        yield "release.broke_out", sentence
    job, before, now = outcome.job, outcome.previous, outcome.current
    if before is None or now is None:
        return
    is_stale = bool(outcome.staleness)
    if before.verdict != now.verdict:
        was, became = (
            verdict_label(each.verdict, of_service=each.of_service)
            + (f" ({each.version})" if now.after_release and each.version else "")
            for each in (before, now)
        )
        change = f"{was} → {became}."
        yield "verdict.changed", f"On that data: {change}" if is_stale else f"{change} {outcome.headline}"
    elif now.verdict == "ready" and is_stale != outcome.stale_before:
        label = verdict_label(now.verdict, of_service=now.of_service)
        yield "verdict.changed", f"It was: {label}." if is_stale else f"Stale → {label}. {outcome.headline}"
    elif _delay(before.ready_date, now.ready_date) > 0:
        promised, zone = slipped_from(_ready_dates(job, before, now), job.slip), job.project.timezone
        if promised is not None:
            latest = "out of sight" if now.ready_date is None else words.moment(now.ready_date, zone)
            yield "date.slipped", f"The likely date slipped from {words.moment(promised, zone)} to {latest}."


def slipped_from(dates: Sequence[Moment | None], slip: float) -> Moment | None:
    """The date from which the last of these has slipped, if that is news.

    Each date is compared with the earliest since the last slip, so a day lost every night adds up.
    """
    promised = broken = None
    for date in dates:
        broken = promised if _delay(promised, date) >= slip else None
        if broken is not None or _delay(promised, date) <= 0:
            promised = date
    return broken


def _ready_dates(job: Job, before: PastEstimate, now: PastEstimate) -> list[Moment | None]:
    try:
        history = [estimate(row) for row in read_history(job.folder)]
    except (OSError, ValueError):
        history = []
    return [past.ready_date for past in (history if history[-2:] == [before, now] else [before, now])]


def _delay(earlier: Moment | None, later: Moment | None) -> float:
    """In days, or in a series' own unit. None is a date that is not in sight."""
    if earlier is not None and later is None:
        return float("inf")
    if isinstance(earlier, datetime) and isinstance(later, datetime):
        return (later - earlier) / timedelta(days=1)
    if isinstance(earlier, float) and isinstance(later, float):
        return later - earlier
    return 0
