"""Where are the faults: in which components, and how severe?"""

import math

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from srgm.assessment.case import Case
from srgm.assessment.questions.data_summary import text
from srgm.assessment.questions.trend import Direction, direction
from srgm.assessment.scope import has_severities, has_states
from srgm.assessment.values import LEVELS, Moment, Range, Value, quantiles
from srgm.data import DefectLog, Floats, as_series
from srgm.data.table import SEVERITIES

_MOST_COMPONENTS = 15
_MOST_LISTED = 50
_DRAWS = 500


class OpenDefect(Value):
    id: str | None
    title: str | None
    url: str | None
    severity: str
    opened_at: Moment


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


def risk_areas(case: Case) -> Risk | None:
    if (log := case.clock.log) is None or (bugs := case.open_bugs) is None:
        return None
    new_faults = case.forecast.sample([case.clock.period])[:, 0] if case.forecast else None
    rows = log.counted
    end = as_series(log).end
    ages = end - log.days(rows["opened_at"])
    is_open = (rows["state"] == "open").to_numpy() if has_states(log) else None
    if new_faults is not None:
        new_faults = new_faults[:: math.ceil(len(new_faults) / _DRAWS)]
    window = min(90, end / 2)

    def table(names: pd.Series, order: list[str]) -> list[RiskRow]:
        groups = ((name, (names == name).to_numpy()) for name in order)
        return [_row(name, among, ages, is_open, window, new_faults) for name, among in groups if among.any()]

    by_component: list[RiskRow] = []
    if rows["component"].notna().any():
        components = rows["component"].fillna("(none)")
        largest = list(components.value_counts().index[:_MOST_COMPONENTS])
        by_component = table(components.where(components.isin(largest), "(others)"), [*largest, "(others)"])
    return Risk(
        by_component=by_component,
        by_severity=table(rows["severity"], list(SEVERITIES)) if has_severities(log) else [],
        open_blockers=_listed(bugs.blocking, log),
        known_issues=_listed(bugs.serious_known_issues, log),
    )


def _listed(rows: pd.DataFrame, log: DefectLog) -> list[OpenDefect]:
    """The most severe first, and then the oldest."""
    ranks = pd.Categorical(rows["severity"], SEVERITIES).codes
    return [
        OpenDefect(
            id=text(row["id"]),
            title=text(row["title"]),
            url=text(row["url"]),
            severity=row["severity"],
            opened_at=log.as_of if pd.isna(row["opened_at"]) else row["opened_at"].to_pydatetime(),
        )
        for row in rows.iloc[np.lexsort((log.days(rows["opened_at"]), ranks))[:_MOST_LISTED]].to_dict(
            "records"
        )
    ]


def _row(
    name: str,
    members: NDArray[np.bool_],
    ages: Floats,
    is_open: NDArray[np.bool_] | None,
    window: float,
    new_faults: Floats | None,
) -> RiskRow:
    own = ages[members]
    recent, earlier = int((own < window).sum()), int(((own >= window) & (own < 2 * window)).sum())
    change = (recent - earlier) / math.sqrt(recent + earlier) if recent + earlier >= 4 else math.nan
    next_period = None
    if new_faults is not None:
        # The group's share of new faults follows its share of the latest fifty or so.
        weights = np.exp(-np.arange(len(ages))[::-1] / 50)
        prior = members.mean()
        random = np.random.default_rng(0)
        mine, rest = weights[members].sum() + prior, weights[~members].sum() + 1 - prior
        shares = random.beta(mine, max(rest, 1e-9), len(new_faults))
        draws = random.binomial(np.minimum(new_faults, 1e12).astype(np.int64), shares)
        next_period = Range.of(quantiles(draws.astype(float), LEVELS))
    return RiskRow(
        name=name,
        found=int(members.sum()),
        open=None if is_open is None else int(is_open[members].sum()),
        trend=direction(change),
        next_period=next_period,
    )
