"""The weights pooled over many products. `python -m benchmarks.release_prior` refits prior.json."""

from __future__ import annotations

import json
from collections.abc import Mapping
from functools import cache
from importlib.resources import files

import numpy as np

from srgm.data.ledger import Basis

# A set of weights is fitted for each of these ages of a release, and each of these spans ahead, in days.
AGES = (-120, -30, 0, 10, 30, 90)
SPANS = (7, 30, 90, 365)

Prior = Mapping[Basis, Mapping[str, list[list[float]]]]
"""Each weight, by span and then by age."""


@cache
def pooled_prior() -> Prior:
    prior: Prior = json.loads(files(__package__).joinpath("prior.json").read_bytes())
    return prior


def weights_at(prior: Prior, by: Basis, age: float, span: int) -> dict[str, float]:
    older = int(np.clip(np.searchsorted(AGES, age), 1, len(AGES) - 1))
    share = float(np.clip((age - AGES[older - 1]) / (AGES[older] - AGES[older - 1]), 0, 1))
    by_age = {name: table[SPANS.index(span)] for name, table in prior[by].items()}
    return {name: (1 - share) * row[older - 1] + share * row[older] for name, row in by_age.items()}
