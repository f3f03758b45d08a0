"""What was read, and what was left out?"""

from collections import Counter
from typing import Literal

import numpy as np

from srgm.assessment.case import Case
from srgm.assessment.scope import has_states
from srgm.assessment.values import Moment, Value
from srgm.data import DefectLog, FailureCounts
from srgm.data.table import OPENED_IN_FUTURE

_EXCLUSIONS = {
    "other_type": "not a bug",
    "pull_request": "pull request",
    "duplicate": "duplicate",
    "invalid": "invalid report",
}
_STRAY = "opened long after every other row"


class QuarantinedRow(Value):
    id: str | None
    reason: str


class DataSummary(Value):
    """What was read, and what was left out."""

    kind: Literal["defect_log", "failure_times", "failure_counts", "outage_log"]
    rows: int
    """Rows read."""
    defects: int
    """Rows of a bug type, or rows of outages."""
    counted: int
    """Defects after duplicates, invalid reports and quarantine."""
    closed: int | None
    """Closed defects. Null when the data cannot tell."""
    open: int | None
    """Open counted defects. Null when the data cannot tell."""
    first_opened: Moment | None
    last_opened: Moment | None
    left_out: dict[str, int] = {}
    """Rows by the reason, in words, why they do not count."""
    quarantined: int = 0
    quarantined_rows: list[QuarantinedRow] = []
    """The first hundred."""
    sure_until: Moment | None = None
    """Where the data's age counts from, if not from the as-of time.

    For a file that may have been cut short, the time after this is no evidence. For a table that counts
    its own weeks or test days, it is the date of its last row.
    """
    notes: list[str] = []
    """How the source was understood."""


def data_summary(case: Case) -> DataSummary:
    data, clock = case.whole, case.clock
    if isinstance(data, DefectLog):
        return _summarise_log(data)
    counts = isinstance(data, FailureCounts)
    failures = data.times[data.counts > 0] if isinstance(data, FailureCounts) else data.times
    return DataSummary(
        kind="failure_counts" if counts else "failure_times",
        rows=len(data.times),
        defects=data.found,
        counted=data.found,
        closed=None,
        open=None,
        first_opened=clock.moment(failures[0]) if len(failures) else None,
        last_opened=clock.moment(failures[-1]) if len(failures) else None,
        sure_until=data.last_date if isinstance(data, FailureCounts) else None,
        notes=list(data.notes),
    )


def _summarise_log(log: DefectLog) -> DataSummary:
    defects = log.defects
    days = log.days(defects["opened_at"])
    reasons = defects["quarantine"].to_numpy(object, na_value="")
    stray = (defects["opened_at"] > log.as_of).to_numpy() & defects["excluded_as"].isna().to_numpy()
    reasons = np.where(stray & (reasons == ""), _STRAY, reasons)
    set_aside = np.flatnonzero(reasons != "")
    # A row that is both a duplicate and a bad row is left out once.
    excluded = log.table["excluded_as"][log.table["quarantine"].isna()].value_counts()
    left_out = Counter({_EXCLUSIONS.get(str(kind), str(kind)): count for kind, count in excluded.items()})
    left_out.update(reasons[set_aside])
    dated = np.flatnonzero(~np.isnan(days) & (reasons != OPENED_IN_FUTURE))
    first, last = (
        [defects["opened_at"].iloc[dated[end(days[dated])]].to_pydatetime() for end in (np.argmin, np.argmax)]
        if len(dated)
        else (None, None)
    )
    states = has_states(log)
    return DataSummary(
        kind="defect_log",
        rows=len(log.table),
        defects=len(defects),
        counted=len(log.counted),
        closed=int((defects["state"] == "closed").sum()) if states else None,
        open=int((log.counted["state"] == "open").sum()) if states else None,
        first_opened=first,
        last_opened=last,
        left_out=dict(sorted(left_out.items(), key=lambda item: (-item[1], item[0]))),
        quarantined=len(set_aside),
        quarantined_rows=[
            QuarantinedRow(id=text(defects["id"].iloc[row]), reason=reasons[row]) for row in set_aside[:100]
        ],
        sure_until=log.doubt.since if log.doubt else None,
        notes=list(log.notes),
    )


def text(cell: object) -> str | None:
    return cell if isinstance(cell, str) else None
