"""How much testing has been done, what will the plan find, and how much more is needed?"""

from collections.abc import Iterator

import numpy as np

from srgm import words
from srgm.cards.axes import Axis, count_axis, time_axis
from srgm.cards.charts import AS_OF, Chart, Layer, Mark, SecondAxis, count_fan, marks, places
from srgm.cards.phrases import ClockWords, between, capitalised, joined
from srgm.data import FailureCounts
from srgm.forecasting.faults.paths import bursty_counts
from srgm.judging.criteria import Decision
from srgm.judging.evidence import OF_GROWTH
from srgm.judging.inputs import AssessmentInputs
from srgm.judging.steps import NextStep
from srgm.topics.allocation import Allocation, allocation
from srgm.topics.remaining import RemainingTopic, effort_unit, more
from srgm.topics.topic import Fields, Section, Tables
from srgm.values import LEVELS, Band, Estimate, Line, Moment, Range, Value, finite, quantiles

_MOST_POINTS = 160
JUDGE_OTHERWISE = (
    'Judge each week instead, with --failure-rate usual (in srgm.toml, policy.failure_rate = "usual"), or a '
    "release, with --releases or --version."
)


class PlannedTesting(Value):
    effort: float
    ends: Moment
    faults: Estimate
    """Those that it would find, by the calibrated forecast."""
    ready_chance: float | None
    """The chance of being ready when it ends. Null when no date can be given."""
    spent: Line
    """The effort in all, by the end of each planned interval."""


class Effort(Value):
    """The test, with its effort as the clock."""

    name: str | None
    """The column of effort. Null where several kinds are combined, in average intervals of work."""
    spent: Line
    """The effort so far, over time."""
    found: list[int]
    """The faults found by each of those times."""
    left: float | None = None
    """The effort that is still planned."""
    forecast: Band | None = None
    """The faults found in all, against the effort in all, up to as much again."""
    until_ready: Range | None = None
    """How much more effort it takes to be ready. Null when it is ready, or no date can be given."""
    plan: PlannedTesting | None = None
    summary: str = ""


class EffortTopic(RemainingTopic):
    effort: Effort | None = None
    allocation: Allocation | None = None
    """Null without a budget."""

    @staticmethod
    def _compute(inputs: AssessmentInputs, decision: Decision) -> Fields:
        effort = _effort(inputs, decision)
        steps = _how_much_more(inputs, decision, effort)
        return {"effort": effort, "allocation": allocation(inputs), "next_steps": steps}

    def _sections(self) -> Iterator[Section]:
        effort, split = self.effort, self.allocation
        charts = [_effort_chart(self, effort), _progress_chart(self, effort)] if effort else []
        findings = [part.summary for part in (effort, split) if part]
        yield Section(
            "The testing effort", *charts, split.panel() if split else None, is_open=True, findings=findings
        )

    def _tables(self) -> Tables:
        shares = self.allocation.shares if self.allocation else []
        return {
            "budget": [{"name": it.name, "spend": it.amount, "bugs_to_expect": it.faults} for it in shares]
        }


def _effort(inputs: AssessmentInputs, decision: Decision) -> Effort | None:
    waits = decision.waits
    clock, series, worked = inputs.clock, inputs.clock.series, inputs.clock.worked
    if not isinstance(series, FailureCounts) or series.effort is None or not (worked.name or series.plan):
        return None
    shown = np.unique(np.linspace(0, len(series.times), _MOST_POINTS).round().astype(int))
    spent = np.append(0, np.cumsum(series.effort))
    section = Effort(
        name=worked.name,
        spent=Line.of(clock.moments(series.edges[shown]), spent[shown]),
        found=series.found_by(series.edges[shown]).round().astype(int).tolist(),
        left=series.effort_left,
    )
    if inputs.calibrated is None or inputs.forecast is None:
        return section
    draws, work = inputs.calibrated.draws, np.linspace(0, clock.observed, 25)
    found = series.found + quantiles(bursty_counts(draws.paths.usual.expected(work), draws.dispersion))
    section = section.replace(
        forecast=Band.of([finite(each) or 0 for each in spent[-1] + worked.pace * work], found),
        until_ready=None if waits is None else Range.of(worked.pace * draws.effort(quantiles(waits))),
    )
    if series.plan:
        ahead = series.plan.ends - series.end
        efforts = worked.pace * draws.effort(ahead)
        plan = PlannedTesting(
            effort=finite(efforts[-1]) or 0,
            ends=clock.moment(series.plan.ends[-1]),
            faults=Estimate.of(inputs.forecast.quantiles(ahead[-1], LEVELS)),
            ready_chance=None if waits is None else round(float(np.mean(waits <= ahead[-1])), 4),
            spent=Line.of(clock.moments(series.plan.ends), spent[-1] + efforts),
        )
        section = section.replace(plan=plan, left=plan.effort if section.left is None else section.left)
    return section.replace(summary=joined(*_sentences(section, clock, decision, inputs.policy.confidence)))


def _how_much_more(inputs: AssessmentInputs, decision: Decision, effort: Effort | None) -> Iterator[NextStep]:
    of_growth = decision.by_growth
    if not of_growth or inputs.no_basis:
        return
    if not any(it.passed is False for it in of_growth):
        if all(it.passed for it in decision.judged if it.name in OF_GROWTH):
            yield NextStep(kind="review", text="The policy asks for no more testing.")
    elif inputs.is_continuous:
        yield NextStep(kind="supply", text=JUDGE_OTHERWISE)
    elif effort and (needed := effort.until_ready) and needed.median is not None:
        amount = f"{words.number(needed.median)} more {effort_unit(effort.name)}"
        text = f"Plan for about {amount} (likely {between(needed.low, needed.high, words.number)})."
        yield NextStep(kind="test", text=text)
    elif decision.has_likely_date:
        wait, clock = max(decision.wait, inputs.clock.soonest), inputs.clock
        until = clock.around(clock.ahead(wait) or 0)
        yield NextStep(
            kind="test", text=f"Keep testing at this pace for about {clock.span(wait)}, until {until}."
        )
    else:
        span = " If only a certain span matters, set policy.horizon." * (not inputs.policy.horizon)
        yield NextStep(kind="test", text=f"Keep testing until bugs come clearly less often.{span}")


def _sentences(effort: Effort, clock: ClockWords, decision: Decision, confidence: float) -> Iterator[str]:
    unit, needed = effort_unit(effort.name), effort.until_ready
    if plan := effort.plan:
        amount = f"{words.number(plan.effort, 3)} {unit} up to {clock.day(plan.ends)}"
        yield f"The plan, {amount}, would {more(plan.faults)}."
        if plan.ready_chance is not None:
            yield decision.chance_to_pass("when it ends", plan.ready_chance, confidence)
    if needed and needed.median is not None and needed.low is not None:
        most = ", though it could be much more"
        if needed.high is not None:
            most = f" (likely {between(needed.low, needed.high, words.number)})"
        yield f"Being ready should take about {words.number(needed.median)} more {unit}{most}."
    elif needed:
        yield (
            "At the present pace, more testing will probably not make it ready. If only the bugs of a "
            "certain span matter, set policy.horizon."
        )


def _amount(effort: float) -> str:
    return words.number(effort, 4)


def _effort_chart(topic: EffortTopic, effort: Effort) -> Chart | None:
    if effort.forecast is None or topic.further_testing is None:
        return None
    spent = [each or 0 for each in effort.spent.values]
    needed = effort.until_ready.median if effort.until_ready else None
    later = {AS_OF: 0, "The plan ends": effort.plan.effort if effort.plan else None, "Likely ready": needed}
    return Chart(
        "effort",
        "Bugs found, against the effort",
        joined(topic.further_testing.summary, effort.summary),
        Axis(f"{capitalised(effort_unit(effort.name))}, in all", _amount),
        count_axis("Bugs found, running total"),
        [
            Layer("area", "Found", spent, effort.found),
            count_fan("Forecast", effort.forecast, effort.found[-1]),
        ],
        [Mark(label, spent[-1] + ahead) for label, ahead in later.items() if ahead is not None],
    )


def _progress_chart(topic: EffortTopic, effort: Effort) -> Chart | None:
    """The PB curve: tests remaining against bugs found."""
    if not effort.found[-1] or not (spent := effort.spent.values[-1]):
        return None
    total, times, unit = spent + (effort.left or 0), places(effort.spent.at), effort_unit(effort.name)
    factor = total / (effort.found[-1] + (effort.plan.faults.median if effort.plan else 0))
    found = [factor * each for each in effort.found]
    layers = [
        Layer("line", "Still to do", times, [total - (each or 0) for each in effort.spent.values]),
        Layer("line", "Bugs found", times, found, "second", show=lambda value: f"{value / factor:,.0f}"),
    ]
    if plan := effort.plan:
        left = [max(total - (each or 0), 0) for each in (spent, *plan.spent.values)]
        layers.append(Layer("dashed", "Planned", [times[-1], *places(plan.spent.at)], left, "forecast"))
    reading = f"{words.plural(effort.found[-1], 'bug')} found with {_amount(spent)} {unit}"
    if effort.left is None:
        reading += ". With no plan, the line counts down to the work done so far."
    else:
        reading += f", and {_amount(effort.left)} still to do."
        reading += " It is a good sign if the bugs level off before the work runs out."
    title, y = (
        "Testing still to do, against bugs found (PB curve)",
        Axis(f"{capitalised(unit)} still to do", _amount),
    )
    moments, right = (
        marks({AS_OF: topic.as_of if plan else None}),
        SecondAxis(count_axis("Bugs found"), factor),
    )
    return Chart("pb", title, reading, time_axis(topic.clock), y, layers, moments, right=right)
