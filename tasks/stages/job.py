"""What a run is asked to do, project by project."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime
from math import isfinite
from pathlib import Path
from typing import Any

from pydantic_core import to_json

from srgm.config import Config, Project
from srgm.errors import InputError
from srgm.files.folder import Folder
from srgm.settings import span_length
from srgm.standing import AsOf, is_past

WHAT_IFS = "_what-if"
_EARLIER_RELEASES = 3


@dataclass(frozen=True)
class Job:
    """One project's part of a run: small, and all that a worker needs to know."""

    name: str
    project: Project
    base: Path
    store: Folder
    reports: Folder
    """The folder of the portfolio page. Each what-if has its own."""
    reports_url: str | None
    """Where the nightly reports are served, if srgm.toml says."""
    started: datetime
    seconds: float
    """How long it may take."""
    retries: int
    slip: float
    """The delay of its likely date that is news."""
    as_of: AsOf | None = None
    full: bool = False
    what_if: str | None = None
    """The name of the what-if that this is. It changes nothing in the store."""
    why_what_if: str | None = None
    """Where the user may not have meant it as one."""
    changes: tuple[str, ...] = ()
    """The parameters that make it one."""
    keep_days: float | None = None
    earlier: tuple[str, ...] = ()
    """The projects that are the releases before this one, oldest first."""

    @property
    def folder(self) -> Folder:
        """The project's folder in the store."""
        return self.store / self.name

    @property
    def page(self) -> str:
        """Where the project's report is."""
        return (self.reports / self.name).path("index.html")

    def as_what_if(self, overrides: Mapping[str, Any], why: str | None = None) -> Job:
        name = _what_if_name(self.as_of, overrides)
        given = {"as_of": self.as_of, **overrides}
        changes = tuple(change for key, value in given.items() for change in _spelt(key, value))
        reports = self.reports / WHAT_IFS / name
        return replace(self, reports=reports, what_if=name, why_what_if=why, changes=changes)


def plan(
    config: Config,
    names: Iterable[str] | None = None,
    *,
    as_of: AsOf | str | None = None,
    full: bool = False,
    overrides: Mapping[str, Any] | None = None,
) -> list[Job]:
    """A job for each named project, or for all, with the releases of a product together and in order.

    `overrides` are the keywords of `Project.overridden`.
    """
    overrides = {key: value for key, value in (overrides or {}).items() if value not in (None, "", {})}
    chosen = {name: config.project(name).overridden(**overrides) for name in names or config.projects}
    started, as_of = datetime.now(UTC), parse_moment(as_of, "as_of")
    past = {is_past(as_of, zone, started) for zone in {project.timezone for project in chosen.values()}}
    first = Job(
        name="",
        project=next(iter(chosen.values())),
        base=config.base,
        store=Folder(config.store),
        reports=Folder(config.reports),
        reports_url=config.reports_url,
        started=started,
        seconds=span_length(config.run.timeout) * 86400,
        retries=config.run.retries,
        slip=span_length(config.alerts.slip),
        as_of=as_of,
        full=full,
        keep_days=None if config.retention is None else span_length(config.retention),
    )
    if any(past) or overrides:
        first = first.as_what_if(overrides)
    return [
        replace(first, name=name, project=chosen[name], earlier=tuple(line[:place][-_EARLIER_RELEASES:]))
        for line in _product_lines(config)
        for place, name in enumerate(line)
        if name in chosen
    ]


def parse_moment(value: Any, name: str = "the value") -> Any:
    """Text as the date, time or number that it spells. Anything else is returned as it is."""
    if not isinstance(value, str):
        return value
    text = value.strip()
    if not text:
        return None
    for parse in (date.fromisoformat, datetime.fromisoformat) if "-" in text[1:] else ():
        try:
            return parse(text)
        except ValueError:
            continue
    try:
        if isfinite(float(text)):
            return float(text)
    except ValueError:
        pass
    raise InputError(
        f"{name} must be a date or a time such as 2026-03-31 or 2026-03-31T18:00:00Z, "
        f"or a number for a series, not {text!r}."
    )


def _spelt(key: str, value: Any) -> Iterator[str]:
    """As in srgm.toml: "policy.confidence = 0.9"."""
    if isinstance(value, Mapping) and value:
        for name, inner in value.items():
            yield from _spelt(f"{key}.{name}", inner)
    elif value is not None:
        yield f"{key} = {f'{value:.15g}' if isinstance(value, float) else value}"


def _what_if_name(as_of: AsOf | None, overrides: Mapping[str, Any]) -> str:
    parts = []
    if as_of is not None:
        when = as_of.isoformat() if isinstance(as_of, date) else f"{as_of:.15g}"
        parts.append(f"as-of-{when.replace(':', '')}")
    if overrides:
        parts.append(f"settings-{hashlib.sha256(to_json(overrides)).hexdigest()[:8]}")
    return "-".join(parts)


def _product_lines(config: Config) -> list[list[str]]:
    """The projects by product, each in the order of its versions. Versions of one source are a product."""
    lines: dict[tuple[str, str], list[str]] = {}
    for name, project in config.projects.items():
        key = ("project", name)
        if project.product:
            key = ("product", project.product)
        elif project.version:
            key = ("source", project.source.model_dump_json())
        lines.setdefault(key, []).append(name)

    def version_order(name: str) -> list[str]:
        parts = re.split(r"(\d+)", config.projects[name].version or name)
        return [part.zfill(20) if part.isdecimal() else part for part in parts]

    return [sorted(line, key=version_order) for line in lines.values()]
