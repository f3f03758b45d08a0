"""Sync simulated projects from the tests' stand-in trackers, and count what it costs.

The client runs in a process of its own, so the time and memory are its alone. A tenth of the
issues are closed before the first sync, and ten more before the second.
"""

import os
import sys
import tempfile
import time
from datetime import timedelta
from pathlib import Path
from typing import Any

from benchmarks.measuring import new_process
from srgm.data import DefectLog
from srgm.files.folder import Folder
from srgm.sources import FetchContext
from srgm.sources.base import parse_source
from tests.srgm.sources.standins.every import STAND_INS
from tests.srgm.sources.standins.server import TOKEN

SMALL, LARGE = 12_500, 50_000


def sync(table: dict[str, Any], folder: str) -> DefectLog:
    log = parse_source(table).fetch(FetchContext(Path(folder), Folder(folder)))
    assert isinstance(log, DefectLog)
    return log


def timed(table: dict[str, Any], folder: str) -> tuple[float, int]:
    """The CPU seconds, and the closed defects."""
    start = time.process_time()
    closed = (sync(table, folder).table["state"] == "closed").sum()
    return time.process_time() - start, int(closed)


def peak_megabytes() -> float:
    """This process's peak resident memory. Linux only: getrusage would start from the parent's."""
    status = Path("/proc/self/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) / 1024


def measure(kind: Any, size: int) -> dict[str, float]:
    with new_process() as client, kind() as tracker, tempfile.TemporaryDirectory() as folder:
        table = tracker.table()
        tracker.add(10)
        client.submit(timed, table, f"{folder}/warm-up").result()
        idle = client.submit(peak_megabytes).result()
        tracker.add(size - 10)
        for number in range(10, size + 1, 10):
            tracker.flip(number, tracker.tickets[number].opened + timedelta(days=2))
        tracker.requests.clear()
        seconds, closed = client.submit(timed, table, folder).result()
        assert closed == size // 10
        first, megabytes = len(tracker.requests), client.submit(peak_megabytes).result() - idle
        for number in range(1, size, size // 10):
            tracker.flip(number)
        night_seconds, closed = client.submit(timed, table, folder).result()
        assert closed == size // 10 + 10
        return {
            "first requests": first,
            "night requests": len(tracker.requests) - first,
            "first s": seconds,
            "night s": night_seconds,
            "MB": megabytes,
        }


def main() -> None:
    os.environ.update(TRACKER_TOKEN=TOKEN, no_proxy="*")
    print(f"{LARGE:,} issues; ratios are to {SMALL:,}, so linear growth is {LARGE / SMALL:.0f}")
    for kind in STAND_INS:
        if kind.__name__ in sys.argv[1:] or not sys.argv[1:]:
            small, large = measure(kind, SMALL), measure(kind, LARGE)
            ratios = {f"{name} ratio": large[name] / small[name] for name in ("first s", "MB")}
            figures = ", ".join(f"{name} {round(value, 1)}" for name, value in (large | ratios).items())
            print(f"{kind.__name__}: {figures}", flush=True)


if __name__ == "__main__":
    main()
