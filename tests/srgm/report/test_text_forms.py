"""Markdown, the table artifact, the terminal and JSON."""

import html
import io
import json
from datetime import UTC, datetime, timedelta
from pathlib import Path

import jsonschema
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from markdown_it import MarkdownIt
from rich.console import Console

import srgm
from srgm import report
from srgm.assessment import Assessment
from srgm.assessment.portfolio import PortfolioRow
from srgm.report.as_markdown import artifact_table, markdown_text, portfolio_markdown
from srgm.report.as_terminal import portfolio_table
from srgm.words import plain, web_address
from tests.srgm.report import projects
from tests.srgm.report.projects import AS_OF, FAILURE, HOSTILE

SCHEMA = Path(__file__).parents[3] / "docs" / "assessment.schema.json"
PARSER = MarkdownIt("commonmark").enable(["table", "strikethrough"])


def inlines(markdown):
    return [token.children for token in PARSER.parse(markdown) if token.type == "inline"]


def texts(markdown):
    """What each heading, paragraph, item and cell shows, by an independent parser."""
    return ["".join(part.content for part in parts if part.type == "text") for parts in inlines(markdown)]


def printed(renderable, width=200, **options):
    console = Console(width=width, file=io.StringIO(), **options)
    console.print(renderable)
    return console.file.getvalue()


@given(st.text(st.sampled_from("\\`*_[]()<>|~&#$@!-+=.:;1 aw/\n"), min_size=1, max_size=12).filter(str.strip))
@example("1. a")
@example("2)")
@example("&amp;")
@example("a\\")
def test_any_text_survives_markdown_in_a_paragraph_a_list_and_a_table(text):
    escaped, shown = markdown_text(text), plain(text).strip()
    assert texts(f"{escaped}\n\n- {escaped}\n\n| {escaped} | x |\n|---|---|") == [shown, shown, shown, "x"]


def test_markdown_breaks_up_what_a_renderer_would_link_unasked():
    assert markdown_text("ftp://a www.b.org c@d.org at 06:00") == r"ftp\://a www\.b.org c\@d.org at 06:00"


def test_tracker_text_stays_text_in_markdown():
    markdown = report.markdown(projects.hostile())
    shown, parts = texts(markdown), [part for parts in inlines(markdown) for part in parts]
    assert HOSTILE[0] in shown[0]
    cells = [cell.partition(" SIM-")[0].removesuffix(" (open)") for cell in shown]
    assert [cells.count(text) for text in HOSTILE] == [4, 4, 4, 4, 4, 3]  # as a component, the last is two
    assert {part.type for part in parts} == {"text", "strong_open", "strong_close", "link_open", "link_close"}
    links = [part.attrs["href"] for part in parts if part.type == "link_open"]
    assert links == ["https://example.org/a_%28b%29%7Cc?d=1&copy;", "http://example.org/2"] * 2


def test_tracker_text_stays_text_in_the_terminal_the_portfolio_and_json():
    rows = [PortfolioRow.of(text, None, FAILURE) for text in HOSTILE]
    forms = [
        printed(report.terminal(projects.hostile())),
        printed(portfolio_table(rows)),
        texts(portfolio_markdown(rows)),
        json.loads(report.json_text(projects.hostile()))["run"]["changes"],
    ]
    assert [text for form in forms for text in HOSTILE if text not in form] == []


@pytest.mark.parametrize("text", HOSTILE)
def test_a_table_artifact_reads_well_as_text_and_holds_no_link_or_tag_as_markdown(text):
    run = projects.failed().run.model_copy(update={"failure": FAILURE.model_copy(update={"message": text})})
    warning, verdict, *_ = artifact_table(projects.ready().model_copy(update={"run": run}))
    assert warning["Detail"].replace("\u200b", "").endswith(f"{text}.")
    assert not {part.type for part in inlines(warning["Detail"])[0]} & {"link_open", "image", "html_inline"}
    assert (verdict["Item"], verdict["Result"]) == ("Verdict", "Stale (was: Ready)")


def test_a_title_cannot_drive_the_terminal():
    assessment = projects.ready().model_copy(update={"project": "a\x1b[2J\x9bb\u202ec"})
    assert "a [2J b c" in printed(report.terminal(assessment))
    links = printed(report.terminal(projects.hostile()), force_terminal=True, color_system="standard")
    assert "http://example.org/2" in links
    assert "javascript:" not in links


@pytest.mark.parametrize(
    "url",
    [
        None,
        "",
        "javascript:alert(1)",
        " https://a.org",
        "https://",
        "http:///a",
        "https://a.org/\x1b",
        "//a.org",
    ],
)
def test_only_web_addresses_become_links(url):
    assert web_address(url) is None
    assert web_address("HTTPS://a.org/b?c=d#e") == "HTTPS://a.org/b?c=d#e"


@pytest.mark.parametrize("project", projects.EVERY, ids=lambda project: project.__name__)
def test_every_form_gives_the_verdict_and_each_criterion(project):
    assessment = project()
    label = {"ready": "Ready", "not_ready": "Not ready", "too_early": "Too early to tell"}[assessment.verdict]
    terminal, markdown = printed(report.terminal(assessment)), texts(report.markdown(assessment))
    table = {texts(row["Item"])[0]: row["Result"] for row in artifact_table(assessment)}
    assert label.upper() in terminal
    assert label in markdown[0]
    # The dated projects' data ended long ago.
    standing = f"Stale (was: {label})" if isinstance(assessment.as_of, datetime) else label
    assert table["Verdict"] == standing and markdown[0].endswith(standing)
    for criterion in assessment.criteria:
        result = {True: "Pass", False: "Fail", None: "Not shown"}[criterion.passed]
        assert table[criterion.goal] == result
        assert any(f"{result}: {criterion.goal}. {criterion.finding}" in line for line in markdown)
        assert any(result.upper() in line and criterion.goal in line for line in terminal.splitlines())


def test_what_was_understood_is_in_every_form_and_first_for_whoever_ran_it(tmp_path):
    (tmp_path / "tally.csv").write_text("Date,Bugs reported\n2025-03-13,9\n2025-03-14,4\n2025-03-15,5\n")
    result = srgm.assess(srgm.read(tmp_path / "tally.csv"))
    line = "Read as daily counts: 18 bugs in 3 days, from 'Bugs reported'."
    assert json.loads(result.model_dump_json())["data"]["notes"][0] == line
    for text in (
        printed(report.terminal(result)),
        str(artifact_table(result)),
        html.unescape(result._repr_html_()),
    ):
        assert 0 <= text.find(line) < text.find("Bugs found")
    assert line in texts(report.markdown(result))[-1]
    assert line in html.unescape(report.project_page(result).partition("<h2>The details</h2>")[2])


def test_a_failed_run_is_the_first_thing_in_every_form():
    assert report.markdown(projects.failed()).startswith("## ⚠️ checkout 1.0: Stale (was: Ready)")
    assert "the latest run failed" in printed(report.terminal(projects.failed())).splitlines()[1]
    assert PortfolioRow.of("a", projects.failed()).problem == FAILURE.message


@pytest.mark.parametrize(("hours", "stale"), [(47, False), (73, True)])
def test_every_text_form_warns_of_old_data(hours, stale):
    assessment = projects.ready().model_copy(update={"as_of": datetime.now(UTC) - timedelta(hours=hours)})
    assert ("Stale: this data is 3 days old." in printed(report.terminal(assessment))) == stale
    assert ("Stale (was: Ready)" in printed(portfolio_table([PortfolioRow.of("a", assessment)]))) == stale
    text = report.markdown(assessment)
    assert ("Stale (was: Ready)" in text, "It is stale after" in text) == (stale, not stale)
    assert ("Stale" in artifact_table(assessment)[0]["Result"]) == stale
    assert ("Stale" in portfolio_markdown([PortfolioRow.of("a", assessment)])) == stale


def test_the_portfolio_puts_failed_and_stale_projects_first():
    fresh = PortfolioRow.of("a", projects.not_ready().model_copy(update={"as_of": datetime.now(UTC)}))
    old = PortfolioRow.of("b", projects.ready().model_copy(update={"as_of": AS_OF - timedelta(days=3)}))
    lines = portfolio_markdown([fresh, old, PortfolioRow.of("c", None)]).splitlines()[4:]
    assert [line.split(" | ")[:2] for line in lines] == [
        ["| c", "⚠️ Failed (It has not been assessed yet.)"],
        ["| b 1.0", "⚠️ Stale (was: Ready)"],
        ["| a", f"❌ Not ready ({fresh.obstacle})"],
    ]


def test_the_published_schema_is_current():
    assert json.loads(SCHEMA.read_text(encoding="utf-8")) == report.json_schema(), "run `make schema`"


@pytest.mark.parametrize("project", [projects.not_ready, projects.service, projects.series, projects.empty])
def test_json_is_strict_follows_the_schema_and_reads_back(project):
    text = report.json_text(project())
    parsed = json.loads(text, parse_constant=pytest.fail)
    validator = jsonschema.Draft202012Validator(report.json_schema())
    validator.validate(parsed)
    assert not validator.is_valid({**parsed, "verdict": "maybe"})
    assert Assessment.model_validate_json(text) == project()
