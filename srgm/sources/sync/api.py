"""What the sync asks of a tracker, and what it gets back."""

import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, fields
from functools import partial
from typing import Any, Generic, NamedTuple, TypeVar

import pandas as pd

from srgm.data.table import LIST_SEPARATOR
from srgm.errors import InputError, SourceError
from srgm.reading.candidates import Candidate
from srgm.sources.sync.client import Client, Json, RejectedError
from srgm.sources.sync.settings import TrackerSettings

SourceT = TypeVar("SourceT", bound=TrackerSettings)

# The resolution of an issue that the tracker links to another as its duplicate, be it closed or not.
DUPLICATE = "duplicate"
# The state of an issue that the tracker lists although it has left the project.
MOVED = "moved"

# Its items, and where the next page starts: a JSON value, or None after the last page.
Page = tuple[list[Any], Any]


@dataclass(slots=True, kw_only=True)
class Issue:
    """An issue of any type, in the defect table's terms. JSON values become flat text; times are ISO 8601."""

    key: Any
    """What identifies it for good. `id` is what people call it, where that differs."""
    id: Any = None
    url: Any
    title: Any
    type: Any = None
    opened_at: Any
    updated_at: Any
    closed_at: Any = None
    state: str
    status: Any
    """The tracker's own word for the state."""
    severity_original: Any = None
    priority: Any = None
    component: Any = None
    versions: Any = None
    fix_versions: Any = None
    labels: Any = None
    resolution: Any = None
    answers: str | None = None
    """The custom fields and the answers in a form that may hold its version: see `fields.py`."""
    reopened: int | None = None
    """None when only the issue's history can tell."""
    mapped: dict[str, str | None] = field(default_factory=dict)
    """The values of the source's `fields`, by column."""

    def __post_init__(self) -> None:
        self.id = self.id or self.key
        for name in TEXT_COLUMNS:
            setattr(self, name, text(getattr(self, name)))


TEXT_COLUMNS = [each.name for each in fields(Issue) if each.name not in ("reopened", "mapped")]


class History(NamedTuple):
    reopened: int
    closed_at: str | None = None
    """Only from a tracker whose issues have no closing time of their own."""


class Api(ABC, Generic[SourceT]):
    """One tracker's calls, for the length of one sync."""

    def __init__(self, source: SourceT, client: Client) -> None:
        self.source, self.client, self.url = source, client, source.api_url
        self.notes: list[str] = []

    @abstractmethod
    def prove_identity(self) -> None:
        """Raise TokenRefusedError unless the tracker takes the token for an account's."""

    @abstractmethod
    def page(self, since: str | None, cursor: Any) -> Page:
        """A page of the `Issue`s changed since then, or of all, in an order that edits do not disturb."""

    def history(self, key: str, stored: Json) -> History:
        """That of one issue, whose `type`, `opened_at` and `updated_at` are given."""
        raise NotImplementedError

    def histories(self, issues: dict[str, Json]) -> Iterator[dict[str, History]]:
        """Those of many by key, a batch at a time and in order. By default each is asked for alone."""
        rejected = 0
        for asked, key in enumerate(issues, start=1):
            try:
                yield {key: self.history(key, issues[key])}
            except RejectedError:
                # One may have been deleted just now; if the first few fail, all would.
                if (rejected := rejected + 1) == asked == min(len(issues), 3):
                    raise
                yield {}

    def releases(self) -> list[Candidate]:
        """All that the project lists as releases or plans."""
        return []

    def recent_releases(self) -> list[Candidate] | None:
        """Where `releases` can take many requests: a part, in at most two, that changes when they do."""
        return None

    def silent_changes(self, issues: pd.DataFrame) -> list[Issue]:
        """Those of the stored issues that changed without a new update time."""
        return []

    def optional(self, url: str, params: Json | None = None) -> Any:
        """The reply to a call that not every server offers, or None."""
        with suppress(RejectedError):
            return self.client.ask(url, params)

    def mapped(self, lookup: Callable[[str], Any]) -> dict[str, str | None]:
        return {column: text(lookup(name)) for column, name in self.source.fields.items()}

    def ascending_ids(self, items: Any, after: int = 0) -> list[int]:
        """Those of a list that is paged by id."""
        ids = [int(item["id"]) for item in listed(items)]
        if ids != sorted(ids) or (ids and ids[0] <= after):
            raise SourceError(f"{self.source.tracker} does not page by id, so the list cannot be read whole.")
        return ids

    @contextmanager
    def reading_replies(self) -> Iterator[None]:
        """Turn a reply that lacks what the API promises into an error that says so."""
        try:
            yield
        except InputError:
            raise
        except (AttributeError, LookupError, TypeError, ValueError) as error:
            detail = f"it has no {error}" if isinstance(error, KeyError) else "a value has the wrong type"
            raise RejectedError(
                f"The reply is not what {self.source.tracker} sends ({detail}). "
                "Check the source's kind and url."
            ) from None


def pages(read: Callable[[Any], Page], cursor: Any = None) -> Iterator[Page]:
    """Each page from the cursor on."""
    followed = set()
    while (mark := json.dumps(cursor)) not in followed:
        followed.add(mark)
        items, cursor = read(cursor)
        yield items, cursor
        if cursor is None:
            return
    raise RejectedError("The tracker sends the same page again, so its list cannot be read whole.")


def all_items(read: Callable[..., Page], *arguments: Any) -> list[Any]:
    """The items of every page that `read(*arguments, cursor)` gives."""
    return [item for items, _ in pages(partial(read, *arguments)) for item in items]


def text(value: Any) -> str | None:
    """A field's value as flat text: the name of an option, or the joined values of a list."""
    if value is None:
        return None
    if isinstance(value, list):
        return LIST_SEPARATOR.join(filter(None, map(text, value))) or None
    if isinstance(value, dict):
        return text(value.get("value") or value.get("name") or value.get("title"))
    # JSON can hold half of an emoji, and UTF-8 cannot.
    return str(value).encode(errors="replace").decode().strip() or None


def listed(value: Any) -> list[Any]:
    """The value, which must be a list: an error object in its place must not read as no issues."""
    if not isinstance(value, list):
        raise TypeError("not a list")
    return value


def batches(keys: Iterable[str], size: int) -> list[list[str]]:
    keys = list(keys)
    return [keys[start : start + size] for start in range(0, len(keys), size)]
