"""The top level of srgm.toml, and reading it with errors that name the setting."""

import codecs
import os
import re
import tomllib
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import (
    Field,
    NonNegativeInt,
    PositiveInt,
    PrivateAttr,
    ValidationError,
    ValidationInfo,
    field_validator,
)

from srgm.config.project import Project, Schedule, TimeZone, check_project_name
from srgm.errors import InputError
from srgm.policy import Policy
from srgm.settings import Settings, Span, explain
from srgm.words import suggestion


class Alerts(Settings):
    """Who hears when a verdict changes, a date slips or a project fails."""

    blocks: list[str] = []
    """Prefect notification blocks, as "slack-webhook/releases"."""
    slip: Span = "7d"
    """How much later the likely date must become to be news."""


class Run(Settings):
    """How projects run side by side."""

    workers: PositiveInt | None = None
    """Local processes; by default one a core."""
    scheduler: str | None = None
    """The address of a Dask scheduler, to use in place of local processes."""
    timeout: Span = "1h"
    """How long one project may take."""
    retries: NonNegativeInt = 1
    """How often the ingest stage is tried again when the tracker cannot be reached."""


class SharedPolicy(Policy):
    """A project may complete it, so its settings are held against each other only once they are merged."""

    def _method_fits_the_model(self) -> Self:  # type: ignore[override]
        return self


class Config(Settings):
    """A whole srgm.toml. From `load_config`, its paths are absolute."""

    store: str = Field(default="data", min_length=1)
    reports: str = Field(default="reports", min_length=1)
    reports_url: str | None = None
    """Where the reports are served, for links in artifacts and alerts."""
    pack: list[Literal["xlsx", "charts"]] = []
    """What to write beside each page: the workbook, and a picture of each chart."""
    timezone: TimeZone = "UTC"
    retention: Span | None = None
    """How long whole assessments of old runs are kept, and what-if pages (by default for 30 days)."""
    policy: SharedPolicy = SharedPolicy()
    schedule: Schedule = Schedule()
    alerts: Alerts = Alerts()
    run: Run = Run()
    projects: dict[str, Project] = {}

    _path: Path = PrivateAttr(default=Path("srgm.toml"))

    @property
    def path(self) -> Path:
        """The file that this was read from."""
        return self._path

    @property
    def base(self) -> Path:
        """The folder in which relative paths start."""
        return self._path.parent

    def project(self, name: str) -> Project:
        """The project of this name, or an error that offers the nearest."""
        if name not in self.projects:
            raise InputError(f"{self.path.name} has no project {name!r}. {suggestion(name, self.projects)}")
        return self.projects[name]

    @field_validator("projects", mode="before")
    @classmethod
    def _named_and_inheriting(cls, projects: Any, info: ValidationInfo) -> Any:
        if not isinstance(projects, dict):
            return projects
        shared = info.data.get("policy", Policy()).model_dump(exclude_unset=True)
        merged, folders = dict(projects), dict[str, str]()
        for name, table in projects.items():
            if (twin := folders.setdefault(check_project_name(name).casefold(), name)) != name:
                raise ValueError(f"{twin!r} and {name!r} would share a folder on Windows and macOS")
            if isinstance(table, dict) and isinstance(own := table.get("policy", {}), dict):
                merged[name] = {"timezone": info.data.get("timezone", "UTC"), **table, "policy": shared | own}
        return merged


def load_config(path: str | Path = "srgm.toml") -> Config:
    """Read and check a configuration. A folder stands for the srgm.toml in it."""
    path = config_path(path)
    try:
        config = Config.model_validate(_parse(path))
    except ValidationError as error:
        raise InputError(f"{path} has a mistake:", *explain(error).splitlines()) from None
    if not config.projects:
        raise InputError(f"{path} has no projects. Add one with `srgm init SOURCE`.")
    for name, project in config.projects.items():
        contracts = [path.parent / suite.expanduser() for suite in project.contracts]
        config.projects[name] = project.model_copy(update={"contracts": contracts})
    store, reports = _location(config.store, path), _location(config.reports, path)
    config = config.model_copy(update={"store": store, "reports": reports})
    config._path = path
    return config


def config_path(given: str | Path) -> Path:
    path = Path(os.path.normpath(Path(given).expanduser().absolute()))
    return path / "srgm.toml" if path.is_dir() else path


def salvaged_blocks(given: str | Path) -> list[str]:
    """The blocks under `[alerts]`, as far as they can be read from a file with a mistake in it."""
    try:
        lines = read_config_text(config_path(given)).splitlines()
    except InputError:
        return []
    while True:
        try:
            alerts = tomllib.loads("\n".join(lines)).get("alerts")
            break
        except tomllib.TOMLDecodeError as error:
            at_fault = re.search(r"at line (\d+)", str(error))
            del lines[min(int(at_fault[1]), len(lines)) - 1 if at_fault else -1]
    blocks = alerts.get("blocks", []) if isinstance(alerts, dict) else []
    return [block for block in (blocks if isinstance(blocks, list) else [blocks]) if isinstance(block, str)]


def read_config_text(path: Path) -> str:
    """The file's text, in UTF-8 or in the encoding that its byte-order mark names."""
    try:
        content = path.read_bytes()
    except FileNotFoundError:
        raise InputError(
            f"There is no configuration at {path}. "
            "Create one with `srgm init SOURCE`, or name another with --config."
        ) from None
    except OSError as error:
        raise InputError(f"Cannot read the configuration {path}: {error.strerror}.") from None
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return content.decode("utf-16" if wide else "utf-8-sig", errors="replace")


def _parse(path: Path) -> dict[str, Any]:
    text = read_config_text(path)
    if "\0" in text:
        raise InputError(f"{path} is not plain text in UTF-8. Save it as UTF-8.")
    try:
        table = tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}.{_hint(text, str(error))}") from None
    # In a comment, a character of some other code page does no harm.
    if "\N{REPLACEMENT CHARACTER}" in repr(table):
        raise InputError(f"{path} has a setting with characters that are not UTF-8. Save it as UTF-8.")
    return table


def _hint(text: str, error: str) -> str:
    if "Unescaped" in error or "hex value" in error:
        return " Write a Windows path with forward slashes, or in single quotes."
    if any(quote in text for quote in "“”‘’"):
        return " It has curly quotes; TOML needs straight ones."
    return ""


def _location(location: str, path: Path) -> str:
    if "://" in location:
        return location.rstrip("/")
    return os.path.normpath(path.parent / Path(location).expanduser())
