"""Summing up what was seen: the rows, the timeline, the trend and the fits."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping

import numpy as np

from srgm.assessment.clock import Clock
from srgm.assessment.evidence import (
    DataSummary,
    Direction,
    FittedCurve,
    ModelResult,
    QuarantinedRow,
    Timeline,
    Trend,
)
from srgm.assessment.scope import has_states
from srgm.assessment.values import Line, finite
from srgm.data import Data, DefectLog, FailureCounts, Floats
from srgm.data.table import OPENED_IN_FUTURE
from srgm.forecasting import Forecast
from srgm.models import Fit, laplace, running_laplace
from srgm.models.trend import SIGNIFICANT, latest_trend

_EXCLUSIONS = {
    "other_type": "not a bug",
    "pull_request": "pull request",
    "duplicate": "duplicate",
    "invalid": "invalid report",
}
_STRAY = "opened long after every other row"
_MOST_INTERVALS = 160
_MOST_POINTS = 80


def summarise(data: Data, clock: Clock) -> DataSummary:
    if isinstance(data, DefectLog):
        return _summarise_log(data)
    counts = isinstance(data, FailureCounts)
    failures = data.times[data.counts > 0] if isinstance(data, FailureCounts) else data.times
    return DataSummary(
        kind="failure_counts" if counts else "failure_times",
        rows=len(data.times),
        defects=data.found,
        counted=data.found,
        closed=None,
        open=None,
        first_opened=clock.moment(failures[0]) if len(failures) else None,
        last_opened=clock.moment(failures[-1]) if len(failures) else None,
        sure_until=data.last_date if isinstance(data, FailureCounts) else None,
        notes=list(data.notes),
    )


def _summarise_log(log: DefectLog) -> DataSummary:
    defects = log.defects
    days = log.days(defects["opened_at"])
    reasons = defects["quarantine"].to_numpy(object, na_value="")
    stray = (defects["opened_at"] > log.as_of).to_numpy() & defects["excluded_as"].isna().to_numpy()
    reasons = np.where(stray & (reasons == ""), _STRAY, reasons)
    set_aside = np.flatnonzero(reasons != "")
    # A row that is both a duplicate and a bad row is left out once.
    excluded = log.table["excluded_as"][log.table["quarantine"].isna()].value_counts()
    left_out = Counter({_EXCLUSIONS.get(str(kind), str(kind)): count for kind, count in excluded.items()})
    left_out.update(reasons[set_aside])
    dated = np.flatnonzero(~np.isnan(days) & (reasons != OPENED_IN_FUTURE))
    first, last = (
        [defects["opened_at"].iloc[dated[end(days[dated])]].to_pydatetime() for end in (np.argmin, np.argmax)]
        if len(dated)
        else (None, None)
    )
    states = has_states(log)
    return DataSummary(
        kind="defect_log",
        rows=len(log.table),
        defects=len(defects),
        counted=len(log.counted),
        closed=int((defects["state"] == "closed").sum()) if states else None,
        open=int((log.counted["state"] == "open").sum()) if states else None,
        first_opened=first,
        last_opened=last,
        left_out=dict(sorted(left_out.items(), key=lambda item: (-item[1], item[0]))),
        quarantined=len(set_aside),
        quarantined_rows=[
            QuarantinedRow(id=text(defects["id"].iloc[row]), reason=reasons[row]) for row in set_aside[:100]
        ],
        sure_until=log.doubt.since if log.doubt else None,
        notes=list(log.notes),
    )


def text(cell: object) -> str | None:
    return cell if isinstance(cell, str) else None


def timeline(clock: Clock, found: int) -> Timeline:
    edges = _edges(clock)
    cumulative = np.round(clock.series.found_by(edges[1:]))
    counts = np.diff(cumulative, prepend=0)
    rates = counts / np.diff(edges) * (7 if clock.calendar else 1)
    return Timeline(
        edges=clock.moments(edges),
        counts=counts.astype(int).tolist(),
        rates=[finite(rate) or 0.0 for rate in rates],
        found_before=found - int(counts.sum()),
    )


def _edges(clock: Clock) -> Floats:
    """Intervals end at the as-of time, and the first takes up the slack, so none is a short one."""
    series = clock.series
    if clock.duration <= 0:
        return np.array([series.end])
    if isinstance(series, FailureCounts):
        ends = series.times[::-1][:: math.ceil(len(series.times) / _MOST_INTERVALS)][::-1]
        return np.concatenate([[series.start], ends])
    if clock.log is None:
        return np.linspace(0, series.end, 31)
    width = 1 if series.end < 42 else 7 * math.ceil(series.end / 7 / _MOST_INTERVALS)
    ends = series.end - width * np.arange(max(1, series.end // width))[::-1]
    return np.concatenate([[0], ends])


def direction(statistic: float) -> Direction:
    if math.isnan(statistic):
        return "unknown"
    return "steady" if abs(statistic) < SIGNIFICANT else "falling" if statistic < 0 else "rising"


def trend(clock: Clock, forecast: Forecast | None) -> Trend:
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


def model_results(fits: Mapping[str, Fit]) -> list[ModelResult]:
    """The fits, best first within each form of the data."""
    results = [
        ModelResult(
            name=fit.name,
            status=fit.status,
            message=fit.message or (f"The same curve as {fit.same_as}." if fit.same_as else ""),
            form=fit.form,
            params={name: finite(value) for name, value in fit.params.items()},
            log_likelihood=_rounded(fit.log_likelihood),
            aic=_rounded(fit.aic),
            bic=_rounded(fit.bic),
            total=finite(fit.total),
            remaining=finite(fit.remaining),
            ks_distance=finite(fit.ks_distance),
            dispersion=finite(fit.dispersion),
        )
        for fit in fits.values()
    ]
    return sorted(results, key=lambda result: (result.aic is None, result.form == "gaps", result.aic or 0))


def _rounded(value: float) -> float | None:
    return round(value, 6) if math.isfinite(value) else None


def best_curve(fits: Mapping[str, Fit], clock: Clock, found_before: int) -> FittedCurve | None:
    curves = [(fit, fit.curve) for fit in fits.values() if fit.curve and math.isfinite(fit.aic)]
    if not curves:
        return None
    best, curve = min(curves, key=lambda entry: round(entry[0].aic, 4))
    times = np.linspace(best.series.start, best.series.end, _MOST_POINTS)
    values = [finite(found_before + value) for value in curve.mean(times)]
    return FittedCurve(model=best.name, at=clock.moments(times), values=values)
