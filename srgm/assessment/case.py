"""What every question is asked about, and the form of an answer that the data may not allow."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Generic, TypeVar

import numpy as np

from srgm.assessment import scope
from srgm.assessment.basis import Basis, fit_models, named_fit
from srgm.assessment.clock import Clock
from srgm.assessment.open_bugs import OpenBugs
from srgm.assessment.settings import Downtime, Execution
from srgm.assessment.shipping import Shipping
from srgm.assessment.values import Value
from srgm.data import Data, DefectLog, Floats, OutageLog
from srgm.data.times import When
from srgm.forecasting import Forecast, forecast
from srgm.forecasting.outlook import ForecastDraws
from srgm.models import Fit
from srgm.policy import Policy

# A curve is followed so many times as far ahead as the data reaches back.
CURVE_REACH = 10

Section = TypeVar("Section", bound=Value)


@dataclass(frozen=True)
class Case:
    whole: Data
    """The release's defects of every severity: any can cause an outage or sit in the backlog."""
    data: Data
    """The faults that the policy is about."""
    policy: Policy
    clock: Clock
    fits: Mapping[str, Fit]
    forecast: Forecast | None
    """None when there is a shortfall."""
    horizons: Floats
    """The times ahead, from 0, at which a criterion may come to pass."""
    downtime: Downtime
    execution: Execution | None
    shortfall: scope.Shortfall | None = None
    target: float | None = None
    """The time from the as-of time to the target date."""
    shipping: Shipping | None = None
    is_one_version: bool = False
    named: Fit | None = None
    """The policy's own model, as fitted."""
    service: Data | None = None
    """The rows that may record an outage, where they are more than `whole`."""
    outages: OutageLog | None = None
    open_bugs: OpenBugs | None = None
    """None for a series."""

    @classmethod
    def of(
        cls,
        whole: Data,
        policy: Policy,
        *,
        target_date: When | float | None = None,
        downtime: Downtime | Mapping[str, Any] | None = None,
        execution: Execution | Mapping[str, Any] | None = None,
        fits: Mapping[str, Fit] | None = None,
        shipping: Shipping | None = None,
        is_one_version: bool = False,
        service: Data | None = None,
        outages: OutageLog | None = None,
        open_bugs: OpenBugs | None = None,
    ) -> Case:
        data = scope.of_severities(whole, policy.severities, shipping)
        clock, shortfall = Clock(data), scope.shortfall(data)
        target = None if target_date is None else clock.horizon(target_date, "target_date")
        if fits is None or clock.is_on_effort:
            fits = fit_models(data)
        return cls(
            whole,
            data,
            policy,
            clock,
            fits=fits,
            forecast=None if shortfall else forecast(data),
            horizons=clock.horizons(max(target or 0, CURVE_REACH * clock.duration if policy.model else 0)),
            downtime=Downtime() if downtime is None else Downtime.checked(downtime, "downtime"),
            execution=None if execution is None else Execution.checked(execution, "execution"),
            shortfall=shortfall,
            target=target,
            shipping=shipping,
            is_one_version=is_one_version,
            named=named_fit(policy, data, fits),
            service=service,
            outages=outages,
            open_bugs=open_bugs,
        )

    @property
    def product(self) -> Data:
        """The defects of every release."""
        return self.whole if self.open_bugs is None else self.open_bugs.product

    @cached_property
    def is_continuous(self) -> bool:
        """Whether new features keep bringing new faults, so that no date for their end would hold."""
        if self.is_one_version or not isinstance(self.whole, DefectLog):
            return False
        return self.shipping is not None or scope.is_continuous(self.whole)

    @cached_property
    def judged_by(self) -> Data:
        """The data that a verdict needs enough of. A release with few bugs has its product's to go on."""
        if self.shipping is None:
            return self.data
        return scope.of_severities(self.product, self.policy.severities)

    @cached_property
    def no_basis(self) -> scope.Shortfall | None:
        """What is missing before any verdict can be given."""
        return scope.shortfall(self.judged_by) if self.shipping else self.shortfall

    @cached_property
    def calibrated(self) -> Basis | None:
        outlook = ForecastDraws.of(self.forecast, self.clock.worked) if self.forecast else None
        return Basis(outlook, outlook) if outlook else None

    @cached_property
    def basis(self) -> Basis | None:
        """What the figures rest on. None with too little data, or where the named model does not fit."""
        if self.named is None or self.calibrated is None:
            return self.calibrated
        if self.named.curve is None:
            return None
        return Basis.of_curve(self.named, self.calibrated.draws, self.clock, with_doubt=True)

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
        return 7.0 if self.clock.calendar else self.clock.soonest or self.clock.period / 10

    def chart_horizons(self, wait: float) -> Floats:
        """The future to draw: far enough for the target and for a likely date so far off, within reason."""
        period, duration = self.clock.period, self.clock.duration
        wanted = 1.15 * max(wait if math.isfinite(wait) else 0, self.target or 0)
        furthest = (4 if self.named else 2) * duration
        return np.linspace(0, min(max(wanted, duration / 3, period), max(furthest, 3 * period)), 25)


@dataclass(frozen=True)
class Answer(Generic[Section]):
    """A section whose `summary` is still to be worded, or else what the data lacks for one."""

    section: Section | None = None
    lacks: str | None = None
    """Names a line of `wording.missing`."""
    figures: Mapping[str, float] = field(default_factory=dict)
    """What the summary quotes beyond the section's own fields."""
    chances: Floats | None = None
    """By the case's horizons, the chance that the section's criterion is met."""
