"""An outage log's times as days from its origin."""

from __future__ import annotations

from datetime import timedelta
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from srgm.data.outage_log import OutageLog
from srgm.data.outages import Outages
from srgm.data.series import Floats
from srgm.data.table import days_since
from srgm.data.times import Calendar

# The days that an outage of unknown length counts as when no other has a length.
_ANY_LENGTH = 1 / 24


class DownPeriods:
    def __init__(self, log: OutageLog) -> None:
        self.log, table, origin = log, log.table, log.origin
        self.calendar = Calendar(origin, log.timezone)
        self.end = (log.as_of - origin) / timedelta(days=1)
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
        self._pauses = None
        if not self.is_outage.all() and (is_paused := (table["excluded_as"] == "paused").to_numpy()).any():
            self._pauses = self._merged(is_sound), self._merged(is_sound & ~is_paused)

    def watched(self, days: ArrayLike) -> Floats:
        """The time up to each day in which some monitor was not paused."""
        paused = self._pauses[0].down_by(days) - self._pauses[1].down_by(days) if self._pauses else 0
        return np.asarray(np.subtract(days, paused), dtype=float)

    @cached_property
    def evidence(self) -> Outages:
        """The outages on a clock that stands still while every monitor is paused."""
        seen, end = self.outages, float(self.watched(self.end))
        return Outages(self.watched(seen.starts), self.watched(seen.ends), end, seen.down_now)

    def _merged(self, rows: NDArray[np.bool_]) -> Outages:
        rows = rows & (self.ends > self.starts)
        return Outages.merged(self.starts[rows], self.ends[rows], self.end)
