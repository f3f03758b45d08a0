"""What every source is, and which one a `kind` names."""

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any

from srgm.data import AnyData
from srgm.errors import InputError
from srgm.files.folder import Folder
from srgm.reading.options import Rules
from srgm.settings import Settings
from srgm.words import suggestion

SYNCS_FOLDER = "_syncs"
_GROUP = "srgm.sources"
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


def _no_blocks(name: str) -> str:
    raise InputError(f"The credentials block {name!r} can be read only inside a Prefect flow.")


@dataclass(frozen=True)
class FetchContext:
    """What a source needs from its project and its run. A run makes one, and hands it to `Source.fetch`.

    Args:
        base: The folder of srgm.toml, in which relative paths start.
        syncs: Where sources may keep copies and cursors, shared by all projects.
        rules: The project's rules for what is a bug.
        timezone: The project's zone, for times that name none.
        full: Compare everything with the tracker, not only what changed.
        started: When the run began. A sync that was made, or failed, since then is not repeated.
        block_token: Gives the token that the Prefect block of a name holds.
        progress: Takes a line to show while the user waits.
        outages: The values, by column, that mark an issue as an outage.

    Example:
        >>> from pathlib import Path
        >>> from srgm.files.folder import Folder
        >>> FetchContext(Path.cwd(), Folder("data/_syncs")).timezone
        'UTC'
    """

    base: Path
    syncs: Folder
    rules: Rules = field(default_factory=Rules)
    timezone: str = "UTC"
    full: bool = False
    started: datetime = field(default_factory=lambda: datetime.now(UTC))
    block_token: Callable[[str], str] = _no_blocks
    progress: Callable[[str], None] = lambda message: None
    outages: Mapping[str, Sequence[str]] | None = None


class Source(Settings):
    """The `source` table of a project, able to fetch its data. A subclass adds its settings as fields.

    Args:
        kind: The name under which the subclass is registered, in the entry-point group `srgm.sources`.

    Example:
        >>> import srgm
        >>> class RigSource(Source):
        ...     hours: list[float]
        ...
        ...     def fetch(self, context):
        ...         return srgm.FailureTimes(self.hours, end=500)
        >>> RigSource(kind="rig", hours=[12, 80, 310]).fetch(None).found
        3
    """

    kind: str

    @abstractmethod
    def fetch(self, context: FetchContext) -> AnyData:
        """All of the data as it stands now. Raises InputError or SourceError rather than return part."""


def parse_source(table: Mapping[str, Any]) -> Source:
    """The source that a project's `source` table describes.

    Raises InputError for an unknown kind, and pydantic's ValidationError for a wrong setting.
    """
    if not isinstance(table, Mapping) or not isinstance(table.get("kind"), str):
        raise InputError('A source is a table with a kind, such as { kind = "file", path = "bugs.csv" }.')
    kind = table["kind"]
    added = () if kind in BUILT_IN else entry_points(group=_GROUP)
    known = BUILT_IN | {entry.name: entry.value for entry in added}
    if kind not in known:
        raise InputError(f"Unknown source kind {kind!r}. {suggestion(kind, sorted(known))}")
    try:
        found = EntryPoint(kind, known[kind], _GROUP).load()
    except (ImportError, AttributeError) as error:
        raise InputError(f"The source {kind!r} ({known[kind]}) cannot be loaded: {error}") from error
    if not (isinstance(found, type) and issubclass(found, Source)):
        raise InputError(f"The source {kind!r} ({known[kind]}) is no subclass of srgm.sources.Source.")
    return found.model_validate(dict(table))
