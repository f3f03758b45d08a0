"""The pace of testing that a plan sets."""

from __future__ import annotations

import numpy as np

from srgm.data import FailureCounts, Floats
from srgm.data.series import measures
from srgm.forecasting.history import History
from srgm.forecasting.paths import Pace
from srgm.models.effort_kinds import yields

# Effort that has dwindled is expected to come back to this share of its average.
_SLOWEST_PACE = 0.5


def coming_pace(history: History) -> Pace:
    """The pace of the series' plan, and after it the plan's average. With no plan, the pace of late."""
    series, worked = history.series, history.worked
    if not isinstance(series, FailureCounts) or (effort := planned_effort(series)) is None:
        return Pace.steady(max(worked.lately, _SLOWEST_PACE))
    assert series.plan is not None
    starts, work = np.append(0, series.plan.ends - series.end), effort / worked.pace
    return Pace(starts, np.append(work / np.diff(starts), work.sum() / starts[-1] or 1))


def planned_effort(series: FailureCounts) -> Floats | None:
    """The plan in the series' own measure of effort. A kind that it leaves out goes on at its average."""
    kinds = measures(series.kinds)
    if series.plan is None or series.effort is None or not kinds:
        return None
    planned = series.plan.activity
    if planned.keys() & kinds == {series.effort_column}:
        return planned[str(series.effort_column)]
    efforts = [planned.get(name, np.full(len(series.plan.ends), past.mean())) for name, past in kinds.items()]
    return np.asarray(yields(series).mean @ np.array(efforts) * series.effort.mean())
