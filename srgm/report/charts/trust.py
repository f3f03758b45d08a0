"""Charts of how earlier forecasts and estimates have fared."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from srgm.assessment import Assessment
from srgm.assessment.questions.availability.section import PastDowntime
from srgm.assessment.questions.track_record import PastForecast
from srgm.assessment.values import Band
from srgm.assessment.wording import readings
from srgm.assessment.wording.phrases import ClockFace
from srgm.report.charts.chart import Chart, Layer, Mark, Shape, Tone
from srgm.report.charts.parts import count_axis, count_fan, places, time_axis

_OUTCOMES: tuple[tuple[bool, Shape, Tone, str], ...] = (
    (True, "dots", "seen", ""),
    (False, "crosses", "bad", ", out of range"),
)


def track_record_chart(assessment: Assessment) -> Chart | None:
    clock, record = ClockFace.of(assessment), assessment.track_record
    if record is None or not record.forecasts:
        return None
    y = count_axis("New faults in the period up to each point, as forecast from earlier data alone")
    layers = outcome_layers(clock, record.forecasts, "Found")
    return Chart(
        "track-record", "Past forecasts against what happened", record.summary, time_axis(clock), y, layers
    )


def outcome_layers(
    clock: ClockFace, record: Sequence[PastForecast | PastDowntime], label: str
) -> list[Layer]:
    ranges = [past.predicted for past in record]
    layers = [
        Layer(
            "whiskers",
            "Forecast",
            places(clock, [past.until for past in record]),
            [predicted.median for predicted in ranges],
            "forecast",
            [predicted.low for predicted in ranges],
            [predicted.high for predicted in ranges],
        )
    ]
    for inside, shape, tone, remark in _OUTCOMES:
        if these := [past for past in record if past.inside == inside]:
            ends = places(clock, [past.until for past in these])
            layers.append(Layer(shape, label + remark, ends, [past.actual for past in these], tone))
    return layers


def history_chart(assessment: Assessment) -> Chart | None:
    clock, history = ClockFace.of(assessment), assessment.run.history if assessment.run else []
    if len(history) < 2 or all(run.remaining.median is None for run in history):
        return None
    band = Band(
        at=[run.as_of for run in history],
        low=[run.remaining.low for run in history],
        median=[run.remaining.median for run in history],
        high=[run.remaining.high for run in history],
    )
    return Chart(
        "history",
        "The estimate, run by run",
        readings.estimates(history, clock),
        time_axis(clock),
        count_axis("Faults not yet found, as each run saw it"),
        [count_fan(clock, "Estimate", band)],
    )


def ready_date_chart(assessment: Assessment) -> Chart | None:
    clock, history = ClockFace.of(assessment), assessment.run.history if assessment.run else []
    dates = [None if run.ready_date is None else clock.place(run.ready_date) for run in history]
    known = [date for date in dates if date is not None]
    if len(known) < 2 or dates[-1] is None:
        return None
    target = assessment.target_date
    return Chart(
        "ready-date",
        "The likely date, run by run",
        readings.ready_dates(known, clock),
        time_axis(clock),
        replace(time_axis(clock), title="When each run expected the release to be ready"),
        [Layer("line", "Likely ready", places(clock, [run.as_of for run in history]), dates, "forecast")],
        level=None if target is None else Mark("Target", clock.place(target)),
        from_zero=False,
    )
