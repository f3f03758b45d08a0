"""How did the forecasts of past dates, and the estimates of earlier runs, fare?"""

from collections.abc import Iterator
from dataclasses import replace

from srgm import forecasting
from srgm.cards.axes import count_axis, time_axis
from srgm.cards.charts import Chart, Layer, Mark, count_fan, outcomes, places, whiskers
from srgm.cards.panels import Panel
from srgm.cards.phrases import NO_LIMIT, ClockWords, count, place
from srgm.judging.criteria import Decision
from srgm.judging.inputs import AssessmentInputs, once
from srgm.topics.run import PastEstimate
from srgm.topics.ship_day import ShipDayTopic
from srgm.topics.topic import Fields, Section, Tables
from srgm.values import Band, Moment, Range, Value


class PastForecast(Value):
    """A forecast of new faults, made from the data up to `made_at` alone."""

    made_at: Moment
    until: Moment
    predicted: Range
    actual: int
    inside: bool


class TrackRecord(Value):
    forecasts: list[PastForecast]
    inside: int
    summary: str = ""


class TrustTopic(ShipDayTopic):
    track_record: TrackRecord | None = None

    @staticmethod
    def _compute(inputs: AssessmentInputs, decision: Decision) -> Fields:
        return {"track_record": track_record(inputs)}

    def _sections(self) -> Iterator[Section]:
        record, history = self.track_record, self.run.history if self.run else []
        yield Section(
            "The forecast of testing" if self.after_release else "The forecast's record",
            _record_chart(record, self.clock) if record else None,
            _history_chart(history, self.clock),
            _ready_date_chart(history, self.clock, self.target_date),
            fold="trust",
            findings=[record.summary] if record and self.judges_growth else [],
        )
        yield Section("Assumptions", Panel(sentences=self.assumptions), fold="trust")

    def _tables(self) -> Tables:
        runs = self.run.history if self.run else []
        return {
            "past_forecasts": self.track_record.forecasts if self.track_record else [],
            "runs": [run.model_dump(exclude={"label", "of_service"}) for run in runs],
        }


@once
def track_record(inputs: AssessmentInputs) -> TrackRecord | None:
    """A ship day has its releases' record, and needs this only if a criterion rests on its testing."""
    policy = inputs.policy
    asks_of_testing = policy.max_remaining is not None or policy.reliability or policy.failure_rate
    if inputs.forecast is None or (inputs.shipping and not asks_of_testing):
        return None
    forecasts = [
        PastForecast(
            made_at=inputs.clock.moment(past.made_at),
            until=inputs.clock.moment(past.until),
            predicted=Range.of([past.low, past.median, past.high]),
            actual=past.actual,
            inside=past.low <= past.actual <= past.high,
        )
        for past in forecasting.track_record(inputs.data)
    ]
    inside = sum(past.inside for past in forecasts)
    summary = f"Of the last {len(forecasts)} forecasts, {inside} ended inside their range."
    if len(forecasts) == 1:
        summary = f"The one forecast that could be checked was {'inside' if inside else 'outside'} its range."
    return TrackRecord(forecasts=forecasts, inside=inside, summary=summary) if forecasts else None


def _record_chart(record: TrackRecord, clock: ClockWords) -> Chart:
    points = [(place(past.until), past.actual, past.inside) for past in record.forecasts]
    ranges = whiskers([at for at, _, _ in points], [past.predicted for past in record.forecasts])
    y = count_axis("New bugs in the period up to each point")
    title, layers = "Past forecasts against what happened", [ranges, *outcomes("Found", points)]
    return Chart("track-record", title, record.summary, time_axis(clock), y, layers)


def _history_chart(history: list[PastEstimate], clock: ClockWords) -> Chart | None:
    ends = {side: [getattr(run.remaining, side) for run in history] for side in Range.model_fields}
    medians = ends["median"]
    if len(history) < 2 or all(median is None for median in medians):
        return None
    first, last = (NO_LIMIT if it is None else f"about {count(it)}" for it in (medians[0], medians[-1]))
    change = f"stayed at {last}" if first == last else f"went from {first} to {last}"
    since = clock.day(history[0].as_of)
    reading = f"Over {len(history):,} runs since {since}, the bugs not yet found {change}."
    y = count_axis("Bugs not yet found, as each run saw it")
    layer = count_fan("Estimate", Band(at=[run.as_of for run in history], **ends))
    return Chart("history", "The estimate, run by run", reading, time_axis(clock), y, [layer])


def _ready_date_chart(history: list[PastEstimate], clock: ClockWords, target: Moment | None) -> Chart | None:
    dates = [None if run.ready_date is None else place(run.ready_date) for run in history]
    known = [date for date in dates if date is not None]
    if len(known) < 2 or dates[-1] is None:
        return None
    first, last = clock.day_at(known[0]), clock.day_at(known[-1])
    moved = f"{'slipped' if known[-1] > known[0] else 'come forward'} from {first} to {last}"
    return Chart(
        "ready-date",
        "The likely date, run by run",
        f"Over {len(known):,} runs the likely date has {f'held at {last}' if first == last else moved}.",
        time_axis(clock),
        replace(time_axis(clock), title="When each run expected the release to be ready"),
        [Layer("line", "Likely ready", places(run.as_of for run in history), dates, "forecast")],
        level=None if target is None else Mark("Target", place(target)),
        from_zero=False,
    )
