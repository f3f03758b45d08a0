"""Where the faults are: by component, by severity, and the open defects that block the release."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from srgm import words
from srgm.assessment.evidence import OpenDefect, Risk, RiskRow
from srgm.assessment.questions.data_summary import direction, text
from srgm.assessment.scope import has_severities, has_states, is_unplaced
from srgm.assessment.values import LEVELS, Range
from srgm.assessment.verdict.future import quantiles
from srgm.data import DefectLog, Floats, as_series
from srgm.data.table import (
    CLOSED_BEFORE_OPENED,
    CLOSED_IN_FUTURE,
    NO_OPENING_TIME,
    OPENED_IN_FUTURE,
    REPEATED_ID,
    SEVERITIES,
)

_MOST_COMPONENTS = 15
_MOST_BLOCKERS = 50
_DRAWS = 500
_MOST_NAMED = 10
_MISTYPED = (NO_OPENING_TIME, OPENED_IN_FUTURE, CLOSED_IN_FUTURE, CLOSED_BEFORE_OPENED, REPEATED_ID)


def open_defects(log: DefectLog, limits: Mapping[str, int]) -> pd.DataFrame | None:
    """The open faults, or None if the log cannot be held against these limits.

    A mistyped date or id keeps a row from the models, but an open blocker is open all the same.
    """
    rows = log.defects
    if not has_states(log) or not (has_severities(log) or is_unplaced(rows).any() or "total" in limits):
        return None
    is_open = (rows["state"] == "open") & rows["excluded_as"].isna()
    is_open &= rows["quarantine"].isna() | rows["quarantine"].isin(_MISTYPED)
    rows = rows[["id", "title", "url", "severity", "severity_original", "opened_at", "quarantine"]][is_open]
    repeats = rows["quarantine"] == REPEATED_ID
    return rows[~(repeats & rows.duplicated(["id", "severity"]))] if repeats.any() else rows


def without_severity(still_open: pd.DataFrame) -> Iterator[str]:
    """Sentences that name the open defects which may be blockers for all that we know."""

    def named(rows: pd.DataFrame, what: str) -> str:
        first = rows.head(_MOST_NAMED)
        values = (' ("' + first["severity_original"].str[:40] + '")').fillna("")
        names = list(first["id"].fillna("(no id)").str[:40] + values)
        names += [f"{len(rows) - len(names):,} more"] if len(rows) > len(names) else []
        verb = "has" if len(rows) == 1 else "have"
        return f"{words.plural(len(rows), 'open defect')} {verb} {what}: {words.listing(names)}."

    unplaced = is_unplaced(still_open)
    if unplaced.any():
        yield named(still_open[unplaced], "a severity that cannot be placed")
        yield "Say what it means with --severity-map NAME=blocker (rules.severity_map in srgm.toml)."
    if (unrated := (still_open["severity"] == "unknown") & ~unplaced).any():
        yield named(still_open[unrated], "no severity")


def risk(
    log: DefectLog, new_faults: Floats | None, still_open: pd.DataFrame | None, limits: Mapping[str, int]
) -> Risk:
    """`new_faults` holds draws of the faults in the next period."""
    rows = log.counted
    end = as_series(log).end
    ages = end - log.days(rows["opened_at"])
    is_open = (rows["state"] == "open").to_numpy() if has_states(log) else None
    if new_faults is not None:
        new_faults = new_faults[:: math.ceil(len(new_faults) / _DRAWS)]
    window = min(90, end / 2)

    def table(names: pd.Series, order: list[str]) -> list[RiskRow]:
        codes = pd.Index(order).get_indexer(pd.Index(names))
        return [
            _row(name, codes == code, ages, is_open, window, new_faults)
            for code, name in enumerate(order)
            if (codes == code).any()
        ]

    by_component: list[RiskRow] = []
    if rows["component"].notna().any():
        components = rows["component"].fillna("(none)")
        largest = list(components.value_counts().index[:_MOST_COMPONENTS])
        by_component = table(components.where(components.isin(largest), "(others)"), [*largest, "(others)"])
    return Risk(
        by_component=by_component,
        by_severity=table(rows["severity"], list(SEVERITIES)) if has_severities(log) else [],
        open_blockers=[] if still_open is None else _blockers(still_open, limits, log),
    )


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


def _blockers(still_open: pd.DataFrame, limits: Mapping[str, int], log: DefectLog) -> list[OpenDefect]:
    severities = still_open["severity"].to_numpy(object)
    blocking = [s for s in SEVERITIES if s == "blocker" or (severities == s).sum() > limits.get(s, math.inf)]
    ranks = pd.Index(blocking).get_indexer(pd.Index(severities))
    order = np.lexsort((log.days(still_open["opened_at"]), ranks))
    shown = order[ranks[order] >= 0][:_MOST_BLOCKERS]
    if not len(shown):
        return []
    return [
        OpenDefect(
            id=text(row["id"]),
            title=text(row["title"]),
            url=text(row["url"]),
            severity=row["severity"],
            opened_at=log.as_of if pd.isna(row["opened_at"]) else row["opened_at"].to_pydatetime(),
        )
        for row in still_open.iloc[shown].to_dict("records")
    ]
