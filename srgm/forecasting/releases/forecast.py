"""The distribution of the bugs reported against a release in the days after it ships."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, partial

import numpy as np
from numpy.typing import ArrayLike

from srgm.data import DefectLog, Floats
from srgm.data.ledger import BugsByRelease
from srgm.data.releases import Releases
from srgm.errors import InputError
from srgm.forecasting.releases import model
from srgm.forecasting.releases.inputs import Reports
from srgm.forecasting.releases.prior import AGES, SPANS, Prior, pooled_prior, weights_at
from srgm.settings import span_length

# Older releases have faded from the product's own level.
_REMEMBERED = 40
_MAIN_SPAN = 90
_EVEN_LEVELS = (np.arange(1000) + 0.5) / 1000


class Forecaster:
    """One release, from what was known at a time."""

    def __init__(self, reports: Reports, place: int, time: float, prior: Prior | None = None) -> None:
        self.reports, self.place, self.time = reports, place, time
        self.age = float(time - reports.ledger.ships[place])
        """The days since the end of its ship day; negative before."""
        self._weights = cache(partial(weights_at, prior or pooled_prior(), reports.ledger.by, self.age))
        self._outlook: Callable[[int], model.LogCountDistribution] = cache(self._outlook_over)

    def seen(self, days: float) -> int:
        return self.reports.after(self.place, 0, min(self.age, days))

    def quantiles(self, days: float, levels: ArrayLike) -> Floats:
        """Of the count within so many days of shipping, those seen included."""
        chances = np.asarray(levels, dtype=float)
        return self.curve([days], chances.ravel()).reshape(chances.shape)

    def curve(self, days: Sequence[float], levels: Floats) -> Floats:
        """A row of quantiles for each of the days."""
        ahead = np.asarray(days, dtype=float) - max(self.age, 0)
        seen = np.array([self.seen(each) for each in days])
        return np.asarray(seen[:, None] + np.round(self._to_come(np.maximum(ahead, 0), levels)))

    def chance_at_most(self, count: float, days: float) -> float:
        return float(np.mean(self.quantiles(days, _EVEN_LEVELS) <= count))

    def shares(self, days: float) -> dict[str, float]:
        """How much of the pooled forecast each rate of reports accounts for."""
        span = self._span(days)
        parts = model.shares(self._weights(span), self.reports.inputs([(self.place, self.age)]), span)
        total = sum(part[0] for part in parts.values())
        return {name: float(part[0] / total) for name, part in parts.items()}

    def own_level(self, days: float) -> float:
        """The factor by which the product's own releases move the pooled forecast."""
        outlook = self._outlook(self._span(days))
        return float(np.exp(outlook.centre[-1] - outlook.pooled[-1]))

    def _to_come(self, ahead: Floats, levels: Floats) -> Floats:
        """Between two fitted spans the count grows as a power of time, and below the first in proportion."""
        rows = np.zeros((len(ahead), len(levels)))
        at = np.minimum(np.searchsorted(SPANS, ahead), len(SPANS) - 1)
        for index in np.unique(at[ahead > 0]).tolist():
            these = at == index
            share, counts, power = ahead[these, None] / SPANS[index], self._over(index, levels), 1.0
            if index and (share != 1).any():
                power = np.log(counts / self._over(index - 1, levels)) / np.log(
                    SPANS[index] / SPANS[index - 1]
                )
            rows[these] = counts * share ** np.where(share > 1, np.minimum(power, 1), power)
        return rows

    def _over(self, index: int, levels: Floats) -> Floats:
        """Each span has a fit of its own, and yields to the main one, so that a longer never brings fewer."""
        span, outlook = SPANS[index], self._outlook(SPANS[index])
        logs = outlook.centre[-1] + outlook.spread[-1] * model.deviates(self._weights(span), levels)
        counts: Floats = np.expm1(np.clip(logs, 1e-3, 30))
        if span < _MAIN_SPAN:
            return np.minimum(counts, self._over(index + 1, levels))
        return counts if span == _MAIN_SPAN else np.maximum(counts, self._over(index - 1, levels))

    def _span(self, days: float) -> int:
        return SPANS[min(int(np.searchsorted(SPANS, days - max(self.age, 0))), len(SPANS) - 1)]

    def _outlook_over(self, span: int) -> model.LogCountDistribution:
        """Each earlier release is taken at the same age, with what then followed."""
        age, begun = max(self.age, AGES[0]), max(self.age, 0)
        earlier = self.reports.ledger.closed_before(self.place, self.time, begun + span)[
            -_REMEMBERED:
        ].tolist()
        inputs = self.reports.inputs([*((place, age) for place in earlier), (self.place, self.age)])
        counts = np.array([*(self.reports.after(place, begun, begun + span) for place in earlier), 0.0])
        return model.outlook(self._weights(span), inputs, span, counts, np.arange(len(counts)))


class ReleaseForecast:
    """The bugs that follow one release. `by` is "version" where they name it, and "time" where all count."""

    def __init__(self, forecaster: Forecaster) -> None:
        ledger = forecaster.reports.ledger
        self.version = ledger.releases[forecaster.place].version
        self.by = ledger.by
        self._forecaster = forecaster

    def quantiles(self, days: float | str = 90, levels: ArrayLike = (0.05, 0.5, 0.95)) -> Floats:
        """Of the bugs opened within so many days after the ship day, those already seen included."""
        chances = np.asarray(levels, dtype=float)
        if not ((chances > 0) & (chances < 1)).all():
            raise InputError(f"The levels must lie between 0 and 1, such as 0.05 and 0.95, not {levels!r}.")
        return self._forecaster.quantiles(0 if days == 0 else span_length(days), chances)

    def chance_at_most(self, count: float, days: float | str = 90) -> float:
        """The chance that no more than so many bugs are opened within so many days after the ship day."""
        return self._forecaster.chance_at_most(count, span_length(days))

    def __repr__(self) -> str:
        low, median, high = self.quantiles()
        return f"ReleaseForecast({self.version}: {median:.0f} bugs in 90 days, {low:.0f} to {high:.0f})"


def forecast_release(log: DefectLog, releases: Releases, version: str | None = None) -> ReleaseForecast:
    """Forecast the bugs that follow a release: by default the next planned one, or else the newest.

    `log` is the whole product's. Where its bugs name no version, all of them count.
    """
    ledger = BugsByRelease(log, releases)
    place = ledger.find(version)
    if not ledger.counts.any():
        raise InputError("The log has no bugs, which may only mean that nobody has looked.")
    return ReleaseForecast(Forecaster(Reports(ledger), place, ledger.end))
