"""Where a project stands: its last good assessment, and the failure since then, if any."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from srgm.assessment.assessment import FORMAT_VERSION as ASSESSMENT_FORMAT
from srgm.assessment.assessment import Assessment
from srgm.assessment.run import Failure, RunContext
from srgm.assessment.values import Value
from srgm.files.folder import Folder
from srgm.files.formats import FORMAT_VERSION, damaged, readable_json, require_readable, version_of
from srgm.store.upgrade import upgrade

_NAME = "latest.json"


class Latest(Value):
    """One file, so that an assessment and the mark that it is stale change together."""

    format_version: int = FORMAT_VERSION
    inputs: str | None = None
    """A digest of the data and settings that gave the assessment."""
    settings: dict[str, str] | None = None
    """A digest of each setting that its verdict depends on. The first release recorded none."""
    assessment: Assessment | None = None
    failure: Failure | None = None
    stale: bool = False
    """Whether its data was too old when it was last published, so that a change of that is told once."""

    @property
    def shown(self) -> Assessment | None:
        """The assessment as readers get it: stale when a later run failed."""
        if self.assessment is None or self.failure is None:
            return self.assessment
        run = (self.assessment.run or RunContext()).model_copy(update={"failure": self.failure})
        return self.assessment.model_copy(update={"run": run})


def read_latest(folder: Folder) -> Latest:
    content, location = folder.read(_NAME), folder.path(_NAME)
    if content is None:
        return Latest()
    stored = readable_json(content, location)
    if stored.get("assessment") is not None:
        stored["assessment"] = _assessment(stored["assessment"], location)
    try:
        return Latest.model_validate(stored)
    except ValueError as error:
        raise damaged(location, error) from error


def read_assessment(folder: Folder, name: str = "assessment.json") -> Assessment | None:
    """The assessment beside a report, whichever release wrote it. None when there is no such file."""
    content, location = folder.read(name), folder.path(name)
    return None if content is None else _assessment(readable_json(content, location), location)


def _assessment(stored: Any, location: str) -> Assessment:
    require_readable(version_of(stored), location, ASSESSMENT_FORMAT)
    try:
        return Assessment.model_validate(upgrade("assessment", stored))
    except (KeyError, TypeError, ValueError) as error:
        raise damaged(location, error) from error


def write_latest(folder: Folder, latest: Latest) -> None:
    folder.update(_NAME, latest.model_dump_json().encode())


def latest_assessment(store: str | Path, project: str) -> Assessment | None:
    """The project's last good nightly assessment, or None when it has had none.

    `run.failure` is set when a later run failed. What-if runs are never stored.
    """
    return read_latest(Folder(store) / project).shown
