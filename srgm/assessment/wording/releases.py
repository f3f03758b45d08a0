"""The bugs that follow a release, in sentences."""

import math
from collections.abc import Iterator, Mapping
from datetime import date, datetime, time

import numpy as np

from srgm import words
from srgm.assessment.case import Answer, Case
from srgm.assessment.evidence import Flaw
from srgm.assessment.questions.after_release import LATELY, AfterRelease, Expected
from srgm.assessment.questions.release_record import PastRelease
from srgm.data.ledger import CALENDAR, FEWEST_FOR_USUAL
from srgm.settings import span_length

CANNOT_KNOW = (
    "Reports also follow how many people use a version: a release that few install looks clean.",
    '"Usual" is your own bar, not an absolute one: about three in four of your releases meet it.',
    "This forecast does not show what a later ship day would change.",
)
_KINDS = {"feature": "feature releases", "patch": "patch releases", "any": "releases"}
_OTHERS = {
    "line": "Its whole series had {}, and such reports tend to move to the newest version.",
    "field": "Releases that are out had {}, and such reports move to a new release as people upgrade.",
    "product": "The whole product had {}, and a share of such reports will name this release.",
}


def with_words(section: AfterRelease, figures: Mapping[str, float], flaw: Flaw | None) -> AfterRelease:
    if flaw:
        summary = f"The reports cannot show how {section.version} will fare, since {flaw.cause}."
        unknown = dict.fromkeys(["usual", "usual_held_from", "chance_within_limit"])
        return section.model_copy(update={"summary": summary, "measurable": False, **unknown})
    serious = section.serious and section.serious.model_copy(
        update={"summary": _summary(section.serious, section, "blocker or critical bug")}
    )
    drivers = list(_drivers(section, figures)) if section.days_left else []
    return section.model_copy(
        update={"summary": _summary(section, section, "bug"), "serious": serious, "drivers": drivers}
    )


def _summary(expected: Expected, section: AfterRelease, noun: str) -> str:
    window, seen = f"in the first {words.span(section.days)}", expected.seen
    outlook = f"{words.plural(seen, noun) if seen else f'No {noun}s'} came {window}."
    if section.days_left:
        bugs = (
            f"about {words.plural(expected.median, noun)}" if expected.median else f"no {noun}s, most likely,"
        )
        spread = "" if expected.low == expected.high else f" ({expected.low:,} to {expected.high:,})"
        outlook = f"Expect {bugs} {window}{spread}{f', counting {seen:,} so far' if seen else ''}."
    if expected.usual is None:
        return f"{outlook} There are too few earlier releases to say what is usual."
    most = f"up to {expected.usual:,}" if expected.usual else "none"
    return f"{outlook} Usual for your {_KINDS[section.usual_kind]} is {most}."


def ship_day(day: date) -> str:
    return words.moment(datetime.combine(day, time(), CALENDAR.origin.tzinfo))


def shipping(section: AfterRelease) -> str:
    if section.shipped_at is None:
        return f"{section.version} has no ship day yet, and is taken to ship now."
    stage = "was due on" if section.in_doubt else "shipped on" if section.shipped else "is planned for"
    return f"{section.version} {stage} {ship_day(section.shipped_at)}."


def goal(case: Case) -> str:
    limit, window = case.policy.max_after_release, case.policy.after_release
    most = f"At most {words.plural(limit, 'bug')}" if isinstance(limit, int) else "No more bugs than usual"
    return f"{most} in the first {words.span(span_length(window))}"


def finding(answer: Answer[AfterRelease], case: Case) -> str | None:
    section, limit = answer.section, case.policy.max_after_release
    if section is None:
        return None
    if (chance := section.chance_within_limit) is None:
        return (
            f'"Usual" needs {FEWEST_FOR_USUAL} earlier releases whose first {words.span(section.days)} are '
            "in the log. Until then, set a count with --max-after-release N "
            "(policy.max_after_release in srgm.toml)."
        )
    most = limit if isinstance(limit, int) else section.usual or 0
    if not section.days_left or section.seen > most:
        return f"{words.plural(section.seen, 'bug')} came, against a limit of {most:,}."
    few_enough = f"{most:,} or fewer" if most else "none"
    return (
        f"The chance of {few_enough} is {words.chance(chance)}; the policy asks for "
        f"{words.percent(case.policy.confidence)}."
    )


def outran(release: PastRelease) -> str:
    at = release.breakout
    assert at is not None
    return (
        f"{release.version}, which shipped on {ship_day(release.shipped_at)}, ran above its forecast: "
        f"{words.plural(at.seen, 'bug')} within {words.span(at.days)}, where the range ended at {at.high:,}."
    )


def record_summary(expected: Expected, days: float) -> str:
    closed = [each for each in expected.record if each.closed]
    if not closed:
        return f"No release has had its first {words.span(days)} in the log yet."
    inside = sum(each.inside for each in closed)
    which = "the one release" if len(closed) == 1 else f"the last {len(closed)} releases"
    return f"Of {which} that could be checked, {inside} ended inside the range of the ship day's forecast."


def curves_reading(section: AfterRelease) -> str:
    *earlier, own = section.curves
    if not own.ages:
        return f"{section.version} ships in over {words.span(section.days)}, so its own curve has not begun."
    age = own.ages[-1]
    # Ages count from the end of the ship day.
    days = math.ceil(age)
    when = f"{words.span(abs(days))} {'before' if days < 0 else 'after'}" if days else "On"
    then = [
        f"{np.interp(age, each.ages, each.found):,.0f}"
        for each in earlier[::-1]
        if each.ages and each.ages[-1] >= age
    ]
    against = f", against {words.listing(then)} for the releases before it" if then else ""
    return f"{when} the ship day, the total for {section.version} stands at {own.found[-1]:,}{against}."


def _drivers(section: AfterRelease, figures: Mapping[str, float]) -> Iterator[str]:
    def lately(name: str) -> str:
        bugs = words.plural(int(figures[name]), "bug") if figures[name] else "no bugs"
        return f"{bugs} in the last {LATELY} days"

    kind = _KINDS[section.usual_kind]
    if section.by == "time":
        monthly = words.number(figures["a month"])
        yield f"The product had {lately('product')}, against about {monthly} a month in the last year."
    else:
        typical = f"about {figures['then']:,.0f}" if figures.get("then", 0) >= 1 else "hardly any"
        then = f"; earlier {kind} had {typical} at this point" if "then" in figures else ""
        yield f"{section.version} had {lately('own')}{then}."
        telling = [
            name for name in _OTHERS if figures[name] > figures["own"] and figures[f"{name} share"] > 0.1
        ]
        if telling:
            weightiest = max(telling, key=lambda name: figures[f"{name} share"])
            yield _OTHERS[weightiest].format(lately(weightiest))
    if "fewest" not in figures:
        yield "With few releases of your own, the figure rests mostly on how other products behaved."
        return
    had = (
        f"Your last {len(section.usual_from)} {kind} had {figures['fewest']:,.0f} to {figures['most']:,.0f} "
        f"bugs in their first {words.span(section.days)}."
    )
    if abs((level := figures["own level"]) - 1) >= 0.1:
        gap = f"{words.number(100 * abs(level - 1), 1)}% {'higher' if level > 1 else 'lower'}"
        had += f" The forecast allows for that: it is about {gap} than for a typical product."
    yield had
