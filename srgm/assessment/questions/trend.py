"""Are faults thinning out?"""

import math
from typing import Literal

import numpy as np

from srgm.assessment.case import Case
from srgm.assessment.values import Line, Moment, Value, finite
from srgm.models import laplace, running_laplace
from srgm.models.trend import SIGNIFICANT, latest_trend

Direction = Literal["falling", "steady", "rising", "unknown"]

_MOST_POINTS = 80


class Trend(Value):
    """Whether faults are thinning out."""

    direction: Direction
    """Over the latest stretch that shows one."""
    since: Moment | None = None
    """Where that stretch begins. Null is the start."""
    laplace: float | None
    """The Laplace statistic over the whole record: below -1.96, most faults came early."""
    p_value: float | None
    running: Line | None = None
    """The Laplace statistic as it stood at earlier times."""
    change_points: list[Moment] = []
    """Where each new wave of testing began."""


def trend(case: Case) -> Trend:
    clock, forecast = case.clock, case.forecast
    series = clock.worked.series
    test = laplace(series)
    lately = latest_trend(series, forecast.dispersion) if forecast else None
    since, latest = lately or (None, test.statistic)
    times, statistics = running_laplace(series)
    times = clock.worked.own_times(times)
    shown = np.unique(np.linspace(0, len(times) - 1, min(len(times), _MOST_POINTS)).astype(int))
    running = Line(at=clock.moments(times[shown]), values=[finite(value) for value in statistics[shown]])
    return Trend(
        direction=direction(latest),
        since=None if since is None else clock.moment(float(clock.worked.own_times(since))),
        laplace=finite(test.statistic),
        p_value=finite(test.p_value),
        running=running if len(shown) else None,
        change_points=clock.moments(forecast.change_points if forecast else []),
    )


def direction(statistic: float) -> Direction:
    if math.isnan(statistic):
        return "unknown"
    return "steady" if abs(statistic) < SIGNIFICANT else "falling" if statistic < 0 else "rising"
