"""What a result is seen beside: earlier runs, and earlier releases."""

from __future__ import annotations

from datetime import datetime
from itertools import accumulate, takewhile

from prefect_srgm.tasks.stages.job import Job
from srgm.assessment import Assessment
from srgm.assessment.run import EarlierRelease, PastEstimate, RunContext
from srgm.assessment.wording.phrases import ClockFace
from srgm.assessment.wording.runs import changes
from srgm.errors import InputError
from srgm.store.history import Row, estimate, summarise
from srgm.store.latest import read_latest

# Over a year of nights; history.parquet has them all.
_SHOWN_RUNS = 400


def in_context(assessment: Assessment, job: Job, history: list[Row]) -> Assessment:
    """The assessment with its history, changes and earlier releases. A repeated run gets the same."""
    row = summarise(assessment)
    before = history[:-1] if history and history[-1]["result"] == row["result"] else history
    context = {
        "history": _estimates([*before, row]),
        "changes": changes_between(before[-1], row, assessment.timezone)
        if before and not job.what_if
        else [],
        "earlier_releases": [
            release
            for name in (() if assessment.after_release else job.earlier)
            if (release := _earlier_release(job, name, assessment))
        ],
        "what_if": bool(job.what_if),
        "why_what_if": job.why_what_if,
        "what_if_changes": list(job.changes),
        "extended_at": _extended_at(assessment, job, history),
    }
    return assessment.model_copy(update={"run": (assessment.run or RunContext()).model_copy(update=context)})


def _extended_at(assessment: Assessment, job: Job, history: list[Row]) -> datetime | None:
    end = assessment.data.sure_until or assessment.as_of
    if job.what_if or isinstance(end, datetime):
        return None
    runs = takewhile(lambda row: row["series_as_of"] == end, reversed(history))
    return min((row["run_at"] for row in runs), default=job.started)


def changes_between(before: Row, now: Row, timezone: str) -> list[str]:
    return changes(estimate(before), estimate(now), (before["open"], now["open"]), timezone)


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
    timeline, between = earlier.timeline, ClockFace.of(earlier).between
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
