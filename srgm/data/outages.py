"""When a service was down, with overlapping outages merged."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from srgm.data.series import Floats

_TOUCHING = 1e-9  # days: far below a second, far above rounding


@dataclass(frozen=True)
class Outages:
    """Separate outages in order, observed from 0 to `end`."""

    starts: Floats
    ends: Floats
    end: float
    down_now: bool

    @classmethod
    def merged(cls, starts: Floats, ends: Floats, end: float) -> Outages:
        """The parts of these spans that were observed. One that passes `end` is still going on."""
        kept = (ends > np.maximum(starts, 0)) & (starts <= end)
        order = np.argsort(starts[kept])
        starts, reach = np.maximum(starts[kept][order], 0), np.maximum.accumulate(ends[kept][order])
        first = starts > np.append(-np.inf, reach[:-1]) + _TOUCHING
        ends = reach[np.roll(first, -1)]
        return cls(starts[first], np.minimum(ends, end), end, bool((ends > end).any()))

    def until(self, end: float) -> Outages:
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
