"""Charts of a service's downtime: month by month, as forecast before, and by the Markov model."""

from __future__ import annotations

from dataclasses import replace

from srgm import words
from srgm.assessment import Assessment
from srgm.assessment.questions.availability.section import Availability
from srgm.assessment.wording import availability as wording
from srgm.assessment.wording.phrases import ClockFace
from srgm.data.times import MONTH
from srgm.report.charts.axes import DAY, Axis
from srgm.report.charts.chart import Chart, Layer, Mark, Values
from srgm.report.charts.parts import AS_OF, fan, marks, places, time_axis
from srgm.report.charts.trust import outcome_layers

_MONTHS_BACK, _MONTHS_AHEAD = 24, 3


def downtime_chart(assessment: Assessment, section: Availability) -> Chart | None:
    clock, layers = ClockFace.of(assessment), []
    if (seen := section.observed_by_date) and seen.at:
        ends = places(clock, seen.at[-_MONTHS_BACK:])
        days = min(section.days or MONTH, MONTH)
        lefts = [end - days * DAY for end in ends]
        layers.append(Layer("bars", "Down", ends, _hours(seen.values[-_MONTHS_BACK:], days), left=lefts))
    if band := section.forecast:
        middles = [end - MONTH * DAY / 2 for end in places(clock, band.at[:_MONTHS_AHEAD])]
        median, low, high = (_hours(it[:_MONTHS_AHEAD]) for it in (band.median, band.high, band.low))
        layers.append(Layer("whiskers", "Forecast", middles, median, "forecast", low, high))
    if not layers:
        return None
    return Chart(
        "availability",
        "Downtime, month by month",
        section.summary,
        time_axis(clock),
        Axis("Hours down in each 30 days", wording.duration),
        layers,
        moments=marks(clock, {AS_OF: section.as_of or assessment.as_of}),
        level=_budget_line(section, MONTH),
        wide=True,
    )


def record_chart(assessment: Assessment, section: Availability) -> Chart | None:
    if not section.track_record:
        return None
    clock, days = ClockFace.of(assessment), section.budget.days if section.budget else MONTH
    return Chart(
        "downtime-record",
        "Past forecasts of downtime against what happened",
        wording.track_record(section),
        time_axis(clock),
        Axis(
            f"Hours down in the {clock.span(days)} up to each point, as forecast before them",
            wording.duration,
        ),
        outcome_layers(clock, section.track_record, "Down"),
        level=_budget_line(section, days),
    )


def markov_chart(assessment: Assessment, section: Availability) -> Chart | None:
    if section.markov_curve is None:
        return None
    clock, share = ClockFace.of(assessment), section.weights.get("markov", 0)
    return Chart(
        "markov",
        "Expected availability, by the Markov model",
        "The range is the doubt about the average month; a single one varies more. This model has "
        f"{share:.0%} of the forecast, and the recent outages the rest.",
        time_axis(clock),
        Axis("Share of each 30 days that the service is up", lambda up: words.uptime(up, 2), percent=True),
        [replace(fan(clock, "Expected", section.markov_curve), tone="second")],
        level=Mark(f"Target: {words.percent(section.target)}", section.target) if section.target else None,
        from_zero=False,
    )


def _hours(availabilities: Values, days: float = MONTH) -> Values:
    return [None if share is None else 24 * days * (1 - share) for share in availabilities]


def _budget_line(section: Availability, days: float) -> Mark | None:
    if section.target is None:
        return None
    hours = 24 * days * (1 - section.target)
    return Mark(f"Budget: {wording.duration(hours)}", hours)
