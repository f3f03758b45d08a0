"""The distribution of the bugs reported against a release in the days after it ships."""

from collections.abc import Sequence
from functools import cache, partial

import numpy as np
from numpy.typing import ArrayLike

from srgm.data import DefectLog, Floats
from srgm.data.bugs_by_release import release_meant
from srgm.data.releases import Releases
from srgm.display import Drawable
from srgm.errors import InputError
from srgm.forecasting.release import model
from srgm.forecasting.release.bug_counts import BugCounts
from srgm.forecasting.release.model import AGES, SPANS, Prior
from srgm.forecasting.scoring import Horizons, for_each
from srgm.settings import span_length

# Older releases have faded from the product's own level.
_REMEMBERED = 40
_MAIN_SPAN = 90
_EVEN_LEVELS = (np.arange(1000) + 0.5) / 1000


class ReleaseForecast(Drawable):
    """The bugs that follow one release, from what was known at a time. `forecast_release` makes one.

    `version` is the release. `by` is "version" where bugs name it, and "time" where all of them count.
    Days count from the end of its ship day, and may be a span such as "6w".
    """

    def __init__(self, reports: BugCounts, place: int, time: float, prior: Prior | None = None) -> None:
        self.reports, self.place, self.time = reports, place, time
        self.version, self.by = reports.ledger.releases[place].version, reports.ledger.by
        self.age = float(time - reports.ledger.ships[place])
        """The days since the end of its ship day; negative before."""
        self._weights = cache(partial(model.weights_at, prior or model.pooled_prior(), self.by, self.age))
        self._log_counts = cache(self._log_counts_over)

    def quantiles(self, days: Horizons = 90, levels: ArrayLike = (0.05, 0.5, 0.95)) -> Floats:
        """Of the bugs opened within so many days after the ship day, those already seen included.

        Several spans give a row each.
        """
        chances = np.asarray(levels, dtype=float)
        if not ((chances > 0) & (chances < 1)).all():
            raise InputError(f"The levels must lie between 0 and 1, such as 0.05 and 0.95, not {levels!r}.")

        def within(span: float | str) -> Floats:
            return self.curve([0 if span == 0 else span_length(span)], chances.ravel()).reshape(chances.shape)

        return for_each(days, within)

    def chance_at_most(self, count: float, days: float | str = 90) -> float:
        """The chance that no more than so many bugs are opened within so many days after the ship day."""
        return float(np.mean(self.quantiles(span_length(days), _EVEN_LEVELS) <= count))

    def seen(self, days: float) -> int:
        return self.reports.after(self.place, 0, min(self.age, days))

    def curve(self, days: Sequence[float], levels: Floats) -> Floats:
        """A row of quantiles for each of the days."""
        ahead = np.asarray(days, dtype=float) - max(self.age, 0)
        seen = np.array([self.seen(each) for each in days])
        return np.asarray(seen[:, None] + np.round(self._to_come(np.maximum(ahead, 0), levels)))

    def shares(self, days: float) -> dict[str, float]:
        """How much of the pooled forecast each rate of reports accounts for."""
        span = self._span(days)
        parts = model.shares(self._weights(span), self.reports.inputs([(self.place, self.age)]), span)
        total = sum(part[0] for part in parts.values())
        return {name: float(part[0] / total) for name, part in parts.items()}

    def own_level(self, days: float) -> float:
        """The factor by which the product's own releases move the pooled forecast."""
        logs = self._log_counts(self._span(days))
        return float(np.exp(logs.centre[-1] - logs.pooled[-1]))

    def _to_come(self, ahead: Floats, levels: Floats) -> Floats:
        """Between two fitted spans the count grows as a power of time, and below the first in proportion."""
        rows = np.zeros((len(ahead), len(levels)))
        at = np.minimum(np.searchsorted(SPANS, ahead), len(SPANS) - 1)
        for index in np.unique(at[ahead > 0]).tolist():
            these = at == index
            share, counts, power = ahead[these, None] / SPANS[index], self._over(index, levels), 1.0
            if index and (share != 1).any():
                growth = counts / self._over(index - 1, levels)
                power = np.log(growth) / np.log(SPANS[index] / SPANS[index - 1])
            rows[these] = counts * share ** np.where(share > 1, np.minimum(power, 1), power)
        return rows

    def _over(self, index: int, levels: Floats) -> Floats:
        """Each span has a fit of its own, and yields to the main one, so that a longer never brings fewer."""
        span, logs = SPANS[index], self._log_counts(SPANS[index])
        deviates = model.deviates(self._weights(span), levels)
        counts: Floats = np.expm1(np.clip(logs.centre[-1] + logs.spread[-1] * deviates, 1e-3, 30))
        if span < _MAIN_SPAN:
            return np.minimum(counts, self._over(index + 1, levels))
        return counts if span == _MAIN_SPAN else np.maximum(counts, self._over(index - 1, levels))

    def _span(self, days: float) -> int:
        return SPANS[min(int(np.searchsorted(SPANS, days - max(self.age, 0))), len(SPANS) - 1)]

    def _log_counts_over(self, span: int) -> model.LogCountDistribution:
        """Each earlier release is taken at the same age, with what then followed."""
        age, begun = max(self.age, AGES[0]), max(self.age, 0)
        closed = self.reports.ledger.closed_before(self.place, self.time, begun + span)
        earlier = closed[-_REMEMBERED:].tolist()
        inputs = self.reports.inputs([*((place, age) for place in earlier), (self.place, self.age)])
        counts = np.array([*(self.reports.after(place, begun, begun + span) for place in earlier), 0.0])
        return model.log_counts(self._weights(span), inputs, span, counts, np.arange(len(counts)))

    def __repr__(self) -> str:
        low, median, high = self.quantiles()
        return f"ReleaseForecast({self.version}: {median:.0f} bugs in 90 days, {low:.0f} to {high:.0f})"


def forecast_release(log: DefectLog, releases: Releases, version: str | None = None) -> ReleaseForecast:
    """Forecast the bugs that follow a release.

    Args:
        log: The whole product's log. Where its bugs name no version, all of them count.
        releases: The product's releases.
        version: By default the next planned one; else the newest for its first 90 days, and then the next.

    Returns:
        The distribution of the bugs within any number of days of its ship day.

    Example:
        >>> import pandas as pd
        >>> log = DefectLog(pd.DataFrame({"opened_at": pd.date_range("2025-01-01", "2025-12-31")}))
        >>> predicted = forecast_release(log, Releases([("1.0", log.as_of)]))
        >>> predicted.version, predicted.by, predicted.chance_at_most(200, "90d") > 0.5
        ('1.0', 'time', True)
    """
    ledger, place = release_meant(log, releases, version, _MAIN_SPAN)
    if not ledger.counts.any():
        raise InputError("The log has no bugs, which may only mean that nobody has looked.")
    return ReleaseForecast(BugCounts(ledger), place, ledger.end)
