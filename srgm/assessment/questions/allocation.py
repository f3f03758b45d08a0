"""Where does a budget of further testing find the most?"""

from typing import Literal

import numpy as np

from srgm.assessment.case import Case
from srgm.assessment.values import Value, finite
from srgm.data import Data, DefectLog, FailureCounts, Floats, as_series
from srgm.data.observation import worked
from srgm.data.table import LIST_SEPARATOR
from srgm.errors import InputError
from srgm.forecasting import forecast
from srgm.forecasting.outlook import ForecastDraws
from srgm.models.effort_kinds import yields

_STEPS = 20
_MOST_COMPONENTS = 20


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


def allocation(case: Case, budget: float | None) -> Allocation | None:
    if budget is None:
        return None
    if not 0 < budget < np.inf:
        raise InputError(f"The budget must be a number above 0, not {budget}.")
    parts, series = _components(case.data), case.clock.series
    if len(parts) < 2 and not (isinstance(series, FailureCounts) and len(series.kinds) > 1):
        raise InputError(
            "A budget is split between components or kinds of effort, and this data has fewer than two."
        )
    if case.calibrated is None:
        return None
    if len(parts) > 1:
        return _by_component(parts, budget)
    assert isinstance(series, FailureCounts)
    return _by_kind(series, case.calibrated.draws, case.clock.observed, budget)


def _components(data: Data) -> dict[str, Data]:
    parts: dict[str, Data] = dict(data.components) if isinstance(data, FailureCounts) else {}
    if isinstance(data, DefectLog):
        names = data.counted["component"].dropna().str.split(LIST_SEPARATOR).explode().value_counts().index
        parts = {
            name: data.of_component(name).replace(start=data.origin) for name in names[:_MOST_COMPONENTS]
        }
    return dict(sorted(parts.items(), key=lambda part: -part[1].found)[:_MOST_COMPONENTS])


def _by_component(parts: dict[str, Data], budget: float) -> Allocation:
    amounts = np.append(np.linspace(0, budget, _STEPS + 1), budget / len(parts))
    gains = np.array([_gains(part, amounts) for part in parts.values()])
    # The best that the components so far can make of each number of steps, and how.
    best, splits = gains[0], [[steps] for steps in range(_STEPS + 1)]
    for gain in gains[1:]:
        own = [int(np.argmax(best[steps::-1] + gain[: steps + 1])) for steps in range(_STEPS + 1)]
        splits = [[*splits[steps - taken], taken] for steps, taken in enumerate(own)]
        best = np.array([best[steps - taken] + gain[taken] for steps, taken in enumerate(own)])
    shares = [
        Share(
            name=name,
            amount=_plain(amounts[steps]),
            faults=_plain(gain[steps]),
            faults_if_all=_plain(gain[_STEPS]),
        )
        for name, gain, steps in zip(parts, gains, splits[-1], strict=True)
    ]
    shares.sort(key=lambda share: (-share.amount, -share.faults_if_all))
    return Allocation(by="component", budget=budget, shares=shares, faults_if_even=_plain(gains[:, -1].sum()))


def _gains(part: Data, amounts: Floats) -> Floats:
    clock = worked(as_series(part))
    if not clock.series.found:
        # Half a fault in all the testing so far, which is Jeffreys' estimate after none.
        return 0.5 * amounts / clock.pace / (clock.series.end - clock.series.start)
    return _median(ForecastDraws.of(forecast(part), clock), amounts / clock.pace)


def _by_kind(series: FailureCounts, outlook: ForecastDraws, observed: float, budget: float) -> Allocation:
    kinds, interval = yields(series), observed / len(series.counts)
    *if_all, if_even = _median(outlook, budget * interval * np.append(kinds.mean, kinds.mean.mean()))
    chances = np.bincount(kinds.worth.argmax(axis=1), kinds.chances, len(kinds.names))
    best = int(kinds.mean.argmax())
    shares = [
        Share(
            name=name,
            amount=budget * (index == best),
            faults=_plain(if_all[index] * (index == best)),
            faults_if_all=_plain(if_all[index]),
            chance_best=round(float(chances[index]), 4),
        )
        for index, name in enumerate(kinds.names)
    ]
    shares.sort(key=lambda share: (-share.amount, -share.faults_if_all))
    return Allocation(by="kind", budget=budget, shares=shares, faults_if_even=_plain(if_even))


def _median(outlook: ForecastDraws, work: Floats) -> Floats:
    return np.asarray(np.median(outlook.paths.usual.expected(work), axis=0))


def _plain(value: float) -> float:
    return finite(value) or 0.0
