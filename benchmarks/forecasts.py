"""Forecasts and verdicts against what happened: `python -m benchmarks.forecasts`."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from types import SimpleNamespace
from typing import Any

import pandas as pd

import srgm
from benchmarks import reference
from srgm.data import Data, DefectLog, Floats, as_series
from srgm.forecasting.replay import FEWEST_FAULTS
from srgm.forecasting.rivals import recent_rate
from srgm.forecasting.scoring import LEVELS, quantile_score

Cases = Iterable[tuple[Any, Data]]


def forecast_scores(cases: Cases) -> pd.DataFrame:
    """The mean score and the coverage of the 90% range, on series and on histories."""
    rows = []
    for case, data in cases:
        quantiles = srgm.forecast(data).quantiles(case.horizon, LEVELS)
        rows.append(
            {
                "kind": case.file.split("/")[0],
                **_judged(quantiles, case.actual),
                "best_aic": case.best_aic_score,
                "recent_rate": case.recent_rate_score,
            }
        )
    kinds = pd.DataFrame(rows).groupby("kind")
    table = kinds.mean()
    return table.assign(
        of_best_aic=table["score"] / table["best_aic"],
        of_recent_rate=table["score"] / table["recent_rate"],
        cases=kinds.size(),
    )


def verdict_scores(cases: Cases, judges: dict[str, Callable[[Data], bool]]) -> pd.DataFrame:
    """How often each judge says "ready", and rightly: at most a tenth of all faults came later."""
    rows = [
        {"was_ready": case.later <= 0.1 * (case.seen + case.later)}
        | {name: judge(data) for name, judge in judges.items()}
        for case, data in cases
    ]
    called = pd.DataFrame(rows)
    was_ready = called.pop("was_ready")
    right = called[was_ready].sum()
    return pd.DataFrame(
        {
            "called_ready": called.sum(),
            "rightly": right,
            "were_ready": was_ready.sum(),
            "wrong": 1 - right / called.sum(),
            "recognised": right / was_ready.sum(),
        }
    )


def assessed_ready(data: Data) -> bool:
    return srgm.assess(data).verdict == "ready"


def rule_of_thumb(data: Data) -> bool:
    """The last 180 days found at most 3% of all the faults so far."""
    series = as_series(data)
    return bool(series.found - series.found_by(series.end - 180) <= 0.03 * series.found)


def scores() -> pd.DataFrame:
    return forecast_scores(reference.cases("forecast_cases.csv"))


def verdicts() -> pd.DataFrame:
    judges = {"srgm.assess": assessed_ready, "rule of thumb": rule_of_thumb}
    return verdict_scores(reference.cases("verdict_cases.csv"), judges)


def other_verdicts() -> pd.DataFrame:
    """Releases of other products, cut every 90 days from their 25th bug while two more years are known."""

    def cases() -> Iterator[tuple[Any, Data]]:
        for rows, end in reference.release_logs(40):
            log = DefectLog(rows[["id", "opened_at"]], end.to_pydatetime())
            for cut in pd.date_range(log.counted["opened_at"].iloc[24], periods=10, freq="90D"):
                if cut + pd.Timedelta(days=730) < end:
                    known = log.until(cut.to_pydatetime())
                    yield SimpleNamespace(seen=known.found, later=log.found - known.found), known

    return verdict_scores(cases(), {"srgm.assess": assessed_ready, "rule of thumb": rule_of_thumb})


def unseen() -> pd.DataFrame:
    """Tracker exports that played no part in tuning, cut as the series are, and forecast to their end."""
    rows = []
    for log in _exported_logs():
        series = log.failure_times
        for share in (0.4, 0.6, 0.8):
            known = log.until(log.moment(share * series.end))
            if known.found >= FEWEST_FAULTS:
                horizon, actual = (1 - share) * series.end, log.found - known.found
                quantiles = srgm.forecast(known).quantiles(horizon, LEVELS)
                baseline = quantile_score(recent_rate(known.failure_times, horizon), actual)
                rows.append(_judged(quantiles, actual) | {"recent_rate": baseline})
    return pd.DataFrame(rows).mean().to_frame("exports").T.assign(cases=len(rows))


def _exported_logs() -> Iterator[DefectLog]:
    for path in sorted((reference.folder() / "exports").iterdir()):
        with suppress(srgm.InputError):
            data = srgm.read(path)
            if isinstance(data, DefectLog) and data.found >= 25:
                yield data


def _judged(quantiles: Floats, actual: int) -> dict[str, Any]:
    return {
        "score": quantile_score(quantiles, actual),
        "inside": quantiles[0] <= actual <= quantiles[-1],
        "above": actual > quantiles[-1],
    }


PARTS = {"scores": scores, "verdicts": verdicts, "other-verdicts": other_verdicts, "unseen": unseen}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS, help="run one part")
    only = parser.parse_args().only
    for part in [only] if only else PARTS:
        print(PARTS[part]().round(3).to_string(), end="\n\n")
