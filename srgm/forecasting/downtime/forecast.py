"""The predictive distribution of the hours down in a coming period."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from srgm.data import Floats, OutageLog
from srgm.data.outages import Outages
from srgm.data.spells import DownPeriods
from srgm.data.times import MONTH
from srgm.errors import InputError
from srgm.forecasting.downtime.markov import Markov
from srgm.forecasting.downtime.recent import TUNING, Recent, Tuning
from srgm.forecasting.scoring import drawn_quantiles
from srgm.settings import span_length

RECENT, MARKOV = "recent_outages", "markov"
DRAWS = 2000


class Mixture:
    """The two forecasters, each with the weight that it earned in a backtest on real outages."""

    def __init__(self, outages: Outages, fix_chance: float = 1, tuning: Tuning = TUNING) -> None:
        self.recent = Recent(outages, tuning)
        self.markov = Markov(outages, fix_chance) if Markov.fits(outages) else None
        self.markov_weight = tuning.markov if self.markov else 0.0

    def hours(self, days: float, after: float = 0, draws: int = DRAWS) -> Floats:
        """Equally likely draws of the hours down in a period that begins so long after today."""
        share = round(self.markov_weight * draws)
        hours = self.recent.hours(days, after, draws - share)
        return np.append(hours, self.markov.hours(days, after, share)) if self.markov else hours

    @property
    def weights(self) -> dict[str, float]:
        return {RECENT: 1 - self.markov_weight, MARKOV: self.markov_weight}


class DowntimeForecast:
    """The hours that the service will be down after the end of observation, with overlaps merged.

    A period is a number of days, or a span such as "4w".
    """

    def __init__(self, mixture: Mixture) -> None:
        self._mixture = mixture
        self.weights = mixture.weights
        """Each forecaster's share."""

    def quantiles(self, period: float | str, probabilities: ArrayLike = (0.05, 0.5, 0.95)) -> Floats:
        """The hours down within the period at each probability."""
        return drawn_quantiles(self._mixture.hours(span_length(period)), probabilities)

    def chance_at_most(self, period: float | str, hours: float) -> float:
        """The chance of being down for no more than so many hours within the period."""
        return float(np.mean(self._mixture.hours(span_length(period)) <= hours))

    def __repr__(self) -> str:
        low, median, high = (f"{hours:,.3g}" for hours in self.quantiles(MONTH))
        return f"DowntimeForecast(hours down in 30 days: {median}, 90% range {low} to {high})"


def forecast_downtime(log: OutageLog) -> DowntimeForecast:
    """Forecast the hours down, if the service goes on as it lately has."""
    if not isinstance(log, OutageLog):
        raise InputError(
            f"Downtime is forecast from an outage log, not from a {type(log).__name__}. "
            'If each row of the file is an outage, read it with layout="outages".'
        )
    outages = DownPeriods(log).evidence
    if outages.end <= 0:
        raise InputError("The outage log covers no time. Say how long it was kept, with as_of or `starting`.")
    return DowntimeForecast(Mixture(outages))
