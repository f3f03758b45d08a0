"""When the rows of a defect log begin and end."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import reduce

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from srgm.data.series import Floats
from srgm.data.table import TIME_COLUMNS, latest_credible_time
from srgm.data.times import EPOCH, last_midnight

_MICROSECOND = timedelta(microseconds=1)
_MISSING = np.iinfo(np.int64).min


def latest_time(table: pd.DataFrame, names: Sequence[str] = TIME_COLUMNS) -> datetime:
    """The latest time in the rows that shows someone was looking. The first column is when each began."""
    horizon = (latest_credible_time() - EPOCH) // _MICROSECOND
    sound = table["quarantine"].isna().to_numpy()
    # As integers, times sort many times faster, and a missing one is the least.
    columns = (table[name].to_numpy("datetime64[us]").view(np.int64) for name in names)
    opened, *later = (np.where(sound & (times <= horizon), times, _MISSING) for times in columns)
    # A row whose closing alone is a stray was still opened while someone was looking.
    end = max(_last_of(opened), _last_of(reduce(np.maximum, later, opened)))
    if end == _MISSING:
        return last_midnight()
    return EPOCH + end * _MICROSECOND


def _last_of(microseconds: NDArray[np.int64]) -> int:
    times = np.sort(microseconds)
    times = times[np.searchsorted(times, _MISSING, side="right") :]
    if not len(times):
        return _MISSING
    return int(times[_last_observed((times - times[0]) / (timedelta(days=1) / _MICROSECOND))])


def _last_observed(days: Floats) -> int:
    """The index of the last of these sorted times that shows someone was looking.

    A lone time long after the others is more likely a typing slip than the end of a quiet spell.
    """
    last = len(days) - 1
    for stray in range(most_strays(len(days)), 0, -1):
        before = np.unique(days[: last - stray + 1][-2000:])
        if last - stray < 4:
            continue
        gap = days[last - stray + 1] - before[-1]
        usual = np.diff(before[-21:]).max(initial=0)
        if gap > max(90, 6 * usual) or gap > max(21, 6 * usual, before[-1] - days[0]):
            return last - stray
    return last


def most_strays(rows: int) -> int:
    """How many of a log's last rows may be slips."""
    return min(3, max(1, rows // 20))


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
