"""Refits the release forecast's pooled prior: `python -m benchmarks.release_prior`."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from benchmarks import reference
from srgm.data import Floats
from srgm.data.ledger import Basis, Ledger, Places
from srgm.forecasting.releases import model, prior
from srgm.forecasting.releases.inputs import Reports
from srgm.forecasting.scoring import LEVELS

_EVERY = [
    "rate trickle one",
    "rate since_shipping one",
    "lasting one",
    "drifting one",
    "noise one",
    "noise size",
]
NAMES: dict[Basis, list[str]] = {
    "version": [
        *_EVERY,
        *(f"rate own {trait}" for trait in ("one", "patch", "prerelease")),
        *(f"rate line {trait}" for trait in ("one", "superseded")),
        *(
            f"rate {rate} {trait}"
            for rate in ("field", "product")
            for trait in ("one", "superseded", "patch")
        ),
        *(f"all {trait}" for trait in ("lines_behind", "prerelease", "size", "opens_line")),
        *(f"drifting {trait}" for trait in ("patch", "own_share", "field_share")),
        "noise own_share",
    ],
    "time": [*_EVERY, *(f"rate last_{span} one" for span in (14, 45, 120, 365))],
}
# What a fit cannot see: it errs more on new products, mostly upward, and whole counts are less often
# below a limit than a smooth curve is.
_STRETCH = {"above": 1.12, "below": 0.85}
# What is left of a window often holds a handful of bugs, which a smooth range covers too often.
_AFTER_SHIPPING = 0.9
# The log of the odds that a product's releases are far more regular than those of any pooled here.
_REGULAR = -4
_MOST_BY_TIME = 60


class Sample(NamedTuple):
    """A product's releases at one age, and what followed within one span."""

    product: str
    places: Places
    inputs: dict[str, Floats]
    counts: Floats
    known: Places


@cache
def _reports(name: str, by: Basis) -> Reports:
    return Reports(Ledger(*reference.product(name, versions=by == "version")))


def samples(by: Basis, age: float, span: int) -> list[Sample]:
    """By version, the products whose bugs name their releases. By time, all, with the versions hidden."""
    cases, begun, found = reference.release_cases(), max(age, 0), []
    for name in cases["product"][cases["by"] == by].unique() if by == "version" else reference.products():
        reports = _reports(name, by)
        ledger = reports.ledger
        places = ledger.closed_before(ledger.dated, ledger.end, begun + span)
        places = places[:: 1 + (len(places) // _MOST_BY_TIME if by == "time" else 0)]
        if len(places):
            ships = ledger.ships[places]
            known = np.minimum(np.searchsorted(ships + begun + span, ships + age, "right"), range(len(ships)))
            counts = np.array([reports.after(place, begun, begun + span) for place in places], dtype=float)
            found.append(
                Sample(name, places, reports.inputs((place, age) for place in places), counts, known)
            )
    return found


def fit(names: Sequence[str], data: Sequence[Sample], span: int) -> dict[str, float]:
    """The weights whose forecasts score best, each made from its product's closed releases alone."""
    names = [*names, *_STRETCH]
    centre = np.array([_centre(name) for name in names])
    pull = np.where(centre == 0, 1, 0.1)
    sizes = Counter[str]()
    for each in data:
        sizes[reference.organisation(each.product)] += len(each.counts)
    # A large organisation counts for more, but not in proportion.
    worth = [(sizes[reference.organisation(each.product)] / 60) ** -0.5 for each in data]

    def loss(values: Floats) -> float:
        weights = dict(zip(names, values, strict=True))
        scores = [_smooth_score(weights, each, span) for each in data]
        return float(np.dot(worth, scores) + pull @ (values - centre) ** 2 / 2)

    bounds = [(each - 4, each + 4) for each in centre]
    best = minimize(loss, centre, method="L-BFGS-B", bounds=bounds, options={"maxiter": 60, "ftol": 1e-5})
    weights = dict(zip(names, best.x.tolist(), strict=True))
    return (
        weights | {side: weights[side] + np.log(by) for side, by in _STRETCH.items()} | {"regular": _REGULAR}
    )


def _centre(name: str) -> float:
    part, *rest = name.split()
    if part in ("lasting", "drifting"):
        return -3.5
    return {"rate": -2, "noise": -1.5}.get(part, 0) if rest[-1:] == ["one"] else 0


def _smooth_score(weights: model.Weights, sample: Sample, span: int) -> float:
    centre, spread, _ = model.outlook(weights, sample.inputs, span, sample.counts, sample.known)
    quantiles = (
        np.logaddexp(0, 10 * (centre[:, None] + spread[:, None] * model.deviates(weights, LEVELS))) / 10
    )
    miss = np.log1p(sample.counts)[:, None] - quantiles
    return float(((2 * LEVELS - 1) * miss + np.hypot(miss, 0.05)).mean(axis=1).sum())


def _fit_without(cell: tuple[Basis, int, int, str | None]) -> dict[str, float]:
    by, span, age, left_out = cell
    data = [each for each in samples(by, age, span) if reference.organisation(each.product) != left_out]
    weights = fit(NAMES[by], data, span)
    narrowing = np.log(_AFTER_SHIPPING) if by == "version" and age > 0 else 0
    return weights | {side: weights[side] + narrowing for side in _STRETCH}


def fit_table(
    by: Basis,
    left_out: str | None = None,
    ages: Sequence[int] = prior.AGES,
    spans: Sequence[int] = prior.SPANS,
) -> dict[str, list[list[float]]]:
    """One half of the prior, without an organisation. Ages and spans that are not asked for hold zeros."""
    cells = list(product(spans, ages))
    with ProcessPoolExecutor() as pool:
        fits = dict(
            zip(cells, pool.map(_fit_without, [(by, *cell, left_out) for cell in cells]), strict=True)
        )
    return {
        name: [
            [round(fits.get((span, age), {}).get(name, 0), 2) for age in prior.AGES] for span in prior.SPANS
        ]
        for name in fits[cells[0]]
    }


def main() -> None:
    halves = []
    for by in NAMES:
        lines = [f'    "{name}": {json.dumps(table)}' for name, table in fit_table(by).items()]
        halves.append(f'  "{by}": {{\n' + ",\n".join(lines) + "\n  }")
    path = Path(prior.__file__).with_name("prior.json")
    path.write_text("{\n" + ",\n".join(halves) + "\n}\n", encoding="utf-8")
    print(f"Wrote {path}")


if __name__ == "__main__":
    main()
