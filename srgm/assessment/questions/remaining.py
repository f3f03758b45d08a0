"""How many faults are still to be found?"""

import math

from srgm.assessment.case import Case
from srgm.assessment.values import LEVELS, Value


class Remaining(Value):
    """Faults not yet found, with a 90% range. Null is unbounded."""

    median: int | None
    low: int | None
    high: int | None
    found: int
    """The faults found, against which a percentage is taken."""
    unbounded_chance: float | None
    """The chance that faults never run out."""


def remaining_faults(case: Case) -> Remaining:
    forecast, found = case.forecast, case.data.found
    if forecast is None:
        return Remaining(median=None, low=None, high=None, found=found, unbounded_chance=None)
    low, median, high = (int(q) if math.isfinite(q) else None for q in forecast.quantiles(math.inf, LEVELS))
    chance = round(forecast.unbounded_chance, 4)
    return Remaining(median=median, low=low, high=high, found=found, unbounded_chance=chance)
