"""Pearson's chi-square test of a fitted curve, with a degree of freedom off for each fitted parameter."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from srgm.data import FailureCounts
from srgm.models.result import Fit

_LEAST_EXPECTED = 4
_MOST_CELLS = 30


class ChiSquare(NamedTuple):
    statistic: float
    degrees_of_freedom: int
    p_value: float


def chi_square(fit: Fit) -> ChiSquare | None:
    """None where the faults fill too few cells. Each cell expects about as many as the others."""
    series, curve = fit.series, fit.curve
    if curve is None:
        return None
    is_counts = isinstance(series, FailureCounts)
    cells = min(series.found // _LEAST_EXPECTED, _MOST_CELLS)
    times = series.times if is_counts else np.linspace(0, 1, 2001)[1:] ** 2 * series.end
    expected = np.asarray(curve.mean(times))
    if cells < 2 or not 0 < expected[-1] < np.inf:
        return None
    ends, reached, size = [], 0.0, expected[-1] / cells
    for index, by_then in enumerate(expected.tolist()):
        if by_then - reached >= 0.9 * size and expected[-1] - by_then >= 0.7 * size:
            ends.append(index)
            reached = by_then
    ends.append(len(times) - 1)
    seen, means = np.diff(series.found_by(times[ends]), prepend=0), np.diff(expected[ends], prepend=0)
    if (freedom := len(ends) - fit._free_parameters) < 1:
        return None
    statistic = float(((seen - means) ** 2 / means).sum())
    return ChiSquare(statistic, freedom, float(chdtrc(freedom, statistic)))
