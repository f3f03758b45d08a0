"""How a project's run ended, and what in that is worth telling people."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from prefect_srgm.tasks.job import Job
from srgm import words
from srgm.assessment import Assessment
from srgm.assessment.portfolio import PortfolioRow
from srgm.errors import InputError, SourceError
from srgm.settings import span_length
from srgm.store.history import estimate, read_history
from srgm.store.outbox import Kind, News
from srgm.topics.run import Failure, PastEstimate
from srgm.values import Moment


@dataclass(frozen=True)
class Outcome:
    """How one project's run ended: small, so that thousands are cheap to keep."""

    job: Job
    row: PortfolioRow
    headline: str
    """What stands today: of old data, that it is stale."""
    previous: PastEstimate | None = None
    """The result that stood before this run."""
    current: PastEstimate | None = None
    """None when the run failed."""
    failure: Failure | None = None
    failed_before: bool = False
    staleness: str = ""
    """A sentence on the age of its data, if that is too old."""
    stale_before: bool = False
    refitted: bool = False
    breakouts: tuple[str, ...] = ()
    """A sentence for each release that is out, and is newly seen to be going wrong."""
    spike: str = ""
    """A sentence on an unusual week that has not been told of."""
    turns_on_a_spike: bool = False
    steps: tuple[str, ...] = ()
    unrecorded: tuple[News, ...] = ()
    """News that is not in the outbox: a failure that goes on, or one that could not be written."""

    @property
    def project(self) -> str:
        return self.job.name

    @property
    def report(self) -> str:
        """Where its page is."""
        return self.job.page

    @property
    def problem(self) -> str | None:
        failure = self.failure
        return f"{self.project} failed at the {failure.stage} stage: {failure.message}" if failure else None


@dataclass(frozen=True)
class Publication:
    """What a project's run left for its readers.

    Attributes:
        outcome: How it ended, with its `headline` and the place of its `report`.
        assessment: As published, with its history. After a failure, the last good one, if any.

    Example:
        >>> publish(batch, assess(batch)).outcome.report  # doctest: +SKIP
        '.../reports/payments/index.html'
    """

    outcome: Outcome
    assessment: Assessment | None


def cause_of(error: BaseException) -> str:
    """For someone who will not read a traceback."""
    if isinstance(error, OSError) and error.strerror:
        return f"{error.strerror}: {error.filename}" if error.filename else error.strerror
    if isinstance(error, InputError | SourceError | OSError):
        return str(error)
    return words.plain(f"Unexpected {type(error).__name__}: {error}", None)


def news_of(outcome: Outcome) -> list[News]:
    """Nothing for a result much like the last, nor for a first one unless something is going wrong."""
    warning = outcome.staleness and f"Stale: no verdict stands. {outcome.staleness} "
    return [
        News(
            project=outcome.project,
            kind=kind,
            sentence=warning + sentence,
            stale=bool(warning),
            is_quiet=kind == "verdict.changed" and outcome.turns_on_a_spike,
            next_steps=[*outcome.steps]
            if kind in ("verdict.changed", "date.slipped", "week.unusual") and not warning
            else [],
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
    if outcome.spike:
        yield "week.unusual", outcome.spike
    job, before, now = outcome.job, outcome.previous, outcome.current
    if before is None or now is None:
        return
    is_stale = bool(outcome.staleness)
    if before.verdict != now.verdict:
        was, became = (
            each.label + (f" ({each.version})" if now.after_release and each.version else "")
            for each in (before, now)
        )
        change = f"{was} → {became}."
        yield "verdict.changed", f"On that data: {change}" if is_stale else f"{change} {outcome.headline}"
    elif now.verdict == "ready" and is_stale != outcome.stale_before:
        label = now.label
        yield "verdict.changed", f"It was: {label}." if is_stale else f"Stale → {label}. {outcome.headline}"
    elif _delay(before.ready_date, now.ready_date) > 0:
        promised = slipped_from(_ready_dates(job, before, now), span_length(job.config.alerts.slip))
        zone = job.project.timezone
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
