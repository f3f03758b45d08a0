"""Do constants chosen on some projects hold on others? `python -m benchmarks.tuning`.

The projects are split in two. On one half, each constant is halved, kept or doubled, whichever
scores best. Those choices are then scored on the other half, beside the shipped constants.
"""

from unittest.mock import patch

import pandas as pd

from benchmarks import reference
from benchmarks.cases import Case, of_history, of_series
from benchmarks.measuring import show
from srgm.forecasting.faults import average
from srgm.forecasting.faults.forecast import forecast_from
from srgm.forecasting.faults.history import History
from srgm.forecasting.scoring import LEVELS, quantile_score

Cases = list[tuple[Case, History]]
Tuning = dict[str, float]

_NAMES = ("DRIFT", "OLDEST_WEIGHT", "SLIDE", "WANDER", "MEMORY", "STEEPEST_FALL", "FALL_SPREAD", "FADE")
TUNING = {name: getattr(average, name) for name in _NAMES}


def scores(cases: Cases, tuning: Tuning) -> pd.Series:
    """The mean score on series and on histories."""
    with patch.multiple(average, **tuning):
        each = [
            quantile_score(forecast_from(known, case.horizon).quantiles(case.horizon, LEVELS), case.actual)
            for case, known in cases
        ]
    return pd.Series(each).groupby([case.dataset.path.parent.name for case, _ in cases]).mean()


def chosen_on(cases: Cases) -> Tuning:
    shipped = scores(cases, TUNING).sum()
    choices = {}
    for name, value in TUNING.items():
        tried = {other: scores(cases, TUNING | {name: other}).sum() for other in (value / 2, value * 2)}
        tried[value] = shipped
        choices[name] = min(tried, key=tried.__getitem__)
    return choices


if __name__ == "__main__":
    cuts = [case for dataset in reference.datasets("series") for case in of_series(dataset)]
    cuts += [case for dataset in reference.datasets("histories") for case in of_history(dataset)]
    cases = [(case, History.of(case.known)) for case in cuts]
    first = sorted({case.dataset.project for case, _ in cases})[::2]
    halves = {
        "A": [each for each in cases if each[0].dataset.project in first],
        "B": [each for each in cases if each[0].dataset.project not in first],
    }
    table = {}
    for trained, checked in ("AB", "BA"):
        tuning = chosen_on(halves[trained])
        print(f"Chosen on {trained}: {tuning}")
        table[checked, f"chosen on {trained}"] = scores(halves[checked], tuning)
        table[checked, "shipped"] = scores(halves[checked], TUNING)
    show(pd.DataFrame(table).T.rename_axis(["scored on", "constants"]))
