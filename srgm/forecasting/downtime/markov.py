"""The Markov model as a forecaster, with the uncertainty of its fitted rates."""

from __future__ import annotations

import numpy as np

from srgm.data import Floats
from srgm.data.outages import Outages
from srgm.forecasting.downtime.draws import counts, exponential_lengths, hours_down, uniforms
from srgm.models.markov.availability import FEWEST_OUTAGES
from srgm.models.markov.chain import Chains
from srgm.models.markov.decay import DecayingRate

_CHAINS = 128
_MOST_OUTAGES = 1000  # older ones would add to the cost, and nothing to the forecast
_SURE = 0.95


class Markov:
    """Chains drawn from the posterior of the rates and their decays, each in today's state."""

    def __init__(self, outages: Outages, fix_chance: float = 1) -> None:
        up, down = outages.up_times[-_MOST_OUTAGES - 1 :], outages.down_times[-_MOST_OUTAGES - 1 :]
        self._failures = DecayingRate(up[:-1], up[-1], fix_chance)
        self._repairs = DecayingRate(down[:-1], down[-1], fix_chance)
        self.chains = Chains(
            *self._failures.draws(uniforms(_CHAINS)[:, :2]),
            *self._repairs.draws(uniforms(_CHAINS)[:, 2:]),
            fix_chance,
            outages.down_now,
        )

    @staticmethod
    def fits(outages: Outages) -> bool:
        return outages.restored >= FEWEST_OUTAGES

    @property
    def params(self) -> dict[str, float]:
        return {
            "failure_rate": self._failures.first_rate,
            "failure_decay": self._failures.decay,
            "repair_rate": self._repairs.first_rate,
            "repair_decay": self._repairs.decay,
            "fix_chance": self.chains.fix_chance,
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
        """Draws of the hours down in such a period, with the rates decaying as the expected fixes do."""
        chains = self.chains
        chain = np.arange(draws) % len(chains.failure_rate)
        slowing = np.maximum(-chains.fix_chance * np.log(chains.failure_decay), 1e-12)
        before, by_end = (
            np.log1p(slowing * chains.failure_rate * t) / slowing for t in (after, after + days)
        )
        fixes = chains.fix_chance * (before + by_end) / 2
        repair = chains.repair_rate * np.maximum(chains.repair_decay**fixes, 1e-12)
        lengths = exponential_lengths(counts((by_end - before)[chain]), 1 / repair[chain])
        still_down = -np.log(uniforms(draws)[:, 0]) / chains.repair_rate[chain] - after
        return hours_down(days, lengths, still_down * chains.down)
