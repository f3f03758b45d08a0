"""The backlog in 30 days, against "it stays as it is": `python -m benchmarks.backlog`.

The command also chooses the weight of "stays" without the project that it is scored on.
"""

from collections.abc import Iterator, Sequence
from datetime import timedelta

import numpy as np
import pandas as pd

import srgm
from benchmarks import cases, reference
from benchmarks.cases import FEWEST_BUGS, Case
from benchmarks.folder import Dataset
from benchmarks.measuring import Row, show
from srgm.data import DefectLog, Floats
from srgm.forecasting.backlog import STAYS, Lifetimes, as_it_is, open_defects
from srgm.forecasting.scoring import LEVELS, drawn_quantiles, quantile_score

HORIZON = timedelta(days=30)
WEIGHTS = (0, 0.25, STAYS, 0.75, 1)
_GRID = np.array([1, 3, 7, 15, 30.0])


def open_now(log: DefectLog) -> int:
    return int((log.counted["state"] == "open").sum())


def cuts(dataset: Dataset, step_days: int = 90) -> Iterator[Case]:
    """A log with closing times, cut from its 25th defect on."""
    log = dataset.data
    assert isinstance(log, DefectLog)
    if log.counted["closed_at"].isna().all() or len(log.counted) < FEWEST_BUGS:
        return
    # A set of fixed bugs alone empties out toward its end.
    fixed_only = not open_now(log) or (log.table["resolution"] == "Fixed").all()
    last = log.as_of - HORIZON - timedelta(days=730 if fixed_only else 0)
    for cut in pd.date_range(log.counted["opened_at"].iloc[FEWEST_BUGS - 1], last, freq=f"{step_days}D"):
        known = log.until(cut)
        baseline = as_it_is(Lifetimes.of(known), LEVELS, HORIZON.days)
        yield Case(dataset, cut, known, HORIZON.days, open_now(log.until(cut + HORIZON)), baseline)


def _quantiles(log: DefectLog, weights: Sequence[float]) -> list[Floats]:
    lifetimes, forecast = Lifetimes.of(log), srgm.forecast(log)
    # Before the first closing the product makes no forecast, and takes the backlog to stay.
    if lifetimes.is_open.all():
        return [np.full(len(LEVELS), float(open_now(log)))] * len(weights)
    draws = (open_defects(lifetimes, forecast, _GRID, weight).sum(axis=0)[:, -1] for weight in weights)
    return [drawn_quantiles(each) for each in draws]


def rows(dataset: Dataset, _datasets: Sequence[Dataset] = (), step_days: int = 90) -> list[Row]:
    """The forecast rests on that of new faults, whose constants are not refitted."""
    about = {"forecast": "Backlog", "left_out": cases.left_out_of_shipped(dataset)}
    return [about | cases.scored(case, *_quantiles(case.known, [STAYS])) for case in cuts(dataset, step_days)]


def main() -> None:
    table = pd.DataFrame(
        {"project": dataset.project, "history": dataset.path.stem}
        | {"baseline": quantile_score(case.baseline, case.actual)}
        | {
            it: quantile_score(quantiles, case.actual)
            for it, quantiles in zip(WEIGHTS, _quantiles(case.known, WEIGHTS), strict=True)
        }
        for dataset in reference.datasets("histories")
        for case in cuts(dataset)
    )
    chosen = {
        name: table[table["project"] != name][[*WEIGHTS]].mean().idxmin()
        for name in table["project"].unique()
    }
    by_history = table.drop(columns="project").groupby("history").mean()
    show(by_history)
    show(table.mean(numeric_only=True), digits=4)
    print(f"Weights chosen without each project: {sorted(set(chosen.values()))}")
    wins = (by_history[STAYS] < by_history["baseline"]).sum()
    print(f"Better than the baseline on {wins} of {len(by_history)} histories")


if __name__ == "__main__":
    main()
