"""What a result is seen beside: earlier runs, and earlier releases."""

from __future__ import annotations

from datetime import datetime, timedelta
from itertools import accumulate

from prefect_srgm.tasks.stages.job import Job
from srgm import words
from srgm.assessment import Assessment
from srgm.assessment.run import EarlierRelease, PastEstimate, RunContext
from srgm.assessment.values import Moment
from srgm.errors import InputError
from srgm.store.history import Row, estimate, summarise
from srgm.store.latest import read_latest

# Over a year of nights; history.parquet has them all.
_SHOWN_RUNS = 400
_VERDICTS = {"ready": "ready", "not_ready": "not ready", "too_early": "too early to tell"}


def in_context(assessment: Assessment, job: Job, history: list[Row]) -> Assessment:
    """The assessment with its history, changes and earlier releases. A repeated run gets the same."""
    row = summarise(assessment)
    before = history[:-1] if history and history[-1]["result"] == row["result"] else history
    context = {
        "history": _estimates([*before, row]),
        "changes": changes(before[-1], row, assessment.timezone) if before and not job.what_if else [],
        "earlier_releases": [
            release for name in job.earlier if (release := _earlier_release(job, name, assessment))
        ],
        "what_if": bool(job.what_if),
        "why_what_if": job.why_what_if,
    }
    return assessment.model_copy(update={"run": (assessment.run or RunContext()).model_copy(update=context)})


def changes(before: Row, now: Row, timezone: str) -> list[str]:
    """Sentences on how one run's figures differ from those of the run before."""
    sentences = []
    if before["verdict"] != now["verdict"]:
        sentences.append(
            f"The verdict went from {_VERDICTS[before['verdict']]} to {_VERDICTS[now['verdict']]}."
        )
    new = now["found"] - before["found"]
    if new > 0:
        sentences.append(f"{words.plural(new, 'new fault')} {'was' if new == 1 else 'were'} found.")
    elif new < 0:
        sentences.append(f"{words.plural(-new, 'fault')} no longer {'counts' if new == -1 else 'count'}.")
    else:
        sentences.append("No new faults were found.")
    dates = [estimate(row).ready_date for row in (before, now)]
    was, due = (None if when is None else words.moment(when, timezone) for when in dates)
    if was and due and was != due:
        sentences.append(f"The likely date moved from {was} to {due}.")
    elif was and not due and now["verdict"] == "not_ready":
        sentences.append(f"The likely date, which was {was}, is no longer in sight.")
    elif due and not was:
        sentences.append(f"A likely date is now in sight: {due}.")
    if "too_early" not in (before["verdict"], now["verdict"]):
        was, left = (_faults_left(row["remaining_median"]) for row in (before, now))
        if was != left:
            sentences.append(f"The faults left went from {was} to {left}.")
    if None not in (before["open"], now["open"]) and before["open"] != now["open"]:
        sentences.append(f"Open defects went from {before['open']:,} to {now['open']:,}.")
    return sentences


def _faults_left(median: int | None) -> str:
    return "no limit in sight" if median is None else f"about {words.number(median)}"


def _estimates(rows: list[Row]) -> list[PastEstimate]:
    """The last word on each as-of time, up to that of the last row."""
    clock = "as_of" if rows[-1]["as_of"] else "series_as_of"
    by_time = {row[clock]: row for row in rows if row[clock] is not None and row[clock] <= rows[-1][clock]}
    return [estimate(by_time[as_of]) for as_of in sorted(by_time)[-_SHOWN_RUNS:]]


def _earlier_release(job: Job, name: str, current: Assessment) -> EarlierRelease | None:
    try:
        earlier = read_latest(job.store / name).assessment
    except (InputError, OSError):
        return None  # that project's own run reports it
    if earlier is None or isinstance(earlier.as_of, datetime) != isinstance(current.as_of, datetime):
        return None
    timeline = earlier.timeline
    points = [
        (round(_between(earlier.start, edge), 4), found)
        for edge, found in zip(
            timeline.edges, accumulate([timeline.found_before, *timeline.counts]), strict=True
        )
        # Nothing after the as-of time leaks in. Two series share no clock.
        if not isinstance(edge, datetime) or _between(edge, current.as_of) >= 0
    ]
    if len(points) < 2:
        return None
    ages, found = zip(*points, strict=True)
    return EarlierRelease(name=earlier.version or name, ages=list(ages), found=list(found))


def _between(first: Moment, last: Moment) -> float:
    span = last - first  # type: ignore[operator]
    return span / timedelta(days=1) if isinstance(span, timedelta) else float(span)
