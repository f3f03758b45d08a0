"""The verdict in sentences to repeat in a meeting."""

from collections.abc import Iterator
from typing import NamedTuple

from srgm import words
from srgm.assessment.case import Case
from srgm.assessment.verdict.criteria import Criterion
from srgm.assessment.verdict.decision import Decision
from srgm.assessment.verdict.facts import Facts
from srgm.assessment.wording.cautions import cautions, unchecked
from srgm.assessment.wording.criteria import criterion
from srgm.assessment.wording.missing import too_little
from srgm.assessment.wording.phrases import ClockFace
from srgm.data import FailureCounts

_OBSTACLES = {
    "remaining": "too many faults may remain",
    "reliability": "reliability is below target",
    "failure_rate": "the failure rate is too high",
    "open_defects": "too many defects are open",
    "availability": "the availability target may be missed",
    "after_release": "too many bugs may follow the release",
}


class Account(NamedTuple):
    headline: str
    prospect: str | None
    reasons: list[str]
    criteria: list[Criterion]
    cautions: list[str]
    unchecked: list[str]


def account(case: Case, facts: Facts, decision: Decision, doubts: list[str]) -> Account:
    criteria = [criterion(judged, case, facts) for judged in decision.judged]
    against, unknown, passing = (
        [each.finding for each in criteria if each.passed is passed] for passed in (False, None, True)
    )
    flaws, skipped = [flaw.account for flaw in decision.flaws], list(unchecked(case))
    lacks = bool(case.open_bugs and case.open_bugs.lacks and skipped)
    aside = "open blockers were not checked" if lacks else "one limit was not checked" * bool(skipped)
    if decision.verdict == "too_early":
        headline, prospect = _held(case, decision)
        findings, flaws = against if case.no_basis else [*unknown, *passing], []
        reasons = [prospect, *findings] if prospect else findings
    elif decision.verdict == "ready":
        met = f"the other criteria are met, but {aside}" if aside else "every criterion of the policy is met"
        headline, prospect, reasons, aside = f"Ready to release: {met}.", None, passing, ""
    else:
        obstacles = words.listing([_obstacle(each) for each in criteria if each.passed is False])
        headline, prospect = f"Not ready: {obstacles}.", _when(decision, case)
        reasons = [*against, *unknown, *passing, *filter(None, [prospect]), *_on_time(case, decision)]
    headline += f" {aside.capitalize()}." if aside else ""
    warnings = [*flaws, *doubts, *cautions(case, facts, decision), *skipped]
    lead = [after.summary] if (after := facts.after_release.section) else []
    return Account(headline, prospect, [*lead, *reasons, *warnings], criteria, warnings, skipped)


def _obstacle(criterion: Criterion) -> str:
    is_certain = criterion.name == "after_release" and criterion.probability == 0
    return "more bugs follow the release than the policy allows" if is_certain else _OBSTACLES[criterion.name]


def _held(case: Case, decision: Decision) -> tuple[str, str | None]:
    """The headline where there is no verdict, and what would bring one."""
    if case.no_basis:
        return "Too early to tell: there is too little data.", too_little(case.no_basis, case.judged_by)
    if not decision.judged:
        remedy = "The policy has no criterion that this data can answer. Set max_remaining or reliability."
        return "No verdict: the policy has nothing to check.", remedy
    if decision.flaws:
        accounts = " ".join(flaw.account for flaw in decision.flaws)
        return f"Too early to tell: {decision.flaws[0].cause}.", accounts
    return "Too early to tell: the data cannot answer part of the policy.", None


def _when(decision: Decision, case: Case) -> str | None:
    dates, clock = decision.ready_date, ClockFace.on(case.clock)
    if dates is None and case.shipping:
        return None
    if case.is_continuous and any(one.name == "remaining" and not one.passed for one in decision.judged):
        return (
            "No date is given: this looks like a whole product, in which new features keep bringing new "
            "faults. Judge a release instead (--releases or --version), or set a failure_rate and turn "
            "max_remaining off."
        )
    if dates is None:
        return "No date can be given, since the data cannot say when every criterion will pass."
    if dates.median is None or dates.low is None:
        return "At the present pace, no date of readiness is in sight."
    middle, earliest = clock.around(dates.median), clock.around(dates.low)
    is_planned = isinstance(case.data, FailureCounts) and case.data.plan
    expected = (
        f"If work goes on as {'planned' if is_planned else 'it has'}, it should be ready around {middle}"
    )
    if dates.high is None:
        return f"{expected}, though it could take much longer."
    latest = clock.around(dates.high)
    return f"{expected}." if earliest == latest else f"{expected} (likely between {earliest} and {latest})."


def _on_time(case: Case, decision: Decision) -> Iterator[str]:
    if case.target is not None and decision.target_chance is not None:
        date = ClockFace.on(case.clock).day(case.clock.moment(case.clock.series.end + case.target))
        if case.target < 0:
            yield f"The target date, {date}, has passed."
        else:
            yield (
                f"The chance of being ready by the target date, {date}, is "
                f"{words.chance(decision.target_chance)}."
            )
