"""Turns an assessment's lines and bands into the parts of a chart."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from zoneinfo import ZoneInfo

from srgm.assessment.values import Band, Line, Moment
from srgm.assessment.wording.phrases import ClockFace, rounded
from srgm.report.charts.axes import Axis
from srgm.report.charts.chart import Layer, Mark, Shape, Tone
from srgm.report.text import capitalised

# Not "today": a page may be read long after it was made.
AS_OF = "Data ends"


def time_axis(clock: ClockFace) -> Axis:
    if clock.dated:
        return Axis("Date", clock.day_at, zone=ZoneInfo(clock.timezone))
    return Axis(capitalised(clock.unit or "time, in the data's own unit"), clock.day_at)


def count_axis(title: str) -> Axis:
    return Axis(title, lambda value: f"{value:,.0f}", whole=True)


def places(clock: ClockFace, moments: Sequence[Moment]) -> list[float]:
    return [clock.place(moment) for moment in moments]


def line(clock: ClockFace, label: str, values: Line, tone: Tone = "seen", shape: Shape = "line") -> Layer:
    return Layer(shape, label, places(clock, values.at), values.values, tone)


def fan(clock: ClockFace, label: str, band: Band) -> Layer:
    return Layer("fan", label, places(clock, band.at), band.median, "forecast", band.low, band.high)


def count_fan(clock: ClockFace, label: str, band: Band, known: int = 0) -> Layer:
    """A fan of estimated counts. The `known` part of each is exact, so only the rest is rounded."""
    layer = fan(clock, label, band)
    return replace(layer, show=lambda value: f"{known + rounded(value - known):,}")


def marks(clock: ClockFace, named: dict[str, Moment | None]) -> list[Mark]:
    return [Mark(label, clock.place(moment)) for label, moment in named.items() if moment is not None]
