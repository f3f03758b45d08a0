"""Adds a project for a tracker's address or a file."""

from __future__ import annotations

import os
import re
import shutil
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from pydantic import ValidationError

from srgm.config.project import check_project_name
from srgm.data import DefectLog, OutageLog
from srgm.errors import InputError, SourceError
from srgm.reading import read
from srgm.reading.files import find_files
from srgm.scaffold.address import is_address, possible_gitea, tracker_at
from srgm.scaffold.configuration import Holds, configured_sources, with_project
from srgm.scaffold.deployments import with_deployments
from srgm.settings import explain
from srgm.sources import Source
from srgm.sources.base import parse_source
from srgm.sources.releases import has_releases

_IDENTITY = ("kind", "url", "project", "path")


@dataclass(frozen=True)
class Initialised:
    """The project, and the files that were written for it."""

    name: str
    source: Source
    config: Path
    created: list[Path]
    extended: list[Path]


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
) -> Initialised:
    """Add the source to the configuration, unless it is there. On an error nothing is written.

    With `may_ask`, a server whose address does not tell its kind is asked.
    """
    config = config / "srgm.toml" if config.is_dir() else config
    location = location.strip()
    if is_address(location) and not os.path.lexists(location):
        table = tracker_at(location, kind or (_asked_kind(location) if may_ask else None), project)
        table |= {"user": user} if user else {}
        table |= {} if public else {"token_env": f"{table['kind'].upper()}_TOKEN"}
    elif kind or project or user or public:
        raise InputError("--kind, --project, --user and --public are for a tracker's address, not a file.")
    else:
        table = {"kind": "file", "path": _relative_path(location, config)}

    others = configured_sources(config)
    same = [each for each, other in others.items() if _is_same(table, other) and name in (None, each)]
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
    if not same:
        contents[config] = with_project(config, name, table, has_releases(source), _holds(location, table))
    if deployments := with_deployments(config.with_name("prefect.yaml"), config.name):
        contents[config.with_name("prefect.yaml")] = deployments

    extended = [path for path in contents if path.exists()]
    for path, content in contents.items():
        _replace(path, content)
    return Initialised(name, source, config, [path for path in contents if path not in extended], extended)


def _holds(location: str, table: dict[str, str]) -> Holds:
    """So that the new project's comments offer only the settings that concern it."""
    if table["kind"] == "file":
        with suppress(InputError):
            if not isinstance(data := read(location), DefectLog):
                return "outages" if isinstance(data, OutageLog) else "series"
    return "defects"


def _asked_kind(address: str) -> str | None:
    from srgm.sources.sync.client import probe

    if base := possible_gitea(address):
        # A server that wants everyone to sign in still answers the second.
        for path, field in (("/api/v1/version", "version"), ("/api/healthz", "checks")):
            try:
                reply = probe(base + path)
            except SourceError:
                return None
            if isinstance(reply, dict) and field in reply:
                return "forgejo" if re.search(r"(?i)\+gitea|forgejo", str(reply)) else "gitea"
    return None


def _relative_path(location: str, config: Path) -> str:
    find_files([location], Path.cwd())
    path, base = Path(location).expanduser(), config.absolute().parent
    if path.is_absolute() and not path.is_relative_to(base):
        return path.as_posix()
    return Path(os.path.relpath(path, base)).as_posix()


def _is_same(table: dict[str, str], other: object) -> bool:
    return isinstance(other, dict) and all(table.get(key) == other.get(key) for key in _IDENTITY)


def _with_own_variable(table: dict[str, str], name: str, others: Iterable[object]) -> dict[str, str]:
    """Two servers must not share a variable, or each would be sent the other's token."""
    elsewhere = [
        other for other in others if isinstance(other, dict) and other.get("url") != table.get("url")
    ]
    if "token_env" in table and any(other.get("token_env") == table["token_env"] for other in elsewhere):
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
        try:
            return _checked_name(name, taken)
        except InputError:
            number += 1
            name = f"{stem}-{number}"


def _replace(path: Path, content: bytes) -> None:
    """In one step, so that a full disk cannot leave half a file; links and permissions stay."""
    target = path.resolve()
    draft = target.with_name(f".{target.name}.new")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(content)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
