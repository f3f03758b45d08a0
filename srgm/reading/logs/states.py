"""Whether each defect is open or closed."""

import re

import pandas as pd

from srgm.reading.classify import outcome_of
from srgm.reading.logs.columns import Columns
from srgm.reading.options import CLOSED_STATE, Rules
from srgm.reading.table import distinct, each, listed
from srgm.reading.vocabulary import key, meaning, words, yes_or_no

_FLAGS = {"is_open": {"yes": "open", "no": "closed"}, "is_closed": {"yes": "closed", "no": "open"}}


def stated(columns: Columns, rules: Rules, sections: pd.Series) -> dict[str, pd.Series]:
    """Each row's `status` as written, and its `state` where that or another column tells it."""
    explained = {key(value): meaning("states", text) for value, text in columns.legend("state").items()}
    own = {value: state for value, state in explained.items() if state != "unknown"}
    own |= dict.fromkeys(map(key, rules.open_states), "open")
    own |= dict.fromkeys(map(key, rules.closed_states), "closed")
    status = columns.best("state")
    if not status.count() and all(map(_state_of, distinct(sections))):
        status = sections
    state = each(each(status, key), own.get).fillna(each(columns.best("state_category"), _state_of))
    for field, meanings in _FLAGS.items():
        flags = columns.best(field, lambda values: all(map(yes_or_no, distinct(values))))
        state = state.fillna(each(each(flags, yes_or_no), meanings.get))
    return {"status": status, "state": state.fillna(each(status, _state_of))}


def settle_states(rows: pd.DataFrame, rules: Rules) -> tuple[pd.DataFrame, list[str]]:
    """The rows with a state each, and a closing time only where they are closed. Then notes."""
    has_closing, resolution = rows["closed_at"].notna(), rows["resolution"]
    state = rows["state"].mask(rows["state"].isna() & (has_closing | resolution.notna()), "closed")
    is_closed, notes = state == "closed", []
    if unknown := distinct(rows["status"][state.isna()]):
        taken = "open" if is_closed.any() else "neither open nor closed"
        notes.append(f"States taken as {taken}: {listed(unknown)}. If one means closed, use {CLOSED_STATE}.")
    if overruled := (has_closing & ~is_closed).sum():
        notes.append(f"Rows that are open by their state, although they have a closing date: {overruled:,}.")
    changed = rows["state_changed_at"].where(rows["state_changed_at"] >= rows["opened_at"])
    # Some trackers have no resolutions, but states such as Rejected.
    ignored = {key(text) for text in rules.ignore_resolutions or ()}
    outcomes = each(rows["status"], lambda text: _outcome(text, ignored))
    return rows.assign(
        # Where nothing at all is closed, the file may simply not record closings.
        state=state.fillna("open" if is_closed.any() else "unknown"),
        resolution=outcomes.where(is_closed & each(resolution, outcome_of).isna()).fillna(resolution),
        closed_at=rows["closed_at"].fillna(changed).where(is_closed),
    ), notes


def _state_of(text: str) -> str | None:
    """The state that a status means, also when it is numbered or qualified, as in "5 - Closed (fixed)"."""
    for part in (text, *_parts(text)[:1]):
        if state := meaning("states", part) or (outcome_of(part) and "closed"):
            return state
    first = "".join(words(text)[:1])
    return "closed" if first in ("closed", "resolved") else None


def _outcome(status: str, ignored: set[str]) -> str | None:
    return next((it for it in (status, *_parts(status)) if key(it) in ignored or outcome_of(it)), None)


def _parts(text: str) -> list[str]:
    parts = re.split(r"[-–:(),/]\s|\s[-–(/]|[:(),/]", re.sub(r"^\d+\W*", "", text))
    return [part.strip() for part in parts if words(part)]
