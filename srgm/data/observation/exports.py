"""Whether a file holds every defect up to its latest time.

Closings and updates show that the tracker was alive. They run on for years in an export that was
cut at a row limit or filtered by creation date, so they do not show that no defect came.
"""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np
import pandas as pd

from srgm.data.observation.span import most_strays
from srgm.data.series import Floats
from srgm.data.table import days_since

# Where Redmine, Jira and Bugzilla stop an export unless they are told otherwise.
_USUAL_LIMITS = (500, 1000, 10_000)
_LAST_GAPS = 5
_TAILED_OFF = 0.15  # of the pace in the middle of the log
_BRIEF = 0.03  # of the log's length
# Reports that the last pace would have brought. Real logs have long gaps, but seldom a lone row after one.
_MISSED_AT_THE_END, _MISSED_BEFORE_A_STRAY = 3, 12


@dataclass(frozen=True)
class RowLimit:
    """A sign that an export was cut at a number of rows."""

    rows: int
    oldest_first: bool
    total: int | None = None
    """The rows that the file itself says there are."""

    @classmethod
    def of(cls, sizes: list[int], total: int, opened: pd.Series) -> RowLimit | None:
        """`sizes` are the rows in each file, and `opened` has the opening times in the files' order."""
        is_short = total > len(opened)
        if not is_short and not all(size in _USUAL_LIMITS for size in sizes):
            return None
        # Sorted by id, a few moved issues are out of place.
        falls = (opened.dropna().diff() < timedelta(0)).mean()
        return cls(len(opened), oldest_first=bool(falls < 0.05), total=total if is_short else None)


@dataclass(frozen=True)
class TruncationSign:
    """Why the end of a file is no evidence, until the user vouches for it."""

    since: datetime
    """The last opening that can be trusted."""
    stops_dead: bool
    limit: RowLimit | None = None

    @property
    def anywhere(self) -> bool:
        """Whether older rows may be missing too, and open blockers among them."""
        return self.limit is not None and (self.limit.total is not None or not self.limit.oldest_first)


def doubt_about(table: pd.DataFrame, as_of: datetime, limit: RowLimit | None = None) -> TruncationSign | None:
    """Rows of every type and version count: any of them shows that the file goes on."""
    days = days_since(table["opened_at"], as_of)[table["quarantine"].isna().to_numpy()]
    days = days[days <= 0]
    if not len(days):
        return None
    last_in_file = days[-1] if days[len(days) // 4] <= days[3 * len(days) // 4] else days[0]
    stop = dead_stop(np.sort(days), 0, in_order=last_in_file == days.max())
    if stop is None and limit is None:
        return None
    return TruncationSign(
        as_of + timedelta(days=days.max() if stop is None else stop), stop is not None, limit
    )


def dead_stop(days: Floats, end: float, *, in_order: bool = False) -> float | None:
    """The day after which these sorted reports cease, but for a few strays, without having tailed off.

    A late report that stands `in_order` in its file is a stray only if a wrong year or month explains it.
    """
    for strays in range(most_strays(len(days)), -1, -1):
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
