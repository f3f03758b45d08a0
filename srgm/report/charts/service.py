"""Charts that apply where the policy or the data allows: cost, backlog, availability and demonstration."""

from __future__ import annotations

from srgm import words
from srgm.assessment import Assessment
from srgm.assessment.questions.availability import Availability
from srgm.assessment.questions.cost import Cost
from srgm.assessment.wording import readings
from srgm.assessment.wording.phrases import ClockFace, between
from srgm.report.cards import Figure
from srgm.report.charts.axes import Axis
from srgm.report.charts.chart import Chart, Layer, Mark
from srgm.report.charts.parts import AS_OF, count_axis, count_fan, fan, line, marks, time_axis
from srgm.report.text import capitalised


def cost_chart(assessment: Assessment) -> Chart | None:
    return costs(assessment, assessment.cost, assessment.cost.summary) if assessment.cost else None


def costs(assessment: Assessment, cost: Cost, reading: str) -> Chart:
    clock = ClockFace.of(assessment)
    moments = {"Best date": cost.best_date, "Target": assessment.target_date}
    figures = [Figure("If released now", words.number(cost.ship_today))]
    if cost.best_cost is not None and cost.best_date is not None:
        figures.append(Figure("On the best date", words.number(cost.best_cost), clock.around(cost.best_date)))
    others = {"Cheapest": cost.cheapest_date, "Best if fixing goes on": cost.best_date_testing}
    for label, date in others.items():
        if date is not None and date not in moments.values():
            moments[label] = date
            figures.append(Figure(label, capitalised(clock.around(date))))
    return Chart(
        "cost",
        "Cost, by release date",
        reading,
        time_axis(clock),
        Axis("Expected cost of testing, and of fixes before and after release", lambda y: words.number(y, 3)),
        [line(clock, "Expected cost", cost.by_date, "forecast")],
        moments=marks(clock, moments),
        figures=figures,
        from_zero=False,
    )


def backlog_chart(assessment: Assessment) -> Chart | None:
    clock, backlog = ClockFace.of(assessment), assessment.backlog
    if backlog is None:
        return None
    return Chart(
        "backlog",
        "The backlog",
        readings.backlog(backlog),
        time_axis(clock),
        count_axis("Defects found and not yet closed"),
        [
            line(clock, "Open", backlog.past, shape="area"),
            count_fan(clock, "Forecast", backlog.forecast, known=backlog.open_now),
        ],
        moments=marks(clock, {AS_OF: assessment.as_of}),
    )


def availability_chart(assessment: Assessment) -> Chart | None:
    clock, availability = ClockFace.of(assessment), assessment.availability
    if availability is None:
        return None
    layers = [line(clock, "Observed", availability.observed_by_date)] if availability.observed_by_date else []
    if availability.forecast:
        layers.append(fan(clock, "Forecast", availability.forecast))
    if not layers:
        return None
    target = availability.target
    return Chart(
        "availability",
        "Availability",
        availability.summary,
        time_axis(clock),
        Axis("Share of the time that the service is up", _uptime, percent=True),
        layers,
        figures=_availability_figures(availability),
        moments=marks(clock, {AS_OF: assessment.as_of}),
        level=Mark(f"Goal: {words.percent(target)}", target) if target else None,
        from_zero=False,
    )


def _uptime(share: float) -> str:
    return words.uptime(share, digits=2)


def _availability_figures(availability: Availability) -> list[Figure]:
    figures = [Figure("Outages so far", f"{availability.outages:,}")]
    if (hours := availability.downtime_hours_next_month) and hours.median is not None:
        detail = f"likely {between(hours.low, hours.high, words.number)}"
        figures.append(Figure("Hours down next month", words.number(hours.median), detail))
    return figures


def demonstration_chart(assessment: Assessment) -> Chart | None:
    clock, test = ClockFace.of(assessment), assessment.demonstration
    if test is None:
        return None
    # Far enough for the line of acceptance to show, however short the test.
    end = max([1.5 * test.accept_intercept, *test.times])

    def boundary(intercept: float) -> tuple[list[float], list[float]]:
        times = [max(intercept, 0), end]
        return [time * test.mtbf_objective for time in times], [
            (time - intercept) / test.slope for time in times
        ]

    return Chart(
        "demonstration",
        "The demonstration test",
        test.summary,
        Axis(f"{'Days' if clock.dated else 'Time'} under test", lambda time: f"after {clock.span(time)}"),
        count_axis(f"Failures, against a goal of one per {clock.span(test.mtbf_objective)}"),
        [
            Layer("line", "Failures", [time * test.mtbf_objective for time in test.times], test.failures),
            Layer("dashed", "Accept below this", *boundary(test.accept_intercept), "good", hover=False),
            Layer("dotted", "Reject above this", *boundary(test.reject_intercept), "bad", hover=False),
        ],
    )
