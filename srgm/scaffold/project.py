"""Adds a project for a tracker's address or a file, and reads it once to say what it holds."""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from pydantic import ValidationError

from srgm import words
from srgm.assessment import Assessment
from srgm.config import Project, load_config
from srgm.config.project import check_project_name, fetch
from srgm.data import DefectLog, OutageLog
from srgm.data.releases import Releases
from srgm.errors import InputError
from srgm.files import disk
from srgm.files.folder import Folder
from srgm.reading import read
from srgm.reading.formats import find_files
from srgm.reading.releases import read_releases
from srgm.scaffold.address import asked_kind, is_address, tracker_at
from srgm.scaffold.templates import (
    Holds,
    configured_sources,
    with_deployments,
    with_project,
    with_releases,
    with_usual_week,
)
from srgm.settings import explain
from srgm.sources.base import SYNCS_FOLDER, FetchContext, Source, parse_source
from srgm.sources.releases import has_releases
from srgm.sources.sync.client import probe
from srgm.sources.tracker import TrackerSource

_IDENTITY = ("kind", "url", "project", "path")
_RELEASES_SHOWN = 8


@dataclass(frozen=True)
class Initialised:
    """The project, and the files that were written for it."""

    name: str
    source: Source
    config: Path
    created: list[Path]
    extended: list[Path]
    is_new: bool
    lists_releases: bool


def initialise(
    location: str,
    config: Path,
    *,
    name: str | None = None,
    kind: str | None = None,
    project: str | None = None,
    user: str | None = None,
    public: bool = False,
    may_ask: bool = False,
    releases: str | None = None,
    pool: str | None = None,
) -> Initialised:
    """Add the source to the configuration, unless it is there. On an error nothing is written.

    With `may_ask`, a server whose address does not tell its kind is asked.
    """
    config = config / "srgm.toml" if config.is_dir() else config
    location = location.strip()
    if is_address(location) and not os.path.lexists(location):
        table = tracker_at(location, kind or (asked_kind(location) if may_ask else None), project)
        table |= {"user": user} if user else {}
        table |= {} if public else {"token_env": f"{table['kind'].upper()}_TOKEN"}
    elif kind or project or user or public:
        raise InputError("--kind, --project, --user and --public are for a tracker's address, not a file.")
    else:
        find_files([location], Path.cwd())
        table = {"kind": "file", "path": _from_config(location, config)}

    others = configured_sources(config)
    alike = (each for each in others if all(table.get(key) == others[each].get(key) for key in _IDENTITY))
    same = [each for each in alike if name in (None, each)]
    contents: dict[Path, bytes] = {}
    if same:
        name, table = same[0], others[same[0]]
    else:
        name = _checked_name(name, others) if name else _free_name(table, others)
        table = _with_own_variable(table, name, others.values())
    try:
        source = parse_source(table)
    except ValidationError as error:
        raise InputError(f"This makes no usable source. {explain(error)}") from None
    holds, listed = _holds(location, table), None if releases is None else _listed(releases, config)
    if listed and holds != "defects":
        raise InputError("--releases needs a bug log, with a row for each bug.")
    if not same:
        own = {"kind": "tracker"} if has_releases(source) else None
        contents[config] = with_project(config, name, table, listed or own, holds)
    elif listed and (content := with_releases(config, name, listed)):
        contents[config] = content
    if deployments := with_deployments(config.with_name("prefect.yaml"), config.name, pool):
        contents[config.with_name("prefect.yaml")] = deployments

    extended = [path for path in contents if path.exists()]
    for path, content in contents.items():
        _write(path, content)
    created = [path for path in contents if path not in extended]
    return Initialised(name, source, config, created, extended, is_new=not same, lists_releases=bool(listed))


def findings(path: Path, name: str, progress: Callable[[str], None]) -> Iterator[str]:
    """It is read as in a run. A tracker's copy goes to the store, so the first run need not read it again."""
    config = load_config(path)
    project = config.project(name)
    source = project.source
    if isinstance(source, TrackerSource):
        # A run would keep trying, but here someone is waiting.
        probe(source.api_url, source.ca_path(config.base))
    context = FetchContext(config.base, Folder(config.store) / SYNCS_FOLDER, progress=progress)
    data, releases, outages = fetch(project, context)
    yield from data.notes if isinstance(source, TrackerSource) else data.notes[:1]
    yield from [*releases.notes[:1], *_newest(releases), *releases.notes[1:]] if releases else ()
    assessment = project.assess(data, name, releases=releases, outages=outages)
    # A policy that someone chose, or has had results under, is left alone.
    is_default = not project.policy.model_fields_set & {"max_remaining", "failure_rate", "reliability"}
    if assessment.leading_week and is_default and not (Folder(config.store) / name).names():
        _write(path, with_usual_week(path, name))
        project = load_config(path).project(name)
        assessment = project.assess(data, name, outages=outages)
        yield (
            "This is a whole product's log with no releases, so each week is held against the usual: "
            f'{path.name} now has policy.failure_rate = "usual".'
        )
    if assessment.data.kind == "outage_log":
        yield from [] if assessment.criteria else [f"For a verdict, set policy.availability in {path.name}."]
        return
    yield _counts(assessment, project)
    yield from (f"Criterion: {each.goal}." for each in assessment.criteria)
    yield from (f"{sentence} Until then, `srgm gate` stays shut." for sentence in assessment.unchecked)
    if releases and "max_remaining" in project.policy.model_fields_set:
        yield f"The max_remaining in {path.name} applies too. Remove it to judge by the forecast alone."


def _write(path: Path, content: bytes) -> None:
    try:
        disk.write(str(path.resolve()), content)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None


def _newest(releases: Releases) -> Iterator[str]:
    """By name, so that a wrong list is seen on the first day."""
    for version, day in list(releases)[::-1][:_RELEASES_SHOWN]:
        how = "shipped on" if version in releases.confirmed else "listed for"
        yield f"  {version}: {f'{how} {words.day(day)}' if day else 'planned, with no day'}"


def _counts(assessment: Assessment, project: Project) -> str:
    holder = "tracker" if isinstance(project.source, TrackerSource) else "file"
    data, found = assessment.data, assessment.remaining.found
    faults = words.plural(found, "bug")
    about = f"The report will be about {assessment.version}, and counts {faults} so far."
    sentences = [about if assessment.version else f"The {holder} has {faults}."]
    if found < data.counted:
        start = assessment.clock.day(assessment.start)
        why = f"came before {start}" + ", or are of other severities" * bool(project.policy.severities)
        sentences.append(f"Another {data.counted - found:,} {why}.")
    if data.left_out:
        reasons = ", ".join(f"{count:,} as {why}" for why, count in data.left_out.items())
        sentences.append(f"Left out: {reasons}.")
    return " ".join(sentences)


def _listed(location: str, config: Path) -> dict[str, str]:
    """The `releases` of a project. They are read first, so that a wrong path is not written down."""
    read_releases(location)
    kind = "git" if Path(location).expanduser().is_dir() else "file"
    return {"kind": kind, "path": _from_config(location, config)}


def _holds(location: str, table: dict[str, str]) -> Holds:
    """So that the new project's comments offer only the settings that concern it."""
    if table["kind"] == "file":
        with suppress(InputError):
            if not isinstance(data := read(location), DefectLog):
                return "outages" if isinstance(data, OutageLog) else "series"
    return "defects"


def _from_config(location: str, config: Path) -> str:
    path, base = Path(location).expanduser(), config.absolute().parent
    if path.is_absolute() and not path.is_relative_to(base):
        return path.as_posix()
    return Path(os.path.relpath(path, base)).as_posix()


def _with_own_variable(table: dict[str, str], name: str, others: Iterable[dict[str, str]]) -> dict[str, str]:
    """Two servers must not share a variable, or each would be sent the other's token."""
    elsewhere = [other.get("token_env") for other in others if other.get("url") != table.get("url")]
    if "token_env" in table and table["token_env"] in elsewhere:
        return table | {"token_env": f"{table['token_env']}_{re.sub('[^A-Z0-9]', '_', name.upper())}"}
    return table


def _checked_name(name: str, taken: Iterable[str]) -> str:
    if name.casefold() in map(str.casefold, taken):
        raise InputError(f"A project named {name!r} already reads something else. Choose another --name.")
    try:
        return check_project_name(name)
    except ValueError as error:
        raise InputError(f"Choose another --name: {error}") from None


def _free_name(table: dict[str, str], taken: Iterable[str]) -> str:
    given = table["project"].rpartition("/")[2] if "project" in table else Path(table["path"]).stem
    stem = re.sub(r"[^\w-]+", "-", given.lower())[:24].strip("-_") or "project"
    name, number = stem, 1
    while True:
        with suppress(InputError):
            return _checked_name(name, taken)
        number += 1
        name = f"{stem}-{number}"
