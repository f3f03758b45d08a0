"""How a forecast is judged against its outcome."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from srgm.data import Floats
from srgm.errors import InputError

LEVELS = np.array([0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95])


def quantile_score(quantiles: ArrayLike, actual: float) -> float:
    """Twice the mean pinball loss at `LEVELS`, on ln(1 + count). 0.1 is roughly a 10% miss."""
    miss = np.log1p(actual) - np.log1p(np.asarray(quantiles, dtype=float))
    return float(2 * np.maximum(LEVELS * miss, (LEVELS - 1) * miss).mean())


def drawn_quantiles(draws: Floats, probabilities: ArrayLike = LEVELS) -> Floats:
    """Quantiles of equally likely draws, none of them interpolated."""
    levels = np.asarray(probabilities, dtype=float)
    if not ((levels >= 0) & (levels <= 1)).all():
        raise InputError(f"Probabilities must lie between 0 and 1, not {levels}.")
    return np.asarray(np.sort(draws)[np.maximum(np.ceil(levels * len(draws) - 1e-9).astype(int) - 1, 0)])


def percent_error(predicted: ArrayLike, actual: ArrayLike) -> Floats:
    """The relative error of a cumulative count. AE is its mean size, and AB its mean."""
    return np.asarray(100 * (np.divide(predicted, actual) - 1))


def is_often_exceeded(outcomes: Sequence[tuple[float, float | None]]) -> bool:
    """From each past forecast's outcome and the top of its range. Too high a forecast flatters nothing."""
    above = sum(high is not None and actual > high for actual, high in outcomes)
    return len(outcomes) >= 5 and above > 0.4 * len(outcomes)
