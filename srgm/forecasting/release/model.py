"""The mathematics of the release forecast, on the scale of ln(1 + count).

The pooled mean adds up shares of a few rates of reports. A product's errors around it are a Gaussian
process, so its closed releases tell its own level, and how that differs between kinds of release.
`python -m benchmarks.release_prior` refits the pooled weights in prior.json.
"""

import json
from collections.abc import Iterator, Mapping
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np
from scipy.special import expit, stdtrit

from srgm.data import Floats
from srgm.data.bugs_by_release import Basis, Indices

Inputs = Mapping[str, Floats]
"""Each input, with a value for each release, oldest first."""
Weights = Mapping[str, float]
"""Named as "rate RATE TRAIT" or "PART TRAIT", where rates and traits are inputs."""
Prior = Mapping[Basis, Mapping[str, list[list[float]]]]
"""Each weight, by span and then by age."""

# A set of weights is fitted for each of these ages of a release, and each of these spans ahead, in days.
AGES = (-120, -30, 0, 10, 30, 90)
SPANS = (7, 30, 90, 365)
# How long it takes a product's habits to change.
_DRIFT_DAYS = 900
# A product's own accuracy takes over from the prior's after so many releases, and fades by half in so many.
_PRIOR_RELEASES = 5
_HALF_LIFE = 12
_FREEDOM = 6
# The scale of the surprises in the products that the prior was fitted to.
_USUAL_SURPRISE = 0.65


class LogCountDistribution(NamedTuple):
    """For each release, the centre and spread of ln(1 + count), and what the centre is without its past."""

    centre: Floats
    spread: Floats
    pooled: Floats


@cache
def pooled_prior() -> Prior:
    prior: Prior = json.loads(files(__package__).joinpath("prior.json").read_bytes())
    return prior


def weights_at(prior: Prior, by: Basis, age: float, span: int) -> dict[str, float]:
    return {name: float(np.interp(age, AGES, table[SPANS.index(span)])) for name, table in prior[by].items()}


def shares(weights: Weights, inputs: Inputs, days: float) -> dict[str, Floats]:
    """The faults that each rate is expected to bring within so many days."""
    common = _sum(weights, "all", inputs)
    exponents: dict[str, Floats] = {}
    for (rate, trait), weight in _terms(weights, "rate"):
        exponents[rate] = exponents.get(rate, common) + weight * inputs[trait]
    return {rate: days * inputs[rate] * np.exp(exponent) for rate, exponent in exponents.items()}


def log_counts(
    weights: Weights, inputs: Inputs, days: float, counts: Floats, known: Indices
) -> LogCountDistribution:
    """For each release, given the counts of the first so many: those that were `known` at its time."""
    pooled = np.log1p(sum(shares(weights, inputs, days).values()))
    since = known[:, None] - 1 - np.arange(len(counts))
    seen = since >= 0
    recent = seen * np.exp2(-np.abs(since) / _HALF_LIFE)
    centres, spreads, misfits = [], [], []
    for covariance in _covariances(weights, inputs, pooled):
        root = np.linalg.cholesky(covariance)
        surprises = np.linalg.solve(root, np.log1p(counts) - pooled)
        accuracy = (_PRIOR_RELEASES + recent @ np.abs(surprises)) / (_PRIOR_RELEASES + recent.sum(axis=1))
        centres.append(pooled + (root * seen) @ surprises)
        spreads.append(np.linalg.norm(root * ~seen, axis=1) * accuracy)
        tails = (_FREEDOM + 1) / 2 * np.log1p((surprises / _USUAL_SURPRISE) ** 2 / _FREEDOM)
        misfits.append(recent @ (np.log(root.diagonal()) + tails))
    regular = expit(misfits[0] - misfits[-1] + weights.get("regular", 0))
    centre, spread = ((1 - regular) * each[0] + regular * each[-1] for each in (centres, spreads))
    return LogCountDistribution(centre, np.maximum(spread, weights.get("least_spread", 0)), pooled)


def deviates(weights: Weights, levels: Floats) -> Floats:
    """Student's t, wider below than above: a release that is soon replaced gets almost no reports."""
    student = stdtrit(_FREEDOM, levels)
    return np.asarray(student * np.exp(np.where(student < 0, weights["below"], weights["above"])))


def _covariances(weights: Weights, inputs: Inputs, pooled: Floats) -> Iterator[Floats]:
    """How a product's errors go together: if it is like the pooled ones, and if its releases are regular.

    The weight "regular" is the log of the odds of the second, before any release is seen.
    """

    def shared(part: str) -> Floats:
        traits = np.array([np.exp(weight / 2) * inputs[trait] for (trait,), weight in _terms(weights, part)])
        return np.asarray(traits.T @ traits)

    drifting = shared("drifting") * np.exp(-np.abs(inputs["ship"][:, None] - inputs["ship"]) / _DRIFT_DAYS)
    noise = np.exp(_sum(weights, "noise", inputs))
    yield shared("lasting") + drifting + np.diag(noise + 1e-3)
    if "regular" in weights:
        any_level = 1 + np.outer(inputs["patch"], inputs["patch"])
        # The last term is what counting alone leaves unsure.
        yield any_level + drifting / 8 + np.diag(noise / 16 + np.exp(-pooled))


def _terms(weights: Weights, part: str) -> Iterator[tuple[list[str], float]]:
    return ((name.split()[1:], weight) for name, weight in weights.items() if name.startswith(f"{part} "))


def _sum(weights: Weights, part: str, inputs: Inputs) -> Floats:
    return np.asarray(sum(weight * inputs[trait] for (trait,), weight in _terms(weights, part)))
