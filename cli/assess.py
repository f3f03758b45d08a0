"""`srgm assess`."""

import tomllib
from pathlib import Path
from typing import Annotated, Any

import typer

from prefect_srgm.cli import reading
from prefect_srgm.cli.console import err, out, print_json, write_file
from prefect_srgm.cli.options import AsOfOption, JsonOption
from prefect_srgm.cli.short_run import prepare_short_run
from srgm.errors import InputError


def assess(
    files: Annotated[
        list[str],
        typer.Argument(metavar="FILE", help="An export, a series or an outage log. Several make one log."),
    ],
    json: JsonOption = False,
    html: Annotated[
        Path | None, typer.Option(metavar="PATH", help="Also write the report as a web page.")
    ] = None,
    markdown: Annotated[
        Path | None, typer.Option(metavar="PATH", help="Also write a Markdown summary.")
    ] = None,
    as_of: AsOfOption = None,
    start: reading.StartOption = None,
    version: reading.VersionOption = None,
    releases: reading.ReleasesOption = None,
    max_after_release: Annotated[
        str | None,
        typer.Option(
            metavar="LIMIT", help="With --releases, the bugs that may follow: a count, or 'usual' by default."
        ),
    ] = None,
    target_date: Annotated[
        str | None, typer.Option(metavar="WHEN", help="Give the chance of being ready by then.")
    ] = None,
    confidence: Annotated[
        float | None, typer.Option(metavar="CHANCE", help="How sure each criterion must be; 0.8 by default.")
    ] = None,
    max_remaining: Annotated[
        str | None,
        typer.Option(
            metavar="LIMIT", help="Faults not yet found: a count, a share or 'off'; 10% by default."
        ),
    ] = None,
    max_open: Annotated[
        list[str] | None,
        typer.Option(
            metavar="SEVERITY=N",
            help="Open bugs allowed of one severity, or 'off'. By default no blocker, and no more criticals "
            "than you have shipped with. Repeatable.",
        ),
    ] = None,
    reliability: Annotated[
        float | None, typer.Option(metavar="CHANCE", help="Ask for this chance of no failure within --over.")
    ] = None,
    availability: Annotated[
        str | None,
        typer.Option(metavar="SHARE", help="Ask for this uptime, such as 99.9%, over 30 days or --over."),
    ] = None,
    over: Annotated[
        str | None,
        typer.Option(metavar="SPAN", help="The period of --reliability or --availability, such as 7d."),
    ] = None,
    outages: Annotated[
        str | None,
        typer.Option(metavar="PATH", help="An outage log, to judge availability beside the defects."),
    ] = None,
    monitor: reading.MonitorOption = None,
    severity: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Count only faults of this severity. Repeatable.")
    ] = None,
    horizon: Annotated[
        str | None,
        typer.Option(
            metavar="SPAN", help="Count only the remaining faults that this much more testing would find."
        ),
    ] = None,
    model: Annotated[
        str | None, typer.Option(metavar="NAME", help="Rest the figures on this curve, such as gompertz.")
    ] = None,
    method: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Fit that curve by likelihood, the default, or regression."),
    ] = None,
    component: Annotated[str | None, typer.Option(metavar="NAME", help="Assess only this component.")] = None,
    unit: Annotated[
        str | None, typer.Option(metavar="NAME", help="The unit of a series' time, such as hours.")
    ] = None,
    plan: Annotated[
        list[str] | None,
        typer.Option(
            metavar="EFFORTS",
            help="The effort of each coming interval: 40,40,20 or NAME=40,40,20. Repeatable.",
        ),
    ] = None,
    budget: Annotated[
        float | None,
        typer.Option(metavar="AMOUNT", help="Say where this much more effort finds the most faults."),
    ] = None,
    policy: Annotated[
        list[str] | None,
        typer.Option(
            metavar="SETTING",
            help="Any line of [policy] in srgm.toml, such as 'failure_rate={at_most=2}'. Repeatable.",
        ),
    ] = None,
    timezone: reading.TimezoneOption = "UTC",
    sheet: reading.SheetOption = None,
    column: reading.ColumnOption = None,
    date_order: reading.DateOrderOption = None,
    layout: reading.LayoutOption = None,
    encoding: reading.EncodingOption = None,
    bug_type: reading.BugTypeOption = None,
    severity_map: reading.SeverityMapOption = None,
    ignore_resolution: reading.IgnoreResolutionOption = None,
    closed_state: reading.ClosedStateOption = None,
    open_state: reading.OpenStateOption = None,
) -> None:
    """Assess one file, with no set-up.

    \b
    The bugs that will follow a release, from your tracker's export:
      srgm assess bugs.csv --releases releases.csv
    What more testing would find, from a daily table or a failure series:
      srgm assess days.csv
    Next month's downtime, from an outage log:
      srgm assess outages.csv --availability 99.9%

    Most files need no other option. Exits 0 whatever the verdict; use `srgm gate` to stop a pipeline.
    """
    prepare_short_run()
    import srgm
    from srgm import report
    from srgm.assessment.scope import watched

    if (reliability is None) != (over is None) and not (availability and over):
        raise InputError("--reliability and --over go together, as in --reliability 0.8 --over 7d.")
    if max_after_release is not None and releases is None:
        raise InputError("--max-after-release needs the product's releases: add --releases PATH.")
    flags = {
        "confidence": confidence,
        "max_remaining": max_remaining,
        "max_after_release": max_after_release,
        "max_open": {name.lower(): n for name, n in reading.pairs(max_open, "--max-open").items()} or None,
        "reliability": None if reliability is None else {"over": over, "at_least": reliability},
        "availability": availability and {"over": over or "30d", "at_least": _share(availability)},
        "horizon": horizon,
        "model": model,
        "method": method,
        "severities": [name.lower() for name in severity or []] or None,
    }
    settings = _policy_lines(policy or []) | {key: value for key, value in flags.items() if value is not None}
    chosen = srgm.Policy().overridden(settings)
    for path in filter(None, (html, markdown)):
        if any(path.resolve() == Path(file).resolve() for file in filter(None, [*files, releases, outages])):
            raise InputError(f"{path} is the file being assessed. Name another for the report.")

    with err.status("Assessing"):
        data = srgm.read(
            files,
            as_of,
            timezone=timezone,
            sheet=sheet,
            columns=reading.pairs(column, "--column"),
            date_order=date_order,
            layout=layout,
            encoding=encoding,
            rules=reading.rules_from(bug_type, severity_map, ignore_resolution, closed_state, open_state),
        )
        name = Path(files[0]).name.removesuffix(".gz").rsplit(".", 1)[0]
        listed = None if releases is None else srgm.read_releases(releases, timezone=timezone)
        beside = None
        if outages is not None:
            beside = watched(
                srgm.read(outages, as_of, timezone=timezone, date_order=date_order, layout="outages"), None
            )
        assessment = srgm.assess(
            data,
            chosen,
            project=name,
            version=version,
            start=start,
            target_date=target_date,
            releases=listed,
            component=component,
            unit=unit,
            plan=_plan(plan) if plan else None,
            budget=budget,
            outages=beside,
            monitor=monitor,
        )
    if html:
        write_file(html, report.project_page(assessment))
    if markdown:
        write_file(markdown, report.markdown(assessment))
    if json:
        print_json(report.json_text(assessment))
    else:
        out.print(report.terminal(assessment))
    if html:
        err.print(f"Report: {html.resolve()}", soft_wrap=True)
    elif not json:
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
