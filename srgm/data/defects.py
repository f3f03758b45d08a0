"""A defect log: the defect table, and the span over which someone was looking."""

from __future__ import annotations

import copy
from collections.abc import Iterable
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from srgm.data.observation import doubt_about, latest_time, robust_origin
from srgm.data.series import FailureTimes, Floats
from srgm.data.table import (
    LIST_SEPARATOR,
    NOT_DEFECTS,
    NOT_FAULTS,
    OPENED_IN_FUTURE,
    conform,
    days_since,
    filled_cells,
    screen,
    spelling,
)
from srgm.data.times import EPOCH, Calendar, When, refuse_future, time_span, zone
from srgm.data.versions import parse_version
from srgm.errors import InputError


class DefectLog:
    """Every row that was read, with the reason for each that does not count as a fault.

    `as_of` is the end of observation: by default the latest time in the rows. `synced` marks a
    tracker's log, for which nobody can vouch past `as_of`. `notes` say how the source was understood.
    With no `as_of`, a silence at the end counts only if the reports had tailed off before it.
    """

    def __init__(
        self,
        table: pd.DataFrame,
        as_of: datetime | None = None,
        *,
        synced: bool = False,
        timezone: str = "UTC",
        notes: Iterable[str] = (),
    ) -> None:
        zone(timezone)
        self.table = screen(conform(table))
        self.timezone = timezone
        self.synced = synced
        self.notes = tuple(notes)
        self.as_of = latest_time(self.table) if as_of is None else time_span(as_of, timezone, "as_of")[1]
        self.doubt = doubt_about(self.table, self.as_of) if as_of is None and not synced else None
        self.start: datetime | None = None
        self.filled = filled_cells(table)
        """For each deciding column that the source has, the rows with a value in it."""

    @cached_property
    def defects(self) -> pd.DataFrame:
        """The rows of a bug type, duplicates and quarantined rows included."""
        return _rows(self.table, ~self.table["excluded_as"].isin(NOT_DEFECTS))

    @cached_property
    def counted(self) -> pd.DataFrame:
        """The defects that count as faults, oldest first."""
        rows = self.defects
        counts = rows["excluded_as"].isna() & rows["quarantine"].isna() & (rows["opened_at"] <= self.as_of)
        opened = rows["opened_at"].reset_index(drop=True)[counts.to_numpy()]
        if opened.is_monotonic_increasing:
            return _rows(rows, counts)
        # Choosing and sorting in one step copies the titles once.
        return rows.take(opened.sort_values(kind="stable").index.to_numpy())

    @cached_property
    def origin(self) -> datetime:
        """Day 0 of the models: `start` when given, else where reports began to come in steadily."""
        if self.start is not None:
            return self.start
        if self.counted.empty:
            return self.as_of
        _, day = robust_origin(days_since(self.counted["opened_at"], EPOCH))
        return EPOCH + timedelta(seconds=np.floor(day * 86400))

    @cached_property
    def failure_times(self) -> FailureTimes:
        """The opening times from the origin on, in days."""
        days = self.days(self.counted["opened_at"])
        end = (self.as_of - self.origin) / timedelta(days=1)
        return FailureTimes(np.minimum(days[days >= 0], end), end)

    @property
    def found(self) -> int:
        """The faults found. Those before a given `start` belong to an earlier test."""
        return len(self.counted) if self.start is None else self.failure_times.found

    def days(self, times: pd.Series) -> Floats:
        """A column of times as days from the origin; NaN where a time is missing."""
        return days_since(times, self.origin)

    def moment(self, day: float) -> datetime:
        """The time, to the second, that lies so many days after the origin."""
        return Calendar(self.origin).moment(day)

    def until(self, as_of: When | float) -> DefectLog:
        """The log as it stood at a time, or at the end of a day: nothing later leaks in.

        For a file, this says that it was exported no earlier.
        """
        first, last = time_span(as_of, self.timezone, "as_of")
        now = refuse_future(first, as_of)
        if self.synced and first > self.as_of:
            raise InputError(f"as_of ({as_of}) is after the last sync, at {self.as_of:%Y-%m-%d %H:%M} UTC.")
        end = min(last, self.as_of if self.synced else now)
        if self.start is not None and end < self.start:
            raise InputError(f"as_of ({as_of}) is before the start ({self.start:%Y-%m-%d}).")
        # A time says nothing of the older rows that a file may lack.
        doubt = self.doubt if self.doubt and self.doubt.anywhere else None
        return self.replace(table=_rewind(self.table, end), as_of=end, doubt=doubt)

    def starting(self, start: When | float) -> DefectLog:
        """The log with its origin at a time, or at the beginning of a day."""
        first, _ = time_span(start, self.timezone, "start")
        if first > self.as_of:
            raise InputError(f"start ({start}) is after the end of the data ({self.as_of:%Y-%m-%d}).")
        return self.replace(start=first)

    def of_version(self, version: str) -> DefectLog:
        """The log of one release, observed for as long as the whole log was."""
        return self._naming(self.version_column, "version", version)

    @property
    def version_column(self) -> str:
        """Where bugs were found, or in a file that does not say, where they are to be fixed."""
        return "versions" if self.synced or self.table["versions"].notna().any() else "fix_versions"

    def of_component(self, component: str) -> DefectLog:
        """The log of one component, observed for as long as the whole log was."""
        return self._naming("component", "component", component)

    def _naming(self, column: str, noun: str, name: str) -> DefectLog:
        cells, form = self.table[column].fillna(""), parse_version if noun == "version" else spelling
        wanted = form(name)
        naming = [cell for cell in cells.unique() if wanted in map(form, [cell, *cell.split(LIST_SEPARATOR)])]
        matches = cells.isin(naming) & (cells != "")
        if not matches.any():
            seen = cells[cells != ""].str.split(LIST_SEPARATOR).explode().value_counts().index[:8]
            hint = f"The commonest are {', '.join(seen)}." if len(seen) else f"The log names no {noun}s."
            raise InputError(f"No row has the {noun} {name!r}. {hint}")
        note = f"{noun.capitalize()} {name}: {matches.sum():,} of {len(matches):,} rows."
        return self.replace(table=_rows(self.table, matches), notes=(*self.notes, note))

    def replace(self, **changes: Any) -> DefectLog:
        """A copy with other attributes, such as a `table` that holds some of these rows."""
        changed = copy.copy(self)
        for derived in ("defects", "counted", "origin", "failure_times"):
            vars(changed).pop(derived, None)
        vars(changed).update(changes)
        return changed

    def __repr__(self) -> str:
        return f"DefectLog({len(self.counted)} faults in {len(self.table)} rows, as of {self.as_of:%Y-%m-%d})"


def _rows(table: pd.DataFrame, keep: pd.Series) -> pd.DataFrame:
    return table if keep.all() else table[keep]


def _rewind(table: pd.DataFrame, end: datetime) -> pd.DataFrame:
    table = _rows(table, ~(table["opened_at"] > end) | (table["quarantine"] == OPENED_IN_FUTURE))
    closed_later = table["closed_at"] > end
    edited_later = table["updated_at"] > end
    # With no closing date, a later edit may have been the closing.
    unsure = edited_later & table["closed_at"].isna() & (table["state"] == "closed")
    undone = closed_later | unsure
    return table.assign(
        state=table["state"].mask(closed_later, "open").mask(unsure, "unknown"),
        closed_at=table["closed_at"].mask(closed_later),
        updated_at=table["updated_at"].mask(edited_later),
        resolution=table["resolution"].mask(undone),
        excluded_as=table["excluded_as"].mask(undone & table["excluded_as"].isin(NOT_FAULTS)),
        # A reopening carries no date, so only a defect that was closed by then has a known count.
        reopened=table["reopened"].mask(undone | (table["state"] == "open")),
    )
