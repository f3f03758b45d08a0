"""The time that releases add to an assessment: `python -m benchmarks.release_cost`."""

import os
from datetime import UTC, datetime, timedelta

os.environ["OMP_NUM_THREADS"] = "1"

import numpy as np
import pandas as pd

import srgm
from benchmarks.measuring import cpu_seconds
from srgm.examples.simulated import exported

_END = datetime(2026, 1, 1, tzinfo=UTC)
_DAYS = 3650


def product(bugs: int, releases: int, *, versions: bool) -> tuple[srgm.DefectLog, srgm.Releases]:
    """Simulated: ten years of releases, three in four of them patches. The last ships at the end."""
    random = np.random.default_rng(0)
    ships = np.linspace(60, _DAYS, releases)
    names = np.array([f"{n // 40 + 1}.{n // 4 % 10}.{n % 4}" for n in range(releases)])
    opened = np.sort(random.uniform(0, _DAYS, bugs))
    owners = np.minimum(np.searchsorted(ships, opened - random.normal(15, 30, bugs)), releases - 1)
    rows = exported(opened, _DAYS, random, seed=0, version=names[owners].tolist(), end=_END)
    days = [(_END - timedelta(days=_DAYS - ship)).date() for ship in ships]
    log = srgm.read(rows if versions else rows.drop(columns="version"), _END)
    return log, srgm.read_releases(pd.DataFrame({"version": names, "shipped_at": days}))


def seconds(log: srgm.DefectLog, releases: srgm.Releases | None) -> float:
    # Each run gets a copy of the log, without what the last one cached.
    return cpu_seconds(lambda: srgm.assess(log.replace(), releases=releases), 5)


def main() -> None:
    rows = []
    for versions in (True, False):
        for bugs, count in ((20_000, 200), (200_000, 2000)):
            log, releases = product(bugs, count, versions=versions)
            rows.append((versions, bugs, count, seconds(log, None), seconds(log, releases)))
    table = pd.DataFrame(rows, columns=["versions", "bugs", "releases", "without", "with"])
    smallest = table.groupby("versions")["with"].transform("first")
    print(table.assign(ratio=table["with"] / table["without"], growth=table["with"] / smallest).round(2))


if __name__ == "__main__":
    main()
