"""How would reliability change if executions moved from one class to another?"""

from collections.abc import Iterator, Mapping

import numpy as np

from srgm import words
from srgm.cards.panels import Cell, Panel, Table
from srgm.cards.phrases import joined
from srgm.data import DefectLog, Floats
from srgm.data.table import column_values, spelling
from srgm.errors import InputError
from srgm.judging.criteria import Decision
from srgm.judging.inputs import AssessmentInputs
from srgm.options import Execution
from srgm.topics.topic import Fields, Section, Topic, or_missing
from srgm.values import LEVELS, Range, Value

_CATCH_ALL = "other"
FEWEST_LABELLED = 10


class WhatIf(Value):
    name: str
    shares: dict[str, float]
    reliability: float
    """Operational reliability over `WhatIfs.over`."""
    rate_ratio: float
    """The failure rate as a multiple of today's."""
    rate_ratio_range: Range | None = None


class WhatIfs(Value):
    column: str
    over: float
    today: WhatIf
    scenarios: list[WhatIf]
    summary: str = ""


class DesignsTopic(Topic):
    what_ifs: WhatIfs | None = None

    @staticmethod
    def _compute(inputs: AssessmentInputs, decision: Decision) -> Fields:
        return or_missing("what_ifs", what_ifs(inputs))

    def _sections(self) -> Iterator[Section]:
        if (designs := self.what_ifs) is None:
            return
        rows = [
            (
                Cell(each.name, share=each.reliability),
                words.chance(each.reliability),
                f"{each.rate_ratio - 1:+.0%}" if abs(each.rate_ratio - 1) >= 0.005 else "the same",
            )
            for each in [designs.today, *designs.scenarios]
        ]
        calm = f"No failure in {self.clock.span(designs.over)}"
        table = Table({"Scenario": "prose", calm: "number", "Failure rate": "number"}, rows)
        panel = Panel("What if use shifts?", table=table, reading=designs.summary)
        yield Section("Other designs", panel, is_open=True, findings=[designs.summary])


def what_ifs(inputs: AssessmentInputs) -> WhatIfs | str:
    data, forecast, over, execution = inputs.data, inputs.forecast, inputs.over, inputs.options.execution
    if not isinstance(data, DefectLog):
        return "For design what-ifs, use a bug log with a `component` column."
    if execution is None:
        return (
            "For design what-ifs, set `execution.shares` (each component's share of the use) and "
            "`execution.what_ifs` for the project in srgm.toml."
        )
    failures = _failures_by_class(data, execution)
    if failures.sum() < FEWEST_LABELLED or forecast is None:
        return (
            f"Design what-ifs need at least {FEWEST_LABELLED} bugs with a value in the "
            f"`{execution.column}` column, found over a week or more."
        )
    rates = forecast.rates([0])[:, 0]
    # The posterior of each class's share of the failures, under Jeffreys' prior.
    prior = [0.5 if share else 0 for share in (*execution.shares.values(), 0)]
    mixes = np.random.default_rng(0).dirichlet(failures + prior, len(rates))

    def scenario(name: str, shares: Mapping[str, float]) -> WhatIf:
        # A class fails in proportion to its executions, so neither their rate nor the fault count matters.
        moved = [shares.get(each, 0) / today if today else 0 for each, today in execution.shares.items()]
        multiples = np.append(moved, 1)
        ratios = mixes @ multiples
        return WhatIf(
            name=name,
            shares={each: round(shares.get(each, 0), 6) for each in execution.shares},
            reliability=float(f"{np.mean(np.exp(-rates * ratios * over)):.6g}"),
            rate_ratio=round(float(failures @ multiples / failures.sum()), 6),
            rate_ratio_range=Range.of(np.quantile(ratios, LEVELS)),
        )

    today = scenario("today", execution.shares)
    scenarios = [scenario(name, shares) for name, shares in execution.what_ifs.items()]
    summary = joined(*map(_effect, scenarios)) or "List designs to compare in `execution.what_ifs`."
    if unlisted := round(failures[-1]):
        summary += (
            f" `execution.shares` leaves out the {execution.column} of {words.plural(unlisted, 'bug')};"
        )
        summary += " those are taken to fail as they do today."
    return WhatIfs(column=execution.column, over=over, today=today, scenarios=scenarios, summary=summary)


def _effect(what_if: WhatIf) -> str:
    ratio, doubt = what_if.rate_ratio, what_if.rate_ratio_range
    if abs(ratio - 1) < 0.005 or (doubt and (doubt.low or 0) <= 1 <= (doubt.high or 0)):
        return f'"{what_if.name}" makes no clear difference.'
    if ratio >= 2:
        return f'With "{what_if.name}", expect about {words.number(ratio)} times as many failures.'
    direction = "fewer" if ratio < 1 else "more"
    return f'With "{what_if.name}", expect about {abs(ratio - 1):.0%} {direction} failures.'


def _failures_by_class(log: DefectLog, execution: Execution) -> Floats:
    """The failures in each class with a share, then in all others. One in several classes is split evenly."""
    rows = log.counted if log.start is None else log.counted[log.counted["opened_at"] >= log.start]
    values = column_values(rows, execution.column, "execution.column")
    _, row, classes_in_row = np.unique(values.index, return_inverse=True, return_counts=True)
    position = {spelling(name): index for index, name in enumerate(execution.shares)}
    rest = position.get(_CATCH_ALL, len(position))
    classes = np.array([position.get(value, rest) for value in values], dtype=np.intp)
    counts = np.asarray(np.bincount(classes, 1 / classes_in_row[row], len(position) + 1), dtype=float)
    if len(classes_in_row) < FEWEST_LABELLED:
        return counts
    for (name, share), count in zip(execution.shares.items(), counts[:-1], strict=True):
        if count and not share:
            raise InputError(f"execution.shares gives {name!r} no executions, but it has bugs.")
        if share and not count and spelling(name) != _CATCH_ALL:
            raise InputError(
                f"execution.shares names {name!r}, but no bug has that {execution.column}. The commonest "
                f"are {words.listing(list(values.value_counts().index[:8]))}. "
                f'Count a class that has had no bugs under "{_CATCH_ALL}".'
            )
    return counts
