"""Between the models' plain numbers and the reader's dates."""

from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from srgm.cards.phrases import ClockWords
from srgm.data import Data, DefectLog, FailureCounts, FailureTimes, Floats, as_series, calendar_of
from srgm.data.effort import effort_clock, next_interval_ends, weekends
from srgm.data.times import MONTH, When, time_span
from srgm.errors import InputError
from srgm.models import Fit
from srgm.settings import span_length
from srgm.values import Moment

_STEPS = 40
# Dates are looked for this many times as far ahead as the data reaches back.
_REACH = 3
_MOST_DAYS = 3650


class Clock(ClockWords):
    """Days from the origin for data with dates; any other series keeps its own unit."""

    def __init__(self, data: Data) -> None:
        self.log = data if isinstance(data, DefectLog) else None
        self.series = self.log.failure_times if self.log else as_series(data)
        self.duration = self.series.end - self.series.start
        self.calendar = calendar_of(data)
        self.dated = self.calendar is not None
        self.timezone = self.calendar.timezone if self.calendar else "UTC"
        self.unit = None if self.calendar else self.series.unit
        self._origin = self.series.origin if isinstance(self.series, FailureTimes) else 0.0
        self.worked = effort_clock(as_series(data))
        """The part of the series that is evidence."""
        self.observed = self.worked.series.end - self.worked.series.start

    def moment(self, time: float) -> Moment:
        if self.calendar is None:
            return float(f"{self._origin + time:.12g}")
        return self.log.as_of if self.log and time == self.series.end else self.calendar.moment(time)

    def moments(self, times: Iterable[float]) -> list[Moment]:
        return [self.moment(time) for time in times]

    def later(self, horizons: Floats) -> list[Moment]:
        return self.moments(self.series.end + horizons)

    def ahead(self, horizon: float) -> Moment | None:
        """The moment so long after the as-of time; None for never."""
        if horizon == float("inf"):
            return None
        time = self.series.end + horizon
        if self.calendar and isinstance(self.series, FailureCounts) and weekends(self.series) is not None:
            # Nothing changes at a weekend.
            time += {5: 2, 6: 1}.get(self.calendar.date(time).weekday(), 0) if horizon else 0
        return self.moment(time)

    def length(self, span: float | str) -> float:
        """A span such as "7d" on this clock."""
        return span_length(span, self.unit)

    @property
    def is_on_effort(self) -> bool:
        """Whether curves are fitted against the work done, and not against the data's own time."""
        return self.log is None and self.worked.in_effort is not self.series

    def scale_of(self, fit: Fit) -> float:
        """How much of a fit's clock passes in a unit of time at the average effort."""
        return (fit.series.end - fit.series.start) / self.observed

    def horizon(self, when: When | float, name: str) -> float:
        """How long after the as-of time a date ends."""
        if self.log is None:
            with suppress(TypeError, ValueError):
                return float(when) - self._origin - self.series.end  # type: ignore[arg-type]
        if self.calendar is None:
            raise InputError(f"This data has no dates, so {name} must be a number, not {when}.")
        return self.calendar.day(time_span(when, self.timezone, name)[1]) - self.series.end

    def horizons(self, at_least: float) -> Floats:
        """Times ahead of the as-of time, from 0, closest together where they matter most."""
        reach = _REACH * self.duration or 1.0
        if self.log:
            reach = min(max(reach, 365), _MOST_DAYS)
        return max(reach, at_least) * np.linspace(0, 1, _STEPS + 1) ** 2

    @property
    def soonest(self) -> float:
        """How soon there can be more data: tomorrow, or at the end of the next interval."""
        if isinstance(self.series, FailureCounts) and len(self.series.times):
            return float(next_interval_ends(self.series, 1)[0] - self.series.end)
        return 1.0 if self.calendar else 0.0

    @property
    def period(self) -> float:
        """The stretch meant by "next": a month, or about a tenth of a series."""
        if self.log:
            return MONTH
        tenth = self.duration / 10
        if isinstance(self.series, FailureCounts) and tenth:
            interval = float(np.median(np.diff(self.series.edges)))
            return interval * max(1, round(tenth / interval))
        return float(f"{tenth:.1g}")
