"""The reliability demonstration test: Wald's sequential test, as charted by Musa."""

import math
from typing import NamedTuple

from srgm.policy import DemonstrationPlan


class Boundaries(NamedTuple):
    """Two lines of the time under test, counted in objectives, against the failures seen."""

    slope: float
    accept_intercept: float
    reject_intercept: float

    def accept_from(self, failures: int) -> float:
        return self.accept_intercept + self.slope * failures

    def reject_until(self, failures: int) -> float:
        return self.reject_intercept + self.slope * failures


def boundaries(plan: DemonstrationPlan) -> Boundaries:
    spread = plan.discrimination - 1
    return Boundaries(
        math.log(plan.discrimination) / spread,
        math.log((1 - plan.supplier_risk) / plan.consumer_risk) / spread,
        math.log(plan.supplier_risk / (1 - plan.consumer_risk)) / spread,
    )
