"""Forecasts of downtime made again from past dates, beside what then happened."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from srgm.data import Floats
from srgm.data.outages import Outages
from srgm.data.spells import DownPeriods
from srgm.data.times import MONTH
from srgm.forecasting.downtime.forecast import DRAWS, MARKOV, RECENT, Mixture
from srgm.forecasting.scoring import LEVELS, drawn_quantiles, quantile_score

OURS, LIKE_EARLIER = "downtime", "like_earlier"
_EARLIER_PERIODS = 12


class Period(NamedTuple):
    """A stretch of the past, in days: what was known when it began, and the hours down in it."""

    known: Outages
    made_at: float
    until: float
    actual: float


def periods(spells: DownPeriods, length: float, most: int) -> Iterator[Period]:
    """The latest back-to-back periods that were watched and have a month or more before them."""
    for until in spells.end - length * np.arange(most)[::-1]:
        begin, end = spells.watched([until - length, until])
        if begin >= max(MONTH, length) and end - begin > 0.9 * length:
            actual = float(spells.evidence.hours(begin, end))
            yield Period(spells.evidence.until(begin), float(until - length), float(until), actual)


def like_earlier(known: Outages, length: float) -> Floats:
    """The quantiles of the last twelve periods."""
    ends = known.end - length * np.arange(min(max(known.end // length, 1), _EARLIER_PERIODS))
    return np.asarray(np.quantile(known.hours(ends - length, ends), LEVELS))


def every_forecast(spells: DownPeriods, length: float, most: int) -> Iterator[dict[str, Any]]:
    """A row for each period and forecaster."""
    for period in periods(spells, length, most):
        mixture = Mixture(period.known)
        members: dict[str, Any] = {OURS: mixture, RECENT: mixture.recent, MARKOV: mixture.markov}
        said = {name: drawn_quantiles(it.hours(length, 0, DRAWS)) for name, it in members.items() if it}
        for name, hours in (said | {LIKE_EARLIER: like_earlier(period.known, length)}).items():
            yield {
                "forecaster": name,
                "made_at": spells.calendar.moment(period.made_at),
                "until": spells.calendar.moment(period.until),
                **dict(
                    zip(("low", "median", "high"), hours[[0, len(LEVELS) // 2, -1]].round(4), strict=True)
                ),
                "actual": round(period.actual, 4),
                "score": quantile_score(hours, period.actual),
            }
