"""Where may nobody have been looking?"""

from dataclasses import dataclass

from srgm.assessment.case import Case
from srgm.assessment.values import Moment
from srgm.data.observation import Doubt, dead_stop


@dataclass(frozen=True)
class Observation:
    doubt: Doubt | None = None
    abrupt_stop: Moment | None = None
    """When faults ceased at full speed, in a log that is taken to be whole."""
    testing_stopped: Moment | None = None
    by_effort: bool = False
    before_origin: int = 0
    """The faults from before testing is taken to have begun."""
    only_closed: bool = False
    """Whether it is a file with no open defect, as one that was filtered by state would be."""


def observation(case: Case) -> Observation:
    clock, series = case.clock, case.clock.series
    if log := clock.log:
        stop = dead_stop(series.times, series.end, in_order=True)
        whole = case.shipping.ledger.log if case.shipping else log
        return Observation(
            doubt=log.doubt,
            abrupt_stop=None if stop is None else clock.moment(stop),
            before_origin=int((log.counted["opened_at"] < log.origin).sum()),
            only_closed=not log.synced and bool((whole.defects["state"] == "closed").all()),
        )
    stopped = float(clock.worked.own_times(clock.worked.series.end))
    return Observation(
        testing_stopped=clock.moment(stopped) if stopped < series.end else None,
        by_effort=clock.worked.series is not series,
    )
