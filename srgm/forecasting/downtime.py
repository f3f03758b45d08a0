"""The hours that a service will be down: a mixture of its recent outages and the Markov model.

Each forecaster's `hours` draws the hours down in a period that begins so many days after today.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from srgm.data import Floats, OutageLog
from srgm.data.outages import DownPeriods, Outages
from srgm.data.times import MONTH, SECOND
from srgm.display import Drawable
from srgm.errors import InputError
from srgm.forecasting.scoring import Horizons, drawn_quantiles, for_each
from srgm.models.markov.availability import FEWEST_OUTAGES
from srgm.models.markov.chain import Chains
from srgm.models.markov.decay import DecayingRate
from srgm.settings import span_length

RECENT, MARKOV = "recent_outages", "markov"
DRAWS = 2000
_POOL = 1024
# With few outages to go by, their lengths lean on this log-normal, in days.
_ANY_MEDIAN, _ANY_SPREAD = 1.5 / 24, 1.5
_CHAINS = 128
_MOST_OUTAGES = 1000  # older ones would add to the cost, and nothing to the forecast
_SURE = 0.95


class Tuning(NamedTuple):
    """The constants that were chosen on real outages, by `benchmarks/downtime.py`."""

    episode: float = 0.25
    """Outages that are fewer days apart count as one, since a monitor that flaps has one cause."""
    half_life: float = 60
    """The days after which an outage counts half toward the rate."""
    lengths: float = 60
    """The outages after which one counts half toward the lengths."""
    drift: float = 0.3
    """Of the log of the rate, from one month to the next."""
    shock: float = 0.3
    """The same for the lengths."""
    markov: float = 0.2
    """The Markov model's weight in the mixture."""


TUNING = Tuning()


class DowntimeForecast(Drawable):
    """The hours down after the end of observation, with overlaps merged. `forecast_downtime` makes one.

    A period is a number of days, or a span such as "4w". `weights` has each forecaster's share.
    """

    def __init__(self, outages: Outages, fix_chance: float = 1, tuning: Tuning = TUNING) -> None:
        self.outages, self.recent = outages, RecentOutages(outages, tuning)
        self.markov = Markov(outages, fix_chance) if outages.restored >= FEWEST_OUTAGES else None
        share = tuning.markov if self.markov else 0.0
        self.weights = {RECENT: 1 - share, MARKOV: share}

    def hours(self, days: float, after: float = 0, draws: int = DRAWS) -> Floats:
        """Equally likely draws of the hours down in a period that begins so long after today."""
        share = round(self.weights[MARKOV] * draws)
        hours = self.recent.hours(days, after, draws - share)
        return np.append(hours, self.markov.hours(days, after, share)) if self.markov else hours

    def quantiles(self, period: Horizons, probabilities: ArrayLike = (0.05, 0.5, 0.95)) -> Floats:
        """The hours down within the period at each probability. Several periods give a row each."""
        return for_each(period, lambda it: drawn_quantiles(self.hours(span_length(it)), probabilities))

    def chance_at_most(self, period: float | str, hours: float) -> float:
        """The chance of being down for no more than so many hours within the period."""
        return float(np.mean(self.hours(span_length(period)) <= hours))

    def __repr__(self) -> str:
        low, median, high = (f"{hours:,.3g}" for hours in self.quantiles(MONTH))
        return f"DowntimeForecast(hours down in 30 days: {median}, 90% range {low} to {high})"


def forecast_downtime(log: OutageLog) -> DowntimeForecast:
    """Forecast the hours down, if the service goes on as it lately has.

    Args:
        log: The service's outages.

    Returns:
        The distribution of the hours down in any coming period.

    Example:
        >>> import pandas as pd
        >>> starts = pd.date_range("2026-01-05", periods=20, freq="7D")
        >>> log = OutageLog(pd.DataFrame({"started_at": starts, "ended_at": starts + pd.Timedelta("1h")}))
        >>> forecast_downtime(log).quantiles("4w", [0.5]).round()
        array([4.])
    """
    if not isinstance(log, OutageLog):
        raise InputError(
            f"Downtime is forecast from an outage log, not from a {type(log).__name__}. "
            'If each row of the file is an outage, read it with layout="outages".'
        )
    outages = DownPeriods(log).evidence
    if outages.end <= 0:
        raise InputError("The outage log covers no time. Say how long it was kept, with as_of or `starting`.")
    return DowntimeForecast(outages)


class RecentOutages:
    """Outages go on as they lately have: at a rate that drifts, and as long as the recent ones."""

    def __init__(self, outages: Outages, tuning: Tuning = TUNING) -> None:
        self._tuning, outages = tuning, _episodes(outages, tuning.episode)
        count, exposure = _weighted(outages, tuning.half_life)
        # Half an outage keeps a clean record from promising none; it fades as that record grows.
        self._rate = count / exposure + 0.5 / _weighted(outages, 8 * tuning.half_life)[1]
        self._rate_variance = np.log1p(1 / (count + 0.5))
        lengths = np.maximum(outages.ends - outages.starts, SECOND)
        self._down_for = lengths[-1] if outages.down_now else None
        pool, self._length_variance = _pool(lengths[: outages.restored], tuning.lengths)
        self._typical = float(np.exp(pool.mean()))
        self._sums = np.append(0, np.cumsum(np.tile(np.exp(pool), 2)))

    def hours(self, days: float, after: float, draws: int) -> Floats:
        rate_noise, length_noise = ndtri(_uniforms(draws)[:, :2].T)
        place, luck = _uniforms(draws)[:, 2:].T
        # Drift adds up, though more slowly than a random walk's would.
        months = np.sqrt(max(2 * after + days, 30) / 30)
        spread = np.sqrt(self._tuning.drift**2 * months + self._rate_variance)
        laps, rest = np.divmod(poisson_counts(self._rate * days * np.exp(spread * rate_noise)), _POOL)
        # A run of the pool is a sample from it, at the same cost for any number of outages.
        first = (place * _POOL).astype(int)
        lengths = self._sums[first + rest.astype(int)] - self._sums[first] + laps * self._sums[_POOL]
        lengths *= np.exp(np.sqrt(self._tuning.shock**2 * months + self._length_variance) * length_noise)
        if self._down_for is None:
            return _hours_down(days, lengths)
        # Lengths have a heavy tail: an outage is as likely as not to last as long again.
        return _hours_down(days, lengths, (self._down_for + self._typical) * (1 / luck - 1) - after)


def _episodes(outages: Outages, gap: float) -> Outages:
    """Each run of close outages as one, as long as they are together. One that goes on stays apart."""
    is_first = outages.up_times[:-1] > gap
    is_first[:1] = True
    is_first[-1:] |= outages.down_now
    lengths = np.bincount(np.cumsum(is_first) - 1, outages.ends - outages.starts)
    ends = outages.ends[np.roll(is_first, -1)]
    return Outages(ends - lengths, ends, outages.end, outages.down_now)


def _weighted(outages: Outages, half_life: float) -> tuple[float, float]:
    """The outages and the days up, each counted by how recent it is."""
    memory = half_life / np.log(2)
    begun, ended = (np.exp((times - outages.end) / memory) for times in (outages.starts, outages.ends))
    up = -np.expm1(-outages.end / memory) - (ended - begun).sum()
    return float(begun.sum()), max(float(memory * up), _ANY_MEDIAN)


def _pool(lengths: Floats, half_life: float) -> tuple[Floats, float]:
    """The logs of lengths like these, shuffled, and the doubt about their level."""
    weights = 0.5 ** (np.arange(len(lengths))[::-1] / half_life)
    order = np.argsort(lengths)
    picked = np.searchsorted(np.cumsum(weights[order]), _uniforms(_POOL)[:, 0] * (weights.sum() + 1))
    is_own = picked < len(lengths)
    centres = np.log(np.append(lengths[order], _ANY_MEDIAN))[picked]
    pool = centres + np.where(is_own, 0.3, _ANY_SPREAD) * ndtri(_uniforms(_POOL)[:, 1])
    return np.random.default_rng(0).permutation(pool), 1 / (weights.sum() + 1)


class Markov:
    """Chains drawn from the posterior of the rates and their decays, each in today's state."""

    def __init__(self, outages: Outages, fix_chance: float = 1) -> None:
        up, down = outages.up_times[-_MOST_OUTAGES - 1 :], outages.down_times[-_MOST_OUTAGES - 1 :]
        failures, repairs = (DecayingRate(waits[:-1], waits[-1], fix_chance) for waits in (up, down))
        for_failures, for_repairs = np.hsplit(_uniforms(_CHAINS), 2)
        rates = *failures.draws(for_failures), *repairs.draws(for_repairs)
        self.chains = Chains(*rates, fix_chance, outages.down_now)
        self.params = {
            "failure_rate": failures.first_rate,
            "failure_decay": failures.decay,
            "repair_rate": repairs.first_rate,
            "repair_decay": repairs.decay,
            "fix_chance": fix_chance,
        }

    @property
    def falling(self) -> bool:
        """Whether the data leaves little doubt that repairs slow down faster than failures thin out."""
        return bool(np.mean(self.chains.repair_decay < self.chains.failure_decay) >= _SURE)

    def average(self, starts: Floats, length: float) -> Floats:
        """By draw, the expected availability over a period that begins so long after today."""
        before, after = np.hsplit(self.chains.downtime(np.append(starts, starts + length)), 2)
        return np.clip(1 - (after - before) / length, 0, 1)

    def hours(self, days: float, after: float, draws: int) -> Floats:
        """The rates decay as the expected fixes do."""
        chains = self.chains
        chain = np.arange(draws) % len(chains.failure_rate)
        slowing = np.maximum(-chains.fix_chance * np.log(chains.failure_decay), 1e-12)
        before, by_end = np.log1p(np.outer([after, after + days], slowing * chains.failure_rate)) / slowing
        fixes = chains.fix_chance * (before + by_end) / 2
        repair = chains.repair_rate * np.maximum(chains.repair_decay**fixes, 1e-12)
        lengths = exponential_lengths(poisson_counts((by_end - before)[chain]), 1 / repair[chain])
        still_down = -np.log(_uniforms(draws)[:, 0]) / chains.repair_rate[chain] - after
        return _hours_down(days, lengths, still_down * chains.down)


@cache
def _uniforms(draws: int) -> Floats:
    """Four columns. Multiples of these roots fill the unit cube more evenly than random points do."""
    return np.asarray((np.outer(np.arange(draws), np.sqrt([2, 3, 5, 7])) + 0.5) % 1, dtype=float)


def poisson_counts(means: Floats) -> Floats:
    return np.random.default_rng(0).poisson(np.minimum(means, 1e12)).astype(float)


def exponential_lengths(outages: Floats, mean: Floats | float) -> Floats:
    """The total length of so many outages."""
    return np.asarray(np.random.default_rng(1).gamma(outages) * mean)


def _hours_down(days: float, lengths: Floats, still_down: Floats | float = 0) -> Floats:
    """The hours down in a period, from the `lengths` of the outages that as many days up would bring.

    No outage begins during another, nor while the service is `still_down` from before.
    """
    first = np.clip(still_down, 0, days)
    return np.asarray(24 * (first + (days - first) * lengths / (lengths + days)))
