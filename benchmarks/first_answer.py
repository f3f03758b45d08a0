"""The whole `srgm assess` process against pandas: time for small files, and peak memory for large ones.

python -m benchmarks.first_answer
"""

import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median
from typing import NamedTuple

SMALL = {
    "Jira export": ["jira.csv"],
    "Classic series": ["ntds.csv"],
    "Daily table": ["days.csv"],
    "Outage log": ["outages.csv"],
    "Export with releases": ["product.csv", "--releases", "releases.csv"],
}
LARGE = {"4 columns": "narrow.csv", "Jira, 16 columns": "usual.csv", "Jira, 30, long titles": "wide.csv"}
ROWS = 600_000
_ROUNDS = 5
_ASSESS = ["-c", "from prefect_srgm.cli.main import main; main()", "assess"]


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float


def write_inputs(folder: Path) -> None:
    # A child's peak memory starts from its parent's, so the process that measures imports none of these.
    import numpy as np
    import pandas as pd

    from benchmarks.reading import write_export
    from srgm.data.times import last_midnight
    from srgm.examples.demo import NTDS_GAPS
    from srgm.examples.simulated import simulated_outages, simulated_product

    end = last_midnight()
    faults = np.random.default_rng(0).poisson(12 * np.exp(-np.arange(60) / 25))
    bugs, releases = simulated_product(14, end, seed=7)
    tables = {
        "ntds.csv": pd.DataFrame({"time": np.cumsum(NTDS_GAPS), "failure": 1}),
        "days.csv": pd.DataFrame({"date": pd.date_range("2024-01-01", periods=60), "faults": faults}),
        "outages.csv": simulated_outages(540, end, seed=1),
        "product.csv": bugs,
        "releases.csv": releases,
    }
    for name, table in tables.items():
        table.to_csv(folder / name, index=False)
    write_export(folder / "jira.csv", 300, 16)
    write_export(folder / "narrow.csv", ROWS, 16, only=("Issue key", "Priority", "Created", "Resolved"))
    write_export(folder / "usual.csv", ROWS, 16)
    write_export(folder / "wide.csv", ROWS, 30, title_words=30)


def cost(folder: Path, *arguments: str) -> Cost:
    """What a new Python process costs, with its bytecode kept as an installed package's is."""
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    started, quiet = time.perf_counter(), subprocess.DEVNULL
    with subprocess.Popen(
        [sys.executable, *arguments], cwd=folder, env=environment, stdout=quiet, stderr=quiet
    ) as process:
        _, status, used = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"This failed: python {' '.join(arguments)}")
    megabytes = used.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Cost(time.perf_counter() - started, used.ru_utime + used.ru_stime, megabytes)


def print_times(folder: Path) -> None:
    print("| Small file | import pandas, s | srgm assess, s | Ratio | With --json | CPU ratio |")
    print("|---|--:|--:|--:|--:|--:|")
    for name, arguments in SMALL.items():
        commands = (["-c", "import pandas"], [*_ASSESS, *arguments], [*_ASSESS, *arguments, "--json"])
        # The commands take turns, so that a busy moment slows all three.
        rounds = [[cost(folder, *command) for command in commands] for _ in range(_ROUNDS)]
        pandas, text, json = (
            Cost(*map(median, zip(*runs, strict=True))) for runs in zip(*rounds, strict=True)
        )
        print(
            f"| {name} | {pandas.seconds:.2f} | {text.seconds:.2f} | {text.seconds / pandas.seconds:.2f} "
            f"| {json.seconds / pandas.seconds:.2f} | {text.cpu_seconds / pandas.cpu_seconds:.2f} |",
            flush=True,
        )


def print_memory(folder: Path) -> None:
    print(f"| {ROWS:,} rows | File, MB | pandas.read_csv, MB | srgm assess, MB | Ratio |")
    print("|---|--:|--:|--:|--:|")
    for name, file in LARGE.items():
        pandas = cost(folder, "-c", f"import pandas; pandas.read_csv({file!r})").megabytes
        ours, size = cost(folder, *_ASSESS, file).megabytes, (folder / file).stat().st_size / 2**20
        print(f"| {name} | {size:.0f} | {pandas:.0f} | {ours:.0f} | {ours / pandas:.2f} |", flush=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            pool.submit(write_inputs, folder).result()
        # This goes first, and so compiles the bytecode before anything is timed.
        print_memory(folder)
        print()
        print_times(folder)


if __name__ == "__main__":
    main()
