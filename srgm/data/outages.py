"""When a service was down, in days from the origin of its log."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from srgm.data.outage_log import UNOBSERVED, OutageLog
from srgm.data.series import Floats
from srgm.data.table import days_since
from srgm.data.times import Calendar

_TOUCHING = 1e-9  # days: far below a second, far above rounding
# The days that an outage of unknown length counts as when no other has a length.
_ANY_LENGTH = 1 / 24


@dataclass(frozen=True)
class Outages:
    """Separate outages in order, observed from 0 to `end`."""

    starts: Floats
    ends: Floats
    end: float
    down_now: bool

    @classmethod
    def merged(cls, starts: Floats, ends: Floats, end: float) -> Self:
        """The parts of these spans that were observed. One that passes `end` is still going on."""
        kept = (ends > np.maximum(starts, 0)) & (starts <= end)
        order = np.argsort(starts[kept])
        starts, reach = np.maximum(starts[kept][order], 0), np.maximum.accumulate(ends[kept][order])
        first = starts > np.append(-np.inf, reach[:-1]) + _TOUCHING
        ends = reach[np.roll(first, -1)]
        return cls(starts[first], np.minimum(ends, end), end, bool((ends > end).any()))

    def until(self, end: float) -> "Outages":
        """What was known at an earlier time."""
        begun = np.searchsorted(self.starts, end, side="right")
        is_down = (self.ends[:begun] > end).any() or (self.down_now and end == self.end)
        return Outages(self.starts[:begun], np.minimum(self.ends[:begun], end), end, bool(is_down))

    @property
    def restored(self) -> int:
        """The number of outages that are over."""
        return len(self.starts) - self.down_now

    @property
    def up_times(self) -> Floats:
        """The time up before each outage, and then the time up so far."""
        return np.asarray(np.append(self.starts, self.end) - np.append(0, self.ends))

    @property
    def down_times(self) -> Floats:
        """The length of each outage that is over, and then the time down so far."""
        lengths = self.ends - self.starts
        return lengths if self.down_now else np.append(lengths, 0)

    def hours(self, starts: ArrayLike, ends: ArrayLike) -> Floats:
        """The hours down between each start and end."""
        return np.asarray(24 * (self.down_by(ends) - self.down_by(starts)))

    def availability(self, starts: ArrayLike, ends: ArrayLike) -> Floats:
        """The share of the time that the service was up, between each start and end."""
        return np.asarray(np.clip(1 - self.hours(starts, ends) / 24 / np.subtract(ends, starts), 0, 1))

    def down_by(self, times: ArrayLike) -> Floats:
        """The days down from 0 to each time."""
        corners = np.append(0, np.column_stack([self.starts, self.ends]))
        down = np.repeat(np.append(0, np.cumsum(self.ends - self.starts)), 2)[:-1]
        return np.asarray(np.interp(np.asarray(times, dtype=float), corners, down))


class DownPeriods:
    """The times of a log's rows, and the `outages` that they merge into."""

    def __init__(self, log: OutageLog) -> None:
        self.log, table, origin = log, log.table, log.origin
        self.calendar = Calendar(origin, log.timezone)
        self.end = self.calendar.day(log.as_of)
        self.starts = days_since(table["started_at"], origin)
        """Of each row, like `ends`, which is infinite for one that has none."""
        ends = np.fmin(days_since(table["ended_at"], origin), np.inf)
        self.is_outage, is_sound = (table[name].array.isna() for name in ("excluded_as", "quarantine"))
        lengths = (ends - self.starts)[self.is_outage & is_sound & (ends > self.starts) & (ends <= self.end)]
        # An outage of unknown length counts as this, since leaving it out would make it uptime.
        assumed = float(lengths.mean()) if len(lengths) else _ANY_LENGTH
        is_assumed = ~is_sound & (self.starts <= self.end)
        self.ends = np.where(is_assumed, np.minimum(self.starts + assumed, self.end), ends)
        self.starts = np.where(is_assumed, self.ends - assumed, self.starts)
        self.outages = self._merged(self.is_outage)
        is_paused = table["excluded_as"].isin(["paused", UNOBSERVED]).to_numpy()
        self._pauses = (
            (self._merged(is_sound), self._merged(is_sound & ~is_paused)) if is_paused.any() else ()
        )

    def watched(self, days: ArrayLike) -> Floats:
        """The time up to each day in which some monitor was neither paused nor silent."""
        paused = self._pauses[0].down_by(days) - self._pauses[1].down_by(days) if self._pauses else 0
        return np.asarray(np.subtract(days, paused), dtype=float)

    @cached_property
    def evidence(self) -> Outages:
        """The outages on a clock that stands still while nothing is watched."""
        seen, end = self.outages, float(self.watched(self.end))
        return Outages(self.watched(seen.starts), self.watched(seen.ends), end, seen.down_now)

    def _merged(self, rows: NDArray[np.bool_]) -> Outages:
        rows = rows & (self.ends > self.starts)
        return Outages.merged(self.starts[rows], self.ends[rows], self.end)
