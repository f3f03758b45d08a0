"""When will the open defects be closed?"""

from collections.abc import Iterator, Mapping

import numpy as np

from srgm import words
from srgm.cards.axes import count_axis, time_axis
from srgm.cards.charts import AS_OF, Chart, count_fan, line, marks
from srgm.cards.panels import Panel, Table, estimate_cell
from srgm.cards.phrases import aside, count, likely
from srgm.data import DefectLog, Floats
from srgm.data.table import SEVERITIES
from srgm.data.times import MONTH
from srgm.forecasting.backlog import Lifetimes, open_defects
from srgm.judging.criteria import Decision
from srgm.judging.inputs import AssessmentInputs, once
from srgm.judging.open_bugs import Limit, open_bugs
from srgm.topics.fixes import FixesTopic, fixes_panel
from srgm.topics.topic import Fields, Section, Tables, band_records, or_missing
from srgm.values import LEVELS, Band, Line, Range, Value, finite

_SHOWN = np.array([1, 3, 7, 15, MONTH, 55, 90])
_STEP = 1.7  # between the later horizons at which the backlog is drawn
_PAST_POINTS = 120


class Backlog(Value):
    open_now: int
    open_by_severity: dict[str, int] = {}
    past: Line
    forecast: Band
    in_30_days: Range
    by_severity: dict[str, Range] = {}
    """Open defects in 30 days."""
    median_days_to_close: float | None
    summary: str = ""


class BacklogTopic(FixesTopic):
    backlog: Backlog | None = None

    @staticmethod
    def _compute(inputs: AssessmentInputs, decision: Decision) -> Fields:
        return or_missing("backlog", backlog(inputs)[0])

    def _sections(self) -> Iterator[Section]:
        cards = [_chart(self, self.backlog), _panel(self.backlog)] if self.backlog else []
        parts = [self.backlog, self.fixes, self.failure_floor] if self.judges_growth else []
        note = "These are the release's own bugs. Its limits also count some that it inherits." * bool(
            self.version
        )
        findings = [part.summary for part in parts if part]
        yield Section(
            "Backlog and fixes", *cards, fixes_panel(self), fold="bugs", note=note, findings=findings
        )

    def _tables(self) -> Tables:
        return {"backlog": band_records("open", self.backlog.forecast if self.backlog else None)}


@once
def backlog(inputs: AssessmentInputs) -> tuple[Backlog | str, Floats | None]:
    """The section or what it lacks, and by horizon the chance that the open bugs keep within their limits."""
    data, horizons, bugs = inputs.whole, inputs.horizons, open_bugs(inputs)
    if not isinstance(data, DefectLog) or bugs is None:
        return "For the backlog, use a bug log with a `closed_at` column.", None
    lifetimes, needs = Lifetimes.of(data, inputs.scale), "A forecast of the backlog needs"
    met_today = _within(lifetimes.open_now[:, None, None].astype(float), bugs.limits)
    if lifetimes.is_open.all():
        chances = np.repeat(met_today, len(horizons)) if bugs.limits else None
        is_dated = bugs.product.table["closed_at"].notna().any()
        lacking = "some of these bugs to be closed" if is_dated else "closed bugs with a date in `closed_at`"
        return f"{needs} {lacking}.", chances
    if inputs.forecast is None:
        return f"{needs} more of these bugs, found over a week or more.", None
    farthest = horizons.max(initial=_SHOWN[-1]) if bugs.limits else _SHOWN[-1]
    later = _SHOWN[-1] * _STEP ** np.arange(1, np.log(farthest / _SHOWN[-1]) / np.log(_STEP) + 1)
    grid = np.append(_SHOWN, later)
    draws = open_defects(lifetimes, inputs.forecast, grid)
    chances = np.interp(horizons, np.append(0, grid), np.append(met_today, _within(draws, bugs.limits)))
    return _section(data, lifetimes, draws[:, :, : len(_SHOWN)]), chances if bugs.limits else None


def _within(draws: Floats, limits: Mapping[str, Limit]) -> Floats:
    """By horizon, the share of draws that keep every limit."""
    kept = np.ones(draws.shape[1:], dtype=bool)
    for limit in limits.values():
        kept &= draws[np.isin(SEVERITIES, limit.counted)].sum(axis=0) <= limit.most
    return np.asarray(kept.mean(axis=0))


def _section(log: DefectLog, lifetimes: Lifetimes, draws: Floats) -> Backlog:
    today, now = log.failure_times.end, int(lifetimes.is_open.sum())
    month = int(np.searchsorted(_SHOWN, MONTH))
    totals = np.quantile(draws.sum(axis=0), LEVELS, axis=0, method="inverted_cdf")
    by_severity = np.quantile(draws[:, :, month], LEVELS, axis=1, method="inverted_cdf").T
    present: list[int] = np.unique(lifetimes.severity).tolist() if lifetimes.rated else []
    past = np.linspace(-today, 0, min(_PAST_POINTS, int(today) + 2))
    dates, days = [log.as_of, *(log.moment(today + day) for day in _SHOWN)], finite(lifetimes.median_days())
    step = 10 if totals[2, month] - totals[0, month] >= 100 else 1
    low, median, high = (f"{step * round(each / step):,}" for each in totals[:, month])
    opening = f"{words.plural(now, 'bug') if now else 'No bug'} {'are' if now > 1 else 'is'} open."
    return Backlog(
        open_now=now,
        open_by_severity={SEVERITIES[index]: int(lifetimes.open_now[index]) for index in present},
        past=Line(at=[log.moment(today + day) for day in past], values=lifetimes.open_at(past).tolist()),
        forecast=Band.of([*dates], np.insert(totals, 0, now, axis=1)),
        in_30_days=Range.of(totals[:, month]),
        by_severity={SEVERITIES[index]: Range.of(by_severity[index]) for index in present},
        median_days_to_close=days,
        summary=f"{opening} In 30 days, expect {median}{aside(low, high)}. {_closing(days)}",
    )


def _closing(days: float | None) -> str:
    if days is None:
        return "Too few have been closed to say how long it usually takes."
    return f"Half of all bugs are closed within {'a day' if days < 1 else words.span(days)}."


def _chart(topic: BacklogTopic, section: Backlog) -> Chart:
    now, (low, median, high) = section.open_now, section.in_30_days.numbers
    reading = f"Open now: {now:,}; expect about {count(median)} in 30 days ({likely(low, high)})."
    layers = [line("Open", section.past, shape="area"), count_fan("Forecast", section.forecast, now)]
    x, y = time_axis(topic.clock), count_axis("Bugs found and not yet closed")
    return Chart("backlog", "The backlog", reading, x, y, layers, marks({AS_OF: topic.as_of}))


def _panel(section: Backlog) -> Panel | None:
    if not section.by_severity:
        return None
    now, later = (
        section.open_by_severity | {"all": section.open_now},
        section.by_severity | {"all": section.in_30_days},
    )
    rows = [(name, f"{now.get(name, 0):,}", estimate_cell(expected)) for name, expected in later.items()]
    table = Table({"Severity": "word", "Open": "number", "Expected in 30 days": "number"}, rows)
    return Panel("The backlog by severity", table=table, reading=_closing(section.median_days_to_close))
