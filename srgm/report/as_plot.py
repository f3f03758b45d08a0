"""Draws the report's charts with matplotlib."""

from __future__ import annotations

import io
import math
from collections.abc import Iterable, Iterator
from datetime import datetime
from importlib.util import find_spec
from textwrap import fill
from typing import TYPE_CHECKING, Any

import numpy as np

from srgm.assessment.model import Assessment, outline
from srgm.assessment.summary import Summary
from srgm.cards.axes import Axis
from srgm.cards.charts import Chart, Layer
from srgm.cards.phrases import joined
from srgm.errors import InputError
from srgm.report.results import Result, describe
from srgm.words import plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis as DrawnAxis

_NEEDS_THE_EXTRA = "Plots need matplotlib: pip install 'prefect-srgm[plot]'"
_COLOURS = {
    "seen": "#2c3a52", "forecast": "#2f63e0", "second": "#b45309",
    "quiet": "#8590a2", "good": "#13733f", "bad": "#b8232b",
    "third": "#0b8f8a", "fourth": "#8b3fd1", "fifth": "#d12f8a",
}  # fmt: skip
_STROKES = {
    "area": "-",
    "line": "-",
    "dashed": "--",
    "dotted": ":",
    "fan": "--",
    "whiskers": "_",
    "dots": "o",
    "crosses": "x",
}


def plot(result: Result | Assessment, ax: Axes | None = None, *, chart: str | None = None) -> Axes:
    """Draw the faults found with the fit or the forecast, on `ax` or in a new figure.

    For an assessment, `chart` names any chart of its page.
    """
    content = _chart(result, chart)
    return _draw_chart(ax or _new_axes(), content)


def pictures(assessment: Assessment) -> Iterator[tuple[str, bytes]]:
    """A PNG file of each chart, by name, in a slide's shape. Each says what it is of, and as of when."""
    if find_spec("matplotlib") is None:
        raise InputError(_NEEDS_THE_EXTRA)
    from matplotlib.figure import Figure

    summary = Summary(assessment)
    source = joined(
        f"{summary.title}: data up to {summary.as_of_words}.", *(it.title for it in summary.notices)
    )
    for key, chart in outline(assessment).charts.items():
        figure, content = Figure((9.6, 5.4)), io.BytesIO()
        figure.set_layout_engine("constrained", w_pad=0.2, h_pad=0.15)
        ax = _draw_chart(figure.subplots(), chart)
        if chart.x.zone:
            ticks = dict(chart.x.ticks(*chart.x_extent()))
            ax.set_xticks(_on(chart.x, ticks), ticks.values())
        caption = "\n".join(fill(plain(text), 125) for text in (chart.reading, source))
        figure.supxlabel(caption, x=0.02, ha="left", fontsize=10, color="#525c6b", parse_math=False)
        figure.savefig(content, format="png", dpi=200)
        yield f"{key}.png", content.getvalue()


def _draw_chart(ax: Axes, content: Chart) -> Axes:
    bottom, top = content.y.widened(*content.y_extent())
    drawn = {layer.name: _draw(ax, content, layer, top) for layer in content.layers}
    for event in content.visible(content.events):
        drawn[event.label] = ax.axvline(*_on(content.x, [event.at]), color=_COLOURS["second"], linestyle="--")
    _draw_marks(ax, content)
    ax.set_ylim(*_on(content.y, [bottom, top]))
    ax.set_title(content.title, loc="left", fontweight="bold", parse_math=False)
    ax.set_xlabel(content.x.title, parse_math=False)
    ax.set_ylabel(fill(content.y.title, 45), parse_math=False)
    _format(ax.xaxis, content.x)
    _format(ax.yaxis, content.y)
    ax.spines[["top", "right"]].set_visible(False)
    if right := content.right:
        scales = (lambda y: np.divide(y, right.factor), lambda y: np.multiply(y, right.factor))
        ax.secondary_yaxis("right", functions=scales).set_ylabel(right.axis.title)
    ax.grid(axis="y", alpha=0.3)
    for label in ax.legend(drawn.values(), drawn.keys(), frameon=False).get_texts():
        label.set_parse_math(False)
    return ax


def _chart(result: Result | Assessment, name: str | None) -> Chart:
    if not isinstance(result, Assessment):
        return describe(result)[0]
    charts = outline(result).charts
    name = name or ("faults" if "faults" in charts else next(iter(charts), "faults"))
    if name not in charts:
        choice = f"Choose from: {', '.join(charts)}." if charts else "It has too little data for any."
        raise InputError(f"This assessment has no chart called {name!r}. {choice}")
    return charts[name]


def _new_axes() -> Axes:
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError(_NEEDS_THE_EXTRA) from error
    return pyplot.subplots(figsize=(8, 4.5), layout="constrained")[1]


def _on(axis: Axis, values: Iterable[float | None], unbounded: float = math.nan) -> list[Any]:
    """Values as matplotlib wants them. Dates stay dates, so that a caller can add to the plot."""
    if axis.zone is None:
        return [unbounded if value is None else value for value in values]
    from matplotlib.dates import date2num

    times = (None if value is None else datetime.fromtimestamp(value, axis.zone) for value in values)
    return [unbounded if time is None else date2num(time) for time in times]  # type: ignore[no-untyped-call]


def _draw(ax: Axes, chart: Chart, layer: Layer, top: float) -> Any:
    """Draw a layer, and return its key for the legend."""
    x, y, colour = _on(chart.x, layer.x), _on(chart.y, layer.y), _COLOURS[layer.tone]
    if layer.shape == "bars":
        lefts = _on(chart.x, layer.left)
        widths = [0.9 * (right - left) for left, right in zip(lefts, x, strict=True)]
        return ax.bar(lefts, y, widths, align="edge", color=colour, alpha=0.6)
    (line,) = ax.plot(x, y, _STROKES[layer.shape], color=colour)
    low, high = _on(chart.y, layer.low, top), _on(chart.y, layer.high, top)
    if layer.shape == "fan":
        return ax.fill_between(x, low, high, color=colour, alpha=0.17, linewidth=0), line
    if layer.shape == "whiskers":
        return ax.vlines(x, low, high, color=colour, alpha=0.25, linewidth=7), line
    return line


def _draw_marks(ax: Axes, chart: Chart) -> None:
    stroke: dict[str, Any] = {"color": _COLOURS["quiet"], "linestyle": ":", "linewidth": 1}
    for mark in chart.visible(chart.moments):
        (x,) = _on(chart.x, [mark.at])
        ax.axvline(x, **stroke)
        ax.text(x, 0.02, mark.label, transform=ax.get_xaxis_transform(), rotation=90, ha="right", va="bottom")
    if chart.level:
        (y,) = _on(chart.y, [chart.level.at])
        ax.axhline(y, **stroke)
        ax.text(0.01, y, chart.level.label, transform=ax.get_yaxis_transform(), va="bottom")


def _format(drawn: DrawnAxis, axis: Axis) -> None:
    from matplotlib import dates, ticker

    if axis.zone:
        drawn.axis_date(axis.zone)
        locator = dates.AutoDateLocator(axis.zone)  # type: ignore[no-untyped-call]
        drawn.set_major_locator(locator)
        drawn.set_major_formatter(dates.ConciseDateFormatter(locator, axis.zone))  # type: ignore[no-untyped-call]
    elif axis.names:
        drawn.set_ticks(range(len(axis.names)), axis.names, rotation=45, ha="right", parse_math=False)
    elif axis.percent:
        drawn.set_major_formatter(ticker.PercentFormatter(1))
    elif axis.whole:
        drawn.set_major_locator(ticker.MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
