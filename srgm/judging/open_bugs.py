"""A release's open bugs, and the limits on them. A report counts unless it is shown to belong elsewhere."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cache, cached_property, partial
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from srgm.data import DefectLog
from srgm.data.bugs_by_release import USUAL_FROM, BugsByRelease
from srgm.data.table import LIST_SEPARATOR, REPEATED_ID, SERIOUS, SEVERITIES, days_since, is_unplaced
from srgm.data.times import EPOCH, zone
from srgm.data.versions import Matcher
from srgm.errors import InputError
from srgm.judging.inputs import AssessmentInputs, once
from srgm.judging.scope import Shipping, has_severities, has_states
from srgm.policy import Policy

# A bug that a release shipped over so long ago is one that the team has chosen to live with.
KNOWN_AFTER = 30
_COLUMNS = [
    *("id", "title", "url", "severity", "severity_original", "state", "opened_at", "closed_at"),
    *("versions", "fix_versions", "quarantine"),
]

Lack = Literal["states", "severities"]
Relation = Literal["same", "earlier", "later", "unlisted"]


@dataclass(frozen=True)
class Limit:
    most: int
    counted: tuple[str, ...]
    """The severities that count against it."""
    basis: Literal["set", "ship_days", "top_level", "no_dates"] = "set"
    """ "no_dates": by earlier ship days, of whose open bugs only those still open are known."""


@dataclass(frozen=True)
class OpenBugs:
    product: DefectLog
    """The log that they are from."""
    rows: pd.DataFrame
    """The worst and then the newest first, with `is_carried` for those that do not name the release."""
    waived: pd.DataFrame
    known_issues: pd.DataFrame
    limits: Mapping[str, Limit]
    """Those that the log can be held to, by severity or "total"."""
    lacks: Lack | None = None
    """Why a limit in force cannot be checked."""

    def against(self, name: str) -> pd.DataFrame:
        """Those that count against a limit."""
        return self.rows[self.rows["severity"].isin(self.limits[name].counted)]

    @cached_property
    def unrated(self) -> pd.DataFrame:
        """Those that may be of a severity which has a limit."""
        return self.rows[(self.rows["severity"] == "unknown") & bool(self.limits.keys() - {"total"})]

    @property
    def serious_known_issues(self) -> pd.DataFrame:
        return self.known_issues[self.known_issues["severity"].isin(SERIOUS)]

    @property
    def blocking(self) -> pd.DataFrame:
        """The blockers, and the others of a severity that is over its limit."""
        severities = (self.limits[name].counted for name in self.over if name != "total")
        return self.rows[self.rows["severity"].isin({"blocker"}.union(*severities))]

    @cached_property
    def over(self) -> list[str]:
        return [name for name, limit in self.limits.items() if len(self.against(name)) > limit.most]

    @property
    def passed(self) -> bool | None:
        if self.over:
            return False if any(self.limits[name].basis != "no_dates" for name in self.over) else None
        # Someone rated these, perhaps as blockers. A limit on "unknown" says how many may be open.
        return None if is_unplaced(self.unrated).any() and "unknown" not in self.limits else True


@once
def open_bugs(inputs: AssessmentInputs) -> OpenBugs | None:
    """None for a series."""
    product, source, policy = inputs.product, inputs.source, inputs.policy
    if not isinstance(product, DefectLog) or not isinstance(source, DefectLog):
        return None
    reports, release = _reports(product.table), inputs.shipping or inputs.options.version
    if inputs.options.component:
        # A blocker that names no component may be this one's.
        is_unassigned = source.table["component"].isna() & (source.table["severity"] == "blocker")
        reports = pd.concat([reports, _reports(source.table[is_unassigned])])
    limits = _limits(policy, reports, release)
    if not has_states(product):
        none = reports[:0].assign(is_carried=False)
        return OpenBugs(product, none, none, none, {}, "states" if limits else None)
    unclosed = reports[reports["state"] != "closed"]
    if isinstance(release, Shipping):
        rows, known = _of_listed(release.ledger, release.place, release.ledger.now, unclosed)
    else:
        rows, known = _of_version(release, product.version_column, unclosed)
    # A blocker that shuts the gate shows that critical is not the top level.
    is_blocked = "blocker" in limits and (rows["severity"] == "blocker").sum() > limits["blocker"].most
    limits = {name: it for name, it in limits.items() if not (is_blocked and it.basis == "top_level")}
    has_ratings = has_severities(product) or is_unplaced(product.defects).any()
    checked = {name: limit for name, limit in limits.items() if has_ratings or name == "total"}
    # One blocker of another type shows no scale, but it still blocks.
    if is_blocked:
        checked["blocker"] = limits["blocker"]
    rows = worst_first(rows, newest=True)
    is_waived = _is_waived(inputs, product, rows)
    lacks: Lack | None = "severities" if checked != limits else None
    return OpenBugs(product, rows[~is_waived], rows[is_waived], known, checked, lacks)


def worst_first(rows: pd.DataFrame, *, newest: bool) -> pd.DataFrame:
    times = days_since(rows["opened_at"], EPOCH)
    severities = pd.Categorical(rows["severity"], SEVERITIES).codes
    return rows.iloc[np.lexsort((-times if newest else times, severities))]


def _is_waived(inputs: AssessmentInputs, log: DefectLog, rows: pd.DataFrame) -> NDArray[np.bool_]:
    if inputs.options.waivers and not log.has_ids:
        raise InputError("A waiver names a bug by its id, and this log has none. Add a column of ids.")
    today = max(log.as_of.astimezone(zone(log.timezone)).date(), inputs.today or date.min)
    named = [it.names(rows["id"]).to_numpy() for it in inputs.options.waivers or () if today <= it.until]
    return np.asarray(np.any([np.zeros(len(rows), bool), *named], axis=0))


def _reports(table: pd.DataFrame) -> pd.DataFrame:
    """The bugs, set aside or not, and the blockers of any type. Of closed ones, only the serious."""
    is_other_blocker = (table["excluded_as"] == "other_type") & (table["severity"] == "blocker")
    matters = (table["state"] != "closed") | table["severity"].isin(SERIOUS)
    rows = table[_COLUMNS][(table["excluded_as"].isna() | is_other_blocker) & matters]
    repeats = rows["quarantine"] == REPEATED_ID
    return rows[~(repeats & rows.duplicated(["id", "severity", "state"]))] if repeats.any() else rows


def _limits(policy: Policy, reports: pd.DataFrame, release: Shipping | str | None) -> dict[str, Limit]:
    if not policy.max_open:
        return {}
    given = {"blocker": 0, **policy.max_open}
    limits = {}
    for name, most in given.items():
        # Or making a bug more severe would take it out of the count.
        worse = SEVERITIES[: SEVERITIES.index(name)] if name in SEVERITIES[:-1] else ()
        counted = SEVERITIES if name == "total" else (name, *(each for each in worse if each not in given))
        if isinstance(most, int):
            limits[name] = Limit(most, counted)
    if "critical" not in given and (limit := _critical_limit(reports, release)):
        limits["critical"] = limit
    return {name: limits[name] for name in (*SEVERITIES, "total") if name in limits}


def _critical_limit(reports: pd.DataFrame, release: Shipping | str | None) -> Limit | None:
    criticals = reports[reports["severity"] == "critical"]
    if criticals.empty:
        return None
    # Or filing a blocker for a later release would lift this limit.
    is_top = not ((reports["severity"] == "blocker") & (reports["state"] == "closed")).any()
    without_history = Limit(0, ("critical",), "top_level") if is_top else None
    if not isinstance(release, Shipping):
        return without_history
    ledger = release.ledger
    earlier = [
        at for at in ledger.calendar.shipped if at < release.place and ledger.ships[at] >= ledger.in_use
    ]
    opened, closed = (days_since(criticals[name], EPOCH) for name in ("opened_at", "closed_at"))
    is_closed = (criticals["state"] == "closed").to_numpy()

    def on_ship_day(place: int) -> int:
        ship = ledger.ships[place]
        was_open = (opened <= ship) & (~is_closed | (closed > ship))
        return len(_of_listed(ledger, place, ship, criticals[was_open])[0])

    has_dates = 2 * np.isnan(closed[is_closed]).sum() <= is_closed.sum()
    if not earlier or (is_top and not has_dates):
        return without_history
    most = max(map(on_ship_day, earlier[-USUAL_FROM:]))
    return Limit(most, ("critical",), "ship_days" if has_dates else "no_dates")


def _of_listed(
    ledger: BugsByRelease, place: int, time: float, rows: pd.DataFrame
) -> tuple[pd.DataFrame, ...]:
    """Of these open reports, the release's own at a time, and the known issues."""
    matcher, release = ledger.matcher, ledger.releases[place].version
    relation = cache(partial(_relation, ledger, place))

    def is_later(name: str) -> bool:
        return relation(name) == "later" or (relation(name) == "unlisted" and matcher.is_after(name, release))

    def is_scheduled(names: list[str]) -> bool:
        return any(map(is_later, names)) and "earlier" not in map(relation, names)

    def known_until(names: list[str]) -> float:
        return max(_last_shipped_over(ledger, place, time, name) for name in names or [""])

    found, fixed = (partial(_by_names, rows[column]) for column in ("versions", "fix_versions"))
    names_it = found(lambda it: "same" in map(relation, it)) | fixed(lambda it: "same" in map(relation, it))
    is_carried = ~names_it & ~found(lambda it: set(map(relation, it)) == {"later"}) & ~fixed(is_scheduled)
    never_lapses = (rows["severity"] == "blocker") & ~found(lambda it: any(map(matcher.is_version, it)))
    is_known = is_carried & ~never_lapses & (days_since(rows["opened_at"], EPOCH) <= found(known_until))
    return rows.assign(is_carried=is_carried)[names_it | (is_carried & ~is_known)], rows[is_known]


def _of_version(version: str | None, column: str, rows: pd.DataFrame) -> tuple[pd.DataFrame, ...]:
    """With no list of releases, nothing shows what was shipped over. So only blockers are carried on."""
    if version is None:
        return rows.assign(is_carried=False), rows[:0]
    matcher = Matcher([version], rows[column].dropna().unique())

    def names_it(names: list[str]) -> bool:
        return any(_is_same(matcher, 0, name) for name in names)

    def are_later(names: list[str]) -> bool:
        return bool(names) and all(matcher.is_after(name, version) for name in names)

    found, fixed = (partial(_by_names, rows[each]) for each in ("versions", "fix_versions"))
    is_carried = (rows["severity"] == "blocker") & ~found(are_later) & ~fixed(are_later)
    is_own = found(names_it) | fixed(names_it)
    return rows.assign(is_carried=~is_own)[is_own | is_carried], rows[:0]


def _relation(ledger: BugsByRelease, place: int, name: str) -> Relation:
    if _is_same(ledger.matcher, place, name):
        return "same"
    if not (listed := ledger.matcher.same(name) or ledger.matcher.meant_by(name)):
        return "unlisted"
    return "later" if all(_follows(ledger, other, place) for other in listed) else "earlier"


def _is_same(matcher: Matcher, place: int, name: str) -> bool:
    """In any spelling, build or prerelease. Of listed ones, 2.0.0.1 and "client 2.0" are others than 2.0."""
    version, own, listed = matcher.version(name), matcher.versions[place], matcher.same(name)
    if listed:
        return place in listed or (bool(own.numbers) and version[:2] == own[:2])
    return bool(own.numbers) and version.release == own.release


def _follows(ledger: BugsByRelease, one: int, other: int) -> bool:
    """By number where both have one, and else by day. An undated "Backlog" or "trunk" follows nothing."""
    first, second = ledger.versions[other], ledger.versions[one]
    if first.numbers and second.numbers and first.stem == second.stem:
        return second > first
    return one < ledger.dated and bool(ledger.ships[one] > ledger.ships[other])


def _last_shipped_over(ledger: BugsByRelease, place: int, time: float, name: str) -> float:
    """A bug that was found in this version by this time is a known issue."""
    found_in = ledger.matcher.meant_by(name)[:1]
    for other in reversed(ledger.calendar.shipped):
        is_recent = ledger.ships[other] > time - KNOWN_AFTER
        if other == place or is_recent or ledger.versions[other].stage == "early":
            continue
        if not (_follows(ledger, found_in[0], other) if found_in else ledger.calendar.is_backport(other)):
            return float(ledger.ships[other])
    return -np.inf


def _by_names(cells: pd.Series, answer: Callable[[list[str]], object]) -> NDArray[Any]:
    """The answer for each cell's list of names."""
    codes, distinct = pd.factorize(cells)
    answers = [answer([name.strip() for name in cell.split(LIST_SEPARATOR)]) for cell in distinct]
    return np.array([*answers, answer([])])[codes]
