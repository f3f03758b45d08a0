"""Small defect logs for the tests. Times are days from the start, and all of it is simulated."""

from types import SimpleNamespace

import numpy as np
import pandas as pd

import srgm
from srgm.judging.inputs import AssessmentInputs
from srgm.options import Options
from srgm.topics.backlog import backlog
from srgm.topics.designs import what_ifs
from srgm.topics.fixes import fixes
from srgm.topics.reliability import failure_floor
from srgm.topics.uptime.forecast import availability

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


def service_of(data, policy=None, *, fits=None, forecast=True, outages=None, **settings):
    """The sections beyond finding faults, even where the data is too little for a verdict."""
    series = srgm.data.as_series(data)
    if forecast is True:
        forecast = srgm.forecast(data) if series.found and series.end > series.start else None
    inputs = AssessmentInputs(data, Options.checked({"policy": policy or {}, **settings}), outages=outages)
    inputs.fits, inputs.forecast, inputs.horizons = fits or {}, forecast or None, HORIZONS
    answers = {"fixes": fixes(inputs), "backlog": backlog(inputs)[0], "what_ifs": what_ifs(inputs)}
    answers["availability"] = availability(inputs)[0]
    missing = {name: answer for name, answer in answers.items() if isinstance(answer, str)}
    return SimpleNamespace(
        **answers | dict.fromkeys(missing),
        failure_floor=failure_floor(inputs),
        missing=missing,
        availability_chances=availability(inputs)[1],
        open_chances=backlog(inputs)[1],
    )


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
    return service_of(data, policy, forecast=KnownForecast(rate), **settings)
