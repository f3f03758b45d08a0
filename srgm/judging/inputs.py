"""What every topic is asked about: the data in question, its fits and its forecast."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from datetime import date
from functools import cached_property, wraps
from typing import Any, NamedTuple, TypeVar

import numpy as np

from srgm.data import Data, DefectLog, Floats, OutageLog, as_series
from srgm.data.effort import effort_clock
from srgm.errors import InputError
from srgm.forecasting import Forecast, forecast
from srgm.forecasting.faults.forecast import ForecastDraws, forecast_from
from srgm.forecasting.faults.history import History
from srgm.judging import scope
from srgm.judging.clock import Clock
from srgm.models import Fit, fit, fit_suite, model_names, phase_type, testing_effort
from srgm.models.covariate import NAME as COVARIATE
from srgm.models.suite import CURVES
from srgm.options import Options
from srgm.policy import in_force

# A curve is followed so many times as far ahead as the data reaches back.
CURVE_REACH = 10
# These model the effort themselves.
_ON_THE_CALENDAR = (testing_effort.NAME, COVARIATE)

Answer = TypeVar("Answer")


class Basis(NamedTuple):
    """What figures rest on: the calibrated forecast, or one fitted curve."""

    draws: ForecastDraws
    """For ranges and chances."""
    estimate: ForecastDraws
    """For single figures: the same draws, or the fitted curve alone."""
    fit: Fit | None = None


class AssessmentInputs:
    def __init__(
        self,
        source: Data,
        options: Options,
        shipping: scope.Shipping | None = None,
        fits: Mapping[str, Fit] | None = None,
        outages: OutageLog | None = None,
        today: date | None = None,
    ) -> None:
        self.source, self.options, self.shipping, self.outages = source, options, shipping, outages
        self.policy = in_force(options.policy, has_releases=shipping is not None)
        parts = options.component, options.unit, options.plan
        described = shipping.ledger.log if shipping else scope.as_described(source, *parts)
        self.whole = scope.narrow(described, shipping or options.version, options.start)
        """The release's defects of every severity: any can cause an outage or sit in the backlog."""
        self.product = described if isinstance(described, DefectLog) else self.whole
        """The defects of every release."""
        self.data = scope.of_severities(self.whole, self.policy.severities, shipping)
        """The faults that the policy is about."""
        self.clock, self.shortfall = Clock(self.data), scope.shortfall(self.data)
        self.today, target = today, options.target_date
        self.target = None if target is None else self.clock.horizon(target, "target_date")
        """The time from the as-of time to the target date."""
        reach = CURVE_REACH * self.clock.duration if self.policy.model else 0
        self.horizons = self.clock.horizons(max(self.target or 0, reach))
        """The times ahead, from 0, at which a criterion may come to pass."""
        self._given_fits = fits
        self._answers: dict[object, Any] = {}

    @cached_property
    def fits(self) -> Mapping[str, Fit]:
        given = self._given_fits
        if given is None or self.clock.is_on_effort or not all(it.is_of(self.data) for it in given.values()):
            return fit_models(self.data)
        return given

    @cached_property
    def named(self) -> Fit | None:
        """The policy's own model, as fitted."""
        if (name := self.policy.model) is None:
            return None
        if name not in (curves := [*CURVES, testing_effort.NAME, phase_type.NAME]):
            problem = f"{name} is no curve over time" if name in model_names() else f"Unknown model {name!r}"
            raise InputError(f"{problem}. The model must be one of: {', '.join(curves)}.")
        if self.policy.method == "likelihood" and name in self.fits:
            return self.fits[name]
        series = as_series(self.data) if name in _ON_THE_CALENDAR else self.clock.worked.in_effort
        return fit(series, name, method=self.policy.method)

    @cached_property
    def ranked_curves(self) -> list[Fit]:
        """The distinct curves on the assessment's clock, the lowest AIC first."""
        off_clock = testing_effort.NAME if self.clock.is_on_effort else None
        fits = [
            it for it in self.fits.values() if it.curve and math.isfinite(it.aic) and it.name != off_clock
        ]
        # A model that reduces to a simpler one, or restates it, has the same likelihood.
        distinct: dict[float, Fit] = {}
        for each in sorted(fits, key=lambda it: round(it.aic, 4)):
            distinct.setdefault(round(each.log_likelihood, 4), each)
        return [] if self.shortfall else list(distinct.values())

    @cached_property
    def forecast(self) -> Forecast | None:
        return None if self.shortfall else forecast(self.data)

    @cached_property
    def calibrated(self) -> Basis | None:
        if (predicted := self.forecast) is None:
            return None
        # Where effort has dwindled, the faults may have dwindled with it, whatever the record suggests.
        if self.clock.worked.lately < 1:
            predicted = forecast_from(replace(History.of(self.data), in_proportion=True))
        draws = ForecastDraws.of(predicted)
        return Basis(draws, draws)

    @cached_property
    def basis(self) -> Basis | None:
        """What the figures rest on. None with too little data, or where the named model does not fit."""
        if self.named is None or self.calibrated is None:
            return self.calibrated
        return self.along(self.named, with_doubt=True) if self.named.curve else None

    def along(self, curve: Fit, *, with_doubt: bool = False) -> Basis:
        assert self.calibrated is not None
        draws, scale, full = self.calibrated.draws, self.clock.scale_of(curve), self.clock.worked.full
        estimate = draws.along(curve, scale, full, with_doubt=False)
        doubted = draws.along(curve, scale, full, with_doubt=True) if with_doubt else estimate
        return Basis(doubted, estimate, curve)

    @cached_property
    def no_basis(self) -> str | None:
        """What is missing before any verdict. A release with few bugs has its product's to go on."""
        if self.shipping is None:
            return self.shortfall
        return scope.shortfall(scope.of_severities(self.product, self.policy.severities))

    @cached_property
    def is_continuous(self) -> bool:
        """Whether new features keep bringing new faults, so that no date for their end would hold."""
        if self.shipping:
            return self.shipping.ledger.by != "version"
        is_whole_log = self.options.version is None
        return is_whole_log and isinstance(self.whole, DefectLog) and scope.is_continuous(self.whole)

    @property
    def remaining_within(self) -> float:
        """The span in which the remaining faults count against the policy."""
        return self.clock.length(self.policy.horizon) if self.policy.horizon else math.inf

    @property
    def scale(self) -> float:
        """The faults in the whole for each one that is forecast."""
        return self.whole.found / max(self.data.found, 1)

    @property
    def over(self) -> float:
        """The period for which reliability is given."""
        if self.policy.reliability:
            return self.clock.length(self.policy.reliability.over)
        return 7.0 if self.clock.dated else self.clock.soonest or self.clock.period / 10

    def chart_horizons(self, wait: float) -> Floats:
        """The future to draw: far enough for the target and for a likely date so far off, within reason."""
        period, duration = self.clock.period, self.clock.duration
        if self.is_continuous and not self.named:
            # New features decide what comes later, and no forecast of that has been tested.
            return np.linspace(0, 3 * period, 25)
        wanted = 1.15 * max(wait if math.isfinite(wait) else 0, self.target or 0)
        furthest = (4 if self.named else 2) * duration
        return np.linspace(0, min(max(wanted, duration / 3, period), max(furthest, 3 * period)), 25)

    def past_course(self, curve: Fit, points: int) -> tuple[Floats, Floats]:
        """Evenly spaced times of a fit's past: on its own clock, and on the data's."""
        working, shares = self.clock.worked, np.linspace(0, 1, points)
        times = curve.series.start + shares * (curve.series.end - curve.series.start)
        if curve.name == testing_effort.NAME:
            return times, times
        return times, working.own_times(working.series.start + shares * self.clock.observed)


def once(question: Callable[[AssessmentInputs], Answer]) -> Callable[[AssessmentInputs], Answer]:
    """Keeps the answer with the inputs, for a question that several topics or the verdict ask."""

    @wraps(question)
    def answer(inputs: AssessmentInputs) -> Any:
        if question not in inputs._answers:
            inputs._answers[question] = question(inputs)
        return inputs._answers[question]

    return answer


def fit_models(data: Data) -> dict[str, Fit]:
    """The suite, with the effort as its clock where that is recorded."""
    series = as_series(data)
    on_effort = effort_clock(series).in_effort
    fits = fit_suite(on_effort)
    return fits if on_effort is series else fits | fit_suite(series, _ON_THE_CALENDAR)
