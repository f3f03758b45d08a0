"""The reference data: failure series, defect histories, and past dates with what followed them."""

from __future__ import annotations

import os
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from srgm.data import Data, DefectLog, FailureCounts, FailureTimes, OutageLog, Series
from srgm.data.releases import Releases


def folder() -> Path:
    location = os.environ.get("SRGM_REFERENCE_DATA")
    if not location:
        raise SystemExit("Set SRGM_REFERENCE_DATA to the folder of reference data.")
    return Path(location)


def series_paths() -> list[Path]:
    """The classic series, and the test campaigns."""
    return sorted([*folder().glob("series/*.csv"), *folder().glob("campaigns/*.csv")])


def series(path: Path, *, effort: bool = False) -> Series:
    """A file of counts or of failure times."""
    rows = pd.read_csv(path)
    if "count" in rows:
        activity = {"effort": rows["effort"]} if effort and "effort" in rows else None
        return FailureCounts(rows["time"], rows["count"], activity=activity)
    return FailureTimes(rows["time"][rows["failure"] == 1], end=rows["time"].iloc[-1])


def history(path: Path, *, versions: bool = False) -> DefectLog:
    """A tracker history in which every row counts as a fault."""
    rows = pd.read_csv(path, dtype=str)
    return DefectLog(rows[["id", "opened_at"]].assign(versions=rows["version"] if versions else None))


def history_kinds() -> dict[Path, str]:
    """Each history's file, and whether it is of a "release" or of "continuous" development."""
    index = pd.read_csv(folder() / "histories" / "index.csv")
    return {folder() / "histories" / f"{row.name}.csv": str(row.kind) for row in index.itertuples()}


def history_paths() -> list[Path]:
    return list(history_kinds())


def release_logs(least: int) -> Iterator[tuple[pd.DataFrame, pd.Timestamp]]:
    """The rows of each version with so many bugs, oldest first, and the end of its product's log.

    Products that also have a file in histories/ are left out.
    """
    tuned_on = {path.name.split("-")[0] for path in history_paths()} | {"commons"}
    for path in sorted((folder() / "releases").glob("*.releases.csv")):
        name = path.name.removesuffix(".releases.csv")
        if name.removeprefix("apache-").split("-")[0] in tuned_on:
            continue
        rows = pd.read_csv(path.with_name(f"{name}.csv"), dtype=str).sort_values("opened_at")
        end = pd.Timestamp(rows["opened_at"].iloc[-1])
        named = rows.assign(version=rows["version"].str.split(";")).explode("version")
        for _, bugs in named.groupby("version"):
            if len(bugs) >= least:
                yield bugs[["id", "opened_at", "closed_at"]], end


def cases(name: str) -> Iterator[tuple[Any, Data]]:
    """Each row of a file of cases, with the data as it stood at the row's cut."""
    for case in pd.read_csv(folder() / name, dtype={"cut": str}).itertuples():
        data = _load(str(case.file))
        cut = str(case.cut)
        yield case, data.until(cut) if isinstance(data, DefectLog) else data.until(float(cut))


@cache
def _load(file: str) -> Data:
    return history(folder() / file) if file.startswith("histories") else series(folder() / file)


def products() -> list[str]:
    """The products that have dated releases."""
    return sorted(
        path.name.removesuffix(".releases.csv") for path in folder().glob("releases/*.releases.csv")
    )


def organisation(product: str) -> str:
    """Products that share a team or a release train are left out of a fit together."""
    shared = {"apache-hadoop": "hadoop", "jquery": "jquery", "mono": "xamarin", "xamarin": "xamarin"}
    return next((name for prefix, name in shared.items() if product.startswith(prefix)), product)


@cache
def product(name: str, *, versions: bool = True) -> tuple[DefectLog, Releases]:
    """A product's bugs, without what was learnt after each was opened, and its releases."""
    bugs = pd.read_csv(folder() / "releases" / f"{name}.csv", dtype=str)
    rows = bugs[["id", "opened_at", "severity"]].assign(versions=bugs["version"] if versions else None)
    known = rows["severity"].str.lower().isin(["blocker", "critical"])
    log = DefectLog(rows.assign(severity=rows["severity"].where(known, "major")))
    shipped = pd.read_csv(folder() / "releases" / f"{name}.releases.csv", dtype=str)
    return log, Releases(zip(shipped["version"], pd.to_datetime(shipped["shipped_at"]).dt.date, strict=True))


def release_cases() -> pd.DataFrame:
    return pd.read_csv(folder() / "release_cases.csv", dtype={"version": str})


@cache
def outage_log(file: str) -> OutageLog:
    return OutageLog(pd.read_csv(folder() / file))


def outage_cases() -> pd.DataFrame:
    """Services of one vendor share incidents, so they are left out of tuning together."""
    cases = pd.read_csv(folder() / "outage_cases.csv")
    return cases.assign(vendor=cases["file"].str.extract(r"/([a-z]+)")[0])
