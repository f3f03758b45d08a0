"""The downtime to come, from a record of outages or from what the project states, and its criterion."""

import math
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from srgm import words
from srgm.cards.phrases import ClockWords, joined
from srgm.data import Data, DefectLog, Floats, OutageLog, as_series
from srgm.data.outage_log import outages_from_column, outages_from_marked_rows
from srgm.data.outages import DownPeriods
from srgm.data.times import MONTH
from srgm.forecasting import Forecast
from srgm.forecasting.downtime import DowntimeForecast, exponential_lengths, poisson_counts
from srgm.forecasting.replay import downtime_periods
from srgm.forecasting.scoring import is_often_exceeded
from srgm.judging.criteria import Judged
from srgm.judging.inputs import AssessmentInputs, once
from srgm.options import Downtime
from srgm.policy import Target
from srgm.settings import span_length
from srgm.topics.fixes import Fixes, fixes
from srgm.topics.uptime import record
from srgm.topics.uptime.results import (
    Availability,
    Basis,
    Budget,
    Hold,
    PastDowntime,
    duration,
    outlook,
    shares,
)
from srgm.values import LEVELS, Band, Range, finite, quantiles

# Draws of the hours down in a period of some days, which begins so long after today.
Hours = Callable[[float, float], Floats]
# The section or what it lacks, and by horizon the chance that the period which begins then meets the target.
Outlook = tuple[Availability | str, Floats | None]

FEWEST_DAYS = 7
# For so many days, an outage of unknown length may be what decides the verdict.
DOUBT_LASTS = 90
HOLDS = {
    "down_now": "an outage has not ended",
    "unknown_length": "the times of a recent outage are wrong or missing",
    "short_record": "the log covers less than 30 days",
    "old_record": "nothing is known of much of the last 30 days",
    "often_missed": "past forecasts of this service's downtime were often too low",
}
_TOO_SHORT = f"A forecast needs a log of {FEWEST_DAYS} days or more."
_STATED = "`downtime.mean_time_to_restore` and `downtime.outage_share`"
_MONTH_STARTS = MONTH * np.arange(12, dtype=float)
_LATER_CHANCES = 8
_MOST_NAMED = 5
_TRACK_RECORD_LENGTH = 12


@once
def availability(inputs: AssessmentInputs) -> Outlook:
    log, downtime = _with_incidents(inputs), inputs.options.downtime or Downtime()
    outages, basis = _recorded(inputs.outages, log, downtime)
    if outages is not None and (down := DownPeriods(outages)).end > 0:
        fix_chance = holding.fix_chance.median if isinstance(holding := fixes(inputs), Fixes) else None
        today = log.as_of if isinstance(log, DefectLog) else None
        return measured(down, inputs.policy.availability, inputs.horizons, basis, fix_chance or 1.0, today)
    if inputs.outages is None and downtime.mean_time_to_restore and downtime.outage_share and inputs.forecast:
        restore = span_length(downtime.mean_time_to_restore)
        return _stated(inputs, inputs.forecast, restore, downtime.outage_share)
    return _lack(inputs, downtime), None


def _with_incidents(inputs: AssessmentInputs) -> Data:
    """The rows that may record an outage of the service. Incidents seldom name a version."""
    product, own = inputs.product, inputs.whole
    if inputs.shipping or not isinstance(product, DefectLog) or not isinstance(own, DefectLog):
        return product
    rows = product.table
    is_incident = rows[product.version_column].isna() & (rows["excluded_as"] == "other_type")
    is_whole = len(rows) == len(own.table)
    return own if is_whole else own.replace(table=rows[is_incident | rows.index.isin(own.table.index)])


def _recorded(outages: OutageLog | None, log: Data, downtime: Downtime) -> tuple[OutageLog | None, Basis]:
    if outages is not None or not isinstance(log, DefectLog):
        return outages, "outage_log"
    if downtime.outages:
        return outages_from_marked_rows(log, downtime.outages), "outage_rows"
    return outages_from_column(log), "downtime_column"


def _lack(inputs: AssessmentInputs, downtime: Downtime) -> str:
    if inputs.outages is not None:
        return (
            "The outage log covers no time. Say how long it was kept, with --as-of (in srgm.toml, "
            "`outages.observed_until`)."
        )
    if downtime.outage_share:
        return f"Availability from {_STATED} needs more bugs to go on."
    if inputs.clock.log is None:
        return f"For availability, set {_STATED} for the project in srgm.toml."
    if downtime.outages:
        marks = words.listing(
            [f"{name} is {words.listing(it, 'or')}" for name, it in downtime.outages.items()]
        )
        check = "Check `downtime.outages` in srgm.toml."
        return f"The log has no dated outage, that is, no row whose {marks}. {check}"
    return (
        "For availability, give an outage log with --outages (`outages` in srgm.toml). Or add a `downtime` "
        "column with the hours that each bug kept the service down, or set `downtime.outages` "
        f"(or {_STATED}) for the project in srgm.toml."
    )


def measured(
    down: DownPeriods,
    target: Target | None,
    horizons: Floats,
    basis: Basis = "outage_log",
    fix_chance: float = 1,
    today: datetime | None = None,
) -> tuple[Availability, Floats | None]:
    """`today` is the as-of time of the defects beside the log."""
    log, fields, chances = down.log, record.past(down), None
    mixture = DowntimeForecast(down.evidence, fix_chance) if down.evidence.end >= FEWEST_DAYS else None
    if mixture:
        fields |= _year_ahead(mixture.hours, log.as_of) | _forecasters(mixture, log.as_of)
        fields["track_record"] = list(_track_record(down, target, fix_chance))
    if target:
        days = span_length(target.over)
        spent = round(float(down.outages.hours(down.end - days, down.end)), 6)
        fields["budget"] = _budget(mixture.hours if mixture else None, target, spent)
        outcomes = [(each.actual, each.predicted.high) for each in fields.get("track_record", ())]
        hold = _hold(down, days, today) or ("often_missed" if is_often_exceeded(outcomes) else None)
        fields |= {"target": target.at_least, "hold": hold}
        chances = _chances(mixture.hours, target, horizons) if mixture else None
    section = Availability(
        basis=basis, monitors=record.by_monitor(log) if basis == "outage_log" else {}, **fields
    )
    return section.replace(summary=joined(*_measured_sentences(section))), chances


def _measured_sentences(section: Availability) -> Iterator[str]:
    if section.days:
        outages = words.plural(section.outages, "outage") if section.outages else "no outage"
        uptime = words.uptime(section.observed, 2)
        yield f"The service was up {uptime} of the {words.span(section.days)} observed, with {outages}."
    if section.down_since and section.as_of and section.as_of > section.down_since:
        yield f"It has now been down for {words.span((section.as_of - section.down_since) / timedelta(1))}."
    yield outlook(hours) if (hours := section.downtime_hours_next_month) else _TOO_SHORT


def _forecasters(mixture: DowntimeForecast, today: datetime) -> dict[str, Any]:
    fields: dict[str, Any] = {"weights": {name: round(share, 4) for name, share in mixture.weights.items()}}
    if markov := mixture.markov:
        curve = np.quantile(markov.average(_MONTH_STARTS, MONTH), LEVELS, axis=0)
        fields |= {"markov_curve": _monthly_band(curve, today), "falling": markov.falling}
        fields["params"] = {name: finite(value) for name, value in markov.params.items()}
    return fields


def _track_record(down: DownPeriods, target: Target | None, fix_chance: float) -> Iterator[PastDowntime]:
    days = span_length(target.over) if target else MONTH
    for period in downtime_periods(down, days, _TRACK_RECORD_LENGTH):
        hours = DowntimeForecast(period.known, fix_chance).hours(days)
        low, median, high = quantiles(hours)
        within = np.mean(hours <= _allowed_hours(target)) if target else None
        yield PastDowntime(
            made_at=down.calendar.moment(period.made_at),
            until=down.calendar.moment(period.until),
            predicted=Range.of([low, median, high]),
            actual=round(period.actual, 6),
            inside=bool(low <= period.actual <= high),
            chance_within_budget=None if within is None else round(float(within), 4),
        )


def _hold(down: DownPeriods, days: float, today: datetime | None) -> Hold | None:
    if down.outages.down_now:
        return "down_now"
    is_past = down.starts < down.end - max(days, DOUBT_LASTS)
    if (record.problems(down).notna() & ~is_past).any():
        return "unknown_length"
    if down.evidence.end < MONTH:
        return "short_record"
    # A silence is no evidence while nothing is watched, nor after the log ends.
    unseen = MONTH - float(np.diff(down.watched([down.end - MONTH, down.end]))[0])
    unseen += max((today - down.log.as_of) / timedelta(days=1), 0) if today else 0
    return "old_record" if unseen > MONTH / 2 else None


def _stated(inputs: AssessmentInputs, forecast: Forecast, restore: float, share: float) -> Outlook:
    """Outages that come at random and may overlap leave a service up exp(-rate * restore) of the time."""

    def hours(length: float, after: float) -> Floats:
        faults = np.maximum(np.diff(forecast.expected([after, after + length]))[:, 0], 0)
        down = exponential_lengths(poisson_counts(inputs.scale * share * faults), restore)
        return np.asarray(-24 * length * np.expm1(-down / length))

    series, target, log = as_series(inputs.whole), inputs.policy.availability, inputs.clock.log
    outages, ahead = share * series.found, _year_ahead(hours, log.as_of) if log else {}
    [observed] = shares([math.exp(-outages * restore / (series.end - series.start))])
    summary = f"If {words.percent(share)} of bugs cause an outage of {inputs.clock.span(restore)}, as stated,"
    summary += f" the service has been up about {words.uptime(observed)} of the time."
    section = Availability(
        basis="stated",
        outages=round(outages),
        observed=observed,
        params={"outage_share": finite(share), "repair_rate": finite(1 / restore)},
        target=target.at_least if target else None,
        budget=_budget(hours, target) if target and log else None,
        summary=joined(summary, outlook(ahead["downtime_hours_next_month"]) if log else ""),
        **ahead,
    )
    return section, _chances(hours, target, inputs.horizons) if target else None


def _year_ahead(hours: Hours, today: datetime) -> dict[str, Any]:
    down = np.transpose([quantiles(hours(MONTH, after)) for after in _MONTH_STARTS])
    band = _monthly_band(1 - down[::-1] / 24 / MONTH, today)
    next_month = Range(low=band.low[0], median=band.median[0], high=band.high[0])
    return {"forecast": band, "next_month": next_month, "downtime_hours_next_month": Range.of(down[:, 0])}


def _monthly_band(availabilities: Floats, today: datetime) -> Band:
    low, median, high = map(shares, availabilities)
    dates = [today + timedelta(days=start + MONTH) for start in _MONTH_STARTS]
    return Band(at=[*dates], low=[*low], median=[*median], high=[*high])


def _allowed_hours(target: Target) -> float:
    return round(24 * span_length(target.over) * (1 - target.at_least), 9)


def _budget(hours: Hours | None, target: Target, spent: float | None = None) -> Budget:
    budget = Budget(days=span_length(target.over), hours=_allowed_hours(target), spent_hours=spent)
    if hours is None:
        return budget
    draws = hours(budget.days, 0)
    breaking = round(float(np.mean(draws > budget.hours)), 4)
    return budget.replace(expected_hours=Range.of(quantiles(draws)), chance_of_breaking=breaking)


def _chances(hours: Hours, target: Target, horizons: Floats) -> Floats:
    some = horizons[:: max(len(horizons) // _LATER_CHANCES, 1)]
    met = [np.mean(hours(span_length(target.over), after) <= _allowed_hours(target)) for after in some]
    return np.asarray(np.interp(horizons, some, met))


def judge(answer: Outlook, target: Target, confidence: float, period: str) -> Judged:
    (section, chances), obstacle = answer, "the availability target may be missed"
    goal = f"Up at least {words.percent(target.at_least)} of the time over {period}"
    if isinstance(section, str):
        return Judged("availability", goal, obstacle, f"Availability cannot be judged. {section}")
    if chances is None:
        return Judged("availability", goal, obstacle, _TOO_SHORT)
    chance, meets = float(chances[0]), "meets" if period.startswith("1 ") else "meet"
    finding = f"That allows {duration(section.budget.hours)} of downtime. " if section.budget else ""
    finding += f"The chance that the next {period} {meets} it is {words.chance(chance)}"
    if section.hold and chance >= confidence:
        finding += f", but that cannot be relied on: {HOLDS[section.hold]}."
        return Judged("availability", goal, obstacle, finding, chance)
    finding += f"; the policy asks for {words.percent(confidence)}."
    return Judged("availability", goal, obstacle, finding, chance, chance >= confidence)


def cautions(section: Availability, timezone: str) -> Iterator[str]:
    clock = ClockWords(True, timezone)
    for each in section.doubtful[:_MOST_NAMED]:
        began = f", which began on {clock.minute(each.started_at)}," if each.started_at else ""
        what = f'The outage "{each.name}"{began} {each.problem}'
        if each.problem == record.NEVER_ENDS:
            yield f"{what}, so it counts as still going on. If it is over, give its end."
        elif each.hours is None:
            yield f"{what}, and is left out. Check its date."
        else:
            yield f"{what}. Until that is mended it counts as {duration(each.hours)}, like an average outage."
    if (more := len(section.doubtful) - _MOST_NAMED) > 0:
        yield f"The times of {more:,}{' or' * (more > 90)} more outages are in doubt too."
    if section.days_unobserved >= 1:
        unseen = words.span(section.days_unobserved)
        yield f"For {unseen} nothing was watched. That counts as neither up nor down."
    if section.hold == "old_record" and section.as_of and section.days_unobserved <= MONTH / 2:
        yield (
            f"The record of outages ends on {clock.day(section.as_of)}. If it is complete for longer, "
            "say so with --as-of DATE (in srgm.toml, observed_until)."
        )
    if section.falling:
        yield "By the Markov model, availability is falling: repairs slow down faster than outages thin out."
