"""How would reliability change if executions moved from one class to another?"""

from collections.abc import Mapping

import numpy as np

from srgm import words
from srgm.assessment.case import Answer, Case
from srgm.assessment.settings import Execution
from srgm.assessment.values import LEVELS, Range, Value
from srgm.data import DefectLog, Floats
from srgm.data.table import column_values, spelling
from srgm.errors import InputError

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


def what_ifs(case: Case) -> Answer[WhatIfs]:
    data, forecast, over, execution = case.data, case.forecast, case.over, case.execution
    if not isinstance(data, DefectLog):
        return Answer(lacks="log_with_components")
    if execution is None:
        return Answer(lacks="execution")
    failures = _failures_by_class(data, execution)
    if failures.sum() < FEWEST_LABELLED or forecast is None:
        return Answer(lacks="labelled_defects")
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
    section = WhatIfs(column=execution.column, over=over, today=today, scenarios=scenarios)
    return Answer(section, figures={"unlisted": round(failures[-1])})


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
            raise InputError(f"execution.shares gives {name!r} no executions, but it has defects.")
        if share and not count and spelling(name) != _CATCH_ALL:
            raise InputError(
                f"execution.shares names {name!r}, but no defect has that {execution.column}. The commonest "
                f"are {words.listing(list(values.value_counts().index[:8]))}. "
                f'Count a class that has had no defects under "{_CATCH_ALL}".'
            )
    return counts
