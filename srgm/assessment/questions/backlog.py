"""When will the open defects be closed?"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Literal

import numpy as np

from srgm import words
from srgm.assessment.case import MONTH, Finding
from srgm.assessment.service import Backlog
from srgm.assessment.values import LEVELS, Band, Line, Range, finite
from srgm.assessment.wording.summaries import likely
from srgm.data import Data, DefectLog, Floats
from srgm.data.table import SEVERITIES, Severity
from srgm.forecasting.backlog import open_defects
from srgm.forecasting.closing import Lifetimes

if TYPE_CHECKING:
    from srgm.forecasting import Forecast

Limits = Mapping[Severity | Literal["total"], int]

_SHOWN = np.array([1, 3, 7, 15, MONTH, 55, 90])
_STEP = 1.7  # between the later horizons at which the backlog is drawn
_PAST_POINTS = 120


def assess_backlog(
    data: Data, forecast: Forecast | None, limits: Limits, horizons: Floats, *, scale: float
) -> Finding[Backlog]:
    """`scale` is the number of faults in `data` for each one that the forecast covers."""
    if not isinstance(data, DefectLog):
        return Finding(missing="For the backlog, use a defect log with a `closed_at` column.")
    lifetimes = Lifetimes.of(data, scale)
    limits = _answerable(data, lifetimes, limits)
    met_today = _within(lifetimes.open_now[:, None, None].astype(float), limits)
    if lifetimes.is_open.all() or forecast is None:
        needed = "more defects, with a week or more between their dates in `opened_at`"
        if lifetimes.is_open.all():
            needed = "closed defects with a date in its `closed_at` column"
        return Finding(
            missing=f"For a forecast of the backlog, the log needs {needed}.",
            chances=np.repeat(met_today, len(horizons)) if limits else None,
        )

    farthest = horizons.max(initial=_SHOWN[-1]) if limits else _SHOWN[-1]
    later = _SHOWN[-1] * _STEP ** np.arange(1, np.log(farthest / _SHOWN[-1]) / np.log(_STEP) + 1)
    grid = np.append(_SHOWN, later)
    draws = open_defects(lifetimes, forecast, grid)
    chances = np.interp(horizons, np.append(0, grid), np.append(met_today, _within(draws, limits)))
    return Finding(_section(data, lifetimes, draws[:, :, : len(_SHOWN)]), chances=chances if limits else None)


def _answerable(log: DefectLog, lifetimes: Lifetimes, limits: Limits) -> Limits:
    """The limits that the log can be held to: none without states, and only the total without severities."""
    if not len(lifetimes.opened) and (log.defects["state"] == "unknown").all():
        return {}
    if not lifetimes.rated and (log.defects["severity"] == "unknown").all():
        return {name: limit for name, limit in limits.items() if name in ("total", "unknown")}
    return limits


def _within(draws: Floats, limits: Limits) -> Floats:
    """By horizon, the share of draws that keep every limit."""
    kept = np.ones(draws.shape[1:], dtype=bool)
    for name, limit in limits.items():
        kept &= (draws.sum(axis=0) if name == "total" else draws[SEVERITIES.index(name)]) <= limit
    return np.asarray(kept.mean(axis=0))


def _section(log: DefectLog, lifetimes: Lifetimes, draws: Floats) -> Backlog:
    today, open_now = log.failure_times.end, int(lifetimes.is_open.sum())
    month = int(np.searchsorted(_SHOWN, MONTH))
    totals = np.quantile(draws.sum(axis=0), LEVELS, axis=0, method="inverted_cdf")
    by_severity = np.quantile(draws[:, :, month], LEVELS, axis=1, method="inverted_cdf").T
    present: list[int] = np.unique(lifetimes.severity).tolist() if lifetimes.rated else []
    past = np.linspace(-today, 0, min(_PAST_POINTS, int(today) + 2))
    median_days = lifetimes.median_days()
    return Backlog(
        open_now=open_now,
        open_by_severity={SEVERITIES[index]: int(lifetimes.open_now[index]) for index in present},
        past=Line(at=[log.moment(today + day) for day in past], values=lifetimes.open_at(past).tolist()),
        forecast=Band.of(
            [log.as_of, *(log.moment(today + day) for day in _SHOWN)], np.insert(totals, 0, open_now, axis=1)
        ),
        in_30_days=Range.of(totals[:, month]),
        by_severity={SEVERITIES[index]: Range.of(by_severity[index]) for index in present},
        median_days_to_close=finite(median_days),
        summary=_summary(open_now, totals[:, month], median_days),
    )


def _summary(open_now: int, in_a_month: Floats, median_days: float) -> str:
    step = 10 if in_a_month[2] - in_a_month[0] >= 100 else 1
    low, median, high = (f"{step * round(count / step):,}" for count in in_a_month)
    now = (
        f"{words.plural(open_now, 'defect')} {'is' if open_now == 1 else 'are'}"
        if open_now
        else "No defect is"
    )
    if np.isinf(median_days):
        pace = "Too few have been closed to say how long it usually takes."
    elif median_days < 1:
        pace = "Half of all defects are closed within a day."
    else:
        pace = f"Half of all defects are closed within {words.span(median_days)}."
    return f"{now} open. In 30 days, expect {median}{likely(low, high)}. {pace}"
