"""The clock of work done. Time without effort is no evidence."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from srgm.data.series import FailureCounts, Floats, Series


@dataclass(frozen=True)
class Worked:
    """A series on a clock that runs with the effort, a unit to an average unit of working time."""

    series: Series
    pace: float = 1.0
    """The effort in such a unit."""
    lately: float = 1.0
    """The effort of the last quarter of the working intervals, as a multiple of that."""
    _ends: Floats | None = None
    """Each of the series' edges on the data's own clock; None where the two clocks are one."""

    def own_times(self, times: ArrayLike) -> Floats:
        """Times of this clock on the data's own."""
        times = np.asarray(times, dtype=float)
        if self._ends is None or not isinstance(self.series, FailureCounts):
            return times
        return np.asarray(np.interp(times, self.series.edges, self._ends))


def worked(series: Series) -> Worked:
    if not isinstance(series, FailureCounts) or series.effort is None:
        return Worked(series)
    effort, widths = series.effort, np.diff(series.edges)
    # An effort lost in rounding would make an interval of no length.
    busy = effort > 1e-9 * effort.sum()
    if not busy.any():
        return Worked(series)
    pace = float(effort.sum() / widths[busy].sum())
    if np.allclose(effort / pace, widths, atol=0):
        return Worked(series, pace)
    # Faults that are reported while nobody tests were found by the testing before.
    counts = np.bincount(np.maximum(np.cumsum(busy) - 1, 0), series.counts)
    clocked = FailureCounts(series.start + np.cumsum(effort[busy]) / pace, counts, series.start)
    recent = np.flatnonzero(busy)[-max(2, busy.sum() // 4) :]
    lately = float(effort[recent].sum() / widths[recent].sum() / pace)
    return Worked(clocked, pace, lately, np.append(series.start, series.times[busy]))


def is_idle(series: Series, since: float, until: float) -> bool:
    """Whether the series records that nobody tested in this stretch."""
    if not isinstance(series, FailureCounts) or series.effort is None:
        return False
    return not series.effort[(series.times > since) & (series.times <= until)].any()
