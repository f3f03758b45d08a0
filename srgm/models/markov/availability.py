"""The Markov model of a service that fails, is repaired, and improves when the fix holds."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from srgm.data import Floats
from srgm.errors import InputError
from srgm.models.markov.chain import Chains
from srgm.models.markov.decay import DecayingRate
from srgm.models.parameters import positive_times, require_count, require_fraction, require_positive

FEWEST_OUTAGES = 2


@dataclass(frozen=True)
class AvailabilityModel:
    """A service whose rates of failure and of repair fall by a factor at each good fix.

    Args:
        failure_rate: After s good fixes it fails at `failure_rate * failure_decay**s`.
        failure_decay: Above 0 and at most 1, as is `repair_decay`.
        repair_rate: It is then repaired at `repair_rate * repair_decay**s`.
        fix_chance: The chance that a repair is a good fix.
        down: Whether it is down at time 0.

    Example:
        >>> model = AvailabilityModel(0.1, 0.8, 1, 0.9, fix_chance=0.9)
        >>> round(model.at(100), 4), round(model.average(100), 4)
        (0.9457, 0.9323)
    """

    failure_rate: float
    failure_decay: float
    repair_rate: float
    repair_decay: float
    fix_chance: float = 1.0
    down: bool = False

    def __post_init__(self) -> None:
        require_positive(failure_rate=self.failure_rate, repair_rate=self.repair_rate)
        require_fraction(
            failure_decay=self.failure_decay, repair_decay=self.repair_decay, fix_chance=self.fix_chance
        )

    @classmethod
    def fit(cls, up_times: ArrayLike, down_times: ArrayLike, *, fix_chance: float = 1.0) -> Self:
        """The maximum-likelihood model for alternating spells up and down, the first one up.

        One more up time than down times means that the last is still running. The times cannot tell
        `fix_chance` from the decays, so it is given.
        """
        require_fraction(fix_chance=fix_chance)
        up, down = np.asarray(up_times, dtype=float), np.asarray(down_times, dtype=float)
        if up.ndim != 1 or down.ndim != 1 or len(up) - len(down) not in (0, 1):
            raise InputError("There must be as many up times as down times, or one more.")
        if len(down) < FEWEST_OUTAGES:
            raise InputError(f"A fit needs at least {FEWEST_OUTAGES} outages, but there are {len(down)}.")
        for name, times in (("up_times", up), ("down_times", down)):
            if not (np.isfinite(times).all() and (times >= 0).all() and times.any()):
                raise InputError(f"{name} must be finite lengths of time, not negative and not all zero.")
        failures = DecayingRate(up[: len(down)], up[len(down) :].sum(), fix_chance)
        repairs = DecayingRate(down, 0, fix_chance)
        return cls(failures.first_rate, failures.decay, repairs.first_rate, repairs.decay, fix_chance)

    @property
    def falling(self) -> bool:
        """Whether repairs slow down faster than failures thin out, so that availability falls."""
        return self.repair_decay < self.failure_decay

    def at(self, time: ArrayLike) -> Any:
        """Instantaneous availability: the chance of being up at a time, or at each of several."""
        return self._availability(time, averaged=False)

    def average(self, time: ArrayLike) -> Any:
        """Average availability: the expected share of the time from 0 that is spent up."""
        return self._availability(time, averaged=True)

    def state_probabilities(self, time: float) -> Floats:
        """Row s holds the chances of being up, and of being down, after s good fixes. They sum to 1."""
        return np.asarray(self._chain().state_probabilities(float(positive_times(time)))[0])

    def onward(self, good_fixes: int, *, down: bool = False) -> Self:
        """The model whose time 0 is the state after so many good fixes."""
        require_count(0, good_fixes=good_fixes)
        return replace(
            self,
            failure_rate=self.failure_rate * self.failure_decay**good_fixes,
            repair_rate=self.repair_rate * self.repair_decay**good_fixes,
            down=down,
        )

    def _availability(self, time: ArrayLike, *, averaged: bool) -> Any:
        chain, times = self._chain(), positive_times(time)
        down = [chain.unavailability(float(each), averaged=averaged)[0] for each in times.flat]
        up = np.where(np.equal(time, 0), 1 - self.down, 1 - np.reshape(down, times.shape))
        return up if up.ndim else float(up)

    def _chain(self) -> Chains:
        rates = (self.failure_rate, self.failure_decay, self.repair_rate, self.repair_decay)
        failure_rate, failure_decay, repair_rate, repair_decay = np.array(rates, dtype=float)[:, None]
        return Chains(failure_rate, failure_decay, repair_rate, repair_decay, self.fix_chance, self.down)
