"""Markdown for a pull request, a CI summary or a Prefect artifact."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from datetime import UTC, datetime
from urllib.parse import quote

from srgm.assessment import Assessment
from srgm.assessment.run import Failure
from srgm.assessment.status import MAX_AGE
from srgm.assessment.wording.phrases import ClockFace
from srgm.assessment.wording.readings import data_sentence
from srgm.assessment.wording.runs import Notice, failure_notice
from srgm.report.availability import monitors_panel
from srgm.report.cards import Cell, Column, Table
from srgm.report.portfolio import PortfolioRow, grouped
from srgm.report.risk import open_bug_panels, risk_panels
from srgm.report.sections import findings
from srgm.report.summary import Summary
from srgm.report.text import defused, markdown_text
from srgm.words import plain

_SIGNS = {
    "ready": "✅", "pass": "✅", "not_ready": "❌", "fail": "❌", "too_early": "❔", "unknown": "❔",
    "failed": "⚠️", "stale": "⚠️", "falling": "↘", "steady": "→", "rising": "↗",
}  # fmt: skip


def markdown(assessment: Assessment) -> str:
    """The verdict, its figures and criteria, and where the risk is, in GitHub's flavour of Markdown."""
    return markdown_at(assessment, datetime.now(UTC))


def markdown_at(assessment: Assessment, now: datetime, max_age: float | None = MAX_AGE) -> str:
    summary = Summary(assessment, now, max_age)
    sign = _SIGNS["stale" if summary.stale else summary.verdict]
    expiry = ""
    if summary.fresh and not summary.notices:
        expiry = f" It is stale after {ClockFace.of(assessment).minute(summary.fresh.until)}."
    figures = Table(
        [Column(figure.label) for figure in summary.figures],
        [[Cell(figure.value, f"({figure.detail})" if figure.detail else "") for figure in summary.figures]],
    )
    # A list, since Prefect does not wrap the cells of a table.
    checks = "\n".join(
        f"- {_SIGNS[check.state]} **{check.result}: {markdown_text(check.goal)}.** "
        + markdown_text(check.account)
        for check in summary.checks
    )
    blocks = [
        f"## {sign} {markdown_text(summary.title)}: {summary.standing_label}",
        *map(_notice, summary.notices),
        markdown_text(summary.understood),
        f"{markdown_text(summary.explanation)} **Data up to {markdown_text(summary.as_of_words)}.**{expiry}",
        _table(figures),
        checks,
        *_listed("What drives the figure", summary.drivers),
        *_listed("Since the last run", summary.changes),
        *_listed("Worth knowing", [*summary.cautions, *findings(assessment)]),
        *_listed("Data checks that failed", [] if summary.failed else _failed_checks(assessment)),
    ]
    monitors = monitors_panel(assessment.availability) if assessment.availability else None
    for panel in (*open_bug_panels(assessment), *risk_panels(assessment), monitors):
        if panel and panel.table:
            blocks += [f"### {panel.title}", _table(panel.table), markdown_text(panel.reading)]
    blocks.append(f"{markdown_text(data_sentence(assessment))} Every range is a 90% range.")
    return "\n\n".join(filter(None, blocks)) + "\n"


def failure_markdown(name: str, failure: Failure) -> str:
    """What stands in for the summary of a project that has no assessment yet."""
    notice = failure_notice("The latest run failed.", failure, ClockFace(dated=True))
    return f"## {_SIGNS['failed']} {markdown_text(name)}: No verdict yet\n\n{_notice(notice)}\n"


def artifact_table(assessment: Assessment) -> list[dict[str, str]]:
    """The verdict, figures and criteria as the rows of a Prefect table artifact.

    Prefect's newer UI shows each cell as text, and the older one as Markdown.
    """
    summary = Summary(assessment, datetime.now(UTC))
    rows = [
        *(("Warning", notice.title, notice.text) for notice in summary.notices),
        *(("Data check", "Fail", finding) for finding in _failed_checks(assessment)),
        ("Verdict", summary.standing_label, summary.explanation),
        ("Data up to", summary.as_of_words, summary.understood),
        *((figure.label, figure.value, figure.detail) for figure in summary.figures),
        *((check.goal, check.result, check.account) for check in summary.checks),
    ]
    names = ("Item", "Result", "Detail")
    return [{name: defused(plain(cell)) for name, cell in zip(names, row, strict=True)} for row in rows]


def portfolio_markdown(rows: Iterable[PortfolioRow], links: Mapping[str, str | None] | None = None) -> str:
    """A table of every project, those that need attention first, with a link to each one's report."""
    names = ("Project", "Status", "Likely ready", "Still to come", "Trend", "Data up to")
    cells = [
        [
            Cell(row.name, row.version or "", url=(links or {}).get(row.name)),
            Cell(row.status(group), _status_detail(group, row), state=group),
            Cell(row.ready, f"({row.ready_range})" if row.ready_range else ""),
            Cell(row.remaining, f"({row.remaining_range})" if row.remaining_range else ""),
            Cell(row.trend),
            Cell(row.as_of_day),
        ]
        for group, row in grouped(rows, datetime.now(UTC))
    ]
    return f"## Release readiness\n\n{_table(Table([Column(name) for name in names], cells))}\n"


def _notice(notice: Notice) -> str:
    lead = f"> **{markdown_text(notice.title)}** {markdown_text(notice.text)}"
    return "\n".join([lead, *(f"> - {markdown_text(item)}" for item in notice.items)])


def _failed_checks(assessment: Assessment) -> list[str]:
    checks = assessment.run.latest_checks if assessment.run else []
    return [check.finding or check.rule for check in checks if not check.passed]


def _status_detail(group: str, row: PortfolioRow) -> str:
    if row.problem:
        return f"({row.problem})"
    detail = f"was: {row.verdict_label}" if group == "stale" else f"{row.obstacle} {row.alarm}".strip()
    return f"({detail})" if detail else ""


def _listed(title: str, sentences: Sequence[str]) -> list[str]:
    items = "\n".join(f"- {markdown_text(sentence)}" for sentence in sentences)
    return [f"### {title}", items] if items else []


def _table(table: Table) -> str:
    lines = [
        [markdown_text(column.name) for column in table.columns],
        ["--:" if column.kind == "number" else "---" for column in table.columns],
        *([_cell(cell) for cell in row] for row in table.rows),
    ]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _cell(cell: Cell) -> str:
    text = markdown_text(cell.text)
    if cell.url:
        # Beside the text, since Prefect shows the backslashes of escapes within a link.
        text += f" ([open]({quote(cell.url, safe=':/?#@!$&+,;=%').replace('&', '&amp;')}))"
    return " ".join(filter(None, [_SIGNS.get(cell.state or ""), text, markdown_text(cell.detail)]))
