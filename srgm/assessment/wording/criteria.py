"""Each criterion's goal, and where things stand against it."""

from srgm import words
from srgm.assessment.case import Case
from srgm.assessment.verdict.criteria import Criterion, Judged
from srgm.assessment.verdict.facts import Facts
from srgm.assessment.verdict.waiting import date_range
from srgm.assessment.wording import availability, open_bugs, releases
from srgm.assessment.wording.campaigns import more
from srgm.assessment.wording.missing import missing
from srgm.assessment.wording.phrases import ClockFace
from srgm.data import DefectLog

_TOO_LITTLE = "There is too little data to tell."


def criterion(judged: Judged, case: Case, facts: Facts) -> Criterion:
    goal, finding = _WORDS[judged.name](judged, case, facts, ClockFace.on(case.clock))
    if judged.flaw:
        seen = f"{finding} " if judged.name == "open_defects" else ""
        finding = f"{seen}This cannot be relied on, since {judged.flaw.cause}."
    return Criterion(
        name=judged.name,
        goal=goal,
        passed=judged.passed,
        probability=None if judged.chance is None else round(judged.chance, 4),
        finding=finding
        or ("The named model cannot tell." if case.forecast and not case.basis else _TOO_LITTLE),
        pass_date=None if judged.waits is None else date_range(judged.waits, case.clock),
    )


def _remaining(judged: Judged, case: Case, facts: Facts, clock: ClockFace) -> tuple[str, str | None]:
    limit = case.policy.max_remaining
    most = words.plural(limit, "fault") if isinstance(limit, int) else f"{limit} of all faults"
    few_enough = f"{judged.figure:,} or fewer" if judged.figure else "none"
    if not case.policy.horizon:
        share = f" ({limit} of all)" if judged.figure and not isinstance(limit, int) else ""
        odds = _odds(f"that {few_enough} remain{share}", judged, case)
        return (
            f"At most {most} still to be found",
            odds and f"{_faults_left(facts, case.policy.model)} {odds}",
        )
    span, soon = clock.span(case.remaining_within), facts.remaining.within_horizon
    odds = _odds(f"of {few_enough}", judged, case)
    finding = f"Another {span} would {more(soon)}. {odds}" if soon else None
    return f"At most {most} still to be found within {span}", finding


def _reliability(judged: Judged, case: Case, _: Facts, clock: ClockFace) -> tuple[str, str | None]:
    assert case.policy.reliability is not None
    target, period = words.percent(case.policy.reliability.at_least), clock.span(case.over)
    today = f"Released today, the chance of no failure in {period} is {words.chance(judged.figure)}"
    odds = _odds("that the target is truly met", judged, case)
    goal = f"At least {target} chance of no failure in {period} after release"
    return goal, odds and f"{today}, against a target of {target}. {odds}"


def _failure_rate(judged: Judged, case: Case, _: Facts, clock: ClockFace) -> tuple[str, str | None]:
    assert case.policy.failure_rate is not None
    most, per = case.policy.failure_rate.at_most, case.clock.length(case.policy.failure_rate.per)
    each = f"per {clock.span(per).removeprefix('1 ')}"
    goal = f"At most {most:g} {'failure' if most == 1 else 'failures'} {each}"
    if not (odds := _odds("of being within the limit", judged, case)):
        return goal, None
    # A rate below one failure in all the time observed cannot be measured.
    rate, rarest = judged.figure, min(1 / case.clock.observed, most / per)
    today = f"{'about' if rate >= rarest else 'under'} {words.number(max(rate, rarest) * per)}"
    return goal, f"Failures come at {today} {each}, against a limit of {most:g}. {odds}"


def _availability(judged: Judged, case: Case, facts: Facts, clock: ClockFace) -> tuple[str, str | None]:
    target, section = case.policy.availability, facts.availability.section
    assert target is not None
    period = clock.span(case.clock.length(target.over))
    finding = (
        availability.finding(section, judged.chance, case.policy.confidence, period)
        if section
        else f"Availability cannot be judged. {missing(case, it=facts.availability)['it']}"
    )
    return availability.goal(target, period), finding


def _open_defects(_: Judged, case: Case, *__: object) -> tuple[str, str | None]:
    assert case.open_bugs is not None
    is_all_closed = isinstance(log := case.product, DefectLog) and (log.defects["state"] == "closed").all()
    finding = open_bugs.finding(case.open_bugs) + (" Every defect in it is closed." if is_all_closed else "")
    return open_bugs.goal(case.open_bugs), finding


_WORDS = {
    "after_release": lambda _, case, facts, __: (
        releases.goal(case),
        releases.finding(facts.after_release, case),
    ),
    "remaining": _remaining,
    "reliability": _reliability,
    "failure_rate": _failure_rate,
    "availability": _availability,
    "open_defects": _open_defects,
}


def _odds(of_what: str, judged: Judged, case: Case) -> str | None:
    if judged.chance is None:
        return None
    asked = words.percent(case.policy.confidence)
    return f"The chance {of_what} is {words.chance(judged.chance)}; the policy asks for {asked}."


def _faults_left(facts: Facts, model: str | None) -> str:
    low, median, high = facts.remaining.low, facts.remaining.median, facts.remaining.high
    if median is None or low is None:
        if model:
            return f"The {model} model sets no limit on how many faults remain."
        if facts.trend.direction == "falling":
            return (
                "Faults are thinning out, but may not be running out, so there is no upper limit on "
                "how many remain."
            )
        return "Faults are not thinning out clearly, so there is no upper limit on how many remain."
    if high == 0:
        return "Very probably no faults remain to be found."
    about = (
        f"About {words.number(median)} faults remain" if median > 1 else "Probably one fault or none remains"
    )
    if high is None:
        return f"{about} to be found, but the data sets no upper limit."
    return f"{about} to be found (likely range {words.number(low)} to {words.number(high)})."
