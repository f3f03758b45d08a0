"""Markdown for a pull request, a CI summary or a Prefect artifact."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import UTC, datetime
from urllib.parse import quote

from srgm.assessment.model import Assessment, outline
from srgm.assessment.portfolio import PortfolioRow, grouped
from srgm.assessment.status import MAX_AGE, Notice, failure_notice
from srgm.assessment.summary import Summary
from srgm.cards.panels import Cell, Figure, Panel, Table
from srgm.cards.phrases import ClockWords, joined
from srgm.topics.run import Failure
from srgm.words import defused, plain

# Markup anywhere, what begins a list, and what a renderer would turn into a link unasked.
_MARKDOWN = re.compile(r"[\\`*_\[\]<>|~&#$@]|^[-+=]|:(?=\S)(?!\d\d)|(?<=www)\.", re.IGNORECASE)
_LIST_NUMBER = re.compile(r"^(\d+)([.)])(?= |$)")
_MOST_LISTED = 10
_SIGNS = {
    "ready": "✅", "pass": "✅", "not_ready": "❌", "fail": "❌", "too_early": "❔", "unknown": "❔",
    "failed": "⚠️", "stale": "⚠️", "falling": "↘", "steady": "→", "rising": "↗",
}  # fmt: skip


def markdown(assessment: Assessment) -> str:
    """The verdict, its figures and criteria, and where the risk is, in GitHub's flavour of Markdown.

    Example:
        >>> import srgm
        >>> markdown(srgm.assess(srgm.FailureTimes([2, 5, 9]), project="app")).splitlines()[0]
        '## ❔ app: Too early to tell'
    """
    return markdown_at(assessment, datetime.now(UTC))


def markdown_at(assessment: Assessment, now: datetime, max_age: float | None = MAX_AGE) -> str:
    summary, parts = Summary(assessment, now, max_age), outline(assessment)
    expiry = ""
    if summary.fresh and not summary.notices:
        expiry = f" It is stale after {assessment.clock.minute(summary.fresh.until)}."
    # A list, since Prefect does not wrap the cells of a table.
    checks = "\n".join(
        f"- {_SIGNS[check.state]} **{check.result}: {markdown_text(check.goal)}.** "
        + markdown_text(check.account)
        for check in summary.checks
    )
    blocks = [
        f"## {_SIGNS[summary.sign]} {markdown_text(summary.title)}: {summary.standing_label}",
        *map(_notice, summary.notices),
        f"{markdown_text(summary.explanation)} **Data up to {markdown_text(summary.as_of_words)}.**{expiry}",
        *(["### What to do next", "\n".join(_steps(summary))] if summary.steps else []),
        _figures(summary.figures),
        checks,
        *_listed("What drives the figure", summary.drivers),
        *_listed("Since the last run", summary.changes),
        *_listed("Worth knowing", [*summary.cautions, *parts.findings]),
        *_listed("Data checks that failed", [] if summary.failed else _failed_checks(assessment)),
        *(block for panel in parts.panels("markdown") for block in _panel(panel)),
        markdown_text(joined(summary.understood, assessment.data.sentence(), "Every range is a 90% range.")),
    ]
    return joined(*blocks, by="\n\n") + "\n"


def failure_markdown(name: str, failure: Failure) -> str:
    """What stands in for the summary of a project that has no assessment yet."""
    notice = failure_notice("The latest run failed.", failure, ClockWords(dated=True))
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
        *(("Next step", str(number), step.line) for number, step in enumerate(summary.steps, 1)),
        ("Data up to", summary.as_of_words, summary.understood),
        *((figure.label, figure.value, figure.detail) for figure in summary.figures),
        *((check.goal, check.result, check.account) for check in summary.checks),
    ]
    names = ("Item", "Result", "Detail")
    return [{name: defused(plain(cell)) for name, cell in zip(names, row, strict=True)} for row in rows]


def portfolio_markdown(rows: Iterable[PortfolioRow], links: Mapping[str, str | None] | None = None) -> str:
    """A table of every project, those that need attention first, with a link to each one's report."""
    names = ("Project", "Status", "Likely ready", "Outlook", "Trend", "Data up to")
    cells = [
        (
            Cell(row.name, row.version or "", url=(links or {}).get(row.name)),
            Cell(row.status(group), _status_detail(group, row), state=row.sign(group)),
            _beside(row.ready, row.ready_range),
            _beside(row.remaining, row.remaining_range),
            row.trend,
            row.as_of_day,
        )
        for group, row in grouped(rows, datetime.now(UTC))
    ]
    return f"## Release readiness\n\n{_table(Table(dict.fromkeys(names, 'word'), cells))}\n"


def markdown_text(text: str) -> str:
    """The text, escaped so that Markdown shows it as it is."""
    return _LIST_NUMBER.sub(r"\1\\\2", _MARKDOWN.sub(r"\\\g<0>", plain(text).strip()))


def _steps(summary: Summary) -> Iterator[str]:
    for number, step in enumerate(summary.steps, 1):
        cells = summary.reports(step)
        yield f"{number}. {markdown_text(step.text)}"
        yield from (f"    - {_cell(cell)}" for cell in cells[:_MOST_LISTED])
        if len(cells) > _MOST_LISTED:
            yield f"    - and {len(step.ids) - _MOST_LISTED:,} more"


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
    return _panel(Panel(title, sentences=sentences)) if sentences else []


def _panel(panel: Panel) -> list[str]:
    table = _table(panel.table) if panel.table else ""
    items = "\n".join(f"- {markdown_text(sentence)}" for sentence in panel.sentences)
    return [
        f"### {markdown_text(panel.title)}",
        _figures(panel.figures),
        table,
        items,
        markdown_text(panel.reading),
    ]


def _figures(figures: Sequence[Figure]) -> str:
    cells = [_beside(figure.value, figure.detail) for figure in figures]
    return _table(Table({figure.label: "word" for figure in figures}, [cells])) if figures else ""


def _beside(text: str, detail: str) -> Cell:
    return Cell(text, f"({detail})" if detail else "")


def _table(table: Table) -> str:
    lines = [
        [markdown_text(name) for name in table.columns],
        ["--:" if kind == "number" else "---" for kind in table.columns.values()],
        *([_cell(cell) for cell in row] for row in table.rows),
    ]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _cell(cell: Cell) -> str:
    text = markdown_text(cell.text)
    if cell.url:
        # Beside the text, since Prefect shows the backslashes of escapes within a link.
        text += f" ([open]({quote(cell.url, safe=':/?#@!$&+,;=%').replace('&', '&amp;')}))"
    return joined(_SIGNS.get(cell.state or ""), text, markdown_text(cell.detail))
