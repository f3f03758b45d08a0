"""Forecasts of test campaigns, each left out of the prior: `python -m benchmarks.campaigns`."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import brentq, minimize
from scipy.special import ndtri

from benchmarks import reference
from srgm.data import FailureCounts, Series
from srgm.data.plans import with_plan
from srgm.forecasting import campaigns
from srgm.forecasting.campaigns import CampaignPrior, Signs
from srgm.forecasting.history import History
from srgm.forecasting.paths import Paths
from srgm.forecasting.prediction import forecast_from
from srgm.forecasting.scoring import LEVELS, quantile_score
from srgm.models import curve

_CUTS = np.arange(0.3, 0.91, 0.1)
_AHEAD = (0.1, 0.25, 0.5, 1)
_WEIGHT_OF_THE_END = 3
_SIMULATED, _SIMULATED_WEIGHT = 120, 0.12
_DRAWS = 100
_SHRINKAGE = 0.01
# Spread evenly over the draws, it stands in for the scatter of a count about its mean.
_SCATTER = ndtri((np.arange(_DRAWS) * 0.618034 % 1) * 0.99 + 0.005)


def family(file: str) -> str:
    """Series of one system are left out together. data2 is Musa's system 1."""
    name = Path(file).name.split(".")[0].replace("data2", "musa-sys1")
    return next((team for team in ("tomcat", "tandem", "printer") if name.startswith(team)), name)


def _rows(whole: Series, cut: float, *, planned: bool = False) -> Iterator[dict[str, Any]]:
    """What the fit needs of one cut, for several horizons."""
    known = whole.until(cut)
    if known.found < 5 or len(known.times) < 3:
        return
    ends = np.array(
        [whole.end, *(cut * (1 + ahead) for ahead in _AHEAD if cut * ahead < 0.9 * (whole.end - cut))]
    )
    if isinstance(whole, FailureCounts):
        ends = whole.times[np.abs(whole.times - ends[:, None]).argmin(axis=1)]
        known = (
            with_plan(known, {"effort": whole.activity["effort"][whole.times > cut]}) if planned else known
        )
    history = History.of(known)
    predicted, bins = forecast_from(history, prior=None), history.bins()
    curves, length = predicted._paths.usual, bins.duration
    assert isinstance(curves, Paths)
    signs, deviates = Signs.of(bins), campaigns.deviates(curves, length)
    kept = deviates.argsort()[len(deviates) // _DRAWS // 2 :: len(deviates) // _DRAWS]
    onward = Paths(curves.knots, campaigns.course(curves, signs, length, deviates), curves.endless)
    early = replace(
        onward, log_rates=onward.log_rates - np.minimum(curves.knots / length / campaigns.SETTLES_IN, 50)
    )
    for end in np.unique(ends[ends > cut]):
        work = predicted._paths.pace.at(np.array([end - cut]))[0]
        yield {
            **signs._asdict(),
            "curves": curves.expected(work)[kept, 0],
            "deviates": deviates[kept],
            "span": onward.expected(work)[kept, 0] / length,
            "dispersion": predicted.dispersion,
            "early": early.expected(work)[kept, 0] / length,
            "actual": float(whole.found_by(end)) - known.found,
            "weight": _WEIGHT_OF_THE_END if end == whole.end else 1,
        }


def _real() -> Iterator[dict[str, Any]]:
    for path in reference.series_paths():
        plain, with_effort = reference.series(path), reference.series(path, effort=True)
        cuts = _CUTS * plain.end
        if isinstance(plain, FailureCounts):
            cuts = np.unique(plain.times[np.abs(plain.times - cuts[:, None]).argmin(axis=1)])
        for cut in cuts[cuts < plain.end]:
            rows = list(_rows(plain, cut))
            rows += _rows(with_effort, cut, planned=True) if getattr(with_effort, "activity", None) else []
            yield from (row | {"file": path.name, "family": family(path.name)} for row in rows)


def _simulated() -> Iterator[dict[str, Any]]:
    """Textbook tests, most of them nearly over. Real series end too early to show a fall run its course."""
    random = np.random.default_rng(5)
    shapes = [("exponential", {}), ("delayed_s", {}), ("inflection_s", {"c": 10})]
    for seed in range(_SIMULATED):
        name, shape = shapes[seed % 3]
        truth = curve(name, a=(40, 100, 300, 1000)[seed % 4], b=1, **shape)
        found = truth.total * random.choice([0.6, 0.8, 0.9, 0.95, 0.98, 0.995, 0.9995])
        cut = brentq(lambda time: truth.mean(time) - found, 0, 100)  # noqa: B023
        whole = truth.simulate_counts(np.linspace(0, 2 * cut, 61)[1:], seed)
        yield from (row | {"file": str(seed), "family": "simulated"} for row in _rows(whole, whole.times[29]))


@cache
def _training() -> dict[str, Any]:
    rows = pd.DataFrame([*_real(), *_simulated()])
    weights = rows["weight"] / rows.groupby("file")["weight"].transform("sum")
    is_real = rows["family"] != "simulated"
    rows["weight"] = weights.where(is_real, weights * _SIMULATED_WEIGHT * weights[is_real].sum() / _SIMULATED)
    return {name: np.array(rows[name].tolist()).reshape(len(rows), -1) for name in rows}


def _smooth_score(weights: Any, rows: dict[str, Any]) -> float:
    prior, signs = CampaignPrior(*weights), Signs(*(rows[name] for name in Signs._fields))
    span = rows["early"] + signs.change(prior) * (rows["span"] - rows["early"])
    own = np.exp(signs.recent + signs.spread(prior) * rows["deviates"]) * span
    means = own + signs.trust(prior) * (rows["curves"] - own)
    scatter = _SCATTER * np.sqrt(rows["dispersion"] / 4 * means / (means + 0.3))
    counts = np.sort(np.maximum(np.sqrt(means + 0.1) + scatter, 0) ** 2, axis=1)
    places = np.round(LEVELS * _DRAWS).astype(int)
    quantiles = np.maximum((counts[:, places - 1] + counts[:, places]) / 2 - 0.2, 0)
    miss = np.log1p(rows["actual"]) - np.log1p(quantiles)
    scores = ((2 * LEVELS - 1) * miss + np.hypot(miss, 0.05)).mean(axis=1)
    return float(rows["weight"][:, 0] @ scores + _SHRINKAGE * weights @ weights)


def training_score(prior: CampaignPrior) -> float:
    return _smooth_score(np.array(prior), _training())


@cache
def fitted_prior(left_out: str | None = None) -> CampaignPrior:
    kept = _training()["family"][:, 0] != left_out
    rows = {name: values[kept] for name, values in _training().items()}
    neutral = np.array([0.5 if name == "spread" else 0.0 for name in CampaignPrior._fields])
    options = {"ftol": 1e-6, "eps": 1e-4}
    best = minimize(_smooth_score, neutral, (rows,), method="L-BFGS-B", options=options)
    return CampaignPrior(*best.x.round(2).tolist())


def _forms(case: Any) -> Iterator[tuple[str, Series]]:
    path, cut = reference.folder() / case.file, float(case.cut)
    plain, whole = reference.series(path).until(cut), reference.series(path, effort=True)
    if case.file.startswith("series"):
        yield "Series", plain
        return
    yield "Campaigns", whole.until(cut)
    yield "Campaigns, effort hidden", plain
    if isinstance(whole, FailureCounts) and whole.activity:
        yield "With effort: hidden", plain
        yield "With effort: as the clock", whole.until(cut)
        yield (
            "With effort: and as the plan",
            with_plan(whole.until(cut), {"effort": whole.activity["effort"][whole.times > cut]}),
        )


def scores() -> pd.DataFrame:
    rows = []
    for name in ("campaign_cases.csv", "forecast_cases.csv"):
        for case in pd.read_csv(reference.folder() / name).itertuples():
            for form, known in _forms(case) if not case.file.startswith("histories") else ():
                left_out, alone = (
                    forecast_from(History.of(known), prior=prior).quantiles(case.horizon, LEVELS)
                    for prior in (fitted_prior(family(case.file)), None)
                )
                rows.append(
                    {
                        "form": form,
                        "score": quantile_score(left_out, case.actual),
                        "recent_rate": case.recent_rate_score,
                        "curves_alone": quantile_score(alone, case.actual),
                        "inside": left_out[0] <= case.actual <= left_out[-1],
                        "above": case.actual > left_out[-1],
                    }
                )
    forms = pd.DataFrame(rows).groupby("form")
    table = forms.mean()
    return table.assign(of_recent_rate=table["score"] / table["recent_rate"], cases=forms.size())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--only", choices=["prior"], help="print the weights fitted to every series, and stop"
    )
    only = parser.parse_args().only
    print(fitted_prior())
    if not only:
        print(scores().round(3).to_string())
