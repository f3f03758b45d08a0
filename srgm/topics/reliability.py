"""How likely is the release to run without a failure, and is there a rate that testing does not remove?"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from srgm import words
from srgm.cards.axes import Axis, time_axis
from srgm.cards.charts import Chart, Layer, Mark, fan, marks
from srgm.cards.panels import Figure, Panel, chance_figure
from srgm.cards.phrases import between, joined, unit_once
from srgm.data import Floats
from srgm.judging.criteria import Decision, Judged, odds
from srgm.judging.inputs import AssessmentInputs, Basis
from srgm.models import Fit
from srgm.policy import RateObjective, Target
from srgm.topics.this_week import ThisWeekTopic, in_spite_of_a_spike
from srgm.topics.topic import Fields, Section
from srgm.values import LEVELS, Band, Range, Value, finite, quantiles

# A time between failures is given up to so many times the time observed.
LONGEST_MTBF = 10
_WITH_FLOOR = ("imperfect_exponential", "imperfect_delayed_s")
_WITHOUT_FLOOR = ("exponential", "delayed_s")
_CLEARLY_BETTER = 4.0  # in AIC, than both curves with no floor
_AS_GOOD = 2.0  # in AIC, as the best of all curves
_SHARE_OF_TODAY = 0.5  # a floor far below today's rate has not been seen, only extrapolated


class Reliability(Value):
    """The chance of no new failure over a period, and the mean time between failures."""

    over: float
    """The period: days for a defect log."""
    operational: float
    """If the release is frozen now."""
    testing: float
    """If faults go on being fixed."""
    mtbf_instantaneous: Range
    """At today's failure rate, and at most ten times the time observed."""
    observed: float
    """The time observed. Of a longer MTBF, the data can say only that it is more than this."""
    mtbf_cumulative: float | None
    """Over the whole test."""
    operational_by_date: Band
    testing_by_date: Band
    target: float | None = None
    operational_chances: list[float | None]
    """What `operational` would be on each of those dates. The band is of the true, unknown reliability."""
    testing_chances: list[float | None]


class FailureFloor(Value):
    """A steady rate of new faults that testing does not remove."""

    rate: float
    """Faults per day for a defect log."""
    target_out_of_reach: bool
    summary: str = ""


class ReliabilityTopic(ThisWeekTopic):
    reliability: Reliability | None = None
    failure_floor: FailureFloor | None = None

    @staticmethod
    def _judge(inputs: AssessmentInputs) -> Iterator[Judged]:
        if target := inputs.policy.reliability:
            yield _is_reliable(inputs, target)
        if isinstance(objective := inputs.policy.failure_rate, RateObjective):
            yield _fails_seldom(inputs, objective)

    @staticmethod
    def _compute(inputs: AssessmentInputs, decision: Decision) -> Fields:
        floor, basis = failure_floor(inputs), inputs.basis
        cautions = [floor.summary] if floor and floor.target_out_of_reach else []
        if cautions and decision.has_likely_date:
            cautions += [
                "The likely date counts on that floor giving way. If it does not, the date will not hold."
            ]
        section = basis and _reliability(inputs, basis, inputs.chart_horizons(decision.wait))
        return {"reliability": section, "failure_floor": floor, "cautions": cautions}

    def _sections(self) -> Iterator[Section]:
        if section := self.reliability:
            is_asked = (
                bool(self.model)
                or self.judges("reliability")
                or (self.judges("failure_rate") and not self.leading_week)
            )
            cards = _chart(self, section), _panel(self, section, is_asked)
            yield Section("Reliability", *cards, fold="papers", is_open=is_asked, note=self._growth_note)


def _is_reliable(inputs: AssessmentInputs, target: Target) -> Judged:
    least, period = words.percent(target.at_least), inputs.clock.span(inputs.over)
    goal = f"At least {least} chance of no failure in {period} after release"
    judged = Judged("reliability", goal, "reliability is below target")
    if inputs.basis is None:
        return judged
    today = words.chance(float(np.mean(np.exp(-inputs.basis.estimate.rates([0]) * inputs.over))))
    finding = f"Released today, the chance of no failure in {period} is {today}, against a target of {least}."
    limit = -math.log(target.at_least) / inputs.over
    return _rate_within(inputs, replace(judged, finding=finding), limit, "that the target is truly met")


def _fails_seldom(inputs: AssessmentInputs, objective: RateObjective) -> Judged:
    most, per = objective.at_most, inputs.clock.length(objective.per)
    each = f"per {inputs.clock.span(per).removeprefix('1 ')}"
    goal = f"At most {most:g} {'failure' if most == 1 else 'failures'} {each}"
    judged = Judged("failure_rate", goal, "the failure rate is too high")
    if inputs.basis is None:
        return judged
    # A rate below one failure in all the time observed cannot be measured.
    rate, rarest = (
        float(np.median(inputs.basis.estimate.rates([0]))),
        min(1 / inputs.clock.observed, most / per),
    )
    today = f"{'about' if rate >= rarest else 'under'} {words.number(max(rate, rarest) * per)}"
    finding = f"Failures come at {today} {each}, against a limit of {most:g}."
    judged = _rate_within(inputs, replace(judged, finding=finding), most / per, "of being within the limit")
    return in_spite_of_a_spike(inputs, judged, most / per)


def _rate_within(inputs: AssessmentInputs, judged: Judged, limit: float, event: str) -> Judged:
    assert inputs.basis is not None
    rates = past_peak(inputs.basis.draws.rates(inputs.horizons))
    chance = float(np.mean(rates[:, 0] <= limit))
    finding = joined(judged.finding, odds(event, chance, inputs.policy.confidence))
    return judged.by_draws(inputs, finding, chance, rates, limit)


def past_peak(rates: Floats) -> Floats:
    """The rates, with the peak's in place of any before it: a rate that still climbs proves nothing."""
    typical = np.median(rates, axis=0)
    peak = int(np.argmax(typical)) if typical.max() > 1.1 * typical[0] else 0
    return rates[:, np.maximum(np.arange(rates.shape[1]), peak)]


def _reliability(inputs: AssessmentInputs, basis: Basis, horizons: Floats) -> Reliability:
    clock, over, target, dates = (
        inputs.clock,
        inputs.over,
        inputs.policy.reliability,
        inputs.clock.later(horizons),
    )
    rates = basis.draws.rates(horizons)
    operational, testing = np.exp(-rates * over), np.exp(-basis.draws.within(over, horizons))
    chances = [each.mean(axis=0) for each in (operational, testing)]
    with np.errstate(divide="ignore", over="ignore"):
        mtbf = quantiles(1 / rates[:, 0])
        if basis.fit:
            rate = basis.estimate.rates(horizons)[0]
            chances = [np.exp(-rate * over), np.exp(-basis.estimate.within(over, horizons)[0])]
            mtbf = np.array([min(mtbf[0], 1 / rate[0]), 1 / rate[0], max(mtbf[2], 1 / rate[0])])
    return Reliability(
        over=over,
        operational=finite(chances[0][0]) or 0.0,
        testing=finite(chances[1][0]) or 0.0,
        mtbf_instantaneous=Range.of(np.minimum(mtbf, LONGEST_MTBF * clock.observed)),
        mtbf_cumulative=finite(clock.observed / clock.worked.series.found),
        observed=finite(clock.observed) or 0,
        operational_by_date=Band.of(dates, quantiles(operational)),
        testing_by_date=Band.of(dates, quantiles(testing)),
        operational_chances=[finite(chance) for chance in chances[0]],
        testing_chances=[finite(chance) for chance in chances[1]],
        target=target.at_least if target else None,
    )


def failure_floor(inputs: AssessmentInputs) -> FailureFloor | None:
    fits, policy, clock = inputs.fits, inputs.policy, inputs.clock
    supported = [fits[name] for name in _WITH_FLOOR if name in fits and _supported(fits[name], fits)]
    if not supported or inputs.calibrated is None:
        return None
    best_fit = min(supported, key=lambda fit: fit.aic)
    rate = best_fit.params["floor"] * clock.scale_of(best_fit) * clock.worked.full
    # A rate that has surely fallen below the floor refutes it.
    if rate > np.quantile(inputs.calibrated.draws.rates([0]), LEVELS[-1]):
        return None
    misses, alone = [], "so more testing alone will not"
    if (target := policy.reliability) and (best := math.exp(-rate * inputs.over)) < target.at_least:
        chance = f"the chance of no failure in {clock.span(inputs.over)} is {words.chance(best)}"
        misses.append(f"At that rate {chance}, {alone} reach the policy's {words.percent(target.at_least)}.")
    if (
        isinstance(goal := policy.failure_rate, RateObjective)
        and rate * (per := clock.length(goal.per)) > goal.at_most
    ):
        least = f"{words.number(rate * per)} in {clock.span(per)}"
        misses.append(f"That is {least}, {alone} get down to the policy's {goal.at_most:g}.")
    seen = (
        f"New bugs seem to level off at about one every {clock.rough_span(1 / rate)} rather than die "
        "out, as happens when fixes or new work bring in bugs."
    )
    return FailureFloor(
        rate=finite(rate) or 0, target_out_of_reach=bool(misses), summary=joined(seen, *misses)
    )


def _supported(fit: Fit, fits: Mapping[str, Fit]) -> bool:
    """Whether the floor earns its place. Bursts exaggerate differences in AIC, so they raise the bar."""
    plain = [fits[name].aic for name in _WITHOUT_FLOOR if name in fits and fits[name].params]
    if not plain or fit.curve is None or not fit.params["floor"]:
        return False
    best = min(other.aic for other in fits.values() if other.form == fit.form and not math.isnan(other.aic))
    return bool(
        fit.aic - best <= _AS_GOOD
        and fit.curve.peak < fit.series.end
        and fit.params["floor"] >= _SHARE_OF_TODAY * fit.curve.intensity(fit.series.end)
        and min(plain) - fit.aic >= _CLEARLY_BETTER * (fit.dispersion if fit.dispersion > 1 else 1)
    )


def _chart(topic: ReliabilityTopic, section: Reliability) -> Chart:
    clock, target, later = topic.clock, section.target, section.operational_chances[-1] or 0
    over, chance = clock.span(section.over), words.chance(section.operational)
    reading = f"Released now, the chance of no failure in {over} is {chance}"
    until = f"testing until {clock.around(section.operational_by_date.at[-1])}"
    if later <= section.operational or words.chance(later) == chance:
        reading += f", and {until} is not expected to raise it."
    else:
        reading += f"; with {until}, it should be {words.chance(later)}."
    frozen = replace(
        fan("Release frozen (operational)", section.operational_by_date), y=section.operational_chances
    )
    return Chart(
        "reliability",
        "Reliability, by release date",
        reading,
        time_axis(clock),
        Axis(f"Chance of no failure in the {over} after release", words.chance, percent=True),
        [frozen, Layer("dotted", "Fixing goes on (testing)", frozen.x, section.testing_chances, "second")],
        marks({"Target": topic.target_date}),
        level=Mark(f"Goal: {words.percent(target)}", target) if target else None,
    )


def _panel(topic: ReliabilityTopic, section: Reliability, is_asked: bool) -> Panel:
    span, mtbf = topic.clock.span, section.mtbf_instantaneous
    label = f"Chance of no failure in {span(section.over)}"
    figures = [
        chance_figure(label, section.operational, "with no more fixes (operational reliability)"),
        chance_figure("The same, if fixing goes on", section.testing, "(testing reliability)"),
    ]
    if mtbf.median is not None:
        ends = (mtbf.low, mtbf.median, mtbf.high)
        low, median, high = (None if end is None or end > section.observed else end for end in ends)
        value = f"More than {span(section.observed)}" if median is None else f"About {span(median)}"
        spread = "too long to measure" if low is None else f"likely {unit_once(between(low, high, span))}"
        figures.append(Figure("Time between failures, now", value, f"{spread} (instantaneous MTBF)"))
    if section.mtbf_cumulative is not None:
        figures.append(
            Figure("Time between failures, so far", span(section.mtbf_cumulative), "(cumulative MTBF)")
        )
    title = f"If you release now, by the {topic.model} model" if topic.model else "If you release now"
    return Panel(title, figures, also_in=["terminal"] if is_asked else [])
