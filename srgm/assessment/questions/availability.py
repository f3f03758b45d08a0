"""Will the service stay up?"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from srgm import words
from srgm.assessment.case import MONTH, Finding
from srgm.assessment.service import Availability
from srgm.assessment.settings import Downtime
from srgm.assessment.values import LEVELS, Band, Line, Range, finite
from srgm.assessment.wording.summaries import likely, rough_span, span
from srgm.data import Data, DefectLog, Floats, as_series
from srgm.data.outages import Outages
from srgm.data.recorded_outages import Recorded, from_column, from_marked_rows
from srgm.forecasting.uptime import UptimeForecast
from srgm.models.markov.availability import FEWEST_OUTAGES
from srgm.policy import Target
from srgm.settings import span_length

if TYPE_CHECKING:
    from srgm.forecasting import Forecast

# By draw, the expected availability over a period of some length, from each of some starts.
Average = Callable[[Floats, float], Floats]

_MONTH_STARTS = np.arange(0, 12 * MONTH, MONTH, dtype=np.float64)
_MOST_PAST_MONTHS = 120
_STATED_KEYS = "`downtime.mean_time_to_restore` and `downtime.outage_share`"


def assess_availability(
    data: Data,
    forecast: Forecast | None,
    downtime: Downtime,
    target: Target | None,
    horizons: Floats,
    *,
    fix_chance: float,
    scale: float,
) -> Finding[Availability]:
    """`scale` is the number of faults in `data` for each one that the forecast covers."""
    if isinstance(data, DefectLog):
        if downtime.outages:
            if recorded := from_marked_rows(data, downtime.outages):
                return _measured(data, recorded, "outage_rows", fix_chance, target, horizons)
            marks = [f"{name} is {words.listing(values, 'or')}" for name, values in downtime.outages.items()]
            return Finding(
                missing=f"The log has no dated outage, that is, no row whose {words.listing(marks)}. "
                "Check `downtime.outages` in srgm.toml."
            )
        if recorded := from_column(data):
            return _measured(data, recorded, "downtime_column", fix_chance, target, horizons)
    if downtime.mean_time_to_restore and downtime.outage_share:
        if forecast is None:
            return Finding(missing=f"Availability from {_STATED_KEYS} needs more defects to go on.")
        restore = span_length(downtime.mean_time_to_restore)
        return _stated(data, forecast, scale, restore, downtime.outage_share, target, horizons)
    if isinstance(data, DefectLog):
        return Finding(
            missing="For availability, add a `downtime` column with the hours that each defect kept the "
            f"service down, or set `downtime.outages` (or {_STATED_KEYS}) for the project in srgm.toml."
        )
    return Finding(missing=f"For availability, set {_STATED_KEYS} for the project in srgm.toml.")


def _measured(
    log: DefectLog,
    recorded: Recorded,
    basis: Literal["downtime_column", "outage_rows"],
    fix_chance: float,
    target: Target | None,
    horizons: Floats,
) -> Finding[Availability]:
    outages, count = recorded.outages, len(recorded.outages.starts)
    observed = float(outages.availability(0, outages.end))
    sentences = [
        f"The service was up {words.uptime(observed, 2)} of the last {words.span(outages.end)}, "
        f"with {words.plural(count, 'outage') if count else 'no outage'}."
    ]
    if outages.down_now:
        sentences.append(f"It has now been down for {words.span(outages.down_times[-1])}.")
    if recorded.unusable:
        sentences.append(f"That leaves out {words.plural(recorded.unusable, 'outage')} of unknown length.")
    fields: dict[str, Any] = {}
    if outages.restored >= FEWEST_OUTAGES:
        outlook = UptimeForecast(outages, fix_chance)
        fields, sentence = _outlook(log, outlook.average)
        fields |= {"falling": outlook.falling, "params": _finite_values(outlook.params)}
        sentences.append(sentence)
        if outlook.falling:
            sentences.append(
                "Repairs are slowing down faster than outages thin out, so availability is falling."
            )
        chances = _chances(outlook.average, target, horizons)
    else:
        sentences.append(f"A forecast needs at least {FEWEST_OUTAGES} outages that are over.")
        chances = _chances_from_record(outages, target, horizons)
    section = Availability(
        basis=basis,
        outages=count,
        observed=_shares([observed])[0],
        observed_by_date=_monthly(log, recorded),
        target=target.at_least if target else None,
        summary=" ".join(sentences),
        **fields,
    )
    return Finding(section, chances=chances)


def _stated(
    data: Data,
    forecast: Forecast,
    scale: float,
    restore: float,
    share: float,
    target: Target | None,
    horizons: Floats,
) -> Finding[Availability]:
    """Outages that come at random and may overlap leave a service up exp(-rate * restore) of the time."""

    def average(starts: Floats, length: float) -> Floats:
        times, position = np.unique(np.append(starts, starts + length), return_inverse=True)
        before, after = np.hsplit(forecast.expected(times)[:, position], 2)
        return np.asarray(np.exp(-scale * share * restore * np.maximum(after - before, 0) / length))

    series = as_series(data)
    outages = share * series.found
    observed = math.exp(-outages * restore / (series.end - series.start))
    summary = (
        f"If {words.percent(share)} of defects cause an outage of {span(data, restore)}, as stated, "
        f"the service has been up about {words.uptime(observed)} of the time."
    )
    fields: dict[str, Any] = {}
    if isinstance(data, DefectLog):
        fields, sentence = _outlook(data, average)
        summary += f" {sentence}"
    section = Availability(
        basis="stated",
        outages=round(outages),
        observed=_shares([observed])[0],
        params=_finite_values({"outage_share": share, "repair_rate": 1 / restore}),
        target=target.at_least if target else None,
        summary=summary,
        **fields,
    )
    return Finding(section, chances=_chances(average, target, horizons))


def _outlook(log: DefectLog, average: Average) -> tuple[dict[str, Any], str]:
    """The section's fields on the year ahead, and a sentence on its first month."""
    low, median, high = map(_shares, np.quantile(average(_MONTH_STARTS, MONTH), LEVELS, axis=0))
    days_down = MONTH * (1 - np.array([high[0], median[0], low[0]]))
    dates = [log.moment(log.failure_times.end + start + MONTH) for start in _MONTH_STARTS]
    fields = {
        "forecast": Band(at=[*dates], low=[*low], median=[*median], high=[*high]),
        "next_month": Range(low=low[0], median=median[0], high=high[0]),
        "downtime_hours_next_month": Range.of(24 * days_down),
    }
    if days_down[2] < 1 / 1440:
        return fields, "Over the next 30 days, expect less than a minute of downtime."
    say = rough_span if days_down[2] > 2 * days_down[0] else span
    least, usual, most = (say(log, days) if days >= 1 / 1440 else "0 minutes" for days in days_down)
    return fields, (
        f"Over the next 30 days, expect about {usual} of downtime{likely(least, most)}. "
        "That is an average: one long outage can exceed it."
    )


def _chances(average: Average, target: Target | None, horizons: Floats) -> Floats | None:
    if target is None:
        return None
    return np.asarray(np.mean(average(horizons, span_length(target.over)) >= target.at_least, axis=0))


def _chances_from_record(outages: Outages, target: Target | None, horizons: Floats) -> Floats | None:
    """With one outage at most: Laplace's rule of succession, on the past periods that met the target."""
    if target is None or outages.down_now:
        return None
    over = span_length(target.over)
    periods, periods_down = math.floor(outages.end / over), outages.down_times.sum() / over
    missed = math.ceil(periods_down) if periods_down > 1 - target.at_least else 0
    return np.full(len(horizons), (max(periods - missed, 0) + 1) / (periods + 2)) if periods else None


def _monthly(log: DefectLog, recorded: Recorded) -> Line:
    outages = recorded.outages
    months = min(max(int(outages.end / MONTH), 1), _MOST_PAST_MONTHS)
    ends = outages.end - MONTH * np.arange(months)[::-1]
    shares = outages.availability(np.maximum(ends - MONTH, 0), ends)
    return Line(at=[log.moment(recorded.start + day) for day in ends], values=[*_shares(shares)])


def _shares(availabilities: Iterable[float]) -> list[float]:
    """The usual six digits would say little of the downtime of a service with five nines."""
    return [round(float(share), 9) for share in availabilities]


def _finite_values(params: dict[str, float]) -> dict[str, float | None]:
    return {name: finite(value) for name, value in params.items()}
