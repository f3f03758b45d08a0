"""The figures that answer each reader's question, under the verdict."""

from __future__ import annotations

import math
from dataclasses import replace

from srgm import words
from srgm.assessment import Assessment
from srgm.assessment.questions.after_release import AfterRelease, Expected
from srgm.assessment.values import DateRange
from srgm.assessment.wording.campaigns import again, effort_unit
from srgm.assessment.wording.phrases import ClockFace, between, count, likely
from srgm.assessment.wording.releases import ship_day
from srgm.report import availability
from srgm.report.cards import Figure
from srgm.report.text import capitalised


def leading_figures(assessment: Assessment) -> list[Figure]:
    if assessment.after_release:
        return _release_figures(assessment, assessment.after_release)
    if assessment.data.kind == "outage_log" and assessment.availability:
        return availability.figures(assessment.availability)
    return _testing_figures(assessment, ClockFace.of(assessment))


def ready_figure(assessment: Assessment) -> Figure:
    label, date, clock = "Likely ready", assessment.ready_date, ClockFace.of(assessment)
    if assessment.verdict == "ready":
        return Figure(label, "Already", f"as of {clock.day(assessment.as_of)}")
    if date is None:
        return Figure(label, "Cannot tell yet" if assessment.verdict == "too_early" else "No date")
    if date.median is None:
        return Figure(label, "Not in sight", f"unlikely before {clock.around(date.low)}" if date.low else "")
    return Figure(label, capitalised(clock.around(date.median)), date_range(date, clock))


def _further_figure(assessment: Assessment) -> Figure | None:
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


def _release_figures(assessment: Assessment, after: AfterRelease) -> list[Figure]:
    stage = "Was due" if after.in_doubt else "Shipped" if after.shipped else "Ships"
    day = Figure(stage, "No day set", "taken to ship now")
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
    label = "All bugs to date" if assessment.after_release else "Faults found"
    return Figure(label, f"{assessment.remaining.found:,}", detail)


def _testing_figures(assessment: Assessment, clock: ClockFace) -> list[Figure]:
    figures = [ready_figure(assessment)]
    if assessment.target_date is not None and assessment.target_chance is not None:
        target = f"the target is {clock.day(assessment.target_date)}"
        figures.append(
            Figure("Chance to be on time", capitalised(words.chance(assessment.target_chance)), target)
        )
    is_log, effort = assessment.data.kind == "defect_log", assessment.effort
    if effort and (needed := effort.until_ready) and needed.median is not None:
        spread = f"more {effort_unit(effort.name)}; likely {between(needed.low, needed.high, words.number)}"
        figures.append(Figure("Testing until ready", words.number(needed.median), spread))
    if effort and (plan := effort.plan) and plan.ready_chance is not None and assessment.verdict != "ready":
        chance = capitalised(words.chance(plan.ready_chance))
        figures.append(Figure("Chance to be ready", chance, f"when the plan ends, {clock.day(plan.ends)}"))
    figures.append(remaining_figure(assessment))
    if not is_log and (further := _further_figure(assessment)):
        figures.insert(len(figures) if assessment.model else 0, further)
    elif (forecast := assessment.forecast) and (expected := forecast.next_period).median is not None:
        label = f"New faults, next {clock.span(forecast.period)}"
        figures.append(Figure(label, count(expected.median), likely(expected.low, expected.high)))
    return [*figures, _found_figure(assessment)]


def date_range(date: DateRange, clock: ClockFace) -> str:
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
