"""How did the forecasts of past dates fare?"""

from srgm import forecasting
from srgm.assessment.case import Answer, Case
from srgm.assessment.values import Moment, Range, Value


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


def track_record(case: Case) -> Answer[TrackRecord]:
    clock = case.clock
    forecasts = [
        PastForecast(
            made_at=clock.moment(past.made_at),
            until=clock.moment(past.until),
            predicted=Range.of([past.low, past.median, past.high]),
            actual=past.actual,
            inside=past.low <= past.actual <= past.high,
        )
        for past in (forecasting.track_record(case.data) if case.forecast else [])
    ]
    inside = sum(past.inside for past in forecasts)
    return Answer(TrackRecord(forecasts=forecasts, inside=inside) if forecasts else None)
