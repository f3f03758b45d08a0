"""Where are the faults: in which components, how severe, and which of them block the release?"""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from srgm import words
from srgm.cards.axes import DAY, Axis
from srgm.cards.charts import Chart, Layer, places
from srgm.cards.panels import MOST_ROWS, Cell, Panel, Table, estimate_cell
from srgm.cards.phrases import ClockWords, capitalised, place
from srgm.data import Data, DefectLog, FailureCounts, Floats
from srgm.data.table import LIST_SEPARATOR, SEVERITIES, days_since, spelt_alike
from srgm.judging.criteria import Decision
from srgm.judging.inputs import AssessmentInputs
from srgm.judging.open_bugs import open_bugs, worst_first
from srgm.judging.scope import has_severities, has_states
from srgm.judging.steps import MOST_LISTED, NextStep, OpenDefect, listed
from srgm.topics.growth import TRENDS, Direction, GrowthTopic, direction
from srgm.topics.release_record import MOST_CURVES, beside_earlier
from srgm.topics.topic import Fields, Section, Tables
from srgm.values import Range, Value, quantiles

_MOST_COMPONENTS = 15
# Days after which a bug counts half. Of those tried on real products, this best foretold the next bugs.
_HALF_LIFE = 180
_DRAWS = 500
_TREND_DAYS = 90


class RiskRow(Value):
    """One component or one severity."""

    name: str
    found: int
    open: int | None
    """Those that count against the release's limits."""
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
        yield Section(
            "Open bugs",
            _bugs_panel("Open blockers, oldest first", risk.open_blockers, self.clock),
            _bugs_panel("Known issues, not counted", risk.known_issues, self.clock),
            fold="bugs",
        )
        groups = {"Component": risk.by_component, "Severity": risk.by_severity}
        panels = (
            Panel(f"By {name.lower()}", table=self._table_of(name, rows), also_in=["markdown"])
            for name, rows in groups.items()
        )
        yield Section("Components and severities", *panels, fold="bugs", note=self._what_groups_count)
        if not self.after_release and not self.of_service:
            yield Section("Earlier releases", _beside_other_projects(self))

    def _tables(self) -> Tables:
        risk = self.risk or Risk()
        return {
            "open_blockers": risk.open_blockers,
            "known_issues": risk.known_issues,
            "components": risk.by_component,
            "severities": risk.by_severity,
        }

    @property
    def _what_groups_count(self) -> str:
        return '"Found" is the release\'s own bugs. "Open" also has those that it inherits.' * bool(
            self.version
        )

    def _table_of(self, name: str, groups: Sequence[RiskRow], **more: Sequence[str]) -> Table:
        """`more` are further columns of numbers, by heading."""
        most = max((group.found for group in groups), default=1) or 1
        rows: list[tuple[Cell | str, ...]] = [
            (
                Cell(words.plain(group.name, 120), share=group.found / most),
                f"{group.found:,}",
                "" if group.open is None else f"{group.open:,}",
                *others,
                Cell("", "too few")
                if group.trend == "unknown"
                else Cell(TRENDS[group.trend], state=group.trend),
                estimate_cell(group.next_period),
            )
            for group, *others in zip(groups, *more.values(), strict=True)
        ]
        soon = f"Expected, next {self.clock.span(self.forecast.period)}" if self.forecast else ""
        numbers = dict.fromkeys(["Found", "Open", *more], "number")
        return Table(
            {name: "prose", **numbers, "Trend": "word", soon: "number"}, rows[: MOST_ROWS + 1]
        ).without_empty_columns()


class Grouping:
    """Gives a part of the bugs its row. A part is a count for each bug of a log, or interval of a table."""

    def __init__(self, inputs: AssessmentInputs) -> None:
        clock, series = inputs.clock, inputs.clock.series
        times = clock.log.days(clock.log.counted["opened_at"]) if clock.log else series.times
        self.ages = series.end - times
        self._window = min(_TREND_DAYS if clock.dated else math.inf, clock.duration / 2)
        self._counts = series.counts if isinstance(series, FailureCounts) else np.ones(len(times))
        # A part's share of new bugs follows its share of the latest fifty or so.
        self._weights = np.exp((np.cumsum(self._counts) - self._counts.sum()) / 50)
        # The forecast of testing does not know that a release ships, and would disagree with the other.
        forecast = None if inputs.shipping else inputs.forecast
        new = forecast.sample([clock.period])[:, 0] if forecast else np.zeros(0)
        self._new = np.minimum(new[:: math.ceil(len(new) / _DRAWS) or 1], 1e12).astype(np.int64)

    def row(self, name: str, own: Floats, still_open: int | None) -> RiskRow:
        recent, both = (own[self.ages < span].sum() for span in (self._window, 2 * self._window))
        change = (2 * recent - both) / math.sqrt(both) if both >= 4 else math.nan
        found, expected = int(own.sum()), self._expected(own) if len(self._new) else None
        return RiskRow(name=name, found=found, open=still_open, trend=direction(change), next_period=expected)

    def _expected(self, own: Floats) -> Range:
        random, weights = np.random.default_rng(0), self._weights + 1 / self._counts.sum()
        mine, rest = (max(weights @ part, 1e-9) for part in (own, self._counts - own))
        return Range.of(
            quantiles(random.binomial(self._new, random.beta(mine, rest, len(self._new))).astype(float))
        )


def parts_of(
    inputs: AssessmentInputs, column: str, most: int
) -> Iterator[tuple[str, Floats, pd.DataFrame | None]]:
    """For each value in a log's column, the commonest first: which bugs found have it, and the open ones."""
    log, bugs, source = inputs.clock.log, open_bugs(inputs), inputs.source
    assert log is not None and bugs is not None and isinstance(source, DefectLog)
    cells = source.table[column][log.counted.index.union(bugs.rows.index)]
    names = spelt_alike(cells.astype("str").str.split(LIST_SEPARATOR).explode().fillna("(none)"))
    largest = names.value_counts().index[:most]
    indices = names.where(names.isin(largest), "(others)").pipe(lambda it: it.groupby(it).groups)
    for name in filter(indices.__contains__, [*largest, "(others)"]):
        still_open = bugs.rows[bugs.rows.index.isin(indices[name])] if has_states(bugs.product) else None
        yield name, log.counted.index.isin(indices[name]).astype(float), still_open


def _risk_areas(inputs: AssessmentInputs) -> Risk | None:
    if (log := inputs.clock.log) is None or (bugs := open_bugs(inputs)) is None:
        return None
    grouping = Grouping(inputs)

    def groups(column: str) -> list[RiskRow]:
        parts = parts_of(inputs, column, _MOST_COMPONENTS)
        return [grouping.row(name, own, None if left is None else len(left)) for name, own, left in parts]

    by_severity = groups("severity") if has_severities(log) else []
    return Risk(
        by_component=groups("component") if log.counted["component"].notna().any() else [],
        by_severity=sorted(by_severity, key=lambda row: SEVERITIES.index(row.name)),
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
    table = Table({"Bug": "prose", "Severity": "word", "Opened": "word"}, rows)
    reading = f"The list stops at {MOST_LISTED}." if len(rows) == MOST_LISTED else ""
    return Panel(title, table=table, reading=reading, also_in=["markdown"])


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
    reading = f"After {clock.span(now)} this release has {words.plural(topic.remaining.found, 'bug')}"
    reading += f", against {then} at the same age." if then else "."
    title = f"{'Days' if clock.dated else 'Time'} since the release's own start"
    x = Axis(title, lambda age: f"after {clock.span(max(age, 0))}")
    return beside_earlier([this], earlier, shared, reading, x, "Bugs found, running total")
