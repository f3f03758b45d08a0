"""Which rows are outages, and which of those are over."""

from __future__ import annotations

from collections.abc import Callable

import pandas as pd

from srgm.reading.outages.columns import Columns
from srgm.reading.table import listed
from srgm.reading.vocabulary import is_blank, key, meaning, terms, yes_or_no

_EXCLUDED = {"up": "up", "paused": "paused", "maintenance": "maintenance", "no_outage": "not an outage"}


def kinds(columns: Columns, notes: list[str]) -> pd.DataFrame:
    """For each row, `excluded_as`; whether it `is_over`; and whether it `is_change` of a monitor's state."""
    rows = range(columns.table.height())
    excluded, is_over, is_change = pd.Series(None, rows, object), pd.Series(False, rows), False
    for at in columns.filled("event"):
        texts = columns.table.column(at)
        said = _each(texts, lambda text: meaning("outage_words", text))
        # Beside "Down", "OK" is a spell of uptime. Beside "Investigating", it is an outage that is over.
        is_monitor = said.isin(["up", "paused"]).all() or (said == "down").any()
        has_states = bool(is_monitor and not is_change)
        is_up = said.isin(["up", "paused"])
        found = said.map(_EXCLUDED).where(has_states | ~is_up)
        over = _each(texts, lambda text: meaning("states", text) == "closed" or key(text) == "postmortem")
        over = over.eq(True) | (is_up & (not has_states))
        if has_states or found.notna().any() or over.any():
            columns.use(at, "event")
        excluded, is_over = excluded.fillna(found), is_over | over
        if has_states and is_up.any():
            is_change, down = True, texts[found.isna()].dropna().unique()
            notes += [f"In {columns.table.label(at)}, these count as down: {listed(down)}."] * bool(len(down))
    for at in columns.filled("planned"):
        is_planned = _each(columns.use(at, "planned"), _says_yes).eq(True)
        excluded = excluded.mask(is_planned & excluded.isna(), "maintenance")
    for at in columns.filled("title")[:1]:
        is_planned = _each(columns.table.column(at), _announces_maintenance).eq(True)
        excluded = excluded.mask(is_planned & excluded.isna(), "maintenance")
    return pd.DataFrame(
        {"excluded_as": excluded, "is_over": is_over & (not is_change), "is_change": is_change}
    )


def _each(texts: pd.Series, judge: Callable[[str], object]) -> pd.Series:
    return texts.astype(object).map({text: judge(text) for text in texts.dropna().unique()})


def _says_yes(text: str) -> bool:
    """A status page gives the time for which it was scheduled."""
    is_said = yes_or_no(text) == "yes" or meaning("outage_words", text) == "maintenance"
    return is_said or (not is_blank(text) and sum(map(str.isdigit, text)) > 5)


def _announces_maintenance(title: str) -> bool:
    """An outage "after scheduled maintenance", or one in which it "overran", is an outage."""
    parts = title.replace("]", ":").replace(" - ", ":").replace(" for ", ":").replace(" of ", ":").split(":")
    return key(parts[0]) in terms("outage_words", "maintenance")
