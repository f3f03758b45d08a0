"""Do the failures seen demonstrate an MTBF objective?"""

import math
from typing import Literal

import numpy as np

from srgm.assessment.case import Answer, Case
from srgm.assessment.values import Value
from srgm.data import FailureCounts
from srgm.models.demonstration import boundaries

_MOST_POINTS = 200


class Demonstration(Value):
    """Musa's sequential test of an MTBF objective. Time is counted in objectives."""

    mtbf_objective: float
    decision: Literal["accept", "reject", "continue"]
    highest_accepted_mtbf: float
    failures: list[int]
    times: list[float]
    """With `failures`, the path of the test; its last point is the as-of time."""
    slope: float
    """Time per failure along both boundaries."""
    accept_intercept: float
    """Accept where time >= accept_intercept + slope * failures."""
    reject_intercept: float
    """Reject where time <= reject_intercept + slope * failures."""
    summary: str = ""


def demonstration(case: Case) -> Answer[Demonstration]:
    clock, plan = case.clock, case.policy.demonstration
    if plan is None:
        return Answer()
    series, objective = clock.worked.series, case.clock.length(plan.mtbf)
    since = (
        series.start if plan.last is None else max(series.start, series.end - case.clock.length(plan.last))
    )
    if isinstance(series, FailureCounts):
        since = float(series.edges[series.edges <= since][-1])
    times = series.times if since == series.start else series.times[series.times > since]
    times = np.append(times[:: max(1, math.ceil(len(times) / _MOST_POINTS))], series.end)
    failures = series.found_by(times) - (0 if since == series.start else series.found_by(since))

    lines, tested, seen = boundaries(plan), series.end - since, round(failures[-1])
    highest = tested / lines.accept_from(seen)
    is_rejected = tested / objective <= lines.reject_until(seen)
    section = Demonstration(
        mtbf_objective=objective,
        decision="accept" if objective <= highest else "reject" if is_rejected else "continue",
        highest_accepted_mtbf=highest,
        failures=np.round(failures).astype(int).tolist(),
        times=((times - since) / objective).tolist(),
        **lines._asdict(),
    )
    return Answer(section, figures={"wait": objective * lines.accept_from(seen) - tested})
