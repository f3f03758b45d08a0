"""Which of the columns beside the counts tells how hard people looked."""

from __future__ import annotations

import numpy as np

from srgm.data import FailureCounts, Floats
from srgm.data.observation import dead_stop
from srgm.reading.vocabulary import contains, meaning


def find_effort(
    series: FailureCounts, others: dict[str, Floats]
) -> tuple[str | None, Floats | None, list[str]]:
    """The column of effort if there is one, the effort in each interval, and notes.

    `others` are candidates beside the series' own activity.
    """
    counts, widths = series.counts, np.diff(series.edges)
    given = series.activity | others
    columns = {
        name: _per_interval(name, values, counts)
        for name, values in given.items()
        if (values >= 0).all() and values.any() and not _is_about_faults(name)
    }
    for name in sorted(columns, key=lambda name: name != "effort"):
        if contains(name, "series_words", "effort"):
            totals = ", as a running total" if columns[name] is not given[name] else ""
            told = name == "effort" and not totals
            return name, columns[name], [] if told else [f'"{name}" is taken as the effort{totals}.']
    for name, values in columns.items():
        # Whatever its heading says, a column acts as effort if faults are found only while it is above 0.
        if not values.all() and not counts[values == 0].any() and (values > counts).any():
            return None, widths * (values > 0), [f'Where "{name}" is 0, it is taken that nobody tested.']
    if series.calendar and (stop := dead_stop(series.times, series.end)) is not None:
        after = int(np.searchsorted(series.times, stop, side="right"))
        effort = np.where(np.arange(len(widths)) == after, np.median(widths), widths)
        since, until = (series.calendar.date(day) for day in series.times[after - 1 : after + 1])
        note = (
            f"There is no row between {since} and {until}, so that time does not count. "
            "Check the date, or add the missing rows."
        )
        return None, effort, [note]
    return None, None, []


def _is_about_faults(name: str) -> bool:
    is_severity = meaning("severities", name) is not None
    return is_severity or any(contains(name, "series_words", words) for words in ("faults", "no_effort"))


def _per_interval(name: str, values: Floats, counts: Floats) -> Floats:
    steps = np.diff(values, prepend=0)
    acts_as_total = np.count_nonzero(steps) > 4 and counts[steps == 0].sum() <= 0.1 * counts.sum()
    is_total = (steps >= 0).all() and (acts_as_total or contains(name, "series_words", "cumulative"))
    return steps if is_total else values
