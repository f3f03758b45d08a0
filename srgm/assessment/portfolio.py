"""One line for each project, and the order in which a reader should meet them."""

from collections.abc import Iterable
from datetime import date, datetime
from itertools import pairwise
from statistics import fmean
from typing import Self
from zoneinfo import ZoneInfo

from srgm import words
from srgm.assessment.model import Assessment
from srgm.assessment.status import Freshness, freshness
from srgm.assessment.summary import is_plainly_ready, ready_figure, remaining_figure, version_beside
from srgm.cards.panels import Figure
from srgm.cards.phrases import capitalised, likely, rounded
from srgm.topics.growth import TRENDS
from srgm.topics.run import Failure
from srgm.topics.uptime.results import expected, spread
from srgm.values import Value, Verdict

GROUPS = {
    "failed": "Failed",
    "stale": "Stale",
    "not_ready": "Not ready",
    "too_early": "Too early",
    "ready": "Ready",
}
_TREND_POINTS = 16


class PortfolioRow(Value):
    """What the portfolio shows of one project: small, so that thousands are cheap to keep."""

    name: str
    version: str | None = None
    verdict: Verdict | None = None
    """Null for a project that has no assessment yet."""
    verdict_label: str = "No verdict"
    as_of: datetime | None = None
    """Null for a series, whose clock has no dates."""
    as_of_day: str = ""
    fresh: Freshness | None = None
    ready: str = ""
    ready_range: str = ""
    ready_at: float | None = None
    """To sort by, as is `amount`."""
    remaining: str = ""
    remaining_range: str = ""
    amount: float | None = None
    trend: str = ""
    rates: list[int] = []
    """The rate of new faults over time, out of 100 for the highest."""
    outlook: str = ""
    """What will follow the release, in a sentence or two."""
    next_step: str = ""
    problem: str | None = None
    """Why the latest run failed."""
    obstacle: str = ""
    """Why the verdict is not "ready", or what a "ready" leaves unchecked."""
    alarm: str = ""
    """What is going wrong in the field now, whatever the verdict."""
    due: date | None = None
    """The planned ship day, or else the target date."""

    @classmethod
    def of(cls, name: str, assessment: Assessment | None, failure: Failure | None = None) -> Self:
        """The row of a project, from its last good assessment and the failure of its latest run."""
        failure = failure or (assessment.run.failure if assessment and assessment.run else None)
        problem = (
            words.plain(failure.message or f"The {failure.stage} step failed.", 300) if failure else None
        )
        if assessment is None:
            return cls(name=name, problem=problem or "It has not been assessed yet.")
        ready, trend, due = ready_figure(assessment), TRENDS[assessment.direction], _due(assessment)
        if assessment.of_service and (section := assessment.availability):
            ready, trend = Figure("", ""), f"Up {words.uptime((section.last_year or section).observed, 2)}"
        planned, (to_come, its_range, amount) = f"due {words.day(due)}" if due else "", _to_come(assessment)
        return cls(
            name=name,
            obstacle=""
            if is_plainly_ready(assessment)
            else capitalised(assessment.headline.partition(": ")[2]),
            alarm=_alarm(assessment),
            due=due,
            version=version_beside(name, assessment.version),
            verdict=assessment.verdict,
            verdict_label=assessment.label,
            as_of=assessment.as_of if isinstance(assessment.as_of, datetime) else None,
            as_of_day=assessment.clock.day(assessment.as_of),
            fresh=freshness(assessment),
            ready=ready.value,
            ready_range=ready.detail if ready.detail and assessment.verdict != "ready" else planned,
            remaining=to_come,
            remaining_range=its_range,
            amount=amount,
            ready_at=_ready_at(assessment),
            trend=trend,
            rates=_trend_line(assessment.timeline.rates),
            outlook=assessment.after_release.summary if assessment.after_release else "",
            next_step=assessment.next_steps[0].line if assessment.next_steps else "",
            problem=problem,
        )

    def status(self, group: str) -> str:
        return self.verdict_label if group == self.verdict else GROUPS[group]

    def sign(self, group: str) -> str:
        """Stale data does not make "not ready" look any better."""
        return "not_ready" if group == "stale" and self.verdict == "not_ready" else group


def _to_come(assessment: Assessment) -> tuple[str, str, float | None]:
    """The bugs or the downtime to come, their range, and the number to sort by."""
    if assessment.of_service and assessment.availability:
        if (hours := assessment.availability.downtime_hours_next_month) is None:
            return "", "", None
        return f"{expected(hours)} down in 30 days", spread(hours), hours.median
    if week := assessment.leading_week:
        return f"{words.plural(week.count, 'bug')} came this week", week.figure.detail, week.count
    if after := assessment.after_release:
        bugs, window = words.plural(after.median, "bug"), f"in {words.span(after.days)}"
        if not after.measurable:
            return "Cannot tell", "", None
        if not after.days_left:
            return f"{bugs} came {window}", "", after.median
        return f"About {bugs} {window}", f"likely {after.low:,} to {after.high:,}", after.median
    _, value, detail = remaining_figure(assessment)
    if (left := assessment.remaining.median) is not None:
        return f"{_about(left)} to find", detail, left
    if further := assessment.further_testing:
        return (
            f"{_about(further.median)} from {further.again}",
            likely(further.low, further.high),
            further.median,
        )
    return value, detail, None


def _about(bugs: float) -> str:
    return f"About {words.plural(rounded(bugs), 'bug')}" if bugs else "Probably no bugs"


def _ready_at(assessment: Assessment) -> float | None:
    when = assessment.as_of if assessment.verdict == "ready" and not assessment.of_service else None
    when = assessment.ready_date.median if assessment.ready_date else when
    return when.timestamp() if isinstance(when, datetime) else None


def _due(assessment: Assessment) -> date | None:
    if (after := assessment.after_release) and not after.shipped and after.shipped_at:
        return after.shipped_at
    target = assessment.target_date
    return target.astimezone(ZoneInfo(assessment.timezone)).date() if isinstance(target, datetime) else None


def _alarm(assessment: Assessment) -> str:
    if assessment.availability and (since := assessment.availability.down_since):
        return f"Down since {assessment.clock.minute(since)}."
    if assessment.spike:
        return words.plain(assessment.spike.summary, 300)
    record = assessment.after_release.record if assessment.after_release else []
    return next((words.plain(it.alarm, 300) for it in record[::-1] if it.alarm and not it.closed), "")


def _trend_line(rates: list[float]) -> list[int]:
    """A few averages of the rates, out of 100 for the highest."""
    points = min(_TREND_POINTS, len(rates))
    cuts = [len(rates) * step // points for step in range(points + 1)] if points else []
    means = [fmean(rates[begin:end]) for begin, end in pairwise(cuts)]
    highest = max(means, default=0) or 1
    return [round(100 * mean / highest) for mean in means]


def grouped(rows: Iterable[PortfolioRow], now: datetime | None = None) -> list[tuple[str, PortfolioRow]]:
    """Each row with its group: alarms first, then in the order of GROUPS, the soonest due first.

    Without `now`, age is counted from the newest data of any project, so that the result does not depend
    on the clock.
    """
    rows = list(rows)
    newest = sorted(row.fresh.ends for row in rows if row.fresh and row.as_of)[-1:]

    def group(row: PortfolioRow) -> str:
        if row.problem or row.verdict is None:
            return "failed"
        is_stale = row.fresh and row.fresh.is_stale(now or max([*newest, row.fresh.ends]))
        return "stale" if is_stale else row.verdict

    def urgency(row: PortfolioRow) -> tuple[bool, int, date, str]:
        return not row.alarm, list(GROUPS).index(group(row)), row.due or date.max, row.name.casefold()

    return [(group(row), row) for row in sorted(rows, key=urgency)]
