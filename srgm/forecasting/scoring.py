"""How a forecast is judged: against its outcome, and against plain baselines."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import nbdtrik, pdtrik, stdtrit

from srgm.data import Floats, Series
from srgm.data.outages import Outages
from srgm.errors import InputError

LEVELS = np.array([0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95])
_EARLIER_PERIODS = 12


def quantile_score(quantiles: ArrayLike, actual: float) -> float:
    """Twice the mean pinball loss at `LEVELS`, on ln(1 + count). 0.1 is roughly a 10% miss."""
    miss = np.log1p(actual) - np.log1p(np.asarray(quantiles, dtype=float))
    return float(2 * np.maximum(LEVELS * miss, (LEVELS - 1) * miss).mean())


def drawn_quantiles(draws: Floats, probabilities: ArrayLike = LEVELS) -> Floats:
    """Quantiles of equally likely draws, none of them interpolated."""
    levels = np.asarray(probabilities, dtype=float)
    if not ((levels >= 0) & (levels <= 1)).all():
        raise InputError(f"Probabilities must lie between 0 and 1, not {levels}.")
    return np.asarray(np.sort(draws)[np.maximum(np.ceil(levels * len(draws) - 1e-9).astype(int) - 1, 0)])


def percent_error(predicted: ArrayLike, actual: ArrayLike) -> Floats:
    """The relative error of a cumulative count. AE is its mean size, and AB its mean."""
    return np.asarray(100 * (np.divide(predicted, actual) - 1))


def is_often_exceeded(outcomes: Sequence[tuple[float, float | None]]) -> bool:
    """From each past forecast's outcome and the top of its range. Too high a forecast flatters nothing."""
    above = sum(high is not None and actual > high for actual, high in outcomes)
    return len(outcomes) >= 5 and above > 0.4 * len(outcomes)


def recent_rate(series: Series, horizon: float) -> Floats:
    """The quantiles if the last stretch goes on: as long as the horizon, or a quarter of the past."""
    stretch = min(horizon, (series.end - series.start) / 4)
    return rate_goes_on(series.found - float(series.found_by(series.end - stretch)), stretch, horizon)


def rate_goes_on(faults: float, stretch: float, horizon: float) -> Floats:
    """The gamma-Poisson quantiles after so many faults in a stretch."""
    # The same as scipy.stats' nbinom.ppf, which is slow to import.
    return np.asarray(np.ceil(nbdtrik(LEVELS, faults + 0.5, stretch / (stretch + horizon))))


def poisson_quantiles(means: Floats) -> Floats:
    return np.asarray(np.ceil(pdtrik(LEVELS, means)))


def like_earlier_releases(counts: ArrayLike, least_spread: float = 0) -> Floats:
    """The quantiles of Student's t on ln(1 + count)."""
    logs = np.log1p(counts)
    spread = max(logs.std(ddof=1), least_spread) * np.sqrt(1 + 1 / len(logs))
    return np.asarray(np.maximum(np.expm1(logs.mean() + spread * stdtrit(len(logs) - 1, LEVELS)), 0))


def like_earlier_periods(known: Outages, length: float) -> Floats:
    """The quantiles of the hours down in the last twelve periods."""
    ends = known.end - length * np.arange(min(max(known.end // length, 1), _EARLIER_PERIODS))
    return np.asarray(np.quantile(known.hours(ends - length, ends), LEVELS))


Horizons = float | str | Iterable[float | str]


def for_each(horizons: Horizons, quantiles: Callable[[float | str], Floats]) -> Floats:
    """One horizon's quantiles, or a row of them for each of several."""
    if isinstance(horizons, str) or not isinstance(horizons, Iterable):
        return quantiles(horizons)
    return np.array([quantiles(horizon) for horizon in horizons])
