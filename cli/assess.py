"""`srgm assess`."""

import tomllib
from pathlib import Path
from typing import Annotated, Any

from cyclopts import Parameter

import srgm
from prefect_srgm.cli import flags
from prefect_srgm.cli.console import (
    AsOfFlag,
    JsonFlag,
    MarkdownFlag,
    err,
    out,
    output_flag,
    print_json,
    write_file,
)
from prefect_srgm.cli.flags import ANY, OUTAGES, OUTPUT, TEST, pairs
from srgm import report
from srgm.errors import InputError
from srgm.judging.scope import watched
from srgm.options import Options

_OUTPUT = Parameter(group=OUTPUT)


def assess(
    *files: flags.Files,
    json: Annotated[JsonFlag, _OUTPUT] = False,
    html: Annotated[Path | None, output_flag("The report, as a web page.", ".html", ".htm"), _OUTPUT] = None,
    xlsx: Annotated[
        Path | None, output_flag("The answer and its tables, as a workbook.", ".xlsx"), _OUTPUT
    ] = None,
    charts: Annotated[Path | None, Parameter(metavar="FOLDER"), _OUTPUT] = None,
    markdown: Annotated[MarkdownFlag, _OUTPUT] = None,
    as_of: Annotated[AsOfFlag, Parameter(group=ANY)] = None,
    releases: flags.ReleasesFlag = None,
    outages: Annotated[str | None, Parameter(group=OUTAGES, metavar="PATH")] = None,
    options: flags.OptionFlags = flags.NOT_GIVEN,
    limits: flags.PolicyFlags = flags.NOT_GIVEN,
    reliability: Annotated[float | None, Parameter(group=TEST, metavar="CHANCE")] = None,
    availability: Annotated[str | None, Parameter(group=OUTAGES, metavar="SHARE")] = None,
    over: Annotated[str | None, Parameter(group=(TEST, OUTAGES), metavar="SPAN")] = None,
    policy: Annotated[list[str] | None, Parameter(group=ANY, metavar="SETTING")] = None,
    timezone: flags.TimezoneFlag = "UTC",
    reading: flags.ReadFlags = flags.NOT_GIVEN,
    rules: flags.RuleFlags = flags.NOT_GIVEN,
) -> None:
    """Assess one file, with no set-up.

    The bugs that will follow a release, from your tracker's export:
      srgm assess bugs.csv --releases releases.csv
    Whether this week is unusual, for a product with no releases:
      srgm assess bugs.csv --failure-rate usual
    What more testing would find, from a daily table or a failure series:
      srgm assess days.csv
    Next month's downtime, from an outage log:
      srgm assess outages.csv --availability 99.9%

    Most files need no other option. Exits 0 whatever the verdict; use `srgm gate` to stop a pipeline.

    Args:
        files: An export, a series or an outage log. Several make one log.
        charts: A PNG file of each chart. Needs the plot extra.
        outages: An outage log, to judge availability beside the bugs.
        reliability: Ask for this chance of no failure within --over.
        availability: Ask for this uptime, such as 99.9%, over 30 days or --over.
        over: The period of --reliability or --availability, such as 7d.
        policy: Any line of [policy] in srgm.toml, such as 'failure_rate={at_most=2}'. Repeatable.
    """
    if (reliability is None) != (over is None) and not (availability and over):
        raise InputError("--reliability and --over go together, as in --reliability 0.8 --over 7d.")
    if "max_after_release" in limits and releases is None:
        raise InputError("--max-after-release needs the product's releases: add --releases PATH.")
    tables = {
        "max_open": {name.lower(): n for name, n in pairs(limits.get("max_open", []), "--max-open").items()},
        "severities": [name.lower() for name in limits.get("severities", [])],
        "reliability": reliability is not None and {"over": over, "at_least": reliability},
        "availability": availability is not None
        and {"over": over or "30d", "at_least": _share(availability)},
    }
    settings = _policy_lines(policy or []) | limits | {key: value for key, value in tables.items() if value}
    chosen = srgm.Policy.checked(settings, "policy")
    given = Options.checked(options | {"plan": _plan(options.get("plan", [])) or None})
    for path in filter(None, (html, xlsx, markdown)):
        if any(path.resolve() == Path(file).resolve() for file in filter(None, [*files, releases, outages])):
            raise InputError(f"{path} is the file being assessed. Name another for the report.")

    with err.status("Assessing"):
        keywords = flags.reading_keywords(reading, rules)
        keywords["columns"] = given.with_its_column(keywords["columns"])
        data, beside = srgm.read(files, as_of, timezone=timezone, **keywords), None
        if outages is not None:
            order = reading.get("date_order")
            beside = watched(
                srgm.read(outages, as_of, timezone=timezone, date_order=order, layout="outages"), None
            )
        assessment = srgm.assess(
            data,
            chosen,
            project=Path(files[0]).name.removesuffix(".gz").rsplit(".", 1)[0],
            releases=None if releases is None else srgm.read_releases(releases, timezone=timezone),
            outages=beside,
            **{key: getattr(given, key) for key in given.model_fields_set},
        )
    if charts:
        from srgm.report.as_plot import pictures

        for name, picture in pictures(assessment):
            write_file(charts / name, picture)
    if html:
        write_file(html, report.project_page(assessment))
    if xlsx:
        write_file(xlsx, report.workbook(assessment))
    if markdown:
        write_file(markdown, report.markdown(assessment))
    if json:
        print_json(report.json_text(assessment))
    else:
        out.print(report.terminal(assessment))
    written = {
        name: path for name, path in {"Report": html, "Workbook": xlsx, "Charts": charts}.items() if path
    }
    for name, path in written.items():
        err.print(f"{name}: {path.resolve()}", soft_wrap=True)
    if not written and not json:
        err.print("For the charts and the details, add --html report.html", style="dim")


def _share(text: str) -> float:
    """Nobody asks for an uptime of 1% or less, so a number above 1 is a percentage."""
    try:
        number = float(text.rstrip("% "))
    except ValueError:
        raise InputError(f"--availability takes a share such as 99.9% or 0.999, not {text!r}.") from None
    return round(number / 100, 12) if number > 1 or "%" in text else number


def _plan(given: list[str]) -> dict[str, list[float]]:
    plan = {}
    for text in given:
        name, _, amounts = text.rpartition("=")
        try:
            plan[name.strip() or "effort"] = [float(amount) for amount in amounts.split(",")]
        except ValueError:
            raise InputError(f"--plan takes numbers with commas between them, not {text!r}.") from None
    return plan


def _policy_lines(lines: list[str]) -> dict[str, Any]:
    try:
        return tomllib.loads("\n".join(lines))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"--policy takes a line of TOML, with any text in quotes: {error}.") from None
