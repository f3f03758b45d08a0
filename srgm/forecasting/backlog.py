"""The open defects to expect: those open today and those still to come, less the ones that get closed.

Real backlogs move less than that says, so it is averaged with "the backlog stays as it is".
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from scipy.special import ndtri

from srgm.data import Floats
from srgm.data.table import SEVERITIES
from srgm.forecasting.closing import AGES, ClosingRates, Lifetimes

if TYPE_CHECKING:
    from srgm.forecasting import Forecast

STAYS = 0.5  # the weight of "as it is", chosen by benchmarks/backlog.py
_TESTED_DAYS = 90  # further ahead it fades, or no backlog would ever be cleared
_PACES = 16
_DRAWS_PER_PACE = 32
_PACE_SPREAD = 0.45  # of the log of the team's pace, from one month to another
_MIX_MEMORY = 50  # the latest reports that set the mix of severities


def open_defects(lifetimes: Lifetimes, forecast: Forecast, horizons: Floats, stays: float = STAYS) -> Floats:
    """Seeded draws of the open defects, by severity, draw and horizon. Horizons rise from above 0."""
    draws = _by_closing_rates(lifetimes, forecast, horizons)
    totals = draws.sum(axis=0)
    levels = (totals.argsort(axis=0, kind="stable").argsort(axis=0) + 0.5) / len(totals)
    # The closing rates earn less trust where they rest on only some of the closings.
    weight = (1 - (1 - stays) / lifetimes.weight.max()) * np.minimum(_TESTED_DAYS / horizons, 1)
    wanted = np.round(weight * as_it_is(lifetimes, levels, horizons) + (1 - weight) * totals)
    # Blockers are not left to lie. The other severities take up the difference, each keeping its share.
    others = np.bincount(lifetimes.severity, minlength=len(SEVERITIES))[1:]
    if others.any():
        wanted = np.maximum(wanted - draws[0], 0)
        running = np.round(np.cumsum(draws[1:], axis=0) * wanted / np.maximum(totals - draws[0], 1))
        draws[1:] = np.diff(running, axis=0, prepend=0)
        draws[1 + others.argmax()] += wanted - running[-1]
    return draws


def as_it_is(lifetimes: Lifetimes, levels: Floats, horizons: Floats | float) -> Floats:
    """The quantiles of a backlog that wanders from today's as it did in the last twelve months."""
    changes = np.diff(lifetimes.open_at(np.arange(-360.0, 1, 30)))
    steps = np.sort(np.append(changes, -changes))
    step = np.interp(levels, np.linspace(0, 1, len(steps)), steps)
    return np.asarray(np.maximum(lifetimes.is_open.sum() + step * np.sqrt(horizons / 30), 0))


def _by_closing_rates(lifetimes: Lifetimes, forecast: Forecast, horizons: Floats) -> Floats:
    closing = ClosingRates.fit(lifetimes)
    paces = _paces(lifetimes, closing)
    cumulative = forecast.sample(horizons)
    picked = np.linspace(0, len(cumulative) - 1, _PACES * _DRAWS_PER_PACE).astype(int)
    arrivals = np.diff(np.minimum(cumulative[picked], 1e9), prepend=0)
    arrivals = arrivals.reshape(_DRAWS_PER_PACE, _PACES, -1).swapaxes(0, 1)
    since = np.maximum(horizons - np.append(0, horizons)[:, None], 0)
    mix = _severity_mix(lifetimes)

    random = np.random.default_rng(0)
    draws = np.zeros((len(SEVERITIES), len(picked), len(horizons)))
    for severity in np.unique(lifetimes.severity):
        ages, counts = _cohorts(-lifetimes.opened[lifetimes.is_open & (lifetimes.severity == severity)])
        hazard = closing.hazard(severity, ages[:, None] + horizons) - closing.hazard(severity, ages)[:, None]
        old_stays = np.exp(-np.multiply.outer(paces, hazard))
        # Arrivals are spread evenly over their interval.
        days_open = closing.days_open(severity, paces, since)
        new_stays = mix[severity] * -np.diff(days_open, axis=1) / np.diff(horizons, prepend=0)[:, None]
        mean, square = (
            (counts @ old_stays**power)[:, None] + lifetimes.per_fault * arrivals @ new_stays**power
            for power in (1, 2)
        )
        draws[severity] = _survivors(mean, square, random).reshape(len(picked), -1)
    return draws


def _paces(lifetimes: Lifetimes, closing: ClosingRates) -> Floats:
    """Equally likely multiples of the closing rates: the team's pace varies, and the rates are estimates."""
    bands = np.searchsorted(AGES, -lifetimes.opened[lifetimes.is_open], side="right") - 1
    evidence = closing.closings[bands.min(initial=len(AGES) - 1) :].sum()
    spread = np.sqrt(_PACE_SPREAD**2 + 1 / (2 + evidence))
    paces = np.exp(spread * ndtri((np.arange(_PACES) + 0.5) / _PACES))
    return np.asarray(paces / paces.mean())


def _severity_mix(lifetimes: Lifetimes) -> Floats:
    newest_first = np.argsort(-lifetimes.opened, kind="stable")
    weights = np.exp(-np.arange(len(newest_first)) / _MIX_MEMORY) * lifetimes.weight[newest_first]
    return np.asarray(np.bincount(lifetimes.severity[newest_first], weights, len(SEVERITIES)) / weights.sum())


def _cohorts(ages: Floats) -> tuple[Floats, Floats]:
    """Ages within a tenth of each other, taken together so that a large backlog costs no more."""
    steps, counts = np.unique(np.round(10 * np.log1p(ages)), return_counts=True)
    return np.expm1(steps / 10), counts.astype(float)


def _survivors(mean: Floats, square: Floats, random: np.random.Generator) -> Floats:
    """Binomial counts that match defects whose chances of staying sum to `mean`, and squared to `square`."""
    mean = np.maximum(mean, 0)
    trials = np.maximum(np.round(mean**2 / np.maximum(square, 1e-12)), np.ceil(mean - 1e-9)).clip(1, 1e15)
    return random.binomial(trials.astype(np.int64), np.minimum(mean / trials, 1)).astype(float)
