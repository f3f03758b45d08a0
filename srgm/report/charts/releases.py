"""Charts of this release beside earlier ones."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Sequence

from srgm import words
from srgm.assessment import Assessment
from srgm.assessment.questions.after_release import AfterRelease
from srgm.assessment.run import EarlierRelease
from srgm.assessment.wording import readings
from srgm.assessment.wording.phrases import ClockFace
from srgm.assessment.wording.releases import curves_reading, record_summary, ship_day
from srgm.report.charts.axes import DAY, Axis
from srgm.report.charts.chart import Chart, Layer, Mark, Shape, Tone
from srgm.report.charts.growth import found_so_far
from srgm.report.charts.parts import count_axis, fan, places
from srgm.words import plain

_STYLES: tuple[tuple[Shape, Tone], ...] = (
    ("dashed", "second"),
    ("dotted", "good"),
    ("dashed", "quiet"),
    ("dotted", "second"),
    ("line", "quiet"),
)


def record_chart(assessment: Assessment, *, serious: bool = False) -> Chart | None:
    after = assessment.after_release
    expected = after and (after.serious if serious else after)
    if after is None or expected is None or not expected.record or (serious and not after.measurable):
        return None
    record = expected.record
    ranges = {
        each.version: (each.predicted.median, each.predicted.low, each.predicted.high) for each in record
    }
    if after.measurable:
        ranges.setdefault(after.version, (expected.median, expected.low, expected.high))
    days = {each.version: f", {ship_day(each.shipped_at)}" for each in record}
    titles = [plain(version, 40) + days.get(version, "") for version in ranges]
    medians, lows, highs = zip(*ranges.values(), strict=True)
    layers = [Layer("whiskers", "Forecast", range(len(ranges)), medians, "forecast", lows, highs)]
    outcomes: list[tuple[Shape, str, Tone, list[bool]]] = [
        ("dots", "Came", "seen", [each.closed and each.inside for each in record]),
        ("crosses", "Came, out of range", "bad", [each.closed and not each.inside for each in record]),
        ("dots", "So far", "second", [not each.closed for each in record]),
    ]
    for shape, label, tone, chosen in outcomes:
        if at := [place for place, is_chosen in enumerate(chosen) if is_chosen]:
            layers.append(Layer(shape, label, at, [record[place].actual for place in at], tone))
    return Chart(
        "serious-after-release" if serious else "after-release",
        "Blockers and criticals alone" if serious else "Each release: its forecast, and what came",
        f"{expected.summary if serious else ''} {record_summary(expected, after.days)}".strip(),
        Axis("Release", lambda place: titles[round(place)], names=[plain(version, 14) for version in ranges]),
        count_axis(f"Bugs in the first {words.span(after.days)}, with the forecast as of each ship day"),
        layers,
        level=Mark("Usual", expected.usual) if expected.usual else None,
        wide=True,
    )


def releases_chart(assessment: Assessment) -> Chart | None:
    """Aligned on the ship day where releases are listed, and else on each project's start."""
    if assessment.after_release:
        return _by_ship_day(assessment.after_release)
    clock = ClockFace.of(assessment)
    earlier = [each for each in assessment.run.earlier_releases if each.ages] if assessment.run else []
    if not earlier or not assessment.timeline.counts:
        return None
    start, unit = clock.place(assessment.start), DAY if clock.dated else 1
    ages = [(edge - start) / unit for edge in places(clock, assessment.timeline.edges)]
    this = Layer("area", "This release", ages, found_so_far(assessment)).thinned()
    # Earlier releases are read off at the same ages, and as far again, to show what came next for them.
    shared = [*this.x, *(ages[-1] + age for age in this.x if age > 0)]
    reached = [each for each in earlier[::-1][: len(_STYLES)] if each.ages[-1] >= ages[-1]]
    then = [(plain(each.name, 40), _found_at(each, ages[-1])) for each in reached]
    title = f"{'Days' if clock.dated else 'Time'} since the release's own start"
    x = Axis(title, lambda age: f"after {clock.span(max(age, 0))}")
    reading = readings.releases(assessment, ages[-1], then)
    return _beside([this], earlier, shared, reading, x, "Faults found, running total")


def _by_ship_day(after: AfterRelease) -> Chart | None:
    *earlier, own = after.curves
    if not earlier or not after.measurable:
        return None
    layers = [Layer("line", "This release", own.ages, own.found)] if own.ages else []
    layers += [fan(ClockFace(dated=False), "Forecast", after.fan)] if after.fan else []
    ages = sorted({age for each in after.curves for age in each.ages})
    x = Axis(
        "Days from the ship day",
        lambda age: (
            f"{words.span(abs(age))} {'before' if age < 0 else 'after'}" if age else "on the ship day"
        ),
    )
    y = f"Running total of bugs, from {words.span(after.days)} before the ship day"
    return _beside(layers, earlier, ages, curves_reading(after), x, y, [Mark("Ships", 0)])


def _beside(
    this: list[Layer],
    earlier: list[EarlierRelease],
    ages: list[float],
    reading: str,
    x: Axis,
    y: str,
    marks: Sequence[Mark] = (),
) -> Chart:
    others = []
    for release, (shape, tone) in zip(earlier[::-1], _STYLES, strict=False):
        reached = [age for age in ages if release.ages and age <= release.ages[-1]]
        others.append(
            Layer(shape, plain(release.name, 40), reached, [_found_at(release, age) for age in reached], tone)
        )
    return Chart(
        "releases",
        "Beside earlier releases",
        reading,
        x,
        count_axis(y),
        [*this, *others],
        marks,
        wide=bool(marks),
    )


def _found_at(release: EarlierRelease, age: float) -> int:
    """The faults found by an age, taken evenly between the ages that are known."""
    after = bisect_right(release.ages, age)
    if after in (0, len(release.ages)):
        return release.found[-1] if after else 0
    (young, old), (fewer, more) = release.ages[after - 1 : after + 1], release.found[after - 1 : after + 1]
    return round(fewer + (more - fewer) * (age - young) / (old - young))
