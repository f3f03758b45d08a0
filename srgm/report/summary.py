"""The first screen: what every form of the report leads with."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime, timedelta

from srgm import words
from srgm.assessment import Assessment
from srgm.assessment.values import DateRange
from srgm.assessment.verdict.criteria import Criterion
from srgm.assessment.wording.phrases import VERDICTS, ClockFace, count, likely, version_beside
from srgm.assessment.wording.runs import notices
from srgm.report.cards import Figure
from srgm.report.text import capitalised

# The same as the gate's default, so that a page and the gate agree.
STALE_AFTER = timedelta(hours=48)

_RESULTS = {True: ("pass", "Pass"), False: ("fail", "Fail"), None: ("unknown", "Unknown")}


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
    def __init__(self, assessment: Assessment) -> None:
        clock, run = ClockFace.of(assessment), assessment.run
        self.project = assessment.project or "This release"
        self.version = version_beside(self.project, assessment.version)
        self.title = " ".join(filter(None, [self.project, self.version]))
        self.verdict = assessment.verdict
        self.verdict_label = VERDICTS[assessment.verdict]
        self.explanation = _explanation(assessment)
        self.as_of = assessment.as_of if isinstance(assessment.as_of, datetime) else None
        self.as_of_day = clock.day(assessment.as_of)
        self.as_of_words = clock.minute(assessment.as_of)
        self.failed = bool(run and run.failure)
        self.notices = notices(assessment, clock)
        self.figures = _figures(assessment, clock)
        self.confidence = assessment.confidence
        self.needs = words.percent(assessment.confidence)
        self.rule = (
            f"A release is ready when all pass. An estimate passes when its chance reaches {self.needs}."
        )
        self.checks = [_check(criterion, clock) for criterion in assessment.criteria]
        self.changes = run.changes if run else []
        self.cautions = assessment.cautions


def ready_figure(assessment: Assessment) -> Figure:
    label, date, clock = "Likely ready", assessment.ready_date, ClockFace.of(assessment)
    if assessment.verdict == "ready":
        return Figure(label, "Already", f"as of {clock.day(assessment.as_of)}")
    if date is None:
        return Figure(label, "Cannot tell yet" if assessment.verdict == "too_early" else "No date")
    if date.median is None:
        return Figure(label, "Not in sight", f"unlikely before {clock.day(date.low)}" if date.low else "")
    return Figure(label, capitalised(clock.day(date.median)), _date_range(date, clock))


def remaining_figure(assessment: Assessment) -> Figure:
    label, remaining = "Faults not yet found", assessment.remaining
    if remaining.median is not None:
        limit = ", with no upper limit" if remaining.high is None else ""
        return Figure(label, count(remaining.median), likely(remaining.low, remaining.high) + limit)
    if assessment.verdict == "too_early":
        return Figure(label, "Cannot tell yet")
    detail = likely(remaining.low, None) if remaining.low else "the data cannot put a number on it"
    return Figure(label, "No end in sight", detail)


def _explanation(assessment: Assessment) -> str:
    """What stands under the verdict: why, and then when it should be ready or what data is missing."""
    opening, _, rest = assessment.headline.partition(": ")
    repeats_verdict = rest and opening.startswith(VERDICTS[assessment.verdict])
    why = capitalised(rest) if repeats_verdict else assessment.headline
    return " ".join(filter(None, [why, assessment.prospect]))


def _figures(assessment: Assessment, clock: ClockFace) -> list[Figure]:
    figures = [ready_figure(assessment)]
    if assessment.target_date is not None and assessment.target_chance is not None:
        target = f"the target is {clock.day(assessment.target_date)}"
        figures.append(
            Figure("Chance to be on time", capitalised(words.chance(assessment.target_chance)), target)
        )
    figures.append(remaining_figure(assessment))
    if (forecast := assessment.forecast) and (expected := forecast.next_period).median is not None:
        label = f"New faults, next {clock.span(forecast.period)}"
        figures.append(Figure(label, count(expected.median), likely(expected.low, expected.high)))
    still_open = assessment.data.open
    detail = "" if still_open is None else f"{still_open:,} still open"
    return [*figures, Figure("Faults found", f"{assessment.remaining.found:,}", detail)]


def _date_range(date: DateRange, clock: ClockFace) -> str:
    if date.low is None:
        return ""
    if date.high is None:
        return f"as early as {clock.day(date.low)}, or much later"
    low, high = clock.day(date.low), clock.day(date.high)
    if low == high:
        return ""
    if clock.dated and low[-4:] == high[-4:]:
        low = low[:-5]
    return f"{low} to {high.removeprefix('time ')}"


def _check(criterion: Criterion, clock: ClockFace) -> Check:
    state, result = _RESULTS[criterion.passed]
    outlook = ""
    if (date := criterion.pass_date) and date.median is not None:
        spread = _date_range(date, clock)
        outlook = f"Should pass around {clock.day(date.median)}{f' ({spread})' if spread else ''}."
    # Open defects are counted, not estimated.
    probability = None if criterion.name == "open_defects" else criterion.probability
    chance = "" if probability is None else capitalised(words.chance(probability))
    return Check(state, result, capitalised(criterion.goal), criterion.finding, outlook, probability, chance)
