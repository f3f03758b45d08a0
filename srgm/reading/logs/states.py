"""Whether each defect is open or closed."""

from __future__ import annotations

import re

from srgm.reading.classify import outcome_of
from srgm.reading.coded import Coded
from srgm.reading.logs.columns import Columns
from srgm.reading.logs.rows import Rows
from srgm.reading.options import CLOSED_STATE
from srgm.reading.rules import Rules
from srgm.reading.table import listed
from srgm.reading.vocabulary import key, meaning, words

_FLAGS = {"is_open": {"yes": "open", "no": "closed"}, "is_closed": {"yes": "closed", "no": "open"}}


def stated(columns: Columns, rules: Rules, sections: Coded) -> dict[str, Coded]:
    """Each row's `status` as written, and its `state` where that or another column tells it."""
    own = {key(text): "open" for text in rules.open_states} | {
        key(text): "closed" for text in rules.closed_states
    }
    status = columns.best("state")
    if not status.texts and all(map(_state_of, sections.texts)):
        status = sections
    state = status.map(lambda text: own.get(key(text))).otherwise(
        columns.best("state_category").map(_state_of)
    )
    for field, meanings in _FLAGS.items():
        state = state.otherwise(columns.flag(field).map(meanings.get))
    return {"status": status, "state": state.otherwise(status.map(_state_of))}


def settle_states(rows: Rows, rules: Rules) -> tuple[Rows, list[str]]:
    """The rows with a state each, and a closing time only where they are closed."""
    times, status = rows.frame, rows["status"]
    has_closing = times["closed_at"].notna().to_numpy()
    state = rows["state"].otherwise("closed", has_closing | rows["resolution"].filled)
    is_closed = state.among("closed")
    notes = []
    if unknown := status[~state.filled].commonest():
        taken = "open" if is_closed.any() else "neither open nor closed"
        notes.append(f"States taken as {taken}: {listed(unknown)}. If one means closed, use {CLOSED_STATE}.")
    if overruled := (has_closing & ~is_closed).sum():
        notes.append(f"Rows that are open by their state, although they have a closing date: {overruled:,}.")
    # Where nothing at all is closed, the file may simply not record closings.
    state = state.otherwise("open" if is_closed.any() else "unknown")
    changed = times["state_changed_at"].where(times["state_changed_at"] >= times["opened_at"])
    # Some trackers have no resolutions, but states such as Rejected.
    ignored = {key(text) for text in rules.ignore_resolutions or ()}
    outcomes = status.map(lambda text: _outcome(text, ignored))
    resolution = outcomes.where(is_closed & ~rows["resolution"].test(outcome_of)).otherwise(
        rows["resolution"]
    )
    rows = rows.with_coded(state=state, resolution=resolution)
    return rows.with_columns(closed_at=times["closed_at"].fillna(changed).where(is_closed)), notes


def _state_of(text: str) -> str | None:
    """The state that a status means, also when it is numbered or qualified, as in "5 - Closed (fixed)"."""
    for part in (text, *_parts(text)[:1]):
        if state := meaning("states", part) or (outcome_of(part) and "closed"):
            return state
    first = "".join(words(text)[:1])
    return "closed" if first in ("closed", "resolved") else None


def _outcome(status: str, ignored: set[str]) -> str | None:
    return next(
        (part for part in (status, *_parts(status)) if key(part) in ignored or outcome_of(part)), None
    )


def _parts(text: str) -> list[str]:
    parts = re.split(r"[-–:(),/]\s|\s[-–(/]|[:(),/]", re.sub(r"^\d+\W*", "", text))
    return [part.strip() for part in parts if words(part)]
