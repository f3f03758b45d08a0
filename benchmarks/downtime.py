"""Next month's downtime in detail: `python -m benchmarks.downtime`, with `--held-out` to tune afresh.

Held out, each vendor's cases are forecast with constants that were chosen on the other vendors' months.
"""

import sys
import time
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

import srgm
from benchmarks import cases, reference
from benchmarks.folder import Dataset
from benchmarks.measuring import Row, cpu_seconds, show
from srgm.data.outages import DownPeriods
from srgm.data.times import MONTH
from srgm.forecasting.downtime import DRAWS, MARKOV, TUNING, DowntimeForecast, RecentOutages, Tuning
from srgm.forecasting.replay import Period, downtime_periods
from srgm.forecasting.scoring import LEVELS, drawn_quantiles, like_earlier_periods, quantile_score

CHOICES = {
    "episode": (0, 0.25, 1),
    "half_life": (15, 30, 60, 120, 240),
    "lengths": (7, 20, 60, 200),
    "drift": (0.1, 0.3, 0.5, 0.8),
    "shock": (0, 0.3, 0.6),
    "markov": (0, 0.1, 0.2, 0.35, 0.5),
}
# The search starts away from the shipped constants, which have seen every vendor.
START = Tuning(episode=0, half_life=240, lengths=7, drift=0.8, shock=0, markov=0.5)


def forecasts(dataset: Dataset, tuning: Tuning = TUNING, member: str | None = None) -> list[Row]:
    found = []
    for case in cases.of_outages(dataset):
        mixture = DowntimeForecast(case.known, tuning=tuning)
        hours = (getattr(mixture, member) if member else mixture).hours(MONTH, 0, DRAWS)
        target = case.baseline[LEVELS == 0.75].item()
        verdict = {"chance": np.mean(hours <= target), "met": case.actual <= target}
        found.append({"vendor": dataset.project} | cases.scored(case, drawn_quantiles(hours)) | verdict)
    return found


def rows(dataset: Dataset, datasets: Sequence[Dataset]) -> list[Row]:
    usable = [each for each in datasets if each.kind == "outages" and _months(each)]
    rest = cases.training_set(dataset, usable)
    about = {"forecast": "Downtime", "left_out": "vendor" if rest else cases.left_out_of_shipped(dataset)}
    return [about | row for row in forecasts(dataset, chosen_on(rest) if rest else TUNING)]


def summary(found: list[Row]) -> dict[str, float]:
    table = pd.DataFrame(found)
    ready = table[table["chance"] >= 0.8]
    return {
        "cases": len(table),
        "score": table["score"].mean(),
        "of like earlier": table["score"].mean() / table["baseline"].mean(),
        "inside": table["inside"].mean(),
        "above": table["above"].mean(),
        "Brier": ((table["chance"] - table["met"]) ** 2).mean(),
        "best constant": table["met"].var(ddof=0),
        "passed": len(ready),
        "of which met": ready["met"].sum(),
    }


@cache
def _months(dataset: Dataset) -> list[Period]:
    """Up to nine years of a service, month by month."""
    months = downtime_periods(DownPeriods(dataset.data), MONTH, 110)
    return [month for month in months if month.made_at >= 120]


@cache
def _mixtures(dataset: Dataset) -> list[DowntimeForecast]:
    """The Markov model is the costly part, and the constants change only how many draws it gives."""
    mixtures = [DowntimeForecast(month.known) for month in _months(dataset)]
    for markov in (each.markov for each in mixtures if each.markov):
        markov.hours = cache(markov.hours)
    return mixtures


@cache
def _total_score(dataset: Dataset, tuning: Tuning) -> float:
    total = 0.0
    for month, mixture in zip(_months(dataset), _mixtures(dataset), strict=True):
        mixture.recent = RecentOutages(month.known, tuning)
        mixture.weights[MARKOV] = tuning.markov if mixture.markov else 0
        total += quantile_score(drawn_quantiles(mixture.hours(MONTH, 0, 1000)), month.actual)
    return total


def chosen_on(datasets: Sequence[Dataset]) -> Tuning:
    best = START
    for name in Tuning._fields * 2:
        tried = [best._replace(**{name: value}) for value in CHOICES[name]]
        best = min(tried, key=lambda tuning: sum(_total_score(dataset, tuning) for dataset in datasets))
    return best


def other_periods(datasets: Sequence[Dataset]) -> pd.DataFrame:
    """Periods that nothing was tuned for, as (days ahead, length)."""
    found = []
    for dataset in datasets:
        down = DownPeriods(dataset.data)
        for after, length in ((0, 7), (0, 90), (150, 30), (330, 30)):
            for period in downtime_periods(down, length, 40):
                if period.made_at - after >= max(180, 4 * length):
                    known = down.evidence.until(period.made_at - after)
                    ours = drawn_quantiles(DowntimeForecast(known).hours(length, after))
                    baseline = like_earlier_periods(known, length)
                    scores = (quantile_score(it, period.actual) for it in (ours, baseline))
                    inside = ours[0] <= period.actual <= ours[-1]
                    found.append((after, length, *scores, inside, period.actual > ours[-1]))
    table = pd.DataFrame(found, columns=["after", "days", "score", "like earlier", "inside", "above"])
    return table.groupby(["after", "days"]).mean()


def cost_ratio(dataset: Dataset) -> float:
    """The forecast of downtime over that of faults, with each outage as a fault."""

    def seconds(forecast: Callable[[Any], Any], log: object) -> float:
        # This thread's alone, since the idle threads of the linear algebra library spin.
        return cpu_seconds(lambda: forecast(log).quantiles(MONTH, LEVELS), 40, time.thread_time)

    faults = srgm.DefectLog(pd.DataFrame({"opened_at": dataset.data.table["started_at"]}))
    return seconds(srgm.forecast_downtime, dataset.data) / seconds(srgm.forecast, faults)


def main() -> None:
    datasets = reference.datasets("outages")
    results = {
        member or "shipped": [row for dataset in datasets for row in forecasts(dataset, member=member)]
        for member in (None, "recent", "markov")
    }
    if "--held-out" in sys.argv:
        for vendor, dataset in {dataset.project: dataset for dataset in datasets}.items():
            print(f"Without {vendor}: {chosen_on(cases.training_set(dataset, datasets))}")
        print(f"With all: {chosen_on(datasets)}\n")
        results["held out"] = [row for dataset in datasets for row in rows(dataset, datasets)]
    show(pd.DataFrame({name: summary(found) for name, found in results.items()}))
    by_vendor = pd.DataFrame(results.get("held out", results["shipped"])).groupby("vendor")
    show(by_vendor.mean(numeric_only=True), other_periods(datasets))
    print("Cost over the fault forecast's")
    show(pd.Series({dataset.path.name: cost_ratio(dataset) for dataset in datasets}), digits=2)


if __name__ == "__main__":
    main()
