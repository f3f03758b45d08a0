"""Finds the source that a `kind` names."""

from __future__ import annotations

from collections.abc import Mapping
from importlib.metadata import EntryPoint, entry_points
from typing import Any

from srgm.errors import InputError
from srgm.sources.base import Source
from srgm.words import suggestion

ENTRY_POINT_GROUP = "srgm.sources"

BUILT_IN = {
    "file": "srgm.sources.file:FileSource",
    "azure_devops": "srgm.sources.azure_devops:AzureDevOpsSource",
    "bugzilla": "srgm.sources.bugzilla:BugzillaSource",
    "forgejo": "srgm.sources.gitea:GiteaSource",
    "gitea": "srgm.sources.gitea:GiteaSource",
    "github": "srgm.sources.github:GitHubSource",
    "gitlab": "srgm.sources.gitlab:GitLabSource",
    "jira": "srgm.sources.jira:JiraSource",
    "jira_cloud": "srgm.sources.jira:JiraSource",
    "jira_data_center": "srgm.sources.jira:JiraSource",
    "redmine": "srgm.sources.redmine:RedmineSource",
}


def parse_source(table: Mapping[str, Any]) -> Source:
    """The source that a project's `source` table describes.

    Raises InputError for an unknown kind, and pydantic's ValidationError for a wrong setting.
    """
    if not isinstance(table, Mapping) or not isinstance(table.get("kind"), str):
        raise InputError('A source is a table with a kind, such as { kind = "file", path = "bugs.csv" }.')
    return _source_class(table["kind"]).model_validate(dict(table))


def _source_class(kind: str) -> type[Source]:
    entry = _entry_point(kind)
    try:
        found = entry.load()
    except (ImportError, AttributeError) as error:
        raise InputError(f"The source {kind!r} ({entry.value}) cannot be loaded: {error}") from error
    if not (isinstance(found, type) and issubclass(found, Source)):
        raise InputError(f"The source {kind!r} ({entry.value}) is no subclass of srgm.sources.Source.")
    return found


def _entry_point(kind: str) -> EntryPoint:
    if kind in BUILT_IN:
        return EntryPoint(kind, BUILT_IN[kind], ENTRY_POINT_GROUP)
    added = entry_points(group=ENTRY_POINT_GROUP)
    if kind in added.names:
        return added[kind]
    raise InputError(f"Unknown source kind {kind!r}. {suggestion(kind, sorted({*BUILT_IN, *added.names}))}")
