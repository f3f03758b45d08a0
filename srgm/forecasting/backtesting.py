"""Replaying a project's past, to see which way of forecasting would have served it."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from srgm import words
from srgm.data import AnyData, DefectLog, FailureTimes, Floats, OutageLog, Series
from srgm.data.bugs_by_release import CALENDAR, BugsByRelease
from srgm.data.outages import DownPeriods
from srgm.data.releases import Releases
from srgm.data.times import MONTH
from srgm.errors import InputError
from srgm.forecasting import scoring
from srgm.forecasting.downtime import DRAWS, MARKOV, RECENT, DowntimeForecast
from srgm.forecasting.faults.average import FILTER
from srgm.forecasting.faults.forecast import forecast_from
from srgm.forecasting.faults.history import MOST_BINS, History
from srgm.forecasting.release.bug_counts import BugCounts
from srgm.forecasting.release.forecast import ReleaseForecast
from srgm.forecasting.replay import FEWEST_FAULTS, Period, downtime_periods, fault_periods
from srgm.forecasting.scoring import LEVELS
from srgm.models import fit_suite
from srgm.models.predictive_filter import PredictiveFilter
from srgm.settings import span_length

RECENT_RATE, LIKE_EARLIER, BEST_AIC = "recent_rate", "like_earlier", "best_aic"
_FORMAT_VERSION = 1
_MOST_PERIODS = 24
_RECENT_DAYS = 30
_MEDIAN = len(LEVELS) // 2
# A curve that explodes is scored as if it had said this.
_MOST_FAULTS = 1e9

Row = dict[str, Any]


@dataclass(frozen=True, eq=False, repr=False)
class Backtest:
    """`scores` has a row for each forecaster, the best first; `forecasts` has one for each forecast.

    `horizon` is the average length of a period: days for a defect log. `backtest` makes one.

    Example:
        >>> import srgm
        >>> backtest(srgm.FailureCounts([1, 2, 3, 4, 5, 6], [40, 27, 16, 9, 6, 3]), horizon=2).horizon
        2.0
    """

    horizon: float
    scores: pd.DataFrame
    forecasts: pd.DataFrame

    def to_dict(self) -> dict[str, Any]:
        """The backtest as plain values, ready for strict JSON."""
        plain: Row = {"format_version": _FORMAT_VERSION, "horizon": self.horizon}
        for name, table in (("scores", self.scores.reset_index()), ("forecasts", self.forecasts)):
            plain[name] = json.loads(table.to_json(orient="records", date_format="iso", date_unit="s"))
        return plain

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

    Args:
        data: Faults of any kind, or an outage log, whose hours down are then replayed.
        horizon: A period's length, such as "30d". By default about a sixteenth of the record, 90 days
            after a release, or 30 days of downtime.
        models: The growth curves that compete with our forecast, the recent rate, the predictive filter
            and the curve with the best AIC. By default all.
        releases: To replay the product's ship days instead.

    Returns:
        Every forecast, and each forecaster's scores.

    Example:
        >>> import srgm
        >>> weeks = srgm.FailureCounts([1, 2, 3, 4, 5, 6], [40, 27, 16, 9, 6, 3])
        >>> sorted(backtest(weeks, models=["exponential"]).scores.index)
        ['average', 'best_aic', 'exponential', 'predictive_filter', 'recent_rate']
    """
    length = None if horizon is None else span_length(horizon, getattr(data, "unit", None))
    if isinstance(data, OutageLog):
        if releases is not None:
            raise InputError("An outage log has no bugs to count after a release. Leave out the releases.")
        length = length or MONTH
        rows = list(_of_downtime(DownPeriods(data), length))
        lack = f"too little history to replay: that needs {words.span(length + max(length, MONTH))}."
    elif releases is not None:
        length = length or 90
        rows = list(_of_ship_days(BugsByRelease(data, releases), length))
        lack = f"no ship day to replay: the log holds the first {words.span(length)} of no listed release."
    else:
        history = History.of(data)
        periods = list(fault_periods(history, length, _MOST_PERIODS))
        names = None if models is None else [models] if isinstance(models, str) else list(models)
        rows = [row for period in periods for row in _of_faults(data, history.series, period, names)]
        lack = f"too little history to replay: no period has {FEWEST_FAULTS} faults before it."
        lack += f" A horizon shorter than {length:g} may leave room for one." if length else ""
        length = float(np.mean([period.until - period.made_at for period in periods] or 0))
    if not rows:
        raise InputError(f"There is {lack}")
    forecasts = pd.DataFrame(rows)
    baseline = LIKE_EARLIER if isinstance(data, OutageLog) else RECENT_RATE
    return Backtest(length, _scores(forecasts, baseline), forecasts)


def _row(forecaster: str, about: Row, quantiles: Floats, actual: float, digits: int | None = None) -> Row:
    figures = {"low": quantiles[0], "median": quantiles[_MEDIAN], "high": quantiles[-1], "actual": actual}
    shown = {name: round(value, digits) for name, value in figures.items()}
    return {"forecaster": forecaster, **about, **shown, "score": scoring.quantile_score(quantiles, actual)}


def _of_faults(
    data: AnyData, series: Series, period: Period[History], models: list[str] | None
) -> Iterator[Row]:
    history, made_at, until, actual, seen = period
    known, horizons, ours = history.series, np.array([until, series.end]) - made_at, forecast_from(history)
    steps = known.to_counts(MOST_BINS) if history.is_log and isinstance(known, FailureTimes) else known
    means = {FILTER: PredictiveFilter(steps).expected(horizons)} | curve_means(known, horizons, models)
    said: dict[str, Iterable[Floats]] = {
        "average": [ours.quantiles(horizon, LEVELS) for horizon in horizons],
        RECENT_RATE: [scoring.recent_rate(known, horizon) for horizon in horizons],
        **{name: scoring.poisson_quantiles(mean[:, None]) for name, mean in means.items()},
    }
    moment = data.moment if isinstance(data, DefectLog) else float
    about = {"made_at": moment(made_at), "until": moment(until), "seen": seen}
    for name, (ahead, to_end) in said.items():
        yield _row(name, about, ahead, actual) | {
            "next_error": float(scoring.percent_error(seen + ahead[_MEDIAN], max(seen + actual, 1))),
            "end_error": float(scoring.percent_error(seen + to_end[_MEDIAN], series.found)),
        }


@np.errstate(all="ignore")
def curve_means(series: Series, horizons: Floats, models: Iterable[str] | None) -> dict[str, Floats]:
    """The new faults that each fitted curve expects, and the one with the best AIC again."""
    means, aics = {}, {}
    for name, fit in fit_suite(series, models).items():
        if fit.curve is not None and fit.same_as is None:
            mean = np.asarray(fit.curve.mean(series.end + horizons) - fit.curve.mean(series.end))
            if not np.isnan(mean).any():
                means[name], aics[name] = np.clip(mean, 0, _MOST_FAULTS), fit.aic
    return means | ({BEST_AIC: means[min(aics, key=aics.__getitem__)]} if aics else {})


def _of_ship_days(bugs: BugsByRelease, days: float) -> Iterator[Row]:
    counts = BugCounts(bugs)
    for place in bugs.closed_before(bugs.dated, bugs.end, days).tolist():
        ship = bugs.ships[place]
        ours, usual = ReleaseForecast(counts, place, ship), counts.usual(place, ship, days)
        said = {
            "release": ours.quantiles(days, LEVELS),
            RECENT_RATE: scoring.rate_goes_on(counts.after(place, -_RECENT_DAYS, 0), _RECENT_DAYS, days),
        }
        if earlier := [counts.after(each, 0, days) for each in bugs.comparable(place, ship, days)]:
            said[LIKE_EARLIER] = scoring.like_earlier_releases(earlier)
        made_at, until = CALENDAR.moment(ship), CALENDAR.moment(ship + days)
        about = {"version": ours.version, "made_at": made_at, "until": until}
        for name, quantiles in said.items():
            chance = ours.chance_at_most(usual, days) if name == "release" and usual is not None else None
            row = _row(name, about, quantiles, counts.after(place, 0, days))
            yield row | {"usual": usual, "chance_within_usual": chance}


def _of_downtime(down: DownPeriods, days: float) -> Iterator[Row]:
    for known, made_at, until, actual, _ in downtime_periods(down, days, _MOST_PERIODS):
        ours = DowntimeForecast(known)
        members: Row = {"downtime": ours, RECENT: ours.recent, MARKOV: ours.markov}
        said = {name: scoring.drawn_quantiles(it.hours(days, 0, DRAWS)) for name, it in members.items() if it}
        said[LIKE_EARLIER] = scoring.like_earlier_periods(known, days)
        about = {"made_at": down.calendar.moment(made_at), "until": down.calendar.moment(until)}
        yield from (_row(name, about, hours, actual, 4) for name, hours in said.items())


def _scores(forecasts: pd.DataFrame, rival: str) -> pd.DataFrame:
    # Forecasters are compared on the ship days that they all have an answer for.
    if "usual" in forecasts and forecasts["usual"].notna().any():
        forecasts = forecasts.dropna(subset="usual")
    occasion = "version" if "version" in forecasts else "made_at"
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
