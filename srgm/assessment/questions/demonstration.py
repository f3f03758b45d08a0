"""The reliability demonstration test: Wald's sequential test, as charted by Musa."""

from __future__ import annotations

import math
from typing import Literal

import numpy as np

from srgm.assessment.clock import Clock
from srgm.assessment.decision import Demonstration
from srgm.data import Data, FailureCounts
from srgm.policy import DemonstrationPlan
from srgm.settings import span_length

_MOST_POINTS = 200


def demonstration_test(data: Data, plan: DemonstrationPlan) -> Demonstration:
    """Accept, reject or go on testing an MTBF objective, on the failures up to the as-of time."""
    clock = Clock(data)
    series, objective = clock.worked.series, span_length(plan.mtbf)
    since = series.start if plan.last is None else max(series.start, series.end - span_length(plan.last))
    if isinstance(series, FailureCounts):
        since = float(series.edges[series.edges <= since][-1])
    times = series.times if since == series.start else series.times[series.times > since]
    times = np.append(times[:: max(1, math.ceil(len(times) / _MOST_POINTS))], series.end)
    failures = series.found_by(times) - (0 if since == series.start else series.found_by(since))

    spread = plan.discrimination - 1
    slope = math.log(plan.discrimination) / spread
    accept = math.log((1 - plan.supplier_risk) / plan.consumer_risk) / spread
    reject = math.log(plan.supplier_risk / (1 - plan.consumer_risk)) / spread
    tested, seen = series.end - since, round(failures[-1])
    highest = tested / (accept + slope * seen)

    decision: Literal["accept", "reject", "continue"]
    goal = f"a mean time between failures of {clock.span(objective)}"
    if objective <= highest:
        decision, summary = "accept", f"The failures seen demonstrate {goal}."
    elif tested / objective <= reject + slope * seen:
        decision, summary = "reject", f"There were too many failures for {goal}."
    else:
        wait = clock.span(objective * (accept + slope * seen) - tested)
        decision = "continue"
        summary = (
            f"The test cannot yet accept or reject {goal}. Another {wait} with no failure would accept it."
        )
    if highest > 0:
        summary += f" The highest objective that it accepts is {clock.span(highest)}."
    return Demonstration(
        mtbf_objective=objective,
        decision=decision,
        highest_accepted_mtbf=highest,
        failures=np.round(failures).astype(int).tolist(),
        times=((times - since) / objective).tolist(),
        slope=slope,
        accept_intercept=accept,
        reject_intercept=reject,
        summary=summary,
    )
