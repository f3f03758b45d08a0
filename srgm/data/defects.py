"""A defect log: a row for each report, and the span over which someone was looking."""

from collections.abc import Callable, Iterable
from datetime import datetime, timedelta
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from srgm.data.logs import Log
from srgm.data.observed_span import latest_time, robust_origin, truncation_sign
from srgm.data.series import FailureTimes, Floats
from srgm.data.table import (
    DECIDING,
    LIST_SEPARATOR,
    NOT_FAULTS,
    OPENED_IN_FUTURE,
    TIME_COLUMNS,
    conform,
    days_since,
    is_defect,
    screen,
    spelling,
)
from srgm.data.times import EPOCH, Calendar, When, time_span
from srgm.data.versions import parse_version
from srgm.errors import InputError


class DefectLog(Log):
    """Every row that was read, with the reason for each that does not count as a fault.

    Args:
        table: A row a report, with `opened_at` and any other columns of the stored format.
        as_of: The end of observation. By default the latest time in the rows, and then a silence at the
            end counts only if the reports had tailed off before it.
        synced: Whether it is a tracker's log, which is known no further than `as_of`.
        timezone: The zone of the dates that `until` and `starting` are given.
        notes: How the source was understood.

    Attributes:
        table: Every row, with every column of the stored format.
        as_of: The end of observation, in UTC.

    Example:
        >>> days = ["2026-03-02", "2026-03-03", "2026-03-05"]
        >>> rows = {"opened_at": days, "versions": ["1.0", "1.1", "v1.1"], "component": ["UI", "API", "API"]}
        >>> log = DefectLog(pd.DataFrame(rows))
        >>> log.until("2026-03-04")
        DefectLog(2 faults in 2 rows, as of 2026-03-04)
        >>> log.of_version("1.1").found, log.of_component("ui").found
        (2, 1)
        >>> log.starting("2026-03-01").failure_times.times.tolist()
        [1.0, 2.0, 4.0]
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
        super().__init__(screen(conform(table)), timezone, notes)
        self.synced = synced
        self.has_ids = "id" in table
        """Without, the rows are numbered, and a number may be another bug's in the next export."""
        times = self.table[TIME_COLUMNS][self.table["quarantine"].isna()]
        self.as_of = latest_time(times) if as_of is None else time_span(as_of, timezone, "as_of")[1]
        self.doubt = truncation_sign(self.table, self.as_of) if as_of is None and not synced else None
        deciding = table[table.columns.intersection(DECIDING)]
        self.filled = (deciding.notna() & ~deciding.isin(["unknown"])).sum().to_dict()
        """For each deciding column that the source has, the rows with a value in it."""

    @cached_property
    def defects(self) -> pd.DataFrame:
        """The rows of a bug type, duplicates and quarantined rows included."""
        return self.table[is_defect(self.table)]

    @cached_property
    def counted(self) -> pd.DataFrame:
        """The defects that count as faults, oldest first."""
        rows = self.table
        counts = rows["excluded_as"].isna() & rows["quarantine"].isna() & (rows["opened_at"] <= self.as_of)
        return rows[counts].sort_values("opened_at", kind="stable")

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

    def until(self, as_of: When | float) -> Self:
        """The log as it stood at `as_of`, a time or the end of a day: nothing later leaks in.

        For a file, this says that it was exported no earlier.
        """
        end = self._end_at(as_of)
        # A time says nothing of the older rows that a file may lack.
        doubt = self.doubt if self.doubt and self.doubt.anywhere else None
        return self.replace(table=_rewind(self.table, end), as_of=end, doubt=doubt)

    @property
    def version_column(self) -> str:
        """Where bugs were found, or in a file that does not say, where they are to be fixed."""
        return "versions" if self.synced or self.table["versions"].notna().any() else "fix_versions"

    def of_version(self, version: str) -> Self:
        """The log of one `version`, in any spelling, observed for as long as the whole log was."""
        return self._part(self.version_column, "version", version, parse_version)

    def of_component(self, component: str) -> Self:
        """The log of one `component`, observed for as long as the whole log was."""
        return self._part("component", "component", component, spelling)

    def _part(self, column: str, noun: str, name: str, form: Callable[[str], object]) -> Self:
        """The rows whose cell in a column is this name, or lists it."""
        cells = self.table[column]
        filled = filter(None, cells.dropna().unique())
        naming = [cell for cell in filled if form(name) in map(form, [cell, *cell.split(LIST_SEPARATOR)])]
        if (rows := self.table[cells.isin(naming)]).empty:
            seen = cells[cells != ""].str.split(LIST_SEPARATOR).explode().value_counts().index[:8]
            hint = f"The commonest are {', '.join(seen)}." if len(seen) else f"The log names no {noun}s."
            raise InputError(f"No row has the {noun} {name!r}. {hint}")
        note = f"{noun.capitalize()} {name}: {len(rows):,} of {len(cells):,} rows."
        return self.replace(table=rows, notes=(*self.notes, note))

    def __repr__(self) -> str:
        return f"DefectLog({len(self.counted)} faults in {len(self.table)} rows, as of {self.as_of:%Y-%m-%d})"


def _rewind(table: pd.DataFrame, end: datetime) -> pd.DataFrame:
    table = table[~(table["opened_at"] > end) | (table["quarantine"] == OPENED_IN_FUTURE)]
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
