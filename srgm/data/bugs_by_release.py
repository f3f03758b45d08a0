"""Which of a product's bugs belong to which of its releases.

Times are days since 1970, and a release is a place in the list.
"""

from collections import Counter, defaultdict
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from srgm import words
from srgm.data import Data
from srgm.data.defects import DefectLog
from srgm.data.releases import ReleaseCalendar, Releases
from srgm.data.series import Floats
from srgm.data.table import LIST_SEPARATOR, days_since
from srgm.data.times import EPOCH, Calendar, time_span
from srgm.data.versions import NEXT, Matcher, final_name
from srgm.errors import InputError

Indices = NDArray[np.intp]
Basis = Literal["version", "time"]
ByTime = Literal["no_versions", "fix_versions", "just_begun", "lapsed", "none_shipped"]

CALENDAR = Calendar(EPOCH)
# Versions must have been recorded for this long before a release's count can be forecast from them.
_SETTLING_DAYS = 90
# Where fewer of the bugs name a release that is out, the column says where a bug is fixed, or the like.
_LEAST_FROM_FIELD = 0.05
# Real trackers that record versions have them on a third of their bugs or more, in most quarters.
_LEAST_SHARE = 0.1
# Fewer reports than this, or fewer days, can lack a version by chance or by one bulk filing.
TELLING_RUN = 20
_TELLING_DAYS = 30
USUAL_FROM = 8
FEWEST_FOR_USUAL = 4


class Versioning(NamedTuple):
    """A release that no bug names looks clean, so its silence counts only while versions were recorded."""

    began: float = -np.inf
    """When versions were first recorded. Minus infinity if from the log's beginning."""
    unbroken_since: float = -np.inf
    """When the last lapse ended. Infinity if it has not."""
    lapsed: float = -np.inf
    """When the last lapse began, if versions were recorded before it."""


def _versioning(times: Floats, named: NDArray[np.bool_]) -> Versioning | None:
    """From the faults' sorted opening times. None if no fault names a version."""
    if not named.any():
        return None
    # This climbs while versions are recorded, and falls while they are not.
    surplus = np.append(0, np.cumsum(named - _LEAST_SHARE))
    fall = np.maximum.accumulate(surplus) - surplus
    peaks = np.maximum.accumulate(np.where(fall == 0, np.arange(len(fall)), 0))
    at = np.concatenate([times[:1], times, [np.inf]])
    lapsed = (fall >= TELLING_RUN * _LEAST_SHARE) & (at[:-1] - at[peaks] >= _TELLING_DAYS)
    if not lapsed.any():
        return Versioning()
    peak = peaks[lapsed][-1]
    lowest, trough = int(np.argmin(surplus)), peak + int(np.argmin(surplus[peak:]))
    began = at[lowest + 1] if lapsed[lowest] else -np.inf
    return Versioning(began, at[trough + 1], at[peak] if peak >= TELLING_RUN else -np.inf)


class BugsByRelease:
    """Which rows of a whole product's log belong to which release."""

    def __init__(self, log: Data, releases: Releases) -> None:
        if not isinstance(log, DefectLog):
            raise InputError(
                "Releases need a bug log, with a row for each bug. This is a series of failures."
            )
        if not isinstance(releases, Releases):
            raise TypeError(
                f"Expected Releases, not {type(releases).__name__}. srgm.read_releases makes them."
            )
        self.log, self.releases, self.notes = log, list(releases), releases.notes
        self.end = CALENDAR.day(min(log.as_of, log.doubt.since) if log.doubt else log.as_of)
        self.now = CALENDAR.day(log.as_of)
        days = [day for _, day in self.releases if day]
        self.dated = len(days)
        ends = [CALENDAR.day(time_span(day, log.timezone, "shipped_at")[1]) for day in days]
        self.ships = np.array(ends + [self.now] * (len(releases) - self.dated))
        """The end of each ship day."""

        self.opened = days_since(log.table["opened_at"], EPOCH)
        self._rows_by_name = _rows_by_name(log.table["versions"])
        self.matcher = Matcher([version for version, _ in self.releases], self._rows_by_name)
        self.versions = self.matcher.versions
        self.is_patch = np.array([version.is_patch for version in self.versions])
        self.calendar = ReleaseCalendar(releases, self.versions, self.ships, self.now)
        self.is_backport = np.array([*map(self.calendar.is_backport, range(len(self.releases)))])
        self.counts = log.table.index.isin(log.counted.index)
        """Which rows are faults."""
        self.is_named = np.zeros(len(self.opened), bool)
        """Which rows name a version. A word such as "trunk" or "unspecified" is none."""
        for name, rows in self._rows_by_name.items():
            self.is_named[rows] |= self.matcher.is_version(name)

        faults = np.flatnonzero(self.counts)
        faults = faults[np.argsort(self.opened[faults], kind="stable")]
        self.in_use = float(np.quantile(self.opened[faults], 0.01)) if len(faults) else self.end
        """Releases that shipped before this do not count."""
        self.versioning = _versioning(self.opened[faults], self.is_named[faults])
        self.by_time = self._why_by_time()
        """Why every bug counts, where the versions cannot tell which release a bug follows."""
        self.by: Basis = "time" if self.by_time else "version"
        if self.versioning and not self.by_time:
            self.in_use = max(self.in_use, self.versioning.began)

    @cached_property
    def rows(self) -> list[Indices]:
        """For each release, the rows that name it."""
        booked: list[list[Indices]] = [[np.empty(0, np.intp)] for _ in self.releases]
        for name, rows in self._rows_by_name.items():
            places = self.matcher.meant_by(name)
            owners = self._newest_at(self.opened[rows], places) if len(places) > 1 else None
            for place in places:
                booked[place].append(rows if owners is None else rows[owners == place])
        return [np.unique(np.concatenate(parts)) for parts in booked]

    @cached_property
    def from_field(self) -> Indices:
        """The rows that name a release which was out by then."""
        rows = [own[self.opened[own] > ship - 1] for own, ship in zip(self.rows, self.ships, strict=True)]
        return np.unique(np.concatenate([np.empty(0, np.intp), *rows[: self.dated]]))

    @cached_property
    def line_rows(self) -> dict[object, Indices]:
        """For each line, the rows that name any version of it, listed or not."""
        lines: dict[object, list[Indices]] = defaultdict(list)
        for name, rows in self._rows_by_name.items():
            lines[self.matcher.version(name).line].append(rows)
        for version, rows in zip(self.versions, self.rows, strict=True):
            lines[version.line].append(rows)
        return {line: np.unique(np.concatenate(parts)) for line, parts in lines.items()}

    @cached_property
    def unmatched(self) -> Counter[str]:
        """The faults under each version that is no listed release."""
        names = [name for name in self._rows_by_name if not self.matcher.meant_by(name)]
        return +Counter({name: int(self.counts[self._rows_by_name[name]].sum()) for name in names})

    @cached_property
    def is_placed(self) -> NDArray[np.bool_]:
        """Which rows count toward a listed release, or name one that is yet to be listed."""
        placed, last = np.zeros(len(self.opened), bool), self.releases[self.calendar.default].version
        for name, rows in self._rows_by_name.items():
            placed[rows] |= bool(self.matcher.meant_by(name)) or self.matcher.is_after(name, last)
        return placed

    def out_by(self, time: float) -> int:
        """How many releases had reached their ship day."""
        return int(self.ships[: self.dated].searchsorted(time + 1 - 1e-6))

    def closed_before(self, place: int, time: float, window: float) -> Indices:
        """The earlier releases that count, and whose windows had closed by a time."""
        ships = self.ships[: min(place, self.dated)]
        return np.arange(ships.searchsorted(self.in_use), ships.searchsorted(time - window + 1e-6))

    def alike(self, place: int, time: float, window: float) -> Indices:
        """The closed releases of its kind, or of any kind where those are too few. Else none.

        Few people install a backport, so it sets the bar only for other backports, or for want of others.
        """
        chosen = self.closed_before(place, time, window)
        for is_alike in (self.is_patch == self.is_patch[place], ~self.is_backport | self.is_backport[place]):
            if np.count_nonzero(is_alike[chosen]) >= FEWEST_FOR_USUAL:
                chosen = chosen[is_alike[chosen]]
        return chosen if len(chosen) >= FEWEST_FOR_USUAL else chosen[:0]

    def comparable(self, place: int, time: float, window: float) -> Indices:
        """The releases that "usual" rests on."""
        return self.alike(place, time, window)[-USUAL_FROM:]

    def is_out(self, place: int) -> bool:
        """Whether its ship day had ended before the as-of time."""
        return place in self.calendar.past

    def out_of_order(self) -> list[tuple[int, int]]:
        """Each release that is dated after a later version, with that one. A patch of an old line is not."""
        found, highest = [], dict[object, int]()
        for place, version in enumerate(self.versions[: self.dated]):
            group = version.line if version.is_patch else version.stem
            top = highest.setdefault(group, place)
            if version.numbers >= self.versions[top].numbers:
                highest[group] = place
            elif self.ships[top] < self.ships[place]:
                found.append((place, top))
        return found

    def find(self, version: str | None) -> int:
        """The release of this name; by default the next planned one, or else the newest."""
        if version is None:
            return self.calendar.default
        if not isinstance(version, str):
            raise InputError('The version must be text, such as "2.10": as a number, 2.10 would be 2.1.')
        places = self.matcher.same(version) or self.matcher.same(final_name(version))
        if len(places) == 1:
            return places[0]
        if places:
            names = words.listing([self.releases[place].version for place in places], "or")
            raise InputError(f"The version {version!r} could be {names}. Write it as it is listed.")
        near = self.releases[max(self.calendar.default - 4, 0) :][:8]
        raise InputError(
            f"The list of releases has no version {version!r}. Its latest are "
            f"{words.listing([name for name, _ in near])}. Add it, with no day if none is set."
        )

    def is_new(self, name: str) -> bool:
        """Whether it is unlisted, and above all that are out of its line; for a new line, of its series."""
        version = self.matcher.version(final := final_name(name))
        if self.matcher.same(name) or version in self.versions or version.stage == "series":
            return False
        # The number of a build or a sprint is not written as the releases are.
        is_alike = any(self.matcher.is_alike(final, listed) for listed, _ in self.releases)
        out = [it for it in self.versions[: len(self.calendar.past)] if it.stem == version.stem]
        line, series = ([it for it in out if it.release[:n] == version.release[:n]] for n in (2, 1))
        return is_alike and all(it < version for it in line or series or out)

    def _why_by_time(self) -> ByTime | None:
        if self.versioning is None:
            return "fix_versions" if self.log.table["fix_versions"].notna().any() else "no_versions"
        if self.end - self.versioning.unbroken_since < _SETTLING_DAYS:
            return "lapsed" if self.versioning.unbroken_since == np.inf else "just_begun"
        closed = self.closed_before(self.dated, self.end, _SETTLING_DAYS)
        if len(closed) < 2:
            return None
        named = np.count_nonzero(self.counts & self.is_named & (self.opened > self.ships[closed[0]]))
        in_field = np.count_nonzero(self.counts[self.from_field])
        return "none_shipped" if named >= TELLING_RUN and in_field < _LEAST_FROM_FIELD * named else None

    def _newest_at(self, times: Floats, places: list[int]) -> Indices:
        """Of a series' releases, the newest that was out at each time; before any was, the first."""
        newest = [places[0]]
        for place in places[1:]:
            if place < self.dated and self.versions[place] > self.versions[newest[-1]]:
                newest.append(place)
        out = (self.ships[newest] - 1).searchsorted(times)
        return np.asarray(np.take(newest, np.maximum(out - 1, 0)))


def release_meant(
    log: Data, releases: Releases, version: str | None, window: float
) -> tuple[BugsByRelease, int]:
    """The release of this name, or else the one being built. One that is yet to be listed ships now."""
    ledger = BugsByRelease(log, releases)
    if version is None:
        newest = ledger.calendar.default
        is_unlisted = ledger.calendar.in_question == [newest] and ledger.ships[newest] + window < ledger.now
    else:
        is_unlisted = isinstance(version, str) and ledger.is_new(version)
    if is_unlisted:
        version = NEXT if version is None else final_name(version)
        planned = Releases([*releases, (version, None)], releases.notes, releases.confirmed)
        ledger = BugsByRelease(log, planned)
    return ledger, ledger.find(version)


def _rows_by_name(cells: pd.Series) -> dict[str, Indices]:
    rows: dict[str, list[Indices]] = defaultdict(list)
    for cell, places in cells.groupby(cells.array, sort=False).indices.items():
        for name in sorted({part.strip() for part in str(cell).split(LIST_SEPARATOR)} - {""}):
            rows[name].append(np.asarray(places))
    return {name: np.concatenate(parts) for name, parts in rows.items()}
