"""What the project page shows under its first screen, in order."""

from srgm import words
from srgm.assessment import Assessment
from srgm.assessment.wording.availability import track_record
from srgm.assessment.wording.curves import summary
from srgm.assessment.wording.phrases import ClockFace
from srgm.assessment.wording.releases import CANNOT_KNOW, record_summary
from srgm.report import availability, classical, panels, risk
from srgm.report.cards import Panel
from srgm.report.charts import effort, growth, releases, service, trust
from srgm.report.layout import Card, Section


def sections(assessment: Assessment) -> list[Section]:
    """The sections that have something to show."""
    uptime = Section.of("Availability", *availability.cards(assessment))
    if assessment.data.kind == "outage_log":
        return [uptime]
    after, beside = assessment.after_release, releases.releases_chart(assessment)
    own_growth: list[Card | None] = [growth.faults_chart(assessment), growth.rate_chart(assessment)]
    if after and not assessment.forecast:
        found = words.plural(assessment.remaining.found, "fault")
        own_growth = [
            Panel(reading=f"It has {found} so far: too few, or too close together, to show a trend.")
        ]
    every = [
        Section.of(
            "After the release",
            releases.record_chart(assessment),
            beside if after else None,
            releases.record_chart(assessment, serious=True),
            Panel("What this cannot know", sentences=CANNOT_KNOW) if after else None,
        ),
        Section.of(
            "This release's own testing" if after else "Where it is heading",
            *own_growth,
            growth.reliability_chart(assessment),
            panels.reliability_panel(assessment),
        ),
        Section.of(
            "The testing effort",
            effort.effort_chart(assessment),
            effort.progress_chart(assessment),
            panels.allocation_panel(assessment),
        ),
        Section.of(
            "Where the risk is",
            risk.blockers_panel(assessment),
            *risk.risk_panels(assessment),
            None if after else beside,
        ),
        Section.of(
            "How far to trust this",
            trust.track_record_chart(assessment),
            trust.history_chart(assessment),
            trust.ready_date_chart(assessment),
        ),
        Section.of(
            "When to stop testing",
            service.cost_chart(assessment),
            service.demonstration_chart(assessment),
        ),
        Section.of(
            "The growth curves", *(classical.cards(assessment) if classical.is_prominent(assessment) else ())
        ),
        uptime,
        Section.of(
            "Beyond finding faults",
            service.backlog_chart(assessment),
            panels.backlog_panel(assessment),
            panels.fixes_panel(assessment),
            panels.what_ifs_panel(assessment),
        ),
    ]
    return [section for section in every if section.cards]


def findings(assessment: Assessment) -> list[str]:
    """The one-line results of the sections, for the forms that have no charts."""
    parts = (
        None if assessment.after_release else assessment.track_record,
        assessment.effort,
        assessment.allocation,
        assessment.cost,
        assessment.demonstration,
        assessment.backlog,
        assessment.availability,
        assessment.fixes,
        assessment.failure_floor,
        assessment.what_ifs,
    )
    found = [part.summary for part in parts if part and part.summary not in ("", *assessment.reasons)]
    if assessment.availability and assessment.availability.track_record:
        found.append(track_record(assessment.availability))
    if assessment.curves and (named := assessment.curves.named):
        has_target = (
            any(criterion.name == "reliability" for criterion in assessment.criteria) and not assessment.cost
        )
        found.insert(0, summary(named, assessment.as_of, ClockFace.of(assessment), has_target=has_target))
    return (
        [record_summary(after, after.days), *found, *CANNOT_KNOW]
        if (after := assessment.after_release)
        else found
    )
