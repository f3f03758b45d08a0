"""What each chart shows, in a sentence. They read a finished assessment, which may be a stored one."""

from bisect import bisect_right
from statistics import fmean

from srgm import words
from srgm.assessment.assessment import Assessment
from srgm.assessment.questions.backlog import Backlog
from srgm.assessment.questions.data_summary import DataSummary
from srgm.assessment.questions.reliability import Reliability
from srgm.assessment.run import PastEstimate
from srgm.assessment.wording.phrases import NO_LIMIT, ClockFace, count, direction, likely

_TREND_READINGS = {
    "falling": "New faults are thinning out",
    "steady": "New faults are turning up at a steady pace, with no clear sign of slowing",
    "rising": "New faults are turning up faster than before",
    "unknown": "There are too few faults to tell a trend",
}


def faults(assessment: Assessment) -> str:
    found = f"{words.plural(assessment.remaining.found, 'fault')} found so far"
    if not assessment.forecast or (expected := assessment.forecast.next_period).median is None:
        return f"{found}."
    soon = f"in the next {ClockFace.of(assessment).span(assessment.forecast.period)}"
    if expected.high == 0:
        return f"{found}; very likely no more will be {soon}."
    return (
        f"{found}; expect about {count(expected.median)} more {soon} ({likely(expected.low, expected.high)})."
    )


def rate(assessment: Assessment, rates: list[float], unit: str) -> str:
    """`rates` are the timeline's, per `unit`."""
    clock, trend, way = ClockFace.of(assessment), assessment.trend, direction(assessment)
    if trend.change_points:
        return (
            f"A new wave of faults began around {clock.day(trend.change_points[-1])}, and the forecast "
            "follows it."
        )
    if way == "steady" and assessment.remaining.median is not None:
        return "The trend test finds no clear change, though the forecast expects faults to run out."
    if way != "falling":
        return f"{_TREND_READINGS[way]}."
    # The trend test ends where people stopped looking.
    looked = clock.place(trend.running.at[-1] if trend.running else assessment.as_of)
    last = rates[: max(bisect_right(assessment.timeline.edges, looked, key=clock.place) - 1, 1)][-4:]
    lately, peak = words.number(fmean(last)), words.number(max(rates))
    if any(last):
        return f"{_TREND_READINGS[way]}: about {lately} per {unit} lately, against {peak} at the peak."
    return f"{_TREND_READINGS[way]}: none lately, against {peak} per {unit} at the peak."


def reliability(section: Reliability, clock: ClockFace) -> str:
    by_date = section.operational_by_date
    over, chance = clock.span(section.over), words.chance(section.operational)
    now = f"Released now, the chance of no failure in {over} is {chance}"
    later = (section.operational_chances or by_date.median or [None])[-1]
    if later is None:
        return f"{now}."
    until = f"testing until {clock.around(by_date.at[-1])}"
    if later <= section.operational or words.chance(later) == chance:
        return f"{now}, and {until} is not expected to raise it."
    return f"{now}; with {until}, it should be {words.chance(later)}."


def backlog(section: Backlog) -> str:
    """Rounded as the table beside the chart is."""
    now, later = f"Open now: {section.open_now:,}", section.in_30_days
    if later.median is None:
        return f"{now}."
    return f"{now}; expect about {count(later.median)} in 30 days ({likely(later.low, later.high)})."


def closing(section: Backlog) -> str:
    days = section.median_days_to_close
    if days is None:
        return "Too few have been closed to say how long it usually takes."
    return f"Half of all defects are closed within {'a day' if days < 1 else words.span(days)}."


def releases(assessment: Assessment, age: float, earlier: list[tuple[str, int]]) -> str:
    """`earlier` has each release that has reached this age, with its faults then."""
    found = words.plural(assessment.remaining.found, "fault")
    then = words.listing([f"{faults:,} in {name}" for name, faults in earlier])
    against = f", against {then} at the same age" if then else ""
    return f"After {ClockFace.of(assessment).span(age)} this release has {found}{against}."


def estimates(history: list[PastEstimate], clock: ClockFace) -> str:
    medians = (run.remaining.median for run in (history[0], history[-1]))
    first, last = (NO_LIMIT if median is None else f"about {count(median)}" for median in medians)
    change = f"stayed at {last}" if first == last else f"went from {first} to {last}"
    return (
        f"Over {len(history):,} runs since {clock.day(history[0].as_of)}, the faults not yet found {change}."
    )


def ready_dates(places: list[float], clock: ClockFace) -> str:
    first, last = clock.day_at(places[0]), clock.day_at(places[-1])
    moved = f"{'slipped' if places[-1] > places[0] else 'come forward'} from {first} to {last}"
    change = f"held at {last}" if first == last else moved
    return f"Over {words.plural(len(places), 'run')} the likely date has {change}."


def counted(data: DataSummary, verb: str = "") -> str:
    if data.kind == "outage_log":
        return f"{data.counted:,} of {words.plural(data.rows, 'row')} counted as downtime"
    return f"{words.plural(data.counted, 'fault')}{verb} from {words.plural(data.rows, 'row')}"


def data_sentence(assessment: Assessment) -> str:
    """What was read and left out, in one line."""
    data = assessment.data
    sentence = counted(data, " counted")
    left_out = ", ".join(f"{reason} ({rows:,})" for reason, rows in data.left_out.items())
    return f"{sentence}. Left out: {left_out}." if left_out else f"{sentence}."
