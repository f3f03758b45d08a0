"""The stored copy of a tracker project: its issues of every type, before any project's rules."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from datetime import datetime

import pandas as pd
from pydantic import BaseModel

from srgm.data.table import TIME_COLUMNS
from srgm.files.folder import Folder
from srgm.files.tables import read_table, write_table
from srgm.sources.sync.api import Issue

FILE = "issues.parquet"
MAPPED_PREFIX = "fields."

# Values of the `history` column: whether `reopened` is known, still to be asked for, or given up on.
READ, DUE, SKIPPED = "read", "due", "skipped"


class State(BaseModel):
    """What describes the copy. It is written in the same file as the rows."""

    source: str
    as_of: datetime
    """Every change before this time is in the copy. The next sync starts from it."""
    synced_at: datetime
    compared_at: datetime
    """When the last full comparison ended."""
    revision: int = 1
    """That of the source which read the issues."""
    notes: list[str] = []
    history_gap: str | None = None
    """Why some reopen counts are unknown."""


@dataclass(frozen=True)
class Copy:
    issues: pd.DataFrame
    state: State

    @classmethod
    def load(cls, folder: Folder) -> Copy | None:
        stored = read_table(folder, FILE)
        return None if stored is None else cls(stored[0], State.model_validate(stored[1]))

    def save(self, folder: Folder) -> None:
        write_table(folder, FILE, self.issues, self.state.model_dump(mode="json"))


def as_table(issues: Sequence[Issue], mapped: Iterable[str]) -> pd.DataFrame:
    columns: dict[str, pd.Series] = {}
    for name in (field.name for field in fields(Issue) if field.name != "mapped"):
        values = [getattr(issue, name) for issue in issues]
        columns[name] = pd.Series(values, dtype="Int64" if name == "reopened" else "str")
    for name in TIME_COLUMNS:
        columns[name] = as_times(columns[name])
    columns["closed_at"] = columns["closed_at"].where(columns["state"] == "closed")
    columns["history"] = pd.Series([DUE if each.reopened is None else READ for each in issues], dtype="str")
    for name in sorted(mapped):
        columns[MAPPED_PREFIX + name] = pd.Series([issue.mapped[name] for issue in issues], dtype="str")
    return pd.DataFrame(columns)


def as_times(texts: pd.Series) -> pd.Series:
    """Times in UTC. A row whose opening time is unreadable is quarantined later, with that reason."""
    return pd.to_datetime(texts, utc=True, format="ISO8601", errors="coerce").dt.as_unit("us")


def stacked(*tables: pd.DataFrame) -> pd.DataFrame:
    """The rows of all the tables, with the last of each key."""
    return pd.concat(tables, ignore_index=True).drop_duplicates("key", keep="last", ignore_index=True)


def with_known_history(fresh: pd.DataFrame, stored: pd.DataFrame) -> pd.DataFrame:
    """The fresh rows, with the stored history of those that cannot have been reopened since."""
    before = stored.set_index("key").reindex(fresh["key"]).set_axis(fresh.index)
    untouched = (before["updated_at"] == fresh["updated_at"]) & (before["state"] == fresh["state"])
    keep = (untouched | (before["closed_at"] == fresh["closed_at"])) & (fresh["history"] == DUE)
    return fresh.assign(
        reopened=fresh["reopened"].mask(keep, before["reopened"]),
        history=fresh["history"].mask(keep, before["history"]),
        closed_at=fresh["closed_at"].fillna(before["closed_at"].where(keep)),
    )
