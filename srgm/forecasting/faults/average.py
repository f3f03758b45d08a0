"""The average of every member at every drift, weighted by how well each foresaw the past.

The rate is a member's shape times a pace of testing, which drifts. The more it has drifted, the
less the shape is trusted to go on as drawn.
"""

from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln

from srgm.data import Floats
from srgm.forecasting.faults.history import Bins
from srgm.forecasting.faults.paths import DRAWS, Paths
from srgm.forecasting.faults.shapes import KNOTS, catalogue
from srgm.models.predictive_filter import LinearFilter

FILTER = "predictive_filter"
_FILTER_PRIOR = 0.005
_FILTER_LEAST_COUNT = 0.02
_FILTER_FAINT_SHARE = 0.05
_PRIOR_EVIDENCE = 0.5
# Each drift's standard deviation as a share of the greatest, and its prior weight.
_DRIFTS = np.array([0.15, 0.45, 1.0])
_DRIFT_PRIOR = np.array([0.1, 0.3, 0.6])
# A rising rate is followed for about this long, and then held.
_RISE_LASTS = 0.15
# A batch filed at the very end looks like a climb so steep that, followed, it gives a thousandfold rate.
_MOST_RISE = np.log(10)

# These were chosen on real data, which `benchmarks/tuning.py` checks. Times are in lengths of the record.
DRIFT = 0.4  # the variance that the log pace of testing gains over the record, where it drifts most
OLDEST_WEIGHT = 0.3  # how much the first bin counts in judging a member, against the latest
SLIDE = 0.75  # how strongly a member is doubted when it needs the pace to have fallen
WANDER = 0.45  # the standard deviation of the future log pace, where it drifts most
MEMORY = 0.5  # how long a busy or a quiet spell takes to wear off
STEEPEST_FALL = 4.0  # the fastest lasting fall in the log rate, where the pace drifts most
FALL_SPREAD = 0.6  # the standard deviation of the log of the factor by which a fall may prove steeper
FADE = 0.7  # the power of time by which a drifting test that has not yet slowed is expected to


class Drift:
    """A gamma-Poisson filter of a level that drifts, after West, Harrison and Migon (1985).

    The level is gamma distributed. Its shape, the evidence, depends on the counts alone, so one
    pass serves every curve that the level may multiply. The first axis runs over the drifts.
    """

    def __init__(self, counts: Floats, widths: Floats, drifts: Floats) -> None:
        """`drifts` are the variances that the log level gains in unit time."""
        evidence = [np.full(len(drifts), _PRIOR_EVIDENCE)]
        for count, wait in zip(counts, [*widths[1:], 0], strict=True):
            evidence.append(1 / (1 / (evidence[-1] + count) + drifts * wait))
        self.counts, self.evidence = counts, np.column_stack(evidence)
        shrink = self.evidence[:, 1:] / (self.evidence[:, :-1] + counts)
        lost = np.cumsum(np.pad(-np.log(shrink), ((0, 0), (1, 0))), axis=1)
        # The share of each bin's evidence (last axis) that is left after each bin.
        self._kept = np.exp(-np.maximum(lost[:, 1:, None] - lost[:, None, :-1], 0)) * np.tri(len(counts))

    def levels(self, areas: Floats) -> Floats:
        """The mean level after each bin, of curves with these areas: by drift, bin and curve."""
        return np.asarray(self.evidence[:, 1:, None] / (self._kept @ areas))

    def log_likelihood(self, foreseen: Floats, weights: Floats) -> Floats:
        """How well the means (by drift, bin and curve) foretold every bin but the first."""
        counts, evidence = self.counts[1:], self.evidence[:, 1:-1]
        common = gammaln(evidence + counts) - gammaln(evidence) + evidence * np.log(evidence)
        spread = ((evidence + counts) * weights)[:, None] @ np.log(foreseen + evidence[..., None])
        return np.asarray((common @ weights)[:, None] + (counts * weights) @ np.log(foreseen) - spread[:, 0])


class Members(NamedTuple):
    """Every shape, and the predictive filter, along the last axis. Rates are per length of the record."""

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


def average(
    bins: Bins, dispersion: float, *, time_scale: float, reach: float
) -> tuple[Paths, dict[str, float]]:
    """Draws of the rate as far as `reach` ahead, and each family's weight.

    The future unfolds on `time_scale` as the past did over the bins' duration.
    """
    edges = bins.unit_edges
    # A burst is one piece of evidence, however many faults it holds.
    drift = Drift(bins.counts / dispersion, np.diff(edges), DRIFT * _DRIFTS**2)
    pairs = zip(_shapes(bins, drift), _filter(bins, drift), strict=True)
    members = Members._make(np.concatenate(pair, axis=-1) for pair in pairs)
    recency = OLDEST_WEIGHT + (1 - OLDEST_WEIGHT) * ((edges[1:-1] + edges[2:]) / 2) ** 2
    scores = drift.log_likelihood(members.foreseen, recency)
    weights = np.exp(scores - scores.max()) * _DRIFT_PRIOR[:, None] * members.prior
    # Drift alone could explain any fall, but a long slide one way is more likely the faults running out.
    weights *= np.minimum(members.pace, 1) ** SLIDE
    weights /= weights.sum()

    knots = KNOTS[: np.searchsorted(KNOTS, reach / time_scale, side="right") + 1]
    # Evenly spaced, and shuffled so that any part of the draws is a fair sample.
    chances = (np.random.default_rng(2).permutation(DRAWS) + 0.5) / DRAWS
    strength, member = np.divmod(np.searchsorted(np.cumsum(weights), chances), weights.shape[1])
    evidence = drift.evidence[strength, -1]
    level = np.random.default_rng(1).gamma(evidence) / evidence * dispersion / bins.duration
    trend, fall = _central_paths(members, knots)
    log_rates = (
        trend[strength, member]
        + fall[strength, member] * np.random.default_rng(4).lognormal(0, FALL_SPREAD, (DRAWS, 1))
        + np.log(level + 1e-300)[:, None]
        + WANDER * _DRIFTS[strength, None] * _wander(knots)
    )
    shares = weights.sum(axis=0)
    families = dict.fromkeys(members.families.tolist())
    by_family = {name: float(shares[members.families == name].sum()) for name in families}
    return Paths(knots * time_scale, log_rates, members.endless[member]), by_family


def _central_paths(members: Members, knots: Floats) -> tuple[Floats, Floats]:
    """The log rate by drift, member and knot, in two parts: all else, and the fall still to come."""
    strength, ahead = _DRIFTS[:, None, None], np.maximum(knots, 1e-12)
    slope = members.future[: len(knots)].T / ahead
    rise = np.clip(slope * _RISE_LASTS, 0, _MOST_RISE) * -np.expm1(-knots / _RISE_LASTS)
    fall = np.minimum(slope, 0) * knots / np.hypot(1, slope * strength / STEEPEST_FALL)
    unslowed = 1 - (1 - members.share_of_peak[:, None]) ** 2
    fade = FADE * strength * unslowed * np.log1p(knots)
    # A lull wears off, toward the rate under the calmest drift, which has the longest memory.
    now = np.log(members.rate)[..., None]
    level = now - np.maximum(now[0] - now, 0) * np.expm1(-knots / MEMORY)
    return level + rise - fade, fall


def _wander(knots: Floats) -> Floats:
    """Standard Ornstein-Uhlenbeck paths over the knots, a row a draw."""
    paths = np.random.default_rng(3).standard_normal((DRAWS, len(KNOTS)))[:, : len(knots)]
    for knot, kept in enumerate(np.exp(-np.diff(knots) / MEMORY), start=1):
        paths[:, knot] = kept * paths[:, knot - 1] + np.sqrt(1 - kept**2) * paths[:, knot]
    return paths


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
    trained = LinearFilter(drift.counts / size)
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
