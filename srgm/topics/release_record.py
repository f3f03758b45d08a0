"""What followed each release, against the forecast that it had on its ship day, and beside the others."""

import math
from collections.abc import Sequence
from datetime import date

import numpy as np

from srgm import words
from srgm.cards.axes import Axis, count_axis
from srgm.cards.charts import Chart, Layer, Shape, Tone
from srgm.data import Floats
from srgm.forecasting.release.bug_counts import BugCounts
from srgm.forecasting.release.forecast import ReleaseForecast
from srgm.topics.run import EarlierRelease
from srgm.values import LEVELS, Range, Value

_MOST_SHOWN = 12
# The first days bring too few reports to judge by, so they are held against this many days' range.
_FIRST_LOOK = 30
_STILL_NEWS = 30
ALARM_CHANCE = 0.8
_SHAPES: tuple[Shape, ...] = ("dashed", "dotted", "dashed", "dotted", "line")
_TONES: tuple[Tone, ...] = ("second", "good", "quiet", "second", "quiet")
MOST_CURVES = len(_SHAPES)


class Breakout(Value):
    """The first time that a release's reports outran the top of its range."""

    days: float
    seen: int
    high: int
    """The top of the ship day's range for those days."""


class PastRelease(Value):
    version: str
    shipped_at: date
    predicted: Range
    """For the whole window, as of its ship day."""
    actual: int
    """So far, while the window is open."""
    closed: bool
    breakout: Breakout | None = None
    """Looked for until a month after the window closes."""

    usual: int | None = None
    chance_worse: float | None = None
    """The chance, as of now, that it ends above `usual`. Given for as long as `breakout` is looked for."""

    @property
    def alarm(self) -> str:
        """That it is likely to be worse than usual or, with nothing usual yet, above its range."""
        if self.chance_worse is None:
            return self.outran() if self.breakout else ""
        if self.chance_worse < ALARM_CHANCE:
            return ""
        count = f"It has {words.plural(self.actual, 'bug')}, where usual is up to {self.usual:,} in all"
        if self.actual <= (self.usual or 0):
            count += f"; the chance that it passes that is {words.chance(self.chance_worse)}"
        which = f"{self.version}, which shipped on {words.day(self.shipped_at)},"
        return f"{which} is going worse than usual: consider a patch. {count}."

    @property
    def inside(self) -> bool:
        return (self.predicted.low or 0) <= self.actual <= (self.predicted.high or 0)

    def outran(self) -> str:
        at = self.breakout
        assert at is not None
        return (
            f"{self.version}, which shipped on {words.day(self.shipped_at)}, ran above its forecast: "
            f"{words.plural(at.seen, 'bug')} within {words.span(at.days)}, where the range ended at "
            f"{at.high:,}."
        )


def release_record(reports: BugCounts, place: int, days: float, *, of_its_kind: bool) -> list[PastRelease]:
    """The latest closed releases before this one, and all that are out and still being counted."""
    ledger = reports.ledger
    closed = ledger.closed_before(place, ledger.end, days)
    closed = closed[(ledger.is_patch[closed] == ledger.is_patch[place]) | (not of_its_kind)]
    out = [each for each in ledger.closed_before(ledger.dated, ledger.end, 0).tolist() if ledger.is_out(each)]
    watched = [each for each in out if ledger.ships[each] + days > ledger.end][-_MOST_SHOWN:]
    record = []
    for each in sorted({*closed[-_MOST_SHOWN:].tolist(), *watched, *([place] if place in out else [])}):
        (version, shipped_at), ship = ledger.releases[each], ledger.ships[each]
        forecaster = ReleaseForecast(reports, each, ship)
        is_recent = ship + days + _STILL_NEWS > ledger.end
        usual = reports.usual(each, ledger.end, days) if is_recent else None
        within = (
            None if usual is None else ReleaseForecast(reports, each, ledger.end).chance_at_most(usual, days)
        )
        assert shipped_at is not None
        record.append(
            PastRelease(
                version=version,
                shipped_at=shipped_at,
                predicted=Range.of(forecaster.quantiles(days, LEVELS)),
                actual=reports.after(each, 0, days),
                closed=ship + days <= ledger.end + 1e-6,
                breakout=breakout(forecaster, reports.against(each) - ship, days) if is_recent else None,
                usual=usual,
                chance_worse=None if within is None else round(1 - within, 4),
            )
        )
    return record


def breakout(ship_day: ReleaseForecast, ages: Floats, days: float) -> Breakout | None:
    """From the sorted ages of the release at each report."""
    first = min(_FIRST_LOOK, days)
    looks = np.linspace(first, days, min(math.ceil(days - first), 60) + 1)
    seen = ages.searchsorted(looks, "right") - ages.searchsorted(0, "right")
    highs = ship_day.curve(looks.tolist(), np.array(LEVELS[-1:]))[:, 0]
    if not (above := np.flatnonzero(seen > highs)).size:
        return None
    return Breakout(days=round(looks[above[0]], 3), seen=int(seen[above[0]]), high=int(highs[above[0]]))


def record_summary(record: Sequence[PastRelease], days: float) -> str:
    closed = [each for each in record if each.closed]
    if not closed:
        return f"No release has had its first {words.span(days)} in the log yet."
    inside = sum(each.inside for each in closed)
    which = "the one release" if len(closed) == 1 else f"the last {len(closed)} releases"
    return f"Of {which} that could be checked, {inside} ended inside the range of the ship day's forecast."


def beside_earlier(
    this: Sequence[Layer], earlier: list[EarlierRelease], ages: list[float], reading: str, x: Axis, y: str
) -> Chart:
    """The running totals of the latest few, each read off at those of these ages that it has reached."""
    layers = list(this)
    for release, shape, tone in zip(earlier[::-1], _SHAPES, _TONES, strict=False):
        reached = [age for age in ages if release.ages and age <= release.ages[-1]]
        found = [release.found_at(age) for age in reached]
        layers.append(Layer(shape, words.plain(release.name, 40), reached, found, tone))
    return Chart("releases", "Beside earlier releases", reading, x, count_axis(y), layers)
