"""What a reader should know beside the verdict: cautions about this data, and standing assumptions."""

from collections.abc import Iterator

from srgm import words
from srgm.assessment.case import Case
from srgm.assessment.questions.cost import Cost
from srgm.assessment.verdict.criteria import OF_A_SHIP_DAY
from srgm.assessment.verdict.decision import Decision
from srgm.assessment.verdict.facts import Facts
from srgm.assessment.wording import availability, open_bugs
from srgm.assessment.wording.phrases import ClockFace
from srgm.assessment.wording.release_cautions import release_cautions
from srgm.assessment.wording.releases import CANNOT_KNOW
from srgm.assessment.wording.summaries import worded
from srgm.data import DefectLog


def unchecked(case: Case) -> Iterator[str]:
    """A sentence for each criterion in force that this log can never answer."""
    if case.open_bugs is None or case.no_basis:
        return
    yield from open_bugs.unchecked(case.open_bugs)
    if not case.shipping and isinstance(case.policy.max_after_release, int):
        yield (
            "The limit on bugs after the release was not checked, since no releases are listed. List them, "
            'or write policy.max_after_release = "off" for this project in srgm.toml.'
        )


def cautions(case: Case, facts: Facts, decision: Decision) -> Iterator[str]:
    """Facts to know beside the verdict. What could make it wrong is a flaw in the evidence instead."""
    trend, clock = facts.trend, case.clock
    if case.shipping and (after := facts.after_release.section):
        yield from release_cautions(after, case.shipping.ledger)
    if (
        not clock.log
        and (stopped := float(clock.worked.own_times(clock.worked.series.end))) < clock.series.end
    ):
        yield (
            f"No testing is recorded after {ClockFace.on(clock).day(clock.moment(stopped))}. Time without "
            "effort is no evidence, so the forecast is for when testing resumes."
        )
    by_growth = not case.shipping or any(one.name not in OF_A_SHIP_DAY for one in decision.judged)
    if by_growth and decision.verdict != "too_early":
        if trend.direction == "rising" and decision.verdict == "ready":
            yield "Faults are being found faster than before, so the release may not stay within the policy."
        elif trend.direction == "rising" and facts.remaining.median is None:
            yield "Faults are being found faster than before, so there is no reliability growth yet."
        elif trend.direction == "steady" and facts.remaining.median is None:
            yield "Faults are being found at a steady pace, so there is no reliability growth yet."
        if trend.change_points:
            began = ClockFace.on(case.clock).day(trend.change_points[-1])
            yield f"A new wave of faults began around {began}, and the forecast follows that wave."
    if (floor := worded(facts.failure_floor, case)) and floor.target_out_of_reach:
        yield floor.summary
        if _has_likely_date(decision):
            yield "The likely date counts on that floor giving way. If it does not, the date will not hold."
    if facts.availability.section:
        yield from availability.cautions(facts.availability.section, ClockFace(True, case.clock.timezone))
    if facts.data.quarantined:
        count = facts.data.quarantined
        yield f"{words.plural(count, 'bad row')} {'was' if count == 1 else 'were'} set aside and not counted."


def assumptions(case: Case, facts: Facts, decision: Decision, cost: Cost | None) -> Iterator[str]:
    policy, clock = case.policy, ClockFace.on(case.clock)
    if facts.after_release.section:
        yield from CANNOT_KNOW
    if policy.model:
        yield (
            f"Faults come as the {policy.model} model says. Its ranges allow for its parameters, and no more."
        )
    yield "Testing or use goes on as it has. New features, or a new kind of testing, will find faults anew."
    yield "A falling rate is read as faults running out. It can also mean that people stopped looking."
    yield "Ranges are 90% ranges: about one outcome in ten should fall outside."
    if _has_likely_date(decision):
        yield "The likely date is for one release. A product that keeps gaining features may never reach it."
    if policy.severities:
        yield (
            f"Only {words.listing(policy.severities)} faults are counted, and those whose severity cannot "
            "be placed. Faults with no severity are not."
        )
    if not case.clock.log and case.clock.worked.series is not case.clock.series:
        yield "Time counts by the effort that went into it, so less testing does not improve the figures."
    if log := case.clock.log:
        seen = "the last sync" if log.synced else "the end of the data"
        yield f"Nothing is known after {clock.day(log.as_of)}, {seen}."
        after_last = (
            case.shipping and case.shipping.ledger.by == "time" and case.shipping.own_log().start == log.start
        )
        yield _origin(log, clock, "after the release before" if after_last else "as set")
    if cost:
        yield f"Costs count the faults of the next {clock.span(cost.service_life)}."


def _has_likely_date(decision: Decision) -> bool:
    return decision.ready_date is not None and decision.ready_date.median is not None


def _origin(log: DefectLog, clock: ClockFace, why: str) -> str:
    earlier = int((log.counted["opened_at"] < log.origin).sum())
    began = f"Testing is taken to have begun on {clock.day(log.origin)}"
    if log.start is None:
        began += ", when reports began to come in steadily; set the start to change that."
        return (
            f"{began} Earlier faults ({earlier:,}) count as found, but shape no curve." if earlier else began
        )
    return f"{began}, {why}." + (f" Earlier faults ({earlier:,}) do not count as found." if earlier else "")
