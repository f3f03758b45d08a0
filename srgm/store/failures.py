"""A failed run that latest.json could not take. It is left wherever else the gate looks."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from srgm.assessment.run import Failure
from srgm.files.folder import Folder
from srgm.store.latest import Latest


def leave_failure(store: Folder, reports: Folder, project: str, failure: Failure) -> None:
    for folder, name in _places(store, reports, project):
        with suppress(OSError):
            folder.write(name, Latest(failure=failure).model_dump_json().encode())


def left_failure(store: Folder, reports: Folder, project: str) -> Failure | None:
    """The latest that can be read: a job in CI often has the store, and not the reports."""
    found = []
    for folder, name in _places(store, reports, project):
        with suppress(OSError, ValueError):
            found.append(Latest.model_validate_json(folder.read(name) or b"").failure)
    return max(filter(None, found), key=lambda failure: failure.at, default=None)


def clear_failure(store: Folder, reports: Folder, project: str) -> None:
    for folder, name in _places(store, reports, project):
        folder.remove(name)


def _places(store: Folder, reports: Folder, project: str) -> Iterator[tuple[Folder, str]]:
    yield store / "_failures", f"{project}.json"
    yield reports / project, "failure.json"
