"""Charts of how faults have been found, and where that is heading."""

from __future__ import annotations

from dataclasses import replace
from itertools import accumulate

from srgm import words
from srgm.assessment import Assessment
from srgm.assessment.wording import readings
from srgm.assessment.wording.phrases import ClockFace, direction
from srgm.report.charts.axes import DAY, Axis
from srgm.report.charts.chart import Chart, Layer, Mark
from srgm.report.charts.parts import AS_OF, count_axis, count_fan, fan, line, marks, places, time_axis


def faults_chart(assessment: Assessment) -> Chart | None:
    clock, found = ClockFace.of(assessment), assessment.remaining.found
    if not assessment.timeline.counts:
        return None
    layers = [Layer("area", "Found", places(clock, assessment.timeline.edges), found_so_far(assessment))]
    if fitted := assessment.fitted:
        curve = line(
            clock,
            f"The {fitted.model} model" if assessment.model else "Best-fitting curve",
            fitted,
            "second",
            "dotted",
        )
        layers.append(replace(curve, hover=False))
    if forecast := assessment.forecast:
        layers.append(
            count_fan(
                clock,
                "Calibrated forecast" if assessment.model else "Forecast",
                forecast.cumulative,
                known=found,
            )
        )
    ready = assessment.ready_date.median if assessment.ready_date else None
    cut = assessment.data.sure_until
    moments = {
        AS_OF: assessment.as_of if forecast else None,
        "Cut short?": cut if clock.dated and cut != assessment.as_of else None,
        "Target": assessment.target_date,
        "Likely ready": ready,
    }
    return Chart(
        "faults",
        "Faults found, and still to come" if forecast else "Faults found",
        readings.faults(assessment),
        time_axis(clock),
        count_axis("Running total; it levels off as faults run out"),
        layers,
        moments=marks(clock, moments),
        wide=True,
    )


def rate_chart(assessment: Assessment) -> Chart | None:
    clock, timeline, waves = ClockFace.of(assessment), assessment.timeline, assessment.trend.change_points
    if not timeline.counts:
        return None
    edges, rates, unit = places(clock, timeline.edges), timeline.rates, "week" if clock.dated else clock.one
    if clock.dated and edges[-1] - edges[-2] < 2 * DAY:
        # A bar for one day's two faults must not reach 14.
        rates, unit = [rate / 7 for rate in rates], "day"
    return Chart(
        "rate",
        "How fast faults are found",
        readings.rate(assessment, rates, unit),
        time_axis(clock),
        Axis(f"New faults per {unit}", lambda rate: words.number(rate, 2 if rate < 100 else 3)),
        [Layer("bars", f"Per {unit}", edges[1:], rates, "forecast", left=edges[:-1])],
        events=[Mark("A new wave begins", place) for place in places(clock, waves)],
    )


def reliability_chart(assessment: Assessment) -> Chart | None:
    clock, reliability = ClockFace.of(assessment), assessment.reliability
    if reliability is None:
        return None
    frozen = fan(clock, "Release frozen (operational)", reliability.operational_by_date)
    fixing = reliability.testing_chances or reliability.testing_by_date.median
    over = clock.span(reliability.over)
    target = reliability.target
    return Chart(
        "reliability",
        "Reliability, by release date",
        readings.reliability(reliability, clock),
        time_axis(clock),
        Axis(f"Chance of no failure in the {over} after release", words.chance, percent=True),
        [
            replace(frozen, y=reliability.operational_chances or frozen.y),
            Layer("dotted", "Fixing goes on (testing)", frozen.x, fixing, "second"),
        ],
        moments=marks(clock, {"Target": assessment.target_date}),
        level=Mark(f"Goal: {words.percent(target)}", target) if target else None,
    )


def trend_test_chart(assessment: Assessment) -> Chart | None:
    clock, running = ClockFace.of(assessment), assessment.trend.running
    if running is None or direction(assessment) == "unknown":
        return None
    return Chart(
        "trend-test",
        "The trend test over time",
        "Below the dotted line, faults were thinning out by more than chance explains.",
        time_axis(clock),
        Axis("Laplace statistic, from the data up to each time", lambda value: f"{value:.1f}"),
        [line(clock, "Laplace statistic", running)],
        level=Mark("Thinning out below here", -1.96),
        from_zero=False,
    )


def found_so_far(assessment: Assessment) -> list[int]:
    return list(accumulate(assessment.timeline.counts, initial=assessment.timeline.found_before))
