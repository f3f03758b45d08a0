"""How real projects went on, blended with the curves as far as those have not earned their trust.

A campaign tends to go on a little below its recent rate, and to come back after a lull. A log of few
faults may well take off, or be between two rounds. The curves take over where many faults show a deep fall.
`python -m benchmarks.campaigns` and `benchmarks.young_logs` refit the weights.
"""

from functools import cache
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, stdtrit

from srgm.data import Floats
from srgm.forecasting.faults.history import Bins
from srgm.forecasting.faults.paths import DRAWS, Paths

RANKED_AT = 0.25
# Times are in lengths of the record. No real series shows more than this much of what follows a cut.
REACH = 1.5
SETTLES_IN = 0.03
_FADES_IN = 0.35
_EASING_BY_FALL = 0.25
_EASING_BY_QUIETNESS = 1.0
_DEGREES_OF_FREEDOM = 5
# Where effort is not recorded, a rebound can also be people coming back to test.
_UPWARD_STRETCH = 1.15
# The tail of Student's t would give a steep climb a millionfold rate.
_MOST_LUCK = 3.5
_USUAL_BURSTS = 50
# The same faults show more, the longer they took to come.
_USUAL_DAYS, _SIZE_BY_AGE = 120, 0.3
_DEEPEST_LULL = 2.0
# Of another round, for a log of the usual age whose faults stopped short. It falls as this power of the age.
_ROUND_CHANCE, _CHANCE_BY_AGE = 0.12, 0.7
# Under what the default confidence leaves, so that this doubt alone never withholds "ready".
_MOST_ROUND_CHANCE = 0.18
# The last faults, but for a few stragglers, show whether the rate tapered off.
_LATE = np.array([0.75, 0.95])


class CampaignPrior(NamedTuple):
    """Rates are logarithms, and times are in lengths of the record."""

    level: float
    """The coming rate, against that of the last quarter."""
    level_by_fall: float
    """How much of the fall from the average rate comes back."""
    level_by_sure_fall: float
    """How much less comes back, the more faults attest the fall."""
    level_by_latest: float
    """How much of the last tenth's departure from the last quarter lasts."""
    spread: float
    spread_by_fall: float
    spread_by_rise: float
    trust: float
    """The log odds of the curves' share."""
    trust_by_fall: float
    trust_by_size: float


class Priors(NamedTuple):
    series: CampaignPrior = CampaignPrior(-0.55, 0.37, -0.94, 0.11, 0.48, 0.17, 0.17, -1.25, 1.21, 0.97)
    log: CampaignPrior = CampaignPrior(0.25, 0.11, -1.05, 0.53, 0.42, 0.25, 1.36, 2.31, 0.82, 1.4)


PRIORS = Priors()


class Features(NamedTuple):
    """What the prior reads from a campaign's past."""

    recent: Floats
    fall: Floats
    latest: Floats
    size: Floats
    is_log: bool

    @classmethod
    def of(cls, bins: Bins, *, is_log: bool) -> Self:
        places, lasts = np.linspace(0, 1, len(bins.edges)), np.array([0.1, 0.25, 1.0])
        # The latest intervals, as long as they hold at least half their share of the work.
        lasts = np.maximum(1 - np.interp(1 - lasts, places, bins.unit_edges), lasts / 2)
        found = np.append(0, np.cumsum(bins.counts))
        lately = found[-1] - np.interp(1 - lasts, bins.unit_edges, found)
        tenth, quarter, whole = np.log((lately + 0.5) / lasts)
        size = np.log(found[-1] / bins.scatter / _USUAL_BURSTS)
        size += _SIZE_BY_AGE * np.log(bins.duration / _USUAL_DAYS) * is_log
        return cls(quarter, whole - quarter, tenth - quarter, size, is_log)

    def change(self, prior: CampaignPrior) -> Floats:
        """The rate that the campaign settles at, as a multiple of the recent one."""
        fall = np.maximum(self.fall, 0)
        sure_fall = np.where(self.size > 0, fall, np.minimum(fall, _DEEPEST_LULL)) * np.maximum(self.size, -1)
        by_fall = prior.level_by_fall * self.fall + prior.level_by_sure_fall * sure_fall
        return np.asarray(np.exp(prior.level + by_fall + prior.level_by_latest * self.latest))

    def start(self, prior: CampaignPrior) -> Floats:
        """The rate now, as such a multiple. A log that is to settle lower has done so already."""
        return np.where(self.is_log, np.minimum(self.change(prior), 1), 1)

    def luck(self, prior: CampaignPrior, deviates: Floats) -> Floats:
        """How far each draw's log rate lies from the middle one's."""
        by_trend = np.where(self.fall > 0, prior.spread_by_fall, prior.spread_by_rise)
        return np.asarray((prior.spread + by_trend * np.abs(self.fall)) * deviates).clip(max=_MOST_LUCK)

    def trust(self, prior: CampaignPrior) -> Floats:
        """The curves' share in the blend."""
        odds = prior.trust + prior.trust_by_fall * self.fall + prior.trust_by_size * self.size
        return np.asarray(expit(odds))


@np.errstate(divide="ignore")
def blended(
    curves: Paths, features: Features, length: float, prior: CampaignPrior, *, leans_upward: bool
) -> Paths:
    """Each draw of the curves, with the prior's draw of the same rank."""
    trust, change, ranked = features.trust(prior), features.change(prior), deviates(curves, length)
    settling = change + (features.start(prior) - change) * np.exp(-curves.knots / length / SETTLES_IN)
    luck = features.luck(prior, ranked[:, None])
    luck = np.maximum(luck, _UPWARD_STRETCH * luck) if leans_upward else luck
    own = features.recent + np.log(settling / length) + luck + course(curves, features, length, ranked)
    log_rates = np.logaddexp(np.log(trust) + curves.log_rates, np.log1p(-trust) + own)
    return Paths(curves.knots, log_rates, curves.endless)


def deviates(curves: Paths, length: float) -> Floats:
    """Student's t, in the order of the faults that each draw expects."""
    return _deviates()[_ranks(curves, length)]


def _ranks(paths: Paths, length: float) -> NDArray[np.intp]:
    """From 0, for the draw that expects the fewest faults."""
    return paths.expected(np.array([RANKED_AT * length]))[:, 0].argsort(kind="stable").argsort()


def course(curves: Paths, features: Features, length: float, ranked: Floats) -> Floats:
    """The change in the prior's log rate, by draw and knot. Beyond its reach it ends if the curve does."""
    ahead = curves.knots / length
    beyond = np.maximum(ahead - REACH, 0)
    followed = (curves.log_rates - curves.log_rates_at(np.array([REACH * length]))) * (beyond > 0)
    later = np.where(curves.endless[:, None], followed, -beyond / _FADES_IN)
    # The quieter draws are those in which the faults are running out.
    quietness = np.maximum(-ranked, 0)[:, None]
    easing = np.maximum(features.fall, 0) * (_EASING_BY_FALL + _EASING_BY_QUIETNESS * quietness)
    return np.asarray(later - easing * (ahead - beyond))


def round_strengths(bins: Bins, shares: Floats) -> Floats:
    """The rate of a new round, against the log's average, in the draws that these shares of all exceed."""
    found = np.append(0, np.cumsum(bins.counts + 1e-9))
    begin, end = np.interp(_LATE * found[-1], found, bins.unit_edges)
    taper = min((_LATE[1] - _LATE[0]) / (end - begin) / (_LATE[0] / begin), 1)
    chance = min(_ROUND_CHANCE * taper * (_USUAL_DAYS / bins.duration) ** _CHANCE_BY_AGE, _MOST_ROUND_CHANCE)
    return np.asarray(np.maximum(1 - shares / chance, 0))


@np.errstate(divide="ignore")
def with_another_round(paths: Paths, bins: Bins) -> Paths:
    """A young log may only be between two rounds: its busiest draws come back to as much as its average."""
    ahead, shares = paths.knots / bins.duration, 1 - (_ranks(paths, bins.duration) + 0.5) / DRAWS
    rates = round_strengths(bins, shares) * bins.counts.sum() / bins.duration
    change = np.log(-np.expm1(-ahead / SETTLES_IN)) - np.maximum(ahead - REACH, 0) / _FADES_IN
    return Paths(paths.knots, np.maximum(paths.log_rates, np.log(rates)[:, None] + change), paths.endless)


@cache
def _deviates() -> Floats:
    return np.asarray(stdtrit(_DEGREES_OF_FREEDOM, (np.arange(DRAWS) + 0.5) / DRAWS))
