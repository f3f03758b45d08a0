"""A product's ship days, replayed: the forecast that each release would have had, beside two plain rivals."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.special import stdtrit

from srgm.data import Floats
from srgm.data.ledger import CALENDAR, BugsByRelease
from srgm.forecasting.releases.forecast import Forecaster
from srgm.forecasting.releases.inputs import Reports
from srgm.forecasting.rivals import RECENT_RATE, rate_goes_on
from srgm.forecasting.scoring import LEVELS, quantile_score

OURS, LIKE_EARLIER = "release", "like_earlier"
_RECENT_DAYS = 30


def ship_days(ledger: BugsByRelease, days: float) -> Iterator[dict[str, Any]]:
    """A row for each forecaster on each ship day whose window has closed."""
    reports = Reports(ledger)
    for place in ledger.closed_before(ledger.dated, ledger.end, days).tolist():
        ship, actual = ledger.ships[place], reports.after(place, 0, days)
        forecaster, usual = Forecaster(reports, place, ship), reports.usual(place, ship, days)
        forecasts = {
            OURS: forecaster.quantiles(days, LEVELS),
            RECENT_RATE: rate_goes_on(reports.after(place, -_RECENT_DAYS, 0), _RECENT_DAYS, days),
        }
        if len(earlier := ledger.comparable(place, ship, days)):
            forecasts[LIKE_EARLIER] = _like(np.array([reports.after(each, 0, days) for each in earlier]))
        chance = None if usual is None else forecaster.chance_at_most(usual, days)
        for name, quantiles in forecasts.items():
            yield {
                "forecaster": name,
                "version": ledger.releases[place].version,
                "made_at": CALENDAR.moment(ship),
                "until": CALENDAR.moment(ship + days),
                "low": round(quantiles[0]),
                "median": round(quantiles[len(LEVELS) // 2]),
                "high": round(quantiles[-1]),
                "actual": actual,
                "score": quantile_score(quantiles, actual),
                "usual": usual,
                "chance_within_usual": chance if name == OURS else None,
            }


def _like(counts: Floats) -> Floats:
    """Student's t on ln(1 + count), over the releases that "usual" rests on."""
    logs = np.log1p(counts)
    spread = logs.std(ddof=1) * np.sqrt(1 + 1 / len(logs))
    return np.asarray(np.maximum(np.expm1(logs.mean() + spread * stdtrit(len(logs) - 1, LEVELS)), 0))
