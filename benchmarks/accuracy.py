"""The accuracy table, from the past of a folder of data: `python -m benchmarks.accuracy FOLDER`.

Data that the shipped fits saw is forecast by a refit without its group, where there is one.
"""

import argparse
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import pandas as pd
from rich.console import Console
from rich.progress import track

import srgm
from benchmarks import backlog, campaigns, downtime, folder, forecasts, releases
from benchmarks.folder import Dataset, Kind, Warn
from benchmarks.measuring import Row

_SCORERS: dict[Kind, list[Callable[[Dataset, Sequence[Dataset]], Iterable[Row]]]] = {
    "product": [releases.rows],
    "series": [campaigns.rows],
    "log": [forecasts.rows, backlog.rows],
    "outages": [downtime.rows],
}
_VERDICT = 'Ship day, wrong "ready"'
_NO_BACKPORTS = f"{_VERDICT}, without backports"
_ORDER = [
    "Ship day, by version",
    "Ship day, by time",
    _VERDICT,
    _NO_BACKPORTS,
    "Test campaigns",
    "Classic series",
    "Tracker histories",
    "Short logs",
    "Backlog",
    "Downtime",
]
_HEADINGS = ["Forecast", "Cases", "Score", "Baseline", "Ratio", "Inside the 90% range", "Left out of the fit"]


def outcomes(datasets: Sequence[Dataset], warn: Warn) -> pd.DataFrame:
    """A row for each case."""
    found, console = [], Console(stderr=True)
    for dataset in track(
        datasets, "Replaying", console=console, transient=True, disable=not console.is_terminal
    ):
        for scorer in _SCORERS[dataset.kind]:
            try:
                found += list(scorer(dataset, datasets))
            except srgm.InputError as error:
                warn(dataset.path, str(error))
    return pd.DataFrame(found)


def markdown(cases: pd.DataFrame) -> str:
    lines, notes = [], []
    for (name, left_out), rows in cases.groupby(["forecast", "left_out"]):
        scores = _scores(rows["score"].mean(), rows["baseline"].mean())
        lines.append([name, str(len(rows)), *scores, f"{rows['inside'].mean():.0%}", left_out])
    for left_out, rows in cases.dropna(subset="ready").groupby("left_out") if "ready" in cases else ():
        others = rows[~rows["backport"].astype(bool)]
        for name, some in [(_VERDICT, rows), *[(_NO_BACKPORTS, others)] * (0 < len(others) < len(rows))]:
            ready, worse = some["ready"].astype(bool), ~some["no_worse"].astype(bool)
            lines.append([name, str(len(some)), *_scores(worse[ready].mean(), worse.mean()), "", left_out])
            which = f"{len(some)} releases{' that are no backports' * (some is others)}"
            notes.append(
                f'\nOf {which}, {ready.sum()} were called "ready", {(ready & worse).sum()} of them wrongly; '
                f"{(~worse).sum()} were no worse than usual."
            )
    lines.sort(key=lambda line: _ORDER.index(line[0]))
    table = [_HEADINGS, ["---"] * len(_HEADINGS), *lines]
    return "\n".join([*(f"| {' | '.join(line)} |" for line in table), *notes])


def _scores(ours: float, baseline: float) -> list[str]:
    if pd.isna(ours):
        return ["", f"{baseline:.3f}", ""]
    return [f"{ours:.3f}", f"{baseline:.3f}", f"{ours / baseline:.2f}" if baseline else ""]


def _warn(path: Path, cause: str) -> None:
    print(cause if str(path) in cause else f"{path}: {cause}", file=sys.stderr)


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.accuracy", description=__doc__)
    parser.add_argument(
        "folder", type=Path, help=f"data files, or any of the subfolders {', '.join(folder.PARTS)}"
    )
    path = parser.parse_args(arguments).folder
    if not path.is_dir():
        parser.error(f"{path} is not a folder." if path.exists() else f"There is no folder {path}.")
    try:
        datasets = folder.read(path.resolve(), _warn)
    except OSError as error:
        parser.error(f"Cannot read {error.filename}: {error.strerror}.")
    if not datasets:
        parser.error(f"{path} holds no data that can be read. benchmarks/README.md describes the folder.")
    cases = outcomes(datasets, _warn)
    if cases.empty:
        parser.error(f"No file in {path} has a past to replay.")
    print(markdown(cases))


if __name__ == "__main__":
    main()
