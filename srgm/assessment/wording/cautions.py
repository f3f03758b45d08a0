"""What a reader should know beside the verdict: cautions about this data, and standing assumptions."""

from __future__ import annotations

from collections.abc import Iterator

from srgm import words
from srgm.assessment import Assessment
from srgm.assessment.clock import Clock
from srgm.assessment.questions import observation as silence
from srgm.data import DefectLog
from srgm.policy import Policy

# In public histories, a likely date given after so long is mostly a whole product's, and those never held.
LONG_HISTORY_DAYS = 3 * 365


def cautions(assessment: Assessment, policy: Policy, clock: Clock) -> Iterator[str]:
    """Sentences that qualify the verdict."""
    yield from silence.cautions(clock, is_ready=assessment.verdict == "ready")
    if assessment.verdict != "too_early":
        if assessment.trend.direction == "rising" and assessment.verdict == "ready":
            yield "Faults are being found faster than before, so the release may not stay within the policy."
        elif assessment.trend.direction == "rising" and assessment.remaining.median is None:
            yield "Faults are being found faster than before, so there is no reliability growth yet."
        elif assessment.trend.direction == "steady" and assessment.remaining.median is None:
            yield "Faults are being found at a steady pace, so there is no reliability growth yet."
        if assessment.trend.change_points:
            began = clock.date(assessment.trend.change_points[-1])
            yield f"A new wave of faults began around {began}, and the forecast follows that wave."
    if clock.log and clock.duration > LONG_HISTORY_DAYS and _has_likely_date(assessment):
        yield (
            "These faults span over three years. If they are a whole product's and not one release's, "
            "do not plan on the likely date: new features bring new faults. Assess one version instead."
        )
    record = assessment.track_record
    if record and len(record.forecasts) >= 5 and record.inside < 0.6 * len(record.forecasts):
        yield "Take the ranges with care: this project's past forecasts often missed."
    if assessment.failure_floor and assessment.failure_floor.target_out_of_reach:
        yield assessment.failure_floor.summary
    if assessment.availability and assessment.availability.falling:
        yield "Repairs are slowing down faster than failures thin out, so availability is falling."
    unchecked = all(criterion.name != "open_defects" for criterion in assessment.criteria)
    if clock.log and policy.max_open and unchecked and assessment.data.counted:
        lacking = "which defects are open" if assessment.data.open is None else "how severe the defects are"
        yield f"The limit on open defects was not checked, since the log does not say {lacking}."
    if clock.log and not clock.log.synced and assessment.verdict == "ready" and _only_closed(clock.log):
        yield (
            "Every defect in this file is closed. If open ones were left out of the export, "
            "the release looks more ready than it is."
        )
    if assessment.data.quarantined:
        count = assessment.data.quarantined
        yield f"{words.plural(count, 'bad row')} {'was' if count == 1 else 'were'} set aside and not counted."


def assumptions(assessment: Assessment, policy: Policy, clock: Clock) -> Iterator[str]:
    yield "Testing or use goes on as it has. New features, or a new kind of testing, will find faults anew."
    yield "A falling rate is read as faults running out. It can also mean that people stopped looking."
    yield "Ranges are 90% ranges: about one outcome in ten should fall outside."
    if _has_likely_date(assessment):
        yield "The likely date is for one release. A product that keeps gaining features may never reach it."
    if policy.severities:
        yield (
            f"Only {words.listing(policy.severities)} faults are counted, and those whose severity cannot "
            "be placed. Faults with no severity are not."
        )
    if clock.log is None and clock.worked.series is not clock.series:
        yield "Time counts by the effort that went into it, so less testing does not improve the figures."
    if log := clock.log:
        seen = "the last sync" if log.synced else "the end of the data"
        yield f"Nothing is known after {clock.date(log.as_of)}, {seen}."
        yield _origin(log, clock)
    if assessment.cost:
        yield f"Costs count the faults of the next {clock.span(assessment.cost.service_life)}."


def _has_likely_date(assessment: Assessment) -> bool:
    return assessment.ready_date is not None and assessment.ready_date.median is not None


def _only_closed(log: DefectLog) -> bool:
    return bool((log.defects["state"] == "closed").all())


def _origin(log: DefectLog, clock: Clock) -> str:
    earlier = int((log.counted["opened_at"] < log.origin).sum())
    began = f"Testing is taken to have begun on {clock.date(log.origin)}"
    if log.start is None:
        began += ", when reports began to come in steadily; set the start to change that."
        return (
            f"{began} Earlier faults ({earlier:,}) count as found, but shape no curve." if earlier else began
        )
    return f"{began}, as set." + (f" Earlier faults ({earlier:,}) do not count as found." if earlier else "")
