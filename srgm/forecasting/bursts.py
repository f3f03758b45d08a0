"""Burstiness: how much more counts vary than chance alone would make them, and counts that do so."""

from __future__ import annotations

from functools import cache

import numpy as np

from srgm.data import Floats
from srgm.forecasting.history import Bins

_TAPE_LENGTH = 2**14
_USUAL_DISPERSION = 1.5
_USUAL_WEIGHT = 3.0


def dispersion(bins: Bins) -> float:
    """The scatter, but no less than chance alone gives."""
    return max(1.0, scatter(bins))


def scatter(bins: Bins) -> float:
    """Variance over mean, from how each bin differs from its two neighbours, so a trend adds nothing."""
    counts, exposure = bins.counts, bins.exposure
    rates = counts / exposure
    local = (counts[:-2] + counts[1:-1] + counts[2:]) / (exposure[:-2] + exposure[1:-1] + exposure[2:])
    variance = local * (1 / exposure[1:-1] + (1 / exposure[:-2] + 1 / exposure[2:]) / 4)
    seen = local > 0
    squares = (rates[1:-1] - (rates[:-2] + rates[2:]) / 2)[seen] ** 2 / variance[seen]
    return float(squares.sum() + _USUAL_WEIGHT * _USUAL_DISPERSION) / (len(squares) + _USUAL_WEIGHT)


def bursty_counts(expected: Floats, dispersion: float) -> Floats:
    """Counts with these means (a row a draw) and variance `dispersion` times as large.

    Bursts of geometric size lie on one long loop of Poisson arrivals, and each draw reads on from
    its own place in it. So a draw's count never falls as its mean grows, whatever else is asked.
    """
    arrivals, size_draws = _tape()
    mean_size = (dispersion + 1) / 2
    sizes = 1 + np.floor(size_draws / -np.log(max(1 - 1 / mean_size, 1e-300)))
    faults = np.concatenate([[0.0], np.cumsum(sizes)])
    endless = np.isinf(expected)
    starts = (np.arange(len(expected))[:, None] + 0.5) / len(expected)
    laps, ends = np.divmod(starts + np.where(endless, 0, expected) / faults[-1], 1.0)
    counts = laps * faults[-1] + faults[np.searchsorted(arrivals, ends)]
    return np.where(endless, np.inf, counts - faults[np.searchsorted(arrivals, starts)])


@cache
def _tape() -> tuple[Floats, Floats]:
    random = np.random.default_rng(0)
    return np.sort(random.random(_TAPE_LENGTH)), random.standard_exponential(_TAPE_LENGTH)
