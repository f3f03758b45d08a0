"""The page under its first screen. Each reader finds their own question open, and the rest folded."""

from collections.abc import Iterator
from typing import NamedTuple

from srgm import words
from srgm.assessment import Assessment
from srgm.assessment.verdict.criteria import OF_A_SHIP_DAY
from srgm.assessment.wording.availability import track_record
from srgm.assessment.wording.curves import summary
from srgm.assessment.wording.phrases import ClockFace
from srgm.assessment.wording.releases import CANNOT_KNOW, record_summary
from srgm.report import availability, classical, details, panels, risk
from srgm.report.cards import Panel
from srgm.report.charts import effort, growth, releases, service, trust
from srgm.report.layout import Section

_IGNORES_SHIPPING = (
    "These figures take testing to go on as it has. They do not allow for the users that a release brings, "
    "so they differ from the forecast at the top."
)
_ONE_CURVE = (
    "These are single curves, as in the textbooks. On real tests the best-fitting one is often far off, so "
    "the verdict rests on the forecast at the top, and the figures here differ from it."
)


class Outline(NamedTuple):
    shown: list[Section]
    folded: list[Section]


def outline(assessment: Assessment) -> Outline:
    """The sections that have something to show."""
    placed = [(section, is_shown) for section, is_shown in _placed(assessment) if section.cards]
    folded = [section for section, is_shown in placed if not is_shown]
    return Outline([section for section, is_shown in placed if is_shown], folded + details.folds(assessment))


def _judges_reliability(assessment: Assessment) -> bool:
    """Whether the reader asked about failures in use, by a criterion or a named model."""
    return bool(assessment.model or _criteria(assessment) & {"reliability", "failure_rate"})


def _criteria(assessment: Assessment) -> set[str]:
    return {criterion.name for criterion in assessment.criteria}


def _judges_growth(assessment: Assessment) -> bool:
    return not assessment.after_release or bool(_criteria(assessment) - OF_A_SHIP_DAY)


def _placed(assessment: Assessment) -> Iterator[tuple[Section, bool]]:
    """Each section, and whether it stands open."""
    uptime = Section.of("Availability", *availability.cards(assessment), hint="outages and downtime")
    if assessment.data.kind == "outage_log":
        yield uptime, True
        return
    after, beside = assessment.after_release, releases.releases_chart(assessment)
    by_growth, aside = _judges_growth(assessment), _IGNORES_SHIPPING if after else ""
    if after:
        limits = Panel("What this cannot know", sentences=CANNOT_KNOW)
        yield Section.of("After the release", releases.record_chart(assessment), beside, limits), True
        serious = releases.record_chart(assessment, serious=True)
        yield Section.of("Serious bugs after the release", serious, hint="each release's record"), False
    yield _growth(assessment), by_growth
    work = [effort.effort_chart(assessment), effort.progress_chart(assessment)]
    yield Section.of("The testing effort", *work, panels.allocation_panel(assessment)), True
    areas = [*risk.open_bug_panels(assessment), *risk.risk_panels(assessment), None if after else beside]
    yield Section.of("Where the risk is", *areas), True
    in_use = [growth.reliability_chart(assessment), panels.reliability_panel(assessment)]
    hint = "the chance of no failure, and the time between failures"
    yield Section.of("Reliability", *in_use, hint=hint, note=aside), _judges_reliability(assessment)
    stopping = [service.cost_chart(assessment), service.demonstration_chart(assessment)]
    yield Section.of("When to stop testing", *stopping), True
    yield uptime, "availability" in _criteria(assessment)
    yield Section.of("Other designs", panels.what_ifs_panel(assessment)), True
    record = [trust.track_record_chart, trust.history_chart, trust.ready_date_chart]
    title = "How far to trust the forecast of testing" if after else "How far to trust this"
    yield Section.of(title, *(chart(assessment) for chart in record), hint="its past record"), by_growth
    fixing = [service.backlog_chart, panels.backlog_panel, panels.fixes_panel]
    hint = "open defects, and whether fixes hold"
    yield Section.of("Backlog and fixes", *(card(assessment) for card in fixing), hint=hint), False
    named, hint = assessment.model is not None, "the best one's parameters, fit and results"
    curves = classical.cards(assessment)
    yield Section.of("The growth curves", *curves, hint=hint, note="" if named else _ONE_CURVE), named


def _growth(assessment: Assessment) -> Section:
    charts = [growth.faults_chart(assessment), growth.rate_chart(assessment)]
    if not assessment.after_release:
        return Section.of("Where it is heading", *charts)
    title, found = "This release's own testing", words.plural(assessment.remaining.found, "fault")
    if not assessment.forecast:
        reading = f"It has {found} so far: too few, or too close together, to show a trend."
        return Section.of(title, Panel(reading=reading), hint=found)
    return Section.of(title, *charts, hint=f"{found}, and their trend", note=_IGNORES_SHIPPING)


def findings(assessment: Assessment) -> list[str]:
    """The one-line results of the sections, for the forms that have no charts."""
    by_growth = _judges_growth(assessment)
    parts = (
        assessment.track_record if by_growth else None,
        assessment.effort,
        assessment.allocation,
        assessment.cost,
        assessment.demonstration,
        assessment.backlog,
        assessment.availability,
        assessment.fixes if by_growth else None,
        assessment.failure_floor if by_growth else None,
        assessment.what_ifs,
    )
    found = [part.summary for part in parts if part and part.summary not in ("", *assessment.reasons)]
    if assessment.availability and assessment.availability.track_record:
        found.append(track_record(assessment.availability))
    if assessment.curves and (named := assessment.curves.named):
        has_target = "reliability" in _criteria(assessment) and not assessment.cost
        found.insert(0, summary(named, assessment.as_of, ClockFace.of(assessment), has_target=has_target))
    if after := assessment.after_release:
        return [record_summary(after, after.days), *found, *CANNOT_KNOW]
    return found
