"""An outage log: a row for each incident. A defect log can record one too."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
import pyarrow as pa

from srgm.data.defects import DefectLog
from srgm.data.logs import Log
from srgm.data.observed_span import last_but_strays, latest_time
from srgm.data.table import (
    LIST_SEPARATOR,
    NOT_FAULTS,
    REPEATED_ID,
    TIME,
    TIME_COLUMNS,
    column_values,
    latest_credible_time,
    spelling,
    typed_columns,
)
from srgm.data.times import When, time_span
from srgm.errors import InputError
from srgm.words import suggestion

SCHEMA = pa.schema(
    [
        ("id", pa.string()),
        ("title", pa.string()),
        ("monitor", pa.string()),
        ("started_at", TIME),
        ("ended_at", TIME),
        ("excluded_as", pa.string()),  # maintenance, up, paused, same outage or unobserved
        ("quarantine", pa.string()),  # why its times cannot be believed
    ]
)

# A failed probe after another, whose row holds the whole outage; and a row that stands for a hole in the log.
SAME_OUTAGE, UNOBSERVED = "same outage", "unobserved"
END_UNKNOWN = "is over, but has no usable end"
_STARTS_IN_FUTURE = "starts in the future"
_MOST_HOURS = 1e6


class OutageLog(Log):
    """A service's outages, which may overlap, and the span over which it was watched.

    Args:
        table: Rows with `started_at` and `ended_at`, and perhaps `id`, `title` and `monitor`. One with no
            end is still going on.
        as_of: The end of observation: by default the latest time in the rows.
        timezone: The zone of the dates that `until` and `starting` are given.
        notes: How the source was understood.

    Example:
        >>> starts = pd.to_datetime(["2026-03-02 09:00", "2026-03-09 14:00", "2026-03-20 08:00"])
        >>> rows = pd.DataFrame({"started_at": starts, "ended_at": starts + pd.Timedelta("1h")})
        >>> log = OutageLog(rows.assign(monitor=["API", "Web", "API"]))
        >>> log.of_monitor("api").starting("2026-03-01").until("2026-03-31")
        OutageLog(2 rows, as of 2026-03-31)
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
        rows = _screened(typed_columns(table.reset_index(drop=True), SCHEMA))
        super().__init__(rows, timezone, notes)
        # An outage whose end is wrong still began while someone was looking.
        times = rows[["started_at"]].assign(end=rows["ended_at"].where(rows["quarantine"].isna()))
        self.as_of = latest_time(times) if as_of is None else time_span(as_of, timezone, "as_of")[1]
        self._first = _first_seen(rows)

    @property
    def origin(self) -> datetime:
        """When observation began: `start` when given, else the earliest time in the rows."""
        return min(self.start or self._first or self.as_of, self.as_of)

    def until(self, as_of: When | float) -> Self:
        """The log as it stood at `as_of`, a time or the end of a day, with no outage missing up to then."""
        end = self._end_at(as_of)
        rows = self.table[~(self.table["started_at"] > end) | (self.table["quarantine"] == _STARTS_IN_FUTURE)]
        ends = rows["ended_at"]
        return self.replace(table=rows.assign(ended_at=ends.mask(ends > end)), as_of=end)

    @property
    def rows_read(self) -> int:
        """The rows of the source."""
        return int((self.table["excluded_as"] != UNOBSERVED).sum())

    @cached_property
    def monitors(self) -> list[str]:
        """The monitors, services or components that the rows name."""
        cells = self.table["monitor"].dropna().unique()
        names = (name.strip() for cell in cells[::-1] for name in cell.split(LIST_SEPARATOR))
        return sorted({spelling(name): name for name in names if name}.values(), key=spelling)

    def of_monitor(self, monitor: str) -> Self:
        """The log of one `monitor`. One that reports being up is observed from its own first row."""
        if not monitor.strip() or (places := self._places.get(spelling(monitor))) is None:
            hint = suggestion(monitor, self.monitors) if self.monitors else "The log names no monitors."
            raise InputError(f"No outage has the monitor {monitor!r}. {hint}")
        rows = self.table.iloc[sorted({*places, *self._places.get("", ())})]
        own = _first_seen(rows) if (rows["excluded_as"] == "up").any() else None
        note = f"Monitor {monitor}: {len(rows):,} of {len(self.table):,} rows."
        return self.replace(table=rows, notes=(*self.notes, note), _first=own or self._first)

    @cached_property
    def _places(self) -> dict[str, list[int]]:
        """The rows of each monitor; and under no name, the holes in the record of all."""
        table, places = self.table, defaultdict[str, list[int]](list)
        cells = table["monitor"].mask(table["monitor"].isna() & (table["excluded_as"] == UNOBSERVED), "")
        for cell, rows in cells.groupby(cells).indices.items():
            for name in {str(cell), *filter(str.strip, str(cell).split(LIST_SEPARATOR))}:
                places[spelling(name)].extend(rows)
        return places

    def __repr__(self) -> str:
        return f"OutageLog({len(self.table)} rows, as of {self.as_of:%Y-%m-%d})"


def as_lengths(hours: pd.Series) -> pd.Series:
    """Time spans, missing where a number is too large to be one."""
    return pd.to_timedelta(hours.where(hours.abs() < _MOST_HOURS) * 3600, unit="s").dt.round("us")


def _screened(table: pd.DataFrame) -> pd.DataFrame:
    """The outages contract states the same rules."""
    starts, reasons = table["started_at"], table["quarantine"]
    rules = {
        "has no usable start": starts.isna(),
        _STARTS_IN_FUTURE: starts > latest_credible_time(),
        "ends before it starts": table["ended_at"] < starts,
    }
    for reason, broken in rules.items():
        reasons = reasons.mask(broken & (reasons.isna() | (reasons == END_UNKNOWN)), reason)
    return table.assign(quarantine=reasons)


def _first_seen(table: pd.DataFrame) -> datetime | None:
    """One mistyped year at the beginning would read as years without an outage."""
    starts = table["started_at"][table["quarantine"].isna()]
    return last_but_strays(starts.sort_values(ascending=False)) if len(starts) else None


def outages_from_column(log: DefectLog) -> OutageLog | None:
    """Each row with a `downtime` is an outage of so many hours from its opening."""
    if log.table["downtime"].isna().all():
        return None
    rows = _reports(log)
    rows = rows[rows["downtime"].notna()]
    lengths = as_lengths(rows["downtime"])
    # A log that stops with its last row knows, by that row's downtime, that the outage ended.
    stops = not log.synced and any((log.table[name] == log.as_of).any() for name in TIME_COLUMNS)
    return _as_log(log, rows, rows["opened_at"] + lengths, lengths.isna(), runs_on=stops)


def outages_from_marked_rows(log: DefectLog, marks: Mapping[str, Sequence[str]]) -> OutageLog | None:
    """Each marked row is an outage until it is closed."""
    rows = _reports(log)
    rows = rows[is_marked(rows, marks)]
    is_open = rows["state"] == "open"
    return _as_log(log, rows, rows["closed_at"].mask(is_open), ~is_open & rows["closed_at"].isna())


def is_marked(rows: pd.DataFrame, marks: Mapping[str, Sequence[str]]) -> pd.Series:
    """Which rows have one of the values in every named column."""
    marked = np.ones(len(rows), dtype=bool)
    for column, wanted in marks.items():
        values = column_values(rows, column, "downtime.outages")
        marked &= rows.index.isin(values.index[values.isin([spelling(value) for value in wanted])])
    return pd.Series(marked, rows.index)


def _reports(log: DefectLog) -> pd.DataFrame:
    """Rows of every type, since trackers often file outages as incidents rather than as bugs."""
    rows = log.table
    is_void = rows["excluded_as"].isin([*NOT_FAULTS, "pull_request"]) | (rows["quarantine"] == REPEATED_ID)
    return rows[~is_void & ~(rows["opened_at"] > log.as_of)]


def _as_log(
    log: DefectLog, rows: pd.DataFrame, ends: pd.Series, is_unknown: pd.Series, *, runs_on: bool = False
) -> OutageLog | None:
    if rows["opened_at"].isna().all():
        return None
    table = rows[["id", "title"]].assign(
        monitor=rows["component"],
        started_at=rows["opened_at"],
        ended_at=ends,
        quarantine=pd.Series(END_UNKNOWN, rows.index, "str").where(is_unknown),
    )
    last = ends.max().to_pydatetime() if ends.notna().any() else log.origin
    as_of = max(log.as_of, last) if runs_on else log.as_of
    if log.doubt and (is_unknown | ends.notna()).all():
        # No outage is known of a silence that may be a cut, beyond the end of those in the file.
        as_of = min(as_of, max(last, log.doubt.since))
    outages = OutageLog(table, as_of, timezone=log.timezone, notes=log.notes)
    # A log of incidents alone has no faults to take an origin from.
    return outages if log.start is None and log.counted.empty else outages.replace(start=log.origin)
