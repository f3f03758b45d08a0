"""Availability as operators think of it: the error budget, the outages and the monitors."""

from __future__ import annotations

from srgm import words
from srgm.assessment import Assessment
from srgm.assessment.questions.availability.section import Availability, Incident
from srgm.assessment.wording.availability import duration, spread
from srgm.assessment.wording.phrases import ClockFace
from srgm.report.cards import Cell, Column, Figure, Panel, Table
from srgm.report.charts import downtime
from srgm.report.layout import Card
from srgm.report.text import capitalised
from srgm.words import plain

_MOST_MONITORS = 100


def cards(assessment: Assessment) -> list[Card | None]:
    if (section := assessment.availability) is None:
        return []
    chart, clock = downtime.downtime_chart(assessment, section), ClockFace.of(assessment)
    # An outage log's figures lead its page.
    shown = [] if assessment.data.kind == "outage_log" else figures(section)
    return [
        Panel(figures=shown, reading="" if chart else section.summary, wide=True)
        if shown or not chart
        else None,
        chart,
        downtime.record_chart(assessment, section),
        _incidents("The longest outages of the last year", section.longest, clock),
        _incidents("Outages whose times are in doubt", section.doubtful, clock),
        monitors_panel(section),
    ]


def figures(section: Availability) -> list[Figure]:
    found = list(filter(None, [next_month(section)]))
    if budget := section.budget:
        period, target = words.span(budget.days), words.percent(section.target or 0)
        found.append(
            Figure("Error budget", duration(budget.hours), f"the downtime that {target} allows in {period}")
        )
        if (spent := budget.spent_hours) is not None:
            share = words.number(100 * spent / budget.hours, 3 if spent >= budget.hours else 2)
            found.append(Figure("Budget spent", f"{share}%", f"{duration(spent)} down in the last {period}"))
        if (chance := budget.chance_of_breaking) is not None:
            found.append(Figure("Chance of breaking it", _complement(chance), f"in the next {period}"))
    if (lately := section.last_year) and lately.days:
        period = f"the last {words.span(lately.days)}"
        outages = words.plural(lately.outages, "outage")
        found.append(Figure("Uptime", words.uptime(lately.observed, 2), f"{outages} in {period}"))
        if lately.hours_between:
            found.append(Figure("Time between outages", words.span(lately.hours_between / 24), "on average"))
        if lately.hours_to_restore:
            mean = f"half take less; the average is {duration(lately.mean_hours_to_restore)}"
            found.append(Figure("Time to restore", duration(lately.hours_to_restore), mean))
    return found


def next_month(section: Availability) -> Figure | None:
    hours = section.downtime_hours_next_month
    return (
        Figure("Down in the next 30 days", capitalised(duration(hours.median)), spread(hours))
        if hours
        else None
    )


def monitors_panel(section: Availability) -> Panel | None:
    if not section.monitors:
        return None
    rows = [
        [
            Cell(plain(name, 60)),
            Cell(words.uptime(own.observed, 2)),
            Cell(f"{own.outages:,}"),
            Cell(duration(own.hours_down)),
        ]
        for name, own in list(section.monitors.items())[:_MOST_MONITORS]
    ]
    columns = [
        Column("Monitor", "prose"),
        *(Column(name, "number") for name in ("Uptime", "Outages", "Down")),
    ]
    reading = (
        "The other figures count the service as down while any of these is. To judge one alone, use "
        "--monitor NAME (in srgm.toml, monitor)."
    )
    if len(section.monitors) > len(rows):
        reading += f" These are the {len(rows)} that were down longest, of {len(section.monitors):,}."
    return Panel("Each monitor, over the whole log", table=Table(columns, rows), reading=reading)


def _complement(chance: float) -> str:
    """So that it adds up to 100% with the criterion's chance, which is rounded down."""
    met = words.chance(1 - chance)
    return {"under 1%": "Over 99%", "over 99%": "Under 1%"}.get(met) or f"{100 - int(met[:-1])}%"


def _incidents(title: str, incidents: list[Incident], clock: ClockFace) -> Panel | None:
    rows = [
        [
            Cell(plain(each.name, 120), each.problem or ""),
            Cell(clock.day(each.started_at) if each.started_at else ""),
            Cell("left out" if each.hours is None else duration(each.hours)),
        ]
        for each in incidents
    ]
    columns = [Column("Outage", "prose"), Column("Began"), Column("Down", "number")]
    return Panel(title, table=Table(columns, rows)) if rows else None
