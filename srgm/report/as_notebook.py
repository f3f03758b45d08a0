"""What a notebook shows. A single fit or forecast gets a chart and figures on the series' own clock."""

import math

import numpy as np

from srgm import words
from srgm.assessment.model import Assessment
from srgm.assessment.summary import Summary
from srgm.cards.axes import Axis, count_axis
from srgm.cards.charts import Chart, Layer
from srgm.cards.panels import Figure
from srgm.cards.phrases import NO_LIMIT, between, capitalised, count
from srgm.data import FailureCounts, Series
from srgm.forecasting import Forecast
from srgm.models import Fit
from srgm.report.as_html import fill, page, project_page

_TIME = Axis("Time (days for a defect log)", words.moment)
_FAULTS = count_axis("Faults found, running total")
# How far ahead to draw, as a share of the time observed.
_AHEAD = 0.5


def notebook_html(result: Fit | Forecast | Assessment) -> str:
    """A plain table, which every viewer shows, over a frame that keeps our style out of the notebook's."""
    if not isinstance(result, Assessment):
        chart, figures = describe(result)
        framed = page("chart.html", ["project", "chart"], ["chart"], chart=chart)
        return fill("notebook.html", title=chart.title, figures=figures, framed=framed, height=400)
    summary = Summary(result)
    figures = [Figure("Warning", notice.title, notice.text) for notice in summary.notices]
    figures += [Figure("Next step", "", step.line) for step in summary.steps]
    figures += [Figure("Data up to", summary.as_of_words, summary.understood), *summary.figures]
    title = f"{summary.title}: {result.headline}"
    return fill("notebook.html", title=title, figures=figures, framed=project_page(result), height=720)


def describe(result: Fit | Forecast) -> tuple[Chart, list[Figure]]:
    if isinstance(result, Fit):
        return _fit_chart(result), _fit_figures(result)
    return _forecast_chart(result), _forecast_figures(result)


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
