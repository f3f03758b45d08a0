"""How does each team or component stand?"""

from collections.abc import Iterator, Mapping

from srgm import words
from srgm.cards.panels import EVERY_FORM, MOST_ROWS, Panel
from srgm.cards.phrases import capitalised
from srgm.data import DefectLog, FailureCounts
from srgm.data.table import SERIOUS, spelling
from srgm.errors import InputError
from srgm.judging.criteria import Decision
from srgm.judging.inputs import AssessmentInputs
from srgm.topics.progress import Tally, last_rows
from srgm.topics.risk import Grouping, RiskRow, RiskTopic, parts_of
from srgm.topics.topic import Fields, Section, Tables
from srgm.values import Value


class Group(RiskRow):
    """One value of the column. A bug with several counts under each."""

    lately: int
    """Found in the last 7 days or, with no dates, the last interval."""
    serious_open: int | None = None
    progress: Tally | None = None


class Breakdown(Value):
    column: str
    groups: list[Group]
    """The one with the most bugs first."""


class BreakdownTopic(RiskTopic):
    breakdown: Breakdown | None = None
    """Null without `by`."""

    @staticmethod
    def _compute(inputs: AssessmentInputs, decision: Decision) -> Fields:
        if (column := inputs.options.by) is None:
            return {}
        groups = _of_log(inputs, column) if inputs.clock.log else _of_table(inputs, column)
        return {"breakdown": Breakdown(column=column, groups=sorted(groups, key=lambda it: -it.found))}

    def _sections(self) -> Iterator[Section]:
        if self.breakdown is None:
            return
        name, groups = words.plain(self.breakdown.column, 60), self.breakdown.groups
        tallies = [it.progress or Tally(found=it.found) for it in groups]
        more = {
            "Serious": [_number(it.serious_open) for it in groups],
            "Fixed": [_number(it.fixed) for it in tallies],
            "Last 7 days" if self.clock.dated else "Last interval": [_number(it.lately) for it in groups],
            "Plan": [it.standing.replace(" tests", "").replace(" test", "") for it in tallies],
            "Passed": [it.passing for it in tallies],
            "Blocked": [_number(it.blocked) for it in tallies],
        }
        table = self._table_of(capitalised(name), groups, **more)
        panel = Panel(
            f"By {name}", table=table, reading=self._what_groups_count, wide=True, also_in=EVERY_FORM
        )
        yield Section("Who stands where", panel, is_open=True)

    def _tables(self) -> Tables:
        groups = self.breakdown.groups if self.breakdown else []
        return {"breakdown": [it.model_dump(exclude={"progress"}) | dict(it.progress or {}) for it in groups]}


def _number(count: int | None) -> str:
    return "" if count is None else f"{count:,}"


def _of_log(inputs: AssessmentInputs, by: str) -> Iterator[Group]:
    assert isinstance(inputs.source, DefectLog)
    table, grouping = inputs.source.table, Grouping(inputs)
    column = _named(
        by,
        {name: name for name in table.columns[table.notna().any()]},
        "In a file, name it for the reader too, as in columns={'team': 'Team'}.",
    )
    for name, own, left in parts_of(inputs, column, MOST_ROWS):
        yield Group(
            **dict(grouping.row(name, own, None if left is None else len(left))),
            lately=int(own[grouping.ages < 7].sum()),
            serious_open=None if left is None else int(left["severity"].isin(SERIOUS).sum()),
        )


def _of_table(inputs: AssessmentInputs, by: str) -> Iterator[Group]:
    series, grouping = inputs.clock.series, Grouping(inputs)
    if not isinstance(series, FailureCounts) or not series.groups:
        raise InputError(
            f"This table cannot be split by {by!r}: that needs a row for each group in each interval."
        )
    headings = {name: name for name in series.groups}
    if series.component_column is not None:
        headings.setdefault("component", series.component_column)
    for name, part in series.groups[_named(by, headings)].items():
        yield Group(
            **dict(grouping.row(name, part.counts, None)),
            lately=int(part.counts[last_rows(inputs, part.times)].sum()),
            progress=Tally.of(part) if part.progress else None,
        )


def _named(by: str, columns: Mapping[str, str], hint: str = "") -> str:
    for name, column in columns.items():
        if spelling(name) == spelling(by):
            return column
    raise InputError(
        f"No column {by!r} has values to group by. {words.suggestion(by, columns)} {hint}".strip()
    )
