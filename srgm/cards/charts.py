"""A chart as plain values, which the page draws as SVG and `.plot()` with matplotlib."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from srgm.cards.axes import Axis
from srgm.cards.panels import Figure
from srgm.cards.phrases import place, rounded
from srgm.values import Band, Line, Moment, Range

Values = Sequence[float | None]
Shape = Literal["area", "line", "dashed", "dotted", "bars", "fan", "whiskers", "dots", "crosses"]
Tone = Literal["seen", "forecast", "second", "quiet", "good", "bad", "third", "fourth", "fifth"]

# More points than this add bytes to a page, and nothing that the eye can tell.
MAX_POINTS = 200
# Not "today": a page may be read long after it was made.
AS_OF = "Data ends"


@dataclass(frozen=True)
class Layer:
    """One quantity. A fan and whiskers have a range, in which None is unbounded."""

    shape: Shape
    label: str
    x: Sequence[float]
    y: Values
    tone: Tone = "seen"
    low: Values = ()
    high: Values = ()
    left: Sequence[float] = ()
    """Where each bar begins; it ends at `x`."""
    hover: bool = True
    show: Callable[[float], str] | None = None
    """Words one value in a tooltip, where the axis's own way does not suit."""

    @property
    def name(self) -> str:
        """Its entry in the legend."""
        return f"{self.label}, with its 90% range" if self.low else self.label

    def thinned(self) -> Layer:
        """The layer with at most MAX_POINTS points, its first and last among them."""
        count = len(self.x)
        if count <= MAX_POINTS:
            return self
        if self.shape == "bars":
            return self._merged(math.ceil(count / MAX_POINTS))
        kept = [round(step * (count - 1) / (MAX_POINTS - 1)) for step in range(MAX_POINTS)]

        def some(values: Values) -> Values:
            return [values[index] for index in kept] if values else ()

        x = [self.x[index] for index in kept]
        return replace(self, x=x, y=some(self.y), low=some(self.low), high=some(self.high))

    def _merged(self, size: int) -> Layer:
        """Bars joined in groups, with the same area."""
        areas = [(y or 0) * (x - left) for left, x, y in zip(self.left, self.x, self.y, strict=True)]
        firsts = range(0, len(areas), size)
        lefts = self.left[::size]
        rights = [*lefts[1:], self.x[-1]]
        heights = [
            sum(areas[first : first + size]) / (right - left)
            for first, left, right in zip(firsts, lefts, rights, strict=True)
        ]
        return replace(self, left=lefts, x=rights, y=heights)


class Mark(NamedTuple):
    """A named place on an axis."""

    label: str
    at: float


class SecondAxis(NamedTuple):
    """A scale on the right. Its layers hold their values times `factor`, in the terms of the left one."""

    axis: Axis
    factor: float


@dataclass(frozen=True)
class Chart:
    key: str
    title: str
    reading: str
    """One sentence on what the chart says."""
    x: Axis
    y: Axis
    layers: Sequence[Layer]
    moments: Sequence[Mark] = ()
    """Labelled places on the x axis."""
    events: Sequence[Mark] = ()
    """Places on the x axis that share one entry in the legend."""
    level: Mark | None = None
    """A labelled place on the y axis."""
    figures: Sequence[Figure] = ()
    from_zero: bool = True
    wide: bool = False
    right: SecondAxis | None = None
    ceiling: float = math.inf
    """Lines above this are cut off, so that one that runs away does not flatten the rest."""

    def x_extent(self) -> tuple[float, float]:
        places = [x for layer in self.layers for x in (*layer.x, *layer.left)]
        low, high = min(places, default=0), max(places, default=0)
        if low == high:
            return low - self.x.unit, high + self.x.unit
        if any(layer.shape in ("whiskers", "dots", "crosses") for layer in self.layers):
            margin = (high - low) * 0.04
            # Named places leave room for the level's label.
            return low - margin * (3 if self.x.names and self.level else 1), high + margin
        return low, high

    def y_extent(self) -> tuple[float, float]:
        """What the y axis must hold. A far upper bound is cut off, or it would flatten all the rest."""
        if self.from_zero and self.y.percent:
            return 0, 1
        values = [y for layer in self.layers for y in layer.y if y is not None]
        values = [min(y, self.ceiling) for y in values]
        values += [self.level.at] if self.level else []
        values += [0] if self.from_zero else []
        bounds = [y for layer in self.layers for y in (*layer.low, *layer.high) if y is not None]
        low, high = min(values + bounds, default=0), max(values + bounds, default=1)
        if self.from_zero and (self.x.names or any(layer.shape == "fan" for layer in self.layers)):
            high = min(high, 1.75 * max(values) or math.inf)
        if math.isclose(low, high, rel_tol=1e-12):
            return (0, 1) if low == 0 else (low - (self.y.unit if self.y.zone else abs(low) / 100), high)
        return low, high

    def visible(self, marks: Sequence[Mark]) -> list[Mark]:
        low, high = self.x_extent()
        return sorted((mark for mark in marks if low <= mark.at <= high), key=lambda mark: mark.at)


def places(moments: Iterable[Moment]) -> list[float]:
    return [place(moment) for moment in moments]


def marks(named: Mapping[str, Moment | None]) -> list[Mark]:
    return [Mark(label, place(moment)) for label, moment in named.items() if moment is not None]


def line(label: str, values: Line, tone: Tone = "seen", shape: Shape = "line") -> Layer:
    return Layer(shape, label, places(values.at), values.values, tone)


def fan(label: str, band: Band, tone: Tone = "forecast") -> Layer:
    return Layer("fan", label, places(band.at), band.median, tone, band.low, band.high)


def count_fan(label: str, band: Band, known: int = 0) -> Layer:
    """A fan of estimated counts. The `known` part of each is exact, so only the rest is rounded."""
    return replace(fan(label, band), show=lambda value: f"{known + rounded(value - known):,}")


def whiskers(x: Sequence[float], ranges: Sequence[Range]) -> Layer:
    medians, lows, highs = zip(*((each.median, each.low, each.high) for each in ranges), strict=True)
    return Layer("whiskers", "Forecast", x, medians, "forecast", lows, highs)


def outcomes(
    label: str, points: Sequence[tuple[float, float, bool]], if_not: str = "out of range"
) -> list[Layer]:
    """What came at each place, and whether that was inside its forecast's range."""
    inside, outside = ([point[:2] for point in points if point[2] == held] for held in (True, False))
    return [*dots("dots", label, inside, "seen"), *dots("crosses", f"{label}, {if_not}", outside, "bad")]


def dots(shape: Shape, label: str, points: Sequence[tuple[float, float]], tone: Tone) -> list[Layer]:
    return [Layer(shape, label, [x for x, _ in points], [y for _, y in points], tone)] if points else []
