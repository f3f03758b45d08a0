"""The chart and figures of a single fit or forecast, on its own clock."""

import math

import numpy as np

from srgm import words
from srgm.cards.axes import Axis, count_axis
from srgm.cards.charts import AS_OF, Chart, Layer, Mark
from srgm.cards.panels import Figure
from srgm.cards.phrases import NO_LIMIT, about, between, capitalised
from srgm.data import FailureCounts, Floats, Series
from srgm.data.times import MONTH
from srgm.forecasting import Forecast
from srgm.forecasting.downtime import DowntimeForecast
from srgm.forecasting.release.forecast import ReleaseForecast
from srgm.models import Fit

Result = Fit | Forecast | ReleaseForecast | DowntimeForecast

_TIME = Axis("Time (days for a bug log)", words.moment)
_FAULTS = count_axis("Faults found, running total")
# How far ahead to draw: as a share of the time observed, and in days after a release or for a service.
_AHEAD, _DAYS = 0.5, 90


def describe(result: Result) -> tuple[Chart, list[Figure]]:
    if isinstance(result, Fit):
        return _fit_chart(result), _fit_figures(result)
    if isinstance(result, Forecast):
        return _forecast_chart(result), _forecast_figures(result)
    return _of_release(result) if isinstance(result, ReleaseForecast) else _of_downtime(result)


def _fan(x: Floats, quantiles: Floats) -> Layer:
    low, median, high = (_bounded(row) for row in quantiles.T.tolist())
    return Layer("fan", "Forecast", x.tolist(), median, "forecast", low, high)


def _of_release(forecast: ReleaseForecast) -> tuple[Chart, list[Figure]]:
    now = max(forecast.age, 0)
    past, ahead = np.linspace(0, now, 60), np.linspace(now, max(_DAYS, now + MONTH), 31)
    seen = [Layer("line", "Reported", past.tolist(), [forecast.seen(day) for day in past])] if now else []
    low, median, high = forecast.quantiles(ahead[-1])
    figure = Figure(
        f"Bugs to expect in the first {ahead[-1]:,.0f} days",
        f"About {median:,.0f}",
        f"likely {low:,.0f} to {high:,.0f}",
    )
    x, y = Axis("Days after the ship day", "day {:,.0f}".format), count_axis("Bugs, running total")
    layers, title = [*seen, _fan(ahead, forecast.quantiles(ahead))], f"Bugs after {forecast.version} ships"
    return Chart("release", title, _sentence(figure), x, y, layers, [Mark(AS_OF, now)] if now else []), [
        figure
    ]


def _of_downtime(forecast: DowntimeForecast) -> tuple[Chart, list[Figure]]:
    outages, ahead = forecast.outages, np.linspace(0, _DAYS, 31)
    past = np.linspace(-min(outages.end, 2 * _DAYS), 0, 181)
    down = [float(outages.hours(outages.end + past[0], outages.end + day)) for day in past]
    quantiles = down[-1] + np.vstack([np.zeros(3), forecast.quantiles(ahead[1:])])
    low, median, high = map(words.number, forecast.quantiles(MONTH))
    figure = Figure("Hours down to expect in 30 days", f"About {median}", f"likely {low} to {high}")
    x, y = (
        Axis("Days from the end of the data", "day {:,.0f}".format),
        Axis("Hours down, running total", words.number),
    )
    layers = [Layer("line", "Down", past.tolist(), down), _fan(ahead, quantiles)]
    return Chart(
        "downtime", "Downtime, past and to come", _sentence(figure), x, y, layers, [Mark(AS_OF, 0)]
    ), [figure]


def _sentence(figure: Figure) -> str:
    return f"{figure.label}: {figure.value.lower()} ({figure.detail})."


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
    fan = _fan(series.end + horizons, series.found + forecast.quantiles(horizons))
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
        figures.append(Figure(label, NO_LIMIT if median is None else about(median), detail))
    return [*figures, Figure("Chance that faults never run out", words.chance(forecast.unbounded_chance))]


def _found(series: Series) -> Layer:
    """The running total. Failure times draw as steps."""
    if isinstance(series, FailureCounts):
        return Layer("line", "Found", series.edges.tolist(), series.found_by(series.edges).tolist())
    times = [series.start, *np.repeat(series.times, 2).tolist(), series.end]
    return Layer("line", "Found", times, np.repeat(np.arange(series.found + 1), 2).tolist())


def _bounded(values: list[float]) -> list[float | None]:
    return [value if math.isfinite(value) else None for value in values]
