"""Is this week unusual, and if so, what is behind it?"""

from collections.abc import Iterator
from dataclasses import replace
from datetime import timedelta

import numpy as np

from srgm import words
from srgm.cards.axes import count_axis, time_axis
from srgm.cards.charts import Chart, fan, outcomes, places
from srgm.cards.panels import Cell, Figure, Panel, Table
from srgm.cards.phrases import between, joined
from srgm.data import DefectLog, Floats
from srgm.data.table import components_of, days_since
from srgm.forecasting.week import WEEKS_REMEMBERED, next_week, weekly_counts
from srgm.judging import scope
from srgm.judging.criteria import Decision, Judged
from srgm.judging.evidence import Flaw
from srgm.judging.inputs import AssessmentInputs, once
from srgm.judging.open_bugs import worst_first
from srgm.judging.steps import NextStep
from srgm.topics.ship_day import ShipDayTopic
from srgm.topics.topic import Fields, Section, Tables, records
from srgm.values import Band, Estimate, Moment, Value, ends_of

_HALF_A_YEAR = 182
# The chart's oldest range rests on at least so many weeks.
_FEWEST_WEEKS = 8
# A component is behind a spike if it has this share of the extra bugs, and so many times its usual share.
_SHARE_OF_SPIKE, _STANDS_OUT, _MOST_BEHIND = 0.2, 1.5, 3
SPIKE = "this week brought more bugs than usual"


class ComponentWeek(Value):
    name: str
    count: int
    usual: float
    """Its share of the last half year's bugs, of the week's median."""


class ThisWeek(Estimate):
    """The bugs of the last seven days, against the 90% range that was forecast before them."""

    count: int
    unusual: bool
    """Whether the count is above the range."""
    leads: bool
    """Whether it is the question: there are no releases, and the product never stops or is judged by it."""
    components: list[ComponentWeek] = []
    """Those behind a spike, with the most extra bugs first."""
    ranges: Band
    """For each of the last weeks, by its end."""
    counts: list[int]
    summary: str = ""

    @property
    def figure(self) -> Figure:
        return Figure("Bugs, last 7 days", f"{self.count:,}", f"usual is {self.low:,} to {self.high:,}")


class ThisWeekTopic(ShipDayTopic):
    this_week: ThisWeek | None = None
    """Null unless the data is a defect log of half a year or more."""

    @property
    def leading_week(self) -> ThisWeek | None:
        return self.this_week if self.this_week and self.this_week.leads else None

    @property
    def spike(self) -> ThisWeek | None:
        """The leading week, if it is unusual."""
        return self.leading_week if self.leading_week and self.leading_week.unusual else None

    @staticmethod
    def _judge(inputs: AssessmentInputs) -> Iterator[Judged | Flaw]:
        if inputs.policy.failure_rate == "usual":
            week = this_week(inputs)
            needs = (
                '"Usual" needs a bug log of half a year or more. Until then, set a limit such as '
                'policy.failure_rate = { at_most = 10, per = "7d" }.'
            )
            finding, passed = (_sentence(week), not week.unusual) if week else (needs, None)
            goal = "No more bugs than usual in the last 7 days"
            yield Judged("failure_rate", goal, SPIKE, finding, passed=passed, by_this_week=True)

    @staticmethod
    def _compute(inputs: AssessmentInputs, decision: Decision) -> Fields:
        if (week := this_week(inputs)) is None or (log := _log(inputs)) is None:
            return {}
        is_news = week.unusual and (week.leads or any(it.by_this_week for it in decision.judged))
        return {"this_week": week, "next_steps": [_look_into(week, log)] if is_news else []}

    def _sections(self) -> Iterator[Section]:
        if week := self.this_week:
            cards = _chart(self, week), _components_panel(week)
            yield Section("This week", *cards, is_open=week.leads)

    def _row(self) -> Fields:
        week = self.this_week
        return {"this_week": week and week.count, "this_week_unusual": week and week.unusual}

    def _tables(self) -> Tables:
        if (week := self.this_week) is None:
            return {}
        return {"weeks": records(until=week.ranges.at, found=week.counts, **ends_of("usual", week.ranges))}


@once
def _log(inputs: AssessmentInputs) -> DefectLog | None:
    """A release's bugs swell as it ships, so with releases the whole product's count."""
    log = scope.of_severities(inputs.product, inputs.policy.severities) if inputs.shipping else inputs.data
    return log if isinstance(log, DefectLog) else None


def _ages(log: DefectLog) -> Floats:
    return -days_since(log.counted["opened_at"], log.as_of)


@once
def this_week(inputs: AssessmentInputs) -> ThisWeek | None:
    if (log := _log(inputs)) is None or (days := log.failure_times.end) < _HALF_A_YEAR:
        return None
    counts = weekly_counts(_ages(log), min(int(days // 7), 2 * WEEKS_REMEMBERED))
    shown = range(max(len(counts) - WEEKS_REMEMBERED, _FEWEST_WEEKS), len(counts))
    ranges = np.array([next_week(counts[:place]) for place in shown])
    ends: list[Moment] = [log.as_of - timedelta(weeks=len(counts) - 1 - place) for place in shown]
    unusual, limit = bool(counts[-1] > ranges[-1, -1]), inputs.policy.failure_rate
    week = ThisWeek.of(
        ranges[-1],
        count=int(counts[-1]),
        unusual=unusual,
        leads=not inputs.shipping and (inputs.is_continuous or limit == "usual" or (unusual and bool(limit))),
        ranges=Band.of(ends, ranges.T),
        counts=counts[shown].astype(int).tolist(),
    )
    week = week.replace(components=list(_behind(week, log)) if week.unusual else [])
    named = [f"{words.plain(it.name, 60)} ({it.count:,})" for it in week.components]
    where = f"The rise is in {words.listing(named)}." if named else ""
    return week.replace(summary=joined(_sentence(week), where))


def in_spite_of_a_spike(inputs: AssessmentInputs, judged: Judged, limit: float) -> Judged:
    """The forecast takes one busy week for a burst. Beyond its range, that week is the rate now."""
    week, log = this_week(inputs), inputs.clock.log
    if not week or not week.unusual or not log or weekly_counts(_ages(log), 1)[0] <= 7 * limit * (1 + 1e-9):
        return judged
    finding = f"{_sentence(week)} That is over the limit."
    if judged.passed is False:
        return replace(judged, finding=joined(finding, judged.finding))
    return replace(judged, obstacle=SPIKE, finding=finding, chance=None, passed=False, by_this_week=True)


def _sentence(week: ThisWeek) -> str:
    how = "more than" if week.unusual else "fewer than" if week.count < week.low else "within"
    bugs = words.plural(week.count, "bug") if week.count else "no bugs"
    return f"The last 7 days brought {bugs}, {how} the usual {between(week.low, week.high, '{:,}'.format)}."


def _behind(week: ThisWeek, log: DefectLog) -> Iterator[ComponentWeek]:
    ages = _ages(log)
    before = log.counted[(ages >= 7) & (ages < 7 + _HALF_A_YEAR)]
    now = components_of(log.counted[ages < 7]).value_counts()
    share = components_of(before).value_counts().reindex(now.index, fill_value=0) / max(len(before), 1)
    usual = share * week.median
    extra = (now - usual)[now >= _STANDS_OUT * share * week.count].sort_values(ascending=False, kind="stable")
    for name in extra[extra >= max(_SHARE_OF_SPIKE * (week.count - week.median), 2)].index[:_MOST_BEHIND]:
        yield ComponentWeek(name=name, count=int(now[name]), usual=round(float(usual[name]), 1))


def _look_into(week: ThisWeek, log: DefectLog) -> NextStep:
    rows, names = log.counted[_ages(log) < 7], [it.name for it in week.components]
    if names:
        rows = rows.loc[(parts := components_of(rows))[parts.isin(names)].index.unique()]
    where = f" in {words.listing([words.plain(name, 60) for name in names])}" if names else ""
    text = (
        f"Look for a common cause of this week's {words.plural(len(rows), 'bug')}{where}. "
        "It may be a deployment to roll back, or a round of testing."
    )
    return NextStep.about("investigate", text, worst_first(rows, newest=True), log)


def _chart(topic: ThisWeekTopic, week: ThisWeek) -> Chart:
    weeks = zip(places(week.ranges.at), week.counts, week.ranges.high, strict=True)
    came = outcomes("Came", [(at, count, count <= (high or 0)) for at, count, high in weeks], "unusual")
    x, y = time_axis(topic.clock), count_axis("Bugs in 7 days")
    layers = [fan("Usual", week.ranges), *came]
    return Chart("week", "Each week, against the usual", week.summary, x, y, layers, wide=True)


def _components_panel(week: ThisWeek) -> Panel:
    rows = [
        (
            Cell(words.plain(it.name, 120), share=it.count / week.count),
            f"{it.count:,}",
            words.number(it.usual),
        )
        for it in week.components
    ]
    table = Table({"Component": "prose", "Last 7 days": "number", "Usually": "number"}, rows)
    return Panel("Behind the spike", table=table, wide=True)
