"""How many bugs will follow this release, and is that worse than usual?"""

from __future__ import annotations

from datetime import date
from typing import Literal

import numpy as np

from srgm.assessment.case import Answer, Case
from srgm.assessment.questions.release_record import PastRelease, release_record
from srgm.assessment.run import EarlierRelease
from srgm.assessment.scope import has_severities
from srgm.assessment.values import LEVELS, Band, Range, Value
from srgm.data.ledger import Basis
from srgm.data.table import SERIOUS
from srgm.forecasting.releases.forecast import Forecaster
from srgm.forecasting.releases.inputs import Reports, within
from srgm.settings import span_length

LATELY = 30
_MOST_CURVES = 5
_MOST_UNMATCHED = 20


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
    record: list[PastRelease] = []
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


def after_release(case: Case) -> Answer[AfterRelease]:
    if case.shipping is None or case.no_basis:
        return Answer()
    ledger, place, policy = case.shipping.ledger, case.shipping.place, case.policy
    days, reports = span_length(policy.after_release), Reports(ledger, policy.severities)
    forecaster = Forecaster(reports, place, ledger.end)
    comparable = ledger.comparable(place, ledger.end, days).tolist()
    is_alike = len(set(ledger.is_patch[[place, *comparable]])) == 1
    of_its_kind = is_alike and bool(comparable)
    expected = _expected(forecaster, days, of_its_kind)
    limit = expected.usual if policy.max_after_release == "usual" else policy.max_after_release
    chance = round(forecaster.chance_at_most(limit, days), 4) if isinstance(limit, int) else None
    serious = None
    if policy.severities is None and has_severities(ledger.log):
        serious = _expected(Forecaster(Reports(ledger, SERIOUS), place, ledger.end), days, of_its_kind)
        # Each is forecast by itself, but a part cannot exceed the whole.
        capped = {name: min(getattr(serious, name), getattr(expected, name)) for name in Range.model_fields}
        serious = serious.model_copy(update=capped)
    earlier = (comparable or ledger.closed_before(place, ledger.end, 0).tolist())[-_MOST_CURVES:]
    ages = np.linspace(-days, days, 61)
    ahead = [max(forecaster.age, 0), *ages[ages > max(forecaster.age, 0)].tolist()]
    before = reports.after(place, -days, 0)
    section = AfterRelease(
        **dict(expected),
        version=case.shipping.version,
        shipped_at=ledger.releases[place].shipped_at,
        shipped=ledger.is_out(place),
        in_doubt=ledger.is_out(place) and place not in ledger.calendar.shipped,
        days=days,
        days_left=round(float(np.clip(days - forecaster.age, 0, days)), 3),
        by=ledger.by,
        usual_kind=("patch" if ledger.is_patch[place] else "feature") if is_alike else "any",
        usual_from=[ledger.releases[each].version for each in comparable],
        measurable=True,
        chance_within_limit=chance,
        serious=serious,
        curves=[_curve(reports, each, ages.tolist()) for each in (*earlier, place)],
        fan=Band.of([*ahead], before + forecaster.curve(ahead, np.array(LEVELS)).T)
        if len(ahead) > 1
        else None,
        unmatched=dict(ledger.unmatched.most_common(_MOST_UNMATCHED)),
    )
    return Answer(section, figures=_figures(forecaster, comparable, days))


def _expected(forecaster: Forecaster, days: float, of_its_kind: bool) -> Expected:
    low, median, high = map(int, forecaster.quantiles(days, LEVELS))
    usual = forecaster.reports.usual(forecaster.place, forecaster.time, days)
    record = release_record(forecaster.reports, forecaster.place, days, of_its_kind=of_its_kind)
    percentiles = forecaster.reports.percentiles(forecaster.place, forecaster.time, days)
    return Expected(
        median=median,
        low=low,
        high=high,
        usual=usual,
        usual_held_from=percentiles[-1] if percentiles and percentiles[-1] != usual else None,
        seen=forecaster.seen(days),
        record=record,
    )


def _curve(reports: Reports, place: int, ages: list[float]) -> EarlierRelease:
    now = reports.ledger.end - reports.ledger.ships[place]
    reached = [*(age for age in ages if age < now), *([round(now, 3)] if ages[0] < now <= ages[-1] else [])]
    found = [reports.after(place, ages[0], age) for age in reached]
    return EarlierRelease(name=reports.ledger.releases[place].version, ages=reached, found=found)


def _figures(forecaster: Forecaster, comparable: list[int], days: float) -> dict[str, float]:
    """The counts behind the forecast, and how much each weighs in it."""
    reports, place, age, time = forecaster.reports, forecaster.place, forecaster.age, forecaster.time
    counts = [reports.after(each, 0, days) for each in comparable]
    then = [reports.after(each, age - LATELY, age) for each in comparable]
    rates = {"own": reports.against(place), "product": reports.everything}
    if reports.ledger.by == "version":
        rates |= {"line": reports.in_line(place), "field": reports.from_field}
    return {
        **{f"{name} share": share for name, share in forecaster.shares(days).items()},
        **{name: within(times, time - LATELY, time) for name, times in rates.items()},
        "a month": LATELY * float(reports.inputs([(place, age)]).get("last_365", [0])[0]),
        "own level": forecaster.own_level(days),
        **({"fewest": min(counts), "most": max(counts), "then": float(np.median(then))} if counts else {}),
    }
