"""The Markov model of availability: its error, and how often its ranges hold the truth.

python -m benchmarks.availability
"""

from itertools import product

import numpy as np
import pandas as pd
from scipy import stats

from benchmarks.markov import by_matrix_exponential, simulate_service
from benchmarks.measuring import show
from srgm.data.outages import Outages
from srgm.dependability import AvailabilityModel
from srgm.forecasting.downtime import Markov

MONTH_STARTS = 30.0 * np.arange(12)
# Rates are per day, and each service is observed for a year.
SERVICES = {
    "improving": AvailabilityModel(0.5, 0.97, 24, 0.99, 0.9),
    "steady": AvailabilityModel(0.1, 1, 48, 1, 0.9),
    "few outages": AvailabilityModel(0.03, 0.9, 12, 1, 1),
    "repairs slow down": AvailabilityModel(0.2, 0.99, 48, 0.95, 0.9),
    "fixes often fail": AvailabilityModel(0.5, 0.9, 24, 0.95, 0.6),
    "busy": AvailabilityModel(3, 0.998, 144, 0.999, 0.8),
}


def largest_error() -> float:
    """Against a matrix exponential, from hours down and days up to a minute down and a month up."""
    errors = []
    for (failure, repair), (k, r), p, down, t in product(
        [(0.1, 1), (1 / 30, 1440)],
        [(1, 1), (0.8, 0.9), (0.9, 0.8), (1, 0.7)],
        [0.6, 1],
        [False, True],
        [0.001, 365],
    ):
        model = AvailabilityModel(failure, k, repair, r, p, down)
        states, average = by_matrix_exponential(model, t, 90)
        ours = model.state_probabilities(t)[:90]
        errors += [model.at(t) - states[:, 0].sum(), model.average(t) - average]
        errors.append(np.abs(ours - states[: len(ours)]).max())
    return float(np.abs(errors).max())


def trial(truth: AvailabilityModel, random: np.random.Generator) -> dict[str, float]:
    """Fit a simulated year, and hold the forecast against the true model in its true state."""
    starts, ends, level = simulate_service(truth, 365, random)
    outages = Outages.merged(starts, ends, 365)
    if outages.restored < 2:
        return {}
    markov = Markov(outages, truth.fix_chance)
    low, high = np.quantile(markov.average(MONTH_STARTS, 30), [0.05, 0.95], axis=0)
    today = truth.onward(level, down=outages.down_now)
    first, last = today.average(30), 12 * today.average(360) - 11 * today.average(330)
    return {
        "outages": len(starts),
        "month 1 inside": low[0] <= first <= high[0],
        "month 12 inside": low[-1] <= last <= high[-1],
        "called falling": markov.falling,
        **{name: value for name, value in markov.params.items() if name != "fix_chance"},
    }


def trials(truth: AvailabilityModel, count: int) -> pd.DataFrame:
    random = np.random.default_rng(0)
    return pd.DataFrame([trial(truth, random) for _ in range(count)]).dropna().astype(float)


def off_model(shape: float, scale: float, count: int) -> dict[str, float]:
    """Outages of an hour that follow a release's curve, a gamma distribution, rather than the model."""
    random, curve = np.random.default_rng(0), stats.gamma(shape, scale=scale)
    truth = 60 * (curve.cdf(330) - curve.cdf(300)) / 24 / 30
    ranges = []
    for _ in range(count):
        starts = curve.rvs(random.poisson(60), random_state=random)
        markov = Markov(Outages.merged(starts, starts + random.exponential(1 / 24, len(starts)), 300), 1)
        ranges.append(np.quantile(1 - markov.average(np.zeros(1), 30), [0.05, 0.5, 0.95]))
    low, median, high = np.transpose(ranges)
    return {
        "inside": np.mean((low <= truth) & (truth <= high)),
        "worse than the range": np.mean(truth > high),
        "forecast over true downtime": np.median(median) / truth,
    }


def main() -> None:
    print(f"Largest error against a matrix exponential: {largest_error():.1e}\n")
    rows = {}
    for name, truth in SERVICES.items():
        results = trials(truth, 400)
        fitted = results.filter(regex="rate|decay")
        shares = results.drop(columns=fitted.columns).mean()
        rows[name] = {**shares, **fitted.median()}
    show(pd.DataFrame(rows))
    curves = {"dying out": off_model(1, 120, 400), "rising, then dying out": off_model(2, 45, 400)}
    show(pd.DataFrame(curves), digits=2)


if __name__ == "__main__":
    main()
