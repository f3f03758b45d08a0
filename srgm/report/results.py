"""The chart and the figures of a single fit or forecast, on the series' own clock."""

from __future__ import annotations

import math

import numpy as np

from srgm import words
from srgm.assessment.wording.phrases import NO_LIMIT, between, count
from srgm.data import FailureCounts, Series
from srgm.forecasting import Forecast
from srgm.models import Fit
from srgm.report.cards import Figure
from srgm.report.charts.axes import Axis
from srgm.report.charts.chart import Chart, Layer
from srgm.report.charts.parts import count_axis
from srgm.report.text import capitalised

_TIME = Axis("Time (days for a defect log)", words.moment)
_FAULTS = count_axis("Faults found, running total")
# How far ahead to draw, as a share of the time observed.
_AHEAD = 0.5


def describe(result: Fit | Forecast) -> tuple[Chart, list[Figure]]:
    if isinstance(result, Fit):
        return _fit_chart(result), _fit_figures(result)
    if isinstance(result, Forecast):
        return _forecast_chart(result), _forecast_figures(result)
    raise TypeError(f"Expected a Fit, a Forecast or an Assessment, not {type(result).__name__}.")


def _fit_chart(fit: Fit) -> Chart:
    layers = [_found(fit.series), *([_expected(fit)] if fit.params else [])]
    total = f"{fit.total:,.0f} faults in all" if math.isfinite(fit.total) else "faults without end"
    reading = fit.message or f"The model expects {total}; {fit.series.found:,} are found."
    return Chart("fit", f"{fit.name}: {fit.status.replace('_', ' ')}", reading, _TIME, _FAULTS, layers)


def _expected(fit: Fit) -> Layer:
    """A curve is drawn on into the future; any other model, over the data alone."""
    series = fit.series
    if fit.curve is None:
        times, expected = fit.fitted()
    else:
        times = np.linspace(series.start, series.end + _AHEAD * (series.end - series.start), 150)
        expected = np.asarray(fit.curve.mean(times))
    return Layer("dashed", fit.name, times.tolist(), _bounded(expected.tolist()), "forecast")


def _fit_figures(fit: Fit) -> list[Figure]:
    numbers = {**fit.params, "Faults in all": fit.total, "Log-likelihood": fit.log_likelihood, "AIC": fit.aic}
    return [
        Figure("Status", capitalised(fit.status.replace("_", " ")), fit.message),
        *(
            Figure(name, NO_LIMIT if value == math.inf else f"{value:.6g}")
            for name, value in numbers.items()
            if not math.isnan(value)
        ),
    ]


def _forecast_chart(forecast: Forecast) -> Chart:
    series = forecast.series
    horizons = np.linspace(0, _AHEAD * (series.end - series.start), 25)
    quantiles = series.found + np.array([forecast.quantiles(horizon) for horizon in horizons])
    low, median, high = (_bounded(row) for row in quantiles.T.tolist())
    fan = Layer("fan", "Forecast", (series.end + horizons).tolist(), median, "forecast", low, high)
    reading = "The forecast holds if testing or use goes on as it has."
    return Chart(
        "forecast", "Faults found, and still to come", reading, _TIME, _FAULTS, [_found(series), fan]
    )


def _forecast_figures(forecast: Forecast) -> list[Figure]:
    series = forecast.series
    soon = (series.end - series.start) / 10
    figures = [Figure("Faults found", f"{series.found:,}")]
    for label, horizon in ((f"New by {words.moment(series.end + soon)}", soon), ("Not yet found", math.inf)):
        low, median, high = _bounded(forecast.quantiles(horizon).tolist())
        detail = "" if low is None else f"90% range: {between(low, high)}"
        figures.append(Figure(label, NO_LIMIT if median is None else count(median), detail))
    return [*figures, Figure("Chance that faults never run out", words.chance(forecast.unbounded_chance))]


def _found(series: Series) -> Layer:
    """The running total. Failure times draw as steps."""
    if isinstance(series, FailureCounts):
        return Layer("line", "Found", series.edges.tolist(), series.found_by(series.edges).tolist())
    times = [series.start, *np.repeat(series.times, 2).tolist(), series.end]
    return Layer("line", "Found", times, np.repeat(np.arange(series.found + 1), 2).tolist())


def _bounded(values: list[float]) -> list[float | None]:
    return [value if math.isfinite(value) else None for value in values]
