"""The instruction-execution model of Noro, Goto and Sawaki (1994)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

from srgm.data import Data
from srgm.errors import InputError
from srgm.models.parameters import checked_shares, require_count, require_positive
from srgm.models.suite import fit


@dataclass(frozen=True)
class ExecutionModel:
    """A program whose classes of instruction each fail in proportion to how often they run.

    Args:
        faults: The faults in the program.
        instruction_rate: The instructions executed per unit of time.
        failure_chances: For each class, the chance that one of its instructions fails at the outset.
        shares: Each class's share of the executions.

    Example:
        >>> today = ExecutionModel(100, 1000, {"api": 0.004, "other": 0.001}, {"api": 50, "other": 50})
        >>> cached = today.with_shares({"api": 20, "other": 80})
        >>> round(today.reliability(10), 2), round(cached.reliability(10), 2)
        (0.78, 0.85)
    """

    faults: float
    instruction_rate: float
    failure_chances: Mapping[str, float]
    shares: Mapping[str, float]

    def __post_init__(self) -> None:
        require_positive(faults=self.faults, instruction_rate=self.instruction_rate)
        object.__setattr__(self, "shares", checked_shares(self.shares))
        for name in self.shares:
            if not 0 <= self.failure_chances.get(name, math.nan) <= 1:
                raise InputError(f"The class {name!r} needs a failure chance from 0 to 1.")

    @classmethod
    def fit(
        cls,
        data: Data,
        *,
        failures: Mapping[str, float],
        shares: Mapping[str, float],
        instruction_rate: float,
    ) -> Self:
        """The model whose curve is the `exponential` fit, given the number of `failures` in each class."""
        require_positive(instruction_rate=instruction_rate)
        shares = checked_shares(shares)
        if min(failures.values(), default=0) < 0 or not any(failures.values()):
            raise InputError("failures must count at least one failure, and none below zero.")
        for name, count in failures.items():
            if count and not shares.get(name):
                raise InputError(f"The class {name!r} has failures, so it needs a share above 0.")
        fitted = fit(data, "exponential")
        if fitted.status != "converged":
            raise InputError(f"The exponential curve cannot count the faults in this data: {fitted.message}")
        faults, detection_rate = fitted.params["a"], fitted.params["b"]
        chances = {}
        for name, share in shares.items():
            if share:
                per_fault = detection_rate * failures.get(name, 0) / sum(failures.values())
                spare = instruction_rate * share - per_fault
                if faults * per_fault > spare:
                    raise InputError(f"instruction_rate is too low: {name!r} would fail more than it runs.")
                chances[name] = faults * per_fault / spare
        return cls(faults, instruction_rate, chances, {name: shares[name] for name in chances})

    @property
    def detection_rate(self) -> float:
        """The rate at which any one fault shows itself: `b` of the `exponential` curve."""
        return self.instruction_rate * self._detection_chance

    def with_shares(self, shares: Mapping[str, float]) -> Self:
        """The same program, with its executions shared out another way."""
        return replace(self, shares=shares)

    def failure_chance(self, instruction: int) -> float:
        """The chance that an executed instruction fails, counted from 1."""
        odds = self._detection_chance / (1 - self._detection_chance)
        return (self.faults - self.found_before(instruction)) * odds

    def found_before(self, instruction: int) -> float:
        """The expected faults found before an executed instruction, counted from 1."""
        require_count(1, instruction=instruction)
        return -self.faults * math.expm1((instruction - 1) * math.log1p(-self._detection_chance))

    def reliability(self, over: float, remaining: float = 1) -> float:
        """The chance that none of the `remaining` faults shows itself within `over`."""
        if not (over >= 0 and remaining >= 0):
            raise InputError(f"over and remaining must not be negative, but are {over} and {remaining}.")
        return math.exp(-remaining * self.detection_rate * over)

    @property
    def _detection_chance(self) -> float:
        chances = self.failure_chances
        return sum(
            share * chances[name] / (self.faults + chances[name]) for name, share in self.shares.items()
        )
