"""Forecasts and verdicts against what happened: `python -m benchmarks.forecasts`."""

import argparse
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np
import pandas as pd
from scipy.stats import poisson

import srgm
from benchmarks import cases, reference
from benchmarks.folder import Dataset
from benchmarks.measuring import Row, means_by, show
from srgm.data import Data, DefectLog, as_series
from srgm.forecasting.backtesting import BEST_AIC, curve_means
from srgm.forecasting.scoring import LEVELS

Verdicts = Iterable[tuple[DefectLog, int]]
"""A log as it stood at a cut, and the faults that came later."""


def rows(dataset: Dataset, _datasets: Sequence[Dataset] = ()) -> list[Row]:
    """With the shipped weights. `benchmarks.young_logs` leaves organisations out of the prior."""
    found, name = cases.of_history(dataset), "Tracker histories"
    if not found:
        found, name = cases.of_series(dataset), "Short logs"
    about = {"forecast": name, "left_out": cases.left_out_of_shipped(dataset)}
    return [about | cases.scored(it, srgm.forecast(it.known).quantiles(it.horizon, LEVELS)) for it in found]


def best_aic() -> pd.DataFrame:
    """The usual practice: the curve of the suite with the best AIC, and a Poisson range."""
    found = []
    for dataset in reference.datasets("campaigns", "series", "histories"):
        for case in cases.of_history(dataset) if dataset.kind == "log" else cases.of_series(dataset):
            means = curve_means(as_series(case.known), np.array([case.horizon]), None)
            scored = cases.scored(case, poisson.ppf(LEVELS, means[BEST_AIC]))
            found.append({"part": dataset.path.parent.name} | scored)
    return means_by(found, "part")


def verdict_scores(cuts: Verdicts, rules: dict[str, Callable[[Data], bool]]) -> pd.DataFrame:
    """How often each rule says "ready", and rightly: at most a tenth of all faults came later."""
    calls = [
        {"was_ready": later <= 0.1 * (known.found + later)}
        | {name: rule(known) for name, rule in rules.items()}
        for known, later in cuts
    ]
    called = pd.DataFrame(calls)
    was_ready = called.pop("was_ready")
    right = called[was_ready].sum()
    return pd.DataFrame(
        {
            "cases": len(called),
            "called_ready": called.sum(),
            "rightly": right,
            "were_ready": was_ready.sum(),
            "wrong": 1 - right / called.sum(),
            "recognised": right / was_ready.sum(),
        }
    )


def assessed_ready(data: Data) -> bool:
    return srgm.assess(data).verdict == "ready"


def rule_of_thumb(data: Data) -> bool:
    """The last 180 days found at most 3% of all the faults so far."""
    series = as_series(data)
    return bool(series.found - series.found_by(series.end - 180) <= 0.03 * series.found)


def history_cuts() -> Verdicts:
    return (cut for dataset in reference.datasets("histories") for cut in cases.of_verdicts(dataset))


def other_cuts() -> Iterator[tuple[DefectLog, int]]:
    """Releases of other products, cut every 90 days from their 25th bug while two more years are known."""
    for table, end in reference.release_logs(40):
        log = DefectLog(table[["id", "opened_at"]], end.to_pydatetime())
        for cut in pd.date_range(log.counted["opened_at"].iloc[24], periods=10, freq="90D"):
            if cut + pd.Timedelta(days=730) < end:
                known = log.until(cut.to_pydatetime())
                yield known, log.found - known.found


_RULES = {"srgm.assess": assessed_ready, "rule of thumb": rule_of_thumb}
PARTS: dict[str, Callable[[], pd.DataFrame]] = {
    "best-aic": best_aic,
    "verdicts": lambda: verdict_scores(history_cuts(), _RULES),
    "other-verdicts": lambda: verdict_scores(other_cuts(), _RULES),
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS, help="run one part")
    only = parser.parse_args().only
    for part in [only] if only else PARTS:
        show(PARTS[part]())
