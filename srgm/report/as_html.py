"""The pages. Each is one HTML file that carries its own style and script, and may load nothing else."""

import re
import tomllib
from base64 import b64encode
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from hashlib import sha256
from importlib.resources import files
from itertools import groupby

from jinja2 import Environment, FunctionLoader, StrictUndefined
from markupsafe import Markup

from srgm import words
from srgm.assessment.model import Assessment, outline
from srgm.assessment.portfolio import GROUPS, PortfolioRow, grouped
from srgm.assessment.status import MAX_AGE, failure_notice
from srgm.assessment.summary import Summary
from srgm.cards.charts import Chart
from srgm.cards.panels import Panel
from srgm.cards.phrases import ClockWords
from srgm.report.svg import Drawing
from srgm.topics.run import Failure

_MARKUP = re.compile(r"<script.*?</script>|<[^>]*>", re.DOTALL)


def project_page(assessment: Assessment) -> str:
    """The readiness report of one project, as one HTML file that needs no network.

    Example:
        >>> import srgm
        >>> "Too early to tell" in project_page(srgm.assess(srgm.FailureTimes([2, 5, 9])))
        True
    """
    return page_with(assessment, [])


def page_with(assessment: Assessment, files: Sequence[str]) -> str:
    """The page, with links to these files beside it. One from a run also links to the portfolio."""
    values: dict[str, object] = {
        "summary": Summary(assessment),
        "outline": outline(assessment),
        "files": files,
        "in_portfolio": assessment.run is not None,
    }
    return page("project.html", ["project", "chart"], ["age", "project", "chart"], **values)


def failure_page(name: str, failure: Failure, *, what_if: bool = False) -> str:
    """What stands in for the report of a project that has no assessment yet."""
    title = "This what-if failed." if what_if else "The latest run failed."
    notice = failure_notice(title, failure, ClockWords(dated=True))
    return page("failure.html", [], [], name=name, notice=notice, what_if=what_if)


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
        ranks=list(GROUPS),
        max_hours=round(MAX_AGE * 24),
    )


def page(template: str, styles: Sequence[str], scripts: Sequence[str], **values: object) -> str:
    style = "".join(_asset(f"{name}.css") for name in ("base", *styles))
    script = "".join(_asset(f"{name}.js") for name in scripts)
    digest = b64encode(sha256(script.encode()).digest()).decode()
    return fill(template, style=Markup(style), script=Markup(script), script_hash=digest, **values)


def fill(template: str, **values: object) -> str:
    return _environment().get_template(template).render(values)


@cache
def _asset(name: str) -> str:
    return (files("srgm.report") / "templates" / name).read_text(encoding="utf-8")


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FunctionLoader(_asset),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=lambda value: words.plain(value) if type(value) is str else value,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.globals.update(
        draw=Drawing, laid_out=_laid_out, terms_in=_terms_in, age_units=words.AGE_UNITS
    )
    environment.globals["glyphs"] = {"ready": "pass", "not_ready": "fail", "too_early": "unknown"}
    return environment


def _laid_out(
    cards: Sequence[Chart | Panel], without: Chart | None = None
) -> Iterator[tuple[Chart | Panel, bool]]:
    """Each card, and whether it fills a row of the two columns. A card that has no neighbour does."""
    for wide, run in groupby((it for it in cards if it is not without), lambda card: card.wide):
        alike = list(run)
        for number, card in enumerate(alike, 1):
            yield card, wide or (number == len(alike) and number % 2 == 1)


def _terms_in(html: str) -> list[tuple[str, str]]:
    """The terms of the trade that a page uses, each with its meaning."""
    text, terms = _MARKUP.sub(" ", html).lower(), tomllib.loads(_asset("glossary.toml"))
    return [(term, meaning) for term, (signs, meaning) in terms.items() if any(it in text for it in signs)]


def _sparkline(heights: Sequence[int]) -> str:
    """The points of a line in a box of 96 by 24 pixels, from heights out of 100."""
    step = 96 / max(len(heights) - 1, 1)
    return " ".join(f"{index * step:.0f},{23 - height * 0.22:.0f}" for index, height in enumerate(heights))
