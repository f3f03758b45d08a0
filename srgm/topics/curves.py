"""What do the best and the named growth curve say, in the terms of the papers?"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Literal

import numpy as np

from srgm import words
from srgm.cards.axes import Axis, count_axis, time_axis
from srgm.cards.charts import AS_OF, Chart, Layer, Tone, line, marks, places
from srgm.cards.panels import Cell, Panel, Table
from srgm.cards.phrases import NO_LIMIT, capitalised, joined
from srgm.data import Floats
from srgm.forecasting import PredictiveFilter
from srgm.forecasting.faults.average import FILTER
from srgm.judging.criteria import Decision
from srgm.judging.inputs import AssessmentInputs
from srgm.models import Fit, RegressionFit
from srgm.models.result import chi_square
from srgm.topics.cost import Cost, CostTopic, cost, cost_chart, release_waits
from srgm.topics.effort import EffortTopic
from srgm.topics.growth import FittedCurve, timeline
from srgm.topics.remaining import effort_unit
from srgm.topics.topic import Fields, Section
from srgm.values import Line, Moment, Value, finite

_POINTS = 40
_SIGNIFICANCE = 0.05
# The ends of an interval are then right to about three digits.
_TOLERANCE = 3e-3
_TONES: tuple[Tone, ...] = ("second", "forecast", "third", "fourth", "fifth")
_DECISIONS = {
    "fits": ("Not rejected", "pass"),
    "rejected": ("Rejected", "fail"),
    "too_few": ("Too few faults to test", "unknown"),
}
_ONE_CURVE = (
    "These are single curves, as in the textbooks. On real tests the best-fitting one is often far off, so "
    "the verdict rests on the forecast at the top, and the figures here differ from it."
)


class Interval(Value):
    """An estimate with its 90% profile-likelihood interval. Null is unbounded; a regression has no ends."""

    value: float | None
    low: float | None = None
    high: float | None = None


class FitTest(Value):
    """Pearson's chi-square test at 5%, with a degree of freedom off for each fitted parameter."""

    decision: Literal["fits", "rejected", "too_few"]
    statistic: float | None = None
    degrees_of_freedom: int | None = None
    p_value: float | None = None


class CurveResults(Value):
    """One curve, taken at its word. Its parameters are per unit of effort where that is recorded."""

    model: str
    method: Literal["likelihood", "regression"]
    params: dict[str, Interval]
    total: Interval
    remaining: float | None
    percent_found: float | None
    further_testing: float | None
    """The faults that it expects from testing as long again, or as much again."""
    fit_test: FitTest
    regression_p_value: float | None = None
    """Of the F test that the regression's line has a slope."""
    reliability_operational: float
    reliability_testing: float
    mtbf_instantaneous: float | None
    mtbf_cumulative: float | None
    intensity: Line
    """Faults per unit of time, past and future. Its inverse is the instantaneous MTBF."""
    mtbf_instantaneous_by_date: Line
    mtbf_cumulative_by_date: Line
    reliable_operational: Moment | None = None
    """From when the reliability target holds for a frozen release. Null is never, or no target."""
    reliable_testing: Moment | None = None
    cost: Cost | None = None


class Curves(Value):
    """The classical results."""

    over: float
    """The period for which reliability is given."""
    best: CurveResults | None
    """The curve with the lowest AIC."""
    named: CurveResults | None = None
    comparison: list[FittedCurve]
    """The faults found in all, past and future, by the leading curves and the predictive filter."""
    filter_delays: int


class CurvesTopic(CostTopic, EffortTopic):
    curves: Curves | None = None

    @staticmethod
    def _compute(inputs: AssessmentInputs, decision: Decision) -> Fields:
        return {"curves": _curves(inputs, inputs.chart_horizons(decision.wait))}

    def _sections(self) -> Iterator[Section]:
        if (curves := self.curves) is None or not (curves.named or curves.best):
            return
        shown = [
            each for each in (curves.named, curves.best if curves.best != curves.named else None) if each
        ]
        yield Section(
            "The growth curves",
            _comparison(self, curves),
            _table(self, curves, shown),
            is_open=bool(self.model),
            fold="papers",
            note="" if self.model else _ONE_CURVE,
            findings=[_finding(self, curves.named)] if curves.named else [],
        )
        costs = None if shown[-1] is curves.named else _cost_chart(self, shown[-1])
        yield Section("The curves over time", *_over_time(self, shown), costs, fold="papers")


def _curves(inputs: AssessmentInputs, horizons: Floats) -> Curves | None:
    if inputs.calibrated is None:
        return None
    clock, ranked = inputs.clock, inputs.ranked_curves
    named = [inputs.named] if inputs.named and inputs.named.curve else []
    leading = [*named, *(fit for fit in ranked if fit.name != inputs.policy.model)][: len(_TONES)]
    results = {fit: _results(inputs, fit, horizons) for fit in {*named, *ranked[:1]}}

    def found(fit: Fit) -> FittedCurve:
        assert fit.curve is not None
        times, at = _course(inputs, fit, horizons)
        return FittedCurve.of(at, timeline(inputs).found_before + fit.curve.mean(times), model=fit.name)

    trained = PredictiveFilter(clock.log or clock.worked.series, delays=inputs.policy.filter_delays)
    ahead = inputs.data.found + trained.expected(inputs.calibrated.draws.effort(horizons))
    return Curves(
        over=inputs.over,
        best=results[ranked[0]] if ranked else None,
        named=results[named[0]] if named else None,
        comparison=[*map(found, leading), FittedCurve.of(clock.later(horizons), ahead, model=FILTER)],
        filter_delays=trained.delays,
    )


def _course(inputs: AssessmentInputs, fit: Fit, horizons: Floats) -> tuple[Floats, list[Moment]]:
    """Past and coming times on the curve's clock, and their dates."""
    clock, (times, own) = inputs.clock, inputs.past_course(fit, _POINTS)
    later = times[-1] + clock.scale_of(fit) * inputs.along(fit).estimate.effort(horizons[1:])
    return np.append(times, later), clock.moments(own) + clock.later(horizons[1:])


def _results(inputs: AssessmentInputs, fit: Fit, horizons: Floats) -> CurveResults:
    assert fit.curve is not None
    basis, clock, found = inputs.along(fit), inputs.clock, inputs.data.found
    times, at = _course(inputs, fit, horizons)
    scale = clock.scale_of(fit) * clock.worked.full
    intensity, cumulative = scale * fit.curve.intensity(times), fit.curve.cumulative_mtbf(times) / scale
    with np.errstate(divide="ignore", over="ignore"):
        instantaneous = 1 / intensity
    ends, remaining = fit._intervals([*fit.params, "remaining"], 0.9, _TOLERANCE), fit.remaining
    waits = release_waits(inputs, basis)[0] if inputs.policy.reliability else None
    return CurveResults(
        model=fit.name,
        method="regression" if isinstance(fit, RegressionFit) else "likelihood",
        params={name: _interval(value, *ends.get(name, ())) for name, value in fit.params.items()},
        total=_interval(*(found + more for more in (remaining, *ends.get("remaining", ())))),
        remaining=finite(remaining),
        percent_found=finite(100 * found / (found + remaining)) if math.isfinite(remaining) else None,
        further_testing=finite(basis.estimate.within(clock.observed / clock.worked.full)[0, 0]),
        fit_test=_fit_test(fit),
        regression_p_value=finite(fit.p_value) if isinstance(fit, RegressionFit) else None,
        reliability_operational=finite(math.exp(-intensity[_POINTS - 1] * inputs.over)) or 0.0,
        reliability_testing=finite(math.exp(-basis.estimate.within(inputs.over)[0, 0])) or 0.0,
        mtbf_instantaneous=finite(instantaneous[_POINTS - 1]),
        mtbf_cumulative=finite(cumulative[_POINTS - 1]),
        intensity=Line.of(at[1:], intensity[1:]),
        mtbf_instantaneous_by_date=Line.of(at[1:], instantaneous[1:]),
        mtbf_cumulative_by_date=Line.of(at[1:], cumulative[1:]),
        reliable_operational=clock.ahead(waits.reliable_operational) if waits else None,
        reliable_testing=clock.ahead(waits.reliable_testing) if waits else None,
        cost=cost(inputs, basis),
    )


def _interval(value: float, *ends: float) -> Interval:
    low, high = map(finite, ends or (math.nan, math.nan))
    return Interval(value=finite(value), low=low, high=high)


def _fit_test(fit: Fit) -> FitTest:
    if (test := chi_square(fit)) is None:
        return FitTest(decision="too_few")
    return FitTest(
        decision="rejected" if test.p_value < _SIGNIFICANCE else "fits",
        statistic=finite(test.statistic),
        degrees_of_freedom=test.degrees_of_freedom,
        p_value=finite(test.p_value),
    )


def _value(number: float | None, digits: int = 3) -> str:
    if number is None:
        return NO_LIMIT
    return words.number(number, digits) if number == 0 or 1e-6 < abs(number) < 1e9 else f"{number:.{digits}g}"


def _with_ends(estimate: Interval, digits: int, of_ends: int = 3) -> Cell:
    has_ends = estimate.low is not None or estimate.high is not None
    ends = f"({_value(estimate.low, of_ends)} to {_value(estimate.high, of_ends)})"
    return Cell(_value(estimate.value, digits), ends if has_ends else "")


def _total(results: CurveResults) -> Cell:
    whole = {side: None if end is None else round(end) for side, end in results.total}
    return _with_ends(Interval(**whole), 9, 9)


def _goodness(test: FitTest) -> Cell:
    (outcome, state), figures = _DECISIONS[test.decision], ""
    if test.p_value is not None:
        freedom = words.plural(test.degrees_of_freedom or 0, "degree")
        figures = f"χ² = {_value(test.statistic)} on {freedom} of freedom, {_p_value(test.p_value)}"
    return Cell(outcome, figures, state=state)


def _p_value(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {words.number(p)}"


def _date(topic: CurvesTopic, when: Moment | None) -> str:
    return (
        "no date at this pace" if when is None else "now" if when == topic.as_of else topic.clock.around(when)
    )


def _finding(topic: CurvesTopic, results: CurveResults) -> str:
    total, test = _total(results), _goodness(results.fit_test)
    text = f"The {results.model} model sets no limit on the faults in all."
    if results.percent_found is not None:
        text = f"The {results.model} model expects {joined(total.text, 'faults in all', total.detail)}, "
        text += f"of which {words.chance(results.percent_found / 100)} are found."
    text += f" Goodness of fit: {test.text.lower()}{test.detail and f' ({test.detail})'}."
    if topic.judges("reliability") and not topic.cost:
        frozen, fixing = _date(topic, results.reliable_operational), _date(topic, results.reliable_testing)
        text += f" The reliability target holds from: {frozen}, or {fixing} if fixing goes on after release."
    return text


def _comparison(topic: CurvesTopic, curves: Curves) -> Chart:
    *fitted, filtered = curves.comparison
    layers = [
        Layer("area", "Found", places(topic.timeline.edges), topic.timeline.running_total()),
        *(line(curve.model, curve, tone) for curve, tone in zip(fitted, _TONES, strict=False)),
        line(
            f"{filtered.model} ({words.plural(curves.filter_delays, 'delay')})", filtered, "quiet", "dashed"
        ),
    ]
    reading = "The models can fit the past alike, and differ on the future."
    if ends := [curve.values[-1] for curve in curves.comparison if curve.values[-1] is not None]:
        spread = f"from {min(ends):,.0f} to {max(ends):,.0f}"
        reading += f" By {topic.clock.around(filtered.at[-1])} they expect {spread} faults in all."
    title, now = "The leading models, side by side", marks({AS_OF: topic.as_of})
    x, y = time_axis(topic.clock), count_axis("Faults found, running total")
    return Chart("models", title, reading, x, y, layers, now, ceiling=4 * topic.remaining.found)


def _table(topic: CurvesTopic, curves: Curves, shown: list[CurveResults]) -> Panel:
    columns = [_column(topic, curves, each) for each in shown]
    labels = dict.fromkeys(label for column in columns for label in column)
    roles = [", ".join(role for role in ("named", "best") if getattr(curves, role) == each) for each in shown]
    heads = ["Result", *(f"{each.model} ({role})" for each, role in zip(shown, roles, strict=True))]
    rows = [(label, *(column.get(label, "") for column in columns)) for label in labels]
    unit = effort_unit(topic.effort.name) if topic.effort and topic.effort.name else f"{topic.clock.one}s"
    reading = (
        f"Parameters count in {unit}. Intervals are 90% profile-likelihood intervals, and hold only if the "
        "curve is the right one. The best curve is the one with the lowest AIC."
    )
    return Panel("If the curve is right", table=Table(dict.fromkeys(heads, "prose"), rows), reading=reading)


def _column(topic: CurvesTopic, curves: Curves, results: CurveResults) -> dict[str, Cell | str]:
    found, over = results.percent_found, topic.clock.span(curves.over)

    def span(length: float | None) -> str:
        return NO_LIMIT if length is None or length > 1e9 else topic.clock.span(length)

    cells: dict[str, Cell | str] = {
        "Faults in all": _total(results),
        "Not yet found": _value(results.remaining and round(results.remaining, 1)),
        "Share found": "unknown" if found is None else words.chance(found / 100),
        "Goodness of fit": _goodness(results.fit_test),
        f"No failure in {over}, with no more fixes": words.chance(results.reliability_operational),
        f"No failure in {over}, if fixing goes on": words.chance(results.reliability_testing),
        "MTBF, instantaneous": span(results.mtbf_instantaneous),
        "MTBF, cumulative": span(results.mtbf_cumulative),
    }
    if results.cost:
        cells["Cheapest release"] = _date(topic, results.cost.cheapest_date)
    if topic.judges("reliability"):
        cells["Reliable enough, if fixing goes on"] = _date(topic, results.reliable_testing)
        cells["Reliable enough, with no more fixes"] = _date(topic, results.reliable_operational)
    if results.regression_p_value is not None:
        cells["The regression's F test"] = _p_value(results.regression_p_value)
    return cells | {f"Parameter {name}": _with_ends(value, 4) for name, value in results.params.items()}


def _over_time(topic: CurvesTopic, shown: list[CurveResults]) -> Iterator[Chart]:
    clock, first, toned = topic.clock, shown[0], list(zip(shown, _TONES, strict=False))
    x, now = time_axis(clock), marks({AS_OF: topic.as_of})
    rate = 1 / first.mtbf_instantaneous if first.mtbf_instantaneous else 0
    reading = f"By the {first.model} model, failures now come at {_value(rate, 2)} per {clock.one}."
    y, layers = (
        Axis(f"Failures per {clock.one}", _value),
        [line(it.model, it.intensity, tone) for it, tone in toned],
    )
    yield Chart("intensity", "Failure intensity over time", reading, x, y, layers, now)

    reading = "The instantaneous MTBF is at each moment's rate. The cumulative one is over all before it."
    y, layers = Axis(capitalised(f"{clock.one}s between failures"), _value), []
    for each, tone in toned:
        layers.append(line(f"{each.model}, instantaneous", each.mtbf_instantaneous_by_date, tone))
        layers.append(line(f"{each.model}, cumulative", each.mtbf_cumulative_by_date, tone, "dotted"))
    longest = min(
        max(each.mtbf_instantaneous or 0 for each in shown), clock.between(topic.start, topic.as_of)
    )
    ceiling = 4 * max(longest, first.mtbf_cumulative or 1)
    yield Chart("mtbf", "Time between failures (MTBF) over time", reading, x, y, layers, now, ceiling=ceiling)


def _cost_chart(topic: CurvesTopic, results: CurveResults) -> Chart | None:
    if results.cost is None:
        return None
    model = f"the {results.model} model"
    title, reading = f"Cost by release date, by {model}", f"This holds only if {model} is right."
    return replace(cost_chart(topic, results.cost), key="curve-cost", title=title, reading=reading)
