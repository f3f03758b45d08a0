"""One project of srgm.toml: where its data comes from, and how it is judged."""

import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import date, datetime
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    SerializeAsAny,
    ValidationInfo,
    field_validator,
    model_validator,
)

from srgm.assessment.model import Assessment
from srgm.data import AnyData, Data, OutageLog
from srgm.data.releases import Releases
from srgm.data.times import parse_time, zone
from srgm.judging.scope import Shipping, as_described, narrow, of_severities, watched
from srgm.models import Fit
from srgm.options import Options
from srgm.policy import in_force
from srgm.reading.options import Rules
from srgm.release import assess
from srgm.settings import Settings
from srgm.sources.base import FetchContext, Source, parse_source
from srgm.sources.file import FileSource
from srgm.sources.releases import (
    ReleaseSource,
    check_release_sources,
    fetch_with_releases,
    parse_release_sources,
)
from srgm.sources.tracker import TrackerSource

_RESERVED_NAMES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?|index\.html", re.IGNORECASE)


def _known_zone(name: str) -> str:
    zone(name)
    return name


TimeZone = Annotated[str, AfterValidator(_known_zone)]


def check_project_name(name: str) -> str:
    """A project's name is also its folder's, on any system."""
    unsafe = re.search(r'[\x00-\x1f\x7f/\\<>:"|?*]|^[\s._]|[\s.]$|^$', name)
    if unsafe or _RESERVED_NAMES.fullmatch(name) or len(name.encode()) > 100:
        raise ValueError(
            f"the project name {name!r} is not a safe folder name. "
            "Use up to 100 letters, digits, dots, dashes and underscores, starting with a letter or digit."
        )
    return name


class Schedule(Settings):
    """When `srgm serve` runs the nightly flow."""

    cron: str = "0 2 * * *"
    timezone: TimeZone | None = None
    """By default the configuration's."""


class Project(Options):
    """A `[projects.NAME]` table: the options of an assessment, and where its data comes from."""

    source: SerializeAsAny[Source]
    releases: Annotated[list[ReleaseSource], BeforeValidator(parse_release_sources)] | None = None
    """Where the product's releases are listed: its tracker, a file, a git repository, or here."""
    outages: SerializeAsAny[Source] | None = None
    """An outage log beside the defects, given like `source`."""
    product: str | None = None
    """Projects of one product are its releases, and are drawn beside each other."""
    timezone: TimeZone = "UTC"
    rules: Rules = Rules()
    contracts: list[Path] = []
    """More Great Expectations suites for the project's data, as YAML files."""
    max_quarantined: float = Field(default=0.2, ge=0, le=1)
    """The share of bad rows above which the project stops."""
    schedule: Schedule | None = None
    """In place of the configuration's."""

    @field_validator("source", "outages", mode="before")
    @classmethod
    def _registered_source(cls, source: Any, info: ValidationInfo) -> Source | None:
        if isinstance(source, Source) or (source is None and info.field_name == "outages"):
            return source
        if not isinstance(source, dict):
            raise ValueError('must be a table, such as { kind = "file", path = "bugs.csv" }')
        return parse_source(source)

    @model_validator(mode="after")
    def _sources_go_together(self) -> Self:
        check_release_sources(self.releases or (), self.source)
        if isinstance(self.outages, TrackerSource):
            raise ValueError(
                "outages is a file. To take a tracker's incidents, make it the source, and mark them with "
                'downtime.outages = { type = ["incident"] }'
            )
        return self

    @field_validator("start", "target_date", mode="before")
    @classmethod
    def _date_or_number(cls, when: Any) -> Any:
        is_typed = when is None or isinstance(when, date) or type(when) in (int, float)
        return when if is_typed else parse_time(str(when), "it")

    @field_validator("contracts", mode="before")
    @classmethod
    def _one_or_many(cls, contracts: Any) -> Any:
        return [contracts] if isinstance(contracts, str) else contracts

    def overridden(self, policy: Mapping[str, Any] | None = None, **options: Any) -> Self:
        """The project with other settings, for a what-if. Limits on open bugs that it does not name stay."""
        if policy and policy.get("max_open") and "max_open" in self.policy.model_fields_set:
            policy = {**policy, "max_open": self.policy.max_open | policy["max_open"]}
        return self.model_copy(update={**options, "policy": self.policy.overridden(policy)})

    def as_applied(self) -> dict[str, Any]:
        """What bears on a result and differs from its default, with the policy as it applies."""
        project = self.model_copy(update={"policy": in_force(self.policy, has_releases=bool(self.releases))})
        return project.model_dump(mode="json", exclude_defaults=True, exclude={"schedule"})

    def day_of(self, time: datetime) -> date:
        return time.astimezone(zone(self.timezone)).date()

    def faults(self, data: Data, releases: Releases | None = None) -> Data:
        """The part of the data that this project is about."""
        shipping = None if releases is None else Shipping.of(data, releases, self)
        data = as_described(data, self.component, self.unit, self.plan)
        return of_severities(
            narrow(data, shipping or self.version, self.start), self.policy.severities, shipping
        )

    def assess(
        self,
        data: AnyData,
        name: str,
        fits: dict[str, Fit] | None = None,
        releases: Releases | None = None,
        outages: OutageLog | None = None,
        today: date | None = None,
    ) -> Assessment:
        options = {key: getattr(self, key) for key in Options.model_fields}
        return assess(
            data, project=name, fits=fits, releases=releases, outages=outages, today=today, **options
        )


def fetch(project: Project, context: FetchContext) -> tuple[AnyData, Releases | None, OutageLog | None]:
    """Everything that a project's settings say to read."""
    marks = project.downtime.outages if project.downtime else None
    context = replace(context, rules=project.rules, timezone=project.timezone, outages=marks)
    own = project.source
    if isinstance(own, FileSource):
        own = own.model_copy(update={"columns": project.with_its_column(own.columns)})
    data, releases = fetch_with_releases(own, project.releases or (), context)
    source = project.outages
    if isinstance(source, FileSource):
        source = source.model_copy(update={"layout": source.layout or "outages"})
    return data, releases, watched(source.fetch(context), None) if source else None
