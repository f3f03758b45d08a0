"""From data and a policy to the assessment."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from srgm.assessment import scope
from srgm.assessment.assessment import Assessment
from srgm.assessment.beyond_faults import assess_service
from srgm.assessment.clock import Clock
from srgm.assessment.questions import data_summary as evidence
from srgm.assessment.questions import reliability as outlook
from srgm.assessment.questions.demonstration import demonstration_test
from srgm.assessment.questions.risk_areas import open_defects, risk
from srgm.assessment.settings import Downtime, Execution
from srgm.assessment.verdict.criteria import Judge
from srgm.assessment.verdict.future import Future, horizons_for, period_for
from srgm.assessment.verdict.rule import decide
from srgm.assessment.wording import cautions as remarks
from srgm.data import Data, DefectLog
from srgm.data.times import When
from srgm.forecasting import forecast
from srgm.forecasting.prediction import at_full_effort
from srgm.models import Fit, fit_suite
from srgm.policy import Policy


def assess(
    data: Data,
    policy: Policy | Mapping[str, Any] | None = None,
    *,
    project: str | None = None,
    version: str | None = None,
    start: When | float | None = None,
    target_date: When | float | None = None,
    downtime: Downtime | Mapping[str, Any] | None = None,
    fix_chance: float | None = None,
    execution: Execution | Mapping[str, Any] | None = None,
    fits: dict[str, Fit] | None = None,
) -> Assessment:
    """Judge whether a release is ready. The keywords are a project's settings in srgm.toml.

    `fits` saves fitting the models again, when they were fitted to the same faults.
    """
    policy = policy if isinstance(policy, Policy) else Policy().overridden(policy)
    whole = scope.narrow(data, version, start)
    data = scope.of_severities(whole, policy.severities)
    clock = Clock(data)
    target = None if target_date is None else clock.horizon(target_date, "target_date")
    horizons = horizons_for(clock, at_least=target or 0)

    shortfall = scope.shortfall(data)
    fits = fit_suite(data) if fits is None else fits
    predicted = None if shortfall else forecast(data)
    future = Future(predicted, horizons, at_full_effort(data, predicted)) if predicted else None
    trend = evidence.trend(clock, predicted)
    remaining = outlook.remaining_faults(predicted, data.found)
    service = assess_service(
        data,
        predicted,
        fits,
        policy,
        downtime=None if downtime is None else Downtime.checked(downtime, "downtime"),
        fix_chance=fix_chance,
        execution=None if execution is None else Execution.checked(execution, "execution"),
        horizons=horizons,
        period=period_for(clock),
        whole=whole,
    )
    limits = {str(severity): limit for severity, limit in policy.max_open.items()}
    still_open = open_defects(whole, limits) if isinstance(whole, DefectLog) else None
    judged = Judge(policy, clock, future, remaining, service, still_open).judge()
    decision = decide(judged, shortfall, trend, clock, target)

    timeline = evidence.timeline(clock, data.found)
    assessment = Assessment(
        project=project,
        version=version,
        as_of=clock.moment(clock.series.end),
        start=clock.moment(clock.series.start),
        timezone=clock.timezone,
        verdict=decision.verdict,
        headline=decision.headline,
        reasons=decision.reasons,
        prospect=decision.prospect,
        confidence=policy.confidence,
        criteria=[one.criterion for one in judged],
        ready_date=decision.ready_date,
        target_date=None if target is None else clock.ahead(target),
        target_chance=decision.target_chance,
        remaining=remaining,
        data=evidence.summarise(whole, clock),
        timeline=timeline,
        trend=trend,
        models=evidence.model_results(fits),
        fitted=None if shortfall else evidence.best_curve(fits, clock, timeline.found_before),
        demonstration=demonstration_test(data, policy.demonstration) if policy.demonstration else None,
        availability=service.availability,
        fixes=service.fixes,
        failure_floor=service.failure_floor,
        backlog=service.backlog,
        what_ifs=service.what_ifs,
        missing=service.missing,
    )
    sections: dict[str, Any] = {}
    if predicted and future:
        shown = outlook.chart_horizons(clock, [decision.wait, target or 0])
        sections["forecast"] = outlook.forecast_summary(predicted, clock, shown, data.found)
        sections["track_record"] = outlook.past_forecasts(data, clock)
        sections["reliability"] = outlook.reliability(future.at_full_effort, clock, shown, policy.reliability)
        if policy.costs:
            sections["cost"] = outlook.cost(predicted, clock, policy.costs, policy.reliability, horizons[-1])
    if clock.log:
        new_faults = predicted.sample(np.array([period_for(clock)]))[:, 0] if predicted else None
        sections["risk"] = risk(clock.log, new_faults, still_open, limits)
    assessment = assessment.model_copy(update=sections)
    cautions = list(remarks.cautions(assessment, policy, clock))
    return assessment.model_copy(
        update={
            "reasons": [*decision.reasons, *cautions],
            "cautions": cautions,
            "assumptions": list(remarks.assumptions(assessment, policy, clock)),
        }
    )
