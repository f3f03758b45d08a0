"""Outages go on as they lately have: at a rate that drifts, and as long as the recent ones."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from srgm.data import Floats
from srgm.data.outages import Outages
from srgm.forecasting.downtime.draws import counts, hours_down, normals, uniforms

_POOL = 1024
# With few outages to go by, their lengths lean on this log-normal, in days.
_ANY_MEDIAN, _ANY_SPREAD = 1.5 / 24, 1.5
_SECOND = 1 / 86400


@dataclass(frozen=True)
class Tuning:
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
    """The Markov model's weight beside this forecaster."""


TUNING = Tuning()


class Recent:
    def __init__(self, outages: Outages, tuning: Tuning = TUNING) -> None:
        self._tuning, outages = tuning, _episodes(outages, tuning.episode)
        count, exposure = _weighted(outages, tuning.half_life)
        # Half an outage keeps a clean record from promising none; it fades as that record grows.
        self._rate = count / exposure + 0.5 / _weighted(outages, 8 * tuning.half_life)[1]
        self._rate_variance = np.log1p(1 / (count + 0.5))
        lengths = np.maximum(outages.ends - outages.starts, _SECOND)
        self._down_for = lengths[-1] if outages.down_now else None
        pool, self._length_variance = _pool(lengths[: outages.restored], tuning.lengths)
        self._typical = float(np.exp(pool.mean()))
        self._sums = np.append(0, np.cumsum(np.tile(np.exp(pool), 2)))

    def hours(self, days: float, after: float, draws: int) -> Floats:
        """Draws of the hours down in a period that begins so long after today."""
        rate_noise, length_noise = normals(draws)[:, :2].T
        place, luck = uniforms(draws)[:, 2:].T
        # Drift adds up, though more slowly than a random walk's would.
        months = np.sqrt(max(2 * after + days, 30) / 30)
        spread = np.sqrt(self._tuning.drift**2 * months + self._rate_variance)
        laps, rest = np.divmod(counts(self._rate * days * np.exp(spread * rate_noise)), _POOL)
        # A run of the pool is a sample from it, at the same cost for any number of outages.
        first = (place * _POOL).astype(int)
        lengths = self._sums[first + rest.astype(int)] - self._sums[first] + laps * self._sums[_POOL]
        lengths *= np.exp(np.sqrt(self._tuning.shock**2 * months + self._length_variance) * length_noise)
        if self._down_for is None:
            return hours_down(days, lengths)
        # Lengths have a heavy tail: an outage is as likely as not to last as long again.
        return hours_down(days, lengths, (self._down_for + self._typical) * (1 / luck - 1) - after)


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
    picked = np.searchsorted(np.cumsum(weights[order]), uniforms(_POOL)[:, 0] * (weights.sum() + 1))
    is_own = picked < len(lengths)
    centres = np.log(np.append(lengths[order], _ANY_MEDIAN))[picked]
    pool = centres + np.where(is_own, 0.3, _ANY_SPREAD) * normals(_POOL)[:, 1]
    return np.random.default_rng(0).permutation(pool), 1 / (weights.sum() + 1)
