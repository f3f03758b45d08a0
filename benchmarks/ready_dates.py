"""Dates of readiness against when the verdict really turned: `python -m benchmarks.ready_dates`."""

from collections.abc import Iterator
from datetime import datetime, timedelta

import pandas as pd

import srgm
from benchmarks import reference
from benchmarks.cases import looks_ready
from benchmarks.measuring import Row, show
from srgm.data import DefectLog

_STEP = timedelta(days=30)
_NEVER = datetime.fromisoformat("9999-01-01T00:00:00Z")


def _outcomes(log: DefectLog) -> Iterator[Row]:
    """Replay month by month until the first ready verdict, and judge every third month's dates."""
    cuts = pd.date_range(log.counted["opened_at"].iloc[24], log.as_of, freq=_STEP).to_pydatetime()
    turned = next((cut for cut in cuts if looks_ready(log.until(cut))), None)
    for cut in cuts[::3]:
        if turned and cut >= turned:
            return
        dates = srgm.assess(log.until(cut)).ready_date
        if dates is None or dates.median is None:
            continue
        low, median, high = (date or _NEVER for date in (dates.low, dates.median, dates.high))
        # Where the data ends first, all that is known is that it had not turned by then.
        yield {
            "before the range": turned is not None and turned < low,
            "after the range": (turned - _STEP if turned else log.as_of) > high,
            "by the likely date": turned <= median if turned else (False if log.as_of > median else None),
            "no upper end": dates.high is None,
        }


def main() -> None:
    rows = [
        {"versions": versions, "whole project": path.stem.endswith("-all"), **row}
        for versions in (True, False)
        for path in reference.history_paths()
        for row in _outcomes(reference.history(path, versions=versions))
    ]
    table = pd.DataFrame(rows).set_index(["versions", "whole project"]).astype(float)
    show(table.groupby(["versions", "whole project"]).agg(["mean", "count"]), digits=2)


if __name__ == "__main__":
    main()
