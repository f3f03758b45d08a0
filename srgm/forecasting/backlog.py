"""The open defects to expect: those open today and those still to come, less the ones that get closed.

Real backlogs move less than that says, so it is averaged with "the backlog stays as it is".
"""

from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import ndtri

from srgm.data import DefectLog, Floats
from srgm.data.table import SEVERITIES, days_since
from srgm.forecasting.faults.forecast import Forecast

STAYS = 0.5  # the weight of "as it is", chosen by benchmarks/backlog.py
_TESTED_DAYS = 90  # further ahead it fades, or no backlog would ever be cleared
_PACES = 16
_DRAWS_PER_PACE = 32
_PACE_SPREAD = 0.45  # of the log of the team's pace, from one month to another
_FEWEST_CLOSINGS, _MOST_FOLLOWED = 10, 500
_MIX_MEMORY = 50  # the latest reports that set the mix of severities

# The closing rate is steady between these ages, in days.
AGES = np.array([0, 1, 3, 7, 15, 30, 60, 120, 240, 480, 960], dtype=float)
_WIDTHS = np.diff(AGES, append=np.inf)

_MEMORY = 365.0  # days after which the team's pace counts for 1/e
_PRIOR_CLOSINGS = 2.0  # how firmly an age keeps to the rate that the younger ages suggest
_POOLED_CLOSINGS = 8.0  # how firmly a severity keeps to the rates of all


class Lifetimes(NamedTuple):
    """Reports whose state is known, with times in days before the as-of time, and so not above 0.

    Duplicates and invalid reports are among them: they sit in the backlog until someone closes them.
    One that is still open has lasted at least its age: it is censored.
    """

    opened: Floats
    left: Floats
    """When it was closed; 0 if it is open."""
    is_open: NDArray[np.bool_]
    severity: NDArray[np.intp]
    """An index into SEVERITIES."""
    weight: Floats
    """Those closed on a known date also stand for those closed on an unknown one."""
    per_fault: float
    """The reports of known state for each fault that is forecast."""

    @classmethod
    def of(cls, log: DefectLog, scale: float = 1.0) -> Self:
        """`scale` is the number of faults in the log for each one that is forecast."""
        rows = log.defects
        opened, left = (days_since(rows[name], log.as_of) for name in ("opened_at", "closed_at"))
        sound = rows["quarantine"].isna().to_numpy() & (opened <= 0)
        is_open = sound & ((rows["state"] == "open") & rows["excluded_as"].isna()).to_numpy()
        closed = sound & (rows["state"] == "closed").to_numpy()
        dated = closed & ~np.isnan(left)
        kept = is_open | dated
        return cls(
            opened[kept],
            np.where(is_open, 0, np.minimum(left, 0))[kept],
            is_open[kept],
            pd.Index(SEVERITIES).get_indexer(pd.Index(rows["severity"][kept].fillna("unknown"))),
            np.where(is_open, 1, closed.sum() / max(dated.sum(), 1))[kept],
            scale * (is_open | closed).sum() / max(len(log.counted), 1),
        )

    @property
    def rated(self) -> bool:
        """Whether any has a severity."""
        return bool((self.severity != SEVERITIES.index("unknown")).any())

    @property
    def open_now(self) -> NDArray[np.intp]:
        """The open defects of each severity."""
        return np.bincount(self.severity[self.is_open], minlength=len(SEVERITIES))

    def open_at(self, times: Floats) -> Floats:
        """The number that were open at each time."""
        opened = np.searchsorted(np.sort(self.opened), times, side="right")
        closed = np.searchsorted(np.sort(self.left[~self.is_open]), times, side="right")
        return (opened - closed).astype(float)

    def median_days(self) -> float:
        """The Kaplan-Meier median time to close; infinite while more than half may still be open."""
        days = self.left - self.opened
        order = np.lexsort((self.is_open, days))
        weight = self.weight[order]
        at_risk = np.cumsum(weight[::-1])[::-1]
        survival = np.cumprod(1 - weight * ~self.is_open[order] / at_risk)
        return float(days[order][survival <= 0.5 + 1e-12].min(initial=np.inf))


class ClosingRates:
    """The rate at which open defects are closed, by severity and age, with recent months counting most."""

    def __init__(self, lifetimes: Lifetimes) -> None:
        opened, left = lifetimes.opened, lifetimes.left
        memory = max(_MEMORY, -left[~lifetimes.is_open].max())

        def recency(age: float) -> Floats:
            return np.exp(np.minimum(opened + age, left) / memory)

        def by_severity(values: Floats) -> Floats:
            return np.asarray(np.bincount(lifetimes.severity, values * lifetimes.weight, len(SEVERITIES)))

        # An age at a time, since a table of every report by every age is larger than the log.
        band, closed = _locate(left - opened)[0], ~lifetimes.is_open * recency(np.inf)
        closings = np.column_stack([by_severity(closed * (band == at)) for at in range(len(AGES))])
        spans = pairwise(map(recency, [*AGES, np.inf]))
        exposure = np.column_stack([by_severity(end - start) for start, end in spans]) * memory

        pooled = _pooled_rates(closings.sum(axis=0), exposure.sum(axis=0))
        speed = (closings.sum(axis=1) + _PRIOR_CLOSINGS) / (exposure @ pooled + _PRIOR_CLOSINGS)
        prior = np.outer(speed, pooled)
        self.rates = (closings + _POOLED_CLOSINGS) / (exposure + _POOLED_CLOSINGS / prior)
        self.closings = closings.sum(axis=0)
        """The recent closings behind the rates at each age."""

    def hazard(self, severity: int, ages: Floats) -> Floats:
        """Minus the log of the chance of staying open to each age."""
        band, within = _locate(ages)
        rates = self.rates[severity]
        return np.asarray(np.append(0, np.cumsum(rates[:-1] * _WIDTHS[:-1]))[band] + rates[band] * within)

    def days_open(self, severity: int, paces: Floats, ages: Floats) -> Floats:
        """The expected time open up to each age, with the rates multiplied by each pace."""
        band, within = _locate(ages)
        rates = np.outer(paces, self.rates[severity])
        rest = np.exp(-np.outer(paces, self.hazard(severity, AGES))) / rates
        whole = -rest * np.expm1(-rates * _WIDTHS)
        before = np.column_stack([np.zeros(len(paces)), np.cumsum(whole[:, :-1], axis=1)])
        return np.asarray(before[:, band] - rest[:, band] * np.expm1(-rates[:, band] * within))


def _locate(ages: Floats) -> tuple[NDArray[np.intp], Floats]:
    band = np.searchsorted(AGES, ages, side="right") - 1
    return band, ages - AGES[band]


def _pooled_rates(closings: Floats, exposure: Floats) -> Floats:
    """Where an age has few closings, its rate leans on the one before: old defects close more slowly."""
    rates = np.empty(len(AGES))
    expected = closings.sum() / max(exposure.sum(), 1e-3)
    for band in range(len(AGES)):
        firmness = _PRIOR_CLOSINGS if band else 0.5
        rates[band] = (closings[band] + firmness) / (exposure[band] + firmness / expected)
        expected = 0.6 * rates[band]
    return rates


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
    closing = ClosingRates(lifetimes)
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
    bands = _locate(-lifetimes.opened[lifetimes.is_open])[0]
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


def days_to_clear(log: DefectLog, rows: pd.DataFrame, wanted: int) -> Floats | None:
    """Seeded draws of the days until so many of these open reports are closed, at the team's own pace.

    None where the log has too few closing dates to show that pace.
    """
    lifetimes = Lifetimes.of(log)
    if np.count_nonzero(~lifetimes.is_open) < _FEWEST_CLOSINGS:
        return None
    closing, random = ClosingRates(lifetimes), np.random.default_rng(0)
    paces = np.repeat(_paces(lifetimes, closing), _DRAWS_PER_PACE)[:, None]
    # A sample stands for a long list, and a far age ends the last steady rate.
    some, knots = rows.iloc[:: -(-len(rows) // _MOST_FOLLOWED)], np.append(AGES, 1e7)
    days = []
    for severity, opened in some.groupby("severity")["opened_at"]:
        ages, at = np.nan_to_num(-days_since(opened, log.as_of)).clip(0), SEVERITIES.index(severity)
        hazards = closing.hazard(at, ages) + random.exponential(size=(len(paces), len(ages))) / paces
        days.append(np.interp(hazards, closing.hazard(at, knots), knots) - ages)
    return np.asarray(np.sort(np.hstack(days))[:, -(-wanted * len(some) // len(rows)) - 1])
