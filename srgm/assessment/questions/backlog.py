"""When will the open defects be closed?"""

from collections.abc import Mapping

import numpy as np

from srgm.assessment.case import Answer, Case
from srgm.assessment.open_bugs import Limit
from srgm.assessment.values import LEVELS, Band, Line, Range, Value, finite
from srgm.data import DefectLog, Floats
from srgm.data.table import SEVERITIES
from srgm.data.times import MONTH
from srgm.forecasting.backlog import open_defects
from srgm.forecasting.closing import Lifetimes

_SHOWN = np.array([1, 3, 7, 15, MONTH, 55, 90])
_STEP = 1.7  # between the later horizons at which the backlog is drawn
_PAST_POINTS = 120


class Backlog(Value):
    open_now: int
    open_by_severity: dict[str, int] = {}
    past: Line
    forecast: Band
    in_30_days: Range
    by_severity: dict[str, Range] = {}
    """Open defects in 30 days."""
    median_days_to_close: float | None
    summary: str = ""


def backlog(case: Case) -> Answer[Backlog]:
    data, forecast, horizons = case.whole, case.forecast, case.horizons
    if not isinstance(data, DefectLog):
        return Answer(lacks="log_with_closings")
    lifetimes = Lifetimes.of(data, case.scale)
    limits = case.open_bugs.limits if case.open_bugs else {}
    met_today = _within(lifetimes.open_now[:, None, None].astype(float), limits)
    if lifetimes.is_open.all() or forecast is None:
        chances = np.repeat(met_today, len(horizons)) if limits else None
        return Answer(lacks="closings" if lifetimes.is_open.all() else "defects_over_time", chances=chances)

    farthest = horizons.max(initial=_SHOWN[-1]) if limits else _SHOWN[-1]
    later = _SHOWN[-1] * _STEP ** np.arange(1, np.log(farthest / _SHOWN[-1]) / np.log(_STEP) + 1)
    grid = np.append(_SHOWN, later)
    draws = open_defects(lifetimes, forecast, grid)
    chances = np.interp(horizons, np.append(0, grid), np.append(met_today, _within(draws, limits)))
    return Answer(_section(data, lifetimes, draws[:, :, : len(_SHOWN)]), chances=chances if limits else None)


def _within(draws: Floats, limits: Mapping[str, Limit]) -> Floats:
    """By horizon, the share of draws that keep every limit."""
    kept = np.ones(draws.shape[1:], dtype=bool)
    for limit in limits.values():
        kept &= draws[np.isin(SEVERITIES, limit.counted)].sum(axis=0) <= limit.most
    return np.asarray(kept.mean(axis=0))


def _section(log: DefectLog, lifetimes: Lifetimes, draws: Floats) -> Backlog:
    today, open_now = log.failure_times.end, int(lifetimes.is_open.sum())
    month = int(np.searchsorted(_SHOWN, MONTH))
    totals = np.quantile(draws.sum(axis=0), LEVELS, axis=0, method="inverted_cdf")
    by_severity = np.quantile(draws[:, :, month], LEVELS, axis=1, method="inverted_cdf").T
    present: list[int] = np.unique(lifetimes.severity).tolist() if lifetimes.rated else []
    past = np.linspace(-today, 0, min(_PAST_POINTS, int(today) + 2))
    return Backlog(
        open_now=open_now,
        open_by_severity={SEVERITIES[index]: int(lifetimes.open_now[index]) for index in present},
        past=Line(at=[log.moment(today + day) for day in past], values=lifetimes.open_at(past).tolist()),
        forecast=Band.of(
            [log.as_of, *(log.moment(today + day) for day in _SHOWN)], np.insert(totals, 0, open_now, axis=1)
        ),
        in_30_days=Range.of(totals[:, month]),
        by_severity={SEVERITIES[index]: Range.of(by_severity[index]) for index in present},
        median_days_to_close=finite(lifetimes.median_days()),
    )
