"""Dates and times as users give them, and the calendar behind a clock of days."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from srgm.errors import InputError

When = datetime | date | str

EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
MONTH, SECOND = 30.0, 1 / 86400  # in days


def zone(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError) as error:
        raise InputError(f"Unknown time zone {name!r}. Use a name such as UTC or Europe/Berlin.") from error


def time_span(when: When | float, timezone: str, name: str) -> tuple[datetime, datetime]:
    """The first and last moment, in UTC, that a date or a time can mean."""
    if isinstance(when, str):
        when = parse_time(when.strip(), name)
    if isinstance(when, datetime):
        first = last = when if when.tzinfo else when.replace(tzinfo=zone(timezone))
    elif isinstance(when, date):
        first = datetime.combine(when, time(), zone(timezone))
        last = datetime.combine(when, time(23, 59, 59), zone(timezone))
    else:
        raise InputError(f"For a log, {name} must be a date or a time such as 2026-03-31, not {when}.")
    return EPOCH + (first - EPOCH), EPOCH + (last - EPOCH)


def parse_time(text: str, name: str) -> date:
    for kind in (date, datetime):
        try:
            return kind.fromisoformat(text)
        except ValueError:
            continue
    raise InputError(
        f"For a log, {name} must be a date or a time such as 2026-03-31 or "
        f"2026-03-31T18:00:00Z, not {text!r}."
    )


def refuse_future(first: datetime, as_of: object) -> datetime:
    """The present time, unless the `first` moment that `as_of` can mean lies after it."""
    now = datetime.now(UTC).replace(microsecond=0) + timedelta(seconds=1)
    if first > now:
        raise InputError(f"as_of ({as_of}) is in the future: nobody has seen that time yet.")
    return now


def last_midnight() -> datetime:
    """The beginning of today, in UTC."""
    return datetime.now(UTC).replace(hour=0, minute=0, second=0, microsecond=0)


@dataclass(frozen=True)
class Calendar:
    """The dates of a clock that counts days: those of the origin's zone, so some have 23 hours."""

    origin: datetime
    timezone: str = "UTC"

    def moment(self, day: float) -> datetime:
        """The time, to the second, that lies so many days after the origin."""
        return (self.origin + timedelta(seconds=round(day * 86400))).astimezone(UTC)

    def date(self, day: float) -> date:
        return self.moment(day).astimezone(zone(self.timezone)).date()

    def day(self, moment: datetime) -> float:
        return (moment.astimezone(self.origin.tzinfo) - self.origin) / timedelta(days=1)
