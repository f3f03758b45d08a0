"""Availability as operators think of it: the error budget, the outages and the monitors."""

from collections.abc import Iterator

from srgm import words
from srgm.cards.axes import DAY, Axis, time_axis
from srgm.cards.charts import AS_OF, Chart, Layer, Mark, Values, fan, marks, outcomes, places, whiskers
from srgm.cards.panels import EVERY_FORM, MOST_ROWS, Cell, Figure, Panel, Table
from srgm.cards.phrases import ClockWords, parameters, place
from srgm.data.times import MONTH
from srgm.judging.criteria import Decision, Judged
from srgm.judging.inputs import AssessmentInputs
from srgm.topics.data import DataTopic
from srgm.topics.topic import Fields, Section, Tables, band_records, or_missing, records
from srgm.topics.uptime.forecast import availability, cautions, judge
from srgm.topics.uptime.results import Availability, Incident, duration, expected, spread
from srgm.topics.uptime.steps import next_steps
from srgm.values import ends_of

_MONTHS_BACK, _MONTHS_AHEAD = 24, 3


class UptimeTopic(DataTopic):
    availability: Availability | None = None

    @staticmethod
    def _judge(inputs: AssessmentInputs) -> Iterator[Judged]:
        if target := inputs.policy.availability:
            answer, period = availability(inputs), inputs.clock.span(inputs.clock.length(target.over))
            yield judge(answer, target, inputs.policy.confidence, period).dated(inputs, answer[1], seed=2)

    @staticmethod
    def _compute(inputs: AssessmentInputs, decision: Decision) -> Fields:
        section = availability(inputs)[0]
        doubts = () if isinstance(section, str) else cautions(section, inputs.clock.timezone)
        steps = next_steps(section, inputs.clock) if inputs.policy.availability else ()
        return {"cautions": doubts, "next_steps": steps, **or_missing("availability", section)}

    def _sections(self) -> Iterator[Section]:
        if (section := self.availability) is None:
            return
        chart, past = _downtime_chart(self, section), _record_chart(section, self.clock)
        # An outage log's figures lead its page.
        shown = [] if self.of_service else list(figures(section))
        yield Section(
            "Availability",
            Panel(figures=shown, reading="" if chart else section.summary, wide=True),
            chart,
            _incidents("The longest outages of the last year", section.longest, self.clock),
            _incidents("Outages whose times are in doubt", section.doubtful, self.clock),
            _monitors(section),
            is_open=self.of_service or self.judges("availability"),
            findings=[section.summary, past.reading if past else ""],
        )
        yield Section("The forecast of downtime", past, fold="trust")
        if section.markov_curve is None:
            return
        chart = Chart(
            "markov",
            "Expected availability, by the Markov model",
            "The range is the doubt about the average month; a single one varies more. This model has "
            f"{section.weights.get('markov', 0):.0%} of the forecast, and the recent outages the rest.",
            time_axis(self.clock),
            Axis(
                "Share of each 30 days that the service is up", lambda up: words.uptime(up, 2), percent=True
            ),
            [fan("Expected", section.markov_curve, "second")],
            level=Mark(f"Target: {words.percent(section.target)}", section.target)
            if section.target
            else None,
            from_zero=False,
        )
        fitted = Panel(reading=f"Its fit, with rates per day: {parameters(section.params)}.")
        yield Section("The Markov model of availability", chart, fitted, fold="papers")

    def _row(self) -> Fields:
        section = self.availability
        return {
            "uptime": section and (section.last_year or section).observed,
            **ends_of("hours_down_in_30_days", section and section.downtime_hours_next_month),
        }

    def _tables(self) -> Tables:
        if (section := self.availability) is None:
            return {}
        return {
            "uptime": records(until=seen.at, uptime=seen.values)
            if (seen := section.observed_by_date)
            else [],
            "uptime_forecast": band_records("uptime", section.forecast),
            "outages": [*section.longest, *(it for it in section.doubtful if it not in section.longest)],
            "monitors": [{"name": name, **dict(each)} for name, each in section.monitors.items()],
            "past_downtime_forecasts": section.track_record,
        }


def figures(section: Availability) -> Iterator[Figure]:
    if hours := section.downtime_hours_next_month:
        yield Figure("Downtime to expect in 30 days", expected(hours), spread(hours))
    if budget := section.budget:
        period, target = words.span(budget.days), words.percent(section.target or 0)
        yield Figure("Error budget", duration(budget.hours), f"the downtime that {target} allows in {period}")
        if (spent := budget.spent_hours) is not None:
            share = words.number(100 * spent / budget.hours, 3 if spent >= budget.hours else 2)
            yield Figure("Budget spent", f"{share}%", f"{duration(spent)} down in the last {period}")
        if (chance := budget.chance_of_breaking) is not None:
            yield Figure("Chance of breaking it", _complement(chance), f"in the next {period}")
    if (lately := section.last_year) and lately.days:
        outages = f"{words.plural(lately.outages, 'outage')} in the last {words.span(lately.days)}"
        yield Figure(
            "Uptime", words.uptime(lately.observed, 2), outages + " watched" * (section.days_unobserved >= 1)
        )
        if lately.hours_between:
            yield Figure("Time between outages", words.span(lately.hours_between / 24), "on average")
        if lately.hours_to_restore:
            mean = f"half take less; the average is {duration(lately.mean_hours_to_restore)}"
            yield Figure("Time to restore", duration(lately.hours_to_restore), mean)


def _complement(chance: float) -> str:
    """So that it adds up to 100% with the criterion's chance, which is rounded down."""
    met = words.chance(1 - chance)
    return {"under 1%": "Over 99%", "over 99%": "Under 1%"}.get(met) or f"{100 - int(met[:-1])}%"


def _incidents(title: str, incidents: list[Incident], clock: ClockWords) -> Panel:
    rows = [
        (
            Cell(words.plain(each.name, 120), each.problem or ""),
            clock.day(each.started_at) if each.started_at else "",
            "left out" if each.hours is None else duration(each.hours),
        )
        for each in incidents
    ]
    return Panel(title, table=Table({"Outage": "prose", "Began": "word", "Down": "number"}, rows))


def _monitors(section: Availability) -> Panel:
    rows = [
        (words.plain(name, 60), words.uptime(own.observed, 2), f"{own.outages:,}", duration(own.hours_down))
        for name, own in list(section.monitors.items())[:MOST_ROWS]
    ]
    reading = (
        "The other figures count the service as down while any of these is. To judge one alone, use "
        "--monitor NAME (in srgm.toml, monitor)."
    )
    if len(section.monitors) > len(rows):
        reading += f" These are the {len(rows)} that were down longest, of {len(section.monitors):,}."
    table = Table({"Monitor": "prose", "Uptime": "number", "Outages": "number", "Down": "number"}, rows)
    return Panel("Each monitor, over the whole log", table=table, reading=reading, also_in=EVERY_FORM)


def _downtime_chart(topic: UptimeTopic, section: Availability) -> Chart | None:
    layers = []
    if (seen := section.observed_by_date) and seen.at:
        ends, days = places(seen.at[-_MONTHS_BACK:]), min(section.days or MONTH, MONTH)
        lefts = [end - days * DAY for end in ends]
        layers.append(Layer("bars", "Down", ends, _hours(seen.values[-_MONTHS_BACK:], days), left=lefts))
    if band := section.forecast:
        middles = [end - MONTH * DAY / 2 for end in places(band.at[:_MONTHS_AHEAD])]
        median, low, high = (_hours(it[:_MONTHS_AHEAD]) for it in (band.median, band.high, band.low))
        layers.append(Layer("whiskers", "Forecast", middles, median, "forecast", low, high))
    if not layers:
        return None
    x, y = time_axis(topic.clock), Axis("Hours down in each 30 days", duration)
    title, now = "Downtime, month by month", marks({AS_OF: section.as_of or topic.as_of})
    level = _budget_line(section, MONTH)
    return Chart("availability", title, section.summary, x, y, layers, now, level=level, wide=True)


def _record_chart(section: Availability, clock: ClockWords) -> Chart | None:
    if not (record := section.track_record):
        return None
    inside, periods = sum(past.inside for past in record), words.plural(len(record), "period")
    reading, days = f"The range for downtime held the outcome in {inside} of the last {periods}.", MONTH
    if budget := section.budget:
        met, days = sum(past.actual <= budget.hours for past in record), budget.days
        foreseen = round(sum(past.chance_within_budget or 0 for past in record))
        reading += f" The target was met in {met}; the forecasts had expected about {foreseen}."
    layers = [whiskers(places(past.until for past in record), [past.predicted for past in record])]
    layers += outcomes("Down", [(place(past.until), past.actual, past.inside) for past in record])
    title, level = "Past forecasts of downtime against what happened", _budget_line(section, days)
    y = Axis(f"Hours down in the {clock.span(days)} up to each point", duration)
    return Chart("downtime-record", title, reading, time_axis(clock), y, layers, level=level)


def _hours(availabilities: Values, days: float = MONTH) -> Values:
    return [None if share is None else 24 * days * (1 - share) for share in availabilities]


def _budget_line(section: Availability, days: float) -> Mark | None:
    if section.target is None:
        return None
    hours = 24 * days * (1 - section.target)
    return Mark(f"Budget: {duration(hours)}", hours)
