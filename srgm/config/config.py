"""The top level of srgm.toml."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from pydantic import Field, NonNegativeInt, PositiveInt, PrivateAttr, field_validator, model_validator

from srgm.config.project import Project, Schedule, TimeZone, check_project_name
from srgm.errors import InputError
from srgm.policy import Policy
from srgm.settings import Settings, Span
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


class Config(Settings):
    """A whole srgm.toml. From `load_config`, its paths are absolute."""

    store: str = Field(default="data", min_length=1)
    reports: str = Field(default="reports", min_length=1)
    reports_url: str | None = None
    """Where the reports are served, for links in artifacts and alerts."""
    timezone: TimeZone = "UTC"
    retention: Span | None = None
    """How long whole assessments of old runs are kept, and what-if pages (by default for 30 days)."""
    policy: Policy = Policy()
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
    def _safe_names(cls, projects: Any) -> Any:
        folders: dict[str, str] = {}
        for name in projects if isinstance(projects, dict) else ():
            twin = folders.setdefault(check_project_name(name).casefold(), name)
            if twin != name:
                raise ValueError(f"{twin!r} and {name!r} would share a folder on Windows and macOS")
        return projects

    @model_validator(mode="after")
    def _inherit(self) -> Config:
        for name, project in self.projects.items():
            own_policy = {key: getattr(project.policy, key) for key in project.policy.model_fields_set}
            timezone = project.timezone if "timezone" in project.model_fields_set else self.timezone
            inherited = {"policy": self.policy.model_copy(update=own_policy), "timezone": timezone}
            self.projects[name] = project.model_copy(update=inherited)
        return self
