"""The first screen: what every form of the report leads with."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from srgm import words
from srgm.assessment import Assessment
from srgm.assessment.questions.after_release import AfterRelease, Expected
from srgm.assessment.values import DateRange
from srgm.assessment.verdict.criteria import Criterion
from srgm.assessment.wording.campaigns import again, effort_unit
from srgm.assessment.wording.phrases import ClockFace, between, count, likely, verdict_label, version_beside
from srgm.assessment.wording.releases import ship_day
from srgm.assessment.wording.runs import Notice, notices
from srgm.report import availability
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
    """With `now`, old data is called stale. A page has none: it asks the reader's clock."""

    def __init__(self, assessment: Assessment, now: datetime | None = None) -> None:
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
        self.as_of_words = clock.minute(assessment.as_of)
        self.understood = understood(assessment.data.notes)
        self.failed = bool(run and run.failure)
        self.notices = notices(assessment, clock)
        if now and self.as_of and now - self.as_of > STALE_AFTER and not self.notices:
            title = f"Stale: this data is {words.span((now - self.as_of).days)} old."
            self.notices = [Notice("stale", title, f"Nothing after {self.as_of_words} is in this report.")]
        self.stale = any(notice.state in ("failed", "stale") for notice in self.notices)
        after = assessment.after_release
        self.figures = _release_figures(assessment, after) if after else _figures(assessment, clock)
        self.drivers = after.drivers if after else []
        self.confidence = assessment.confidence
        self.needs = words.percent(assessment.confidence)
        self.rule = (
            f"It passes when the chance of meeting it reaches {self.needs}."
            if self.of_service
            else f"A release is ready when all pass. An estimate passes when its chance reaches {self.needs}."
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
        return Figure(label, "Not in sight", f"unlikely before {clock.around(date.low)}" if date.low else "")
    return Figure(label, capitalised(clock.around(date.median)), _date_range(date, clock))


def further_figure(assessment: Assessment) -> Figure | None:
    if (further := assessment.further_testing) is None:
        return None
    label, spread = capitalised(again(further)), likely(further.low, further.high)
    if assessment.model:
        label, spread = "Calibrated forecast", f"from {again(further)}; {spread}"
    return Figure(label, f"{count(further.median)} more", spread)


def remaining_figure(assessment: Assessment) -> Figure:
    label, remaining = "Faults not yet found", assessment.remaining
    if (after := assessment.after_release) and after.measurable:
        expected = _expected_figure(label, after)
        return Figure(
            label, f"{expected.value} in {words.span(after.days)}", f"{expected.detail}{_usual(after)}"
        )
    if remaining.median is not None:
        limit = ", with no upper limit" if remaining.high is None else ""
        if assessment.curves and (named := assessment.curves.named) and named.percent_found:
            limit += f"; {words.chance(named.percent_found / 100)} of {named.total.value:,.0f} are found"
        return Figure(label, count(remaining.median), likely(remaining.low, remaining.high) + limit)
    if assessment.verdict == "too_early":
        return Figure(label, "Cannot tell yet")
    detail = likely(remaining.low, None) if remaining.low else "the data cannot put a number on it"
    return Figure(label, "No upper limit", detail)


def understood(notes: Sequence[str]) -> str:
    """The first note, if it sums up how the source was read. Data made in code has none."""
    return notes[0] if notes and notes[0].startswith(("Read as ", "Synced from ")) else ""


def _explanation(assessment: Assessment, verdict: str) -> str:
    """What stands under the verdict: why, and then when it should be ready or what data is missing."""
    opening, _, rest = assessment.headline.partition(": ")
    repeats_verdict = rest and opening.startswith(verdict)
    why = capitalised(rest) if repeats_verdict else assessment.headline
    if after := assessment.after_release:
        said = assessment.verdict == "ready"
        sentences = [after.summary, "" if said else why][:: 1 if after.measurable else -1]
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


def _release_figures(assessment: Assessment, after: AfterRelease) -> list[Figure]:
    day = Figure("Shipped" if after.shipped else "Ships", "No day set", "taken to ship now")
    if after.shipped_at:
        left = f"{words.plural(math.ceil(after.days_left), 'day')} left to count" if after.days_left else ""
        date, year = ship_day(after.shipped_at).rsplit(" ", 1)
        day = Figure(
            day.label, date, ", ".join(filter(None, [year, left if after.shipped else "as planned"]))
        )
    if not after.measurable:
        return [day, _found_figure(assessment)]
    figures = [_expected_figure(f"Bugs, first {words.span(after.days)}", after)]
    if after.usual is not None:
        kind = {"any": "releases", "feature": "feature releases", "patch": "patches"}[after.usual_kind]
        figures.append(
            Figure("Usual", f"Up to {after.usual:,}", f"by your last {len(after.usual_from)} {kind}")
        )
    if serious := after.serious:
        figure = _expected_figure("Blockers and criticals", serious)
        figures.append(replace(figure, detail=figure.detail + _usual(serious)))
    if assessment.ready_date:
        figures.append(ready_figure(assessment))
    return [*figures, day, _found_figure(assessment)]


def _expected_figure(label: str, expected: Expected) -> Figure:
    is_certain = expected.low == expected.high == expected.seen > 0
    spread = "very likely none" if not expected.high else f"likely {expected.low:,} to {expected.high:,}"
    return Figure(label, f"{expected.median:,}", "as reported" if is_certain else spread)


def _usual(expected: Expected) -> str:
    if expected.usual is None:
        return ""
    return f"; usual is up to {expected.usual:,}" if expected.usual else "; usual is none"


def _found_figure(assessment: Assessment) -> Figure:
    still_open = assessment.data.open
    detail = "" if still_open is None else f"{still_open:,} still open"
    if assessment.after_release and assessment.after_release.by == "time":
        detail = f"since {ClockFace.of(assessment).day(assessment.start)}"
    return Figure("Faults found", f"{assessment.remaining.found:,}", detail)


def _figures(assessment: Assessment, clock: ClockFace) -> list[Figure]:
    if assessment.data.kind == "outage_log" and assessment.availability:
        return availability.figures(assessment.availability)
    figures = [ready_figure(assessment)]
    if assessment.target_date is not None and assessment.target_chance is not None:
        target = f"the target is {clock.day(assessment.target_date)}"
        figures.append(
            Figure("Chance to be on time", capitalised(words.chance(assessment.target_chance)), target)
        )
    is_log, effort = assessment.data.kind == "defect_log", assessment.effort
    if effort and (needed := effort.until_ready) and needed.median is not None:
        spread = f"{effort_unit(effort.name)}; likely {between(needed.low, needed.high, words.number)}"
        figures.append(Figure("More testing until ready", words.number(needed.median), spread))
    figures.append(remaining_figure(assessment))
    if not is_log and (further := further_figure(assessment)):
        figures.insert(len(figures) if assessment.model else 0, further)
    elif (forecast := assessment.forecast) and (expected := forecast.next_period).median is not None:
        label = f"New faults, next {clock.span(forecast.period)}"
        figures.append(Figure(label, count(expected.median), likely(expected.low, expected.high)))
    return [*figures, _found_figure(assessment)]


def _date_range(date: DateRange, clock: ClockFace) -> str:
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


def _check(criterion: Criterion, clock: ClockFace) -> Check:
    state, result = _RESULTS[criterion.passed]
    outlook = ""
    if (date := criterion.pass_date) and date.median is not None:
        spread = _date_range(date, clock)
        outlook = f"Should pass around {clock.around(date.median)}{f' ({spread})' if spread else ''}."
    # Open defects are counted, not estimated.
    probability = None if criterion.name == "open_defects" else criterion.probability
    chance = "" if probability is None else capitalised(words.chance(probability))
    return Check(state, result, capitalised(criterion.goal), criterion.finding, outlook, probability, chance)
