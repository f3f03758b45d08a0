"""When were the faults found?"""

import math

import numpy as np

from srgm.assessment.case import Case
from srgm.assessment.clock import Clock
from srgm.assessment.values import Moment, Value, finite
from srgm.data import FailureCounts, Floats

_MOST_INTERVALS = 160


class Timeline(Value):
    """Faults found per interval, from the start to the as-of time."""

    edges: list[Moment]
    """One more than `counts`."""
    counts: list[int]
    rates: list[float]
    """Faults per week for data with dates, else per time unit."""
    found_before: int = 0
    """Faults that count as found, from before the first edge."""


def timeline(case: Case) -> Timeline:
    clock = case.clock
    edges = _edges(clock)
    cumulative = np.round(clock.series.found_by(edges[1:]))
    counts = np.diff(cumulative, prepend=0)
    rates = counts / np.diff(edges) * (7 if clock.calendar else 1)
    return Timeline(
        edges=clock.moments(edges),
        counts=counts.astype(int).tolist(),
        rates=[finite(rate) or 0.0 for rate in rates],
        found_before=case.data.found - int(counts.sum()),
    )


def _edges(clock: Clock) -> Floats:
    """Intervals end at the as-of time, and the first takes up the slack, so none is a short one."""
    series = clock.series
    if clock.duration <= 0:
        return np.array([series.end])
    if isinstance(series, FailureCounts):
        ends = series.times[::-1][:: math.ceil(len(series.times) / _MOST_INTERVALS)][::-1]
        return np.concatenate([[series.start], ends])
    if clock.log is None:
        return np.linspace(0, series.end, 31)
    width = 1 if series.end < 42 else 7 * math.ceil(series.end / 7 / _MOST_INTERVALS)
    ends = series.end - width * np.arange(max(1, series.end // width))[::-1]
    return np.concatenate([[0], ends])
