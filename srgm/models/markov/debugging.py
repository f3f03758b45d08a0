"""The Markov model of imperfect debugging: a fix that fails leaves the failure rate as it was."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincinv, gammaln, xlogy

from srgm.data import Data, FailureTimes, Floats, as_series
from srgm.errors import InputError
from srgm.models.markov.chain import euler_rule, fixes_within
from srgm.models.markov.decay import DecayingRate
from srgm.models.parameters import positive_times, require_count, require_fraction, require_positive

FEWEST_FAILURES = 3


@dataclass(frozen=True)
class ImperfectDebugging:
    """Each failure is followed by a fix, which may not hold. A method that takes a time also takes several.

    Args:
        failure_rate: After s good fixes, failures come at `failure_rate * failure_decay**s`.
        failure_decay: Above 0 and at most 1.
        fix_chance: The chance that a fix is good.

    Example:
        >>> model = ImperfectDebugging(failure_rate=0.2, failure_decay=0.95, fix_chance=0.9)
        >>> round(model.gap_mean(10), 2), round(model.gap_reliability(10, over=5), 2)
        (7.58, 0.52)
    """

    failure_rate: float
    failure_decay: float
    fix_chance: float

    def __post_init__(self) -> None:
        require_positive(failure_rate=self.failure_rate)
        require_fraction(failure_decay=self.failure_decay, fix_chance=self.fix_chance)

    @classmethod
    def fit(cls, data: Data, *, fix_chance: float) -> Self:
        """The maximum-likelihood model. Failure times cannot tell `fix_chance` from the decay."""
        require_fraction(fix_chance=fix_chance)
        rate = gap_rate(data, fix_chance)
        if rate is None:
            raise InputError(f"A fit needs the times of at least {FEWEST_FAILURES} failures, not all at 0.")
        return cls(rate.first_rate, rate.decay, fix_chance)

    def gap_reliability(self, gap: int, over: ArrayLike) -> Any:
        """The chance that a gap between failures, counted from 1, is longer than `over`."""
        require_count(1, gap=gap)
        good = np.arange(gap)
        failed = good[::-1]
        ways = gammaln(gap) - gammaln(good + 1) - gammaln(failed + 1)
        chances = np.exp(ways + xlogy(good, self.fix_chance) + xlogy(failed, 1 - self.fix_chance))
        return _like_input(np.exp(-np.multiply.outer(positive_times(over), self._rates(gap))) @ chances)

    def gap_mean(self, gap: int) -> float:
        """The mean length of a gap between failures, counted from 1."""
        require_count(1, gap=gap)
        stretch = self.fix_chance / self.failure_decay + 1 - self.fix_chance
        with np.errstate(over="ignore"):
            return float(np.float64(stretch) ** (gap - 1) / self.failure_rate)

    def chance_fixed_by(self, time: ArrayLike, faults: int) -> Any:
        """The chance that so many good fixes have been made by a time."""
        return _like_input(self._reached(time, faults)[..., -1])

    def mean_time_to_fix(self, faults: int) -> float:
        """The mean time until so many good fixes have been made."""
        require_count(1, faults=faults)
        with np.errstate(over="ignore", divide="ignore"):
            return float(np.sum(1 / (self.fix_chance * self._rates(faults))))

    def failed_fixes(self, time: ArrayLike, faults: int) -> Any:
        """The expected number of failed fixes by a time, in a product that began with so many faults."""
        return _like_input(self._reached(time, faults).sum(axis=-1) * (1 - self.fix_chance) / self.fix_chance)

    def _rates(self, count: int) -> Floats:
        return self.failure_rate * self.failure_decay ** np.arange(count, dtype=float)

    def _reached(self, time: ArrayLike, faults: int) -> Floats:
        """By time, the chance that the first, second and each later good fix has been made.

        The list stops early at a fix that is out of reach.
        """
        require_count(1, faults=faults)
        undecayed = positive_times(time) * self.fix_chance * self.failure_rate
        faults = int(min(faults, fixes_within(undecayed, self.failure_decay).max(initial=1)))
        expected = np.multiply.outer(undecayed, self._rates(faults) / self.failure_rate)
        chances = np.zeros_like(expected)
        for node, weight in zip(*euler_rule(faults), strict=True):
            chances += (weight / node * np.cumprod(expected / (node + expected), axis=-1)).real
        return np.clip(chances, 0, 1)


def _like_input(values: Floats) -> Any:
    return values if np.ndim(values) else float(values)


def gap_rate(data: Data, fix_chance: float) -> DecayingRate | None:
    """The failure rate behind the gaps between failures, where there are enough."""
    series = as_series(data)
    if not isinstance(series, FailureTimes) or series.found < FEWEST_FAILURES or series.times[-1] == 0:
        return None
    return DecayingRate(np.diff(series.times, prepend=0), series.end - series.times[-1], fix_chance)


def fix_chance_quantiles(held: int, failed: int, probabilities: ArrayLike) -> Floats:
    """Quantiles of the chance that a fix holds, under Jeffreys' prior."""
    return np.asarray(betaincinv(held + 0.5, failed + 0.5, np.asarray(probabilities, dtype=float)))
