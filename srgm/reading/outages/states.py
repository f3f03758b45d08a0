"""Whether a table's rows are what monitors said, in which columns, and what each row's state is."""

from datetime import timedelta

import pandas as pd

from srgm.errors import InputError
from srgm.reading.numbers import unit_in
from srgm.reading.options import RESULT_MAP, ReadOptions
from srgm.reading.outages.results import Results, find_results, heading_of
from srgm.reading.table import SAMPLE_ROWS, Table, distinct, each, listed
from srgm.reading.vocabulary import contains, key

_TAKEN_AS = {"up": "up", "down": "down", "paused": "neither up nor down"}


class StateColumns:
    """`results` has the column of results, or one for each monitor. A list of incidents has none."""

    def __init__(self, table: Table, options: ReadOptions, filled: dict[str, list[int]]) -> None:
        self._table, self._options, self._filled = table, options, filled
        chosen = filled["event"] if options.columns.keys() & {"event", "state", "status"} else []
        places = range(len(table.header))
        names = ["result" if at in chosen else table.header[at] for at in places]
        # A monitor's first failure may come after its first rows.
        texts = [table.first_values(at) + distinct(table[at].iloc[SAMPLE_ROWS:])[:20] for at in places]
        found = find_results(names, texts, options.result_map)
        self._codes = next((it for it in found if it.form == "codes"), None)
        found = [it for it in found if not chosen or it.at in chosen]
        if filled["ended_at"]:
            # Beside an end, "OK" and "Recovered" say that an outage is over.
            found = [it for it in found if it.is_headed and it.is_plain and it.form == "words"]
        elif filled["duration"]:
            found = [it for it in found if it.is_headed or it.is_plain]
        elif not any(it.is_headed for it in found):
            # Results that are not known are asked about.
            own = {key(text): state for text, state in options.result_map.items()}
            headed = chosen or [at for at in places if heading_of(names[at]) == "any" and texts[at]]
            found = [Results(at, "words", True, False, own) for at in headed] or found
        is_wide = all(names) and not any(it.is_headed for it in found)
        found = [it for it in found if it.rank == found[0].rank][: None if is_wide else 1]
        are_outages = any(contains(names[at], "outage_words", "down") for at in filled["started_at"])
        self.results = found if not are_outages and any(map(self._has_states, found)) else []

    def rows(self, rows: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
        """The rows with their states as `excluded_as`, once for each column of results."""
        return pd.concat([_in_order(self._with_states(rows, it, notes)) for it in self.results])

    def _has_states(self, results: Results) -> bool:
        """Rows that all say "Down" are a list of outages."""
        table = self._table
        states = each(texts := table[results.at], results.state)
        lengths = [at for at in self._filled["duration"] if unit_in(table.header[at]) != "milliseconds"]
        spans = self._filled["ended_at"][:1] or lengths * (results.form == "words" and not results.is_plain)
        is_in_doubt = any(not table[at][states == "down"].count() for at in spans)
        if is_in_doubt and (states == "up").any() and not self._options.result_map:
            raise InputError(
                f"Its rows that have an end or a length say {listed(distinct(texts[states == 'up']))}, so "
                f"they may be spells of uptime, or outages that are over. Say which with {RESULT_MAP}."
            )
        is_unknown = states[texts.notna()].hasnans and not (spans or self._filled["duration"])
        return bool((states == "up").any() or is_unknown or {"down", "paused"} <= set(states))

    def _with_states(self, rows: pd.DataFrame, results: Results, notes: list[str]) -> pd.DataFrame:
        table = self._table
        states = each(texts := table[results.at].fillna("").loc[rows.index], results.state)
        if len(unknown := texts[states.isna() & rows["excluded_as"].isna()]):
            raise InputError(
                f"It is not known whether {listed(distinct(unknown))} in column {table.label(results.at)} "
                f"means up or down (row {unknown.index[0]:,}). Say which with {RESULT_MAP}."
            )
        if self._codes and (is_slow := states == "degraded").any():
            states = states.mask(is_slow, each(table[self._codes.at].fillna(""), self._codes.state))
        states = states.replace("degraded", "up")
        said = {taken: distinct(texts[states == state]) for state, taken in _TAKEN_AS.items()}
        notes += [f"Taken as {taken}: {listed(own)}." for taken, own in said.items() if own]
        monitor = table.header[results.at] if self.results[1:] else rows["monitor"]
        excluded = states.mask(states == "down").fillna(rows["excluded_as"])
        return rows.assign(excluded_as=excluded, monitor=monitor)


def _in_order(rows: pd.DataFrame) -> pd.DataFrame:
    """When clocks go back, a probe that seems earlier than those before it is in the hour's second run."""
    way = 1 if rows["started_at"].diff().median() >= timedelta(0) else -1
    starts, monitor = rows["started_at"][::way], rows["monitor"].fillna("")
    is_again = starts <= starts.groupby(monitor).cummax().groupby(monitor).shift()
    return rows.assign(started_at=starts.mask(is_again, rows["second_start"]))
