"""For how long was someone looking? Silence is evidence only so far.

Closings and updates show that the tracker was alive. They run on for years in an export that was
cut at a row limit or filtered by creation date, so they do not show that no defect came.
"""

from datetime import datetime, timedelta
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from srgm.data.series import FailureCounts, Floats, Series
from srgm.data.table import days_since, latest_credible_time
from srgm.data.times import last_midnight

# Where Redmine, Jira and Bugzilla stop an export unless they are told otherwise.
_USUAL_LIMITS = (500, 1000, 10_000)
_LAST_GAPS = 5
_TAILED_OFF = 0.15  # of the pace in the middle of the log
_BRIEF = 0.03  # of the log's length
# Reports that the last pace would have brought. Real logs have long gaps, but seldom a lone row after one.
_MISSED_AT_THE_END, _MISSED_BEFORE_A_STRAY = 3, 12

# The last faults that give the pace at the end: so many, or this share of all.
_LAST_FAULTS, _LAST_SHARE = 8, 0.05
# The share of the faults that may trickle in after a stop. A version's real log often ends in a trickle.
_STRAYS_IN_A_TABLE, _STRAYS = 0.05, 0.01
# Of the pace in the middle of the series.
_AT_SPEED, _AT_SPEED_WITH_STRAYS = 0.5, 0.7


def robust_origin(days: Floats) -> tuple[int, float]:
    """The index of the first of these sorted times that belongs to the test, and the test's origin.

    Old bugs get tagged with new releases, so up to a tenth of the earliest are passed over while
    they arrive at under a fifth of the pace that follows.
    """
    count = len(days)
    early, middle = count // 10, count // 2
    pace = (days[middle] - days[early]) / max(middle - early, 1)
    pace = pace or (days[-1] - days[early]) / count or 1.0
    idle = days[: early + 1] - days[0] - 5 * pace * np.arange(early + 1)
    first = int(np.argmax(idle)) if idle.max() > 5 * pace else 0
    return first, float(days[first] - pace)


def latest_time(times: pd.DataFrame) -> datetime:
    """The latest of these times that shows someone was looking. The first column is when each row began."""
    times = times.where(times <= latest_credible_time())
    # A row whose closing alone is a stray was still opened while someone was looking.
    columns = [each.dropna().sort_values() for each in (times.iloc[:, 0], times.max(axis=1))]
    return max((last_but_strays(each) for each in columns if len(each)), default=last_midnight())


def last_but_strays(times: pd.Series) -> datetime:
    """The last of these times, which rise or fall. A lone one far from the others is likely a typing slip."""
    days = np.abs(days_since(times, times.iloc[0]))
    kept = len(days)
    for count in range(max(kept - _most_strays(kept), 5), kept):
        before = np.unique(days[:count][-2000:])
        gap, usual = days[count] - before[-1], np.diff(before[-21:]).max(initial=0)
        if gap > max(90, 6 * usual) or gap > max(21, 6 * usual, before[-1]):
            kept = count
            break
    last: datetime = times.iloc[kept - 1].to_pydatetime()
    return last


def _most_strays(rows: int) -> int:
    return min(3, max(1, rows // 20))


class RowLimit(NamedTuple):
    """A sign that an export was cut at a number of rows."""

    rows: int
    oldest_first: bool
    total: int | None = None
    """The rows that the file itself says there are."""

    @classmethod
    def of(cls, sizes: list[int], total: int, opened: pd.Series) -> Self | None:
        """`sizes` are the rows in each file, and `opened` has the opening times in the files' order."""
        is_short = total > len(opened)
        if not is_short and not all(size in _USUAL_LIMITS for size in sizes):
            return None
        # Sorted by id, a few moved issues are out of place.
        falls = (opened.dropna().diff() < timedelta(0)).mean()
        return cls(len(opened), oldest_first=bool(falls < 0.05), total=total if is_short else None)


class TruncationSign(NamedTuple):
    """Why the end of a file is no evidence, until the user gives its day."""

    since: datetime
    """The last opening that can be trusted."""
    stops_dead: bool
    limit: RowLimit | None = None

    @property
    def anywhere(self) -> bool:
        """Whether older rows may be missing too, and open blockers among them."""
        return self.limit is not None and (self.limit.total is not None or not self.limit.oldest_first)


def truncation_sign(
    table: pd.DataFrame, as_of: datetime, limit: RowLimit | None = None
) -> TruncationSign | None:
    """Rows of every type and version count: any of them shows that the file goes on."""
    days = days_since(table["opened_at"], as_of)[table["quarantine"].isna().to_numpy()]
    days = days[days <= 0]
    if not len(days):
        return None
    last_in_file = days[-1] if days[len(days) // 4] <= days[3 * len(days) // 4] else days[0]
    stop = dead_stop(np.sort(days), 0, in_order=last_in_file == days.max())
    since = as_of + timedelta(days=days.max() if stop is None else stop)
    return TruncationSign(since, stop is not None, limit) if limit or stop is not None else None


def dead_stop(days: Floats, end: float, *, in_order: bool = False) -> float | None:
    """The day after which these sorted reports cease, but for a few strays, without having tailed off.

    A late report that stands `in_order` in its file is a stray only if a wrong year or month explains it.
    """
    for strays in range(_most_strays(len(days)), -1, -1):
        before = days[: len(days) - strays]
        # One day's batch of reports says no more of the pace than one report.
        before = before[np.diff(before, prepend=-np.inf) > 0]
        if len(before) < 3:
            continue
        silence = (days[-strays] if strays else end) - before[-1]
        # One long gap is no tail.
        lately = np.sort(np.diff(before[-_LAST_GAPS - 1 :]))[:-1].mean()
        middle = np.diff(before[len(before) // 4 : 3 * len(before) // 4 + 1]).mean()
        missed = _MISSED_BEFORE_A_STRAY if strays else _MISSED_AT_THE_END
        ordinary = max(missed * lately, _BRIEF * (before[-1] - before[0]), 1)
        slips = (30, 365.25 * max(round(silence / 365.25), 1))
        is_real = strays and in_order and all(abs(silence - slip) > ordinary + 1 for slip in slips)
        if silence > ordinary and middle > _TAILED_OFF * lately and not is_real:
            return float(before[-1])
    return None


def abrupt_stop(series: Series) -> float | None:
    """When faults ceased, but for a few strays, at speed. A test that dies down slows before it stops."""
    times, strays = series.times, _STRAYS
    if isinstance(series, FailureCounts):
        strays = _STRAYS_IN_A_TABLE
        # Enough points to place the stop, however many faults there are.
        levels = np.linspace(0, series.found, min(series.found, 100_000) + 1)[1:]
        totals = np.append(0, np.cumsum(series.counts))
        interval = totals.searchsorted(levels - 1e-9) - 1
        share = (levels - totals[interval]) / series.counts[interval]
        times = series.edges[interval] + share * np.diff(series.edges)[interval]
    found, times = len(times), np.append(series.start, times)
    if found < _LAST_FAULTS:
        return None
    last = np.arange(found - int(strays * found), found + 1)
    faults = np.minimum(np.maximum(_LAST_FAULTS, (_LAST_SHARE * last).astype(int)), last // 2)
    took = np.maximum(times[last] - times[last - faults], 1e-9)
    middle = faults * (times[3 * last // 4] - times[last // 4]) / (3 * last // 4 - last // 4)
    at_speed = middle >= np.where(last == found, _AT_SPEED, _AT_SPEED_WITH_STRAYS) * took
    # A batch of reports sets no pace, so the stretch after it is never shorter than a usual one.
    took = np.maximum(took, middle)
    rest = series.end - times[last]
    expected = faults * np.minimum(rest / took, 2)
    came = times.searchsorted(times[last] + 2 * took, "right") - 1 - last
    stops = times[last][at_speed & (expected >= _LAST_FAULTS) & (came <= _STRAYS_IN_A_TABLE * expected)]
    return float(stops[0]) if len(stops) else None
