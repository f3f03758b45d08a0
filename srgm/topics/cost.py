"""When to stop testing: the cost of each release date, and the test of an MTBF objective."""

import math
from collections.abc import Iterator
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from srgm import words
from srgm.cards.axes import Axis, count_axis, time_axis
from srgm.cards.charts import Chart, Layer, Shape, Tone, line, marks
from srgm.cards.panels import Figure
from srgm.cards.phrases import ClockWords, capitalised, joined
from srgm.data import FailureCounts, Floats
from srgm.forecasting.faults.forecast import ForecastDraws
from srgm.forecasting.faults.paths import Paths
from srgm.judging.clock import Clock
from srgm.judging.criteria import Decision
from srgm.judging.inputs import CURVE_REACH, AssessmentInputs, Basis
from srgm.models.optimal_release import GrowthCurve, ReleaseTime, boundaries, release_cost, release_time
from srgm.policy import DemonstrationPlan
from srgm.topics.topic import Fields, Section, Topic
from srgm.values import Line, Moment, Value, finite

_POINTS = 50
_STEPS = 80
_MOST_POINTS = 200
_DECISIONS = {"accept": "yours: accepted", "reject": "yours: rejected", "continue": "yours: not decided yet"}


class Cost(Value):
    """The expected cost of each release date."""

    by_date: Line
    ship_today: float
    best_date: Moment | None
    """The cheapest date that meets the target for operational reliability. Null is not in sight."""
    best_cost: float | None
    best_date_testing: Moment | None
    """The same under testing reliability: never later."""
    cheapest_date: Moment | None = None
    """The cheapest date whatever the reliability."""
    service_life: float
    """How long after the as-of time field faults are counted."""
    summary: str = ""


class Demonstration(Value):
    """Musa's sequential test of an MTBF objective. Time is counted in objectives."""

    mtbf_objective: float
    decision: Literal["accept", "reject", "continue"]
    highest_accepted_mtbf: float
    failures: list[int]
    times: list[float]
    """With `failures`, the path of the test; its last point is the as-of time."""
    slope: float
    """Time per failure along both boundaries."""
    accept_intercept: float
    """Accept where time >= accept_intercept + slope * failures."""
    reject_intercept: float
    """Reject where time <= reject_intercept + slope * failures."""
    summary: str = ""


class CostTopic(Topic):
    cost: Cost | None = None
    demonstration: Demonstration | None = None

    @staticmethod
    def _compute(inputs: AssessmentInputs, decision: Decision) -> Fields:
        costs, plan, clock = cost(inputs, inputs.basis), inputs.policy.demonstration, inputs.clock
        return {
            "cost": costs and costs.replace(summary=joined(*_cost_sentences(costs, clock))),
            "demonstration": plan and demonstration(clock, plan),
            "assumptions": [f"Costs count the bugs of the next {clock.span(costs.service_life)}."]
            if costs
            else [],
        }

    def _sections(self) -> Iterator[Section]:
        costs, test = self.cost, self.demonstration
        charts = [cost_chart(self, costs)] if costs else []
        charts += [_demonstration_chart(test, self.clock)] if test else []
        findings = [it.summary for it in (costs, test) if it]
        yield Section("When to stop testing", *charts, is_open=True, findings=findings)


def cost(inputs: AssessmentInputs, basis: Basis | None) -> Cost | None:
    """Costs from the as-of time on, along the median path."""
    clock, costs = inputs.clock, inputs.policy.costs
    if costs is None or basis is None:
        return None
    best, path, life = release_waits(inputs, basis)
    # A rate that never stops climbing has its peak at the end of the search.
    waits = (best.operational, best.testing, best.cheapest)
    wait, testing_wait, cheapest = (time if time < life else math.inf for time in waits)
    horizons = np.linspace(0, min(life, max(1.5 * wait, clock.duration / 3)), _POINTS)
    by_date = release_cost(path, costs, horizons, until=life)
    return Cost(
        by_date=Line.of(clock.later(horizons), by_date),
        ship_today=finite(by_date[0]) or 0.0,
        best_date=clock.ahead(wait),
        best_cost=finite(float(release_cost(path, costs, wait, until=life))) if wait < life else None,
        best_date_testing=clock.ahead(testing_wait),
        cheapest_date=clock.ahead(cheapest),
        service_life=life,
    )


def release_waits(inputs: AssessmentInputs, basis: Basis) -> tuple[ReleaseTime, GrowthCurve, float]:
    """The times ahead at which to release, the path that they rest on, and how far it was followed."""
    costs, target = inputs.policy.costs, inputs.policy.reliability
    life = max(inputs.horizons[-1], CURVE_REACH * inputs.clock.duration if basis.fit else 0)
    life = inputs.clock.length(costs.service_life) if costs and costs.service_life else life
    path = _TypicalPath(basis.estimate, life + inputs.over)
    target = target and target.model_copy(update={"over": inputs.over})
    return release_time(path, costs, target, until=life), path, life


class _TypicalPath:
    """The median path, as a curve of time since the as-of time."""

    def __init__(self, draws: ForecastDraws, reach: float) -> None:
        knots = reach * np.linspace(0, 1, _STEPS + 1) ** 3
        log_rates = np.log(np.clip(np.median(draws.rates(knots), axis=0), 1e-300, 1e30))
        self._path = Paths(knots, log_rates[None], np.array([True]))

    def intensity(self, t: ArrayLike, /) -> Floats:
        return self._path.rates(np.ravel(t).astype(float)).reshape(np.shape(t))

    def mean(self, t: ArrayLike, /) -> Floats:
        return self._path.expected(np.ravel(t).astype(float)).reshape(np.shape(t))


def _cost_sentences(cost: Cost, clock: Clock) -> Iterator[str]:
    today = f"Shipping today should cost about {words.number(cost.ship_today)} in fixes"
    best, cheapest = cost.best_date, cost.cheapest_date
    if best == clock.ahead(0):
        yield f"{today}, and more testing would not pay for itself."
        return
    yield f"{today}."
    is_held_back = cheapest is not None and cheapest != best
    if is_held_back:
        yield f"By cost alone the best date is {clock.around(cheapest or 0)}."
    if best is None or cost.best_cost is None:
        aim = "the reliability target" if is_held_back else "a best date"
        yield f"Bugs thin out too slowly for {aim} to be in sight."
        return
    which = "that meets the reliability target" if is_held_back else "date"
    price = words.number(cost.best_cost)
    yield f"The cheapest {which} is {clock.around(best)}, at about {price} with testing."
    if is_held_back and (testing := cost.best_date_testing) is not None and testing != best:
        yield f"If fixing goes on after release, it is {clock.around(testing)}."


def cost_chart(topic: Topic, cost: Cost) -> Chart:
    clock, moments = topic.clock, {"Best date": cost.best_date, "Target": topic.target_date}
    figures = [Figure("If released now", f"About {words.number(cost.ship_today)}")]
    if cost.best_cost is not None and cost.best_date is not None:
        figures.append(
            Figure("On the best date", f"About {words.number(cost.best_cost)}", clock.around(cost.best_date))
        )
    others = {"Cheapest": cost.cheapest_date, "Best if fixing goes on": cost.best_date_testing}
    for label, date in others.items():
        if date is not None and date not in moments.values():
            moments[label] = date
            figures.append(Figure(label, capitalised(clock.around(date))))
    y = Axis(
        "Expected cost of testing, and of fixes before and after release", lambda it: words.number(it, 3)
    )
    title, layers = "Cost, by release date", [line("Expected cost", cost.by_date, "forecast")]
    return Chart(
        "cost",
        title,
        cost.summary,
        time_axis(clock),
        y,
        layers,
        marks(moments),
        figures=figures,
        from_zero=False,
    )


def demonstration(clock: Clock, plan: DemonstrationPlan) -> Demonstration:
    series, objective = clock.worked.series, clock.length(plan.mtbf)
    since = series.start if plan.last is None else max(series.start, series.end - clock.length(plan.last))
    if isinstance(series, FailureCounts):
        since = float(series.edges[series.edges <= since][-1])
    times = series.times if since == series.start else series.times[series.times > since]
    times = np.append(times[:: max(1, math.ceil(len(times) / _MOST_POINTS))], series.end)
    failures = series.found_by(times) - (0 if since == series.start else series.found_by(since))

    lines, tested, seen = boundaries(plan), series.end - since, round(failures[-1])
    highest = tested / lines.accept_from(seen)
    decision: Literal["accept", "reject", "continue"]
    if objective <= highest:
        decision, outcome = "accept", "The test accepts it."
    elif tested / objective <= lines.reject_until(seen):
        decision, outcome = "reject", "The test rejects it: there were too many failures."
    else:
        decision, wait = "continue", clock.span(objective * lines.accept_from(seen) - tested)
        outcome = f"The test cannot yet accept or reject it. Another {wait} with no failure would accept it."
    aim = f"Your objective is a mean time between failures (MTBF) of {clock.span(objective, down=True)}."
    best = "The highest MTBF that it would accept, had you set that as the objective, is"
    return Demonstration(
        mtbf_objective=objective,
        decision=decision,
        highest_accepted_mtbf=highest,
        failures=np.round(failures).astype(int).tolist(),
        times=((times - since) / objective).tolist(),
        **lines._asdict(),
        summary=joined(aim, outcome, f"{best} {clock.span(highest, down=True)}." if highest > 0 else ""),
    )


def _demonstration_chart(test: Demonstration, clock: ClockWords) -> Chart:
    # Far enough for the line of acceptance to show, however short the test.
    end, objective = max([1.5 * test.accept_intercept, *test.times]), test.mtbf_objective

    def boundary(shape: Shape, label: str, intercept: float, tone: Tone) -> Layer:
        times = [max(intercept, 0), end]
        failures = [(time - intercept) / test.slope for time in times]
        return Layer(shape, label, [time * objective for time in times], failures, tone, hover=False)

    layers = [
        Layer("line", "Failures", [time * objective for time in test.times], test.failures),
        boundary("dashed", "Objective accepted below this", test.accept_intercept, "good"),
        boundary("dotted", "Objective rejected above this", test.reject_intercept, "bad"),
    ]
    figures = [Figure("Objective MTBF", clock.span(objective, down=True), _DECISIONS[test.decision])]
    if test.highest_accepted_mtbf > 0:
        highest = clock.span(test.highest_accepted_mtbf, down=True)
        figures.append(Figure("Highest MTBF that would be accepted", highest, "on the same failures"))
    x = Axis(f"{'Days' if clock.dated else 'Time'} under test", lambda time: f"after {clock.span(time)}")
    y = count_axis("Failures, running total")
    return Chart("demonstration", "The demonstration test", test.summary, x, y, layers, figures=figures)
