"""Time to read a simulated Jira export, against pandas.read_csv on the same file.

python -m benchmarks.reading
"""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

import srgm
from benchmarks.measuring import cpu_seconds, new_process

# Rows and columns. 13 of the first 16 columns are needed; Jira's "all fields" adds many that are not.
SHAPES = ((100_000, 16), (1_000_000, 16))
_REPEATS = 3
_MINUTES = 10 * 365 * 1440


def write_export(
    path: Path, rows: int, width: int, *, only: tuple[str, ...] = (), title_words: int = 0
) -> None:
    """Ten years of issues, with Jira's dates, repeated columns and line breaks in quoted text."""
    random = np.random.default_rng(rows)
    numbers = pd.Series(np.arange(1, rows + 1)).astype("str")
    days = pd.Series(pd.date_range("2014-01-01", periods=4000).strftime("%d/%b/%y "))
    minutes = pd.date_range("2014-01-01", periods=1440, freq="min")
    clocks = pd.Series(minutes.strftime("%I:%M %p")).str.lstrip("0")

    def dates(minutes: np.ndarray) -> pd.Series:
        return days.take(minutes // 1440).reset_index(drop=True) + clocks.take(minutes % 1440).to_numpy()

    def pick(*values: str) -> pd.Series:
        return pd.Series(values).take(random.integers(len(values), size=rows)).reset_index(drop=True)

    opened = np.sort(random.integers(_MINUTES, size=rows))
    changed = dates(opened + random.integers(90 * 1440, size=rows))
    status = pick("Done", "Done", "Closed", "In Progress", "To Do")
    is_closed = status.isin(["Done", "Closed"])
    titles = pick("Crash on save, ", "[UI] Wrong total in ", "Error: café ") + numbers
    columns = [
        ("Summary", titles + " order" * title_words),
        ("Issue key", "PAY-" + numbers),
        ("Issue id", numbers),
        ("Issue Type", pick("Bug", "Bug", "Story", "Task")),
        ("Status", status),
        ("Priority", pick("Highest", "High", "Medium", "Low")),
        ("Resolution", pick("Fixed", "Fixed", "Duplicate", "Won't Fix").where(is_closed)),
        ("Assignee", pick("Ann", "Bo", "Cy")),
        ("Created", dates(opened)),
        ("Updated", changed),
        ("Resolved", changed.where(is_closed)),
        ("Affects versions", pick("1.0", "1.1", "2.0")),
        ("Components", pick("api", "ui", "billing")),
        ("Labels", pick("regression", "customer", "")),
        ("Labels", pick("mobile", "", "")),
        ("Description", 'Steps:\n1. Open "Orders"\n2. Save order ' + numbers),
    ]
    people, rarely_filled = pick("Ann", "Bo", "Cy"), pick("", "", "", "", "3.0")
    columns += [(f"Field {n}", rarely_filled if n % 4 else people) for n in range(len(columns), width)]
    columns = [column for column in columns if not only or column[0] in only]
    table = pa.table([pa.array(values) for _, values in columns], names=[name for name, _ in columns])
    pyarrow.csv.write_csv(table, path)


def seconds(reader: Callable[[Path], object], path: Path) -> float:
    with new_process() as process:
        return process.submit(cpu_seconds, partial(reader, path)).result()


def main() -> None:
    print("| Rows | Columns | File, MB | pandas, s | srgm, s | Ratio | µs a row |")
    print("|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "jira.csv"
        for rows, width in SHAPES:
            write_export(path, rows, width)
            runs = [[seconds(pd.read_csv, path), seconds(srgm.read, path)] for _ in range(_REPEATS)]
            baseline, ours = np.median(runs, axis=0)
            print(
                f"| {rows:,} | {width} | {path.stat().st_size / 2**20:.0f} | {baseline:.2f} | {ours:.2f} "
                f"| {ours / baseline:.2f} | {1e6 * ours / rows:.1f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
