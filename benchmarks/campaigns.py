"""Forecasts of test campaigns, each left out of the prior: `python -m benchmarks.campaigns`."""

import argparse
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq, minimize
from scipy.special import ndtri

from benchmarks import cases, reference
from benchmarks.cases import Case
from benchmarks.folder import Dataset
from benchmarks.measuring import Row, means_by, show
from srgm.data import FailureCounts, Floats, Series
from srgm.data.effort import with_plan
from srgm.forecasting.faults import campaigns
from srgm.forecasting.faults.campaigns import PRIORS, CampaignPrior, Features, Priors
from srgm.forecasting.faults.forecast import forecast_from
from srgm.forecasting.faults.history import History
from srgm.forecasting.faults.paths import Paths
from srgm.forecasting.scoring import LEVELS
from srgm.models import Curve, curve

_CUTS = np.arange(0.3, 0.91, 0.1)
_AHEAD = (0.1, 0.25, 0.5, 1)
_WEIGHT_OF_THE_END = 3
_SIMULATED, _SIMULATED_WEIGHT = 120, 0.12
_DRAWS = 100
_SHRINKAGE = 0.01
_BLOCK = 150
# Spread evenly over the draws, it stands in for the scatter of a count about its mean.
_SCATTER = ndtri((np.arange(_DRAWS) * 0.618034 % 1) * 0.99 + 0.005)


def _has_effort(series: Series) -> bool:
    return isinstance(series, FailureCounts) and series.effort_column is not None


def _without_effort(series: Series) -> Series:
    return FailureCounts(series.times, series.counts, series.start) if _has_effort(series) else series


def _with_real_plan(whole: FailureCounts, cut: float) -> FailureCounts:
    """The counts up to the cut, with the effort that was really spent after it as the plan."""
    return with_plan(whole.until(cut), {"effort": whole.effort[whole.times > cut]})


def _samples(whole: Series, cut: float, *, planned: bool = False) -> Iterator[Row]:
    """What the fit needs of one cut, for several horizons."""
    known = whole.until(cut)
    if known.found < 5 or len(known.times) < 3:
        return
    ends = np.array(
        [whole.end, *(cut * (1 + ahead) for ahead in _AHEAD if cut * ahead < 0.9 * (whole.end - cut))]
    )
    if isinstance(whole, FailureCounts):
        ends = whole.times[np.abs(whole.times - ends[:, None]).argmin(axis=1)]
        known = _with_real_plan(whole, cut) if planned else known
    ends = np.unique(ends[ends > cut])
    for end, row in zip(ends, draws(History.of(known), ends - cut), strict=True):
        weight = _WEIGHT_OF_THE_END if end == whole.end else 1
        yield row | {"actual": float(whole.found_by(end)) - known.found, "weight": weight}


def draws(history: History, horizons: Floats) -> Iterator[Row]:
    """For each horizon, all of a forecast that does not depend on the prior's weights."""
    predicted, bins = forecast_from(history, priors=None), history.bins()
    curves, length = predicted._paths.usual, bins.duration
    assert isinstance(curves, Paths)
    features, deviates = Features.of(bins, is_log=history.is_log), campaigns.deviates(curves, length)
    kept = deviates.argsort()[len(deviates) // _DRAWS // 2 :: len(deviates) // _DRAWS]
    onward = Paths(curves.knots, campaigns.course(curves, features, length, deviates), curves.endless)
    early = replace(
        onward, log_rates=onward.log_rates - np.minimum(curves.knots / length / campaigns.SETTLES_IN, 50)
    )
    strengths = campaigns.round_strengths(bins, 1 - (np.arange(_DRAWS) + 0.5) / _DRAWS)
    resumed = history.is_log * strengths * bins.counts.sum()
    for horizon in horizons:
        work = predicted._paths.work(np.array([horizon]))
        yield {
            **features._asdict(),
            "curves": curves.expected(work)[kept, 0],
            "deviates": deviates[kept],
            "span": onward.expected(work)[kept, 0] / length,
            "dispersion": predicted.dispersion,
            "early": early.expected(work)[kept, 0] / length,
            "resumed": resumed * min(horizon / length, campaigns.REACH),
        }


@cache
def _real(dataset: Dataset) -> list[Row]:
    plain, found = _without_effort(dataset.data), []
    cuts = _CUTS * plain.end
    if isinstance(plain, FailureCounts):
        cuts = np.unique(plain.times[np.abs(plain.times - cuts[:, None]).argmin(axis=1)])
    for cut in cuts[cuts < plain.end]:
        found += _samples(plain, cut)
        found += _samples(dataset.data, cut, planned=True) if _has_effort(dataset.data) else []
    return _weighing(found, 1)


def _weighing(found: list[Row], total: float) -> list[Row]:
    given = sum(row["weight"] for row in found)
    return [row | {"weight": row["weight"] * total / given} for row in found]


def textbook_tests() -> Iterator[tuple[Curve, float]]:
    """Curves, each with a time by which it is mostly over. Real tests end too early to show a whole fall."""
    random = np.random.default_rng(5)
    shapes = [("exponential", {}), ("delayed_s", {}), ("inflection_s", {"c": 10})]
    for seed in range(_SIMULATED):
        name, shape = shapes[seed % 3]
        truth = curve(name, a=(40, 100, 300, 1000)[seed % 4], b=1, **shape)
        found = truth.total * random.choice([0.6, 0.8, 0.9, 0.95, 0.98, 0.995, 0.9995])
        yield truth, brentq(lambda time: truth.mean(time) - found, 0, 100)  # noqa: B023


@cache
def _simulated() -> list[Row]:
    tests = []
    for seed, (truth, cut) in enumerate(textbook_tests()):
        whole = truth.simulate_counts(np.linspace(0, 2 * cut, 61)[1:], seed)
        tests += _weighing(list(_samples(whole, whole.times[29])), 1 / _SIMULATED)
    return tests


def training_rows(datasets: Sequence[Dataset]) -> list[Row]:
    real = [row for dataset in datasets for row in _real(dataset)]
    share = _SIMULATED_WEIGHT * sum(row["weight"] for row in real)
    return [*real, *(row | {"weight": row["weight"] * share} for row in _simulated())]


def _in_blocks(found: list[Row]) -> list[dict[str, Any]]:
    """Their arrays stay in the processor's cache."""
    blocks = (found[first : first + _BLOCK] for first in range(0, len(found), _BLOCK))
    return [
        {name: np.array([row[name] for row in it]).reshape(len(it), -1) for name in it[0]} for it in blocks
    ]


def _smooth_score(weights: Floats, blocks: list[dict[str, Any]]) -> float:
    prior = CampaignPrior(*weights)
    return sum(_block_score(prior, block) for block in blocks) + float(_SHRINKAGE * weights @ weights)


def _block_score(prior: CampaignPrior, rows: dict[str, Any]) -> float:
    features = Features(*(rows[name] for name in Features._fields))
    span = features.start(prior) * rows["early"] + features.change(prior) * (rows["span"] - rows["early"])
    own = np.exp(features.recent + features.luck(prior, rows["deviates"])) * span
    means = np.maximum(own + features.trust(prior) * (rows["curves"] - own), rows["resumed"])
    scatter = _SCATTER * np.sqrt(rows["dispersion"] / 4 * means / (means + 0.3))
    counts = np.sort(np.maximum(np.sqrt(means + 0.1) + scatter, 0) ** 2, axis=1)
    places = np.round(LEVELS * _DRAWS).astype(int)
    quantiles = np.maximum((counts[:, places - 1] + counts[:, places]) / 2 - 0.2, 0)
    return float(rows["weight"][:, 0] @ cases.smooth_score(np.log1p(rows["actual"]) - np.log1p(quantiles)))


def training_score(prior: CampaignPrior, found: list[Row]) -> float:
    return _smooth_score(np.array(prior), _in_blocks(found))


def fit(found: list[Row]) -> CampaignPrior:
    neutral = np.array([0.5 if name == "spread" else 0.0 for name in CampaignPrior._fields])
    options = {"ftol": 1e-6, "eps": 1e-4}
    best = minimize(_smooth_score, neutral, (_in_blocks(found),), method="L-BFGS-B", options=options)
    return CampaignPrior(*best.x.round(2).tolist())


@cache
def fitted_prior(datasets: tuple[Dataset, ...]) -> CampaignPrior:
    return fit(training_rows(datasets))


def _prior(dataset: Dataset, datasets: Sequence[Dataset]) -> tuple[CampaignPrior, str]:
    """The prior, and what it was fitted without."""
    rest = cases.training_set(dataset, datasets)
    if not rest:
        return PRIORS.series, cases.left_out_of_shipped(dataset)
    # The constants of the curves' average were chosen on the classic series, and are not refitted.
    is_classic = any(each.folder == "series" for each in dataset.seen_as)
    return fitted_prior(rest), "system, from the prior only" if is_classic else "system"


def _quantiles(case: Case, known: Series, prior: CampaignPrior | None) -> Floats:
    return forecast_from(History.of(known), priors=prior and Priors(series=prior)).quantiles(
        case.horizon, LEVELS
    )


def rows(dataset: Dataset, datasets: Sequence[Dataset]) -> list[Row]:
    found = cases.of_series(dataset)
    prior, left_out = _prior(dataset, datasets)
    name = "Classic series" if dataset.path.parent.name == "series" else "Test campaigns"
    about = {"forecast": name, "left_out": left_out}
    return [about | cases.scored(case, _quantiles(case, case.known, prior)) for case in found]


def variants(datasets: Sequence[Dataset]) -> pd.DataFrame:
    """What the prior adds, and what knowing the effort does."""
    found = []
    for dataset in datasets:
        prior, part = _prior(dataset, datasets)[0], dataset.path.parent.name
        for case in cases.of_series(dataset):
            found.append(
                {"form": f"{part}, without the prior"}
                | cases.scored(case, _quantiles(case, case.known, None))
            )
        for kind, whole in _with_efforts(dataset):
            for case in cases.of_short(whole):
                forms = {
                    "hidden": _without_effort(case.known),
                    "as the clock": case.known,
                    "as the clock and the plan": _with_real_plan(whole, case.cut),
                }
                found += [
                    {"form": f"{kind} {name}"} | cases.scored(case, _quantiles(case, known, prior))
                    for name, known in forms.items()
                ]
    return means_by(found, "form")


def _with_efforts(dataset: Dataset) -> Iterator[tuple[str, FailureCounts]]:
    """With its real effort; or else with a simulated one that has nothing to do with its faults."""
    whole, random = dataset.data, np.random.default_rng(0)
    if _has_effort(whole):
        yield "effort", whole
    elif isinstance(whole, FailureCounts):
        for name, slope in {"rising": 3, "falling": -2}.items():
            effort = random.lognormal(slope * np.linspace(0, 1, len(whole.times)), 0.5)
            yield (
                f"unrelated, {name} effort",
                FailureCounts(whole.times, whole.counts, activity={"effort": effort}),
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--only", choices=["prior"], help="print the weights fitted to every series, and stop"
    )
    only, datasets = parser.parse_args().only, tuple(reference.datasets("campaigns", "series"))
    print(fitted_prior(datasets))
    if not only:
        show(variants(datasets))


if __name__ == "__main__":
    main()
