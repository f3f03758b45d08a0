"""The pages: each is one HTML file that needs no network."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence

from srgm import words
from srgm.assessment import Assessment
from srgm.assessment.run import Failure
from srgm.assessment.status import MAX_AGE
from srgm.assessment.wording.phrases import ClockFace
from srgm.assessment.wording.runs import failure_notice
from srgm.report.glossary import terms_in
from srgm.report.portfolio import GROUPS, PortfolioRow, grouped
from srgm.report.sections import outline
from srgm.report.summary import Summary
from srgm.report.templating import page


def project_page(assessment: Assessment) -> str:
    """The readiness report of one project."""
    return page(
        "project.html",
        styles=["project", "chart"],
        scripts=["age", "project", "chart"],
        summary=Summary(assessment),
        outline=outline(assessment),
        terms_in=terms_in,
    )


def failure_page(name: str, failure: Failure, *, what_if: bool = False) -> str:
    """What stands in for the report of a project that has no assessment yet."""
    notice = failure_notice(
        "This what-if failed." if what_if else "The latest run failed.", failure, ClockFace(dated=True)
    )
    return page("failure.html", styles=[], scripts=[], name=name, notice=notice, what_if=what_if)


def portfolio_page(rows: Iterable[PortfolioRow]) -> str:
    """Every project on one page, those that need attention first. Each links to NAME/index.html."""
    ordered = grouped(rows)
    counts = Counter(group for group, _ in ordered)
    return page(
        "portfolio.html",
        styles=["portfolio"],
        scripts=["age", "portfolio"],
        grouped=ordered,
        total=words.plural(len(ordered), "project"),
        tallies=[(group, label, counts[group]) for group, label in GROUPS.items()],
        sparkline=_sparkline,
        max_hours=round(MAX_AGE * 24),
    )


def _sparkline(heights: Sequence[int]) -> str:
    """The points of a line in a box of 96 by 24 pixels, from heights out of 100."""
    step = 96 / max(len(heights) - 1, 1)
    return " ".join(f"{index * step:.0f},{23 - height * 0.22:.0f}" for index, height in enumerate(heights))
