"""What the forecasters of downtime share: even draws, and the hours that outages add up to."""

from __future__ import annotations

from functools import cache

import numpy as np
from scipy.special import ndtri

from srgm.data import Floats

# Multiples of these fill the unit cube more evenly than random points do, however few are taken.
_LATTICE = np.sqrt([2, 3, 5, 7])


@cache
def uniforms(draws: int) -> Floats:
    """Four columns."""
    return np.asarray((np.outer(np.arange(draws), _LATTICE) + 0.5) % 1, dtype=float)


@cache
def normals(draws: int) -> Floats:
    return np.asarray(ndtri(uniforms(draws)))


def counts(means: Floats) -> Floats:
    return np.random.default_rng(0).poisson(np.minimum(means, 1e12)).astype(float)


def exponential_lengths(outages: Floats, mean: Floats | float) -> Floats:
    """The total length of so many outages."""
    return np.asarray(np.random.default_rng(1).gamma(outages) * mean)


def hours_down(days: float, lengths: Floats, still_down: Floats | float = 0) -> Floats:
    """The hours down in a period, from the `lengths` of the outages that as many days up would bring.

    No outage begins during another, nor while the service is `still_down` from before.
    """
    first = np.clip(still_down, 0, days)
    return np.asarray(24 * (first + (days - first) * lengths / (lengths + days)))
