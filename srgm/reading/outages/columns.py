"""Which of a table's columns holds each field of an outage."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd

from srgm.errors import InputError
from srgm.reading.names import Match, log_fields, outage_fields
from srgm.reading.table import Table, listed

_UNITS = ("seconds", "minutes", "hours", "days")
_SYNONYMS = {
    "opened_at": "started_at", "closed_at": "ended_at", "component": "monitor",
    **dict.fromkeys(("downtime", *_UNITS), "duration"), **dict.fromkeys(("state", "status", "type"), "event"),
}  # fmt: skip
_FIELDS = ("started_at", "ended_at", "duration", "monitor", "event", "planned", "id", "title")


class Columns:
    def __init__(self, table: Table, chosen: Mapping[str, str]) -> None:
        self.table = table
        self._chosen = {
            _SYNONYMS.get(field, field): table.find(name, field) for field, name in chosen.items()
        }
        if unknown := self._chosen.keys() - set(_FIELDS):
            raise InputError(f"An outage log has no column {listed(unknown)}. It has {', '.join(_FIELDS)}.")
        self.unit = next((unit for unit in _UNITS if unit in chosen), None)
        """That of the lengths, where the user says."""
        self._used: dict[int, str] = {}
        table.preload({0, *(at for field in _FIELDS for at in self.named(field))})

    def named(self, field: str) -> list[int]:
        """The user's choice, or else an outage's own names before those of a ticket."""
        if field in self._chosen:
            return self._chosen[field]
        claimed = {at for found in self._chosen.values() for at in found}
        of_ticket = {"started_at": "opened_at", "ended_at": "closed_at", "id": "id"}.get(field, "")
        ranks = {}
        for at, name in enumerate(self.table.header):
            if rank := outage_fields(name).get(field):
                ranks[at] = (0, *rank)
            elif (rank := log_fields(name).get(of_ticket)) and rank[0] != Match.IN_PART and "." not in name:
                ranks[at] = (1, *rank)
        return sorted(ranks.keys() - claimed, key=lambda at: (ranks[at], at))

    def filled(self, field: str) -> list[int]:
        return [at for at in self.named(field) if self.table.column(at).notna().any()]

    def use(self, at: int, field: str) -> pd.Series:
        self._used.setdefault(at, field)
        return self.table.column(at)

    def first(self, field: str) -> pd.Series:
        """The likeliest column that is not yet used, or an empty one."""
        for at in self.filled(field):
            if at not in self._used:
                return self.use(at, field)
        return pd.Series(None, range(self.table.height()), "str")

    def describe(self) -> str:
        header = self.table.header
        parts = (
            field if header[at] == field else f"{self.table.label(at)} as {field}"
            for at, field in sorted(self._used.items())
        )
        return f"Columns: {', '.join(parts)}."
