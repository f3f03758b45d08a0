"""News that is owed. It is written before the result that it tells of, and deleted once all have it."""

import hashlib
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import UTC, datetime
from typing import Literal
from uuid import UUID, uuid4

from pydantic import Field

from srgm.errors import InputError
from srgm.files.folder import Folder
from srgm.files.formats import FORMAT_VERSION, read_json
from srgm.topics.run import PastEstimate
from srgm.values import Value

Kind = Literal[
    "project.failed",
    "project.recovered",
    "verdict.changed",
    "date.slipped",
    "release.broke_out",
    "week.unusual",
]

_FOLDER = "_alerts"


class News(Value):
    format_version: int = FORMAT_VERSION
    id: UUID = Field(default_factory=uuid4)
    """That of its Prefect event, so that one which is sent twice is known as the same."""
    at: datetime = Field(default_factory=lambda: datetime.now(UTC))
    project: str
    kind: Kind
    sentence: str
    next_steps: list[str] = []
    previous: PastEstimate | None = None
    current: PastEstimate | None = None
    failed_before: bool = False
    stale: bool = False
    is_quiet: bool = False
    """Whether it is an event alone, since people have been told its cause."""
    emitted: bool = False
    sent_to: frozenset[str] = frozenset()
    """The notification blocks that have taken it."""

    @property
    def is_repeat(self) -> bool:
        return self.kind == "project.failed" and self.failed_before


def record(store: Folder, news: Iterable[News]) -> None:
    for item in news:
        (store / _FOLDER).write(_name(item), item.model_dump_json().encode())


def settle(store: Folder, item: News) -> None:
    (store / _FOLDER).remove(_name(item))


@contextmanager
def owed(store: Folder) -> Iterator[list[News]]:
    """All that is owed, oldest first. Other runs wait meanwhile, so that they do not send it too."""
    folder, news = store / _FOLDER, []
    with ExitStack() as holding:
        # A store that cannot be reached has failed the projects, and that news must still go out.
        with suppress(OSError):
            if folder.names():
                holding.enter_context(folder.lock())
                news = [item for name in folder.names() if (item := _read(folder, name))]
        yield sorted(news, key=lambda item: item.at)


def _read(folder: Folder, name: str) -> News | None:
    """None for a file that is damaged or of a later release, which is left as it is."""
    with suppress(InputError):
        return read_json(folder, name, News.model_validate)
    return None


def _name(item: News) -> str:
    """The same for the same news, which a run that was killed before it stored its result finds again."""
    content = item.model_dump_json(include={"project", "kind", "sentence", "previous", "current"})
    return f"{hashlib.sha256(content.encode()).hexdigest()[:16]}.json"
