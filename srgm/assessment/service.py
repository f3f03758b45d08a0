"""The assessment of an outage log alone: it is about availability, and has no faults."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

import numpy as np

from srgm import words
from srgm.assessment.assessment import Assessment
from srgm.assessment.questions.availability import record
from srgm.assessment.questions.availability.question import measured
from srgm.assessment.questions.availability.section import Availability
from srgm.assessment.questions.data_summary import DataSummary, QuarantinedRow, text
from srgm.assessment.questions.remaining import Remaining
from srgm.assessment.questions.timeline import Timeline
from srgm.assessment.questions.trend import Trend
from srgm.assessment.settings import Downtime
from srgm.assessment.values import Verdict
from srgm.assessment.verdict.criteria import Criterion, availability_judged
from srgm.assessment.wording import availability as wording
from srgm.assessment.wording.phrases import ClockFace
from srgm.data import AnyData, DefectLog, OutageLog
from srgm.data.recorded_outages import from_marked_rows
from srgm.data.spells import DownPeriods
from srgm.data.times import MONTH
from srgm.policy import Policy
from srgm.settings import span_length

_VERDICTS: dict[bool | None, Verdict] = {True: "ready", False: "not_ready", None: "too_early"}
_EXCLUSIONS = {"up": "not an outage", "paused": "monitor paused"}
_MOST_MONTHS = 24


def incidents_alone(
    data: AnyData, policy: Policy, downtime: Downtime | Mapping[str, Any] | None
) -> OutageLog | None:
    """A log of incidents and no bugs, as an outage log. The policy must say that no faults are expected."""
    if not isinstance(data, DefectLog) or downtime is None or policy.max_remaining is not None:
        return None
    marks = Downtime.checked(downtime, "downtime").outages
    return from_marked_rows(data, marks) if marks and data.defects.empty else None


def assess_service(log: OutageLog, policy: Policy, project: str | None, monitor: str | None) -> Assessment:
    """Only `availability` and `confidence` of the policy apply."""
    target, clock, spells = policy.availability, ClockFace(True, log.timezone), DownPeriods(log)
    answer = measured(spells, target, np.zeros(1))
    assert answer.section is not None
    summary = " ".join(wording.sentences(answer.section, {}, None, clock))
    section = answer.section.model_copy(update={"summary": summary})
    judged, criteria = availability_judged(answer, policy.confidence), []
    if target:
        period = words.span(span_length(target.over))
        criteria.append(
            Criterion(
                name="availability",
                goal=wording.goal(target, period),
                passed=judged.passed,
                probability=None if judged.chance is None else round(judged.chance, 4),
                finding=wording.finding(section, judged.chance, policy.confidence, period),
            )
        )
    prospect, cautions = None if target else wording.SET_A_TARGET, list(wording.cautions(section, clock))
    return Assessment(
        project=project,
        as_of=log.as_of,
        start=log.origin,
        timezone=log.timezone,
        component=monitor,
        verdict=_VERDICTS[judged.passed],
        headline=_headline(section, judged.passed),
        reasons=[*filter(None, [prospect]), *(each.finding for each in criteria), summary, *cautions],
        prospect=prospect,
        cautions=cautions,
        confidence=policy.confidence,
        criteria=criteria,
        remaining=Remaining(median=None, low=None, high=None, found=0, unbounded_chance=None),
        data=_data(spells),
        timeline=_timeline(spells),
        trend=Trend(direction="unknown", laplace=None, p_value=None),
        models=[],
        availability=section,
        assumptions=list(wording.ASSUMPTIONS),
    )


def _headline(section: Availability, passed: bool | None) -> str:
    if section.budget is None:
        return "No verdict: there is no availability target."
    if passed is None:
        return f"No verdict: {wording.why_held(section)}."
    goal = f"{words.percent(section.target or 0)} over the next {words.span(section.budget.days)}"
    if passed:
        return f"On target: the service should be up at least {goal}."
    is_likely = (section.budget.chance_of_breaking or 0) > 0.5
    return f"Target at risk: the service {'will probably' if is_likely else 'may well'} fall short of {goal}."


def _data(spells: DownPeriods) -> DataSummary:
    rows, problems = spells.log.table, record.problems(spells)
    is_counted = (
        spells.is_outage & (spells.ends > np.maximum(spells.starts, 0)) & (spells.starts <= spells.end)
    )
    reasons = rows["excluded_as"].replace(_EXCLUSIONS).astype(object).fillna(problems)
    reasons = reasons.mask(reasons.isna() & (spells.starts < 0), "before the start").fillna("no length")
    bad = rows[rows["quarantine"].notna() & spells.is_outage]
    starts: list[datetime] = [
        each.to_pydatetime() for each in rows["started_at"][is_counted].agg(["min", "max"]).dropna()
    ]
    return DataSummary(
        kind="outage_log",
        rows=len(rows),
        defects=int(spells.is_outage.sum()),
        counted=int(is_counted.sum()),
        closed=None,
        open=None,
        first_opened=min(starts, default=None),
        last_opened=max(starts, default=None),
        left_out={str(reason): count for reason, count in reasons[~is_counted].value_counts().items()},
        quarantined=len(bad),
        quarantined_rows=[
            QuarantinedRow(id=text(row["id"]), reason=row["quarantine"])
            for _, row in bad.head(100).iterrows()
        ],
        notes=list(spells.log.notes),
    )


def _timeline(spells: DownPeriods) -> Timeline:
    """The outages begun in each of the last months."""
    edges = np.unique(np.maximum(spells.end - MONTH * np.arange(_MOST_MONTHS + 1), 0))
    counts = np.histogram(spells.outages.starts, edges)[0] if len(edges) > 1 else np.zeros(0, int)
    return Timeline(
        edges=[spells.calendar.moment(day) for day in edges],
        counts=counts.tolist(),
        rates=(7 * counts / np.maximum(np.diff(edges), 7)).round(4).tolist(),
    )
