"""The first screen: what every form of the report leads with."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from srgm import words
from srgm.assessment import Assessment
from srgm.assessment.status import MAX_AGE, status
from srgm.assessment.verdict.criteria import Criterion
from srgm.assessment.wording.availability import outlook
from srgm.assessment.wording.phrases import ClockFace, verdict_label, version_beside
from srgm.assessment.wording.runs import Notice, notices
from srgm.report.figures import date_range, leading_figures
from srgm.report.text import capitalised

_NEWER = "Get newer data before you decide."
_OR_VOUCH = {
    True: " If the file is complete to a later day, add --as-of with that day.",
    False: ' If the file is complete when saved, set source.observed_until = "modified".',
}
_RESULTS = {True: ("pass", "Pass"), False: ("fail", "Fail"), None: ("unknown", "Not shown")}


@dataclass(frozen=True)
class Check:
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
        clock, run = ClockFace.of(assessment), assessment.run
        self.of_service = assessment.data.kind == "outage_log"
        self.topic = "Service availability" if self.of_service else "Release readiness"
        self.criteria_title = "The target" if self.of_service else "Release criteria"
        self.project = assessment.project or ("This service" if self.of_service else "This release")
        self.version = version_beside(self.project, assessment.version)
        self.version = ", ".join(filter(None, [self.version, assessment.component])) or None
        self.title = " ".join(filter(None, [self.project, self.version]))
        self.verdict = assessment.verdict
        self.verdict_label = verdict_label(assessment.verdict, of_service=self.of_service)
        self.explanation = _explanation(assessment, self.verdict_label)
        self.as_of = assessment.as_of if isinstance(assessment.as_of, datetime) else None
        self.as_of_day = clock.day(assessment.as_of)
        # A table of counts knows its days, and no time of day.
        is_tally = assessment.data.kind == "failure_counts"
        self.as_of_words = self.as_of_day if is_tally else clock.minute(assessment.as_of)
        self.understood = understood(assessment.data.notes)
        can_vouch = self.as_of and not self.understood.startswith("Synced")
        self.if_stale = _NEWER + _OR_VOUCH[run is None] if can_vouch else _NEWER
        self.failed = bool(run and run.failure)
        self.notices = notices(assessment, clock)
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
        after = assessment.after_release
        self.figures = leading_figures(assessment)
        self.drivers = after.drivers if after else []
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
        self.cautions = assessment.cautions


def understood(notes: Sequence[str]) -> str:
    """The first note, if it sums up how the source was read. Data made in code has none."""
    return notes[0] if notes and notes[0].startswith(("Read as ", "Synced from ")) else ""


def _explanation(assessment: Assessment, verdict: str) -> str:
    """What stands under the verdict: why, and then when it should be ready or what data is missing."""
    opening, _, rest = assessment.headline.partition(": ")
    repeats_verdict = rest and opening.startswith(verdict)
    why = capitalised(rest) if repeats_verdict else assessment.headline
    section = assessment.availability if assessment.data.kind == "outage_log" else None
    if section and not section.budget and (hours := section.downtime_hours_next_month):
        return f"{outlook(hours)} {why} {assessment.prospect}"
    if after := assessment.after_release:
        said = assessment.verdict == "ready" and not assessment.unchecked
        sentences = [after.summary if after.measurable else "", "" if said else why]
        return " ".join(filter(None, [*sentences, assessment.prospect]))
    # A log has its own figure for the next month, and needs this one only to stand in for no limit.
    is_needed = assessment.data.kind != "defect_log" or assessment.remaining.median is None
    further = assessment.further_testing.summary if assessment.further_testing and is_needed else ""
    if assessment.model:
        return " ".join(
            filter(None, [why, assessment.prospect, f"This rests on the {assessment.model} model."])
        )
    is_held = assessment.verdict == "too_early"
    return " ".join(filter(None, [why, *[further, assessment.prospect][:: -1 if is_held else 1]]))


def _check(criterion: Criterion, clock: ClockFace, *, among_others: bool) -> Check:
    state, result = _RESULTS[criterion.passed]
    when = ""
    if (date := criterion.pass_date) and date.median is not None:
        spread = date_range(date, clock)
        when = f"Should pass around {clock.around(date.median)}{f' ({spread})' if spread else ''}."
    elif date and among_others:
        when = "At the present pace, no date is in sight for this one."
    # Open defects are counted, not estimated.
    probability = None if criterion.name == "open_defects" else criterion.probability
    chance = "" if probability is None else capitalised(words.chance(probability))
    return Check(state, result, capitalised(criterion.goal), criterion.finding, when, probability, chance)
