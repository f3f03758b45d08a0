"""Which of a table's columns holds each field of a defect. Names propose, and values decide."""

import unicodedata
from collections.abc import Callable, Iterator, Mapping
from datetime import UTC
from functools import cache

import pandas as pd

from srgm.data.table import LIST_SEPARATOR, SCHEMA
from srgm.errors import InputError
from srgm.reading.dates import ORDERS, DateColumn, are_dates
from srgm.reading.names import Match, is_about_something_else, legend, log_fields, plain_name
from srgm.reading.options import column_option
from srgm.reading.table import Table, each, listed
from srgm.reading.vocabulary import entries, is_blank, key

_SYNONYMS = {
    "version": "versions",
    "fix_version": "fix_versions",
    "status": "state",
    "severity_original": "severity",
}


class Columns:
    """The candidates for each field. `used` has the headings of those that were taken."""

    def __init__(self, table: Table, chosen: Mapping[str, str]) -> None:
        self.table = table
        self.used: dict[str, list[str]] = {}
        self.date_column = cache(lambda at: DateColumn(table.header[at], table[at]))
        own = {_SYNONYMS.get(field, field): table.find(name, field) for field, name in chosen.items()}
        self.extras = {field: found[0] for field, found in own.items() if field not in entries("columns")}
        if taken := [field for field in self.extras if field in SCHEMA.names]:
            raise InputError(f"{taken[0]} is worked out, so it cannot be set with {column_option(taken[0])}.")
        self.chosen = {field: found for field, found in own.items() if field not in self.extras}
        # What the user chose is not second-guessed from other columns.
        skipped = {*self.chosen, *(("state_category", "is_closed", "is_open") * ("state" in self.chosen))}
        claimed = {at for found in self.chosen.values() for at in found}
        self.ranks = {field: dict.fromkeys(found, (Match.EXACT, -1)) for field, found in self.chosen.items()}
        for at, name in enumerate(table.header):
            for field, rank in log_fields(name).items():
                if field not in skipped and at not in claimed:
                    self.ranks.setdefault(field, {})[at] = rank

    def candidates(self, field: str, worst: Match = Match.FALLBACK) -> list[int]:
        """The likeliest first."""
        ranks = self.ranks.get(field, {})
        return [at for at in sorted(ranks, key=ranks.__getitem__) if ranks[at][0] <= worst]

    def use(self, field: str, at: int) -> pd.Series:
        self.used.setdefault(field, []).append(self.table.header[at])
        return self.table[at]

    def filled(self, field: str) -> Iterator[tuple[int, pd.Series]]:
        """The candidates that hold anything. Placeholders such as "---" are nothing, but in free text."""

        def tidy(text: str) -> str | None:
            # A state can be said to be unknown, which is not the same as saying nothing.
            is_placeholder = is_blank(text) and (field, key(text)) != ("state", "unknown")
            return None if is_placeholder else unicodedata.normalize("NFC", text)

        for at in self.candidates(field):
            values = self.table[at] if field in ("id", "title", "url") else each(self.table[at], tidy)
            if values.count():
                yield at, values

    def best(self, field: str, fits: Callable[[pd.Series], object] = len) -> pd.Series:
        """The first candidate whose values fit, or else an empty column."""
        for at, values in self.filled(field):
            if fits(values):
                self.use(field, at)
                return values
        return self.table.nothing

    def joined(self, field: str, tidy: Callable[[str], str | None] = str) -> pd.Series:
        """The best column and its repeats as one, since Jira gives each label a column of its own."""
        found, joined = dict(self.filled(field)), self.table.nothing
        for best in list(found)[:1]:
            self.use(field, best)
            for at in sorted(found):
                if plain_name(self.table.header[at]) == plain_name(self.table.header[best]):
                    values = each(found[at], tidy)
                    joined = (joined + LIST_SEPARATOR + values).fillna(joined).fillna(values)
        return joined

    def count(self, field: str) -> int:
        """The values in the columns that the field was read from."""
        used = [at for at in self.candidates(field) if self.table.header[at] in self.used.get(field, ())]
        return int(self.table.cells[used].count().sum())

    def legend(self, *fields: str) -> dict[str, str]:
        """The scales that the headings of these fields explain. A later field's overrules."""
        names = (self.table.header[at] for field in fields for at in self.candidates(field))
        return {value: text for name in names for value, text in legend(name).items()}

    def describe(self) -> str:
        """The columns used, in the order of the file."""
        used = sorted(self.used.items(), key=lambda entry: self.table.header.index(entry[1][0]))
        parts = (it if [*map(key, names)] == [key(it)] else f"{listed(names)} as {it}" for it, names in used)
        return f"Columns: {', '.join(parts)}."

    def dates(self, field: str, worst: Match = Match.FALLBACK) -> list[int]:
        """The candidates that hold dates."""
        return [at for at in self.candidates(field, worst) if self.date_column(at).readable >= 0.5]

    def all_dates(self) -> Iterator[int]:
        """The columns that begin with dates, whatever their headings."""
        return (at for at in range(len(self.table.header)) if are_dates(self.table.first_values(at)))

    def opening_dates(self) -> int:
        """The column of opening times. One that is plainly named is taken even if its dates are bad."""
        header, candidates = self.table.header, self.candidates("opened_at")
        named = self.candidates("opened_at", Match.EXACT)
        is_empty = not any(self.table[at].count() for at in (0, *candidates))
        found = self.dates("opened_at", Match.EXACT if named else Match.FALLBACK) or named
        if found := found or (candidates if is_empty else []):
            return found[0]
        dated = list(self.all_dates())
        if len(found := self._earliest_unknown(dated)) == 1:
            return found[0]
        if not any(header):
            raise InputError(
                "It has no header, so nothing says which column is the date when each bug was opened. "
                'Add a first row that names the columns, and call that one "Created".'
            )
        names = listed(filter(None, (header[at] for at in dated)))
        seen = f"Its dates are in {names}." if names else f"Its columns are {self.table.headings()}."
        raise InputError(
            f"It has no column with the date when each bug was opened. {seen} Export it again with the "
            'creation date (often called "Created", "Created Date" or "Opened"), or name the column with '
            f"{column_option('opened_at')}."
        )

    def _earliest_unknown(self, dated: list[int]) -> list[int]:
        """Under an unknown heading, the dates that every defect has, and that none of its others precede."""

        @cache
        def days(at: int) -> list[pd.Series]:
            return [self.date_column(at).times(order, UTC).dt.floor("D") for order in ORDERS]

        def precedes(at: int, other: int) -> bool:
            pairs = zip(days(at), days(other), strict=True)
            return any(own.count() and (own > theirs).mean() <= 0.05 for own, theirs in pairs)

        table = self.table
        if len(self.ranks.keys() & {"id", "title", "state", "severity", "priority"}) < 2:
            return []
        full = (at for at in dated if table[at].count() >= 0.8 * table[0].count())
        names = {at: table.header[at] for at in full if table.header[at]}
        unknown = (at for at, it in names.items() if not (log_fields(it) or is_about_something_else(it)))
        return [at for at in unknown if all(precedes(at, other) for other in dated)]
