"""The three kinds of data: a defect log, failure times and failure counts."""

from srgm.data.defects import DefectLog
from srgm.data.series import FailureCounts, FailureTimes, Floats, Series
from srgm.data.times import Calendar

Data = DefectLog | FailureTimes | FailureCounts

__all__ = [
    "Data",
    "DefectLog",
    "FailureCounts",
    "FailureTimes",
    "Floats",
    "Series",
    "as_series",
    "calendar_of",
]


def as_series(data: Data) -> Series:
    """The failure series that models see: for a defect log, days from its origin while someone looked."""
    if isinstance(data, DefectLog):
        series = data.failure_times
        if data.doubt is None or data.doubt.since >= data.as_of:
            return series
        # The microsecond keeps the last opening itself, whatever the rounding.
        return series.until(min(max(Calendar(data.origin).day(data.doubt.since) + 2e-11, 0), series.end))
    if isinstance(data, FailureTimes | FailureCounts):
        return data
    raise TypeError(
        f"Expected a DefectLog, FailureTimes or FailureCounts, not {type(data).__name__}. "
        "srgm.read makes one from a file or a DataFrame."
    )


def calendar_of(data: Data) -> Calendar | None:
    """The dates behind the clock of a defect log, or of a table of counts that has them."""
    if isinstance(data, DefectLog):
        return Calendar(data.origin, data.timezone)
    return data.calendar if isinstance(data, FailureCounts) else None
