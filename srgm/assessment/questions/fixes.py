"""Do the fixes hold?"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from srgm import words
from srgm.assessment.case import Finding
from srgm.assessment.service import Fixes
from srgm.assessment.values import LEVELS, LONGEST_MTBF, Range, finite
from srgm.assessment.wording.summaries import likely, rough_span, span
from srgm.data import Data, DefectLog, Floats, as_series
from srgm.data.observation import worked
from srgm.models.markov.debugging import ImperfectDebugging, fix_chance_quantiles, gap_rate

if TYPE_CHECKING:
    from srgm.forecasting import Forecast

_MOST_FAULTS = 1e9  # keeps a runaway draw within what the samplers accept


def assess_fixes(
    data: Data, forecast: Forecast | None, stated: float | None, *, period: float, over: float
) -> Finding[Fixes]:
    held, failed = _outcomes(data)
    if stated is not None:
        quantiles = np.full(3, stated)
        summary = f"As stated, {words.percent(stated)} of fixes hold."
    elif held:
        quantiles = fix_chance_quantiles(held, failed, LEVELS)
        low, median, high = map(words.chance, quantiles)
        summary = (
            f"Of {held + failed:,} {_fixes(held + failed)}, {f'{failed:,}' if failed else 'none'} had to be "
            f"reopened, so the chance that a fix holds is {median}{likely(low, high)}."
        )
    else:
        remedy = "set `fix_chance` for the project in srgm.toml"
        if isinstance(data, DefectLog):
            remedy = f"add a `reopened` column with the times that each defect was reopened, or {remedy}"
        return Finding(missing=f"To see whether fixes hold, {remedy}.")

    failures, mean, reliability = None, math.nan, math.nan
    if forecast is not None:
        random = np.random.default_rng(0)
        open_now = int((data.counted["state"] == "open").sum()) if isinstance(data, DefectLog) else 0
        faults = open_now + forecast.sample([period])[:, 0]
        failures = _failed_fixes(faults, stated or random.beta(held + 0.5, failed + 0.5, len(faults)), random)
        low, median, high = map(words.number, failures)
        summary += (
            f" In fixing {'the open defects and those' if open_now else 'the faults'} found in the next "
            f"{span(data, period)}, expect {median} failed {_fixes(failures[1])}{likely(low, high)}."
        )
        mean, reliability = _next_gap(data, forecast, float(quantiles[1]), over)
    if math.isfinite(mean):
        series = worked(as_series(data)).series
        observed = series.end - series.start
        wait = f"about {rough_span(data, mean)}" if mean <= observed else f"more than {span(data, observed)}"
        mean = min(mean, LONGEST_MTBF * observed)
        summary += (
            f" The next failure should take {wait} to come, and the chance that it "
            f"takes over {span(data, over)} is {words.chance(reliability)}."
        )
    section = Fixes(
        basis="reopen_counts" if stated is None else "stated",
        fix_chance=Range.of(quantiles),
        next_gap_mean=finite(mean),
        next_gap_reliability=finite(reliability),
        over=over if math.isfinite(reliability) else None,
        failed_fixes=None if failures is None else Range.of(failures),
        summary=summary,
    )
    return Finding(section)


def _fixes(count: float) -> str:
    return "fix" if count == 1 else "fixes"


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
