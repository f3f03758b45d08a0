"""Small defect logs for the tests. Times are days from the start, and all of it is simulated."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd

import srgm
from srgm.assessment.case import Case
from srgm.assessment.open_bugs import open_bugs
from srgm.assessment.questions.availability.question import availability
from srgm.assessment.questions.backlog import backlog
from srgm.assessment.questions.failure_floor import failure_floor
from srgm.assessment.questions.fixes import fixes
from srgm.assessment.questions.what_ifs import what_ifs
from srgm.assessment.wording.missing import missing
from srgm.assessment.wording.summaries import worded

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


def service_of(data, policy=None, *, fits=None, forecast=True, fix_chance=None, **settings):
    """The sections beyond finding faults, even where the data is too little for a verdict."""
    series = srgm.data.as_series(data)
    if forecast is True:
        forecast = srgm.forecast(data) if series.found and series.end > series.start else None
    policy = srgm.Policy(**policy or {})
    bugs = open_bugs(data, policy, None) if isinstance(data, srgm.DefectLog) else None
    case = Case.of(data, policy, fits=fits or {}, open_bugs=bugs, **settings)
    case = replace(case, forecast=forecast or None, horizons=HORIZONS)
    answers = {"fixes": fixes(case, fix_chance), "backlog": backlog(case), "what_ifs": what_ifs(case)}
    answers["availability"] = availability(case, answers["fixes"].section)
    return SimpleNamespace(
        **{name: worded(answer, case) for name, answer in answers.items()},
        failure_floor=worded(failure_floor(case), case),
        missing=missing(case, **answers),
        availability_chances=answers["availability"].chances,
        open_chances=answers["backlog"].chances,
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
