"""`srgm run`."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from json import dumps
from typing import Annotated

from cyclopts import Parameter
from rich.progress import BarColumn, MofNCompleteColumn, Progress, SpinnerColumn, TextColumn

from prefect_srgm.cli.console import (
    DEFAULT_CONFIG,
    AsOfFlag,
    ConfigFlag,
    JsonFlag,
    ServerError,
    complain,
    err,
    out,
    print_json,
    print_lines,
)
from prefect_srgm.cli.serving.server import prefect_session
from prefect_srgm.flows import RunFailed, RunResult, nightly
from prefect_srgm.tasks.job import plan
from prefect_srgm.tasks.ui import watcher
from srgm.config import config_path, load_config, salvaged_blocks
from srgm.errors import InputError
from srgm.report.as_terminal import portfolio_table
from srgm.words import plain


def run(
    *,
    config: ConfigFlag = DEFAULT_CONFIG,
    project: Annotated[list[str] | None, Parameter(alias="-p", metavar="NAME")] = None,
    as_of: AsOfFlag = None,
    full: bool = False,
    json: JsonFlag = False,
) -> int:
    """Read, check and assess each project of srgm.toml, and write the reports. Exits 1 if one failed.

    With an --as-of that is past, or beyond what a source observed, the nightly result stays as it is.

    Args:
        project: Run only this one. Repeatable.
        full: Compare everything with the tracker, and accept a table that shrank.
    """
    # Wrong input is refused before a server starts.
    try:
        loaded = load_config(config)
    except InputError:
        # Under cron or in CI, nobody may read the error. The flow fails on it too, and tells the blocks.
        if not sys.stderr.isatty() and salvaged_blocks(config):
            with suppress(InputError, ServerError), prefect_session():
                nightly(str(config_path(config)))
        raise
    jobs = plan(loaded, project, as_of=as_of, full=full)
    with _progress(len(jobs)), prefect_session():
        try:
            result = nightly(str(loaded.path), project, jobs[0].as_of, full)
        except RunFailed as failed:
            result = failed.result
    _show(result, json)
    return 1 if result.problems else 0


@contextmanager
def _progress(total: int) -> Iterator[None]:
    columns = (
        SpinnerColumn(),
        BarColumn(24),
        MofNCompleteColumn(),
        TextColumn("{task.description}", markup=False),
    )
    with Progress(
        *columns, console=err, transient=True, disable=not err.is_terminal, redirect_stdout=False
    ) as bar:
        line = bar.add_task("Starting Prefect", total=total)

        def watch(project: str, doing: str | None) -> None:
            bar.update(line, advance=doing is None, description=doing and plain(f"{project}: {doing}", 80))

        watcher.set(watch)
        yield


def _show(result: RunResult, json: bool) -> None:
    if json:
        print_json(_json_text(result))
    else:
        out.print(portfolio_table([outcome.row for outcome in result.outcomes]))
        page = result.outcomes[0].report if len(result.outcomes) == 1 else result.index
        if result.what_if:
            out.print("This is a what-if, so the nightly result and its reports are unchanged.")
        for job in (outcome.job for outcome in result.outcomes if outcome.job.why_what_if):
            print_lines(f"{job.name} is a what-if. {job.why_what_if}")
        print_lines(f"Report: {page}")
    # On a terminal, the table has just given the causes, unless it cut one short.
    whole = all(each.row.problem == each.failure.message for each in result.outcomes if each.failure)
    repeated = whole and not json and out.is_terminal and err.is_terminal and not result.index_problem
    for problem in [] if repeated else result.problems:
        complain(f"Error: {plain(problem, 2000)}")


def _json_text(result: RunResult) -> str:
    projects = [
        {
            "project": outcome.project,
            "verdict": outcome.current.verdict if outcome.current else None,
            "headline": outcome.headline,
            "stale": bool(outcome.staleness),
            "refitted": outcome.refitted,
            "failure": outcome.failure.model_dump(mode="json") if outcome.failure else None,
            "report": outcome.report,
            "what_if": bool(outcome.job.what_if),
        }
        for outcome in result.outcomes
    ]
    run = {"format_version": 1, "index": result.index, "what_if": result.what_if, "projects": projects}
    return dumps(run, indent=2)
