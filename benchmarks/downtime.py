"""Next month's downtime in detail: `python -m benchmarks.downtime`, with `--held-out` to tune afresh.

Held out, each vendor's cases are forecast with constants that were chosen on the other vendors' months.
"""

from __future__ import annotations

import sys
import time
import timeit
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
import pandas as pd

import srgm
from benchmarks import cases, reference
from benchmarks.cases import Row
from benchmarks.folder import Source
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


def forecasts(source: Source, tuning: Tuning = TUNING, member: str | None = None) -> list[Row]:
    found = []
    for case in cases.of_outages(source):
        mixture = DowntimeForecast(case.known, tuning=tuning)
        hours = (getattr(mixture, member) if member else mixture).hours(MONTH, 0, DRAWS)
        target = case.baseline[LEVELS == 0.75].item()
        verdict = {"chance": np.mean(hours <= target), "met": case.actual <= target}
        found.append({"vendor": source.project} | cases.judged(case, drawn_quantiles(hours)) | verdict)
    return found


def rows(source: Source, sources: Sequence[Source]) -> list[Row]:
    rest = cases.others(source, [each for each in sources if each.kind == "outages" and _months(each)])
    about = {"forecast": "Downtime", "left_out": "vendor" if rest else cases.unfitted(source)}
    return [about | row for row in forecasts(source, chosen_on(rest) if rest else TUNING)]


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
def _months(source: Source) -> list[Period]:
    """Up to nine years of a service, month by month."""
    return [
        period for period in downtime_periods(DownPeriods(source.data), MONTH, 110) if period.made_at >= 120
    ]


@cache
def _mixtures(source: Source) -> list[DowntimeForecast]:
    """The Markov model is the costly part, and the constants change only how many draws it gives."""
    mixtures = [DowntimeForecast(month.known) for month in _months(source)]
    for markov in (each.markov for each in mixtures if each.markov):
        markov.hours = cache(markov.hours)
    return mixtures


@cache
def _total(source: Source, tuning: Tuning) -> float:
    total = 0.0
    for month, mixture in zip(_months(source), _mixtures(source), strict=True):
        mixture.recent = RecentOutages(month.known, tuning)
        mixture.weights[MARKOV] = tuning.markov if mixture.markov else 0
        total += quantile_score(drawn_quantiles(mixture.hours(MONTH, 0, 1000)), month.actual)
    return total


def chosen_on(sources: Sequence[Source]) -> Tuning:
    best = START
    for name in Tuning._fields * 2:
        tried = [best._replace(**{name: value}) for value in CHOICES[name]]
        best = min(tried, key=lambda tuning: sum(_total(source, tuning) for source in sources))
    return best


def other_periods(sources: Sequence[Source]) -> pd.DataFrame:
    """Periods that nothing was tuned for, as (days ahead, length)."""
    found = []
    for source in sources:
        spells = DownPeriods(source.data)
        for after, length in ((0, 7), (0, 90), (150, 30), (330, 30)):
            for period in downtime_periods(spells, length, 40):
                if period.made_at - after >= max(180, 4 * length):
                    known = spells.evidence.until(period.made_at - after)
                    ours = drawn_quantiles(DowntimeForecast(known).hours(length, after))
                    baseline = like_earlier_periods(known, length)
                    scores = (quantile_score(it, period.actual) for it in (ours, baseline))
                    inside = ours[0] <= period.actual <= ours[-1]
                    found.append((after, length, *scores, inside, period.actual > ours[-1]))
    table = pd.DataFrame(found, columns=["after", "days", "score", "like earlier", "inside", "above"])
    return table.groupby(["after", "days"]).mean()


def cpu_time(work: Callable[[], object]) -> float:
    """This thread's alone, since the idle threads of the linear algebra library spin."""
    return min(timeit.repeat(work, timer=time.thread_time, number=1, repeat=40))


def cost_ratios(sources: Sequence[Source]) -> dict[str, float]:
    """The forecast of downtime over that of faults, with each outage as a fault."""
    ratios = {}
    for source in sources:
        file, log = source.path.name, source.data
        faults = srgm.DefectLog(pd.DataFrame({"opened_at": log.table["started_at"]}))
        ours = cpu_time(lambda log=log: srgm.forecast_downtime(log).quantiles(MONTH, LEVELS))
        ratios[file] = ours / cpu_time(lambda faults=faults: srgm.forecast(faults).quantiles(MONTH, LEVELS))
    return ratios


def main() -> None:
    sources = reference.sources("outages")
    results = {
        member or "shipped": [row for source in sources for row in forecasts(source, member=member)]
        for member in (None, "recent", "markov")
    }
    if "--held-out" in sys.argv:
        for vendor, source in {source.project: source for source in sources}.items():
            print(f"Without {vendor}: {chosen_on(cases.others(source, sources))}")
        print(f"With all: {chosen_on(sources)}\n")
        results["held out"] = [row for source in sources for row in rows(source, sources)]
    print(pd.DataFrame({name: summary(found) for name, found in results.items()}).round(3).to_string())
    by_vendor = pd.DataFrame(results.get("held out", results["shipped"])).groupby("vendor")
    print("", by_vendor.mean(numeric_only=True).round(2).to_string(), sep="\n")
    print("", other_periods(sources).round(3).to_string(), sep="\n")
    print("\nCost over the fault forecast's", pd.Series(cost_ratios(sources)).round(2).to_string(), sep="\n")


if __name__ == "__main__":
    main()
