"""What an outage log shows of the past."""

from typing import Any

import numpy as np
import pandas as pd

from srgm.data import OutageLog
from srgm.data.outages import DownPeriods, Outages
from srgm.data.times import MONTH
from srgm.topics.uptime.results import Incident, Uptime, shares
from srgm.values import Line

NEVER_ENDS = "has no end"
STRAY = "lies far from every other row"

YEAR = 365
_MOST_MONTHS = 120
_LONGEST, _MOST_DOUBTFUL = 5, 100


def past(down: DownPeriods) -> dict[str, Any]:
    """The section's fields."""
    seen, whole = down.outages, uptime(down.evidence)
    down_since = down.calendar.moment(seen.starts[-1]) if seen.down_now else None
    return {
        **whole.model_dump(include={"days", "outages", "hours_down", "observed"}),
        "as_of": down.log.as_of,
        "days_unobserved": round(down.end - down.evidence.end, 6),
        "down_since": down_since,
        "last_year": uptime(down.evidence, YEAR),
        "observed_by_date": _monthly(down),
        **_incidents(down),
    }


def uptime(outages: Outages, last: float = np.inf) -> Uptime:
    begin = max(outages.end - last, 0)
    days, down = outages.end - begin, float(outages.hours(begin, outages.end))
    is_within = outages.ends >= begin
    count, lengths = int(is_within.sum()), 24 * (outages.ends - outages.starts)
    over = lengths[: outages.restored][is_within[: outages.restored]]
    return Uptime(
        days=round(days, 6),
        outages=count,
        hours_down=round(down, 6),
        observed=shares([max(1 - down / 24 / days, 0) if days else 1 - outages.down_now])[0],
        hours_between=round(max(24 * days - down, 0) / count, 6) if count else None,
        hours_to_restore=round(float(np.median(over)), 6) if len(over) else None,
        mean_hours_to_restore=round(float(over.mean()), 6) if len(over) else None,
    )


def by_monitor(log: OutageLog) -> dict[str, Uptime]:
    names = log.monitors if len(log.monitors) > 1 else []
    each = {name: uptime(DownPeriods(log.of_monitor(name)).evidence) for name in names}
    return dict(sorted(each.items(), key=lambda entry: -entry[1].hours_down))


def problems(down: DownPeriods) -> pd.Series:
    """What is wrong with each outage that is in doubt."""
    log = down.log
    is_stray = (down.starts > down.end) | ((down.starts < 0) & (log.start is None))
    found = log.table["quarantine"].astype(object)
    for problem, rows in ((STRAY, is_stray), (NEVER_ENDS, down.ends > down.end)):
        found = found.mask(rows & found.isna(), problem)
    return found.where(down.is_outage & ~((down.ends < 0) & (log.start is not None)))


def _monthly(down: DownPeriods) -> Line:
    months = min(max(int(down.end / MONTH), 1), _MOST_MONTHS)
    ends = down.end - MONTH * np.arange(months)[::-1]
    begins, watched = down.watched(np.maximum(ends - MONTH, 0)), down.watched(ends)
    is_seen = watched - begins > min(down.end, MONTH) / 100
    values = shares(down.evidence.availability(begins[is_seen], watched[is_seen]))
    return Line(at=[down.calendar.moment(day) for day in ends[is_seen]], values=[*values])


def _incidents(down: DownPeriods) -> dict[str, list[Incident]]:
    hours = 24 * (np.minimum(down.ends, down.end) - np.maximum(down.starts, 0))
    wrong = problems(down)

    def incident(at: int) -> Incident:
        row = down.log.table.iloc[at]
        name = ": ".join(text[:80] for text in (row["id"], row["title"]) if isinstance(text, str))
        return Incident(
            name=name or f"row {at + 1}",
            started_at=None if pd.isna(row["started_at"]) else row["started_at"].to_pydatetime(),
            hours=round(float(hours[at]), 6) if hours[at] >= 0 else None,
            problem=wrong.iloc[at] if isinstance(wrong.iloc[at], str) else None,
        )

    lately = np.flatnonzero(down.is_outage & (hours > 0) & (down.ends > down.end - YEAR))
    doubtful = np.flatnonzero(wrong.notna())
    return {
        "longest": [incident(at) for at in lately[np.argsort(-hours[lately], kind="stable")[:_LONGEST]]],
        "doubtful": [
            incident(at) for at in doubtful[np.argsort(down.starts[doubtful])[::-1][:_MOST_DOUBTFUL]]
        ],
    }
