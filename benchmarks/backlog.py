"""Backtest the 30-day backlog forecast against "the backlog stays as it is".

Every history with closing times is cut each 90 days from its 25th defect. The score is twice the mean
pinball loss on ln(1 + count); lower is better. Held out, the weight of "stays" is chosen without the
project that it is scored on.
"""

from __future__ import annotations

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

import srgm
from benchmarks import reference
from benchmarks.tuning import project
from srgm.data import DefectLog
from srgm.forecasting.backlog import STAYS, as_it_is, open_defects
from srgm.forecasting.closing import Lifetimes
from srgm.forecasting.scoring import LEVELS, drawn_quantiles, quantile_score

HORIZON = timedelta(days=30)
WEIGHTS = (0, 0.25, STAYS, 0.75, 1)
_GRID = np.array([1, 3, 7, 15, 30.0])


def open_now(log: DefectLog) -> int:
    return int((log.counted["state"] == "open").sum())


def cuts(step_days: int) -> Iterator[tuple[str, DefectLog, int]]:
    """Each history's name, the log as it stood at a cut, and the defects that were open 30 days later."""
    for path in reference.history_paths():
        log = srgm.read(path)
        assert isinstance(log, DefectLog)
        rows = log.counted
        if rows["closed_at"].isna().all():
            continue
        # A set of fixed bugs alone empties out toward its end.
        fixed_only = not open_now(log) or (log.table["resolution"] == "Fixed").all()
        last = log.as_of - HORIZON - timedelta(days=730 if fixed_only else 0)
        for cut in pd.date_range(rows["opened_at"].iloc[24], last, freq=timedelta(days=step_days)):
            yield path.stem, log.until(cut), open_now(log.until(cut + HORIZON))


def case(name: str, log: DefectLog, actual: int) -> dict[str, Any]:
    lifetimes, forecast = Lifetimes.of(log), srgm.forecast(log)
    still = np.full(len(LEVELS), float(open_now(log)))
    # Before the first closing the product makes no forecast, and takes the backlog to stay.
    said = {
        weight: still
        if lifetimes.is_open.all()
        else drawn_quantiles(open_defects(lifetimes, forecast, _GRID, weight).sum(axis=0)[:, -1])
        for weight in WEIGHTS
    }
    return {
        "history": name,
        "forecast": quantile_score(said[STAYS], actual),
        "stays": quantile_score(still, actual),
        "stays, with a range": quantile_score(as_it_is(lifetimes, LEVELS, 30), actual),
        "inside": said[STAYS][0] <= actual <= said[STAYS][-1],
        "above": actual > said[STAYS][-1],
        **{f"weight {weight}": quantile_score(quantiles, actual) for weight, quantiles in said.items()},
    }


def backtest(step_days: int = 90) -> pd.DataFrame:
    cases = pd.DataFrame(case(*cut) for cut in cuts(step_days))
    projects, tried = ("histories/" + cases["history"]).map(project), cases.filter(like="weight")
    for name, own in tried.groupby(projects):
        cases.loc[own.index, "held out"] = own[tried[projects != name].mean().idxmin()]
    return cases


def main() -> None:
    cases = backtest()
    by_history = cases.groupby("history").mean()
    print(by_history.round(3).to_string())
    print(f"\nMeans over {len(cases)} cuts of {len(by_history)} histories")
    print(cases.drop(columns="history").mean().round(4).to_string())
    print("\nMeans without aspectj-all, most of whose closings have no date and so cannot be replayed")
    print(cases[cases["history"] != "aspectj-all"].drop(columns="history").mean().round(4).to_string())
    wins = (by_history["held out"] < by_history["stays, with a range"]).sum()
    print(f"\nBetter than 'stays, with a range' on {wins} histories")


if __name__ == "__main__":
    main()
