"""The verdict in sentences to repeat in a meeting."""

from collections.abc import Iterator
from typing import NamedTuple

from srgm import words
from srgm.assessment.case import Case
from srgm.assessment.verdict.criteria import Criterion
from srgm.assessment.verdict.decision import Decision, Hold
from srgm.assessment.verdict.facts import Facts
from srgm.assessment.wording.cautions import VOUCH, cautions
from srgm.assessment.wording.criteria import criterion
from srgm.assessment.wording.missing import too_little
from srgm.assessment.wording.phrases import ClockFace
from srgm.assessment.wording.releases import with_words
from srgm.data import FailureCounts

_OBSTACLES = {
    "remaining": "too many faults may remain",
    "reliability": "reliability is below target",
    "failure_rate": "the failure rate is too high",
    "open_defects": "too many defects are open",
    "availability": "the availability target may be missed",
    "after_release": "too many bugs may follow the release",
}
_HOLDS = {
    "shortfall": "Too early to tell: there is too little data.",
    "no_criteria": "No verdict: the policy has nothing to check.",
    "unanswered": "Too early to tell: the data cannot answer part of the policy.",
    "missing_rows": "Too early to tell: rows may be missing.",
    "rising": "Too early to tell: faults are being found faster than before.",
}


class Account(NamedTuple):
    headline: str
    prospect: str | None
    reasons: list[str]
    criteria: list[Criterion]
    cautions: list[str]


def account(case: Case, facts: Facts, decision: Decision, doubts: list[str]) -> Account:
    criteria = [criterion(judged, case, facts) for judged in decision.judged]
    against, unknown, passing = (
        [each.finding for each in criteria if each.passed is passed] for passed in (False, None, True)
    )
    if decision.hold:
        headline, prospect = _HOLDS[decision.hold], _why_held(decision.hold, case, facts)
        findings = against if case.no_basis else [*unknown, *passing]
        reasons = [prospect, *findings] if prospect else findings
    elif decision.verdict == "ready":
        headline, prospect, reasons = "Ready to release: every criterion of the policy is met.", None, passing
    else:
        obstacles = words.listing([_obstacle(each) for each in criteria if each.passed is False])
        headline, prospect = f"Not ready: {obstacles}.", _when(decision, case)
        reasons = [*against, *unknown, *passing, *filter(None, [prospect]), *_on_time(case, decision)]
    warnings = [*doubts, *cautions(case, facts, decision)]
    lead = [after.summary] if (after := with_words(facts.after_release)) else []
    return Account(headline, prospect, [*lead, *reasons, *warnings], criteria, warnings)


def _obstacle(criterion: Criterion) -> str:
    is_certain = criterion.name == "after_release" and criterion.probability == 0
    return "more bugs follow the release than the policy allows" if is_certain else _OBSTACLES[criterion.name]


def _why_held(hold: Hold, case: Case, facts: Facts) -> str | None:
    if case.no_basis:
        return too_little(case.no_basis, case.judged_by)
    if hold == "missing_rows" and facts.observation.doubt and (limit := facts.observation.doubt.limit):
        if limit.total:
            return f"The export holds only {limit.rows:,} of its {limit.total:,} rows. Add its other pages."
        return (
            f"The file has exactly {limit.rows:,} rows, where trackers cut an export short, so open blockers "
            f"may be missing. Export the rest, or if it is whole, vouch for it with {VOUCH}."
        )
    return {
        "no_criteria": "The policy has no criterion that this data can answer. Set max_remaining or "
        "reliability.",
        "rising": "The forecast expects few more faults, but cannot be trusted until their rate falls again.",
    }.get(hold)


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
