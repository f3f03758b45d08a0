"""Which data the shipped priors and constants were fitted to.

seen.csv has a row for each such file: its group, which leaves a fit together, and checksums of a few of
its values. So a file is known again under another name, in another format or time zone, or in part.
"""

import csv
import zlib
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from srgm.data import AnyData, DefectLog, FailureCounts, FailureTimes

LIST = Path(__file__).with_name("seen.csv")
_RUNS_KEPT, _BUGS_KEPT = 24, 64
# One checksum can be alike by chance.
_ENOUGH = 2


class Seen(NamedTuple):
    folder: str
    name: str
    group: str
    checksums: frozenset[str]


def _runs(data: AnyData) -> list[str]:
    """Each run of counts or gaps that is varied enough to tell a file by."""
    width, varied = 8, 4
    if isinstance(data, FailureCounts):
        # Where the counts hardly vary, the lengths of the intervals may.
        values = np.append(data.counts, np.diff(data.times))
    elif isinstance(data, FailureTimes):
        values = np.diff(data.times)
    else:
        times = data.table["opened_at" if isinstance(data, DefectLog) else "started_at"].dropna()
        values = np.diff(np.unique(times.dt.tz_localize(None).to_numpy("datetime64[m]"))).astype(float)
        if np.count_nonzero(values % 60) > len(values) / 2:
            width = varied = 3
    texts = [f"{value:.5g}" for value in values.tolist()]
    runs = (texts[first : first + width] for first in range(len(texts) - width + 1))
    return [" ".join(run) for run in runs if len(set(run)) >= varied]


def _bugs(data: AnyData) -> list[str]:
    """Each bug's id and day, which a scattered part of a log keeps though its runs are broken."""
    if not isinstance(data, DefectLog):
        return []
    rows = data.table[["id", "opened_at"]].dropna()
    days = rows["opened_at"].dt.tz_localize(None).to_numpy("datetime64[D]").astype(str)
    return [f"{name} {day}" for name, day in zip(rows["id"].tolist(), days.tolist(), strict=True)]


def _checksums(texts: list[str], most: int | None = None) -> frozenset[str]:
    step = 1 + len(texts) // most if most else 1
    return frozenset(f"{zlib.crc32(text.encode()):08x}" for text in texts[::step])


@cache
def listed() -> list[Seen]:
    rows = pd.read_csv(LIST, dtype=str, keep_default_na=False).to_numpy()
    return [Seen(folder, name, group, frozenset(kept.split())) for folder, name, group, kept in rows]


def matches(name: str, data: AnyData) -> list[Seen]:
    """The listed files with this name, or with some of these values. In doubt, data counts as seen."""
    own = _checksums(_runs(data) + _bugs(data))
    return [each for each in listed() if each.name == name.lower() or len(each.checksums & own) >= _ENOUGH]


def record(files: Iterable[tuple[Path, AnyData]]) -> None:
    """Add files to the list. A new one is a group of its own, until the list is edited."""
    rows = {(each.folder, each.name): (each.group, each.checksums) for each in listed()}
    for path, data in files:
        key = path.parent.name, path.stem.lower()
        kept = _checksums(_runs(data), _RUNS_KEPT) | _checksums(_bugs(data), _BUGS_KEPT)
        rows[key] = rows[key][0] if key in rows else key[1], kept
    with LIST.open("w", encoding="utf-8", newline="") as file:
        lines = ([*key, group, " ".join(sorted(kept))] for key, (group, kept) in sorted(rows.items()))
        csv.writer(file, lineterminator="\n").writerows([Seen._fields, *lines])
    listed.cache_clear()
