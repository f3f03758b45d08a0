"""The kinds of data: faults as a defect log, failure times or failure counts; and an outage log."""

from srgm.data.defects import DefectLog
from srgm.data.outage_log import OutageLog
from srgm.data.series import FailureCounts, FailureTimes, Floats, Series
from srgm.data.times import Calendar
from srgm.errors import InputError

Data = DefectLog | FailureTimes | FailureCounts
AnyData = Data | OutageLog

__all__ = [
    "AnyData",
    "Data",
    "DefectLog",
    "FailureCounts",
    "FailureTimes",
    "Floats",
    "OutageLog",
    "Series",
    "as_series",
    "calendar_of",
]


def as_series(data: AnyData) -> Series:
    """The failure series that models see: for a defect log, days from its origin while someone looked."""
    if isinstance(data, DefectLog):
        series = data.failure_times
        if data.doubt is None or data.doubt.since >= data.as_of:
            return series
        # The microsecond keeps the last opening itself, whatever the rounding.
        return series.until(min(max(Calendar(data.origin).day(data.doubt.since) + 2e-11, 0), series.end))
    if isinstance(data, FailureTimes | FailureCounts):
        return data
    if isinstance(data, OutageLog):
        raise InputError(
            "This is an outage log, which has no bugs to fit or forecast. Use forecast_downtime or assess, "
            'or read it with layout="log" if each row is a bug.'
        )
    raise TypeError(
        f"Expected a DefectLog, FailureTimes or FailureCounts, not {type(data).__name__}. "
        "srgm.read makes one from a file or a DataFrame."
    )


def calendar_of(data: AnyData) -> Calendar | None:
    """The dates behind the clock of a log, or of a table of counts that has them."""
    if isinstance(data, DefectLog | OutageLog):
        return Calendar(data.origin, data.timezone)
    return data.calendar if isinstance(data, FailureCounts) else None
