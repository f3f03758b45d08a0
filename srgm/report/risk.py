"""Where the risk is: tables by component and by severity, and the open defects that block the release."""

from __future__ import annotations

from collections.abc import Sequence

from srgm import words
from srgm.assessment import Assessment
from srgm.assessment.questions.risk_areas import OpenDefect, Risk, RiskRow
from srgm.assessment.values import Range
from srgm.assessment.wording.phrases import TRENDS, ClockFace, between, count
from srgm.report.cards import Cell, Column, Panel, Table
from srgm.report.text import capitalised, web_address
from srgm.words import plain

_MOST_ROWS = 20
_MOST_BLOCKERS = 50


def risk_panels(assessment: Assessment) -> list[Panel]:
    risk = assessment.risk
    if risk is None:
        return []
    # The forecast of testing does not know that a release ships, and would disagree with the one that does.
    forecast = None if assessment.after_release else assessment.forecast
    period = ClockFace.of(assessment).span(forecast.period) if forecast else None
    groups = {"Component": risk.by_component, "Severity": risk.by_severity}
    return [_risk_panel(name, rows, period) for name, rows in groups.items() if rows]


def open_bug_panels(assessment: Assessment) -> list[Panel]:
    risk, clock = assessment.risk or Risk(), ClockFace.of(assessment)
    lists = {
        "Open blockers, oldest first": risk.open_blockers,
        "Known issues, not counted": risk.known_issues,
    }
    return [_bugs_panel(title, bugs[:_MOST_BLOCKERS], clock) for title, bugs in lists.items() if bugs]


def _bugs_panel(title: str, defects: Sequence[OpenDefect], clock: ClockFace) -> Panel:
    rows = [
        [
            Cell(
                plain(defect.title or defect.id or "(no title)", 200),
                plain(defect.id, 60) if defect.id and defect.title else "",
                web_address(defect.url),
            ),
            Cell(capitalised(defect.severity)),
            Cell(clock.day(defect.opened_at)),
        ]
        for defect in defects
    ]
    columns = [Column("Defect", "prose"), Column("Severity"), Column("Opened")]
    reading = f"The list stops at {_MOST_BLOCKERS}." if len(rows) == _MOST_BLOCKERS else ""
    return Panel(title, table=Table(columns, rows), reading=reading, wide=True)


def _risk_panel(name: str, rows: Sequence[RiskRow], period: str | None) -> Panel:
    most = max(row.found for row in rows) or 1
    known_open = any(row.open is not None for row in rows)
    columns = [Column(name, "prose"), Column("Found", "number")]
    columns += [Column("Open", "number")] if known_open else []
    columns += [Column("Trend"), *([Column(f"Next {period}", "number")] if period else [])]

    def cells(row: RiskRow) -> list[Cell]:
        trend = Cell("", "too few") if row.trend == "unknown" else Cell(TRENDS[row.trend], state=row.trend)
        return [
            Cell(plain(row.name, 120), share=row.found / most),
            Cell(f"{row.found:,}"),
            *([Cell("" if row.open is None else f"{row.open:,}")] if known_open else []),
            trend,
            *([estimate_cell(row.next_period)] if period else []),
        ]

    rest = rows[_MOST_ROWS:]
    reading = f"And {len(rest):,} more, with {words.plural(sum(row.found for row in rest), 'fault')} in all."
    table = Table(columns, [cells(row) for row in rows[:_MOST_ROWS]])
    return Panel(f"By {name.lower()}", table=table, reading=reading if rest else "")


def estimate_cell(expected: Range | None) -> Cell:
    if expected is None or expected.median is None:
        return Cell("")
    spread = between(expected.low, expected.high)
    return Cell(count(expected.median), "" if spread == count(expected.median) else f"({spread})")
