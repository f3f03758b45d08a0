"""What the sync asks of a tracker, and what it gets back."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Generic, Literal, NamedTuple, TypeVar

from srgm.data.table import LIST_SEPARATOR
from srgm.reading.names import is_named
from srgm.sources.sync.failures import RejectedError
from srgm.sources.sync.settings import TrackerSettings

if TYPE_CHECKING:
    import pandas as pd

    from srgm.sources.sync.client import Client

Json = dict[str, Any]
SourceT = TypeVar("SourceT", bound=TrackerSettings)

# The resolution of an issue that the tracker links to another as its duplicate, be it closed or not.
DUPLICATE = "duplicate"

_REJECTIONS_THAT_MEAN_NOT_OFFERED = 3


@dataclass(slots=True, kw_only=True)
class Issue:
    """An issue of any type, in the defect table's terms. Times are ISO 8601 text."""

    key: str
    """What identifies it for good; `id` is what people call it."""
    id: str
    url: str | None
    title: str | None
    type: str | None
    opened_at: str | None
    updated_at: str | None
    closed_at: str | None
    state: str
    status: str | None
    """The tracker's own word for the state."""
    severity_original: str | None = None
    priority: str | None = None
    component: str | None = None
    versions: str | None = None
    fix_versions: str | None = None
    labels: str | None = None
    resolution: str | None = None
    answers: str | None = None
    """The custom fields and the answers in a form that may hold its version: see `forms.py`."""
    reopened: int | None = None
    """None when only the issue's history can tell."""
    mapped: dict[str, str | None] = field(default_factory=dict)
    """The values of the source's `fields`, by column."""


@dataclass
class Page:
    issues: list[Issue]
    cursor: Any
    """Where the next page starts, as a JSON value; None after the last page."""
    gone: Sequence[str] = ()
    """The keys of issues that the tracker lists although they have left the project."""


class Entry(NamedTuple):
    """What a tracker lists that may be a release."""

    kind: Literal["release", "prerelease", "milestone", "version", "iteration"]
    name: str
    when: str | None
    """A date or a time in ISO 8601: of shipping, or else planned."""
    is_shipped: bool | None
    """None where the tracker does not say, and the date must."""


class History(NamedTuple):
    reopened: int
    closed_at: str | None = None
    """Only from a tracker whose issues have no closing time of their own."""


class Api(ABC, Generic[SourceT]):
    """One tracker's calls, for the length of one sync."""

    def __init__(self, source: SourceT, client: Client) -> None:
        self.source = source
        self.client = client
        self.notes: list[str] = []

    @abstractmethod
    def prove_identity(self) -> None:
        """Raise TokenRefusedError unless the tracker takes the token for an account's."""

    @abstractmethod
    def page(self, since: datetime | None, cursor: Any) -> Page:
        """A page of the issues changed since then, or of all, in an order that edits do not disturb."""

    @abstractmethod
    def histories(self, issues: pd.DataFrame) -> Iterator[dict[str, History]]:
        """The histories of these stored issues by key, a batch at a time and the first rows first."""

    @abstractmethod
    def releases(self) -> list[Entry]:
        """All that the project lists as releases or plans."""

    def recent_releases(self) -> list[Entry] | None:
        """Where `releases` can take many requests: a part, in at most two, that changes when they do."""
        return None

    def silent_changes(self, issues: pd.DataFrame) -> list[Issue]:
        """Those of the stored issues that changed without a new update time."""
        return []

    def optional(self, url: str, params: Mapping[str, Any] | None = None) -> Any:
        """The reply to a call that not every server offers, or None."""
        try:
            return self.client.get(url, params)
        except RejectedError:
            return None

    def mapped(self, lookup: Callable[[str], Any]) -> dict[str, str | None]:
        return {column: text(lookup(name)) for column, name in self.source.fields.items()}


def text(value: Any) -> str | None:
    """A field's value as flat text: the name of an option, or the joined values of a list."""
    if isinstance(value, list):
        return LIST_SEPARATOR.join(filter(None, map(text, value))) or None
    if isinstance(value, dict):
        return text(value.get("value") or value.get("name") or value.get("title"))
    if value is None:
        return None
    # JSON can hold half of an emoji, and UTF-8 cannot.
    return str(value).encode(errors="replace").decode().strip() or None


def values_named(fields: Iterable[tuple[str, Any]], ours: str) -> str | None:
    """The values of all the fields whose names mean one of our columns. A name can be there twice."""
    return text(list(dict.fromkeys(text(value) for name, value in fields if is_named(name, ours))))


def listed(value: Any) -> list[Any]:
    """The value, which must be a list: an error object in its place must not read as no issues."""
    if not isinstance(value, list):
        raise TypeError("not a list")
    return value


def utc_seconds(moment: datetime) -> str:
    return f"{moment.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"


def count_reopenings(closed: Iterable[bool]) -> int:
    """How often a run of states goes from closed to not closed."""
    return sum(before and not after for before, after in pairwise(closed))


def batches(keys: Iterable[str], size: int) -> list[list[str]]:
    keys = list(keys)
    return [keys[start : start + size] for start in range(0, len(keys), size)]


def one_by_one(keys: Iterable[str], read: Callable[[str], History]) -> Iterator[dict[str, History]]:
    """Each issue's history. One may have been deleted just now; if the first few fail, all would."""
    keys, rejected = list(keys), 0
    for asked, key in enumerate(keys, start=1):
        try:
            yield {key: read(key)}
        except RejectedError:
            rejected += 1
            if rejected == asked == min(len(keys), _REJECTIONS_THAT_MEAN_NOT_OFFERED):
                raise
            yield {}
