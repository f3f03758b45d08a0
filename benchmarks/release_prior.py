"""Refits the release forecast's pooled prior: `python -m benchmarks.release_prior`."""

import json
from collections import Counter
from collections.abc import Sequence
from functools import cache
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from benchmarks import cases, fingerprints, reference
from benchmarks.folder import Dataset
from srgm.data import Floats
from srgm.data.bugs_by_release import Basis, BugsByRelease, Indices
from srgm.forecasting.release import model
from srgm.forecasting.release.bug_counts import BugCounts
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
_STRETCH: dict[Basis, dict[str, float]] = {
    "version": {"above": 1.12, "below": 0.85},
    "time": {"above": 1.12, "below": 0.95},
}
# What is left of a window often holds a handful of bugs, which a smooth range covers too often.
_AFTER_SHIPPING = 0.9
_UNFITTED: dict[Basis, dict[str, float]] = {
    # The log of the odds that a product's releases are far more regular than those of any pooled here.
    "version": {"regular": -4},
    # Windows that overlap look alike, and a calm past rules out no spurt.
    "time": {"least_spread": 0.22},
}
_MOST_BY_TIME = 60
_EVERY_CELL = tuple(product(model.SPANS, model.AGES))


class Sample(NamedTuple):
    """A product's releases at one age, and what followed within one span."""

    dataset: Dataset
    places: Indices
    inputs: dict[str, Floats]
    counts: Floats
    known: Indices


@cache
def _bug_counts(dataset: Dataset, by: Basis) -> list[BugCounts]:
    """By time, growing copies too: most of these products are mature, and many that are assessed are not."""
    products = [dataset] if by == "version" else [cases.without_versions(dataset), *cases.growing(dataset)]
    return [BugCounts(BugsByRelease(each.bugs, each.releases)) for each in products]


@cache
def can_train(dataset: Dataset, by: Basis) -> bool:
    """By version, the products whose bugs name their releases. By time, all, with the versions hidden."""
    return by == "time" or any(case.by == by for case in cases.of_ship_days_if_any(dataset))


@cache
def _sample(dataset: Dataset, reports: BugCounts, age: float, span: int) -> Sample | None:
    ledger, begun = reports.ledger, max(age, 0)
    by = ledger.by
    places = ledger.closed_before(
        ledger.dated, ledger.end if by == "version" else cases.alive_until(reports), begun + span
    )
    places = places[:: 1 + (len(places) // _MOST_BY_TIME if by == "time" else 0)]
    if not len(places):
        return None
    ships = ledger.ships[places]
    known = np.minimum(np.searchsorted(ships + begun + span, ships + age, "right"), range(len(ships)))
    counts = np.array([reports.after(place, begun, begun + span) for place in places], dtype=float)
    return Sample(dataset, places, reports.inputs((place, age) for place in places), counts, known)


def samples(datasets: Sequence[Dataset], by: Basis, age: float, span: int) -> list[Sample]:
    usable = [(it, reports) for it in datasets if can_train(it, by) for reports in _bug_counts(it, by)]
    return [sample for each in usable if (sample := _sample(*each, age, span))]


def fit(by: Basis, data: Sequence[Sample], span: int, extra: Sequence[str] = ()) -> dict[str, float]:
    """The weights whose forecasts score best, each made from its product's closed releases alone."""
    names = [*NAMES[by], *extra, *_STRETCH[by]]
    centre = np.array([_centre(name) for name in names])
    pull = np.where(centre == 0, 1, 0.1)
    sizes = Counter[frozenset[str]]()
    for each in data:
        sizes[each.dataset.groups] += len(each.counts)
    # A large organisation counts for more, but not in proportion.
    importance = [(sizes[each.dataset.groups] / 60) ** -0.5 for each in data]

    def loss(values: Floats) -> float:
        weights = dict(zip(names, values, strict=True))
        scores = [_smooth_score(weights, each, span) for each in data]
        return float(np.dot(importance, scores) + pull @ (values - centre) ** 2 / 2)

    bounds = [(each - 4, each + 4) for each in centre]
    best = minimize(loss, centre, method="L-BFGS-B", bounds=bounds, options={"maxiter": 60, "ftol": 1e-5})
    weights = dict(zip(names, best.x.tolist(), strict=True))
    return weights | {side: weights[side] + np.log(it) for side, it in _STRETCH[by].items()} | _UNFITTED[by]


def _centre(name: str) -> float:
    part, *rest = name.split()
    if part in ("lasting", "drifting"):
        return -3.5
    return {"rate": -2, "noise": -1.5}.get(part, 0) if rest[-1:] == ["one"] else 0


def _smooth_score(weights: model.Weights, sample: Sample, span: int) -> float:
    centre, spread, _ = model.log_counts(weights, sample.inputs, span, sample.counts, sample.known)
    logs = centre[:, None] + spread[:, None] * model.deviates(weights, LEVELS)
    return float(cases.smooth_score(np.log1p(sample.counts)[:, None] - np.logaddexp(0, 10 * logs) / 10).sum())


@cache
def _fit_cell(datasets: tuple[Dataset, ...], by: Basis, span: int, age: int) -> dict[str, float]:
    weights = fit(by, samples(datasets, by, age, span), span)
    narrowing = np.log(_AFTER_SHIPPING) if by == "version" and age > 0 else 0
    return weights | {side: weights[side] + narrowing for side in _STRETCH[by]}


@cache
def fit_table(
    datasets: tuple[Dataset, ...], by: Basis, cells: tuple[tuple[int, int], ...] = _EVERY_CELL
) -> dict[str, list[list[float]]]:
    """One half of the prior. A cell is a span and an age, and those that are not asked for hold zeros."""
    fits = {cell: _fit_cell(datasets, by, *cell) for cell in cells}
    return {
        name: [
            [round(fits.get((span, age), {}).get(name, 0), 2) for age in model.AGES] for span in model.SPANS
        ]
        for name in fits[cells[0]]
    }


def main() -> None:
    datasets, halves = tuple(reference.datasets("releases")), []
    # From now on, no figure on these files may pass for one on new data.
    fingerprints.record((each.path, each.data) for each in datasets)
    for by in NAMES:
        lines = [f'    "{name}": {json.dumps(table)}' for name, table in fit_table(datasets, by).items()]
        halves.append(f'  "{by}": {{\n' + ",\n".join(lines) + "\n  }")
    path = Path(model.__file__).with_name("prior.json")
    path.write_text("{\n" + ",\n".join(halves) + "\n}\n", encoding="utf-8")
    print(f"Wrote {path}")


if __name__ == "__main__":
    main()
