"""Whole releases against the same files cut short: `python -m benchmarks.cut_exports`."""

from collections.abc import Iterable

import pandas as pd

from benchmarks import reference
from benchmarks.cases import looks_ready
from srgm.data import DefectLog

# Each leaves out over a tenth of the faults, so no cut file is ready.
KEPT = (0.3, 0.5, 0.6, 0.7, 0.8, 0.85)


def called_ready(tables: Iterable[pd.DataFrame]) -> pd.DataFrame:
    rows = []
    for table in tables:
        for share in (*KEPT, 1) if table["closed_at"].notna().any() else ():
            log = DefectLog(table.head(int(share * len(table))))
            calls = {"as read": looks_ready(log), "if all silence counted": looks_ready(log.until(log.as_of))}
            rows.append({"file": "whole" if share == 1 else "cut", "files": 1, **calls})
    return pd.DataFrame(rows).groupby("file").sum()


if __name__ == "__main__":
    columns = ["id", "opened_at", "closed_at"]
    histories = (pd.read_csv(path, usecols=columns, dtype=str) for path in reference.history_paths())
    print("Histories", called_ready(histories), sep="\n", end="\n\n")
    print("Other releases", called_ready(rows for rows, _ in reference.release_logs(60)), sep="\n")
