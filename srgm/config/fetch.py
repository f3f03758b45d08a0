"""Everything that a project's settings say to read."""

from __future__ import annotations

from dataclasses import replace

from srgm.assessment.scope import watched
from srgm.config.project import Project
from srgm.data import AnyData, OutageLog
from srgm.data.releases import Releases
from srgm.sources.base import FetchContext
from srgm.sources.file import FileSource
from srgm.sources.releases import fetch_with_releases


def fetch(project: Project, context: FetchContext) -> tuple[AnyData, Releases | None, OutageLog | None]:
    marks = project.downtime.outages if project.downtime else None
    context = replace(context, rules=project.rules, timezone=project.timezone, outages=marks)
    data, releases = fetch_with_releases(project.source, project.releases or (), context)
    source = project.outages
    if isinstance(source, FileSource):
        source = source.model_copy(update={"layout": source.layout or "outages"})
    return data, releases, watched(source.fetch(context), None) if source else None
