"""One table of an outage log: when each row begins and ends, whose it is, and what it says."""

import re
from datetime import timedelta, tzinfo

import numpy as np
import pandas as pd

from srgm.data.outage_log import END_UNKNOWN, as_lengths
from srgm.errors import InputError
from srgm.reading.date_order import one_order, possible_orders
from srgm.reading.dates import DateColumn, are_stamps, has_clock
from srgm.reading.names import Match, are_a_status_pages, log_fields, outage_fields
from srgm.reading.numbers import hours_in, is_number, unit_in
from srgm.reading.options import LAYOUT, ReadOptions, column_option
from srgm.reading.outages.probes import takes_turns
from srgm.reading.outages.states import StateColumns
from srgm.reading.table import SAMPLE_ROWS, Table, each, is_total, listed, quoted
from srgm.reading.vocabulary import is_blank, key, meaning, terms, yes_or_no

_FIELDS = ("started_at", "ended_at", "duration", "monitor", "event", "planned", "id", "title")
_UNITS = ("seconds", "minutes", "hours", "days")
_SYNONYMS = {"opened_at": "started_at", "closed_at": "ended_at", "component": "monitor"}
_SYNONYMS |= dict.fromkeys(("downtime", *_UNITS), "duration")
_SYNONYMS |= dict.fromkeys(("state", "status", "type"), "event")
_EXCLUDED = {"maintenance": "maintenance", "no_outage": "not an outage"}
_CLOCK = r"(?i)\d\d?:\d\d(:\d\d(\.\d+)?)? ?([ap]\.?m\.?)?( ?[a-z]{1,4})?"
_DAY = timedelta(days=1)


class OutageFile:
    """For each field, `named` has the candidate columns, and `filled` those that hold anything."""

    def __init__(self, table: Table, options: ReadOptions) -> None:
        self.table, self.options = table, options
        self.notes: list[str] = []
        self._used: dict[int, str] = {}
        chosen = {_SYNONYMS.get(ours, ours): table.find(name, ours) for ours, name in options.columns.items()}
        if unknown := chosen.keys() - set(_FIELDS):
            raise InputError(f"An outage log has no column {listed(unknown)}. It has {', '.join(_FIELDS)}.")
        free = {at: it for at, it in enumerate(table.header) if not any(at in own for own in chosen.values())}
        self.named = {field: _candidates(free, field) for field in _FIELDS} | chosen
        self._firsts = [table.first_values(at) for at in range(len(table.header))]
        self.filled = {field: [at for at in self.named[field] if self._firsts[at]] for field in _FIELDS}
        self._states = StateColumns(table, options, self.filled)
        self._results = self._states.results
        self._used |= dict.fromkeys((it.at for it in self._results), "event")
        if self._results and "started_at" not in chosen:
            # A probe has one time, whatever its heading.
            others = (at for at in free if at not in self.named["ended_at"] and self._firsts[at])
            timed = (at for at in others if self._is_clock(at) or are_stamps(self._firsts[at]))
            self.filled["started_at"] += timed

    def rows(self, zone: tzinfo) -> pd.DataFrame:
        """With `is_state` where a row is what a monitor said, and not an incident."""
        table = self.table
        rows = self._spans(zone).join(self._kinds()).assign(is_state=bool(self._results))
        for field in ("monitor", "id", "title"):
            unused = [at for at in self.filled[field] if at not in self._used]
            if field == "monitor" and len(self._results) == 1:
                unused = self._monitors(unused, rows["started_at"])
            rows[field] = self._use(unused[0], field) if unused else table.nothing
        rows["id"] = rows["id"].fillna(pd.Series(rows.index.map("row {:,}".format), rows.index, "str"))
        if "has_end" not in rows and len(rows) and not self._results:
            raise InputError(
                "It has neither the end nor the length of each outage, nor the result of each probe. Its "
                f"columns are {table.headings()}. Name one with {column_option('ended_at')}, or as duration "
                f"or event. If the rows are about bugs, use {LAYOUT}."
            )
        is_lost = (rows["is_over"] | rows.get("has_end", False)) & ~rows["is_state"] & rows["ended_at"].isna()
        rows["quarantine"] = table.nothing.mask(is_lost, END_UNKNOWN)
        if not self._results:
            rows.loc[table.overlong, "quarantine"] = END_UNKNOWN
        if are_a_status_pages(table.header):
            updated = table[table.header.index("page")] if "page" in table.header else table.nothing
            rows["page"] = DateColumn("", updated).times("ymd", zone)
        # A row with no start is an outage only if it has several cells, and is no total or repeated header.
        others = []
        for number, row in table.cells[rows["started_at"].isna()].iterrows():
            texts = row.dropna().tolist()
            if len(texts) < 2 or any(map(is_total, texts[:2])) or set(texts) <= set(table.header):
                others.append(number)
        rows = rows.drop(others)
        return self._states.rows(rows, self.notes) if self._results else rows

    def describe(self) -> str:
        table, used = self.table, sorted(self._used.items())
        parts = (ours if table.header[at] == ours else f"{table.label(at)} as {ours}" for at, ours in used)
        return f"Columns: {', '.join(parts)}."

    def _use(self, at: int, field: str) -> pd.Series:
        self._used.setdefault(at, field)
        return self.table[at]

    def _monitors(self, named: list[int], starts: pd.Series) -> list[int]:
        """Probes of several monitors must not be pooled, whatever the heading of their names."""
        if "monitor" in map(_SYNONYMS.get, self.options.columns, self.options.columns):
            return named
        first = self.table.cells.loc[starts.dropna().sort_values(kind="stable").index[:SAMPLE_ROWS]]
        free = {at: name for at, name in enumerate(self.table.header) if at not in self._used}
        named = [at for at in (*named, *_candidates(free, "probed")) if 2 * first[at].count() > len(first)]
        others = (at for at in free if takes_turns(first[at]))
        return sorted(named, key=lambda at: -self.table[at].nunique()) or list(others)

    def _kinds(self) -> pd.DataFrame:
        """Each row's `excluded_as`, and whether it `is_over`."""
        table = self.table
        excluded, is_over = table.nothing, table.nothing.notna()
        for at in self.filled["event"]:
            found = each(table[at], lambda text: _EXCLUDED.get(meaning("outage_words", text) or ""))
            over = each(table[at], _says_over, bool)
            if found.count() or over.any():
                self._use(at, "event")
            excluded, is_over = excluded.fillna(found), is_over | over
        planned = [each(self._use(at, "planned"), _says_planned, bool) for at in self.filled["planned"]]
        planned += [each(table[at], _announces_work, bool) for at in self.filled["title"][:1]]
        for is_planned in planned:
            excluded = excluded.mask(is_planned & excluded.isna(), "maintenance")
        return pd.DataFrame({"excluded_as": excluded, "is_over": is_over})

    def _spans(self, zone: tzinfo) -> pd.DataFrame:
        """Each row's start and end; and in a table of ends or lengths, if it `has_end`, readable or not."""
        table = self.table
        days, closing = self._dated("started_at"), self._dated("ended_at")
        if not days and len(table.cells):
            raise InputError(
                f"It has no column with the time when each outage began. Its columns are {table.headings()}. "
                f"Name it with {column_option('started_at')}."
            )
        start, _ = self._moments("started_at", days, [])
        end, has_no_day = self._moments("ended_at", closing, days)
        order = one_order([start, end], possible_orders([start, end], self.options.date_order))
        starts, ends, has_end = start.times(order, zone), end.times(order, zone), ~end.blank
        self.notes += start.describe(starts, zone)
        spans = pd.DataFrame({"started_at": starts})
        if self._results:
            spans["second_start"] = start.times(order, zone, is_summer=False)
        hours = self._hours()
        if hours is None and not self.named["ended_at"]:
            return spans.assign(ended_at=ends)
        # When clocks go back, an end that seems to come first is in the hour's second run.
        ends = ends.mask(ends < starts, end.times(order, zone, is_summer=False))
        ends = ends.mask((ends < starts) & has_no_day, ends + _DAY)
        local = pd.concat([starts, ends]).dropna().dt.tz_convert(zone)
        are_days = (local == local.dt.normalize()).all()
        if hours is not None:
            lengths = as_lengths(hours)
            if are_days:
                # One day's outages did not all begin at midnight, and must not be merged into the longest.
                same = [starts, *(table[at] for at in self.filled["monitor"][:1])]
                own = lengths.where(lengths > timedelta(0), timedelta(0))
                starts = starts + own.groupby(same, dropna=False).cumsum() - own
            ends = (starts + lengths).fillna(ends + _DAY) if are_days else ends.fillna(starts + lengths)
            # With no column of ends, only the latest outage can be told to be still going on.
            has_end |= hours.notna() | ((starts < starts.max()) & (not self.named["ended_at"]))
        elif are_days and ends.count() and ((ends == starts).any() or not end.texts.str.contains(":").any()):
            ends = ends.mask(ends >= starts, ends + _DAY)
            self.notes.append(
                "The rows have days but no times, so each outage counts for the whole of its days."
            )
        return spans.assign(ended_at=ends, has_end=has_end)

    def _dated(self, field: str) -> list[int]:
        """The candidates that hold dates. One with times of day comes before one with only the day."""
        texts = {at: pd.Series(self._firsts[at], dtype="str") for at in self.filled[field]}
        dated = [at for at in texts if DateColumn("", texts[at]).readable >= 0.5]
        is_best = field == "ended_at" or any(map(self._is_clock, self.filled[field]))
        return dated if is_best else sorted(dated, key=lambda at: not has_clock(self._firsts[at]))

    def _is_clock(self, at: int) -> bool:
        return 2 * sum(bool(re.fullmatch(_CLOCK, text)) for text in self._firsts[at]) > len(self._firsts[at])

    def _moments(self, field: str, dated: list[int], other_days: list[int]) -> tuple[DateColumn, bool]:
        """The times, whose day and clock may be in two columns; and whether the day is borrowed."""
        table, filled = self.table, self.filled[field]
        clocks = [] if dated and has_clock(self._firsts[dated[0]]) else list(filter(self._is_clock, filled))
        if not dated and not (clocks and other_days):
            # Cells that cannot be read are still ends: those outages are not going on.
            unread = self._use(filled[0], field) if filled else table.nothing
            return DateColumn("", _without_open(unread)), False
        at = (dated or other_days)[0]
        texts = self._use(at, field)
        # A status page leaves the start empty where it is the time of posting. A ticket may only be closed.
        for other in dated[1:]:
            if (texts.isna() & table[other].notna()).any() and has_clock(self._firsts[other]):
                texts = texts.fillna(self._use(other, field))
        if clocks:
            days = texts.str.replace(r"[T ]\d\d?:\d\d.*", "", regex=True)
            timed = days + " " + _without_open(self._use(clocks[0], field))
            texts = timed.fillna(texts) if dated else timed
        return DateColumn(table.header[at], _without_open(texts)), not dated

    def _hours(self) -> pd.Series | None:
        """Infinite where a length cannot be read. Numbers with a unit in their heading are surest."""
        table, named = self.table, self.named["duration"]
        found = [at for at in named if table[at].str.contains(r"\d").any()]
        if not found:
            return table.nothing.astype(float) if named else None
        at = max(found, key=lambda at: bool(unit_in(table.header[at])))
        name, texts = table.header[at], [text for text in table[at].dropna().unique() if not is_blank(text)]
        unit = next((unit for unit in _UNITS if unit in self.options.columns), name)
        if not unit_in(unit) and any(is_number(text) and text.strip("0.,") for text in texts):
            if self.filled["ended_at"] or self._results:
                return None
            better = quoted(f"{name} (min)")
            if meaning("columns", name) != "downtime":
                raise InputError(
                    f"The numbers in {quoted(name)} have no unit. Put it in the heading, as in {better}, "
                    f"or say it with {column_option('minutes')}, or seconds or hours."
                )
            self.notes.append(f"{quoted(name)} is taken to be in hours. If it is not, head it {better}.")
        hours = hours_in(texts, unit)
        lengths = _without_open(self._use(at, "duration"))
        return each(lengths, lambda text: None if is_blank(text) else np.fmin(hours(text), np.inf), float)


def _candidates(headings: dict[int, str], field: str) -> list[int]:
    """An outage's own names come before those of a ticket."""
    of_ticket = {"started_at": "opened_at", "ended_at": "closed_at", "id": "id"}.get(field, "")
    ranks = {}
    for at, name in headings.items():
        if rank := outage_fields(name).get(field):
            ranks[at] = (0, *rank)
        elif (rank := log_fields(name).get(of_ticket)) and rank[0] != Match.IN_PART and "." not in name:
            ranks[at] = (1, *rank)
    return sorted(ranks, key=ranks.__getitem__)


def _without_open(texts: pd.Series) -> pd.Series:
    """A word such as "ongoing" is no end."""
    return texts.mask(each(texts.mask(texts.str.contains(r"\d")), lambda it: meaning("states", it)) == "open")


def _says_over(text: str) -> bool:
    is_back = meaning("outage_words", text) in ("up", "ok") and meaning("states", text) != "open"
    return is_back or meaning("states", text) == "closed" or key(text) == "postmortem"


def _says_planned(text: str) -> bool:
    """A status page gives the time for which it was scheduled."""
    is_said = yes_or_no(text) == "yes" or meaning("outage_words", text) == "maintenance"
    return is_said or sum(map(str.isdigit, text)) > 5


def _announces_work(title: str) -> bool:
    """An outage "after scheduled maintenance", or one in which it "overran", is an outage."""
    return key(re.split(r"[]:]| (?:-|for|of) ", title)[0]) in terms("outage_words", "maintenance")
