"""Reads a folder of data for the accuracy benchmarks, as the product reads each file."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Literal

import pandas as pd

import srgm
from benchmarks import fingerprints
from srgm.data import AnyData, DefectLog, OutageLog
from srgm.data.releases import Releases

PARTS = ("releases", "campaigns", "series", "histories", "outages")
Kind = Literal["product", "log", "series", "outages"]
Warn = Callable[[Path, str], None]
"""Is told of each file that cannot be used, and why."""

# The parts of the reference data that shaped the forecast of each kind.
_FITTED_TO: dict[Kind, tuple[str, ...]] = {
    "product": ("releases",),
    "log": ("histories", "releases"),
    "series": ("campaigns", "series"),
    "outages": ("outages",),
}
_RELEASES = re.compile(r"[-_.]releases\b|^releases$", re.IGNORECASE)


@dataclass(eq=False)
class Dataset:
    path: Path
    kind: Kind
    data: AnyData
    releases: Releases | None = None
    watched_until: pd.Timestamp | None = None
    """For a log, its last report, or that of another log of its project."""

    @cached_property
    def seen_as(self) -> list[fingerprints.Seen]:
        alike = fingerprints.matches(self.path.stem, self.data)
        return [it for it in alike if it.folder in _FITTED_TO[self.kind]]

    @cached_property
    def groups(self) -> frozenset[str]:
        """What a fit must do without, to be blind to this file. Empty if the shipped fits never saw it."""
        return frozenset(each.group for each in self.seen_as)

    @property
    def project(self) -> str:
        """A name for its group."""
        return next((it.group for it in self.seen_as if it.name == self.path.stem), self.path.stem)

    def variant(self, log: DefectLog, releases: Releases | None) -> "Dataset":
        """Made from this file, so a fit that is blind to the one must be blind to the other."""
        made = Dataset(self.path, self.kind, log, releases)
        made.seen_as = self.seen_as
        return made

    @cached_property
    def bugs(self) -> DefectLog:
        """Every report of a bug, without what was learnt after it was opened."""
        log = self.data
        assert isinstance(log, DefectLog)
        rows = log.defects[log.defects["quarantine"].isna()]
        return DefectLog(rows[["opened_at", *(["severity", "versions"] if self.kind == "product" else [])]])


def read(folder: Path, warn: Warn) -> list[Dataset]:
    """The files in the folder's parts, or in the folder itself if it has no such part."""
    parts = [folder / name for name in PARTS if (folder / name).is_dir()]
    if parts and (beside := _files(folder)):
        warn(folder, f"Only its subfolders are read, and not the {len(beside)} file(s) beside them.")
    datasets = [dataset for part in parts or [folder] for dataset in _datasets(part, warn)]
    logs = [dataset for dataset in datasets if dataset.kind == "log"]
    for log in logs:
        # A release's reports dry up, but its project's other logs show that someone was still looking.
        project = [other for other in logs if other is log or other.groups & log.groups]
        log.watched_until = max(pd.Timestamp(other.bugs.as_of) for other in project)
    return datasets


def _files(folder: Path) -> list[Path]:
    return [
        path
        for path in sorted(folder.iterdir())
        if path.is_file() and path.suffix not in (".md", ".toml") and not re.match(r"\.|index\.", path.name)
    ]


def _datasets(folder: Path, warn: Warn) -> Iterator[Dataset]:
    files = _files(folder)
    lists = {_RELEASES.sub("", path.stem): path for path in files if _RELEASES.search(path.stem)}
    read = {path: data for path in files if path not in lists.values() and (data := _data(path, warn))}
    logs = [path for path, data in read.items() if isinstance(data, DefectLog)]
    if "" in lists and len(logs) == 1:
        lists.setdefault(logs[0].stem, lists.pop(""))
    for path, data in read.items():
        if not isinstance(data, DefectLog):
            yield Dataset(path, "outages" if isinstance(data, OutageLog) else "series", data)
            continue
        if folder.name != "releases":
            yield Dataset(path, "log", data)
        if listing := lists.pop(path.stem, None):
            try:
                yield Dataset(path, "product", data, srgm.read_releases(listing))
            except srgm.InputError as error:
                warn(listing, str(error))
        elif folder.name == "releases":
            warn(path, f"Its list of releases, such as {path.stem}.releases.csv, is missing.")
    for path in lists.values():
        warn(path, "No defect log goes with this list. NAME.releases.csv belongs to NAME.csv.")


def _data(path: Path, warn: Warn) -> AnyData | None:
    try:
        data = srgm.read(path)
    except srgm.InputError as error:
        warn(path, str(error))
        return None
    if isinstance(data, DefectLog) and not data.found:
        warn(path, "No row counts as a fault.")
        return None
    return data
