"""Next month's downtime on real outages: `python -m benchmarks.downtime`, with `--held-out` to tune afresh.

Held out, each vendor's cases are forecast with constants that were chosen on the other vendors' months.
"""

from __future__ import annotations

import sys
import time
import timeit
from collections.abc import Callable
from dataclasses import fields, replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

import srgm
from benchmarks import reference
from srgm.data.outages import Outages
from srgm.data.spells import Spells
from srgm.data.times import MONTH
from srgm.forecasting.downtime.forecast import DRAWS, Mixture
from srgm.forecasting.downtime.recent import TUNING, Tuning
from srgm.forecasting.downtime.replay import like_earlier, periods
from srgm.forecasting.scoring import LEVELS, drawn_quantiles, quantile_score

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


def known_at(case: Any) -> Outages:
    return Spells(reference.outage_log(case.file).until(case.cut)).evidence


def judged(hours: np.ndarray, case: Any) -> dict[str, Any]:
    quantiles = drawn_quantiles(hours)
    return {
        "vendor": case.vendor,
        "score": quantile_score(quantiles, case.actual_hours),
        "like earlier": case.like_earlier_score,
        "inside": quantiles[0] <= case.actual_hours <= quantiles[-1],
        "above": case.actual_hours > quantiles[-1],
        "chance": np.mean(hours <= case.usual_hours),
        "met": case.actual_hours <= case.usual_hours,
    }


def summary(rows: list[dict[str, Any]]) -> dict[str, float]:
    table = pd.DataFrame(rows)
    ready = table[table["chance"] >= 0.8]
    return {
        "cases": len(table),
        "score": table["score"].mean(),
        "of like earlier": table["score"].mean() / table["like earlier"].mean(),
        "inside": table["inside"].mean(),
        "above": table["above"].mean(),
        "Brier": ((table["chance"] - table["met"]) ** 2).mean(),
        "best constant": table["met"].var(ddof=0),
        "passed": len(ready),
        "of which met": ready["met"].sum(),
    }


def forecasts(tunings: dict[str, Tuning] | None = None, member: str | None = None) -> list[dict[str, Any]]:
    rows = []
    for case in reference.outage_cases().itertuples():
        mixture = Mixture(known_at(case), tuning=(tunings or {}).get(str(case.vendor), TUNING))
        rows.append(judged((getattr(mixture, member) if member else mixture).hours(MONTH, 0, DRAWS), case))
    return rows


@cache
def _months() -> list[tuple[str, Any]]:
    """Up to nine years of each service, month by month."""
    services = reference.outage_cases().drop_duplicates("file")
    return [
        (str(service.vendor), period)
        for service in services.itertuples()
        for period in periods(Spells(reference.outage_log(service.file)), MONTH, 110)
        if period.made_at >= 120
    ]


@cache
def _totals(tuning: Tuning) -> pd.Series:
    scores = [
        quantile_score(drawn_quantiles(Mixture(it.known, tuning=tuning).hours(MONTH, 0, 1000)), it.actual)
        for _, it in _months()
    ]
    return pd.Series(scores).groupby([vendor for vendor, _ in _months()]).sum()


def chosen_without(vendor: str) -> Tuning:
    best = START
    for field in fields(Tuning) * 2:
        tried = [replace(best, **{field.name: value}) for value in CHOICES[field.name]]
        best = min(tried, key=lambda tuning: _totals(tuning).drop(vendor, errors="ignore").sum())
    return best


def other_periods() -> pd.DataFrame:
    """Periods that nothing was tuned for, as (days ahead, length)."""
    rows = []
    for file in reference.outage_cases()["file"].unique():
        spells = Spells(reference.outage_log(file))
        for after, length in ((0, 7), (0, 90), (150, 30), (330, 30)):
            for period in periods(spells, length, 40):
                if period.made_at - after >= max(180, 4 * length):
                    known = spells.evidence.until(period.made_at - after)
                    ours = drawn_quantiles(Mixture(known).hours(length, after))
                    scores = (quantile_score(it, period.actual) for it in (ours, like_earlier(known, length)))
                    inside = ours[0] <= period.actual <= ours[-1]
                    rows.append((after, length, *scores, inside, period.actual > ours[-1]))
    table = pd.DataFrame(rows, columns=["after", "days", "score", "like earlier", "inside", "above"])
    return table.groupby(["after", "days"]).mean()


def cpu_time(work: Callable[[], object]) -> float:
    """This thread's alone, since the idle threads of the linear algebra library spin."""
    return min(timeit.repeat(work, timer=time.thread_time, number=1, repeat=40))


def cost_ratios() -> dict[str, float]:
    """The forecast of downtime over that of faults, with each outage as a fault."""
    ratios = {}
    for file in reference.outage_cases()["file"].unique():
        log = reference.outage_log(file)
        faults = srgm.DefectLog(pd.DataFrame({"opened_at": log.table["started_at"]}))
        ours = cpu_time(lambda log=log: srgm.forecast_downtime(log).quantiles(MONTH, LEVELS))
        ratios[file] = ours / cpu_time(lambda faults=faults: srgm.forecast(faults).quantiles(MONTH, LEVELS))
    return ratios


def main() -> None:
    results = {"shipped": forecasts(), **{name: forecasts(member=name) for name in ("recent", "markov")}}
    if "--held-out" in sys.argv:
        tunings = {vendor: chosen_without(vendor) for vendor in reference.outage_cases()["vendor"].unique()}
        print(*(f"Without {vendor}: {tuning}" for vendor, tuning in tunings.items()), "", sep="\n")
        print(f"With all: {chosen_without('')}\n")
        results["held out"] = forecasts(tunings)
    print(pd.DataFrame({name: summary(rows) for name, rows in results.items()}).round(3).to_string())
    by_vendor = pd.DataFrame(results.get("held out", results["shipped"])).groupby("vendor").mean()
    print("", by_vendor.round(2).to_string(), "", other_periods().round(3).to_string(), sep="\n")
    print("\nCost over the fault forecast's", pd.Series(cost_ratios()).round(2).to_string(), sep="\n")


if __name__ == "__main__":
    main()
