"""Do the fixes hold?"""

import math
from typing import Literal

import numpy as np

from srgm.assessment.case import Answer, Case
from srgm.assessment.values import LEVELS, LONGEST_MTBF, Range, Value, finite
from srgm.data import Data, DefectLog, Floats, as_series
from srgm.forecasting import Forecast
from srgm.models.markov.debugging import ImperfectDebugging, fix_chance_quantiles, gap_rate
from srgm.models.parameters import require_fraction

_MOST_FAULTS = 1e9  # keeps a runaway draw within what the samplers accept


class Fixes(Value):
    basis: Literal["reopen_counts", "stated"]
    fix_chance: Range
    """The chance that a fix holds."""
    next_gap_mean: float | None = None
    next_gap_reliability: float | None = None
    """The chance that the next gap between failures is longer than `over`."""
    over: float | None = None
    failed_fixes: Range | None = None
    """In fixing the open defects and those found in the next 30 days (a series: the next period)."""
    summary: str = ""


def fixes(case: Case, stated: float | None) -> Answer[Fixes]:
    data, forecast = case.data, case.forecast
    held, failed = _outcomes(data)
    if stated is not None:
        require_fraction(fix_chance=stated)
    elif not held:
        return Answer(lacks="reopenings" if case.clock.log else "fix_chance")
    chances = fix_chance_quantiles(held, failed, LEVELS) if stated is None else np.full(3, stated)
    open_now = int((data.counted["state"] == "open").sum()) if isinstance(data, DefectLog) else 0
    failures, mean, reliability = None, math.nan, math.nan
    if forecast is not None:
        random = np.random.default_rng(0)
        faults = open_now + forecast.sample([case.clock.period])[:, 0]
        failures = _failed_fixes(faults, stated or random.beta(held + 0.5, failed + 0.5, len(faults)), random)
        mean, reliability = _next_gap(data, forecast, float(chances[1]), case.over)
    section = Fixes(
        basis="reopen_counts" if stated is None else "stated",
        fix_chance=Range.of(chances),
        next_gap_mean=finite(min(mean, LONGEST_MTBF * case.clock.observed)) if math.isfinite(mean) else None,
        next_gap_reliability=finite(reliability),
        over=case.over if math.isfinite(reliability) else None,
        failed_fixes=None if failures is None else Range.of(failures),
    )
    return Answer(section, figures={"held": held, "failed": failed, "open": open_now})


def _outcomes(data: Data) -> tuple[int, int]:
    """Fixes that held and that failed: each reopening undid one, and a defect no longer open had one hold."""
    if not isinstance(data, DefectLog):
        return 0, 0
    reopened = data.counted["reopened"].to_numpy(dtype=float, na_value=np.nan)
    known = reopened >= 0
    return int((known & (data.counted["state"] != "open").to_numpy()).sum()), int(reopened[known].sum())


def _failed_fixes(faults: Floats, chances: Floats | float, random: np.random.Generator) -> Floats:
    """Quantiles of the failed tries before every fault has had a good fix: a negative binomial."""
    expected = random.gamma(np.minimum(faults, _MOST_FAULTS)) * (1 - chances) / chances
    tries = random.poisson(np.minimum(expected, _MOST_FAULTS))
    return np.asarray(np.quantile(tries, LEVELS, method="inverted_cdf"), dtype=float)


def _next_gap(data: Data, forecast: Forecast, fix_chance: float, over: float) -> tuple[float, float]:
    """The mean and reliability of the next gap, with the model set to the forecast's rate for today.

    One decay through the whole past misses the present wherever reports rose before they fell.
    """
    gaps, today = gap_rate(data, fix_chance), float(np.median(forecast.rates([0])))
    if gaps is None or today <= 0:
        return math.nan, math.nan
    fixes = as_series(data).found
    model = ImperfectDebugging(today / gaps.decay ** (fix_chance * fixes), gaps.decay, fix_chance)
    return model.gap_mean(fixes + 1), model.gap_reliability(fixes + 1, over)
