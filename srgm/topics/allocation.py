"""Where does a budget of further testing find the most?"""

from typing import Literal

import numpy as np

from srgm import words
from srgm.cards.panels import Cell, Panel, Table
from srgm.cards.phrases import capitalised, rounded
from srgm.data import Data, DefectLog, FailureCounts, Floats, as_series
from srgm.data.effort import effort_clock
from srgm.data.table import components_of
from srgm.errors import InputError
from srgm.forecasting import forecast
from srgm.forecasting.faults.forecast import ForecastDraws
from srgm.judging.clock import Clock
from srgm.judging.inputs import AssessmentInputs
from srgm.models.effort_kinds import yields
from srgm.topics.remaining import effort_unit
from srgm.values import Value, finite

_STEPS = 20
_MOST_COMPONENTS = 20
# An uneven split is advised if it finds this much more than an even one, and a whole bug more.
_LEAST_GAIN = 0.1


class Share(Value):
    name: str
    amount: float
    """Its part of the budget."""
    faults: float
    """What that part should find."""
    faults_if_all: float
    """What the whole budget should find here."""
    chance_best: float | None = None
    """The chance that this kind of effort finds the most."""


class Allocation(Value):
    """The split of a budget that is expected to find the most faults."""

    by: Literal["component", "kind"]
    budget: float
    """In the unit of the effort; with none recorded, in time spent testing one component."""
    shares: list[Share]
    faults_if_even: float
    """What an even split should find."""
    summary: str = ""

    def panel(self) -> Panel:
        rows: list[list[Cell | str]] = [
            [
                Cell(words.plain(share.name, 60), share=share.amount / self.budget),
                words.number(share.amount, 3),
                *(words.number(round(faults, 1)) for faults in (share.faults, share.faults_if_all)),
            ]
            for share in self.shares
        ]
        numbers = ("Spend here", "Bugs to expect", "If all went here")
        table = Table({capitalised(self.by): "prose", **dict.fromkeys(numbers, "number")}, rows)
        return Panel("Where more testing finds the most", table=table, reading=self.summary)


def allocation(inputs: AssessmentInputs) -> Allocation | None:
    if (budget := inputs.options.budget) is None:
        return None
    parts, series = _components(inputs.data), inputs.clock.series
    if len(parts) < 2 and not (isinstance(series, FailureCounts) and len(series.kinds) > 1):
        raise InputError(
            "A budget is split between components or kinds of effort, and this data has fewer than two."
        )
    if inputs.calibrated is None:
        return None
    if len(parts) > 1:
        shares, if_even = _by_component(parts, budget)
    else:
        assert isinstance(series, FailureCounts)
        shares, if_even = _by_kind(series, inputs.calibrated.draws, inputs.clock.observed, budget)
    shares.sort(key=lambda share: (-share.amount, -share.faults_if_all))
    split = Allocation(
        by="component" if len(parts) > 1 else "kind", budget=budget, shares=shares, faults_if_even=if_even
    )
    if sum(share.faults for share in shares) < if_even + max(_LEAST_GAIN * if_even, 1):
        return _no_gain(split, inputs.clock)
    return split.replace(summary=_summary(split, inputs.clock))


def _components(data: Data) -> dict[str, Data]:
    parts: dict[str, Data] = dict(data.components) if isinstance(data, FailureCounts) else {}
    if isinstance(data, DefectLog):
        names = components_of(data.counted).value_counts().index
        parts = {it: data.of_component(it).replace(start=data.origin) for it in names[:_MOST_COMPONENTS]}
    return dict(sorted(parts.items(), key=lambda part: -part[1].found)[:_MOST_COMPONENTS])


def _by_component(parts: dict[str, Data], budget: float) -> tuple[list[Share], float]:
    amounts = np.append(np.linspace(0, budget, _STEPS + 1), budget / len(parts))
    gains = np.array([_gains(part, amounts) for part in parts.values()])
    # The best that the components so far can make of each number of steps, and how.
    best, splits = gains[0], [[steps] for steps in range(_STEPS + 1)]
    for gain in gains[1:]:
        own = [int(np.argmax(best[steps::-1] + gain[: steps + 1])) for steps in range(_STEPS + 1)]
        splits = [[*splits[steps - taken], taken] for steps, taken in enumerate(own)]
        best = np.array([best[steps - taken] + gain[taken] for steps, taken in enumerate(own)])
    shares = [
        _share(name, _plain(amounts[steps]), gain[steps], gain[_STEPS])
        for name, gain, steps in zip(parts, gains, splits[-1], strict=True)
    ]
    return shares, _plain(gains[:, -1].sum())


def _gains(part: Data, amounts: Floats) -> Floats:
    clock = effort_clock(as_series(part))
    if not clock.series.found:
        # Half a fault in all the testing so far, which is Jeffreys' estimate after none.
        return 0.5 * amounts / clock.pace / (clock.series.end - clock.series.start)
    return _median(ForecastDraws.of(forecast(part)), amounts / clock.pace)


def _by_kind(
    series: FailureCounts, draws: ForecastDraws, observed: float, budget: float
) -> tuple[list[Share], float]:
    kinds, interval = yields(series), observed / len(series.counts)
    *if_all, if_even = _median(draws, budget * interval * np.append(kinds.mean, kinds.mean.mean()))
    chances = np.bincount(kinds.worth.argmax(axis=1), kinds.chances, len(kinds.names))
    is_best = np.arange(len(kinds.names)) == kinds.mean.argmax()
    shares = [
        _share(name, budget * chosen, faults * chosen, faults, round(float(chance), 4))
        for name, chosen, faults, chance in zip(kinds.names, is_best, if_all, chances, strict=True)
    ]
    return shares, _plain(if_even)


def _share(name: str, amount: float, faults: float, if_all: float, best: float | None = None) -> Share:
    return Share(
        name=name, amount=amount, faults=_plain(faults), faults_if_all=_plain(if_all), chance_best=best
    )


def _median(draws: ForecastDraws, work: Floats) -> Floats:
    return np.asarray(np.median(draws.paths.usual.expected(work), axis=0))


def _plain(value: float) -> float:
    return finite(value) or 0.0


def _amount(split: Allocation, clock: Clock) -> str:
    name = clock.worked.name
    if split.by == "kind":
        return words.number(split.budget, 3)
    return (
        f"{words.number(split.budget, 3)} {effort_unit(name)}"
        if name
        else f"{clock.span(split.budget)} of testing"
    )


def _no_gain(split: Allocation, clock: Clock) -> Allocation:
    each = split.faults_if_even / (sum(share.faults_if_all for share in split.shares) or 1)
    shares = [
        it.replace(amount=_plain(split.budget / len(split.shares)), faults=_plain(each * it.faults_if_all))
        for it in split.shares
    ]
    summary = (
        f"There is no clear gain from an uneven split of the next {_amount(split, clock)}. Split evenly, "
        f"they should find about {words.plural(rounded(split.faults_if_even), 'bug')}."
    )
    return split.replace(shares=shares, summary=summary)


def _summary(split: Allocation, clock: Clock) -> str:
    amount, best = _amount(split, clock), split.shares[0]
    found = f"about {words.number(sum(share.faults for share in split.shares))} bugs"
    found += f", against {words.number(split.faults_if_even)} if it were split evenly"
    if split.by == "kind":
        return (
            f'The next {amount} find the most in "{best.name}": {found}. The chance that this kind is really '
            f"the best is {words.chance(best.chance_best or 0)}. A unit of each kind is taken to cost "
            "the same."
        )
    where = [f"{words.number(share.amount, 3)} in {share.name}" for share in split.shares if share.amount]
    assumed = "" if clock.worked.name else " Every component is taken to have been tested equally hard."
    return f"The next {amount} find the most with {words.listing(where)}: {found}.{assumed}"
