"""An outage log: a row for each incident, and the span over which the service was watched."""

from __future__ import annotations

import copy
from collections.abc import Iterable
from datetime import datetime
from typing import Any

import pandas as pd
import pyarrow as pa

from srgm.data.observation import latest_time
from srgm.data.table import LIST_SEPARATOR, latest_credible_time, spelling, typed_columns
from srgm.data.times import When, refuse_future, time_span, zone
from srgm.errors import InputError
from srgm.words import suggestion

SCHEMA = pa.schema(
    [
        ("id", pa.string()),
        ("title", pa.string()),
        ("monitor", pa.string()),
        ("started_at", pa.timestamp("us", tz="UTC")),
        ("ended_at", pa.timestamp("us", tz="UTC")),
        ("excluded_as", pa.string()),  # maintenance, up or paused
        ("quarantine", pa.string()),  # why its times cannot be believed
    ]
)

NO_START = "has no usable start"
STARTS_IN_FUTURE = "starts in the future"
ENDS_BEFORE_START = "ends before it starts"
END_UNKNOWN = "is over, but has no usable end"

_MOST_HOURS = 1e6


class OutageLog:
    """Rows with `started_at` and `ended_at`, and perhaps `id`, `title` and `monitor`. They may overlap.

    A row with no end is still going on. `as_of` is the end of observation: by default the latest time in
    the rows. `notes` say how the source was understood.
    """

    def __init__(
        self,
        table: pd.DataFrame,
        as_of: datetime | None = None,
        *,
        timezone: str = "UTC",
        notes: Iterable[str] = (),
    ) -> None:
        if not {"started_at", "ended_at"} <= set(table.columns):
            raise InputError("An outage table needs started_at and ended_at. srgm.read finds other names.")
        zone(timezone)
        self.table = _screened(pd.DataFrame(typed_columns(table.reset_index(drop=True), SCHEMA)))
        self.timezone = timezone
        self.notes = tuple(notes)
        self.as_of = _last_seen(self.table) if as_of is None else time_span(as_of, timezone, "as_of")[1]
        self.start: datetime | None = None
        self._first = _first_seen(self.table)

    @property
    def origin(self) -> datetime:
        """When observation began: `start` when given, else the earliest time in the rows."""
        return min(self.start or self._first or self.as_of, self.as_of)

    def until(self, as_of: When | float) -> OutageLog:
        """The log as it stood at a time, or at the end of a day. It vouches that no outage is missing."""
        first, last = time_span(as_of, self.timezone, "as_of")
        end, table = min(last, refuse_future(first, as_of)), self.table
        if self.start is not None and end < self.start:
            raise InputError(f"as_of ({as_of}) is before the start ({self.start:%Y-%m-%d}).")
        table = table[~(table["started_at"] > end) | (table["quarantine"] == STARTS_IN_FUTURE)]
        return changed(
            self, table=table.assign(ended_at=table["ended_at"].mask(table["ended_at"] > end)), as_of=end
        )

    def starting(self, start: When | float) -> OutageLog:
        """The log as observed from a time, or from the beginning of a day."""
        first, _ = time_span(start, self.timezone, "start")
        if first > self.as_of:
            raise InputError(f"start ({start}) is after the end of the data ({self.as_of:%Y-%m-%d}).")
        return changed(self, start=first)

    @property
    def monitors(self) -> list[str]:
        """The monitors, services or components that the rows name."""
        cells = self.table["monitor"].dropna().unique()
        names = (name.strip() for cell in cells[::-1] for name in cell.split(LIST_SEPARATOR))
        return sorted({spelling(name): name for name in names if name}.values(), key=spelling)

    def of_monitor(self, monitor: str) -> OutageLog:
        """The log of one monitor. One that reports being up is observed from its own first row."""
        cells, wanted = self.table["monitor"], spelling(monitor)
        naming = [
            cell for cell in cells.dropna().unique() if wanted in map(spelling, cell.split(LIST_SEPARATOR))
        ]
        if not naming:
            hint = suggestion(monitor, self.monitors) if self.monitors else "The log names no monitors."
            raise InputError(f"No outage has the monitor {monitor!r}. {hint}")
        rows = self.table[cells.isin(naming)]
        own = _first_seen(rows) if (rows["excluded_as"] == "up").any() else None
        note = f"Monitor {monitor}: {len(rows):,} of {len(cells):,} rows."
        return changed(self, table=rows, notes=(*self.notes, note), _first=own or self._first)

    def __repr__(self) -> str:
        return f"OutageLog({len(self.table)} rows, as of {self.as_of:%Y-%m-%d})"


def changed(log: OutageLog, **changes: Any) -> OutageLog:
    """A copy with other attributes."""
    other = copy.copy(log)
    vars(other).update(changes)
    return other


def as_lengths(hours: pd.Series) -> pd.Series:
    """Time spans, missing where a number is too large to be one."""
    return pd.to_timedelta(hours.where(hours.abs() < _MOST_HOURS) * 3600, unit="s").dt.round("us")


def _screened(table: pd.DataFrame) -> pd.DataFrame:
    """The outages contract states the same rules."""
    starts, reasons = table["started_at"], table["quarantine"]
    rules = {
        NO_START: starts.isna(),
        STARTS_IN_FUTURE: starts > latest_credible_time(),
        ENDS_BEFORE_START: table["ended_at"] < starts,
    }
    for reason, broken in rules.items():
        reasons = reasons.mask(broken & (reasons.isna() | (reasons == END_UNKNOWN)), reason)
    return table.assign(quarantine=reasons)


def _first_seen(table: pd.DataFrame) -> datetime | None:
    starts = table["started_at"][table["quarantine"].isna()]
    if starts.empty:
        return None
    # One mistyped year at the beginning would read as years without an outage.
    mirror = starts.max()
    last = latest_time(pd.DataFrame({"at": starts.min() + (mirror - starts), "quarantine": None}), ["at"])
    first: datetime = (starts.min() + (mirror - last)).to_pydatetime()
    return first


def _last_seen(table: pd.DataFrame) -> datetime:
    """An outage whose end is wrong still began while someone was looking."""
    is_sound = table["quarantine"].isna()
    rows = table.assign(ended_at=table["ended_at"].where(is_sound), quarantine=None)
    return latest_time(rows, ["started_at", "ended_at"])
