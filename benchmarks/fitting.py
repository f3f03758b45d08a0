"""The model suite beside pysrat, and its cost as the failures grow: `python -m benchmarks.fitting`.

It prints CPU time on one thread, and how far each side's log-likelihoods fall short of the best known.
"""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

import argparse
import time
import tracemalloc
import warnings
from collections.abc import Callable
from functools import partial
from importlib import import_module

import numpy as np
import pandas as pd

from benchmarks import reference
from benchmarks.measuring import cpu_seconds
from srgm.data import FailureCounts, FailureTimes, Series
from srgm.models import curve, fit, fit_suite

PYSRAT_MODELS = {
    "exponential": "ExponentialNHPP",
    "gamma": "GammaNHPP",
    "pareto": "Pareto2NHPP",
    "truncated_normal": "TruncatedNormalNHPP",
    "log_normal": "LogNormalNHPP",
    "inflection_s": "TruncatedLogisticNHPP",
    "log_logistic": "LogLogisticNHPP",
    "gompertz": "TruncatedExtremeValueMaxNHPP",
    "log_extreme_max": "LogExtremeValueMaxNHPP",
    "truncated_extreme_min": "TruncatedExtremeValueMinNHPP",
    "weibull": "LogExtremeValueMinNHPP",
}


def timed(work: Callable[[], dict[str, float]], repeats: int) -> tuple[float, dict[str, float]]:
    """The mean CPU seconds that the work takes, and its result."""
    began = time.process_time()
    results = [work() for _ in range(repeats)]
    return (time.process_time() - began) / repeats, results[-1]


def ours(series: Series, models: list[str] | None = None) -> dict[str, float]:
    return {name: each.log_likelihood for name, each in fit_suite(series, models).items()}


def theirs(series: Series) -> dict[str, float]:
    from pysrat.data.nhpp import NHPPData
    from pysrat.nhpp import models

    if isinstance(series, FailureCounts):
        data = NHPPData.from_intervals(intervals=np.diff(series.edges), counts=series.counts.astype(int))
    else:
        quiet = series.end - series.times[-1]
        data = NHPPData.from_intervals(intervals=np.diff(series.times, prepend=0), te=quiet)
    with warnings.catch_warnings(action="ignore"):
        return {name: getattr(models, kind)().fit(data).llf_ for name, kind in PYSRAT_MODELS.items()}


def best_known() -> pd.Series:
    return pd.read_csv(reference.folder() / "log_likelihoods.csv").set_index(["file", "model"])["best"]


def summary(shortfalls: list[float]) -> dict[str, float]:
    short = np.nan_to_num(shortfalls, nan=np.inf)
    return {
        "fits": len(short),
        "short by > 0.05": (short > 0.05).sum(),
        "short by > 1": (short > 1).sum(),
        "worst": short.max(),
    }


def optimum() -> None:
    best, shortfalls = best_known(), {}
    for file in best.index.unique("file"):
        reached = ours(reference.series(reference.folder() / file))
        shortfalls |= {(file, name): value - reached[name] for name, value in best[file].items()}
    print("srgm against the best known log-likelihoods")
    print(pd.DataFrame([summary(list(shortfalls.values()))]).to_string(index=False))
    for (file, name), short in shortfalls.items():
        if short < -0.002:
            print(f"{name} on {file} is {-short:.4f} above the best known")


def beside_pysrat(every: int) -> None:
    best = best_known()
    sides = {
        "pysrat, its 11 models": (theirs, 1),
        "srgm, the same 11": (partial(ours, models=list(PYSRAT_MODELS)), 3),
        "srgm, the whole suite": (ours, 3),
    }
    files = best.index.unique("file")[::every]
    seconds = dict.fromkeys(sides, 0.0)
    shortfalls: dict[str, list[float]] = {side: [] for side in sides}
    import_module("pysrat.nhpp.models")  # so that importing it is not timed
    for file in files:
        series = reference.series(reference.folder() / file)
        for side, (work, repeats) in sides.items():
            spent, reached = timed(partial(work, series), repeats)
            seconds[side] += spent
            shortfalls[side] += [
                best[file, name] - reached[name] for name in best[file].index if name in reached
            ]
    rows = {
        side: {
            "ms a series": 1000 * seconds[side] / len(files),
            "times faster": seconds["pysrat, its 11 models"] / seconds[side],
        }
        | summary(shortfalls[side])
        for side in sides
    }
    print(f"{len(files)} series")
    print(pd.DataFrame.from_dict(rows, orient="index").to_string(float_format="{:.4g}".format))


def with_diagnostics(series: Series) -> list[tuple[float, float]]:
    return [(each.ks_distance, each.dispersion) for each in fit_suite(series).values()]


def scaling() -> None:
    rows = {}
    for failures in (100, 1_000, 10_000, 100_000, 1_000_000):
        times = np.sort(np.random.default_rng(0).weibull(1.3, failures))
        work = partial(with_diagnostics, FailureTimes(times, 1.05 * times[-1]))
        seconds = cpu_seconds(work, 3)
        tracemalloc.start()
        work()
        rows[failures] = {"ms": 1000 * seconds, "peak MB": tracemalloc.get_traced_memory()[1] / 1e6}
        tracemalloc.stop()
    table = pd.DataFrame.from_dict(rows, orient="index")
    table[["time ratio", "memory ratio"]] = table / table.shift()
    print("The whole suite with its diagnostics, on simulated failure times, no two alike")
    print(table.to_string(float_format="{:.1f}".format, na_rep=""))


def coverage(runs: int = 1000) -> None:
    truth = curve("exponential", a=100, b=3)
    ends = [fit(truth.simulate(1, seed), "exponential").interval("a") for seed in range(runs)]
    held = np.mean([low <= 100 <= high for low, high in ends])
    print(f"The 90% interval for a held the truth in {held:.1%} of {runs} simulated series (a = 100, bT = 3)")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["optimum", "pysrat", "scaling", "coverage"], help="run one part")
    parser.add_argument(
        "--every", type=int, default=1, help="give pysrat, which takes minutes, every Nth series"
    )
    options = parser.parse_args()
    parts = {
        "optimum": optimum,
        "pysrat": partial(beside_pysrat, options.every),
        "scaling": scaling,
        "coverage": coverage,
    }
    for part in [options.only] if options.only else parts:
        parts[part]()
        print()


if __name__ == "__main__":
    main()
