"""Where the downtime comes from, and what it will be."""

import math
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from srgm.assessment.case import Answer, Case
from srgm.assessment.questions.availability import outlook, record
from srgm.assessment.questions.availability.section import Availability, Basis, Hold, PastDowntime
from srgm.assessment.questions.fixes import Fixes
from srgm.assessment.values import LEVELS, Range, finite, quantiles
from srgm.data import Data, DefectLog, Floats, OutageLog, as_series
from srgm.data.recorded_outages import from_column, from_marked_rows
from srgm.data.spells import DownPeriods
from srgm.data.times import MONTH
from srgm.forecasting import Forecast
from srgm.forecasting.downtime.draws import counts, exponential_lengths
from srgm.forecasting.downtime.forecast import Mixture
from srgm.forecasting.downtime.replay import periods
from srgm.forecasting.scoring import is_often_exceeded
from srgm.policy import Target
from srgm.settings import span_length

FEWEST_DAYS = 7
# For so many days, an outage of unknown length may be what decides the verdict.
DOUBT_LASTS = 90
_TRACK_RECORD_LENGTH = 12


def availability(case: Case, fixes: Fixes | None) -> Answer[Availability]:
    log, downtime = case.service or case.whole, case.downtime
    outages, basis = _recorded(case, log)
    if outages is not None and (spells := DownPeriods(outages)).end > 0:
        fix_chance = (fixes.fix_chance.median if fixes else None) or 1.0
        today = log.as_of if isinstance(log, DefectLog) else None
        return measured(spells, case.policy.availability, case.horizons, basis, fix_chance, today)
    if basis == "outage_rows" or case.outages is not None:
        return Answer(lacks="marked_rows" if case.outages is None else "outages")
    if not (downtime.mean_time_to_restore and downtime.outage_share):
        return Answer(lacks="downtime" if case.clock.log else "stated_downtime")
    if case.forecast is None:
        return Answer(lacks="defects_for_downtime")
    return _stated(case, case.forecast, span_length(downtime.mean_time_to_restore), downtime.outage_share)


def _recorded(case: Case, log: Data) -> tuple[OutageLog | None, Basis]:
    if case.outages is not None or not isinstance(log, DefectLog):
        return case.outages, "outage_log"
    if marks := case.downtime.outages:
        return from_marked_rows(log, marks), "outage_rows"
    return from_column(log), "downtime_column"


def measured(
    spells: DownPeriods,
    target: Target | None,
    horizons: Floats,
    basis: Basis = "outage_log",
    fix_chance: float = 1,
    today: datetime | None = None,
) -> Answer[Availability]:
    """`today` is the as-of time of the defects beside the log."""
    log, seen, fields, chances = spells.log, spells.evidence, record.past(spells), None
    mixture = Mixture(seen, fix_chance) if seen.end >= FEWEST_DAYS else None
    if mixture:
        fields |= outlook.year_ahead(mixture.hours, log.as_of) | _forecasters(mixture, log.as_of)
        fields["track_record"] = list(_track_record(spells, target, fix_chance))
    if target:
        days = span_length(target.over)
        spent = round(float(spells.outages.hours(spells.end - days, spells.end)), 6)
        fields["budget"] = outlook.budget(mixture.hours if mixture else None, target, spent)
        outcomes = [(each.actual, each.predicted.high) for each in fields.get("track_record", ())]
        hold = _hold(spells, days, today) or ("often_missed" if is_often_exceeded(outcomes) else None)
        fields |= {"target": target.at_least, "hold": hold}
        chances = outlook.chances(mixture.hours, target, days, horizons) if mixture else None
    monitors = record.by_monitor(log) if basis == "outage_log" else {}
    return Answer(Availability(basis=basis, monitors=monitors, **fields), chances=chances)


def _forecasters(mixture: Mixture, today: datetime) -> dict[str, Any]:
    fields: dict[str, Any] = {"weights": {name: round(share, 4) for name, share in mixture.weights.items()}}
    if markov := mixture.markov:
        curve = np.quantile(markov.average(outlook.MONTH_STARTS, MONTH), LEVELS, axis=0)
        fields |= {"markov_curve": outlook.monthly_band(curve, today), "falling": markov.falling}
        fields["params"] = {name: finite(value) for name, value in markov.params.items()}
    return fields


def _track_record(spells: DownPeriods, target: Target | None, fix_chance: float) -> Iterator[PastDowntime]:
    days = span_length(target.over) if target else MONTH
    for period in periods(spells, days, _TRACK_RECORD_LENGTH):
        hours = Mixture(period.known, fix_chance).hours(days)
        low, median, high = quantiles(hours, LEVELS)
        within = np.mean(hours <= outlook.allowed_hours(target, days)) if target else None
        yield PastDowntime(
            made_at=spells.calendar.moment(period.made_at),
            until=spells.calendar.moment(period.until),
            predicted=Range.of([low, median, high]),
            actual=round(period.actual, 6),
            inside=bool(low <= period.actual <= high),
            chance_within_budget=None if within is None else round(float(within), 4),
        )


def _hold(spells: DownPeriods, days: float, today: datetime | None) -> Hold | None:
    if spells.outages.down_now:
        return "down_now"
    is_past = spells.starts < spells.end - max(days, DOUBT_LASTS)
    if (record.problems(spells).notna() & ~is_past).any():
        return "unknown_length"
    if spells.evidence.end < MONTH:
        return "short_record"
    # A silence is no evidence while every monitor is paused, nor after the log ends.
    unseen = MONTH - float(np.diff(spells.watched([spells.end - MONTH, spells.end]))[0])
    unseen += max((today - spells.log.as_of) / timedelta(days=1), 0) if today else 0
    return "old_record" if unseen > MONTH / 2 else None


def _stated(case: Case, forecast: Forecast, restore: float, share: float) -> Answer[Availability]:
    """Outages that come at random and may overlap leave a service up exp(-rate * restore) of the time."""

    def hours(length: float, after: float) -> Floats:
        faults = np.maximum(np.diff(forecast.expected([after, after + length]))[:, 0], 0)
        down = exponential_lengths(counts(case.scale * share * faults), restore)
        return np.asarray(-24 * length * np.expm1(-down / length))

    series, target = as_series(case.whole), case.policy.availability
    outages, log = share * series.found, case.clock.log
    section = Availability(
        basis="stated",
        outages=round(outages),
        observed=outlook.shares([math.exp(-outages * restore / (series.end - series.start))])[0],
        params={"outage_share": finite(share), "repair_rate": finite(1 / restore)},
        target=target.at_least if target else None,
        budget=outlook.budget(hours, target) if target and log else None,
        **(outlook.year_ahead(hours, log.as_of) if log else {}),
    )
    chances = outlook.chances(hours, target, span_length(target.over), case.horizons) if target else None
    return Answer(section, figures={"share": share, "restore": restore}, chances=chances)
