"""Which of a table's columns holds each field. Names propose, and values decide."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from datetime import UTC

import pandas as pd

from srgm.data.table import SCHEMA
from srgm.errors import InputError
from srgm.reading.coded import Coded
from srgm.reading.dates import DateColumn, are_dates
from srgm.reading.dates.written import ORDERS
from srgm.reading.names import Match, Rank, is_about_something_else, log_fields, plain_name
from srgm.reading.options import column_option
from srgm.reading.table import Table, listed
from srgm.reading.vocabulary import entries, is_blank, key, terms, yes_or_no

_SYNONYMS = {
    "version": "versions",
    "fix_version": "fix_versions",
    "status": "state",
    "severity_original": "severity",
}
_OWN_CHOICE: Rank = (Match.EXACT, -1)


class Columns:
    """The candidates for each field, the likeliest first. `used` records the ones that were taken."""

    def __init__(self, table: Table, chosen: Mapping[str, str]) -> None:
        self.table = table
        self.used: dict[str, list[str]] = {}
        own = {_SYNONYMS.get(field, field): table.find(name, field) for field, name in chosen.items()}
        self.extras = {field: found[0] for field, found in own.items() if field not in entries("columns")}
        if taken := [field for field in self.extras if field in SCHEMA.names]:
            raise InputError(f"{taken[0]} is worked out, so it cannot be set with {column_option(taken[0])}.")
        self.chosen = {field: found for field, found in own.items() if field not in self.extras}
        # What the user chose is not second-guessed from other columns.
        skipped = {*self.chosen, *(("state_category", "is_closed", "is_open") * ("state" in self.chosen))}
        claimed = {index for found in self.chosen.values() for index in found}
        self.ranks = {field: dict.fromkeys(found, _OWN_CHOICE) for field, found in self.chosen.items()}
        for index, name in enumerate(table.header):
            for field, rank in log_fields(name).items():
                if field not in skipped and index not in claimed:
                    self.ranks.setdefault(field, {})[index] = rank
        self._dates: dict[int, DateColumn] = {}
        candidates = (index for found in self.ranks.values() for index in found)
        self.projects = [
            at for at, name in enumerate(table.header) if key(name) in terms("values", "project")
        ][:1]
        self.loaded = {0, *self.extras.values(), *self.projects, *candidates}
        table.preload(self.loaded)
        self.nothing = Coded.empty(table.height())

    def candidates(self, field: str) -> list[int]:
        ranks = self.ranks.get(field, {})
        return sorted(ranks, key=ranks.__getitem__)

    def use(self, field: str, index: int) -> None:
        self.used.setdefault(field, []).append(self.table.header[index])

    def texts(self, field: str) -> Iterator[tuple[int, pd.Series]]:
        """The candidates that hold anything."""
        columns = ((index, self.table.column(index)) for index in self.candidates(field))
        return ((index, values) for index, values in columns if values.count())

    def coded(self, field: str) -> Iterator[tuple[int, Coded]]:
        """The same for a field with few distinct values, without placeholders such as "---"."""
        for index in self.candidates(field):
            values = self.table.coded(index).map(lambda text: None if _is_placeholder(text, field) else text)
            if values.texts:
                yield index, values

    def count(self, field: str) -> int:
        """The values in the columns that the field was read from."""
        used = [at for at in self.candidates(field) if self.table.header[at] in self.used.get(field, ())]
        return sum(int(self.table.column(index).count()) for index in used)

    def best(self, field: str) -> Coded:
        for index, values in self.coded(field):
            self.use(field, index)
            return values
        return self.nothing

    def flag(self, field: str) -> Coded:
        """The first candidate that holds only yes and no, as "yes" and "no"."""
        for index in self.candidates(field):
            if index not in self._dates or not self._dates[index].readable:
                values = self.table.coded(index).map(lambda text: None if is_blank(text) else text)
                if values.texts and all(map(yes_or_no, values.texts)):
                    self.use(field, index)
                    return values.map(yes_or_no)
        return self.nothing

    def repeated(self, field: str) -> list[Coded]:
        """The best column and its repeats, as Jira gives each label a column of its own."""
        found = dict(self.coded(field))
        names = {index: plain_name(self.table.header[index]) for index in found}
        for best in found:
            self.use(field, best)
            return [values for index, values in sorted(found.items()) if names[index] == names[best]]
        return []

    def describe(self) -> str:
        """The columns used, in the order of the file."""
        used = sorted(self.used.items(), key=lambda entry: self.table.header.index(entry[1][0]))
        parts = (
            field if [key(name) for name in names] == [key(field)] else f"{listed(names)} as {field}"
            for field, names in used
        )
        return f"Columns: {', '.join(parts)}."

    def date_column(self, index: int) -> DateColumn:
        if index not in self._dates:
            self._dates[index] = DateColumn(self.table.header[index], self.table.column(index))
        return self._dates[index]

    def dates(self, field: str) -> Iterator[int]:
        """The candidates that hold dates."""
        return (index for index, _ in self.texts(field) if self.date_column(index).readable >= 0.5)

    def opening_dates(self) -> int:
        """The column of opening times. One that is plainly named is taken even if its dates are bad."""
        ranks = self.ranks.get("opened_at", {})
        named = [index for index in self.candidates("opened_at") if ranks[index][0] == Match.EXACT]
        for index in self.dates("opened_at"):
            if index in named or not named:
                return index
        if named or (ranks and all(self.table.column(index).isna().all() for index in (0, *ranks))):
            return self.candidates("opened_at")[0]
        if (unnamed := self._earliest_unknown_dates()) is None:
            raise InputError(self._no_opening_dates())
        return unnamed

    def _earliest_unknown_dates(self) -> int | None:
        """Under an unknown heading, the dates that every defect has, and that none of its others precede."""
        header = self.table.header
        dated = [index for index in range(len(header)) if are_dates(self.table.first_values(index))]
        is_log = len(self.ranks.keys() & {"id", "title", "state", "severity", "priority"}) > 1
        unknown = [
            index
            for index in dated
            if is_log
            and header[index]
            and not log_fields(header[index])
            and not is_about_something_else(header[index])
            if self.table.column(index).count() >= 0.8 * self.table.column(0).count()
        ]

        def precedes(index: int, other: int) -> bool:
            pairs = (
                [self.date_column(at).times(order, UTC).dt.floor("D") for at in (index, other)]
                for order in ORDERS
            )
            return any(own.notna().any() and (own > theirs).mean() <= 0.05 for own, theirs in pairs)

        found = [index for index in unknown if all(precedes(index, other) for other in dated)]
        return found[0] if len(found) == 1 else None

    def other_dates(self) -> list[DateColumn]:
        """The remaining columns that begin with dates."""
        others = [index for index in range(len(self.table.header)) if index not in self._dates]
        dated = [index for index in others if are_dates(self.table.first_values(index))]
        self.table.preload(dated)
        return [self.date_column(index) for index in dated]

    def _no_opening_dates(self) -> str:
        names = self.table.header
        if not any(names):
            return (
                "It has no header, so nothing says which column is the date when each defect was opened. "
                'Add a first row that names the columns, and call that one "Created".'
            )
        seen = f"Its columns are {listed(filter(None, names), 12)}."
        if dated := [
            name for index, name in enumerate(names) if name and are_dates(self.table.first_values(index))
        ]:
            seen = f"Its dates are in {listed(dated)}."
        return (
            f"It has no column with the date when each defect was opened. {seen} Export it again with the "
            'creation date (often called "Created", "Created Date" or "Opened"), or name the column with '
            f"{column_option('opened_at')}."
        )


def _is_placeholder(text: str, field: str) -> bool:
    """A state can be said to be unknown, which is not the same as saying nothing."""
    return is_blank(text) and (field, key(text)) != ("state", "unknown")
