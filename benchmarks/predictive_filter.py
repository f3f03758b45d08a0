"""The filter beside five curves and the published figures: `python -m benchmarks.predictive_filter`.

Every forecaster is refitted on each prefix, and predicts the cumulative count at the next step and
at the end point. For failure times, a step is the next failure.
"""

import numpy as np
import pandas as pd

from benchmarks import reference
from srgm.data import Series
from srgm.forecasting import PredictiveFilter
from srgm.forecasting.backtesting import curve_means
from srgm.forecasting.scoring import percent_error

CURVES = ["exponential", "log_poisson", "power", "inverse_polynomial", "delayed_s"]
FIRST_STEP = 5

# Next-step AE by data set, from Park, Lee and Park (2000), as far as our copy is legible.
PUBLISHED = {
    "their filter": {1: 7.53, 3: 10.56, 4: 6.27, 5: 8.48, 6: 4.47, 10: 9.59, 13: 1.94, 14: 3.53},
    "their exponential": {
        1: 6.67, 3: 7.85, 4: 6.01, 5: 6.15, 6: 3.51, 7: 2.50, 8: 4.26, 9: 13.06, 10: 3.28, 14: 3.52,
    },
    "their network": {
        1: 9.37, 2: 2.28, 3: 8.44, 4: 5.28, 5: 10.00, 6: 4.33, 7: 3.66,
        8: 6.56, 9: 11.82, 10: 5.90, 11: 3.32, 12: 2.28, 13: 1.58, 14: 4.56,
    },
}  # fmt: skip


def errors(series: Series) -> pd.DataFrame:
    """Percent errors, a row for each forecaster and step, on the steps that all of them could predict."""
    rows = []
    steps = np.unique(series.times)
    for last, following in zip(steps[FIRST_STEP - 2 :], steps[FIRST_STEP - 1 :], strict=False):
        known, targets = series.until(last), np.array([following, series.end])
        if not known.found:
            continue
        means = {"filter": PredictiveFilter(known).expected(targets - last)}
        means |= curve_means(known, targets - last, CURVES)
        if all(name in means for name in CURVES):
            for name in ["filter", *CURVES]:
                rows.append([name, *percent_error(known.found + means[name], series.found_by(targets))])
    return pd.DataFrame(rows, columns=["forecaster", "next", "end"]).set_index("forecaster")


def measures(number: int) -> pd.DataFrame:
    (path,) = (reference.folder() / "series").glob(f"data{number}.*.csv")
    signed = errors(reference.series(path))
    absolute = signed.abs().groupby("forecaster", sort=False).mean().add_suffix(" AE")
    return absolute.join(signed.groupby("forecaster").mean().add_suffix(" AB"))


if __name__ == "__main__":
    results = pd.concat({number: measures(number) for number in range(1, 15)}, names=["data"])
    print(f"srgm's forecasters from step {FIRST_STEP} on, in percent")
    for measure, values in results.items():
        table = values.unstack(sort=False)
        if measure == "next AE":
            table = table.join(pd.DataFrame(PUBLISHED))
        table.loc["mean"] = table.mean(skipna=False)
        print(f"\n{measure}\n{table.to_string(float_format='{:.2f}'.format, na_rep='')}")
