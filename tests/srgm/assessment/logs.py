"""Small defect logs for the tests. Times are days from the start, and all of it is simulated."""

import numpy as np
import pandas as pd

import srgm
from srgm.assessment.beyond_faults import assess_service

START = pd.Timestamp("2024-01-01", tz="UTC")
HORIZONS = np.array([0.0, 1, 10, 30, 90, 365])


def at(days):
    return (START + pd.to_timedelta(days, unit="D")).round("us")


def log_of(opened, closed=None, *, end=100, **columns):
    """A log observed from day 0 to `end`. A defect whose closing is later, or NaN, is open."""
    rows = {"opened_at": at(np.asarray(opened, dtype=float)), **columns}
    if closed is not None:
        closed = np.asarray(closed, dtype=float)
        rows["closed_at"] = at(np.where(closed <= end, closed, np.nan))
    return srgm.DefectLog(pd.DataFrame(rows), at(end).to_pydatetime()).starting(START.to_pydatetime())


def service_of(data, policy=None, *, fits=None, forecast=True, **settings):
    series = srgm.data.as_series(data)
    predicted = srgm.forecast(data) if forecast and series.found and series.end > series.start else None
    policy = srgm.Policy(**policy or {})
    return assess_service(data, predicted, fits or {}, policy, horizons=HORIZONS, **settings)


class KnownForecast:
    """Faults that come at random at a steady, known rate."""

    def __init__(self, rate):
        self.rate = rate

    def rates(self, horizons):
        return np.full((2000, len(horizons)), self.rate)

    def expected(self, horizons):
        return self.rates(horizons) * np.asarray(horizons)

    def sample(self, horizons):
        steps = np.diff(self.expected(horizons), prepend=0)
        return np.random.default_rng(1).poisson(steps).cumsum(axis=1).astype(float)


def service_at_rate(data, rate, policy=None, **settings):
    policy = srgm.Policy(**policy or {})
    return assess_service(data, KnownForecast(rate), {}, policy, horizons=HORIZONS, **settings)
