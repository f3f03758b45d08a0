"""The range for remaining faults on simulated tests: `python -m benchmarks.remaining`.

Each curve is observed until a set share of its faults is expected to have been found.
"""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd
from scipy.optimize import brentq

import srgm
from benchmarks.cases import looks_ready
from benchmarks.measuring import Row, show
from srgm.models import Curve, curve

# Every curve of the suite that has a finite total. Its scale does not matter.
SHAPES: dict[str, dict[str, float]] = {
    "exponential": {"a": 1, "b": 1},
    "modified_exponential": {"a": 1, "p": 0.6, "b1": 3, "b2": 0.6},
    "delayed_s": {"a": 1, "b": 1},
    "inflection_s": {"a": 1, "b": 1, "c": 10},
    "gompertz": {"k": 1, "a": 0.06, "b": 0.4},
    "testing_domain": {"a": 1, "b": 1, "v": 3},
    "gamma": {"a": 1, "shape": 3, "rate": 1},
    "weibull": {"a": 1, "shape": 1.6, "scale": 1},
    "pareto": {"a": 1, "shape": 3, "scale": 1},
    "log_normal": {"a": 1, "meanlog": 0, "sdlog": 0.9},
    "log_logistic": {"a": 1, "shape": 2.5, "scale": 1},
    "log_extreme_max": {"a": 1, "shape": 2, "scale": 1},
    "truncated_normal": {"a": 1, "mean": 1, "sd": 1},
    "truncated_extreme_min": {"a": 1, "location": 1, "scale": 1},
}
SHARES_FOUND = (0.5, 0.7, 0.85, 0.95, 0.99)
TOTALS = (60, 200, 1000)
BURST_SIZES = (1, 2.5)


def simulated_test(
    truth: Curve, end: float, faults: int, burst: float, seed: int
) -> tuple[srgm.FailureTimes, int]:
    """Failure times until `end`, and how many come later. Bursts have geometric sizes of this mean."""
    random = np.random.default_rng(seed)
    grid = np.linspace(0, end, 2001)
    shares = random.random(random.poisson(faults / burst))
    shares = np.sort(np.repeat(shares, random.geometric(1 / burst, len(shares))))
    found_by = np.asarray(truth.mean(grid)) / truth.total
    seen = shares[shares <= found_by[-1]]
    return srgm.FailureTimes(np.interp(seen, found_by, grid), end), len(shares) - len(seen)


def outcomes(repeats: int) -> Iterator[Row]:
    settings = product(SHAPES, SHARES_FOUND, TOTALS, BURST_SIZES, range(repeats))
    for seed, (name, share, faults, burst, _) in enumerate(settings):
        truth = curve(name, **SHAPES[name])
        data, remaining = simulated_test(truth, _time_to_find(truth, share), faults, burst, seed)
        low, high = srgm.forecast(data).quantiles(math.inf, [0.05, 0.95])
        yield {
            "curve": name,
            "share_found": share,
            "faults": faults,
            "bursts": burst > 1,
            "inside": low <= remaining <= high,
            "above": remaining > high,
            "finite_high": math.isfinite(high),
            "called_ready": looks_ready(data),
            "was_ready": remaining <= data.found // 9,
        }


def _time_to_find(truth: Curve, share: float) -> float:
    return float(brentq(lambda time: float(truth.mean(time)) - share * truth.total, 0, 1e6))


if __name__ == "__main__":
    table = pd.DataFrame(outcomes(repeats=2))
    measures = ["inside", "above", "finite_high", "called_ready", "was_ready"]
    print(f"{len(table)} simulated tests")
    for factor in ("bursts", "share_found", "faults", "curve"):
        show(table.groupby(factor)[measures].mean())
    print(f"Wrong among those called ready: {1 - table['was_ready'][table['called_ready']].mean():.3f}")
