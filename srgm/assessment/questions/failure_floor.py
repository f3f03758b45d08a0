"""Is there a rate of new faults that testing does not remove?"""

import math
from collections.abc import Mapping

import numpy as np

from srgm.assessment.case import Answer, Case
from srgm.assessment.values import LEVELS, Value
from srgm.models import Fit

_WITH_FLOOR = ("imperfect_exponential", "imperfect_delayed_s")
_WITHOUT_FLOOR = ("exponential", "delayed_s")
_CLEARLY_BETTER = 4.0  # in AIC, than both curves with no floor
_AS_GOOD = 2.0  # in AIC, as the best of all curves
_SHARE_OF_TODAY = 0.5  # a floor far below today's rate has not been seen, only extrapolated


class FailureFloor(Value):
    """A steady rate of new faults that testing does not remove."""

    rate: float
    """Faults per day for a defect log."""
    target_out_of_reach: bool
    summary: str = ""


def failure_floor(case: Case) -> Answer[FailureFloor]:
    fits, policy = case.fits, case.policy
    supported = [fits[name] for name in _WITH_FLOOR if name in fits and _supported(fits[name], fits)]
    if not supported or case.calibrated is None:
        return Answer()
    best_fit = min(supported, key=lambda fit: fit.aic)
    rate = best_fit.params["floor"] * case.clock.scale_of(best_fit) * case.clock.worked.full
    # A rate that has surely fallen below the floor refutes it.
    if rate > np.quantile(case.calibrated.draws.rates([0]), LEVELS[-1]):
        return Answer()
    # The best that testing can reach, for each goal that it falls short of.
    misses = {}
    if policy.reliability and (best := math.exp(-rate * case.over)) < policy.reliability.at_least:
        misses["reliability"] = best
    if (goal := policy.failure_rate) and (least := rate * case.clock.length(goal.per)) > goal.at_most:
        misses["failure_rate"] = least
    return Answer(FailureFloor(rate=float(f"{rate:.6g}"), target_out_of_reach=bool(misses)), figures=misses)


def _supported(fit: Fit, fits: Mapping[str, Fit]) -> bool:
    """Whether the floor earns its place. Bursts exaggerate differences in AIC, so they raise the bar."""
    plain = [fits[name].aic for name in _WITHOUT_FLOOR if name in fits and fits[name].params]
    if not plain or fit.curve is None or not fit.params["floor"]:
        return False
    best = min(other.aic for other in fits.values() if other.form == fit.form and not math.isnan(other.aic))
    return bool(
        fit.aic - best <= _AS_GOOD
        and fit.curve.peak < fit.series.end
        and fit.params["floor"] >= _SHARE_OF_TODAY * fit.curve.intensity(fit.series.end)
        and min(plain) - fit.aic >= _CLEARLY_BETTER * (fit.dispersion if fit.dispersion > 1 else 1)
    )
