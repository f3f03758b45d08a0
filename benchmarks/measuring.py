"""What the benchmarks share for timing work and printing tables."""

import multiprocessing
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import pandas as pd

Row = dict[str, Any]
Clock = Callable[[], float]


def cpu_seconds(work: Callable[[], object], repeat: int = 1, clock: Clock = time.process_time) -> float:
    """The best of so many runs."""
    times = []
    for _ in range(repeat):
        began = clock()
        work()
        times.append(clock() - began)
    return min(times)


def new_process() -> ProcessPoolExecutor:
    """A worker that shares no imports, caches or memory with this process."""
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))


def means_by(rows: Iterable[Row], key: str) -> pd.DataFrame:
    groups = pd.DataFrame(rows).groupby(key)
    return groups.mean().assign(cases=groups.size())


def show(*tables: pd.DataFrame | pd.Series, digits: int = 3) -> None:
    for table in tables:
        print(table.round(digits).to_string(), end="\n\n", flush=True)
