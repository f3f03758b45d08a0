"""Draws a chart as inline SVG, which needs no script.

Only the lines and areas stretch with the page. Text and dots are placed by percentage outside that
stretched box, so they keep their size on a phone.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from html import escape
from itertools import groupby, pairwise
from typing import NamedTuple

from srgm.cards.charts import Chart, Layer, Values
from srgm.cards.phrases import NO_LIMIT, capitalised

_BOX = 1000
_LABEL_ROW_PIXELS = 16
_LEGEND_KEYS = {
    "area": '<path d="M0 6h20"/>',
    "line": '<path d="M0 6h20"/>',
    "dashed": '<path class="dashed" d="M0 6h20"/>',
    "dotted": '<path class="dotted" d="M1 6h19"/>',
    "bars": '<path class="bars" d="M2 12V1h7v11zm9 0V5h7v7z"/>',
    "fan": '<path class="fan" d="M0 0h20v12H0z"/><path class="dashed" d="M2 6h16"/>',
    "whiskers": '<path class="whiskers" d="M10 0v12"/><use href="#dash" x="10" y="6"/>',
    "dots": '<use href="#dot" x="10" y="6"/>',
    "crosses": '<use href="#cross" x="10" y="6"/>',
}
_EVENT_KEY = '<line class="event" x1="10" x2="10" y2="12"/>'


class Stop(NamedTuple):
    """What a tooltip says at one place on the x axis."""

    x: float
    title: str
    rows: list[tuple[int, float, str]]
    """The number, height and value of each layer there."""


class Drawing:
    """A chart, laid out. Places are percentages of the plot, from its top left."""

    def __init__(self, chart: Chart) -> None:
        self._layers = [layer.thinned() for layer in chart.layers if layer.x]
        self._chart = chart = replace(chart, layers=self._layers)
        self._left, self._right = chart.x_extent()
        self._bottom, self._top = chart.y.widened(*chart.y_extent())
        self._moments = chart.visible(chart.moments)
        self._y_ticks = chart.y.ticks(self._bottom, self._top)
        self._events = chart.visible(chart.events)
        self.headroom = _LABEL_ROW_PIXELS * len(self._moments)
        self._right_ticks = [
            (value * right.factor, label)
            for right in filter(None, [chart.right])
            for value, label in right.axis.ticks(0, self._top / right.factor)
        ]
        self.right_gutter = max((len(label) for _, label in self._right_ticks), default=0)
        self.gutter = max((len(label) for _, label in self._y_ticks), default=0)

    def svg(self) -> str:
        """The contents of the plot's svg element."""
        stretched = "".join(self._stretched(layer) for layer in self._layers)
        return "".join(
            [
                *self._axes(),
                f'<svg viewBox="0 0 {_BOX} {_BOX}" preserveAspectRatio="none">{stretched}</svg>',
                *(dot for layer in self._layers for dot in self._dots(layer)),
                *self._marks(),
            ]
        )

    def legend(self) -> list[tuple[str, str]]:
        """Each key as SVG, with its label. A lone line needs no legend."""
        keys = [
            (f'<g class="{layer.tone}">{_LEGEND_KEYS[layer.shape]}</g>', layer.name) for layer in self._layers
        ]
        keys += [(_EVENT_KEY, event.label) for event in self._events[:1]]
        return keys if len(keys) > 1 or any(layer.low for layer in self._layers) else []

    def tooltips(self) -> dict[str, object]:
        """What the page's script needs to show values."""
        return {"layers": [(layer.tone, layer.label) for layer in self._layers], "stops": self.stops()}

    def stops(self) -> list[Stop]:
        stops: dict[float, Stop] = {}
        for number, layer in enumerate(self._layers):
            for index, y in enumerate(layer.y if layer.hover else ()):
                if y is None and not layer.low:
                    continue
                place, title = self._where(layer, index)
                stop = stops.setdefault(place, Stop(place, title, []))
                stop.rows.append((number, self._y(y), self._value(layer, index)))
        return sorted(stops.values(), key=lambda stop: stop.x)

    def _where(self, layer: Layer, index: int) -> tuple[float, str]:
        x, show = layer.x[index], self._chart.x.show
        if not layer.left:
            return self._x(x), capitalised(show(x))
        left = layer.left[index]
        return self._x((left + x) / 2), capitalised(f"{show(left)} to {show(x)}")

    def _value(self, layer: Layer, index: int) -> str:
        show = layer.show or self._chart.y.show
        value, *bounds = (
            NO_LIMIT if (y := values[index]) is None else show(y)
            for values in (layer.y, layer.low, layer.high)
            if values
        )
        return f"{value} ({' to '.join(bounds)})" if len(set(bounds)) > 1 else value

    def _x(self, x: float) -> float:
        return round(100 * (x - self._left) / (self._right - self._left), 2)

    def _y(self, y: float | None) -> float:
        """What is unbounded, or above the axis, is held at its top."""
        return 0 if y is None else round(max(100 * (self._top - y) / (self._top - self._bottom), 0), 1)

    def _points(self, xs: Sequence[float], ys: Values) -> list[str]:
        return [f"{self._x(x) * 10:.1f},{self._y(y) * 10:.0f}" for x, y in zip(xs, ys, strict=True)]

    def _line(self, layer: Layer) -> str:
        """A path that breaks off where a value is missing."""
        values = [None if y is None or y > self._chart.ceiling else y for y in layer.y]
        points = zip(self._points(layer.x, layer.y), values, strict=True)
        runs = (run for known, run in groupby(points, lambda point: point[1] is not None) if known)
        return "".join("M" + " ".join(point for point, _ in run) for run in runs)

    def _stretched(self, layer: Layer) -> str:
        match layer.shape:
            case "area":
                floor = f"V{_BOX}H{self._x(layer.x[0]) * 10:.1f}Z"
                return _path("area", layer, self._line(layer) + floor) + _path(
                    "line", layer, self._line(layer)
                )
            case "line" | "dashed" | "dotted":
                return _path(layer.shape, layer, self._line(layer))
            case "fan":
                outline = self._points(layer.x, layer.high) + self._points(layer.x, layer.low)[::-1]
                area = _path("fan", layer, "M" + " ".join(outline) + "Z")
                return area + _path("dashed", layer, self._line(layer))
            case "whiskers":
                ends = zip(self._points(layer.x, layer.low), self._points(layer.x, layer.high), strict=True)
                return _path("whiskers", layer, "".join(f"M{low} {high}" for low, high in ends))
            case "bars":
                bars = (self._bar(*bar) for bar in zip(layer.left, layer.x, layer.y, strict=True) if bar[2])
                return _path("bars", layer, "".join(bars))
        return ""

    def _bar(self, left: float, right: float, height: float | None) -> str:
        gap = (right - left) * 0.08
        begin, end = self._x(left + gap) * 10, self._x(right - gap) * 10
        return f"M{begin:.1f},{_BOX}V{self._y(height) * 10:.0f}H{end:.1f}V{_BOX}Z"

    def _dots(self, layer: Layer) -> Iterator[str]:
        glyph = {"dots": "dot", "crosses": "cross", "whiskers": "dash"}.get(layer.shape)
        if glyph is None and len(layer.x) == 1 and layer.shape != "bars":
            glyph = "dot"
        for x, y in zip(layer.x, layer.y, strict=True) if glyph else ():
            if y is not None:
                yield f'<use class="{layer.tone}" href="#{glyph}" x="{self._x(x)}%" y="{self._y(y)}%"/>'

    def _axes(self) -> Iterator[str]:
        for value, label in self._y_ticks:
            y = f"{self._y(value)}%"
            yield f'<line class="grid" x2="100%" y1="{y}" y2="{y}"/>'
            yield f'<text x="-8" y="{y}" dy="4" text-anchor="end">{label}</text>'
        for value, label in self._right_ticks:
            yield f'<text x="100%" dx="8" y="{self._y(value)}%" dy="4">{label}</text>'
        yield '<line class="axis" x2="100%" y1="100%" y2="100%"/>'
        ticks = self._chart.x.ticks(self._left, self._right)
        for index, (value, label) in enumerate(ticks):
            x = self._x(value)
            anchor = "end" if x > 94 and len(label) > 6 else "middle"
            spare = ' class="spare"' if len(ticks) > 3 and index % 2 else ""
            yield f'<use href="#tick" x="{x}%" y="100%"/>'
            yield f'<text{spare} x="{x}%" y="100%" dy="20" text-anchor="{anchor}">{escape(label)}</text>'

    def _marks(self) -> Iterator[str]:
        for event in self._events:
            yield f'<line class="event" x1="{self._x(event.at)}%" x2="{self._x(event.at)}%" y2="100%"/>'
        if level := self._chart.level:
            y = f"{self._y(level.at)}%"
            yield f'<line class="mark" x2="100%" y1="{y}" y2="{y}"/>'
            yield f'<text class="label" x="4" y="{y}" dy="-6">{escape(level.label)}</text>'
        yield from self._moment_flags()

    def _moment_flags(self) -> Iterator[str]:
        """Flags point into the widest gap, and rise away from it, so that no pole crosses a label."""
        places = [self._x(mark.at) for mark in self._moments]
        gaps = [right - left for left, right in pairwise([0, *places, 100])]
        split = gaps.index(max(gaps))
        order = [*reversed(range(split)), *range(split, len(places))]
        for row, index in enumerate(order, 1):
            x, rise = f"{places[index]}%", _LABEL_ROW_PIXELS * row
            anchor, shift = ("start", 5) if index < split else ("end", -5)
            yield f'<line class="mark" x1="{x}" x2="{x}" y1="{-rise}" y2="100%"/>'
            yield (
                f'<text class="label" x="{x}" dx="{shift}" y="{10 - rise}" text-anchor="{anchor}">'
                f"{escape(self._moments[index].label)}</text>"
            )


def _path(style: str, layer: Layer, steps: str) -> str:
    return f'<path class="{style} {layer.tone}" d="{steps}"/>' if steps else ""
