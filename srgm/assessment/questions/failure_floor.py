"""Is there a rate of new faults that testing does not remove?"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np

from srgm import words
from srgm.assessment.service import FailureFloor
from srgm.assessment.values import LEVELS
from srgm.assessment.wording.summaries import rough_span, span
from srgm.data import Data
from srgm.policy import Policy
from srgm.settings import span_length

if TYPE_CHECKING:
    from srgm.forecasting import Forecast
    from srgm.models import Fit

_WITH_FLOOR = ("imperfect_exponential", "imperfect_delayed_s")
_WITHOUT_FLOOR = ("exponential", "delayed_s")
_CLEARLY_BETTER = 4.0  # in AIC, than both curves with no floor
_AS_GOOD = 2.0  # in AIC, as the best of all curves
_SHARE_OF_TODAY = 0.5  # a floor far below today's rate has not been seen, only extrapolated


def assess_floor(
    data: Data, forecast: Forecast | None, fits: Mapping[str, Fit], policy: Policy
) -> FailureFloor | None:
    supported = [fits[name] for name in _WITH_FLOOR if name in fits and _supported(fits[name], fits)]
    if not supported or forecast is None:
        return None
    rate = min(supported, key=lambda fit: fit.aic).params["floor"]
    # A rate that has surely fallen below the floor refutes it.
    if rate > np.quantile(forecast.rates([0]), LEVELS[-1]):
        return None
    misses = list(_out_of_reach(data, rate, policy))
    finding = (
        f"New faults seem to level off at about one every {rough_span(data, 1 / rate)} rather than die out, "
        "as happens when fixes or new work bring in faults."
    )
    return FailureFloor(
        rate=float(f"{rate:.6g}"), target_out_of_reach=bool(misses), summary=" ".join([finding, *misses])
    )


def _out_of_reach(data: Data, rate: float, policy: Policy) -> Iterator[str]:
    if target := policy.reliability:
        over = span_length(target.over)
        if (best := math.exp(-rate * over)) < target.at_least:
            yield (
                f"At that rate the chance of no failure in {span(data, over)} is {words.chance(best)}, "
                f"so more testing alone will not reach the policy's {words.percent(target.at_least)}."
            )
    if objective := policy.failure_rate:
        per = span_length(objective.per)
        if rate * per > objective.at_most:
            yield (
                f"That is {words.number(rate * per)} in {span(data, per)}, so more testing alone will not "
                f"get down to the policy's {objective.at_most:g}."
            )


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
