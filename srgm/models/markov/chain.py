"""The chain of up and down states, solved in the Laplace domain.

A level is a number of good fixes. Each level feeds only the next, so the forward equations reduce
to a running product, whose cost does not depend on how short the repairs are. A rule of inversion
then gives f(t) as the real part of sum(weights * F(nodes / t)) / t (Abate and Whitt 2006).
"""

from dataclasses import dataclass
from math import comb, factorial, log
from typing import Any

import numpy as np
from numpy.typing import NDArray

from srgm.data import Floats
from srgm.errors import InputError

Numbers = NDArray[Any]
"""Real or complex, as the rule's nodes are."""

_DAMPING = 22.0  # the aliasing error is exp(-_DAMPING); rounding errors grow by exp(_DAMPING / 2)
_AVERAGED = 15
# Far levels are taken in blocks at the rates of their middle, each this share of its level wide.
_FINE_BLOCKS = 5e-4
_COARSE_BLOCKS = 0.3
_MOST_LEVELS = 100_000
_SLOWEST_RATE = 1e-40  # as a share of the first level's, so that products of rates stay above zero


@dataclass(frozen=True)
class Chains:
    """Chains that start at level 0, one for each element of the four arrays."""

    failure_rate: Floats
    failure_decay: Floats
    repair_rate: Floats
    repair_decay: Floats
    fix_chance: float
    down: bool

    def unavailability(self, time: float, *, averaged: bool) -> Floats:
        """Each chain's chance of being down at a time, or on average up to it."""
        nodes, weights = euler_rule()
        steady = (self.failure_decay == 1).all() and (self.repair_decay == 1).all()
        edges = np.zeros(1) if steady else _block_edges(self._levels_within(time), _FINE_BLOCKS)
        transform = self._down_transform(nodes / time, edges)
        transform /= nodes if averaged else 1
        return np.asarray(np.clip(transform.real @ weights / time, 0, 1))

    def downtime(self, times: Floats) -> Floats:
        """Each chain's expected downtime by each time, to a few percent: quick enough for many chains."""
        first, last = times[times > 0].min(), times.max()
        # Doubling times share half of their nodes.
        knots = last / 2.0 ** np.arange(min(np.ceil(np.log2(last / first)), 16), -1, -1)
        nodes, weights = _stehfest_rule()
        z, position = np.unique(nodes / knots[:, None], return_inverse=True)
        edges = _block_edges(self._levels_within(last / 2), _COARSE_BLOCKS)
        transform = self._down_transform(z, edges)[:, position]
        values = transform @ (weights / nodes)
        slopes = transform @ weights / knots
        return _hermite(times, knots, values, slopes)

    def state_probabilities(self, time: float) -> Floats:
        """For each chain and level, the chances of being up and of being down."""
        count = self._levels_within(time)
        if count > _MOST_LEVELS:
            raise InputError(f"By time {time:g} there may have been too many fixes to list a state for each.")
        failure, repair = self._rates(np.arange(count, dtype=float))
        onward = self.fix_chance * failure * repair
        chances = np.zeros((*failure.shape, 2))
        for node, weight in zip(*euler_rule(count), strict=True):
            z = node / time
            determinant = z * (z + failure + repair) + onward
            entered = np.ones_like(determinant)
            entered[:, 1:] = np.cumprod(onward / determinant, axis=1)[:, :-1]
            entered *= self._head_start(z) / determinant
            up, down = entered * (z + repair), entered * failure
            if self.down:
                up[:, 0] = (1 - self.fix_chance) * repair[:, 0] / determinant[:, 0]
            chances += weight / time * np.stack([up.real, down.real], axis=-1)
        return np.clip(chances, 0, 1)

    def _down_transform(self, z: Numbers, edges: Floats) -> Numbers:
        """The transform of the chance of being down, by chain and node. The last block has no end."""
        widths = np.diff(edges, append=edges[-1] + 1)
        failure, repair = (rates.T[:, :, None] for rates in self._rates(edges + (widths - 1) / 2))
        spread = z * (z + (failure + repair))
        # The transform of the time to get through each block, and then through all up to it.
        passed = np.log1p(spread / (self.fix_chance * failure * repair))
        passed *= -widths[:, None, None]
        np.exp(np.cumsum(passed, axis=0, out=passed), out=passed)
        settled = np.divide(failure, spread, out=spread)
        total: Numbers = settled[0] + np.einsum("bcz,bcz->cz", passed[:-1], settled[1:] - settled[:-1])
        return total * self._head_start(z)

    def _head_start(self, z: Numbers) -> Numbers:
        """Starting down is starting up, less the wait for the first failure."""
        return np.asarray(1 + self.down * z / self.failure_rate[:, None])

    def _rates(self, levels: Floats) -> tuple[Floats, Floats]:
        return (
            self.failure_rate[:, None] * np.maximum(self.failure_decay[:, None] ** levels, _SLOWEST_RATE),
            self.repair_rate[:, None] * np.maximum(self.repair_decay[:, None] ** levels, _SLOWEST_RATE),
        )

    def _levels_within(self, time: float) -> int:
        """More levels than any chain will pass by then."""
        by_failures = fixes_within(time * self.fix_chance * self.failure_rate, self.failure_decay)
        by_repairs = fixes_within(time * self.fix_chance * self.repair_rate, self.repair_decay)
        return int(np.minimum(by_failures, by_repairs).max())


def fixes_within(undecayed: Floats, decay: Floats | float) -> Floats:
    """More good fixes than will be made in a time in which the first rate would make `undecayed`."""
    slowing = np.maximum(-np.log(decay), 1e-15)
    return np.asarray(np.log1p(4 * slowing * undecayed) / slowing + 20)


def euler_rule(stages: int = 0) -> tuple[Numbers, Floats]:
    """Good to about 1e-9. A sum of many exponential `stages` is sharply peaked, and needs more nodes."""
    plain = 20 + int(3 * np.sqrt(stages))
    binomial = np.array([comb(_AVERAGED, k) for k in range(_AVERAGED + 1)]) / 2**_AVERAGED
    shares = np.concatenate([[0.5], np.ones(plain), np.cumsum(binomial)[::-1]])
    steps = np.arange(len(shares))
    return _DAMPING / 2 + 1j * np.pi * steps, np.exp(_DAMPING / 2) * (-1.0) ** steps * shares


def _stehfest_rule() -> tuple[Numbers, Floats]:
    """Good to about 1% on smooth functions, with ten real nodes.

    It inverts f(s) / 4**(s / t), since the plain rule goes astray where f grows exponentially.
    """
    half = 5
    steps = range(1, 2 * half + 1)
    weights = [
        (-1) ** (half + k)
        * sum(
            j ** (half + 1) * comb(half, j) * comb(2 * j, j) * comb(j, k - j)
            for j in range((k + 1) // 2, min(k, half) + 1)
        )
        / factorial(half)
        for k in steps
    ]
    return log(2) * (np.array(steps) + 2), 4 * log(2) * np.array(weights)


def _block_edges(levels: int, growth: float) -> Floats:
    single = min(levels, round(1 / growth))
    grown = single * (1 + growth) ** np.arange(np.log(levels / single) / np.log1p(growth) + 1)
    return np.unique(np.concatenate([np.arange(single), np.round(grown)]))


def _hermite(times: Floats, knots: Floats, values: Floats, slopes: Floats) -> Floats:
    """Cubic pieces through each row's values and slopes, and a line from 0 to the first knot."""
    knots = np.append(0, knots)
    values = np.column_stack([np.zeros(len(values)), values])
    slopes = np.column_stack([slopes[:, 0], slopes])
    left = np.clip(np.searchsorted(knots, times) - 1, 0, len(knots) - 2)
    width = np.diff(knots)[left]
    x = (times - knots[left]) / width
    rise = values[:, left + 1] - values[:, left]
    bend = (1 - x) * (slopes[:, left] * width - rise) - x * (slopes[:, left + 1] * width - rise)
    return np.asarray(values[:, left] + x * rise + (left > 0) * x * (1 - x) * bend)
