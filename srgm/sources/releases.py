"""The `releases` key of a project: where its list of releases comes from."""

from collections.abc import Sequence
from datetime import date, datetime
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from srgm.data import AnyData
from srgm.data.releases import Releases
from srgm.data.versions import Matcher
from srgm.reading.options import DateOrder
from srgm.reading.releases import read_releases, read_tags
from srgm.settings import Settings
from srgm.sources.base import FetchContext, Source
from srgm.sources.tracker import TrackerSource
from srgm.words import suggestion


def _quoted(version: Any) -> Any:
    if isinstance(version, int | float):
        raise ValueError('must be in quotes, such as "2.10": as a number, 2.10 would be 2.1')
    return version


VersionName = Annotated[str, BeforeValidator(_quoted)]


class ListedRelease(Settings):
    """One release, written in srgm.toml."""

    version: VersionName
    shipped_at: date | datetime | None = None
    """The day when it shipped, or is planned to."""


class ReleaseFile(Settings):
    """A table with the columns version and shipped_at."""

    kind: Literal["file"]
    path: str
    sheet: str | int | None = None
    columns: dict[str, str] = {}
    date_order: DateOrder | None = None

    def fetch(self, base: Path, timezone: str) -> Releases:
        options = self.model_dump(exclude={"kind", "path"})
        return read_releases(base / Path(self.path).expanduser(), timezone=timezone, **options)


class ReleaseTags(Settings):
    """The tags of a local git repository."""

    kind: Literal["git"]
    path: str = "."
    tags: str = "*"
    """A pattern, such as "server-v*", where the repository holds several products."""

    def fetch(self, base: Path, timezone: str) -> Releases:
        return read_tags(base / Path(self.path).expanduser(), timezone, self.tags)


class TrackerReleases(Settings):
    """The releases, milestones, versions or iterations of the project's own tracker."""

    kind: Literal["tracker"]
    names: str = "*"
    """A pattern, such as "server-*", where the tracker holds several products."""
    shared: bool = False
    """Also take a GitLab group's milestones, or the versions that other Redmine projects share."""


ReleaseSource = ListedRelease | ReleaseFile | ReleaseTags | TrackerReleases
_KINDS: dict[str, type[ReleaseSource]] = {"file": ReleaseFile, "git": ReleaseTags, "tracker": TrackerReleases}

HOW_TO_LIST = (
    'Give them with releases = { kind = "git", path = "CLONE" }, or in a table with the columns version and '
    'shipped_at: releases = { kind = "file", path = "releases.csv" }.'
)


def parse_release_sources(given: Any) -> list[ReleaseSource]:
    """From one table, or a list of them."""
    tables = given if isinstance(given, list) else [given]
    if not tables:
        raise ValueError("the list is empty. List a release, or leave the key out")
    return [table if isinstance(table, ReleaseSource) else _parse(table) for table in tables]


def check_release_sources(sources: Sequence[ReleaseSource], source: Source) -> None:
    count = sum(isinstance(each, TrackerReleases) for each in sources)
    if count and not has_releases(source):
        why = "the source is no tracker"
        if isinstance(source, TrackerSource):
            why = f"{source.tracker} has no dates for its versions"
        raise ValueError(f"releases cannot come from the tracker: {why}. {HOW_TO_LIST}")
    if count > 1:
        raise ValueError('releases can have only one entry of the kind "tracker"')


def has_releases(source: Source) -> bool:
    return isinstance(source, TrackerSource) and source.releases_need is not None


def fetch_with_releases(
    source: Source, sources: Sequence[ReleaseSource], context: FetchContext
) -> tuple[AnyData, Releases | None]:
    merged = partial(fetch_releases, sources, context.base, context.timezone)
    if not isinstance(source, TrackerSource):
        return source.fetch(context), merged()
    own = [(each.names, each.shared) for each in sources if isinstance(each, TrackerReleases)]
    names, shared = own[0] if own else (None, False)
    return source.synced(context, names, shared, merged)


def fetch_releases(
    sources: Sequence[ReleaseSource], base: Path, timezone: str, synced: Releases | None = None
) -> Releases | None:
    """A file, a tag or a tracker knows when a release shipped, so it overrides a plan in srgm.toml."""
    kept = (each for each in sources if not isinstance(each, ListedRelease))
    fetched = (synced if isinstance(each, TrackerReleases) else each.fetch(base, timezone) for each in kept)
    lists = list(filter(None, fetched))
    if written := [(each.version, each.shipped_at) for each in sources if isinstance(each, ListedRelease)]:
        lists.append(Releases(written))
    if not lists:
        return None
    rows, confirmed = list(lists[0]), set(lists[0].confirmed)
    for later in lists[1:]:
        known = Matcher([version for version, _ in rows], [version for version, _ in later])
        for release in later:
            if not (places := known.same(release.version)):
                rows.append(release)
            elif rows[places[0]].shipped_at is None:
                rows[places[0]] = release
            if release.version in later.confirmed:
                confirmed.add((rows[places[0]] if places else release).version)
    return Releases(rows, [note for each in lists for note in each.notes], confirmed)


def _parse(table: Any) -> ReleaseSource:
    if not isinstance(table, dict):
        raise ValueError(
            'must be a table such as { kind = "file", path = "releases.csv" }, or a list of tables'
        )
    if "kind" not in table and "path" not in table:
        return ListedRelease.checked(table)
    if (kind := str(table.get("kind", ""))) not in _KINDS:
        raise ValueError(f"there is no kind {kind!r}. {suggestion(kind, _KINDS)}")
    return _KINDS[kind].checked(table)
