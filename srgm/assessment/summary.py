"""The first screen: what every form of the report leads with."""

import math
import re
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

from srgm import words
from srgm.assessment.model import Assessment
from srgm.assessment.status import MAX_AGE, Notice, notices, status
from srgm.cards.panels import Cell, Figure, chance_figure
from srgm.cards.phrases import ClockWords, about, capitalised, count, joined, likely
from srgm.data.versions import NEXT
from srgm.judging.criteria import Criterion
from srgm.judging.steps import NextStep
from srgm.topics.ship_day import AfterRelease, Expected
from srgm.topics.this_week import SPIKE
from srgm.topics.uptime.results import outlook
from srgm.topics.uptime.topic import figures as uptime_figures
from srgm.values import DateRange

_NEWER = "Get newer data before you decide."
_OR_VOUCH = {
    True: " If the file is complete to a later day, add --as-of with that day.",
    False: ' If the file is complete when saved, set source.observed_until = "modified".',
}
_RESULTS = {True: ("pass", "Pass"), False: ("fail", "Fail"), None: ("unknown", "Not shown")}


class Check(NamedTuple):
    state: str
    result: str
    goal: str
    finding: str
    outlook: str
    """When it should pass."""
    probability: float | None
    """None where the criterion is a plain fact, or cannot be told."""
    chance: str

    @property
    def account(self) -> str:
        return f"{self.finding} {self.outlook}".strip()


class Summary:
    """With `now`, old data is called stale. A page has none: it asks the reader's clock."""

    def __init__(
        self, assessment: Assessment, now: datetime | None = None, max_age: float | None = MAX_AGE
    ) -> None:
        clock, run, self.of_service = assessment.clock, assessment.run, assessment.of_service
        self.topic = "Service availability" if self.of_service else "Release readiness"
        if (after := assessment.after_release) and after.shipped_at:
            self.topic += f" · {_stage(after)} {words.day(after.shipped_at)}"
        self.criteria_title = "The target" if self.of_service else "Release criteria"
        self.project = assessment.project or ("This service" if self.of_service else "This release")
        self.version = joined(version_beside(self.project, assessment.version), assessment.component, by=", ")
        self.title = joined(self.project, self.version)
        self.verdict = assessment.verdict
        self.verdict_label = assessment.label
        self.explanation = joined(
            _explanation(assessment), assessment.progress.summary if assessment.progress else ""
        )
        self.steps = assessment.next_steps
        self.as_of = assessment.as_of if isinstance(assessment.as_of, datetime) else None
        self.as_of_day = clock.day(assessment.as_of)
        # A table of counts knows its days, and no time of day.
        is_tally = assessment.data.kind == "failure_counts"
        self.as_of_words = self.as_of_day if is_tally else clock.minute(assessment.as_of)
        self.understood = understood(assessment.data.notes)
        can_vouch = self.as_of and not self.understood.startswith("Synced")
        self.if_stale = _NEWER + _OR_VOUCH[run is None] if can_vouch else _NEWER
        self.failed = bool(run and run.failure)
        self.notices = list(notices(assessment))
        standing = status(assessment, now, max_age)
        self.standing_label, self.stale = standing.label, standing.is_stale
        self.fresh = standing.fresh if max_age else None
        if now and self.fresh and standing.is_old and not self.notices:
            age = (
                f"is {words.age(now - self.fresh.ends)} old"
                if now > self.fresh.ends
                else "ends in the future"
            )
            text = f"Nothing after {self.as_of_words} is in this report. {self.if_stale}"
            self.notices = [Notice("stale", f"Stale: this data {age}.", text)]
        self.figures = list(_leading_figures(assessment))
        self.drivers = assessment.after_release.drivers if assessment.after_release else []
        self.confidence = assessment.confidence
        self.needs = words.percent(assessment.confidence)
        self.rule = (
            f"It passes when the chance of meeting it reaches {self.needs}."
            if self.of_service
            else f"A release is ready when all pass. An estimate passes when its chance reaches {self.needs}."
        )
        several = sum(criterion.passed is False for criterion in assessment.criteria) > 1
        self.checks = [_check(criterion, clock, among_others=several) for criterion in assessment.criteria]
        self.changes = run.changes if run else []
        self.cautions = list(filter(assessment.unsaid, assessment.cautions))
        self._clock = clock

    @property
    def sign(self) -> str:
        """An old or doubtful "ready" is no green light. Any other verdict keeps its own sign."""
        return "stale" if self.stale and self.verdict == "ready" else self.verdict

    def reports(self, step: NextStep) -> list[Cell]:
        """The bugs of a step, each with its link."""
        return [
            Cell(
                joined(words.plain(bug.id or "", 60), words.plain(bug.title or "", 120), by=": ")
                or "(no id)",
                f"({bug.severity.replace('unknown', 'unrated')}, {self._clock.day(bug.opened_at)})",
                words.web_address(bug.url),
            )
            for bug in step.reports
        ]


def version_beside(name: str, version: str | None) -> str | None:
    """The version to show after a project's name, unless the name ends in it already."""
    if version == NEXT:
        return f"({NEXT})"
    return None if version and re.search(rf"(?<![\d.]){re.escape(version)}$", name) else version


def understood(notes: Sequence[str]) -> str:
    """The first note, if it sums up how the source was read. Data made in code has none."""
    return notes[0] if notes and notes[0].startswith(("Read as ", "Synced from ")) else ""


def _explanation(assessment: Assessment) -> str:
    """What stands under the verdict: why, and then when it should be ready or what data is missing."""
    why, prospect = (
        capitalised(assessment.headline.partition(": ")[2]),
        assessment.unsaid(assessment.prospect),
    )
    section = assessment.availability if assessment.of_service else None
    if section and not section.budget and (hours := section.downtime_hours_next_month):
        return joined(outlook(hours), why, prospect)
    if after := assessment.after_release:
        standing = (
            after.standing if after.stage == "ahead" and after.standing not in _steps(assessment) else ""
        )
        # The middle of the forecast can be within a limit that is still too likely to be passed.
        odds = [it.finding for it in assessment.criteria if it.name == "after_release" and it.passed is False]
        forecast = joined(after.summary, *odds * bool(after.days_left), standing) if after.measurable else ""
        return joined("" if is_plainly_ready(assessment) else why, forecast, prospect)
    if week := assessment.leading_week:
        is_said = is_plainly_ready(assessment) or why == f"{capitalised(SPIKE)}."
        return joined(week.summary, "" if is_said else why, prospect)
    if is_plainly_ready(assessment) and not assessment.of_service:
        goals = (it.goal[:1].lower() + it.goal[1:] for it in assessment.criteria)
        why = f"It meets the policy: {'; '.join(goals)}."
    if assessment.model:
        return joined(why, prospect, f"This rests on the {assessment.model} model.")
    # A log has its own figure for the next month, and needs this one only to stand in for no limit.
    is_needed = assessment.data.kind != "defect_log" or assessment.remaining.median is None
    further = assessment.further_testing.summary if assessment.further_testing and is_needed else ""
    return (
        joined(why, prospect, further)
        if assessment.verdict == "too_early"
        else joined(why, further, prospect)
    )


def _steps(assessment: Assessment) -> str:
    return " ".join(step.text for step in assessment.next_steps)


def is_plainly_ready(assessment: Assessment) -> bool:
    return assessment.verdict == "ready" and not assessment.unchecked and not assessment.waived


def _check(criterion: Criterion, clock: ClockWords, *, among_others: bool) -> Check:
    state, result = _RESULTS[criterion.passed]
    when = ""
    if (date := criterion.pass_date) and date.median is not None:
        spread = _date_range(date, clock)
        when = f"Should pass around {clock.around(date.median)}{f' ({spread})' if spread else ''}."
    elif date and among_others:
        when = "This one has no date at the present pace."
    # Open defects are counted, not estimated.
    probability = None if criterion.name == "open_defects" else criterion.probability
    chance = "" if probability is None else capitalised(words.chance(probability))
    return Check(state, result, capitalised(criterion.goal), criterion.finding, when, probability, chance)


def _leading_figures(assessment: Assessment) -> Iterator[Figure]:
    if assessment.of_service and assessment.availability:
        yield from uptime_figures(assessment.availability)
        return
    after, still_open = assessment.after_release, assessment.data.open
    if after:
        yield from _release_figures(assessment, after)
        return
    if week := assessment.leading_week:
        yield week.figure
        yield from [ready_figure(assessment)] if assessment.ready_date else []
    else:
        yield from _testing_figures(assessment)
    yield Figure(
        "Bugs found",
        f"{assessment.remaining.found:,}",
        "" if still_open is None else f"{still_open:,} still open",
    )


def _stage(after: AfterRelease) -> str:
    return "Was due" if after.in_doubt else "Shipped" if after.shipped else "Ships"


def _release_figures(assessment: Assessment, after: AfterRelease) -> Iterator[Figure]:
    if after.measurable:
        label = f"Bugs {'to expect ' * bool(after.days_left)}in the first {words.span(after.days)}"
        yield _expected_figure(label, after, after)
        if after.serious:
            yield _expected_figure("Blockers and criticals among them", after.serious, after)
        if assessment.ready_date and assessment.ready_date.median:
            yield ready_figure(assessment)._replace(label="Likely to pass")
    if after.shipped_at is None:
        yield Figure(_stage(after), "No day set", "taken to ship now")
        return
    left = f"{words.plural(math.ceil(after.days_left), 'day')} left to count" if after.days_left else ""
    yield Figure(_stage(after), words.day(after.shipped_at), left if after.shipped else "as planned")


def _expected_figure(label: str, expected: Expected, after: AfterRelease) -> Figure:
    usual = (
        ""
        if expected.usual is None
        else f"usual is {f'up to {expected.usual:,}' if expected.usual else 'none'}"
    )
    if not after.days_left:
        return Figure(label, f"{expected.seen:,}", usual)
    spread = f"likely {expected.low:,} to {expected.high:,}" if expected.high else "very likely none"
    return Figure(label, f"About {expected.median:,}", joined(spread, usual, by="; "))


def _testing_figures(assessment: Assessment) -> Iterator[Figure]:
    clock, effort, forecast = assessment.clock, assessment.effort, assessment.forecast
    further = None if assessment.data.kind == "defect_log" else assessment.further_testing
    yield ready_figure(assessment)
    sure = f"by then it must be {words.percent(assessment.confidence)} sure"
    if assessment.target_date is not None and assessment.target_chance is not None:
        yield chance_figure(
            f"Chance to pass by {clock.day(assessment.target_date)}",
            assessment.target_chance,
            f"the target; {sure}",
        )
    if effort and (plan := effort.plan) and plan.ready_chance is not None and assessment.verdict != "ready":
        yield chance_figure(
            f"Chance to pass by {clock.day(plan.ends)}", plan.ready_chance, f"when the plan ends; {sure}"
        )
    yield remaining_figure(assessment)
    if further and assessment.model:
        spread = f"from {further.again}; {likely(further.low, further.high)}"
        yield Figure("Calibrated forecast", f"About {count(further.median)} more", spread)
    elif not further and forecast and (more := forecast.next_period).median is not None:
        yield Figure(
            f"Bugs to expect in {clock.span(forecast.period)}",
            about(more.median),
            likely(more.low, more.high),
        )


def ready_figure(assessment: Assessment) -> Figure:
    label, date, clock = "Likely ready", assessment.ready_date, assessment.clock
    if (after := assessment.after_release) and after.stage == "shipped" and after.shipped_at:
        return Figure(label, "Shipped", words.day(after.shipped_at))
    if assessment.verdict == "ready":
        return Figure(label, "Already", f"as of {clock.day(assessment.as_of)}")
    if date is None:
        return Figure(label, "Cannot tell yet" if assessment.verdict == "too_early" else "No date")
    if date.median is None:
        return Figure(
            label,
            "No date at the present pace",
            f"unlikely before {clock.around(date.low)}" if date.low else "",
        )
    return Figure(label, capitalised(clock.around(date.median)), _date_range(date, clock))


def remaining_figure(assessment: Assessment) -> Figure:
    label, remaining = "Bugs not yet found", assessment.remaining
    if remaining.median is not None:
        limit = ", with no upper limit" if remaining.high is None else ""
        if assessment.curves and (named := assessment.curves.named) and named.percent_found:
            limit += f"; {words.chance(named.percent_found / 100)} of {named.total.value:,.0f} are found"
        return Figure(label, about(remaining.median), likely(remaining.low, remaining.high) + limit)
    if assessment.verdict == "too_early":
        return Figure(label, "Cannot tell yet")
    detail = likely(remaining.low, None) if remaining.low else "the data cannot put a number on it"
    return Figure(label, "No upper limit", detail)


def _date_range(date: DateRange, clock: ClockWords) -> str:
    if date.low is None:
        return ""
    if date.high is None:
        return f"as early as {clock.around(date.low)}, or much later"
    low, high = clock.around(date.low), clock.around(date.high)
    if low == high:
        return ""
    if clock.dated and low[-4:] == high[-4:]:
        low = low[:-5]
    return f"{low} to {high if clock.dated else high.rpartition(' ')[2]}"
