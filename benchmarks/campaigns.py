"""Forecasts of test campaigns, each left out of the prior: `python -m benchmarks.campaigns`."""

from __future__ import annotations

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
from benchmarks.cases import Case, Row
from benchmarks.folder import Source
from srgm.data import FailureCounts, Floats, Series
from srgm.data.effort import with_plan
from srgm.forecasting.faults import campaigns
from srgm.forecasting.faults.campaigns import PRIOR, CampaignPrior, Features
from srgm.forecasting.faults.forecast import forecast_from
from srgm.forecasting.faults.history import History
from srgm.forecasting.faults.paths import Paths
from srgm.forecasting.scoring import LEVELS
from srgm.models import curve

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


def _plain(series: Series) -> Series:
    return FailureCounts(series.times, series.counts, series.start) if _has_effort(series) else series


def _planned(whole: FailureCounts, cut: float) -> FailureCounts:
    """The counts up to the cut, with the effort that was really spent after it as the plan."""
    return with_plan(whole.until(cut), {"effort": whole.effort[whole.times > cut]})


def _rows(whole: Series, cut: float, *, planned: bool = False) -> Iterator[Row]:
    """What the fit needs of one cut, for several horizons."""
    known = whole.until(cut)
    if known.found < 5 or len(known.times) < 3:
        return
    ends = np.array(
        [whole.end, *(cut * (1 + ahead) for ahead in _AHEAD if cut * ahead < 0.9 * (whole.end - cut))]
    )
    if isinstance(whole, FailureCounts):
        ends = whole.times[np.abs(whole.times - ends[:, None]).argmin(axis=1)]
        known = _planned(whole, cut) if planned else known
    history = History.of(known)
    predicted, bins = forecast_from(history, prior=None), history.bins()
    curves, length = predicted._paths.usual, bins.duration
    assert isinstance(curves, Paths)
    features, deviates = Features.of(bins), campaigns.deviates(curves, length)
    kept = deviates.argsort()[len(deviates) // _DRAWS // 2 :: len(deviates) // _DRAWS]
    onward = Paths(curves.knots, campaigns.course(curves, features, length, deviates), curves.endless)
    early = replace(
        onward, log_rates=onward.log_rates - np.minimum(curves.knots / length / campaigns.SETTLES_IN, 50)
    )
    for end in np.unique(ends[ends > cut]):
        work = predicted._paths.work(np.array([end - cut]))
        yield {
            **features._asdict(),
            "curves": curves.expected(work)[kept, 0],
            "deviates": deviates[kept],
            "span": onward.expected(work)[kept, 0] / length,
            "dispersion": predicted.dispersion,
            "early": early.expected(work)[kept, 0] / length,
            "actual": float(whole.found_by(end)) - known.found,
            "weight": _WEIGHT_OF_THE_END if end == whole.end else 1,
        }


@cache
def _real(source: Source) -> list[Row]:
    plain, found = _plain(source.data), []
    cuts = _CUTS * plain.end
    if isinstance(plain, FailureCounts):
        cuts = np.unique(plain.times[np.abs(plain.times - cuts[:, None]).argmin(axis=1)])
    for cut in cuts[cuts < plain.end]:
        found += _rows(plain, cut)
        found += _rows(source.data, cut, planned=True) if _has_effort(source.data) else []
    return _worth(found, 1)


def _worth(found: list[Row], total: float) -> list[Row]:
    given = sum(row["weight"] for row in found)
    return [row | {"weight": row["weight"] * total / given} for row in found]


@cache
def _simulated() -> list[Row]:
    """Textbook tests, most of them nearly over. Real series end too early to show a fall run its course."""
    random, tests = np.random.default_rng(5), []
    shapes = [("exponential", {}), ("delayed_s", {}), ("inflection_s", {"c": 10})]
    for seed in range(_SIMULATED):
        name, shape = shapes[seed % 3]
        truth = curve(name, a=(40, 100, 300, 1000)[seed % 4], b=1, **shape)
        found = truth.total * random.choice([0.6, 0.8, 0.9, 0.95, 0.98, 0.995, 0.9995])
        cut = brentq(lambda time: truth.mean(time) - found, 0, 100)  # noqa: B023
        whole = truth.simulate_counts(np.linspace(0, 2 * cut, 61)[1:], seed)
        tests += _worth(list(_rows(whole, whole.times[29])), 1 / _SIMULATED)
    return tests


def _training(sources: Sequence[Source]) -> list[dict[str, Any]]:
    """In blocks, whose arrays stay in the processor's cache."""
    real = [row for source in sources for row in _real(source)]
    share = _SIMULATED_WEIGHT * sum(row["weight"] for row in real)
    found = [*real, *(row | {"weight": row["weight"] * share} for row in _simulated())]
    blocks = (found[first : first + _BLOCK] for first in range(0, len(found), _BLOCK))
    return [
        {name: np.array([row[name] for row in it]).reshape(len(it), -1) for name in it[0]} for it in blocks
    ]


def _smooth_score(weights: Floats, blocks: list[dict[str, Any]]) -> float:
    prior = CampaignPrior(*weights)
    return sum(_block_score(prior, block) for block in blocks) + float(_SHRINKAGE * weights @ weights)


def _block_score(prior: CampaignPrior, rows: dict[str, Any]) -> float:
    features = Features(*(rows[name] for name in Features._fields))
    span = rows["early"] + features.change(prior) * (rows["span"] - rows["early"])
    own = np.exp(features.recent + features.spread(prior) * rows["deviates"]) * span
    means = own + features.trust(prior) * (rows["curves"] - own)
    scatter = _SCATTER * np.sqrt(rows["dispersion"] / 4 * means / (means + 0.3))
    counts = np.sort(np.maximum(np.sqrt(means + 0.1) + scatter, 0) ** 2, axis=1)
    places = np.round(LEVELS * _DRAWS).astype(int)
    quantiles = np.maximum((counts[:, places - 1] + counts[:, places]) / 2 - 0.2, 0)
    miss = np.log1p(rows["actual"]) - np.log1p(quantiles)
    scores = ((2 * LEVELS - 1) * miss + np.hypot(miss, 0.05)).mean(axis=1)
    return float(rows["weight"][:, 0] @ scores)


def training_score(prior: CampaignPrior, sources: Sequence[Source]) -> float:
    return _smooth_score(np.array(prior), _training(sources))


@cache
def fitted_prior(sources: tuple[Source, ...]) -> CampaignPrior:
    neutral = np.array([0.5 if name == "spread" else 0.0 for name in CampaignPrior._fields])
    options = {"ftol": 1e-6, "eps": 1e-4}
    best = minimize(_smooth_score, neutral, (_training(sources),), method="L-BFGS-B", options=options)
    return CampaignPrior(*best.x.round(2).tolist())


def _prior(source: Source, sources: Sequence[Source]) -> tuple[CampaignPrior, str]:
    """The prior, and what it was fitted without."""
    rest = cases.others(source, sources)
    if not rest:
        return PRIOR, cases.unfitted(source)
    # The constants of the curves' average were chosen on the classic series, and are not refitted.
    is_classic = any(each.folder == "series" for each in source.seen_as)
    return fitted_prior(rest), "system, from the prior only" if is_classic else "system"


def _said(case: Case, known: Series, prior: CampaignPrior | None) -> Floats:
    return forecast_from(History.of(known), prior=prior).quantiles(case.horizon, LEVELS)


def rows(source: Source, sources: Sequence[Source]) -> list[Row]:
    found = cases.of_series(source)
    prior, left_out = _prior(source, sources)
    name = "Classic series" if source.path.parent.name == "series" else "Test campaigns"
    about = {"forecast": name, "left_out": left_out}
    return [about | cases.judged(case, _said(case, case.known, prior)) for case in found]


def variants(sources: Sequence[Source]) -> pd.DataFrame:
    """What the prior adds, and what knowing the effort does."""
    found = []
    for source in sources:
        prior, part = _prior(source, sources)[0], source.path.parent.name
        for case in cases.of_series(source):
            forms = {f"{part}, without the prior": (case.known, None)}
            if _has_effort(source.data):
                forms["effort hidden"] = _plain(case.known), prior
                forms["effort as the clock"] = case.known, prior
                forms["effort as the clock and the plan"] = _planned(source.data, case.cut), prior
            found += [{"form": name} | cases.judged(case, _said(case, *it)) for name, it in forms.items()]
    groups = pd.DataFrame(found).groupby("form")
    return groups.mean().assign(cases=groups.size())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--only", choices=["prior"], help="print the weights fitted to every series, and stop"
    )
    only, sources = parser.parse_args().only, tuple(reference.sources("campaigns", "series"))
    print(fitted_prior(sources))
    if not only:
        print(variants(sources).round(3).to_string())


if __name__ == "__main__":
    main()
