"""The assessment of an outage log alone: it is about availability, and has no faults."""

import numpy as np

from srgm import words
from srgm.cards.panels import MOST_ROWS
from srgm.cards.phrases import ClockWords
from srgm.data import OutageLog
from srgm.data.outage_log import SAME_OUTAGE, UNOBSERVED
from srgm.data.outages import DownPeriods
from srgm.data.times import MONTH
from srgm.judging.steps import most_pressing
from srgm.policy import Policy
from srgm.settings import span_length
from srgm.topics.data import DataSummary, QuarantinedRow, text
from srgm.topics.growth import Remaining, Timeline, Trend
from srgm.topics.topic import Fields
from srgm.topics.uptime import forecast, record
from srgm.topics.uptime.results import Availability
from srgm.topics.uptime.steps import SET_A_TARGET, next_steps

_VERDICTS = {True: "ready", False: "not_ready", None: "too_early"}
_EXCLUSIONS = {"up": "not an outage", "paused": "monitor paused", SAME_OUTAGE: "part of a counted outage"}
_MOST_MONTHS = 24
ASSUMPTIONS = (
    "The service is down while any outage is open, however small a part of it is affected.",
    "It goes on as it lately has. A migration, a launch or a new way of reporting is not foreseen.",
    "The log holds every outage from its first row to its last, or to the as-of time if one is given.",
    "Ranges are 90% ranges: about one outcome in ten should fall outside.",
)


def service_fields(log: OutageLog, policy: Policy) -> Fields:
    """Only `availability` and `confidence` of the policy apply."""
    target, down, criteria = policy.availability, DownPeriods(log), []
    section, _ = answer = forecast.measured(down, target, np.zeros(1))
    if target:
        period = words.span(span_length(target.over))
        criteria = [forecast.judge(answer, target, policy.confidence, period).worded()]
    passed, cautions = criteria[0].passed if target else None, list(forecast.cautions(section, log.timezone))
    return {
        "as_of": log.as_of,
        "start": log.origin,
        "timezone": log.timezone,
        "verdict": _VERDICTS[passed],
        "headline": _headline(section, passed),
        "next_steps": most_pressing(next_steps(section, ClockWords(True, log.timezone))),
        "reasons": [criteria[0].finding if target else SET_A_TARGET, section.summary, *cautions],
        "prospect": None if target else SET_A_TARGET,
        "cautions": cautions,
        "confidence": policy.confidence,
        "criteria": criteria,
        "remaining": Remaining(median=None, low=None, high=None, found=0, unbounded_chance=None),
        "data": _data(down),
        "timeline": _timeline(down),
        "trend": Trend(direction="unknown", laplace=None, p_value=None),
        "models": [],
        "availability": section,
        "assumptions": ASSUMPTIONS,
    }


def _headline(section: Availability, passed: bool | None) -> str:
    if section.budget is None:
        return "No verdict: there is no availability target."
    if passed is None:
        return f"No verdict: {forecast.HOLDS[section.hold or 'short_record']}."
    goal = f"{words.percent(section.target or 0)} over the next {words.span(section.budget.days)}"
    if passed:
        return f"On target: the service should be up at least {goal}."
    is_likely = (section.budget.chance_of_breaking or 0) > 0.5
    return f"Target at risk: the service {'will probably' if is_likely else 'may well'} fall short of {goal}."


def _data(down: DownPeriods) -> DataSummary:
    rows = down.log.table
    is_counted = down.is_outage & (down.ends > np.maximum(down.starts, 0)) & (down.starts <= down.end)
    reasons = rows["excluded_as"].replace(_EXCLUSIONS).astype(object).fillna(record.problems(down))
    reasons = reasons.mask(reasons.isna() & (down.starts < 0), "before the start").fillna("no length")
    reasons = reasons.mask(reasons == UNOBSERVED)
    bad, starts = rows[rows["quarantine"].notna() & down.is_outage], rows["started_at"][is_counted].dropna()
    return DataSummary(
        kind="outage_log",
        rows=down.log.rows_read,
        defects=int(down.is_outage.sum()),
        counted=int(is_counted.sum()),
        first_opened=starts.min().to_pydatetime() if len(starts) else None,
        last_opened=starts.max().to_pydatetime() if len(starts) else None,
        left_out={str(reason): count for reason, count in reasons[~is_counted].value_counts().items()},
        quarantined=len(bad),
        quarantined_rows=[
            QuarantinedRow(id=text(row["id"]), reason=row["quarantine"])
            for _, row in bad[:MOST_ROWS].iterrows()
        ],
        notes=list(down.log.notes),
    )


def _timeline(down: DownPeriods) -> Timeline:
    """The outages begun in each of the last months."""
    edges = np.unique(np.maximum(down.end - MONTH * np.arange(_MOST_MONTHS + 1), 0))
    counts = np.histogram(down.outages.starts, edges)[0] if len(edges) > 1 else np.zeros(0, int)
    return Timeline(
        edges=[down.calendar.moment(day) for day in edges],
        counts=counts.tolist(),
        rates=(7 * counts / np.maximum(np.diff(edges), 7)).round(4).tolist(),
    )
