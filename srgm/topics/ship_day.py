"""How many bugs will follow this release, and is that worse than usual?"""

import math
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import Literal

import numpy as np

from srgm import words
from srgm.cards.axes import Axis, count_axis
from srgm.cards.charts import Chart, Layer, Mark, dots, fan, outcomes, whiskers
from srgm.cards.phrases import joined, opening_with
from srgm.data.bugs_by_release import CALENDAR, FEWEST_FOR_USUAL, Basis, BugsByRelease
from srgm.data.table import SERIOUS
from srgm.forecasting.release.bug_counts import MOST_RISE, BugCounts, count_within
from srgm.forecasting.release.forecast import ReleaseForecast
from srgm.judging.criteria import OF_A_SHIP_DAY, Decision, Judged, odds
from srgm.judging.evidence import OF_THE_RELEASE, Flaw, often_exceeded
from srgm.judging.inputs import AssessmentInputs, once
from srgm.judging.scope import has_severities
from srgm.judging.steps import NextStep
from srgm.settings import span_length
from srgm.topics import release_record as past
from srgm.topics import ship_day_steps as steps
from srgm.topics.data import DataTopic
from srgm.topics.run import EarlierRelease
from srgm.topics.topic import Fields, Section, Tables
from srgm.values import LEVELS, Band, Range, Value, ends_of

_LATELY, _WEEKS_AHEAD = 30, 8
_MOST_UNMATCHED = 20
_KINDS = {"feature": "feature releases", "patch": "patch releases", "any": "releases"}
_CANNOT_KNOW = (
    "Reports also follow how many people use a version: a release that few install looks clean.",
    '"Usual" is your own bar, not an absolute one: about three in four of your releases meet it.',
    "This forecast does not show what a later ship day would change.",
)
_IGNORES_SHIPPING = (
    "These figures take testing to go on as it has. They do not allow for the users that a release brings, "
    "so they differ from the forecast at the top."
)
_IF_READY = {
    "ahead": "Carry on as planned, and keep people free for {bugs}.",
    "ship_day": "As it ships, keep people free for {bugs}.",
    "shipped": "No patch is called for so far. Keep watching it for {left}.",
}
_OTHERS = {
    "line": "Its whole series had {}, and such reports tend to move to the newest version.",
    "field": "Releases that are out had {}, and such reports move to a new release as people upgrade.",
    "product": "The whole product had {}, and a share of such reports will name this release.",
}


class Expected(Value):
    """Bugs within the window, those seen included, with a 90% range."""

    median: int
    low: int
    high: int
    usual: int | None
    """The 75th percentile over the releases in `usual_from`, unless it is held back. Null if not known."""
    usual_held_from: int | None = None
    """That percentile, where `usual` is held below it."""
    seen: int
    """Since the ship day."""
    record: list[past.PastRelease] = []
    """Releases that are out, oldest first."""
    summary: str = ""


class AfterRelease(Expected):
    """The bugs that follow the release."""

    version: str
    shipped_at: date | None
    """Null when no day is set: it is taken to ship at the as-of time."""
    shipped: bool
    in_doubt: bool = False
    """Its day has just passed, and nothing else shows that it shipped."""
    stage: Literal["ahead", "ship_day", "shipped"] = "ship_day"
    """ "ahead" until a week before its day, and "shipped" once that has passed and is not in doubt."""
    standing: str = ""
    """Its bugs so far, against earlier releases at the same distance from their ship days."""
    days: float
    """The length of the window."""
    days_left: float
    by: Basis
    """ "version" counts the bugs that name the release, and "time" all bugs."""
    usual_kind: Literal["feature", "patch", "any"]
    usual_from: list[str]
    measurable: bool
    """False where reports cannot show how this release fares: the criterion says why."""
    chance_within_limit: float | None
    """Against `policy.max_after_release`. Null when there is no limit, or the data cannot tell."""
    serious: Expected | None = None
    """Blockers and criticals alone."""
    curves: list[EarlierRelease] = []
    """Running totals from a window before the ship day, by days from it. This release comes last."""
    fan: Band | None = None
    """This release's running total from now on, with no more bugs before it ships."""
    unmatched: dict[str, int] = {}
    """The commonest versions in the log that are no listed release, with their bugs."""
    drivers: list[str] = []
    """Sentences on what the figure rests on."""
    in_question: list[str] = []
    """Where no version was named and several may be meant: all of them. This one has the worst verdict."""

    def shipping(self) -> str:
        if self.shipped_at is None:
            return f"{opening_with(self.version)} has no ship day yet, and is taken to ship now."
        stage = "was due on" if self.in_doubt else "shipped on" if self.shipped else "is planned for"
        return f"{self.version} {stage} {words.day(self.shipped_at)}."


class ShipDayTopic(DataTopic):
    after_release: AfterRelease | None = None
    """Null unless the product's releases are known."""

    @property
    def judges_growth(self) -> bool:
        """Whether the verdict rests on the release's own testing."""
        return not self.after_release or any(each.name not in OF_A_SHIP_DAY for each in self.criteria)

    @property
    def _growth_note(self) -> str:
        return _IGNORES_SHIPPING if self.after_release else ""

    @staticmethod
    def _judge(inputs: AssessmentInputs) -> Iterator[Judged | Flaw]:
        section, limit = after_release(inputs), inputs.policy.max_after_release
        if inputs.shipping is None or limit is None:
            return
        most = (
            f"At most {words.plural(limit, 'bug')}" if isinstance(limit, int) else "No more bugs than usual"
        )
        goal = f"{most} in the first {words.span(span_length(inputs.policy.after_release))}"
        chance, confidence = section.chance_within_limit if section else None, inputs.policy.confidence
        obstacle = "too many bugs may follow the release"
        if chance == 0:
            obstacle = "more bugs follow the release than the policy allows"
        finding = _finding(section, limit, confidence) if section else None
        passed = None if chance is None else chance >= confidence
        yield Judged("after_release", goal, obstacle, finding, chance, passed)
        closed = [each for each in section.record if each.closed] if section else []
        yield from often_exceeded([(each.actual, each.predicted.high) for each in closed], OF_THE_RELEASE)

    @staticmethod
    def _compute(inputs: AssessmentInputs, decision: Decision) -> Fields:
        section, is_counted = after_release(inputs), isinstance(inputs.policy.max_after_release, int)
        if inputs.shipping is None and is_counted and inputs.clock.log and not inputs.no_basis:
            skipped = (
                "The limit on bugs after the release was not checked, since no releases are listed. List "
                'them, or write policy.max_after_release = "off" for this project in srgm.toml.'
            )
            return {"unchecked": [skipped]}
        if section is None or inputs.shipping is None:
            return {}
        if flaw := next((one.flaw for one in decision.judged if one.name == "after_release"), None):
            section = section.replace(
                summary=f"The reports cannot show how {section.version} will fare, since {flaw.cause}.",
                measurable=False,
                drivers=[],
                serious=section.serious and section.serious.replace(summary=""),
                **dict.fromkeys(["usual", "usual_held_from", "chance_within_limit"]),
            )
        cautions = _cautions(section, inputs.shipping.ledger)
        fields = {"after_release": section, "cautions": cautions, "assumptions": _CANNOT_KNOW}
        return fields | {"next_steps": _next_steps(inputs, section, decision)}

    def _sections(self) -> Iterator[Section]:
        if (after := self.after_release) is None:
            return
        findings = [past.record_summary(after.record, after.days), *_CANNOT_KNOW]
        cards = _record_chart(after, after), _curves_chart(after)
        yield Section("After the release", *cards, is_open=True, findings=findings)
        if after.serious and after.measurable:
            yield Section("Serious bugs after the release", _record_chart(after, after.serious))

    def _row(self) -> Fields:
        after = self.after_release
        shown = after if after and after.measurable else None
        return {
            "ship_day": after and after.shipped_at,
            **ends_of("after_release", shown),
            "after_release_usual": shown and shown.usual,
        }

    def _tables(self) -> Tables:
        shown = {"version", "shipped_at", "predicted", "actual", "closed"}
        record = self.after_release.record if self.after_release else []
        return {"releases": [each.model_dump(include=shown) for each in record]}


@once
def after_release(inputs: AssessmentInputs) -> AfterRelease | None:
    if inputs.shipping is None or inputs.no_basis:
        return None
    ledger, place, policy = inputs.shipping.ledger, inputs.shipping.place, inputs.policy
    days, forecaster = span_length(policy.after_release), _forecast(inputs)
    reports = forecaster.reports
    comparable = ledger.comparable(place, ledger.end, days).tolist()
    is_alike = len(set(ledger.is_patch[[place, *comparable]])) == 1
    of_its_kind = is_alike and bool(comparable)
    expected = _expected(forecaster, days, of_its_kind)
    limit = expected.usual if isinstance(policy.max_after_release, str) else policy.max_after_release
    earlier = (comparable or ledger.closed_before(place, ledger.end, 0).tolist())[-past.MOST_CURVES :]
    ages, age = np.linspace(-days, days, 61), max(forecaster.age, 0)
    ahead, before = [age, *ages[ages > age].tolist()], reports.after(place, -days, 0)
    is_ahead = ledger.ships[place] - ledger.now >= _WEEKS_AHEAD
    section = AfterRelease(
        **dict(expected),
        version=inputs.shipping.version,
        shipped_at=ledger.releases[place].shipped_at,
        shipped=ledger.is_out(place),
        stage="shipped" if place in ledger.calendar.shipped else "ahead" if is_ahead else "ship_day",
        standing=_standing(inputs).sentence(),
        in_doubt=ledger.is_out(place) and place not in ledger.calendar.shipped,
        days=days,
        days_left=round(float(np.clip(days - forecaster.age, 0, days)), 3),
        by=ledger.by,
        usual_kind=("patch" if ledger.is_patch[place] else "feature") if is_alike else "any",
        usual_from=[ledger.releases[each].version for each in comparable],
        measurable=True,
        chance_within_limit=None if limit is None else round(forecaster.chance_at_most(limit, days), 4),
        curves=[_curve(reports, each, ages.tolist()) for each in (*earlier, place)],
        fan=Band.of([*ahead], before + forecaster.curve(ahead, np.array(LEVELS)).T) if ahead[1:] else None,
        unmatched=dict(ledger.unmatched.most_common(_MOST_UNMATCHED)),
        in_question=list(inputs.shipping.among),
    )
    serious = None
    if policy.severities is None and has_severities(ledger.log):
        serious = _expected(ReleaseForecast(BugCounts(ledger, SERIOUS), place, ledger.end), days, of_its_kind)
        # Each is forecast by itself, but a part cannot exceed the whole.
        capped = {name: min(getattr(serious, name), getattr(expected, name)) for name in Range.model_fields}
        serious = _with_summary(serious.replace(**capped), section, "blocker or critical bug")
    drivers = list(_drivers(section, forecaster, comparable)) if section.days_left else []
    return section.replace(summary=_with_summary(section, section).summary, serious=serious, drivers=drivers)


@once
def _forecast(inputs: AssessmentInputs) -> ReleaseForecast:
    assert inputs.shipping is not None
    ledger = inputs.shipping.ledger
    return ReleaseForecast(BugCounts(ledger, inputs.policy.severities), inputs.shipping.place, ledger.end)


def _standing(inputs: AssessmentInputs) -> steps.Standing:
    return steps.Standing(_forecast(inputs), span_length(inputs.policy.after_release))


def _next_steps(inputs: AssessmentInputs, section: AfterRelease, decision: Decision) -> Iterator[NextStep]:
    judged = next((one for one in decision.judged if one.name == "after_release"), None)
    asked = _forecast(inputs), section.days, inputs.policy.confidence
    if not section.measurable:
        return
    if section.stage != "shipped" and _standing(inputs).looks_untested():
        yield NextStep(
            kind="test", text=f"Test more: few bugs may only mean that few have looked. {section.standing}"
        )
    if judged and judged.passed is None:
        yield steps.limit_to_set(*asked, [each.actual for each in _closed_before(section, section)])
    elif judged and not judged.passed and section.stage == "shipped":
        advice = "Watch it, and be ready to patch." if (judged.chance or 0) > 0.5 else "Consider a patch."
        yield NextStep(kind="patch", text=f"{advice} {section.standing}")
    elif judged and not judged.passed:
        yield steps.over_the_limit(*asked)
    elif decision.verdict == "ready" and section.days_left:
        bugs = f"about {words.plural(section.median, 'bug')} in its first {words.span(section.days)}"
        left = words.plural(math.ceil(section.days_left), "more day")
        yield NextStep(kind="plan", text=_IF_READY[section.stage].format(bugs=bugs, left=left))


def _closed_before(section: AfterRelease, expected: Expected) -> list[past.PastRelease]:
    return [each for each in expected.record if each.closed and each.version != section.version]


def _expected(forecaster: ReleaseForecast, days: float, of_its_kind: bool) -> Expected:
    reports, place = forecaster.reports, forecaster.place
    low, median, high = map(int, forecaster.quantiles(days, LEVELS))
    usual = reports.usual(place, forecaster.time, days)
    percentiles = reports.percentiles(place, forecaster.time, days)
    return Expected(
        median=median,
        low=low,
        high=high,
        usual=usual,
        usual_held_from=percentiles[-1] if percentiles and percentiles[-1] != usual else None,
        seen=forecaster.seen(days),
        record=past.release_record(reports, place, days, of_its_kind=of_its_kind),
    )


def _curve(reports: BugCounts, place: int, ages: list[float]) -> EarlierRelease:
    now = reports.ledger.end - reports.ledger.ships[place]
    reached = [*(age for age in ages if age < now), *([round(now, 3)] if ages[0] < now <= ages[-1] else [])]
    found = [reports.after(place, ages[0], age) for age in reached]
    return EarlierRelease(name=reports.ledger.releases[place].version, ages=reached, found=found)


def _with_summary(expected: Expected, section: AfterRelease, noun: str = "bug") -> Expected:
    window, seen, median = f"in the first {words.span(section.days)}", expected.seen, expected.median
    outlook = f"{words.plural(seen, noun) if seen else f'No {noun}s'} came {window}."
    if section.days_left:
        bugs = f"about {words.plural(median, noun)}" if median else f"no {noun}s, most likely,"
        spread = "" if expected.low == expected.high else f" ({expected.low:,} to {expected.high:,})"
        outlook = f"Expect {bugs} {window}{spread}{f', counting {seen:,} so far' if seen else ''}."
    usual = "There are too few earlier releases to say what is usual."
    if had := [f"{each.version} had {each.actual:,}" for each in _closed_before(section, expected)]:
        usual = f"{usual} In theirs, {words.listing(had)}."
    if expected.usual is not None:
        most = f"up to {expected.usual:,}" if expected.usual else "none"
        usual = f"Usual for your {_KINDS[section.usual_kind]} is {most}."
    return expected.replace(summary=f"{outlook} {usual}")


def _finding(section: AfterRelease, limit: int | str, confidence: float) -> str:
    if (chance := section.chance_within_limit) is None:
        return (
            f'"Usual" needs {FEWEST_FOR_USUAL} earlier releases whose first {words.span(section.days)} are '
            "in the log. Until then, it needs a count from --max-after-release."
        )
    most = limit if isinstance(limit, int) else section.usual or 0
    if not section.days_left or section.seen > most:
        return f"{words.plural(section.seen, 'bug')} came, against a limit of {most:,}."
    return odds(f"of {most:,} or fewer" if most else "of none", chance, confidence)


def _drivers(section: AfterRelease, forecaster: ReleaseForecast, comparable: list[int]) -> Iterator[str]:
    """The counts behind the forecast."""
    reports, place, age, time = forecaster.reports, forecaster.place, forecaster.age, forecaster.time
    rates = {"own": reports.against(place), "product": reports.everything}
    if section.by == "version":
        rates |= {"line": reports.in_line(place), "field": reports.from_field}
    recent = {name: count_within(times, time - _LATELY, time) for name, times in rates.items()}
    kind, days = _KINDS[section.usual_kind], section.days

    def lately(name: str) -> str:
        return (
            f"{words.plural(recent[name], 'bug') if recent[name] else 'no bugs'} in the last {_LATELY} days"
        )

    if section.by == "time":
        monthly = words.number(_LATELY * float(reports.inputs([(place, age)]).get("last_365", [0])[0]))
        yield f"The product had {lately('product')}, against about {monthly} a month in the last year."
    else:
        then = np.median([reports.after(each, age - _LATELY, age) for each in comparable] or [0])
        typical = f"about {then:,.0f}" if then >= 1 else "hardly any"
        earlier = f"; earlier {kind} had {typical} at this point" if comparable else ""
        yield f"{opening_with(section.version)} had {lately('own')}{earlier}."
        shares = forecaster.shares(days)
        if telling := [name for name in _OTHERS if recent[name] > recent["own"] and shares[name] > 0.1]:
            weightiest = max(telling, key=shares.__getitem__)
            yield _OTHERS[weightiest].format(lately(weightiest))
    if not (counts := [reports.after(each, 0, days) for each in comparable]):
        yield "With few releases of your own, the figure rests mostly on how other products behaved."
        return
    had = f"Your last {len(counts)} {kind} had {min(counts):,} to {max(counts):,} bugs"
    had += f" in their first {words.span(days)}."
    if abs((level := forecaster.own_level(days)) - 1) >= 0.1:
        gap = f"{words.number(100 * abs(level - 1), 1)}% {'higher' if level > 1 else 'lower'}"
        had += f" The forecast allows for that: it is about {gap} than for a typical product."
    yield had


def _cautions(section: AfterRelease, ledger: BugsByRelease) -> Iterator[str]:
    for each in section.record:
        # The verdict speaks for this release itself.
        if each.alarm and not each.closed and each.version != section.version:
            yield each.alarm
        elif each.breakout and not each.closed:
            yield each.outran()
    if section.in_question:
        yield (
            f"The list leaves open which release is about to ship, so each of "
            f"{words.listing(section.in_question)} must pass. To judge one alone, name it with --version (in "
            "srgm.toml, version)."
        )
    elif section.shipped and ledger.releases[ledger.find(None)].version == section.version:
        yield f"{section.shipping()} No later release is planned: add the next one to the list to assess it."
    if section.usual_held_from:
        yield (
            f'"Usual" is held back at {section.usual:,}. Your last releases alone would put it at '
            f"{section.usual_held_from:,}, but it rises by only about {MOST_RISE - 1:.0%} from one to the "
            "next. If that many are acceptable, set a count with --max-after-release N "
            "(policy.max_after_release in srgm.toml)."
        )
    why = {
        "no_versions": "The bugs name no version",
        "fix_versions": "The log says where each bug is fixed, but not where it was found",
        "lapsed": "Lately, hardly any bug names a version",
        "none_shipped": "Hardly any bug names a listed release that is out",
    }.get(ledger.by_time or "")
    if ledger.by_time == "just_begun" and ledger.versioning:
        since = words.moment(CALENDAR.moment(ledger.versioning.unbroken_since), ledger.log.timezone)
        why = f"Bugs have named their version only since {since}"
    if why:
        yield f"{why}, so every bug after the ship day counts, whichever release it is in."


def _record_chart(after: AfterRelease, expected: Expected) -> Chart | None:
    if not (record := expected.record):
        return None
    ranges = {each.version: each.predicted for each in record}
    if after.measurable:
        ranges.setdefault(after.version, Range(low=expected.low, median=expected.median, high=expected.high))
    days = {each.version: f", {words.day(each.shipped_at)}" for each in record}
    titles = [words.plain(version, 40) + days.get(version, "") for version in ranges]
    layers = [
        whiskers(range(len(ranges)), list(ranges.values())),
        *outcomes("Came", [(at, each.actual, each.inside) for at, each in enumerate(record) if each.closed]),
        *dots("dots", "So far", [(at, it.actual) for at, it in enumerate(record) if not it.closed], "second"),
    ]
    is_serious = expected is not after
    return Chart(
        "serious-after-release" if is_serious else "after-release",
        "Blockers and criticals alone"
        if is_serious
        else "Each release: its ship day's forecast, and what came",
        joined(expected.summary if is_serious else "", past.record_summary(record, after.days)),
        Axis("Release", lambda at: titles[round(at)], names=[words.plain(version, 14) for version in ranges]),
        count_axis(f"Bugs in the first {words.span(after.days)}"),
        layers,
        level=Mark("Usual", expected.usual) if expected.usual else None,
        wide=True,
    )


def _curves_chart(after: AfterRelease) -> Chart | None:
    def from_ship_day(days: float, on_it: str = "on the ship day") -> str:
        return f"{words.span(abs(days))} {'before' if days < 0 else 'after'}" if days else on_it

    *earlier, own = after.curves
    if not earlier or not after.measurable:
        return None
    reading = f"{after.version} ships in over {words.span(after.days)}, so its own curve has not begun."
    layers = [fan("Forecast", after.fan)] if after.fan else []
    if own.ages:
        age = own.ages[-1]
        then = [f"{each.found_at(age):,}" for each in earlier[::-1] if each.ages and each.ages[-1] >= age]
        against = f", against {words.listing(then)} for the releases before it" if then else ""
        # Ages count from the end of the ship day.
        when = from_ship_day(math.ceil(age), "On")
        reading = f"{when} the ship day, the total for {after.version} stands at {own.found[-1]:,}{against}."
        layers.insert(0, Layer("line", "This release", own.ages, own.found))
    ages = sorted({age for each in after.curves for age in each.ages})
    y = f"Running total of bugs, from {words.span(after.days)} before the ship day"
    chart = past.beside_earlier(
        layers, earlier, ages, reading, Axis("Days from the ship day", from_ship_day), y
    )
    return replace(chart, moments=[Mark("Ship day", 0)], wide=True)
