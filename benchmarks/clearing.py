"""Whether a release's open bugs are closed when the next steps say: `python -m benchmarks.clearing`."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import srgm
from benchmarks import cases, reference
from benchmarks.folder import Dataset
from benchmarks.measuring import Row, show
from srgm.data.table import SERIOUS, days_since
from srgm.forecasting.backlog import days_to_clear
from srgm.forecasting.scoring import LEVELS, quantile_score
from srgm.judging.inputs import AssessmentInputs
from srgm.judging.open_bugs import open_bugs
from srgm.judging.scope import Shipping
from srgm.options import Options

# The product says no more of a longer wait than that it is over a year.
_YEAR = 365


def clearings(dataset: Dataset) -> Iterator[Row]:
    """The days from each ship day until its blockers, or half or all of its serious bugs, were closed."""
    whole = dataset.data
    assert isinstance(whole, srgm.DefectLog) and dataset.releases is not None
    for case in cases.of_ship_days_if_any(dataset):
        log, options = whole.until(case.day), Options(version=case.version)
        bugs = open_bugs(AssessmentInputs(log, options, Shipping.of(log, dataset.releases, options)))
        if bugs is None or (whole.as_of - log.as_of).days < _YEAR:
            continue
        serious = bugs.rows[bugs.rows["severity"].isin(SERIOUS)]
        blockers = serious[serious["severity"] == "blocker"]
        asked = {
            "blockers": (blockers, 1.0),
            "half the serious": (serious, 0.5),
            "all serious": (serious, 1.0),
        }
        for name, (rows, share) in asked.items():
            wanted = int(np.ceil(share * len(rows)))
            if wanted and (draws := days_to_clear(log, rows, wanted)) is not None:
                waits = np.nan_to_num(days_since(whole.table["closed_at"][rows.index], log.as_of), nan=np.inf)
                actual = min(np.sort(waits)[wanted - 1], _YEAR)
                said, naive = (
                    np.quantile(it.clip(max=_YEAR), LEVELS) for it in (draws, _naive(log, rows, wanted))
                )
                yield {
                    "bugs": name,
                    "product": dataset.path.stem,
                    "score": quantile_score(said, actual),
                    "baseline": quantile_score(naive, actual),
                    "inside": said[0] <= actual <= said[-1],
                    "above": actual > said[-1],
                }


def _naive(log: srgm.DefectLog, rows: pd.DataFrame, wanted: int) -> np.ndarray:
    """Each takes as long as a bug that was closed in the last year did."""
    closed = log.defects.dropna(subset="closed_at").sort_values("closed_at")
    lately = closed.tail(max(int((days_since(closed["closed_at"], log.as_of) > -_YEAR).sum()), 10))
    took = (lately["closed_at"] - lately["opened_at"]) / pd.Timedelta(days=1)
    return np.sort(np.random.default_rng(0).choice(took.clip(0), (500, len(rows))))[:, wanted - 1]


def main() -> None:
    found = pd.DataFrame(row for dataset in reference.datasets("releases") for row in clearings(dataset))
    for groups in (found.groupby("bugs"), found.groupby("product")):
        show(groups[["score", "baseline", "inside", "above"]].mean().assign(cases=groups.size()))


if __name__ == "__main__":
    main()
