"""The folder of reference data, in `SRGM_REFERENCE_DATA`."""

import os
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path

import pandas as pd

from benchmarks.folder import Dataset, read
from srgm.data import DefectLog, FailureCounts, FailureTimes, Series


def folder() -> Path:
    location = os.environ.get("SRGM_REFERENCE_DATA")
    if not location:
        raise SystemExit("Set SRGM_REFERENCE_DATA to the folder of reference data.")
    return Path(location)


def datasets(*parts: str) -> list[Dataset]:
    """The files of some of its subfolders, as the product reads them."""
    return [dataset for part in parts for dataset in _part(part)]


@cache
def _part(name: str) -> list[Dataset]:
    def warn(path: Path, cause: str) -> None:
        raise SystemExit(f"{path}: {cause}")

    return read(folder() / name, warn)


def series(path: Path) -> Series:
    """A file of counts or of failure times."""
    rows = pd.read_csv(path)
    if "count" in rows:
        return FailureCounts(rows["time"], rows["count"])
    return FailureTimes(rows["time"][rows["failure"] == 1], end=rows["time"].iloc[-1])


def history(path: Path, *, versions: bool = False) -> DefectLog:
    """A tracker history in which every row counts as a fault."""
    rows = pd.read_csv(path, dtype=str)
    return DefectLog(rows[["id", "opened_at"]].assign(versions=rows["version"] if versions else None))


def history_paths() -> list[Path]:
    return sorted(path for path in folder().glob("histories/*.csv") if path.stem != "index")


def other_products() -> list[Dataset]:
    """Those that have no file in histories/."""
    tuned_on = {path.name.split("-")[0] for path in history_paths()} | {"commons"}
    products = datasets("releases")
    return [it for it in products if it.path.stem.removeprefix("apache-").split("-")[0] not in tuned_on]


def release_logs(least: int, products: Sequence[Dataset] = ()) -> Iterator[tuple[pd.DataFrame, pd.Timestamp]]:
    """The rows of each version with so many bugs, oldest first, and the end of its product's log."""
    for product in products or other_products():
        rows = pd.read_csv(product.path, dtype=str).sort_values("opened_at")
        end = pd.Timestamp(rows["opened_at"].iloc[-1])
        named = rows.assign(version=rows["version"].str.split(";")).explode("version")
        for _, bugs in named.groupby("version"):
            if len(bugs) >= least:
                yield bugs[["id", "opened_at", "closed_at"]], end
