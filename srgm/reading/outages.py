"""Outage logs: tables of incidents, status pages, and monitors' changes of state."""

import re
from datetime import timedelta, tzinfo

import numpy as np
import pandas as pd

from srgm.data import OutageLog
from srgm.data.outage_log import END_UNKNOWN, as_lengths
from srgm.data.outages import DownPeriods
from srgm.data.times import When, zone
from srgm.errors import InputError
from srgm.reading.date_order import one_order, possible_orders
from srgm.reading.dates import DateColumn
from srgm.reading.names import Match, log_fields, outage_fields
from srgm.reading.numbers import hours_in, is_number, unit_in
from srgm.reading.options import ReadOptions, column_option
from srgm.reading.table import Table, about, each, is_total, listed, quoted
from srgm.reading.vocabulary import is_blank, key, meaning, terms, yes_or_no
from srgm.words import plural

_FIELDS = ("started_at", "ended_at", "duration", "monitor", "event", "planned", "id", "title")
_UNITS = ("seconds", "minutes", "hours", "days")
_SYNONYMS = {"opened_at": "started_at", "closed_at": "ended_at", "component": "monitor"}
_SYNONYMS |= dict.fromkeys(("downtime", *_UNITS), "duration")
_SYNONYMS |= dict.fromkeys(("state", "status", "type"), "event")
_EXCLUDED = {"up": "up", "paused": "paused", "maintenance": "maintenance", "no_outage": "not an outage"}
_CLOCK = r"(?i)\d\d?:\d\d(:\d\d(\.\d+)?)? ?([ap]\.?m\.?)?( ?[a-z]{1,4})?"
_DAY = timedelta(days=1)


def read_outages(
    tables: list[Table], options: ReadOptions, timezone: str, as_of: When | float | None
) -> OutageLog:
    """One log from one or more tables."""
    parts, notes = [], []
    for table in tables:
        with about(table.source, *table.asides):
            file = _OutageFile(table, options)
            parts.append(file.rows(zone(timezone)))
        notes += [*table.notes, file.describe(), *file.notes]
    rows = pd.concat(parts, ignore_index=True)
    if len(parts) > 1:
        # Of a row that two exports have, the one that knows its end stays.
        by_end = rows.sort_values("ended_at", ascending=False, kind="stable")
        rows = by_end.drop_duplicates(["id", "monitor", "started_at", "excluded_as"]).sort_index()
    log = _until_next_state(OutageLog(rows, timezone=timezone), rows["is_change"].reset_index(drop=True))
    with about(tables[0].source if len(tables) == 1 else f"these {len(tables)} tables"):
        _refuse_many_bad_rows(log)
    log = log if as_of is None else log.until(as_of)
    size = f"{plural(len(DownPeriods(log).outages.starts), 'outage')} in {plural(len(log.table), 'row')}"
    monitors = f", from {len(log.monitors):,} monitors" if len(log.monitors) > 1 else ""
    log.notes = (f"Read as an outage log: {size}{monitors}.", *dict.fromkeys(notes))
    return log


def _until_next_state(log: OutageLog, is_change: pd.Series) -> OutageLog:
    """A monitor's state lasts until its next, and a last one that is not "up" has not ended."""
    table = log.table
    changes = table[is_change & table["quarantine"].isna()].sort_values("started_at", kind="stable")
    following = changes.groupby("monitor", dropna=False)["started_at"].shift(-1)
    ends = table["ended_at"].fillna(following)
    is_last = following.isna() & (changes["excluded_as"] != "up")
    return log.replace(table=table.assign(ended_at=ends.mask(table.index.isin(changes.index[is_last]))))


def _refuse_many_bad_rows(log: OutageLog) -> None:
    outages = log.table[log.table["excluded_as"].isna()]
    bad = outages[outages["quarantine"].notna()]
    if len(bad) > max(3, len(outages) / 5) or 0 < len(bad) == len(outages):
        raise InputError(
            f"The times of {len(bad):,} of {plural(len(outages), 'outage')} cannot be used: "
            f"{bad['id'].iloc[0][:80]} {bad['quarantine'].iloc[0]}. Correct them, or name other columns with "
            f"{column_option('started_at')} and {column_option('ended_at')}."
        )


class _OutageFile:
    """One table. For each field, `named` has the candidate columns, and `filled` those that hold anything."""

    def __init__(self, table: Table, options: ReadOptions) -> None:
        self.table, self.options = table, options
        self.notes: list[str] = []
        self._used: dict[int, str] = {}
        chosen = {_SYNONYMS.get(ours, ours): table.find(name, ours) for ours, name in options.columns.items()}
        if unknown := chosen.keys() - set(_FIELDS):
            raise InputError(f"An outage log has no column {listed(unknown)}. It has {', '.join(_FIELDS)}.")
        free = {at: it for at, it in enumerate(table.header) if not any(at in own for own in chosen.values())}
        self.named = {field: _candidates(free, field) for field in _FIELDS} | chosen
        self.filled = {field: [at for at in self.named[field] if table[at].count()] for field in _FIELDS}

    def rows(self, zone: tzinfo) -> pd.DataFrame:
        table = self.table
        rows = self._spans(zone).join(self._kinds())
        for field in ("monitor", "id", "title"):
            unused = [at for at in self.filled[field] if at not in self._used]
            rows[field] = self._use(unused[0], field) if unused else table.nothing
        rows["id"] = rows["id"].fillna(pd.Series(rows.index.map("row {:,}".format), rows.index, "str"))
        if "has_end" not in rows and len(rows) and not rows["is_change"].any():
            raise InputError(
                "It has neither the end nor the length of each outage. Name one with "
                f"{column_option('ended_at')} or {column_option('duration')}."
            )
        has_ended = (rows["is_over"] | rows.get("has_end", False)) & ~rows["is_change"]
        is_lost = has_ended & rows["ended_at"].isna()
        rows["quarantine"] = table.nothing.mask(is_lost | rows.index.isin(table.overlong), END_UNKNOWN)
        # A row with no start is an outage only if it has several cells, and is no total or repeated header.
        others = []
        for number, row in table.cells[rows["started_at"].isna()].iterrows():
            texts = row.dropna().tolist()
            if len(texts) < 2 or any(map(is_total, texts[:2])) or set(texts) <= set(table.header):
                others.append(number)
        return rows.drop(others)

    def describe(self) -> str:
        table, used = self.table, sorted(self._used.items())
        parts = (ours if table.header[at] == ours else f"{table.label(at)} as {ours}" for at, ours in used)
        return f"Columns: {', '.join(parts)}."

    def _use(self, at: int, field: str) -> pd.Series:
        self._used.setdefault(at, field)
        return self.table[at]

    def _kinds(self) -> pd.DataFrame:
        """Each row's `excluded_as`; whether it `is_over`; and whether it `is_change` of a monitor's state."""
        table, is_change = self.table, False
        excluded, is_over = table.nothing, table.nothing.notna()
        for at in self.filled["event"]:
            said = each(table[at], lambda text: meaning("outage_words", text))
            is_up = said.isin(["up", "paused"])
            # Beside "Down", "OK" is a spell of uptime. Beside "Investigating", it is an outage that is over.
            has_states = bool(is_up.all() or (said == "down").any()) and not is_change
            found = each(said, _EXCLUDED.get).where(has_states | ~is_up)
            over = each(table[at], _says_over, bool) | (is_up & (not has_states))
            if has_states or found.count() or over.any():
                self._use(at, "event")
            excluded, is_over = excluded.fillna(found), is_over | over
            is_change |= has_states and bool(is_up.any())
            if has_states and is_up.any() and (down := listed(table[at][found.isna()].dropna().unique())):
                self.notes.append(f"In {table.label(at)}, these count as down: {down}.")
        planned = [each(self._use(at, "planned"), _says_planned, bool) for at in self.filled["planned"]]
        planned += [each(table[at], _announces_work, bool) for at in self.filled["title"][:1]]
        for is_planned in planned:
            excluded = excluded.mask(is_planned & excluded.isna(), "maintenance")
        return pd.DataFrame({"excluded_as": excluded, "is_over": is_over, "is_change": is_change})

    def _spans(self, zone: tzinfo) -> pd.DataFrame:
        """Each row's start and end; and in a table of ends or lengths, if it `has_end`, readable or not."""
        table = self.table
        days = [at for at in self.filled["started_at"] if self._readable(at) >= 0.5][:1]
        closing = [at for at in self.filled["ended_at"] if self._readable(at) >= 0.5][:1]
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
        hours = self._hours()
        if hours is None and not self.named["ended_at"]:
            return pd.DataFrame({"started_at": starts, "ended_at": ends})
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
        elif are_days and ends.count():
            ends = ends.mask(ends >= starts, ends + _DAY)
            self.notes.append(
                "The rows have days but no times, so each outage counts for the whole of its days."
            )
        return pd.DataFrame({"started_at": starts, "ended_at": ends, "has_end": has_end})

    def _readable(self, at: int) -> float:
        return DateColumn("", self.table[at]).readable

    def _moments(self, field: str, dated: list[int], other_days: list[int]) -> tuple[DateColumn, bool]:
        """The times, whose day and clock may be in two columns; and whether the day is borrowed."""
        table, filled = self.table, self.filled[field]
        clocks = [at for at in filled if table[at].dropna().str.fullmatch(_CLOCK).mean() > 0.5]
        if not dated and not (clocks and other_days):
            # Cells that cannot be read are still ends: those outages are not going on.
            unread = self._use(filled[0], field) if filled else table.nothing
            return DateColumn("", _without_open(unread)), False
        [at] = dated or other_days
        texts = self._use(at, field)
        # A status page leaves the start empty where it is the time of posting.
        for other in filled if field == "started_at" and texts.hasnans else ():
            if other != at and table.header[other].isidentifier() and self._readable(other) == 1:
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
            if self.filled["ended_at"]:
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
    return meaning("states", text) == "closed" or key(text) == "postmortem"


def _says_planned(text: str) -> bool:
    """A status page gives the time for which it was scheduled."""
    is_said = yes_or_no(text) == "yes" or meaning("outage_words", text) == "maintenance"
    return is_said or sum(map(str.isdigit, text)) > 5


def _announces_work(title: str) -> bool:
    """An outage "after scheduled maintenance", or one in which it "overran", is an outage."""
    return key(re.split(r"[]:]| (?:-|for|of) ", title)[0]) in terms("outage_words", "maintenance")
