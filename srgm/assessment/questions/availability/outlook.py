"""From draws of the hours down to the year ahead, the error budget and the criterion's chances."""

from collections.abc import Callable, Iterable
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from srgm.assessment.questions.availability.section import Budget
from srgm.assessment.values import LEVELS, Band, Range, quantiles
from srgm.data import Floats
from srgm.data.times import MONTH
from srgm.policy import Target
from srgm.settings import span_length

# Draws of the hours down in a period of some days, which begins so long after today.
Hours = Callable[[float, float], Floats]

MONTH_STARTS = MONTH * np.arange(12, dtype=float)
_LATER_CHANCES = 8


def year_ahead(hours: Hours, today: datetime) -> dict[str, Any]:
    down = np.transpose([quantiles(hours(MONTH, after), LEVELS) for after in MONTH_STARTS])
    band = monthly_band(1 - down[::-1] / 24 / MONTH, today)
    return {
        "forecast": band,
        "next_month": Range(low=band.low[0], median=band.median[0], high=band.high[0]),
        "downtime_hours_next_month": Range.of(down[:, 0]),
    }


def monthly_band(availabilities: Floats, today: datetime) -> Band:
    low, median, high = map(shares, availabilities)
    dates = [today + timedelta(days=start + MONTH) for start in MONTH_STARTS]
    return Band(at=[*dates], low=[*low], median=[*median], high=[*high])


def allowed_hours(target: Target, days: float) -> float:
    return round(24 * days * (1 - target.at_least), 9)


def budget(hours: Hours | None, target: Target, spent: float | None = None) -> Budget:
    days = span_length(target.over)
    allowed, draws = allowed_hours(target, days), hours(days, 0) if hours else None
    return Budget(
        days=days,
        hours=allowed,
        spent_hours=spent,
        expected_hours=None if draws is None else Range.of(quantiles(draws, LEVELS)),
        chance_of_breaking=None if draws is None else round(float(np.mean(draws > allowed)), 4),
    )


def chances(hours: Hours, target: Target, length: float, horizons: Floats) -> Floats:
    """By horizon, the chance that the period which begins then meets the target."""
    some = horizons[:: max(len(horizons) // _LATER_CHANCES, 1)]
    met = [np.mean(hours(length, after) <= allowed_hours(target, length)) for after in some]
    return np.asarray(np.interp(horizons, some, met))


def shares(availabilities: Iterable[float]) -> list[float]:
    """The usual six digits would say little of the downtime of a service with five nines."""
    return [round(float(share), 9) for share in availabilities]
