"""How would reliability change if executions moved from one class to another?"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from srgm import words
from srgm.assessment.case import Finding
from srgm.assessment.service import WhatIf, WhatIfs
from srgm.assessment.settings import Execution
from srgm.assessment.values import LEVELS, Range
from srgm.data import Data, DefectLog, Floats
from srgm.data.table import column_values, spelling
from srgm.errors import InputError

if TYPE_CHECKING:
    from srgm.forecasting import Forecast

_CATCH_ALL = "other"
_FEWEST_LABELLED = 10


def assess_what_ifs(
    data: Data, forecast: Forecast | None, execution: Execution | None, over: float
) -> Finding[WhatIfs]:
    if not isinstance(data, DefectLog):
        return Finding(missing="For design what-ifs, use a defect log with a `component` column.")
    if execution is None:
        return Finding(
            missing="For design what-ifs, set `execution.shares` (each component's share of the use) "
            "and `execution.what_ifs` for the project in srgm.toml."
        )
    failures = _failures_by_class(data, execution)
    if failures.sum() < _FEWEST_LABELLED or forecast is None:
        return Finding(
            missing=f"Design what-ifs need at least {_FEWEST_LABELLED} defects with a value in the "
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
    sentences = [_effect(each) for each in scenarios] or ["List designs to compare in `execution.what_ifs`."]
    if unlisted := round(failures[-1]):
        sentences.append(
            f"`execution.shares` leaves out the {execution.column} of {words.plural(unlisted, 'defect')}; "
            "those are taken to fail as they do today."
        )
    summary = " ".join(sentences)
    return Finding(
        WhatIfs(column=execution.column, over=over, today=today, scenarios=scenarios, summary=summary)
    )


def _failures_by_class(log: DefectLog, execution: Execution) -> Floats:
    """The failures in each class with a share, then in all others. One in several classes is split evenly."""
    rows = log.counted if log.start is None else log.counted[log.counted["opened_at"] >= log.start]
    values = column_values(rows, execution.column, "execution.column")
    _, row, classes_in_row = np.unique(values.index, return_inverse=True, return_counts=True)
    position = {spelling(name): index for index, name in enumerate(execution.shares)}
    rest = position.get(_CATCH_ALL, len(position))
    classes = np.array([position.get(value, rest) for value in values], dtype=np.intp)
    counts = np.asarray(np.bincount(classes, 1 / classes_in_row[row], len(position) + 1), dtype=float)
    if len(classes_in_row) < _FEWEST_LABELLED:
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


def _effect(what_if: WhatIf) -> str:
    ratio, doubt = what_if.rate_ratio, what_if.rate_ratio_range
    if abs(ratio - 1) < 0.005 or (doubt and (doubt.low or 0) <= 1 <= (doubt.high or 0)):
        return f'"{what_if.name}" makes no clear difference.'
    if ratio >= 2:
        return f'With "{what_if.name}", expect about {words.number(ratio)} times as many failures.'
    direction = "fewer" if ratio < 1 else "more"
    return f'With "{what_if.name}", expect about {abs(ratio - 1):.0%} {direction} failures.'
