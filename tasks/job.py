"""What a run is asked to do, project by project."""

import hashlib
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime
from math import isfinite
from typing import Any

from pydantic_core import to_json

from srgm.config import Config, Project
from srgm.data.times import parse_time
from srgm.files.folder import Folder
from srgm.standing import AsOf, is_past

WHAT_IFS = "_what-if"
_EARLIER_RELEASES = 3


@dataclass(frozen=True)
class Job:
    """One project's part of a run: small, and all that a worker needs to know."""

    name: str
    project: Project
    config: Config
    """Without its projects, of which there may be thousands."""
    started: datetime
    as_of: AsOf | None = None
    full: bool = False
    earlier: tuple[str, ...] = ()
    """The projects that are the releases before this one, oldest first."""
    what_if: str | None = None
    """The name of the what-if that this is. It changes nothing in the store."""
    why_what_if: str | None = None
    """Where the user may not have meant it as one."""
    changes: tuple[str, ...] = ()
    """The parameters that make it one."""

    @property
    def store(self) -> Folder:
        return Folder(self.config.store)

    @property
    def folder(self) -> Folder:
        """The project's folder in the store."""
        return self.store / self.name

    @property
    def reports(self) -> Folder:
        """The folder of the portfolio page. Each what-if has its own."""
        reports = Folder(self.config.reports)
        return reports / WHAT_IFS / self.what_if if self.what_if else reports

    @property
    def today(self) -> date | None:
        """The day against which waivers run out, however old the data. None for a what-if of the past."""
        return None if self.what_if and self.as_of is not None else self.project.day_of(self.started)

    @property
    def page(self) -> str:
        return (self.reports / self.name).path("index.html")

    def as_what_if(self, overrides: Mapping[str, Any], why: str | None = None) -> "Job":
        parts = []
        if (as_of := self.as_of) is not None:
            when = as_of.isoformat() if isinstance(as_of, date) else f"{as_of:.15g}"
            parts.append(f"as-of-{when.replace(':', '')}")
        if overrides:
            parts.append(f"settings-{hashlib.sha256(to_json(overrides)).hexdigest()[:8]}")
        changes = tuple(_as_toml({"as_of": as_of, **overrides}))
        return replace(self, what_if="-".join(parts), why_what_if=why, changes=changes)


def plan(
    config: Config,
    names: Iterable[str] | None = None,
    *,
    as_of: AsOf | str | None = None,
    full: bool = False,
    overrides: Mapping[str, Any] | None = None,
) -> list[Job]:
    """A job for each named project, or for all, with the releases of a product together and in order."""
    overrides = {key: value for key, value in (overrides or {}).items() if value not in (None, "", {})}
    chosen = {name: config.project(name).overridden(**overrides) for name in names or config.projects}
    started, when = datetime.now(UTC), parse_moment(as_of, "as_of")
    past = {is_past(when, project.timezone, started) for project in chosen.values()}
    shared = config.model_copy(update={"projects": {}})
    jobs = [
        Job(name, chosen[name], shared, started, when, full, tuple(product[:place][-_EARLIER_RELEASES:]))
        for product in _products(config)
        for place, name in enumerate(product)
        if name in chosen
    ]
    return [job.as_what_if(overrides) for job in jobs] if any(past) or overrides else jobs


def parse_moment(value: Any, name: str = "the value") -> Any:
    """Text as the date, time or number that it spells. Anything else is returned as it is."""
    if not isinstance(value, str):
        return value
    if not (text := value.strip()):
        return None
    with suppress(ValueError):
        if isfinite(float(text)):
            return float(text)
    return parse_time(text, name)


def _as_toml(table: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    """Such as "policy.confidence = 0.9"."""
    for key, value in table.items():
        if isinstance(value, Mapping) and value:
            yield from _as_toml(value, f"{prefix}{key}.")
        elif value is not None:
            yield f"{prefix}{key} = {f'{value:.15g}' if isinstance(value, float) else value}"


def _products(config: Config) -> list[list[str]]:
    """The projects by product, each in the order of its versions. Versions of one source are a product."""
    products: dict[tuple[str, str], list[str]] = {}
    for name, project in config.projects.items():
        key = ("project", name)
        if project.product:
            key = ("product", project.product)
        elif project.version:
            key = ("source", project.source.model_dump_json())
        products.setdefault(key, []).append(name)

    def version_order(name: str) -> list[str]:
        parts = re.split(r"(\d+)", config.projects[name].version or name)
        return [part.zfill(20) if part.isdecimal() else part for part in parts]

    return [sorted(names, key=version_order) for names in products.values()]
