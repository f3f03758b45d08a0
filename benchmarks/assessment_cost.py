"""The CPU time of a whole assessment against pysrat's fits alone: `python -m benchmarks.assessment_cost`."""

import argparse
import signal
import time
from functools import partial
from typing import NoReturn

# First, since it keeps numpy to one thread.
from benchmarks import fitting  # isort: skip

import pandas as pd

import srgm
from benchmarks import reference
from benchmarks.measuring import cpu_seconds, show


class OutOfTime(BaseException):
    """Not an Exception, so that nothing in pysrat catches it."""


def _stop(*_: object) -> NoReturn:
    raise OutOfTime


def pysrat_seconds(counts: srgm.FailureCounts, limit: float) -> tuple[float, bool]:
    """The time, and whether pysrat was stopped, which can only flatter it. A limit of 0 lets it finish."""
    signal.signal(signal.SIGPROF, _stop)
    began = time.process_time()
    try:
        signal.setitimer(signal.ITIMER_PROF, limit)
        fitting.theirs(counts)
        signal.setitimer(signal.ITIMER_PROF, 0)
    except OutOfTime:
        return time.process_time() - began, True
    return time.process_time() - began, False


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--limit", type=float, default=1.5, help="stop pysrat after this many seconds a history"
    )
    limit = parser.parse_args().limit
    paths = reference.history_paths()
    # Imports and caches are paid for before the clock starts.
    srgm.assess(srgm.read(paths[0]))
    fitting.theirs(srgm.FailureCounts([1, 2, 3, 4], [9, 6, 4, 1]))
    rows = []
    for path in paths:
        log = srgm.read(path)
        ours = cpu_seconds(partial(srgm.assess, log))
        rows.append((ours, *pysrat_seconds(log.failure_times.to_counts(40), limit)))
    seconds = pd.DataFrame(rows, columns=["srgm.assess", "pysrat", "stopped"])
    stopped = seconds.pop("stopped").sum()
    print(f"CPU seconds over {len(paths)} histories; pysrat was stopped early on {stopped}")
    show(seconds.agg(["sum", "median", "max"]))
    print(f"Ratio: {seconds['srgm.assess'].sum() / seconds['pysrat'].sum():.3f}")
