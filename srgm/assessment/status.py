"""What an assessment says at this moment. The page, artifacts, log, alerts and gate all ask here."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from typing import Literal, NamedTuple
from zoneinfo import ZoneInfo

from srgm import words
from srgm.assessment.model import Assessment
from srgm.cards.phrases import ClockWords, joined
from srgm.data.table import CLOCK_ALLOWANCE
from srgm.topics.run import Failure
from srgm.values import Value

MAX_AGE = 2.0
"""Days."""
_EDGES_OF_A_DAY = (time(), time(23, 59, 59))


class Freshness(Value):
    """The time for which some data speaks. A page holds these, and asks the reader's clock."""

    ends: datetime
    since: datetime
    until: datetime
    skips_weekends: bool

    def is_stale(self, now: datetime) -> bool:
        return not self.since <= now <= self.until


def freshness(assessment: Assessment, max_age: float = MAX_AGE) -> Freshness | None:
    """None for a what-if, and for a series with no dates that no flow has seen grow."""
    run, kind, zone = assessment.run, assessment.data.kind, ZoneInfo(assessment.timezone)
    ends = (run and run.extended_at) or assessment.data.sure_until or assessment.as_of
    if not isinstance(ends, datetime) or (run and run.what_if):
        return None
    # People keep such data on working days. A service runs, and a tracker is synced, on every day.
    by_hand = kind in ("failure_counts", "failure_times") or (
        kind == "defect_log" and ends.astimezone(zone).time() in _EDGES_OF_A_DAY
    )
    limit = timedelta(min(max_age, 36_500))
    until = _weekdays_later(ends.astimezone(zone), limit) if by_hand else ends + limit
    return Freshness(ends=ends, since=ends - CLOCK_ALLOWANCE, until=until, skips_weekends=by_hand)


def _weekdays_later(moment: datetime, left: timedelta) -> datetime:
    while True:
        midnight = datetime.combine(moment.date() + timedelta(1), time(), moment.tzinfo)
        if moment.weekday() < 5:
            if left <= midnight - moment:
                return moment + left
            left -= midnight - moment
        moment = midnight


@dataclass(frozen=True)
class Status:
    label: str
    """Such as "Ready" or "Stale (was: Ready)"."""
    headline: str
    is_stale: bool
    """For any reason: its age, a later run that failed, or the project's removal."""
    is_old: bool
    """Whether its data is too old, or lies in the future."""
    age: str
    """A sentence or two on the age of its data, where that is known."""
    fresh: Freshness | None


def status(assessment: Assessment, now: datetime | None, max_age: float | None = MAX_AGE) -> Status:
    """`max_age` is in days, and None accepts any age. Without `now`, the age is left to the reader."""
    label = assessment.label
    fresh = freshness(assessment, max_age or MAX_AGE)
    is_old = bool(fresh and now and max_age and fresh.is_stale(now))
    age = _age_words(assessment, fresh, now) if fresh and now else ""
    run = assessment.run
    why = run.lapse if run and run.lapse else age if is_old else None
    label = stale_label(label) if why else label
    headline = f"{label}. {why}" if why else assessment.headline
    return Status(label, headline, is_stale=bool(why), is_old=is_old, age=age, fresh=fresh)


def stale_label(verdict: str) -> str:
    return f"Stale (was: {verdict})"


def _age_words(assessment: Assessment, fresh: Freshness, now: datetime) -> str:
    clock, age = assessment.clock, words.age(now - fresh.ends)
    if now < fresh.since:
        return f"The data ends {words.age(fresh.ends - now)} in the future. Correct the clock."
    if until := assessment.data.sure_until:
        ends = "it may have been cut short" if clock.dated else "it ends"
        return f"The data is {age} old: {ends} on {clock.minute(until)}."
    if clock.dated:
        return f"The data is {age} old: it ends on {clock.minute(assessment.as_of)}."
    return f"The series was last extended {age} ago, to {clock.day(assessment.as_of)}."


class Notice(NamedTuple):
    """A warning that goes above everything else."""

    state: Literal["failed", "stale", "unknown"]
    title: str
    text: str
    items: Sequence[str] = ()


def failure_words(failure: Failure, clock: ClockWords) -> str:
    message = failure.message.strip().rstrip(".")
    return f"On {clock.minute(failure.at)} it stopped at the {failure.stage} step: {message}."


def failure_notice(title: str, failure: Failure, clock: ClockWords) -> Notice:
    broken = [check.finding for check in failure.checks if not check.passed]
    if len(broken) > 1:
        failure = failure.model_copy(update={"message": f"{len(broken)} data checks failed"})
    return Notice("failed", title, failure_words(failure, clock), broken if len(broken) > 1 else ())


def notices(assessment: Assessment) -> Iterator[Notice]:
    """Why it is stale at any age, or a what-if."""
    if (run := assessment.run) is None:
        return
    day = assessment.clock.day(assessment.as_of)
    if run.removed:
        text = f"It is no longer assessed, so this report stays as of {day}."
        yield Notice("stale", "Stale: this project was renamed or removed.", text)
    elif run.failure:
        title = f"Stale: the latest run failed, so this report is as of {day}."
        yield failure_notice(title, run.failure, assessment.clock)
    if run.what_if:
        changed = words.listing(run.what_if_changes) or "a past date or other settings"
        text = joined(f"It was run with {changed}, on data up to {day}.", run.why_what_if)
        yield Notice("unknown", "This is a what-if, and not the project's standing result.", text)
