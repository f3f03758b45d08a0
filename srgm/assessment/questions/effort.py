"""How much testing has been done, what will the plan find, and how much more is needed?"""

import numpy as np

from srgm.assessment.case import Case
from srgm.assessment.questions.remaining import Estimate, estimate
from srgm.assessment.values import LEVELS, Band, Line, Moment, Range, Value, finite, quantiles
from srgm.data import FailureCounts, Floats
from srgm.forecasting.bursts import bursty_counts

_MOST_POINTS = 160


class PlannedTesting(Value):
    effort: float
    ends: Moment
    faults: Estimate
    """Those that it would find, by the calibrated forecast."""
    ready_chance: float | None
    """The chance of being ready when it ends. Null when no date can be given."""
    spent: Line
    """The effort in all, by the end of each planned interval."""


class Effort(Value):
    """The test, with its effort as the clock."""

    name: str | None
    """The column of effort. Null where several kinds are combined, in average intervals of work."""
    spent: Line
    """The effort so far, over time."""
    found: list[int]
    """The faults found by each of those times."""
    left: float | None = None
    """The effort that is still planned."""
    forecast: Band | None = None
    """The faults found in all, against the effort in all, up to as much again."""
    until_ready: Range | None = None
    """How much more effort it takes to be ready. Null when it is ready, or no date can be given."""
    plan: PlannedTesting | None = None
    summary: str = ""


def effort(case: Case, waits: Floats | None) -> Effort | None:
    """`waits` are the times until the release is ready, in each draw."""
    clock, series, worked = case.clock, case.clock.series, case.clock.worked
    if not isinstance(series, FailureCounts) or series.effort is None or not (worked.name or series.plan):
        return None
    shown = np.unique(np.linspace(0, len(series.times), _MOST_POINTS).round().astype(int))
    spent = np.append(0, np.cumsum(series.effort))
    section = Effort(
        name=worked.name,
        spent=Line(at=clock.moments(series.edges[shown]), values=[finite(each) for each in spent[shown]]),
        found=series.found_by(series.edges[shown]).round().astype(int).tolist(),
        left=series.effort_left,
    )
    if case.calibrated is None:
        return section
    outlook, work = case.calibrated.draws, np.linspace(0, clock.observed, 25)
    fan = quantiles(bursty_counts(outlook.paths.usual.expected(work), outlook.dispersion), LEVELS)
    plan = _plan(case, series, spent[-1], waits)
    needed = None if waits is None else Range.of(worked.pace * outlook.work(quantiles(waits, LEVELS)))
    answers = {
        "forecast": Band.of(
            [finite(each) or 0 for each in spent[-1] + worked.pace * work], series.found + fan
        ),
        "until_ready": needed,
        "plan": plan,
        "left": plan.effort if plan and section.left is None else section.left,
    }
    return section.model_copy(update=answers)


def _plan(case: Case, series: FailureCounts, spent: float, waits: Floats | None) -> PlannedTesting | None:
    if series.plan is None or case.calibrated is None or case.forecast is None:
        return None
    ahead = series.plan.ends - series.end
    efforts = case.clock.worked.pace * case.calibrated.draws.work(ahead)
    return PlannedTesting(
        effort=finite(efforts[-1]) or 0,
        ends=case.clock.moment(series.plan.ends[-1]),
        faults=estimate(case.forecast.quantiles(ahead[-1], LEVELS).tolist()),
        ready_chance=None if waits is None else round(float(np.mean(waits <= ahead[-1])), 4),
        spent=Line(
            at=case.clock.moments(series.plan.ends), values=[finite(each) for each in spent + efforts]
        ),
    )
