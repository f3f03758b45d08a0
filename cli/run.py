"""`srgm run`."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from json import dumps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from prefect_srgm.cli.console import err, out, print_json
from prefect_srgm.cli.engine import prefect_session
from prefect_srgm.cli.options import DEFAULT_CONFIG, AsOfOption, ConfigOption, JsonOption
from prefect_srgm.cli.reaching import EngineError
from srgm.errors import InputError
from srgm.words import plain

if TYPE_CHECKING:
    from prefect_srgm.flows import RunResult


def run(
    config: ConfigOption = DEFAULT_CONFIG,
    project: Annotated[
        list[str] | None,
        typer.Option("--project", "-p", metavar="NAME", help="Run only this one. Repeatable."),
    ] = None,
    as_of: AsOfOption = None,
    full: Annotated[
        bool,
        typer.Option("--full", help="Compare everything with the tracker, and accept a table that shrank."),
    ] = False,
    json: JsonOption = False,
) -> None:
    """Run the nightly flow once.

    Reads, checks and assesses each project of srgm.toml, and writes the reports. Exits 1 if a project
    failed. A run whose --as-of is past, or beyond what a source observed, is published beside the nightly
    result, never over it.
    """
    raise typer.Exit(run_nightly(config, project, as_of, full, json))


def run_nightly(
    config_path: Path,
    projects: list[str] | None = None,
    as_of: str | None = None,
    full: bool = False,
    json: bool = False,
) -> int:
    """Run the flow, print what came of it, and return the exit code."""
    from prefect_srgm.tasks.isolation import start_workers, worker_count
    from prefect_srgm.tasks.stages.job import plan
    from srgm.config import load_config

    # Wrong input is refused before anything slow starts.
    try:
        config = load_config(config_path)
    except InputError:
        _alert_if_unattended(config_path)
        raise
    jobs = plan(config, projects, as_of=as_of, full=full)

    def prepare() -> None:
        start_workers(0 if config.run.scheduler else worker_count(len(jobs), config.run.workers))
        import_module("prefect_srgm.flows")

    try:
        with _progress(len(jobs)) as watch, prefect_session(prepare):
            from prefect_srgm.flows import RunFailed, nightly
            from prefect_srgm.tasks.projects import watcher

            watcher.set(watch)
            try:
                result = nightly(str(config.path), projects, jobs[0].as_of, full)
            except RunFailed as failed:
                result = failed.result
    except (EngineError, OSError) as error:
        err.print(f"Error: {error}", style="red", soft_wrap=True)
        return 1
    _show(result, json)
    return 1 if result.problems else 0


def _alert_if_unattended(broken: Path) -> None:
    """Under cron or in CI, nobody may read the error. The flow fails on it too, and tells the blocks."""
    from srgm.config.load import config_path, salvaged_blocks

    if not sys.stderr.isatty() and salvaged_blocks(broken):
        with suppress(InputError, EngineError, OSError), prefect_session():
            from prefect_srgm.flows import nightly

            nightly(str(config_path(broken)))


@contextmanager
def _progress(total: int) -> Iterator[Callable[[str, str | None], None]]:
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, SpinnerColumn, TextColumn

    columns = (
        SpinnerColumn(),
        BarColumn(24),
        MofNCompleteColumn(),
        TextColumn("{task.description}", markup=False),
    )
    ended: set[str] = set()
    with Progress(
        *columns, console=err, transient=True, disable=not err.is_terminal, redirect_stdout=False
    ) as bar:
        line = bar.add_task("Starting Prefect", total=total)

        def watch(project: str, doing: str | None) -> None:
            if doing is None:
                ended.add(project)
                bar.update(line, completed=len(ended))
            else:
                bar.update(line, description=plain(f"{project}: {doing}" if doing else project, 80))

        yield watch


def _show(result: RunResult, json: bool) -> None:
    from srgm.report.as_terminal import portfolio_table

    if json:
        print_json(_json_text(result))
    else:
        out.print(portfolio_table([outcome.row for outcome in result.outcomes]))
        page = result.outcomes[0].report if len(result.outcomes) == 1 else result.index
        if result.what_if:
            out.print("This is a what-if, so the nightly result and its reports are unchanged.")
        for job in (outcome.job for outcome in result.outcomes if outcome.job.why_what_if):
            out.print(f"{job.name} is a what-if. {job.why_what_if}", soft_wrap=True)
        out.print(f"Report: {page}", soft_wrap=True)
    # On a terminal, the table has just given the causes, unless it cut one short.
    whole = all(each.row.problem == each.failure.message for each in result.outcomes if each.failure)
    repeated = whole and not json and out.is_terminal and err.is_terminal and not result.index_problem
    for problem in [] if repeated else result.problems:
        err.print(f"Error: {plain(problem, 2000)}", style="red", soft_wrap=True)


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
    return dumps(
        {"format_version": 1, "index": result.index, "what_if": result.what_if, "projects": projects},
        indent=2,
    )
