"""Backtest the 30-day backlog forecast against "the backlog stays as it is".

Every history with closing times is cut each 90 days from its 25th defect. The score is twice the mean
pinball loss on ln(1 + count); lower is better.
"""

from __future__ import annotations

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

import numpy as np
import pandas as pd

import srgm
from benchmarks import reference
from srgm.data import DefectLog, Floats
from srgm.forecasting.backlog import open_defects
from srgm.forecasting.closing import Lifetimes

LEVELS = np.array([0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95])
HORIZON = timedelta(days=30)
_GRID = np.array([1, 3, 7, 15, 30.0])


def score(quantiles: Floats, actual: float) -> float:
    miss = np.log1p(actual) - np.log1p(quantiles)
    return float(2 * np.mean(np.maximum(LEVELS * miss, (LEVELS - 1) * miss)))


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
    lifetimes, today = Lifetimes.of(log), open_now(log)
    still = np.full(len(LEVELS), float(today))
    # Before the first closing the product makes no forecast, and takes the backlog to stay.
    ours = still
    if not lifetimes.is_open.all():
        totals = open_defects(lifetimes, srgm.forecast(log), _GRID).sum(axis=0)[:, -1]
        ours = np.quantile(totals, LEVELS, method="inverted_cdf")
    changes = np.diff(lifetimes.open_at(np.arange(-360.0, 1, 30)))
    wandering = np.maximum(today + np.quantile(np.append(changes, -changes), LEVELS), 0)
    return {
        "history": name,
        "forecast": score(ours, actual),
        "stays": score(still, actual),
        "stays, with a range": score(wandering, actual),
        "median alone": score(np.full(len(LEVELS), ours[3]), actual),
        "inside": ours[0] <= actual <= ours[-1],
        "below": actual < ours[0],
        "above": actual > ours[-1],
    }


def backtest(step_days: int = 90) -> pd.DataFrame:
    return pd.DataFrame(case(*cut) for cut in cuts(step_days))


def main() -> None:
    cases = backtest()
    by_history = cases.groupby("history").mean()
    print(by_history.round(3).to_string())
    print(f"\nMeans over {len(cases)} cuts of {len(by_history)} histories")
    print(cases.drop(columns="history").mean().round(4).to_string())
    print("\nMeans without aspectj-all, most of whose closings have no date and so cannot be replayed")
    print(cases[cases["history"] != "aspectj-all"].drop(columns="history").mean().round(4).to_string())
    print(f"\nBetter than 'stays' on {(by_history['forecast'] < by_history['stays']).sum()} histories")


if __name__ == "__main__":
    main()
