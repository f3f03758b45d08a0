"""The terminal's form."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime

from rich import box
from rich.console import Group, RenderableType
from rich.padding import Padding
from rich.panel import Panel
from rich.style import Style
from rich.table import Table
from rich.text import Text

from srgm.assessment.model import Assessment, outline
from srgm.assessment.portfolio import PortfolioRow, grouped
from srgm.assessment.status import Notice, stale_label
from srgm.assessment.summary import Summary
from srgm.cards import panels
from srgm.words import plain

_COLOURS = {
    "ready": "green", "pass": "green", "not_ready": "red", "fail": "red", "failed": "red",
    "too_early": "yellow", "unknown": "yellow", "stale": "yellow",
}  # fmt: skip
_MOST_LISTED, _MOST_ROWS = 5, 20


def terminal(assessment: Assessment) -> RenderableType:
    """The verdict, its figures and criteria, and what was read, for a Rich console.

    Example:
        >>> import srgm
        >>> from rich.console import Console
        >>> Console().print(terminal(srgm.assess(srgm.FailureTimes([2, 5, 9]))))  # doctest: +ELLIPSIS
        ╭...TOO EARLY TO TELL...
    """
    summary, parts = Summary(assessment, datetime.now(UTC)), outline(assessment)
    colour = "yellow" if summary.notices and summary.verdict == "ready" else _COLOURS[summary.verdict]
    verdict = Text.assemble(
        _text(summary.verdict_label.upper(), f"bold {colour}"), "\n", _text(summary.explanation)
    )
    checks = [
        (
            _text(check.result.upper(), f"bold {_COLOURS[check.state]}"),
            Text.assemble(_text(check.goal, "bold"), "\n", _text(check.account)),
        )
        for check in summary.checks
    ]
    lead = [_text(summary.understood)] if summary.understood else []
    notes = [assessment.data.sentence(), *assessment.data.notes[len(lead) :]]
    return Group(
        *(_warning(notice) for notice in summary.notices),
        *lead,
        Panel(verdict, title=_text(summary.title, "bold"), title_align="left", border_style=colour),
        *_part("What to do next", list(_steps(summary))),
        Text(),
        _figures(summary.figures),
        *_part("What drives the figure", _bullets(summary.drivers)),
        *_part(summary.criteria_title, checks),
        *(line for panel in parts.panels("terminal") for line in _panel(panel)),
        *_part("Since the last run", _bullets(summary.changes)),
        *_part("Worth knowing", _bullets([*summary.cautions, *parts.findings])),
        *_part(f"Data up to {summary.as_of_words}", _bullets(notes)),
    )


def portfolio_table(rows: Iterable[PortfolioRow]) -> RenderableType:
    """A table of every project, those that need attention first, and why any failed."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    table.add_column("Project", overflow="fold")
    for name in ("Verdict", "Likely ready", "Outlook", "Data up to"):
        table.add_column(name)
    alarms, problems, outlooks, obstacles, steps = [], [], [], [], []
    for group, row in grouped(rows, datetime.now(UTC)):
        status = stale_label(row.verdict_label) if group == "stale" else row.status(group)
        figures = map(_text, (row.ready, row.remaining, row.as_of_day))
        table.add_row(_text(row.name, "bold"), _text(status, f"bold {_COLOURS[row.sign(group)]}"), *figures)
        if row.alarm:
            alarms.append(f"{row.name}: {row.alarm}")
        if row.obstacle and row.verdict != "not_ready" and not row.problem:
            obstacles.append(f"{row.name}: {row.obstacle}")
        if row.next_step and group not in ("failed", "stale"):
            steps.append(f"{row.name}: {row.next_step}")
        if row.problem:
            problems.append(f"{row.name}: {row.problem}")
        elif row.outlook:
            outlooks.append(f"{row.name} {row.version or ''}".strip() + f": {row.outlook}")
    is_brief = 0 < len(outlooks) <= _MOST_LISTED
    lead = [*_part("After the release", _bullets(outlooks))[1:], Text()] if is_brief else []
    return Group(
        *lead,
        table,
        *_part("What to do next", _bullets(steps[: 2 * _MOST_LISTED])),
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
    return Padding(grid, (0, 0, 0, 2))


def _part(title: str, rows: Sequence[Sequence[Text]]) -> list[RenderableType]:
    return [Text(), _text(title, "bold"), _grid(rows, gap=1)] if rows else []


def _bullets(sentences: Iterable[str]) -> list[tuple[Text, Text]]:
    return [(Text("-", "dim"), _text(sentence)) for sentence in sentences]


def _steps(summary: Summary) -> Iterator[tuple[Text, Text]]:
    for number, step in enumerate(summary.steps, 1):
        cells = summary.reports(step)
        lines = [_text(step.text), *(Text.assemble("  ", _cell(cell)) for cell in cells[:_MOST_LISTED])]
        more = [Text(f"  and {len(step.ids) - _MOST_LISTED:,} more", "dim")] * (len(cells) > _MOST_LISTED)
        yield Text(f"{number}."), Text("\n").join(lines + more)


def _figures(figures: Sequence[panels.Figure]) -> Padding:
    return _grid((_text(it.label), _text(it.value, "bold"), _text(it.detail, "dim")) for it in figures)


def _panel(panel: panels.Panel) -> Iterator[RenderableType]:
    yield from (Text(), _text(panel.title, "bold"))
    if panel.figures:
        yield _figures(panel.figures)
    last = panel.reading
    if table := panel.table:
        head = [_text(name, "dim") for name in table.columns]
        rows = [[_cell(it) for it in row] for row in table.rows]
        yield _grid([head, *rows[:_MOST_ROWS]], gap=1 + (len(head) < 6))
        last = "and more: see the HTML report" if len(rows) > _MOST_ROWS else last
    if lines := _bullets(filter(None, [*panel.sentences, last])):
        yield _grid(lines, gap=1)


def _cell(cell: panels.Cell) -> Text:
    detail = f" ({cell.detail.strip('()')})" if cell.detail else ""
    return _text(cell.text + detail, Style(link=cell.url))
