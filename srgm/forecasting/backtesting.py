"""Replaying a project's past, to see which way of forecasting would have served it."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from srgm import words
from srgm.data import AnyData, DefectLog, OutageLog, Series
from srgm.data.ledger import BugsByRelease
from srgm.data.releases import Releases
from srgm.data.spells import DownPeriods
from srgm.data.times import MONTH
from srgm.errors import InputError
from srgm.forecasting.downtime import replay as downtime
from srgm.forecasting.history import History
from srgm.forecasting.releases.replay import ship_days
from srgm.forecasting.replay import FEWEST_FAULTS, Period, periods
from srgm.forecasting.rivals import RECENT_RATE, every_forecast
from srgm.forecasting.scoring import LEVELS, percent_error, quantile_score
from srgm.settings import span_length

_FORMAT_VERSION = 1
_MOST_PERIODS = 24


@dataclass(frozen=True, eq=False, repr=False)
class Backtest:
    """`scores` has a row for each forecaster, the best first; `forecasts` has one for each forecast.

    `horizon` is the average length of a period: days for a defect log.
    """

    horizon: float
    scores: pd.DataFrame
    forecasts: pd.DataFrame

    def to_dict(self) -> dict[str, Any]:
        """The backtest as plain values, ready for strict JSON."""
        return {
            "format_version": _FORMAT_VERSION,
            "horizon": self.horizon,
            "scores": _records(self.scores.reset_index()),
            "forecasts": _records(self.forecasts),
        }

    def __repr__(self) -> str:
        return f"Backtest with a horizon of {self.horizon:g}\n{self.scores.round(2).to_string()}"


def backtest(
    data: AnyData,
    *,
    horizon: float | str | None = None,
    models: Iterable[str] | None = None,
    releases: Releases | None = None,
) -> Backtest:
    """Forecast up to 24 back-to-back periods, each from what was known when it began, and score them.

    The forecasters are the average that `forecast` gives, the recent rate, the predictive filter,
    each growth curve (or those in `models`), and the curve with the best AIC. `horizon` is a
    period's length, such as "30d"; by default about a sixteenth of the record.

    With `releases`, it replays the product's ship days instead, over 90 days by default. For an outage
    log, it replays the hours down, over 30 days by default.
    """
    length = None if horizon is None else span_length(horizon, getattr(data, "unit", None))
    if isinstance(data, OutageLog):
        if releases is not None:
            raise InputError("An outage log has no bugs to count after a release. Leave out the releases.")
        return _of_downtime(DownPeriods(data), length or MONTH)
    if releases is not None:
        return _of_ship_days(BugsByRelease(data, releases), length or 90)
    history = History.of(data)
    replayed = list(periods(history, length, _MOST_PERIODS))
    if not replayed:
        shorter = "" if length is None else f" A horizon shorter than {length:g} may leave room for one."
        raise InputError(
            f"There is too little history to replay: no period has {FEWEST_FAULTS} faults before it.{shorter}"
        )
    names = None if models is None else [models] if isinstance(models, str) else list(models)
    forecasts = pd.DataFrame([row for period in replayed for row in _rows(period, history.series, names)])
    if isinstance(data, DefectLog):
        for column in ("made_at", "until"):
            forecasts[column] = [data.moment(day) for day in forecasts[column]]
    return Backtest(float(np.mean([period.length for period in replayed])), _scores(forecasts), forecasts)


def _of_ship_days(ledger: BugsByRelease, days: float) -> Backtest:
    forecasts = pd.DataFrame(ship_days(ledger, days))
    if forecasts.empty:
        raise InputError(
            f"There is no ship day to replay: the log holds the first {words.span(days)} of no "
            "listed release."
        )
    # The forecasters are compared on the ship days that they all have an answer for.
    compared = forecasts[forecasts["usual"].notna()] if forecasts["usual"].notna().any() else forecasts
    return Backtest(days, _scores(compared, "version"), forecasts)


def _of_downtime(spells: DownPeriods, days: float) -> Backtest:
    forecasts = pd.DataFrame(downtime.every_forecast(spells, days, _MOST_PERIODS))
    if forecasts.empty:
        raise InputError(
            f"There is too little history to replay: that needs {words.span(days + max(days, MONTH))}."
        )
    return Backtest(days, _scores(forecasts, rival=downtime.LIKE_EARLIER), forecasts)


def _rows(period: Period, series: Series, models: list[str] | None) -> Iterator[dict[str, Any]]:
    seen = period.seen
    horizons = np.array([period.length, series.end - period.made_at])
    median = len(LEVELS) // 2
    for name, (ahead, to_end) in every_forecast(period.known, horizons, models).items():
        yield {
            "forecaster": name,
            "made_at": period.made_at,
            "until": period.until,
            "seen": seen,
            "low": int(ahead[0]),
            "median": int(ahead[median]),
            "high": int(ahead[-1]),
            "actual": period.actual,
            "score": quantile_score(ahead, period.actual),
            "next_error": float(percent_error(seen + ahead[median], max(seen + period.actual, 1))),
            "end_error": float(percent_error(seen + to_end[median], series.found)),
        }


def _scores(forecasts: pd.DataFrame, occasion: str = "made_at", rival: str = RECENT_RATE) -> pd.DataFrame:
    baseline = forecasts[forecasts["forecaster"] == rival].set_index(occasion)["score"]
    measures = pd.DataFrame(
        {
            "score": forecasts["score"],
            "relative_score": forecasts[occasion].map(baseline),
            "coverage": forecasts["actual"].between(forecasts["low"], forecasts["high"]),
            "above": forecasts["actual"] > forecasts["high"],
            "bias": np.log1p(forecasts["median"]) - np.log1p(forecasts["actual"]),
        }
    )
    for reach in ("next", "end") if "next_error" in forecasts else ():
        measures[f"{reach}_ae"] = forecasts[f"{reach}_error"].abs()
        measures[f"{reach}_ab"] = forecasts[f"{reach}_error"]
    by_forecaster = measures.groupby(forecasts["forecaster"], sort=False)
    scores = by_forecaster.mean()
    # A model that failed on the hardest dates is compared with the rival on its own dates alone.
    scores["relative_score"] = scores["score"] / scores["relative_score"].replace(0, np.nan)
    scores.insert(0, "forecasts", by_forecaster.size())
    return scores.sort_values(["relative_score", "score"], kind="stable")


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    records: list[dict[str, Any]] = json.loads(
        table.to_json(orient="records", date_format="iso", date_unit="s")
    )
    return records
