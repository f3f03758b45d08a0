"""Where a project stands: its last good assessment, any failure since, and when its source was read."""

from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any, Literal

from srgm.assessment.model import Assessment
from srgm.errors import InputError
from srgm.files.folder import Folder
from srgm.files.formats import FORMAT_VERSION, read_json, readable
from srgm.store.upgrade import upgrade
from srgm.topics.run import Failure, RunContext
from srgm.topics.topic import FORMAT_VERSION as ASSESSMENT_FORMAT
from srgm.values import Value

Stored = Literal["data", "releases", "outages", "result"]

_NAME = "latest.json"


class Latest(Value):
    """One file, so that an assessment and the mark that it is stale change together."""

    format_version: int = FORMAT_VERSION
    inputs: str | None = None
    """A digest of the data and settings that gave the assessment."""
    settings: dict[str, str] | None = None
    """A digest of each setting that its verdict depends on."""
    assessment: Assessment | None = None
    failure: Failure | None = None
    warned: list[str] = []
    """The releases of which the alert that they are going wrong was given."""
    spike_seen: datetime | None = None
    """The as-of time of the last result with an unusual week."""
    stale: bool = False
    """Whether its data was too old when it was last published, so that a change of that is told once."""

    @property
    def shown(self) -> Assessment | None:
        """The assessment as readers get it: stale when a later run failed."""
        if self.assessment is None or self.failure is None:
            return self.assessment
        return with_run(self.assessment, failure=self.failure)


class ReadTime(Value):
    """When the source was read. It is kept apart, so that the same input always gives the same files."""

    format_version: int = FORMAT_VERSION
    digest: str
    at: datetime


def with_run(assessment: Assessment, **changes: Any) -> Assessment:
    """The assessment with these fields of its `run` replaced."""
    return assessment.replace(run=(assessment.run or RunContext()).replace(**changes))


def latest_assessment(store: str | Path, project: str) -> Assessment | None:
    """A project's last good nightly assessment, which is what the gate reads. What-ifs are never stored.

    Args:
        store: The `store` of srgm.toml: a folder, or `s3://bucket/prefix`.
        project: The project's name there.

    Returns:
        The assessment, with `run.failure` set when a later run failed. None when it has had none.

    Raises:
        InputError: The stored result is damaged, or a later release wrote it.

    Example:
        >>> from srgm.store import latest_assessment
        >>> latest_assessment("data", "never-run") is None
        True
    """
    return read_latest(Folder(store) / project).shown


def read_latest(folder: Folder) -> Latest:
    def parse(stored: dict[str, Any]) -> Latest:
        if stored.get("assessment") is not None:
            assessment = readable(stored["assessment"], folder.path(_NAME), ASSESSMENT_FORMAT)
            stored["assessment"] = _assessment(assessment)
        return Latest.model_validate(stored)

    return read_json(folder, _NAME, parse) or Latest()


def write_latest(folder: Folder, latest: Latest) -> None:
    folder.update(_NAME, latest.model_dump_json().encode())


def read_assessment(folder: Folder) -> Assessment | None:
    """The assessment.json beside a report, whichever release wrote it."""
    return read_json(folder, "assessment.json", _assessment, ASSESSMENT_FORMAT)


def _assessment(stored: dict[str, Any]) -> Assessment:
    return Assessment.model_validate(upgrade(stored))


def last_reading(folder: Folder, stored: Stored) -> ReadTime | None:
    """It only orders runs that overlap, so one that is lost or damaged does no harm."""
    with suppress(InputError):
        return read_json(folder, f".{stored}-read", ReadTime.model_validate)
    return None


def write_reading(folder: Folder, stored: Stored, reading: ReadTime) -> None:
    folder.write(f".{stored}-read", reading.model_dump_json().encode())


def leave_failure(store: Folder, reports: Folder, project: str, failure: Failure) -> None:
    """A failure that latest.json could not take is left wherever else the gate looks."""
    for folder, name in _failure_files(store, reports, project):
        with suppress(OSError):
            folder.write(name, Latest(failure=failure).model_dump_json().encode())


def left_failure(store: Folder, reports: Folder, project: str) -> Failure | None:
    """The latest that can be read: a job in CI often has the store, and not the reports."""
    found = []
    for folder, name in _failure_files(store, reports, project):
        with suppress(OSError, ValueError):
            found.append(Latest.model_validate_json(folder.read(name) or b"").failure)
    return max(filter(None, found), key=lambda failure: failure.at, default=None)


def clear_failure(store: Folder, reports: Folder, project: str) -> None:
    for folder, name in _failure_files(store, reports, project):
        folder.remove(name)


def _failure_files(store: Folder, reports: Folder, project: str) -> list[tuple[Folder, str]]:
    return [(store / "_failures", f"{project}.json"), (reports / project, "failure.json")]
