"""What is expected: the forecast, how past ones fared, and the measures that follow from it."""

from srgm.assessment.values import Band, Moment, Range, Value


class Remaining(Value):
    """Faults not yet found, with a 90% range. Null is unbounded."""

    median: int | None
    low: int | None
    high: int | None
    found: int
    """The faults found, against which a percentage is taken."""
    unbounded_chance: float | None
    """The chance that faults never run out."""


class ForecastSummary(Value):
    period: float
    """30 days for a defect log; a tenth of the time observed for a series."""
    next_period: Range
    """New faults within `period`."""
    cumulative: Band
    """Faults found in all, from the as-of time on."""
    weights: dict[str, float] = {}
    """Each member's share in the average."""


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
    summary: str


class Reliability(Value):
    """The chance of no new failure over a period, and the mean time between failures."""

    over: float
    """The period: days for a defect log."""
    operational: float
    """If the release is frozen now."""
    testing: float
    """If faults go on being fixed."""
    mtbf_instantaneous: Range
    """At today's failure rate, and at most ten times the time observed."""
    observed: float | None = None
    """The time observed. Of a longer MTBF, the data can say only that it is more than this."""
    mtbf_cumulative: float | None
    """Over the whole test."""
    operational_by_date: Band
    testing_by_date: Band
    target: float | None = None
