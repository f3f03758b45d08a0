"""The clock of work done. Time without effort is no evidence."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from srgm.data.series import FailureCounts, Floats, Series
from srgm.data.working_days import weekends


@dataclass(frozen=True)
class EffortClock:
    """A series on a clock that runs with the effort, a unit to an average unit of working time."""

    series: Series
    pace: float = 1.0
    """The effort in such a unit."""
    lately: float = 1.0
    """The effort of the last quarter of the working intervals, as a multiple of that."""
    name: str | None = None
    """The column of effort, where one column is the effort."""
    _ends: Floats | None = None
    """Each of the series' edges on the data's own clock; None where the two clocks are one."""

    @property
    def full(self) -> float:
        """The multiple of the average effort at which a failure rate is judged: testing less cannot help."""
        return max(self.lately, 1)

    @cached_property
    def in_effort(self) -> Series:
        """The series that curves are fitted to: against the effort so far, where that is recorded."""
        if self.name is None or not isinstance(self.series, FailureCounts):
            return self.series
        return FailureCounts((self.series.times - self.series.start) * self.pace, self.series.counts)

    def own_times(self, times: ArrayLike) -> Floats:
        """Times of this clock on the data's own."""
        times = np.asarray(times, dtype=float)
        if self._ends is None or not isinstance(self.series, FailureCounts):
            return times
        return np.asarray(np.interp(times, self.series.edges, self._ends))


def worked(series: Series) -> EffortClock:
    if not isinstance(series, FailureCounts) or series.effort is None:
        return EffortClock(series)
    effort, widths, days_off = series.effort, np.diff(series.edges), weekends(series)
    # An effort lost in rounding would make an interval of no length.
    busy = effort > 1e-9 * effort.sum()
    if not busy.any():
        return EffortClock(series)
    # A weekend off is part of the working week, so the future has its weekends too.
    pace = float(effort.sum() / widths[busy if days_off is None else busy | days_off].sum())
    if np.allclose(effort / pace, widths, atol=0):
        return EffortClock(series, pace, name=series.effort_column)
    # Faults that are reported while nobody tests were found by the testing before.
    counts = np.bincount(np.maximum(np.cumsum(busy) - 1, 0), series.counts)
    clocked = FailureCounts(series.start + np.cumsum(effort[busy]) / pace, counts, series.start)
    recent = np.flatnonzero(busy)[-max(2, busy.sum() // 4) :]
    lengths = widths if days_off is None else np.ones(len(widths))
    lately = float(effort[recent].sum() / lengths[recent].sum() * lengths[busy].sum() / effort.sum())
    return EffortClock(
        clocked, pace, lately, series.effort_column, np.append(series.start, series.times[busy])
    )


def is_idle(series: Series, since: float, until: float) -> bool:
    """Whether the series records that nobody tested in this stretch."""
    if not isinstance(series, FailureCounts) or series.effort is None:
        return False
    return not series.effort[(series.times > since) & (series.times <= until)].any()
