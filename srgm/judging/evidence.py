"""Few bugs count only where the data looks as it did before. Each comparison gives a flaw, or nothing.

The standard is the product's own past, and only what lies clearly outside it is a flaw.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, islice

import numpy as np
from scipy.special import bdtr, pdtr

from srgm import words
from srgm.cards.phrases import opening_with
from srgm.data import Data, DefectLog, FailureCounts, Floats
from srgm.data.bugs_by_release import CALENDAR, TELLING_RUN, BugsByRelease
from srgm.data.observed_span import abrupt_stop
from srgm.data.releases import DAYS_IN_DOUBT
from srgm.data.table import REPEATED_ID, days_since
from srgm.data.times import EPOCH
from srgm.forecasting.release.bug_counts import BugCounts, count_within
from srgm.forecasting.scoring import is_often_exceeded
from srgm.judging.clock import Clock
from srgm.judging.inputs import AssessmentInputs
from srgm.judging.scope import LEAST_FAULTS, MOST_SET_ASIDE
from srgm.settings import span_length

OF_GROWTH = frozenset({"remaining", "reliability", "failure_rate"})
OF_THE_RELEASE, OF_OPEN_BUGS = frozenset({"after_release"}), frozenset({"open_defects"})
OF_BUGS = OF_GROWTH | OF_THE_RELEASE | OF_OPEN_BUGS | {"availability"}

# A shortfall is clear when chance would bring it this seldom, and it is under this much of the earlier level.
_BY_CHANCE, _OF_ARRIVALS, _OF_A_SHARE, _OF_A_COUNT = 0.01, 0.7, 0.4, 0.2
# Better releases can bring so many times fewer bugs, so only a fall beyond that counts.
_GOOD_SPELL = 3
# Ship days are the standard only once they are so old that a change today cannot have touched them.
_BEFORE_ARRIVALS, _BEFORE_SHARES = 90, 180
_SHIP_DAYS, _YEAR, _FEW, _FAR_AHEAD = 8, 365, 3, 120
_FILED_ELSEWHERE = (
    "Check that people still test, and file their bugs here. If the team has moved, read its new tracker."
)


@dataclass(frozen=True)
class Flaw:
    """Why a criterion that seems to be met is not shown."""

    cause: str
    """A few words, for the headline."""
    account: str
    """What was seen, and the remedy."""
    criteria: frozenset[str] = OF_BUGS


def flaws(inputs: AssessmentInputs) -> list[Flaw]:
    """The likeliest cause of the others comes first."""
    log, own, shipping, found = inputs.product, inputs.whole, inputs.shipping, list[Flaw]()
    if isinstance(log, DefectLog) and isinstance(own, DefectLog):
        found += [*_of_the_export(log), *islice(chain(_set_aside(own), _set_aside(log)), 1)]
    if shipping:
        found += of_the_release(shipping.ledger, shipping.place, inputs.policy.after_release)
        found += _stopped(own, of_growth(inputs))
    elif isinstance(log, DefectLog) and inputs.policy.failure_rate == "usual" and inputs.is_continuous:
        times = days_since(log.counted["opened_at"], EPOCH)
        found += _arrivals(log, times, np.empty(0), CALENDAR.day(log.origin), CALENDAR.day(log.as_of))
    else:
        found += islice(chain(_stopped(own, OF_BUGS), () if log is own else _stopped(log, OF_BUGS)), 1)
    if isinstance(log, DefectLog):
        found += _unrated(inputs, log)
        # A test campaign may well end with everything fixed.
        is_busy = np.count_nonzero(log.failure_times.times > log.failure_times.end - 90) >= TELLING_RUN
        if shipping or (inputs.is_continuous and is_busy):
            found += _none_open(log, shipping.ledger if shipping else None)
    # An outage log speaks for itself.
    return [replace(it, criteria=it.criteria - {"availability"}) for it in found] if inputs.outages else found


def of_growth(inputs: AssessmentInputs) -> frozenset[str]:
    """The criteria that rest on the forecast of faults, which a usual week does not."""
    return OF_GROWTH - {"failure_rate"} if inputs.policy.failure_rate == "usual" else OF_GROWTH


def often_exceeded(
    outcomes: Sequence[tuple[float, float | None]], criteria: frozenset[str]
) -> Iterator[Flaw]:
    """From each past forecast's outcome and the top of its range."""
    if is_often_exceeded(outcomes):
        yield Flaw(
            "past forecasts were often too low",
            f"Many of this project's last {len(outcomes)} forecasts were too low, so this one may "
            "be too. It counts again once newer ones have held.",
            criteria,
        )


def _of_the_export(log: DefectLog) -> Iterator[Flaw]:
    doubt, rows = log.doubt, log.defects
    if doubt and (limit := doubt.limit) and doubt.anywhere:
        yield Flaw(
            "rows may be missing",
            f"The export holds only {limit.rows:,} of its {limit.total:,} rows. Add its other pages."
            if limit.total
            else f"The file has exactly {limit.rows:,} rows, where trackers cut an export short, so open "
            "blockers may be missing. Export the rest, or if it is whole, sort it with the oldest first.",
        )
    elif doubt and (doubt.limit or doubt.since < log.as_of):
        signs = [f"exactly {limit.rows:,} rows"] if limit else []
        signs += ["openings that stop dead, at full speed"] * doubt.stops_dead
        yield Flaw(
            "the file may have been cut short",
            f"The file has {words.listing(signs)}, so it may have been cut short or filtered. The time after "
            f"{words.moment(doubt.since, log.timezone)} is no evidence. Export the rest, or if it is whole, "
            "give its day with --as-of DATE (in srgm.toml, source.observed_until = DATE).",
        )
    is_all_open = len(rows) >= TELLING_RUN and (rows["state"] == "open").all()
    if is_all_open and log.filled.get("state") and not log.synced:
        yield Flaw(
            "closed bugs may be missing",
            f"All {len(rows):,} bugs in the file are open. Export the closed ones too.",
            OF_BUGS - OF_OPEN_BUGS,
        )


def _set_aside(log: DefectLog) -> Iterator[Flaw]:
    rows, end = log.defects, log.failure_times.end
    for span in (90, end / 4):
        lately = rows["quarantine"][log.days(rows["opened_at"]) > end - span]
        reasons = lately[lately != REPEATED_ID].dropna()
        if len(reasons) > max(_FEW, MOST_SET_ASIDE * len(lately)):
            yield Flaw(
                "many of the latest bugs were set aside",
                f"{len(reasons):,} of the latest {len(lately):,} bugs were set aside ({reasons.mode()[0]}), "
                "and are not counted. Mend those rows, or the rule that sets them aside.",
                OF_BUGS - OF_OPEN_BUGS,
            )


def _stopped(data: Data, criteria: frozenset[str]) -> Iterator[Flaw]:
    """A table that records effort shows for itself that testing went on."""
    clock = Clock(data)
    has_effort = isinstance(clock.series, FailureCounts) and clock.series.effort_column is not None
    if has_effort or (stop := abrupt_stop(clock.worked.series)) is None:
        return
    day = clock.day(clock.moment(float(clock.worked.own_times(stop))))
    effort = "If testing went on, show that with a table of the bugs and the tests run or hours spent."
    yield Flaw(
        "bugs stopped abruptly",
        f"Bugs came at full speed until {day}, and then stopped, as when testing or reporting stops. "
        + (f"{_FILED_ELSEWHERE} {effort}" if clock.log else effort),
        criteria,
    )


def _unrated(inputs: AssessmentInputs, log: DefectLog) -> Iterator[Flaw]:
    rows = log.counted
    is_rated = ((rows["severity"] != "unknown") | rows["severity_original"].notna()).to_numpy()
    is_recent = log.days(rows["opened_at"]) > log.failure_times.end - 60
    is_open = (rows["state"] == "open").to_numpy()
    for name, among in {"bugs of the last 60 days": is_recent, "open bugs": is_open}.items():
        rated, others = is_rated[among], is_rated[~among]
        if len(others) >= TELLING_RUN and _is_low_share(rated.sum(), len(rated), others.mean()):
            yield Flaw(
                "bugs have lost their severity",
                f"Only {rated.sum():,} of the {len(rated):,} {name} have a severity, against "
                f"{others.mean():.0%} of the others. Rate them, or export the column that does.",
                OF_BUGS if inputs.policy.severities else OF_OPEN_BUGS,
            )
            return


def of_the_release(ledger: BugsByRelease, place: int, window: float | str) -> Iterator[Flaw]:
    reports, days, ship = BugCounts(ledger), span_length(window), ledger.ships[place]
    version, time = ledger.releases[place].version, min(ledger.end, ship + days)
    if ship + days / 3 < ledger.in_use:
        account = f"{version} shipped before the log recorded bugs against releases. Assess a later one."
        yield Flaw("the release is older than the log", account, OF_THE_RELEASE)
        return
    if (lead := ship - ledger.end) > _FAR_AHEAD:
        yield Flaw(
            "the ship day is far off",
            f"{version} is planned for {words.span(lead // 1)} after the data ends, so most of its bugs are "
            f"yet to be written. There is a verdict from {_FAR_AHEAD} days before.",
            OF_THE_RELEASE,
        )
    # Its own count is settled once its window closes, but blockers can only be seen while bugs arrive.
    arrivals = partial(_arrivals, ledger.log, reports.everything, ledger.ships, ledger.in_use)
    today = (replace(it, criteria=OF_OPEN_BUGS) for it in arrivals(ledger.end))
    yield from islice(chain(arrivals(time), today if time < ledger.end else ()), 1)
    yield from _versions(ledger, time)
    if ledger.by == "version":
        yield from _own_bugs(reports, place, time, days)


def _arrivals(log: DefectLog, times: Floats, ships: Floats, in_use: float, time: float) -> Iterator[Flaw]:
    times = times[: times.searchsorted(time, "right")]
    if len(times) < LEAST_FAULTS:
        return
    # From the last report back, so that a long silence never becomes the standard.
    year = times[min(int(times.searchsorted(times[-1] - _YEAR)), max(len(times) - TELLING_RUN, 0)) :]
    silence, gaps = time - times[-1], np.diff(year)
    if silence > max(gaps.max(), _FEW * gaps.mean(), 7):
        yield Flaw(
            "bugs have stopped arriving",
            f"No bug has been reported for {words.span(silence // 1)}, since {_day(log, times[-1])}. The "
            f"longest pause in the year before was {words.span(gaps.max())}. {_FILED_ELSEWHERE}",
        )
        return
    earlier = _ship_days(ships, in_use, time - _BEFORE_ARRIVALS)
    for span in (30, 60, 90) if len(earlier) > 1 else ():
        now, *then = (count_within(times, day - span, day) for day in (time, *earlier))
        fewest = min(then)
        if now < _OF_ARRIVALS * fewest and pdtr(now, np.median(then) / _GOOD_SPELL) < _BY_CHANCE:
            yield Flaw(
                "far fewer bugs arrive than before",
                f"The last {span} days brought {words.plural(now, 'bug')}, where earlier such stretches "
                f"brought at least {fewest:,}. {_FILED_ELSEWHERE}",
            )
            return


def _none_open(log: DefectLog, ledger: BugsByRelease | None) -> Iterator[Flaw]:
    """A sync reads every state, but an export may be filtered."""
    rows, end = log.defects, CALENDAR.day(log.as_of) - DAYS_IN_DOUBT
    if log.synced or not (rows["state"] == "closed").all():
        return
    opened, closed = (days_since(rows[name], EPOCH) for name in ("opened_at", "closed_at"))
    days = _ship_days(ledger.ships, ledger.in_use, end) if ledger else end - 30 * np.arange(12)
    if _is_low_count(0, then := [int(((opened <= day) & (closed > day)).sum()) for day in days]):
        yield Flaw(
            "open bugs may be missing",
            f"None of these bugs is open, though their dates show at least {min(then):,} open at earlier "
            "such times. Export the open ones too.",
        )


def _versions(ledger: BugsByRelease, time: float) -> Iterator[Flaw]:
    if ledger.versioning is None:
        return
    cause, remedy = "fewer bugs name a release than before", "Fill in the version that each was found in"
    every, placed = (np.sort(ledger.opened[ledger.counts & among]) for among in (True, ledger.is_placed))
    earlier = _ship_days(ledger.ships, ledger.in_use, time - _BEFORE_SHARES)
    for span in (60, 180):
        *then, (named, bugs) = (
            (count_within(placed, day - span, day), count_within(every, day - span, day))
            for day in (*earlier, time)
        )
        shares = [part / whole for part, whole in then if whole >= 5]
        if len(shares) > 1 and _is_low_share(named, bugs, usual := float(np.quantile(shares, 0.25))):
            yield Flaw(
                cause,
                f"Only {named:,} of the {bugs:,} bugs of the last {span} days name a listed release, against "
                f"{usual:.0%} or more on most earlier ship days. {remedy}, as the list writes it.",
                OF_BUGS - OF_OPEN_BUGS,
            )
            return
    # Counting every bug in their place would move the bar to another scale.
    if ledger.by == "time" and time - (lapsed := ledger.versioning.lapsed) < _YEAR and lapsed < time:
        account = f"Bugs stopped naming their version around {_day(ledger.log, lapsed)}. {remedy}."
        yield Flaw(cause, account, OF_BUGS - OF_OPEN_BUGS)


def _own_bugs(reports: BugCounts, place: int, time: float, days: float) -> Iterator[Flaw]:
    ledger, version = reports.ledger, reports.ledger.releases[place].version
    comparable, age = ledger.comparable(place, time, days).tolist(), time - ledger.ships[place]
    own, *then = (reports.after(each, -np.inf, age) for each in (place, *comparable))
    ever_named = sum(bool(len(reports.against(each))) for each in comparable)
    if _is_low_count(own, then):
        yield Flaw(
            f"{'few bugs name' if own else 'no bug names'} {version}",
            f"{opening_with(version)} has {words.plural(own, 'bug')} so far, where the last {len(then)} "
            f"releases had {min(then):,} to {max(then):,} by this stage. Check that it is being tested, and "
            "that its bugs name it as the list does.",
        )
    elif not own and 4 * ever_named <= len(comparable) and len(reports.versioned) >= TELLING_RUN:
        yield Flaw(
            f"no bug names {version}",
            f"No bug names {version}, and nothing shows that bugs name such releases at all. List the "
            "releases under the names that the tracker uses. If bugs name only the series, leave patches off "
            "the list.",
            OF_THE_RELEASE,
        )


def _ship_days(ships: Floats, in_use: float, until: float) -> Floats:
    """Those of the year up to then, and at least the last few. Where there are hardly any, a day a month."""
    days = ships[(ships > in_use) & (ships < until)]
    if len(days) < _FEW:
        days = np.arange(until, max(until - _YEAR, in_use + 30), -30.0)[::-1]
    return np.asarray(days[min(max(len(days) - _SHIP_DAYS, 0), int(days.searchsorted(until - _YEAR))) :])


def _is_low_count(count: int, earlier: Sequence[int]) -> bool:
    if len(earlier) < 2 or count >= _OF_A_COUNT * min(earlier):
        return False
    return bool(pdtr(count, np.median(earlier)) < _BY_CHANCE)


def _is_low_share(part: int, whole: int, usual: float) -> bool:
    return bool(part < _OF_A_SHARE * usual * whole and bdtr(part, whole, min(usual, 0.95)) < _BY_CHANCE)


def _day(log: DefectLog, time: float) -> str:
    return words.moment(CALENDAR.moment(time), log.timezone)
