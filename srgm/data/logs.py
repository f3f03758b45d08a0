"""What a defect log and an outage log share: dated rows, and the span over which someone was looking."""

import copy
from collections.abc import Iterable
from datetime import datetime
from functools import cached_property
from typing import Any, Self

import pandas as pd

from srgm.data.times import When, refuse_future, time_span, zone
from srgm.errors import InputError


class Log:
    as_of: datetime
    start: datetime | None = None
    synced = False

    def __init__(self, table: pd.DataFrame, timezone: str, notes: Iterable[str]) -> None:
        zone(timezone)
        self.table, self.timezone, self.notes = table, timezone, tuple(notes)

    def starting(self, start: When | float) -> Self:
        """The log with its origin at `start`: a time, or the beginning of a day."""
        first, _ = time_span(start, self.timezone, "start")
        if first > self.as_of:
            raise InputError(f"start ({start}) is after the end of the data ({self.as_of:%Y-%m-%d}).")
        return self.replace(start=first)

    def replace(self, **changes: Any) -> Self:
        """A copy with other attributes, such as a `table` that holds some of these rows."""
        changed = copy.copy(self)
        for name in vars(self):
            if isinstance(getattr(type(self), name, None), cached_property):
                delattr(changed, name)
        vars(changed).update(changes)
        return changed

    def _end_at(self, as_of: When | float) -> datetime:
        """The last moment that `as_of` can mean, and that someone can have seen."""
        first, last = time_span(as_of, self.timezone, "as_of")
        now = refuse_future(first, as_of)
        if self.synced and first > self.as_of:
            raise InputError(f"as_of ({as_of}) is after the last sync, at {self.as_of:%Y-%m-%d %H:%M} UTC.")
        end = min(last, self.as_of if self.synced else now)
        if self.start is not None and end < self.start:
            raise InputError(f"as_of ({as_of}) is before the start ({self.start:%Y-%m-%d}).")
        return end
