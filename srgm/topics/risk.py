"""Where are the faults: in which components, how severe, and which of them block the release?"""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from srgm import words
from srgm.cards.axes import DAY, Axis
from srgm.cards.charts import Chart, Layer, places
from srgm.cards.panels import MOST_ROWS, Cell, Panel, Table, estimate_cell
from srgm.cards.phrases import ClockWords, capitalised, place
from srgm.data import Data, DefectLog, as_series
from srgm.data.table import LIST_SEPARATOR, SEVERITIES, days_since
from srgm.judging.criteria import Decision
from srgm.judging.inputs import AssessmentInputs
from srgm.judging.open_bugs import open_bugs, worst_first
from srgm.judging.scope import has_severities, has_states
from srgm.judging.steps import MOST_LISTED, NextStep, OpenDefect, listed
from srgm.topics.growth import TRENDS, Direction, GrowthTopic, direction
from srgm.topics.release_record import MOST_CURVES, beside_earlier
from srgm.topics.topic import Fields, Section
from srgm.values import Range, Value, quantiles

_MOST_COMPONENTS = 15
# Days after which a bug counts half. Of those tried on real products, this best foretold the next bugs.
_HALF_LIFE = 180
_DRAWS = 500


class RiskRow(Value):
    """One component or one severity."""

    name: str
    found: int
    open: int | None
    trend: Direction
    next_period: Range | None
    """New faults expected within `forecast.period`."""


class Risk(Value):
    """Where the faults are. A list is empty when the log lacks its column."""

    by_component: list[RiskRow] = []
    by_severity: list[RiskRow] = []
    open_blockers: list[OpenDefect] = []
    """The oldest fifty open blockers, and open defects of other severities that are over their limit."""
    known_issues: list[OpenDefect] = []
    """The oldest fifty open blockers and criticals that another release shipped over. None counts."""


class RiskTopic(GrowthTopic):
    risk: Risk | None = None

    @staticmethod
    def _compute(inputs: AssessmentInputs, decision: Decision) -> Fields:
        return {"risk": _risk_areas(inputs), "next_steps": _where_to_look(inputs.product)}

    def _sections(self) -> Iterator[Section]:
        risk = self.risk or Risk()
        # The forecast of testing does not know that a release ships, and would disagree with the other.
        period = self.clock.span(self.forecast.period) if self.forecast and not self.after_release else None
        yield Section(
            "Where the risk is",
            _bugs_panel("Open blockers, oldest first", risk.open_blockers, self.clock),
            _bugs_panel("Known issues, not counted", risk.known_issues, self.clock),
            _groups_panel("Component", risk.by_component, period),
            _groups_panel("Severity", risk.by_severity, period),
            None if self.after_release or self.of_service else _beside_other_projects(self),
        )


def _risk_areas(inputs: AssessmentInputs) -> Risk | None:
    if (log := inputs.clock.log) is None or (bugs := open_bugs(inputs)) is None:
        return None
    rows, end, forecast = log.counted, as_series(log).end, inputs.forecast
    ages, window = end - log.days(rows["opened_at"]), min(90, end / 2)
    is_open = (rows["state"] == "open").to_numpy() if has_states(log) else None
    new_faults = forecast.sample([inputs.clock.period])[:, 0] if forecast else None

    def expected(among: NDArray[np.bool_]) -> Range | None:
        """The group's share of new faults follows its share of the latest fifty or so."""
        if new_faults is None:
            return None
        faults = np.minimum(new_faults[:: math.ceil(len(new_faults) / _DRAWS)], 1e12).astype(np.int64)
        weights, random = np.exp(-np.arange(len(ages))[::-1] / 50), np.random.default_rng(0)
        mine, rest = weights[among].sum() + among.mean(), weights[~among].sum() + 1 - among.mean()
        shares = random.beta(mine, max(rest, 1e-9), len(faults))
        return Range.of(quantiles(random.binomial(faults, shares).astype(float)))

    def groups(names: pd.Series, order: Sequence[str]) -> Iterator[RiskRow]:
        for name in order:
            if not len(own := ages[among := (names == name).to_numpy()]):
                continue
            recent, earlier = int((own < window).sum()), int(((own >= window) & (own < 2 * window)).sum())
            change = (recent - earlier) / math.sqrt(recent + earlier) if recent + earlier >= 4 else math.nan
            left = None if is_open is None else int(is_open[among].sum())
            yield RiskRow(
                name=name, found=len(own), open=left, trend=direction(change), next_period=expected(among)
            )

    components = rows["component"].fillna("(none)")
    largest = list(components.value_counts().index[:_MOST_COMPONENTS])
    by_component = groups(components.where(components.isin(largest), "(others)"), [*largest, "(others)"])
    return Risk(
        by_component=list(by_component) if rows["component"].notna().any() else [],
        by_severity=list(groups(rows["severity"], SEVERITIES)) if has_severities(log) else [],
        open_blockers=listed(worst_first(bugs.blocking, newest=False), log),
        known_issues=listed(worst_first(bugs.serious_known_issues, newest=False), log),
    )


def _where_to_look(log: Data) -> Iterator[NextStep]:
    if not isinstance(log, DefectLog):
        return
    rows = log.counted.assign(weight=0.5 ** (-days_since(log.counted["opened_at"], log.as_of) / _HALF_LIFE))
    parts = rows.assign(component=rows["component"].str.split(LIST_SEPARATOR)).explode("component")
    shares = parts.groupby("component")["weight"].sum().sort_values(ascending=False) / rows["weight"].sum()
    top = shares[: min(len(shares) - 1, 3)]
    if named := [f"{words.plain(str(name), 60)} ({share:.0%})" for name, share in top[top >= 0.05].items()]:
        text = (
            f"Look at {words.listing(named)}, where bugs have been lately. This is a count, not a forecast."
        )
        yield NextStep(kind="look", text=text)


def _bugs_panel(title: str, bugs: Sequence[OpenDefect], clock: ClockWords) -> Panel:
    def named(bug: OpenDefect) -> Cell:
        detail = words.plain(bug.id, 60) if bug.id and bug.title else ""
        return Cell(words.plain(bug.title or bug.id or "(no title)", 200), detail, words.web_address(bug.url))

    rows = [(named(bug), capitalised(bug.severity), clock.day(bug.opened_at)) for bug in bugs[:MOST_LISTED]]
    table = Table({"Defect": "prose", "Severity": "word", "Opened": "word"}, rows)
    reading = f"The list stops at {MOST_LISTED}." if len(rows) == MOST_LISTED else ""
    return Panel(title, table=table, reading=reading, wide=True, also_in=["markdown"])


def _groups_panel(name: str, groups: Sequence[RiskRow], period: str | None) -> Panel:
    most = max((group.found for group in groups), default=1)
    rows = [
        (
            Cell(words.plain(group.name, 120), share=group.found / most),
            f"{group.found:,}",
            "" if group.open is None else f"{group.open:,}",
            Cell("", "too few") if group.trend == "unknown" else Cell(TRENDS[group.trend], state=group.trend),
            estimate_cell(group.next_period) if period else "",
        )
        for group in groups[:MOST_ROWS]
    ]
    table = Table(
        {name: "prose", "Found": "number", "Open": "number", "Trend": "word", f"Next {period}": "number"},
        rows,
    )
    return Panel(f"By {name.lower()}", table=table.without_empty_columns(), also_in=["markdown"])


def _beside_other_projects(topic: RiskTopic) -> Chart | None:
    """Earlier releases that are projects of their own, each from its start."""
    clock, timeline = topic.clock, topic.timeline
    earlier = [each for each in topic.run.earlier_releases if each.ages] if topic.run else []
    if not earlier or not timeline.counts:
        return None
    ages = [(edge - place(topic.start)) / (DAY if clock.dated else 1) for edge in places(timeline.edges)]
    this, now = Layer("area", "This release", ages, timeline.running_total()).thinned(), ages[-1]
    # Earlier releases are read off at the same ages, and as far again, to show what came next for them.
    shared = [*this.x, *(now + age for age in this.x if age > 0)]
    reached = [each for each in earlier[::-1][:MOST_CURVES] if each.ages[-1] >= now]
    then = words.listing([f"{each.found_at(now):,} in {words.plain(each.name, 40)}" for each in reached])
    reading = f"After {clock.span(now)} this release has {words.plural(topic.remaining.found, 'fault')}"
    reading += f", against {then} at the same age." if then else "."
    title = f"{'Days' if clock.dated else 'Time'} since the release's own start"
    x = Axis(title, lambda age: f"after {clock.span(max(age, 0))}")
    return beside_earlier([this], earlier, shared, reading, x, "Faults found, running total")
