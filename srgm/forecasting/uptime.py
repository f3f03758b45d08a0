"""The availability to expect from today on, with the uncertainty of the fitted rates."""

from __future__ import annotations

import numpy as np

from srgm.data import Floats
from srgm.data.outages import Outages
from srgm.models.markov.chain import Chains
from srgm.models.markov.decay import DecayingRate

_DRAWS = 128
# Multiples of these fill the unit cube more evenly than random points do.
_LATTICE = np.sqrt([2, 3, 5, 7])
_SURE = 0.95


class UptimeForecast:
    """Chains drawn from the posterior of the rates and their decays, each in today's state."""

    def __init__(self, outages: Outages, fix_chance: float) -> None:
        up, down = outages.up_times, outages.down_times
        failures = DecayingRate(up[:-1], up[-1], fix_chance)
        repairs = DecayingRate(down[:-1], down[-1], fix_chance)
        self.params = {
            "failure_rate": failures.first_rate,
            "failure_decay": failures.decay,
            "repair_rate": repairs.first_rate,
            "repair_decay": repairs.decay,
            "fix_chance": fix_chance,
        }
        uniforms = np.asarray((np.outer(np.arange(_DRAWS), _LATTICE) + 0.5) % 1, dtype=float)
        self.chains = Chains(
            *failures.draws(uniforms[:, :2]),
            *repairs.draws(uniforms[:, 2:]),
            fix_chance,
            outages.down_now,
        )

    @property
    def falling(self) -> bool:
        """Whether the data leaves little doubt that repairs slow down faster than failures thin out."""
        return bool(np.mean(self.chains.repair_decay < self.chains.failure_decay) >= _SURE)

    def average(self, starts: Floats, length: float) -> Floats:
        """By draw, the expected availability over a period that begins so long after today."""
        before, after = np.hsplit(self.chains.downtime(np.append(starts, starts + length)), 2)
        return np.clip(1 - (after - before) / length, 0, 1)
