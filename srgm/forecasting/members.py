"""The members of the average: every shape in the catalogue, and the predictive filter."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from srgm.data import Floats
from srgm.forecasting.drift import Drift
from srgm.forecasting.history import Bins
from srgm.forecasting.shapes import KNOTS, catalogue
from srgm.models.linear_filter import LinearFilter

FILTER = "predictive_filter"
_FILTER_PRIOR = 0.005
_FILTER_LEAST_COUNT = 0.02
_FILTER_FAINT_SHARE = 0.05


@dataclass(frozen=True)
class Members:
    """The last axis of every array runs over the members. Rates are per length of the record."""

    families: NDArray[np.str_]
    prior: Floats
    endless: NDArray[np.bool_]
    foreseen: Floats
    """By drift: the count in every bin but the first, as expected from the bins before it."""
    rate: Floats
    """By drift: the rate now."""
    pace: Floats
    """By drift: the pace of testing now, against its average over the record."""
    share_of_peak: Floats
    future: Floats
    """The change in the log rate from now to each knot."""


def members(bins: Bins, drift: Drift) -> Members:
    parts = [_shapes(bins, drift), _filter(bins, drift)]
    names = vars(parts[0])
    return Members(**{name: np.concatenate([vars(part)[name] for part in parts], axis=-1) for name in names})


def _shapes(bins: Bins, drift: Drift) -> Members:
    shapes = catalogue()
    areas = shapes.areas(bins.unit_edges) * bins.effort[:, None]
    levels = drift.levels(areas)
    return Members(
        families=shapes.families,
        prior=shapes.prior,
        endless=shapes.endless,
        foreseen=levels[:, :-1] * areas[1:],
        rate=levels[:, -1] * shapes.rate_now,
        pace=levels[:, -1] * areas.sum(axis=0) / drift.counts.sum(),
        share_of_peak=shapes.rate_now,
        future=shapes.future,
    )


def _filter(bins: Bins, drift: Drift) -> Members:
    """The filter needs equal intervals, so it sees each count as if its bin were of the average size."""
    size = bins.exposure * len(drift.counts)
    trained = LinearFilter.train(drift.counts / size)
    busiest = max(trained.steps.max(), _FILTER_LEAST_COUNT)
    reach = len(size) // 4 + 1
    ahead = list(islice(trained.steps_ahead(_FILTER_LEAST_COUNT, busiest), reach + 1))
    slope = np.log(ahead[-1] / ahead[0]) * len(size) / reach
    # Far below the peak, the next few steps are mostly noise, and the fall so far is the better guide.
    if ahead[0] <= max(_FILTER_LEAST_COUNT, _FILTER_FAINT_SHARE * busiest):
        slope = min(slope, np.log(ahead[0] / busiest))
    foreseen = np.maximum(trained.foreseen, _FILTER_LEAST_COUNT) * size[1:]
    drifts = len(drift.evidence)
    return Members(
        families=np.array([FILTER]),
        prior=np.array([_FILTER_PRIOR]),
        # A fall too slow to halve the rate over the length of the record bounds nothing.
        endless=np.array([slope > -np.log(2)]),
        foreseen=np.tile(foreseen[:, None], (drifts, 1, 1)),
        rate=np.full((drifts, 1), ahead[0] * len(size)),
        pace=np.ones((drifts, 1)),
        share_of_peak=np.array([ahead[0] / busiest]),
        future=slope * KNOTS[:, None],
    )
