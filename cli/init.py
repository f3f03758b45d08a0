"""`srgm init`."""

import os
import shlex
from collections.abc import Iterator
from typing import Annotated

from cyclopts import Parameter
from rich.text import Text

from prefect_srgm.cli.console import DEFAULT_CONFIG, Argument, ConfigFlag, err, print_lines
from srgm.errors import InputError, SourceError
from srgm.scaffold import Initialised, findings, initialise
from srgm.scaffold.address import KINDS
from srgm.sources.jira import JiraSource
from srgm.sources.releases import HOW_TO_LIST, has_releases
from srgm.sources.tracker import TrackerSource
from srgm.words import plain


def init(
    source: Argument,
    /,
    *,
    config: ConfigFlag = DEFAULT_CONFIG,
    name: Annotated[str | None, Parameter(metavar="NAME")] = None,
    kind: Annotated[str | None, Parameter(metavar="KIND", choices=KINDS)] = None,
    project: Annotated[str | None, Parameter(metavar="KEY")] = None,
    user: Annotated[str | None, Parameter(metavar="EMAIL")] = None,
    releases: Annotated[str | None, Parameter(metavar="PATH")] = None,
    pool: Annotated[str | None, Parameter(metavar="NAME")] = None,
    public: bool = False,
    offline: bool = False,
) -> None:
    """Write srgm.toml and prefect.yaml for a tracker or a file, or add to them, and say what it holds.

    Args:
        source: The address of the project's issues, from your browser; or a file.
        name: What to call the project in reports.
        kind: The tracker, if the address does not tell.
        project: The tracker's project, if the address does not tell.
        user: The token's owner, for Jira Cloud and Bugzilla.
        releases: The product's releases: a table of version and shipped_at, or a git folder.
        pool: Prefect's work pool for the deployments in prefect.yaml; by default srgm.
        public: Use no token, and read public issues only.
        offline: Only write the files, and ask no server.
    """
    done = initialise(
        source,
        config,
        name=name,
        kind=kind,
        project=project,
        user=user,
        public=public,
        may_ask=not offline,
        releases=releases,
        pool=pool,
    )
    print_lines(*_changes(done), "")
    for line in _source_advice(done, offline):
        print_lines(line)
    option = "" if done.config == DEFAULT_CONFIG else f" --config {shlex.quote(str(done.config))}"
    print_lines("", "Next:", f"  srgm run{option}    assess now, and write the report")
    print_lines(f"  srgm serve{option}  do so every night")


def _changes(done: Initialised) -> Iterator[str]:
    if done.config in done.created:
        yield f"Wrote {done.config}, with the project {done.name}."
    elif done.config in done.extended:
        yield f"Added {'the project' if done.is_new else 'the releases of'} {done.name} to {done.config}."
    else:
        yield f"{done.config} already reads this, as the project {done.name}. To add it again, give a --name."
    yield from (f"Wrote {path}." for path in done.created if path != done.config)
    yield from (f"Updated the deployments in {path}." for path in done.extended if path != done.config)


def _source_advice(done: Initialised, offline: bool) -> Iterator[str]:
    source = done.source
    if not isinstance(source, TrackerSource):
        yield from _findings(done, f"The file cannot be read yet, so edit its source in {done.config} first.")
        return
    yield f"It reads {source.label} at {source.url}."
    if not source.has_token:
        yield "With no token, only public issues are counted."
    is_ready = not source.has_token or bool(source.token_env and os.environ.get(source.token_env))
    if is_ready and not offline:
        yield from _findings(done, "It cannot be read yet.")
    elif source.has_token:
        yield f"It needs {source.token_needed}."
        if source.token_env:
            lacks_user = isinstance(source, JiraSource) and source.is_hosted and not source.user
            value = "YOUR_EMAIL:YOUR_TOKEN" if lacks_user else "YOUR_TOKEN"
            command = '$env:{} = "{}"' if os.name == "nt" else "export {}={}"
            yield f"  {command.format(source.token_env, value)}"
            yield "With that set, the same `srgm init` says which bugs and releases it finds."
    if not has_releases(source) and not done.lists_releases:
        yield f"{source.tracker} has no dates for its versions, and the forecast for a ship day needs them."
        yield HOW_TO_LIST


def _findings(done: Initialised, otherwise: str) -> Iterator[str]:
    found = []
    try:
        with err.status("Reading") as status:
            for line in findings(done.config, done.name, lambda message: status.update(Text(plain(message)))):
                found.append(line)
    except (InputError, SourceError, OSError) as error:
        found.append(f"{otherwise} {error}")
    yield from map(plain, found)
