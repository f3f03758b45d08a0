"""When were the faults found, are they thinning out, and how many are still to come?"""

import math
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate
from statistics import fmean
from typing import Literal

import numpy as np

from srgm import words
from srgm.cards.axes import DAY, Axis, count_axis, time_axis
from srgm.cards.charts import AS_OF, Chart, Layer, Mark, count_fan, line, marks, places
from srgm.cards.panels import Panel
from srgm.cards.phrases import count, likely, place
from srgm.data import FailureCounts, Floats
from srgm.data.effort import weekends, working_days
from srgm.judging.clock import Clock
from srgm.judging.criteria import OF_A_SHIP_DAY, Decision
from srgm.judging.inputs import AssessmentInputs, Basis, once
from srgm.models import laplace, running_laplace
from srgm.models.trend import SIGNIFICANT, latest_trend
from srgm.topics.this_week import ThisWeekTopic, this_week
from srgm.topics.topic import Fields, Section, Tables, band_records, records
from srgm.values import LEVELS, Band, Estimate, Line, Moment, Range, Value, ends_of, finite, quantiles

Direction = Literal["falling", "steady", "rising", "unknown"]

TRENDS = {"falling": "Falling", "steady": "Steady", "rising": "Rising", "unknown": "Too few to tell"}
_TREND_READINGS = {
    "steady": "New bugs are turning up at a steady pace, with no clear sign of slowing.",
    "rising": "New bugs are turning up faster than before.",
    "unknown": "There are too few bugs to tell a trend.",
}
_MOST_INTERVALS = 160
_MOST_POINTS = 80
# The days from which a record is shown in weeks.
_BY_THE_WEEK = 42


class Timeline(Value):
    """Faults found per interval, from the start to the as-of time."""

    edges: list[Moment]
    """One more than `counts`."""
    counts: list[int]
    rates: list[float]
    """Faults per week for data with dates, else per time unit."""
    found_before: int = 0
    """Faults that count as found, from before the first edge."""

    def running_total(self) -> list[int]:
        return list(accumulate(self.counts, initial=self.found_before))


class Trend(Value):
    """Whether faults are thinning out."""

    direction: Direction
    """Over the latest stretch that shows one."""
    since: Moment | None = None
    """Where that stretch begins. Null is the start."""
    laplace: float | None
    """The Laplace statistic over the whole record: below -1.96, most faults came early."""
    p_value: float | None
    running: Line | None = None
    """The Laplace statistic as it stood at earlier times."""
    change_points: list[Moment] = []
    """Where each new wave of testing began."""


class Remaining(Value):
    """Faults not yet found, with a 90% range. Null is unbounded."""

    median: int | None
    low: int | None
    high: int | None
    found: int
    """The faults found, against which a percentage is taken."""
    unbounded_chance: float | None
    """The chance that faults never run out."""
    within_horizon: Estimate | None = None
    """Those that would be found within the policy's `horizon`."""


class ForecastSummary(Value):
    period: float
    """30 days for a defect log; a tenth of the time observed for a series."""
    next_period: Range
    """New faults within `period`."""
    cumulative: Band
    """Faults found in all, from the as-of time on."""
    weights: dict[str, float] = {}
    """Each member's share in the average."""
    prior_weight: float = 0
    """The share of how real projects went on, against that of the members together."""


class FittedCurve(Line):
    """Cumulative faults under the named curve, or else the one with the best AIC."""

    model: str


class GrowthTopic(ThisWeekTopic):
    remaining: Remaining
    timeline: Timeline
    trend: Trend
    fitted: FittedCurve | None = None
    forecast: ForecastSummary | None = None

    @property
    def direction(self) -> Direction:
        """The trend. With too little data to forecast, finding no trend does not show a steady pace."""
        return self.trend.direction if self.forecast else "unknown"

    @staticmethod
    def _compute(inputs: AssessmentInputs, decision: Decision) -> Fields:
        return {
            "remaining": remaining_faults(inputs),
            "timeline": timeline(inputs),
            "trend": trend(inputs),
            "fitted": _best_curve(inputs),
            "forecast": _new_faults(inputs, inputs.chart_horizons(decision.wait)),
            "cautions": _cautions(inputs, decision),
            "assumptions": _assumptions(inputs, decision),
        }

    def _sections(self) -> Iterator[Section]:
        if self.of_service:
            return
        charts = [_faults_chart(self), _rate_chart(self)] if self.timeline.counts else []
        title, found = "This release's own testing", words.plural(self.remaining.found, "bug")
        if not self.after_release:
            yield Section("Where it is heading", *charts, is_open=not self.leading_week)
        elif self.forecast:
            yield Section(title, *charts, is_open=self.judges_growth, note=self._growth_note)
        else:
            reading = f"It has {found} so far: too few, or too close together, to show a trend."
            yield Section(title, Panel(reading=reading), is_open=self.judges_growth)

    def _row(self) -> Fields:
        remaining = self.remaining if self.judges_growth and not self.leading_week else None
        return {**ends_of("remaining", remaining), "trend": None if self.of_service else self.direction}

    def _tables(self) -> Tables:
        if self.of_service:
            return {}
        edges, counts, totals = self.timeline.edges, self.timeline.counts, self.timeline.running_total()
        forecast = self.forecast.cumulative if self.forecast and self.judges_growth else None
        return {
            "timeline": records(after=edges[:-1], until=edges[1:], found=counts, found_in_all=totals[1:]),
            "forecast": band_records("found_in_all", forecast),
        }


@once
def timeline(inputs: AssessmentInputs) -> Timeline:
    clock, series = inputs.clock, inputs.clock.series
    edges = _edges(clock)
    widths, ends = np.diff(edges), edges[1:]
    if isinstance(series, FailureCounts) and clock.calendar:
        # A row's bugs came on its own date, not over the weekend before it.
        ends = series.edges[np.searchsorted(series.edges, ends + 1e-6) - 1]
        if weekends(series) is not None:
            widths = np.maximum(working_days(clock.calendar, edges), 1) * 7 / 5
    counts = np.diff(np.round(series.found_by(ends)), prepend=0)
    rates = counts / widths * (7 if clock.calendar else 1)
    return Timeline(
        edges=clock.moments(edges),
        counts=counts.astype(int).tolist(),
        rates=[finite(rate) or 0.0 for rate in rates],
        found_before=inputs.data.found - int(counts.sum()),
    )


def _edges(clock: Clock) -> Floats:
    """Intervals end at the as-of time, and the first takes up the slack, so none is a short one."""
    series = clock.series
    if clock.duration <= 0:
        return np.array([series.end])
    if isinstance(series, FailureCounts):
        is_daily = clock.dated and np.median(np.diff(series.edges)) == 1
        if not is_daily or clock.duration < _BY_THE_WEEK:
            ends = series.times[::-1][:: math.ceil(len(series.times) / _MOST_INTERVALS)][::-1]
            return np.concatenate([[series.start], ends])
    elif clock.log is None:
        return np.linspace(0, series.end, 31)
    width = 1 if clock.duration < _BY_THE_WEEK else 7 * math.ceil(clock.duration / 7 / _MOST_INTERVALS)
    ends = series.end - width * np.arange(max(1, clock.duration // width))[::-1]
    return np.concatenate([[series.start], ends])


@once
def trend(inputs: AssessmentInputs) -> Trend:
    clock, forecast, worked = inputs.clock, inputs.forecast, inputs.clock.worked
    test = laplace(worked.series)
    lately = latest_trend(worked.series, forecast.dispersion) if forecast else None
    since, latest = lately or (None, test.statistic)
    if (week := this_week(inputs)) and week.leads and week.unusual:
        since, latest = worked.series.end - 7, math.inf
    times, statistics = running_laplace(worked.series)
    shown = np.unique(np.linspace(0, len(times) - 1, min(len(times), _MOST_POINTS)).astype(int))
    running = Line.of(clock.moments(worked.own_times(times)[shown]), statistics[shown])
    return Trend(
        direction=direction(latest),
        since=None if since is None else clock.moment(float(worked.own_times(since))),
        laplace=finite(test.statistic),
        p_value=finite(test.p_value),
        running=running if len(shown) else None,
        change_points=clock.moments(forecast.change_points if forecast else []),
    )


def direction(statistic: float) -> Direction:
    if math.isnan(statistic):
        return "unknown"
    return "steady" if abs(statistic) < SIGNIFICANT else "falling" if statistic < 0 else "rising"


@once
def remaining_faults(inputs: AssessmentInputs) -> Remaining:
    basis, found = inputs.basis, inputs.data.found
    if basis is None:
        return Remaining(median=None, low=None, high=None, found=found, unbounded_chance=None)
    low, median, high = (int(q) if math.isfinite(q) else None for q in faults_within(basis, math.inf))
    soon = Estimate.of(faults_within(basis, inputs.remaining_within)) if inputs.policy.horizon else None
    never = round(float(basis.draws.paths.endless.mean()), 4)
    return Remaining(
        median=median, low=low, high=high, found=found, unbounded_chance=never, within_horizon=soon
    )


def faults_within(basis: Basis, span: float) -> list[float]:
    """The low end, the middle and the high end. A curve's middle is its own estimate."""
    low, median, high = quantiles(basis.draws.counts(span)).tolist()
    if basis.fit:
        median = float(basis.estimate.within(span)[0, 0].round())
    return [min(low, median), median, max(median, high)]


def _new_faults(inputs: AssessmentInputs, horizons: Floats) -> ForecastSummary | None:
    if (forecast := inputs.forecast) is None:
        return None
    return ForecastSummary(
        period=inputs.clock.period,
        next_period=Range.of(forecast.quantiles(inputs.clock.period, LEVELS)),
        cumulative=Band.of(
            inputs.clock.later(horizons), inputs.data.found + quantiles(forecast.sample(horizons))
        ),
        weights={name: round(weight, 3) for name, weight in forecast.weights.items()},
        prior_weight=round(forecast.prior_weight, 3),
    )


def _best_curve(inputs: AssessmentInputs) -> FittedCurve | None:
    """The named curve, or else the best."""
    fit = inputs.named if inputs.named and inputs.basis else next(iter(inputs.ranked_curves), None)
    if fit is None or fit.curve is None:
        return None
    times, own = inputs.past_course(fit, _MOST_POINTS)
    found = timeline(inputs).found_before + fit.curve.mean(times)
    return FittedCurve.of(inputs.clock.moments(own), found, model=fit.name)


def _cautions(inputs: AssessmentInputs, decision: Decision) -> Iterator[str]:
    clock, lately, is_endless = inputs.clock, trend(inputs), remaining_faults(inputs).median is None
    stopped = float(clock.worked.own_times(clock.worked.series.end))
    if not clock.log and stopped < clock.series.end:
        yield (
            f"No testing is recorded after {clock.day(clock.moment(stopped))}. Time without "
            "effort is no evidence, so the forecast is for when testing resumes."
        )
    by_growth = any(it.name not in OF_A_SHIP_DAY and not it.by_this_week for it in decision.judged)
    if not by_growth or decision.verdict == "too_early":
        return
    if lately.direction == "rising" and decision.verdict == "ready":
        yield "Bugs are being found faster than before, so the release may not stay within the policy."
    elif is_endless and lately.direction in ("rising", "steady"):
        pace = "faster than before" if lately.direction == "rising" else "at a steady pace"
        yield f"Bugs are being found {pace}, so there is no reliability growth yet."
    if lately.change_points:
        began = clock.day(lately.change_points[-1])
        yield f"A new wave of bugs began around {began}, and the forecast follows that wave."


def _assumptions(inputs: AssessmentInputs, decision: Decision) -> Iterator[str]:
    policy, clock, shipping = inputs.policy, inputs.clock, inputs.shipping
    if model := policy.model:
        yield f"Bugs come as the {model} model says. Its ranges allow for its parameters, and no more."
    yield "Testing or use goes on as it has. New features, or a new kind of testing, will find bugs anew."
    yield "A falling rate is read as bugs running out. It can also mean that people stopped looking."
    yield "Ranges are 90% ranges: about one outcome in ten should fall outside."
    if decision.has_likely_date:
        yield "The likely date is for one release. A product that keeps gaining features may never reach it."
    if policy.severities:
        yield (
            f"Only {words.listing(policy.severities)} bugs are counted, and those whose severity cannot "
            "be placed. Bugs with no severity are not."
        )
    if (log := clock.log) is None:
        if clock.worked.series is not clock.series:
            yield "Time counts by the effort that went into it, so less testing does not improve the figures."
        return
    seen = "the last sync" if log.synced else "the end of the data"
    yield f"Nothing is known after {clock.day(log.as_of)}, {seen}."
    why, counted = "as set", "do not count as found"
    if log.start is None:
        why = "when reports began to come in steadily; set the start to change that"
        counted = "count as found, but shape no curve"
    elif shipping and shipping.ledger.by == "time" and shipping.own_log().start == log.start:
        why = "after the release before"
    began = f"Testing is taken to have begun on {clock.day(log.origin)}, {why}."
    earlier = int((log.counted["opened_at"] < log.origin).sum())
    yield f"{began} Earlier bugs ({earlier:,}) {counted}." if earlier else began


def _faults_chart(topic: GrowthTopic) -> Chart:
    clock, forecast, found, cut = topic.clock, topic.forecast, topic.remaining.found, topic.data.sure_until
    layers = [Layer("area", "Found", places(topic.timeline.edges), topic.timeline.running_total())]
    reading = f"{words.plural(found, 'bug')} found so far"
    if (fitted := topic.fitted) and fitted.model == topic.model:
        layers.append(replace(line(f"The {fitted.model} model", fitted, "second", "dotted"), hover=False))
    if forecast:
        layers.append(
            count_fan("Calibrated forecast" if topic.model else "Forecast", forecast.cumulative, found)
        )
        more, soon = forecast.next_period, f"in the next {clock.span(forecast.period)}"
        if more.high == 0:
            reading += f"; very likely no more will be {soon}"
        elif more.median is not None:
            reading += f"; expect about {count(more.median)} more {soon} ({likely(more.low, more.high)})"
    moments = {
        AS_OF: topic.as_of if forecast else None,
        "Cut short?": cut if clock.dated and cut != topic.as_of else None,
        "Target": topic.target_date,
        "Likely ready": topic.ready_date.median if topic.ready_date else None,
    }
    title = "Bugs found, and still to come" if forecast else "Bugs found"
    y = count_axis("Bugs found, running total")
    return Chart("faults", title, f"{reading}.", time_axis(clock), y, layers, marks(moments), wide=True)


def _rate_chart(topic: GrowthTopic) -> Chart:
    clock, edges, rates = topic.clock, places(topic.timeline.edges), topic.timeline.rates
    unit, lefts = "week" if clock.dated else clock.one, edges[:-1]
    if clock.dated and np.median(np.diff(edges)) < 2 * DAY:
        # A bar for one day's two bugs must not reach 14, nor a Monday's lie over the weekend.
        rates, unit, lefts = [*topic.timeline.counts], "day", [edge - DAY for edge in edges[1:]]
    y = Axis(f"New bugs per {unit}", lambda rate: words.number(rate, 2 if rate < 100 else 3))
    bars = Layer("bars", f"Per {unit}", edges[1:], rates, left=lefts)
    waves = [Mark("A new wave begins", at) for at in places(topic.trend.change_points)]
    reading = _rate_reading(topic, rates, unit)
    return Chart("rate", "How fast bugs are found", reading, time_axis(clock), y, [bars], events=waves)


def _rate_reading(topic: GrowthTopic, rates: list[float], unit: str) -> str:
    if waves := topic.trend.change_points:
        return f"A new wave of bugs began around {topic.clock.day(waves[-1])}, and the forecast follows it."
    if topic.direction == "steady" and topic.remaining.median is not None:
        return "The trend test finds no clear change, though the forecast expects bugs to run out."
    if topic.direction != "falling":
        return _TREND_READINGS[topic.direction]
    # The trend test ends where people stopped looking.
    looked = place(topic.trend.running.at[-1] if topic.trend.running else topic.as_of)
    last = rates[: max(bisect_right(topic.timeline.edges, looked, key=place) - 1, 1)][-4:]
    lately, peak = words.number(fmean(last)), words.number(max(rates))
    if any(last):
        return f"New bugs are thinning out: about {lately} per {unit} lately, against {peak} at the peak."
    return f"New bugs are thinning out: none lately, against {peak} per {unit} at the peak."
