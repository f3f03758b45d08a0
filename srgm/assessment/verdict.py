"""From the topics' criteria to a verdict, a date, and sentences to repeat in a meeting."""

import copy
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from srgm import words
from srgm.assessment.model import Assessment, of_each_topic
from srgm.cards.phrases import between, count, joined
from srgm.data import FailureCounts
from srgm.judging import evidence
from srgm.judging.criteria import Criterion, Decision, Judged, date_range
from srgm.judging.evidence import Flaw
from srgm.judging.inputs import AssessmentInputs
from srgm.judging.open_bugs import open_bugs
from srgm.judging.steps import NextStep, most_pressing
from srgm.topics.effort import JUDGE_OTHERWISE
from srgm.topics.ship_day import after_release
from srgm.topics.topic import Fields
from srgm.values import DateRange

# Estimates disagree when one is this many times the other, give or take a fault.
_APART = 1.5
# How a headline begins at each stage, if the verdict is "ready" and if it is "not ready".
_OPENINGS = {
    "ahead": ("On track:", "At risk:"),
    "ship_day": ("Ready to release:", "Not ready:"),
    "shipped": ("Going as {}:", "Going worse than {}: consider a patch, since"),
}
_LABELS = {"ready": "Ready", "not_ready": "Not ready", "too_early": "Too early to tell"}


def decide(inputs: AssessmentInputs) -> Decision:
    """Ready is earned: there is a criterion, and each is shown to be met."""
    found = [each for judge in of_each_topic("_judge") for each in judge(inputs)]
    judged = [each for each in found if isinstance(each, Judged)]
    if inputs.no_basis:
        return Decision("too_early", judged, [])
    if (release := after_release(inputs)) and release.stage == "shipped":
        # It has no day of readiness left to wait for.
        judged = [replace(one, waits=None) for one in judged]
    flaws = [*evidence.flaws(inputs), *(each for each in found if isinstance(each, Flaw))]
    flaws = [flaw for flaw in flaws if any(one.name in flaw.criteria for one in judged)]
    judged = [_unless_flawed(one, flaws) for one in judged]
    if judged and all(one.passed for one in judged):
        return Decision("ready", judged, flaws)
    if not any(one.passed is False for one in judged):
        return Decision("too_early", judged, flaws)
    known = [one.waits for one in judged if one.waits is not None]
    if len(known) < sum(not one.passed for one in judged):
        return Decision("not_ready", judged, flaws)
    return Decision("not_ready", judged, flaws, np.maximum(np.max(known, axis=0), inputs.clock.soonest))


def _unless_flawed(judged: Judged, flaws: list[Flaw]) -> Judged:
    """Missing data only ever flatters, so a criterion that fails in spite of it has failed."""
    flaw = next((each for each in flaws if judged.name in each.criteria), None)
    if flaw is None or judged.passed is False:
        return judged
    # Open bugs are counted, so those that are seen still stand.
    seen = judged.finding if judged.name == "open_defects" else None
    finding = joined(seen, f"This cannot be relied on, since {flaw.cause}.")
    return replace(judged, finding=finding, chance=None, passed=None, flaw=flaw)


def assessment_of(inputs: AssessmentInputs, decision: Decision, project: str | None) -> Assessment:
    """Every topic's fields, under the verdict and its reasons."""
    clock, target, waits = inputs.clock, inputs.target, decision.waits
    fields: Fields = {"next_steps": [], "cautions": [], "unchecked": [], "assumptions": [], "missing": {}}
    for compute in of_each_topic("_compute"):
        for name, value in compute(inputs, decision).items():
            if name in fields:
                value = fields[name] | value if name == "missing" else [*fields[name], *value]
            fields[name] = value
    on_time = 1.0 if decision.verdict == "ready" else None
    if target is not None and waits is not None:
        on_time = round(float(np.mean(waits <= target)), 4)
    draft = Assessment(
        project=project,
        version=inputs.options.version or (inputs.shipping.version if inputs.shipping else None),
        as_of=clock.moment(clock.series.end),
        start=clock.moment(clock.series.start),
        timezone=clock.timezone,
        unit=clock.unit,
        component=inputs.options.component,
        model=inputs.policy.model,
        verdict=decision.verdict,
        headline=_headline(inputs, decision, is_partial=bool(fields["unchecked"])),
        reasons=[],
        confidence=inputs.policy.confidence,
        criteria=[_criterion(inputs, judged) for judged in decision.judged],
        ready_date=None if waits is None else date_range(waits, clock),
        target_date=None if target is None else clock.ahead(target),
        target_chance=None if target is None else on_time,
        **fields,
    )
    return _with_reasons(draft, inputs, decision)


def _criterion(inputs: AssessmentInputs, judged: Judged) -> Criterion:
    if judged.finding is None and inputs.forecast and not inputs.basis:
        judged = replace(judged, finding="The named model cannot tell.")
    return judged.worded(None if judged.waits is None else date_range(judged.waits, inputs.clock))


def _headline(inputs: AssessmentInputs, decision: Decision, *, is_partial: bool) -> str:
    bugs, release = open_bugs(inputs), after_release(inputs)
    skipped = "open blockers were not checked" if bugs and bugs.lacks else "one limit was not checked"
    bar = "usual" if inputs.policy.max_after_release == "usual" else "planned"
    good, bad = (opening.format(bar) for opening in _OPENINGS[release.stage if release else "ship_day"])
    waived = f", with {_waived(bugs.waived)}" if bugs and len(bugs.waived) else ""
    if decision.verdict == "ready":
        met = (
            f"the other criteria are met, but {skipped}"
            if is_partial
            else "every criterion of the policy is met"
        )
        return f"{good} {met}{waived}."
    if failed := [it for it in decision.judged if it.passed is False and decision.verdict == "not_ready"]:
        if release and release.stage == "shipped" and all(it.name != "after_release" for it in failed):
            bad = "Consider a patch:"
        # A criterion fails short of the policy's confidence, which may still be more likely than not.
        elif release and release.stage == "shipped" and all((it.chance or 0) > 0.5 for it in failed):
            bad = f"May be going worse than {bar}: watch it, since"
        headline = f"{bad} {words.listing([it.obstacle for it in failed])}."
    elif inputs.no_basis:
        headline = "Too early to tell: there is too little data."
    elif not decision.judged:
        headline = "No verdict: the policy has nothing to check."
    else:
        why = decision.flaws[0].cause if decision.flaws else "the data cannot answer part of the policy"
        headline = f"Too early to tell: {why}."
    return f"{headline} {skipped.capitalize()}." if is_partial else headline


def _waived(rows: pd.DataFrame) -> str:
    return f"{words.some_of(list(rows['id'].str[:40][:3]), len(rows))} waived"


def _with_reasons(draft: Assessment, inputs: AssessmentInputs, decision: Decision) -> Assessment:
    against, unknown, passing = (
        [each.finding for each in draft.criteria if each.passed is passed] for passed in (False, None, True)
    )
    flaws, prospect, reasons = [flaw.account for flaw in decision.flaws], None, passing
    if decision.verdict == "too_early":
        remedy = "The policy has no criterion that this data can answer. Set max_remaining or reliability."
        prospect, flaws = inputs.no_basis or (joined(*flaws) if decision.judged else remedy), []
        reasons = [prospect, *(against if inputs.no_basis else [*unknown, *passing])]
    elif decision.verdict == "not_ready":
        prospect = _when(inputs, decision, draft.ready_date)
        reasons = [
            *against,
            *unknown,
            *passing,
            prospect or "",
            _on_time(inputs, decision, draft.target_chance),
        ]
    # Cautions are facts to know beside the verdict. What could make it wrong is a flaw in the evidence.
    cautions = [*flaws, *_doubts_of_model(inputs, draft), *draft.cautions]
    if bad := draft.data.quarantined:
        cautions.append(
            f"{words.plural(bad, 'bad row')} {'was' if bad == 1 else 'were'} set aside and not counted."
        )
    cautions += draft.unchecked
    lead = draft.after_release.summary if draft.after_release else ""
    reasons = list(filter(None, [lead, *reasons, *cautions]))
    steps = _next_steps(draft, inputs, decision, prospect)
    return draft.replace(prospect=prospect or None, reasons=reasons, cautions=cautions, next_steps=steps)


def _next_steps(
    draft: Assessment, inputs: AssessmentInputs, decision: Decision, prospect: str | None
) -> list[NextStep]:
    lacking = [inputs.no_basis, *(flaw.account for flaw in decision.flaws), *draft.unchecked]
    steps = [*(NextStep(kind="supply", text=text) for text in lacking if text), *draft.next_steps]
    if decision.verdict == "ready":
        steps = steps or [NextStep(kind="review", text="Nothing in the data calls for action.")]
    elif all(step.kind in ("review", "look", "tidy") for step in steps):
        findings = [each.finding for each in draft.criteria if not each.passed]
        steps += [NextStep(kind="supply", text=text) for text in findings or [prospect or ""] if text]
    return most_pressing(steps, "supply" if inputs.no_basis else "restore")


def _when(inputs: AssessmentInputs, decision: Decision, dates: DateRange | None) -> str | None:
    is_of_a_week = any(it.by_this_week for it in decision.judged) and not decision.by_growth
    if dates is None and (inputs.shipping or is_of_a_week):
        return None
    if inputs.is_continuous and any(not one.passed for one in decision.by_growth):
        return (
            "No date is given: this looks like a whole product, in which new features keep bringing new "
            f"bugs. {JUDGE_OTHERWISE}"
        )
    if dates is None:
        return "No date can be given, since the data cannot say when every criterion will pass."
    if dates.median is None or dates.low is None:
        return "At the present pace, there is no date by which it should be ready."
    middle, earliest = inputs.clock.around(dates.median), inputs.clock.around(dates.low)
    pace = "planned" if isinstance(inputs.data, FailureCounts) and inputs.data.plan else "it has"
    expected = f"If work goes on as {pace}, it should be ready around {middle}"
    if dates.high is None:
        return f"{expected}, though it could take much longer."
    latest = inputs.clock.around(dates.high)
    return f"{expected}." if earliest == latest else f"{expected} (likely between {earliest} and {latest})."


def _on_time(inputs: AssessmentInputs, decision: Decision, chance: float | None) -> str:
    if inputs.target is None or chance is None:
        return ""
    date = inputs.clock.day(inputs.clock.moment(inputs.clock.series.end + inputs.target))
    if inputs.target < 0:
        return f"The target date, {date}, has passed."
    return decision.chance_to_pass(f"by the target date, {date},", chance, inputs.policy.confidence)


def _doubts_of_model(inputs: AssessmentInputs, draft: Assessment) -> Iterator[str]:
    """What to know when the figures rest on a named curve."""
    if inputs.named is None or draft.curves is None or (further := draft.further_testing) is None:
        return
    model, results = f"The {inputs.named.name} model", draft.curves.named
    if results is None:
        yield f"{model} could not be fitted, so nothing can rest on it. {inputs.named.message}"
        return
    by_forecast = copy.copy(inputs)
    by_forecast.basis = inputs.calibrated
    own, other = results.further_testing or 0, decide(by_forecast).verdict
    if other != draft.verdict or max(own, further.median) > _APART * min(own, further.median) + 1:
        yield joined(
            f"{model} and the calibrated forecast disagree. From {further.again}, the model expects",
            f"{words.plural(round(own), 'more bug')} and the forecast {count(further.median)}",
            f"({between(further.low, further.high)}).",
            f'By the forecast, the verdict would be "{_LABELS[other]}".' if other != draft.verdict else "",
            "On real series the forecast has done far better than the best-fitting curve.",
        )
    if results.fit_test.decision == "rejected":
        yield (
            f"{model} fails its goodness-of-fit test: the bugs did not come as it says. Its ranges "
            "are too narrow."
        )
    if results.method == "regression":
        yield "A regression gives no range for its parameters, so the ranges and chances here claim too much."
