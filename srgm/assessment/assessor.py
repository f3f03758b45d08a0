"""From data and a policy to the assessment: the questions, the verdict, and then the words."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from srgm import words
from srgm.assessment.assessment import Assessment
from srgm.assessment.case import Answer, Case
from srgm.assessment.clock import Clock
from srgm.assessment.open_bugs import open_bugs
from srgm.assessment.questions.after_release import after_release
from srgm.assessment.questions.allocation import allocation
from srgm.assessment.questions.availability.question import availability
from srgm.assessment.questions.backlog import backlog
from srgm.assessment.questions.cost import cost
from srgm.assessment.questions.curves import curves
from srgm.assessment.questions.data_summary import data_summary
from srgm.assessment.questions.demonstration import Demonstration, demonstration
from srgm.assessment.questions.effort import effort
from srgm.assessment.questions.failure_floor import failure_floor
from srgm.assessment.questions.fitted_models import best_curve, model_results
from srgm.assessment.questions.fixes import Fixes, fixes
from srgm.assessment.questions.new_faults import new_faults
from srgm.assessment.questions.reliability import reliability
from srgm.assessment.questions.remaining import further_testing, remaining_faults
from srgm.assessment.questions.risk_areas import risk_areas
from srgm.assessment.questions.timeline import timeline
from srgm.assessment.questions.track_record import track_record
from srgm.assessment.questions.trend import trend
from srgm.assessment.questions.what_ifs import what_ifs
from srgm.assessment.scope import as_described, narrow, watched, with_incidents
from srgm.assessment.service import assess_service, incidents_alone
from srgm.assessment.settings import Downtime, Execution
from srgm.assessment.shipping import Shipping
from srgm.assessment.verdict.decision import Decision, decide
from srgm.assessment.verdict.facts import Facts
from srgm.assessment.wording.cautions import assumptions
from srgm.assessment.wording.missing import missing
from srgm.assessment.wording.named_model import model_cautions
from srgm.assessment.wording.release_cautions import with_notes
from srgm.assessment.wording.releases import with_words
from srgm.assessment.wording.summaries import worded
from srgm.assessment.wording.verdict import account
from srgm.data import AnyData, Data, DefectLog, OutageLog
from srgm.data.releases import Releases
from srgm.data.times import When
from srgm.errors import InputError
from srgm.models import Fit
from srgm.policy import DemonstrationPlan, Policy, with_releases

_WORST_FIRST = ("not_ready", "too_early", "ready")


class _Judgement(NamedTuple):
    case: Case
    facts: Facts
    decision: Decision
    fixes: Answer[Fixes]


def assess(
    data: AnyData,
    policy: Policy | Mapping[str, Any] | None = None,
    *,
    project: str | None = None,
    version: str | None = None,
    start: When | float | None = None,
    target_date: When | float | None = None,
    downtime: Downtime | Mapping[str, Any] | None = None,
    fix_chance: float | None = None,
    execution: Execution | Mapping[str, Any] | None = None,
    fits: dict[str, Fit] | None = None,
    releases: Releases | None = None,
    component: str | None = None,
    unit: str | None = None,
    plan: Mapping[str, ArrayLike] | None = None,
    budget: float | None = None,
    outages: OutageLog | None = None,
    monitor: str | None = None,
) -> Assessment:
    """Judge whether a release is ready. The keywords are a project's settings in srgm.toml.

    `fits` saves fitting the models again, when they were fitted to the same faults. With `releases`, `data`
    is the whole product's log, and `version` is by default the next planned release, or else the newest.
    Where several may be meant, each must pass.
    An outage log is judged by its availability: alone as `data`, or as `outages` beside the faults.
    """
    policy = policy if isinstance(policy, Policy) else Policy().overridden(policy)
    if incidents := incidents_alone(data, policy, downtime):
        data, downtime, releases = incidents, None, None
    if isinstance(data, OutageLog):
        of_faults = {
            "version": version,
            "releases": releases,
            "outages": outages,
            "downtime": downtime,
            "target_date": target_date,
            "unit": unit,
            "plan": plan,
            "budget": budget,
        }
        if given := [name for name, value in of_faults.items() if value is not None]:
            raise InputError(f"This is an outage log, to which {words.listing(given)} cannot apply.")
        monitor = monitor or component
        return assess_service(watched(data, monitor, start), policy, project, monitor)
    if outages is None and monitor is not None:
        raise InputError("A monitor is chosen from an outage log, and there is none. Add one as outages.")
    product = as_described(data, component, unit, plan)
    unassigned = (
        data.table[data.table["component"].isna()] if component and isinstance(data, DefectLog) else None
    )
    default = None if releases is None else Shipping.of(product, releases, version)

    def judged(shipping: Shipping | None) -> _Judgement:
        narrowed, applied = (
            narrow(product, shipping or version, start),
            with_releases(policy) if shipping else policy,
        )
        case = Case.of(
            narrowed,
            applied,
            target_date=target_date,
            downtime=downtime,
            execution=execution,
            fits=fits if shipping == default else None,
            shipping=shipping,
            is_one_version=shipping.ledger.by == "version" if shipping else version is not None,
            service=with_incidents(product, narrowed, shipping),
            outages=None if outages is None else watched(outages, monitor),
            open_bugs=open_bugs(product, applied, shipping or version, unassigned)
            if isinstance(product, DefectLog)
            else None,
        )
        return _judgement(case, fix_chance)

    in_question: Sequence[Shipping] = default.in_question() if default and version is None else []
    # Each release that may be meant must pass, so the assessment is of the one that does worst.
    meant: Sequence[Shipping | None] = in_question or [default]
    judgements = {each: judged(each) for each in meant}
    worst = min(judgements.values(), key=lambda each: _WORST_FIRST.index(each.decision.verdict))
    case, facts, decision, holding = judgements[default] if worst.decision.verdict == "ready" else worst
    if after := facts.after_release.section:
        names = [each.version for each in in_question] if len(in_question) > 1 else []
        flaw = next((one.flaw for one in decision.judged if one.name == "after_release"), None)
        section = with_words(after, facts.after_release.figures, flaw)
        facts = replace(facts, after_release=Answer(section.model_copy(update={"in_question": names})))
    history, designs, shipping = timeline(case), what_ifs(case), case.shipping
    clock, ahead, costs = case.clock, case.chart_horizons(decision.wait), cost(case, case.basis)
    classical, further = curves(case, ahead, history.found_before), further_testing(case)
    doubts = list(model_cautions(case, facts, decision, classical, further))
    return Assessment(
        project=project,
        version=shipping.version if shipping and version is None else version,
        as_of=clock.moment(clock.series.end),
        start=clock.moment(clock.series.start),
        timezone=clock.timezone,
        unit=clock.unit,
        component=component,
        model=policy.model,
        verdict=decision.verdict,
        **account(case, facts, decision, doubts)._asdict(),
        confidence=policy.confidence,
        ready_date=decision.ready_date,
        target_date=None if case.target is None else clock.ahead(case.target),
        target_chance=decision.target_chance,
        remaining=facts.remaining,
        further_testing=worded(Answer(further), case),
        after_release=facts.after_release.section,
        data=with_notes(facts.data, case),
        timeline=history,
        trend=facts.trend,
        models=model_results(case),
        fitted=best_curve(case, history.found_before),
        curves=classical,
        effort=worded(Answer(effort(case, decision.waits)), case),
        allocation=worded(Answer(allocation(case, budget)), case),
        forecast=new_faults(case, ahead),
        track_record=worded(facts.track_record, case),
        reliability=reliability(case, ahead),
        cost=worded(costs, case),
        demonstration=worded(demonstration(case), case),
        risk=risk_areas(case),
        availability=worded(facts.availability, case),
        fixes=worded(holding, case),
        failure_floor=worded(facts.failure_floor, case),
        backlog=worded(facts.backlog, case),
        what_ifs=worded(designs, case),
        missing=missing(
            case, availability=facts.availability, fixes=holding, backlog=facts.backlog, what_ifs=designs
        ),
        assumptions=list(assumptions(case, facts, decision, costs.section)),
    )


def _judgement(case: Case, fix_chance: float | None) -> _Judgement:
    holding = fixes(case, fix_chance)
    facts = Facts(
        data=data_summary(case),
        trend=trend(case),
        remaining=remaining_faults(case),
        backlog=backlog(case),
        availability=availability(case, holding.section),
        failure_floor=failure_floor(case),
        track_record=track_record(case),
        after_release=after_release(case),
    )
    return _Judgement(case, facts, decide(case, facts, case.basis), holding)


def demonstration_test(data: Data, plan: DemonstrationPlan) -> Demonstration:
    """Accept, reject or go on testing an MTBF objective, on the failures up to the as-of time."""
    # The test needs neither fits nor a forecast.
    case = Case(data, data, Policy(demonstration=plan), Clock(data), {}, None, np.zeros(1), Downtime(), None)
    test = worded(demonstration(case), case)
    assert test is not None
    return test
