"""The results that read better as a few figures than as a chart."""

from __future__ import annotations

from srgm import words
from srgm.assessment import Assessment
from srgm.assessment.wording import readings
from srgm.assessment.wording.phrases import ClockFace, count
from srgm.report.cards import Cell, Column, Figure, Panel, Table
from srgm.report.risk import estimate_cell
from srgm.report.text import capitalised
from srgm.words import plain


def reliability_panel(assessment: Assessment) -> Panel | None:
    clock, reliability = ClockFace.of(assessment), assessment.reliability
    if reliability is None:
        return None
    label = f"Chance of no failure in {clock.span(reliability.over)}"
    figures = [
        Figure(label, _chance(reliability.operational), "with no more fixes (operational reliability)"),
        Figure("The same, if fixing goes on", _chance(reliability.testing), "(testing reliability)"),
    ]
    mtbf = reliability.mtbf_instantaneous
    if mtbf.median is not None:
        observed = _observed(assessment)
        low, median, high = (
            None if each is None or each > observed else each for each in (mtbf.low, mtbf.median, mtbf.high)
        )
        value = f"More than {clock.span(observed)}" if median is None else clock.span(median)
        spread = "too long to measure" if low is None else f"likely {clock.spans(low, high)}"
        figures.append(Figure("Time between failures, now", value, f"{spread} (instantaneous MTBF)"))
    if reliability.mtbf_cumulative is not None:
        overall = clock.span(reliability.mtbf_cumulative)
        figures.append(Figure("Time between failures, so far", overall, "(cumulative MTBF)"))
    by = f", by the {assessment.model} model" if assessment.model else ""
    return Panel(f"If you release now{by}", figures, wide=True)


def allocation_panel(assessment: Assessment) -> Panel | None:
    if (split := assessment.allocation) is None:
        return None
    numbers = ("Spend here", "Faults to expect", "If all went here")
    columns = [Column(capitalised(split.by), "prose"), *(Column(name, "number") for name in numbers)]
    rows = [
        [
            Cell(plain(share.name, 60), share=share.amount / split.budget),
            Cell(words.number(share.amount, 3)),
            *(Cell(words.number(round(faults, 1))) for faults in (share.faults, share.faults_if_all)),
        ]
        for share in split.shares
    ]
    return Panel(
        "Where more testing finds the most", table=Table(columns, rows), reading=split.summary, wide=True
    )


def fixes_panel(assessment: Assessment) -> Panel | None:
    fixes, floor = assessment.fixes, assessment.failure_floor
    if fixes is None:
        return Panel("Faults that testing does not remove", reading=floor.summary) if floor else None
    figures = []
    if fixes.fix_chance.median is not None:
        figures.append(Figure("Fixes that hold", _chance(fixes.fix_chance.median)))
    if fixes.failed_fixes and fixes.failed_fixes.median is not None:
        figures.append(Figure("Failed fixes to expect", count(fixes.failed_fixes.median)))
    summaries = [part.summary for part in (fixes, floor) if part]
    return Panel("Do fixes hold?", figures, reading=" ".join(summaries))


def debugging_panel(assessment: Assessment) -> Panel | None:
    clock, fixes = ClockFace.of(assessment), assessment.fixes
    if fixes is None or fixes.next_gap_mean is None or fixes.over is None:
        return None
    observed, mean = _observed(assessment), fixes.next_gap_mean
    wait = f"About {clock.rough_span(mean)}" if mean <= observed else f"More than {clock.span(observed)}"
    figures = [
        Figure("Time to the next failure", wait),
        Figure(f"No failure in {clock.span(fixes.over)}", _chance(fixes.next_gap_reliability or 0)),
    ]
    reading = "This one model allows for fixes that fail. The verdict does not use it."
    return Panel("If the imperfect-debugging model is right", figures, reading=reading)


def backlog_panel(assessment: Assessment) -> Panel | None:
    backlog = assessment.backlog
    if backlog is None or not backlog.by_severity:
        return None
    groups = [
        *(
            (name, backlog.open_by_severity.get(name, 0), later)
            for name, later in backlog.by_severity.items()
        ),
        ("all", backlog.open_now, backlog.in_30_days),
    ]
    rows = [[Cell(name), Cell(f"{now:,}"), estimate_cell(later)] for name, now, later in groups]
    return Panel(
        "The backlog by severity",
        table=Table([Column("Severity"), Column("Open", "number"), Column("In 30 days", "number")], rows),
        reading=readings.closing(backlog),
    )


def what_ifs_panel(assessment: Assessment) -> Panel | None:
    what_ifs = assessment.what_ifs
    if what_ifs is None:
        return None
    columns = [
        Column("Scenario", "prose"),
        Column(f"No failure in {ClockFace.of(assessment).span(what_ifs.over)}", "number"),
        Column("Failure rate", "number"),
    ]
    rows = [
        [
            Cell(scenario.name, share=scenario.reliability),
            Cell(words.chance(scenario.reliability)),
            Cell(f"{scenario.rate_ratio - 1:+.0%}" if abs(scenario.rate_ratio - 1) >= 0.005 else "the same"),
        ]
        for scenario in [what_ifs.today, *what_ifs.scenarios]
    ]
    return Panel("What if use shifts?", table=Table(columns, rows), reading=what_ifs.summary)


def _observed(assessment: Assessment) -> float:
    # The first release did not record the time observed.
    recorded = assessment.reliability.observed if assessment.reliability else None
    return recorded or ClockFace.of(assessment).between(assessment.start, assessment.as_of)


def _chance(probability: float) -> str:
    return capitalised(words.chance(probability))
