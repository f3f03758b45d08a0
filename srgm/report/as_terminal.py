"""The terminal's form."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import UTC, datetime

from rich import box
from rich.console import Group, RenderableType
from rich.padding import Padding
from rich.panel import Panel
from rich.style import Style
from rich.table import Table
from rich.text import Text

from srgm.assessment import Assessment
from srgm.assessment.status import stale_label
from srgm.assessment.wording.readings import data_sentence
from srgm.assessment.wording.runs import Notice
from srgm.report import cards
from srgm.report.availability import monitors_panel
from srgm.report.panels import reliability_panel
from srgm.report.portfolio import PortfolioRow, grouped
from srgm.report.risk import open_bug_panels
from srgm.report.sections import findings
from srgm.report.summary import Summary
from srgm.words import plain

_COLOURS = {
    "ready": "green", "pass": "green", "not_ready": "red", "fail": "red", "failed": "red",
    "too_early": "yellow", "unknown": "yellow", "stale": "yellow",
}  # fmt: skip
_MOST_LISTED = 5
_MOST_OUTLOOKS = 5


def terminal(assessment: Assessment) -> RenderableType:
    """The verdict, its figures and criteria, and what was read, for a Rich console."""
    summary = Summary(assessment, datetime.now(UTC))
    colour = "yellow" if summary.notices else _COLOURS[summary.verdict]
    verdict = Text.assemble(
        _text(summary.verdict_label.upper(), f"bold {colour}"), "\n", _text(summary.explanation)
    )
    in_use = None if assessment.after_release else reliability_panel(assessment)
    figures = [*summary.figures, *(in_use.figures if in_use else ())]
    checks = [
        (
            _text(check.result.upper(), f"bold {_COLOURS[check.state]}"),
            Text.assemble(_text(check.goal, "bold"), "\n", _text(check.account)),
        )
        for check in summary.checks
    ]
    lead = [_text(summary.understood)] if summary.understood else []
    notes = [data_sentence(assessment), *assessment.data.notes[len(lead) :]]
    return Group(
        *(_warning(notice) for notice in summary.notices),
        *lead,
        Panel(verdict, title=_text(summary.title, "bold"), title_align="left", border_style=colour),
        _grid((_text(item.label), _text(item.value, "bold"), _text(item.detail, "dim")) for item in figures),
        *_part("What drives the figure", _bullets(summary.drivers)),
        *_part(summary.criteria_title, checks),
        *_part("Monitors, the longest down first", _monitors(assessment)),
        *(line for panel in open_bug_panels(assessment) for line in _part(panel.title, _bugs(panel))),
        *_part("Since the last run", _bullets(summary.changes)),
        *_part("Worth knowing", _bullets([*summary.cautions, *findings(assessment)])),
        *_part(f"Data up to {summary.as_of_words}", _bullets(notes)),
    )


def portfolio_table(rows: Iterable[PortfolioRow]) -> RenderableType:
    """A table of every project, those that need attention first, and why any failed."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    table.add_column("Project", overflow="fold")
    for name in ("Verdict", "Likely ready", "Still to come", "Data up to"):
        table.add_column(name)
    alarms, problems, outlooks, obstacles = [], [], [], []
    for group, row in grouped(rows, datetime.now(UTC)):
        status = stale_label(row.verdict_label) if group == "stale" else row.status(group)
        table.add_row(
            _text(row.name, "bold"),
            _text(status, f"bold {_COLOURS[group]}"),
            _text(row.ready),
            _text(row.remaining),
            _text(row.as_of_day),
        )
        if row.alarm:
            alarms.append(f"{row.name}: {row.alarm}")
        if row.obstacle and row.verdict != "not_ready" and not row.problem:
            obstacles.append(f"{row.name}: {row.obstacle}")
        if row.problem:
            problems.append(f"{row.name}: {row.problem}")
        elif row.outlook:
            outlooks.append(f"{row.name} {row.version or ''}".strip() + f": {row.outlook}")
    lead = (
        [*_part("After the release", _bullets(outlooks))[1:], Text()]
        if 0 < len(outlooks) <= _MOST_OUTLOOKS
        else []
    )
    return Group(
        *lead,
        table,
        *_part("Going wrong now", _bullets(alarms)),
        *_part("Not shown, or not checked", _bullets(obstacles)),
        *_part("What failed", _bullets(problems)),
    )


def _text(text: str, style: str | Style = "") -> Text:
    """Rich reads no markup in a Text."""
    return Text(plain(text), style, overflow="fold")


def _warning(notice: Notice) -> Panel:
    colour = _COLOURS[notice.state]
    text = Text.assemble(
        _text(notice.title, f"bold {colour}"), " ", _text(" ".join([notice.text, *notice.items]))
    )
    return Panel(text, box=box.HEAVY, border_style=colour)


def _grid(rows: Iterable[Sequence[Text]], gap: int = 2) -> Padding:
    grid = Table.grid(padding=(0, gap))
    for row in rows:
        grid.add_row(*row)
    return Padding(grid, (0, 0, 0, 2), expand=False)


def _part(title: str, rows: Sequence[Sequence[Text]]) -> list[RenderableType]:
    return [Text(), _text(title, "bold"), _grid(rows, gap=1)] if rows else []


def _bullets(sentences: Iterable[str]) -> list[tuple[Text, Text]]:
    return [(Text("-", "dim"), _text(sentence)) for sentence in sentences]


def _bugs(panel: cards.Panel) -> list[tuple[Text, Text]]:
    defects = [row[0] for row in panel.table.rows] if panel.table else []
    shown = [
        (Text("-", "dim"), _text(f"{defect.detail} {defect.text}".strip(), Style(link=defect.url)))
        for defect in defects[:_MOST_LISTED]
    ]
    return shown + _bullets(["and more: see the HTML report"] if len(defects) > len(shown) else [])


def _monitors(assessment: Assessment) -> list[tuple[Text, Text]]:
    panel = monitors_panel(assessment.availability) if assessment.availability else None
    rows = panel.table.rows if panel and panel.table else []
    lines = [f"{name.text}: up {up.text}, down for {down.text}" for name, up, _, down in rows[:_MOST_LISTED]]
    return _bullets([*lines, *["and more: see the HTML report"] * (len(rows) > len(lines))])
