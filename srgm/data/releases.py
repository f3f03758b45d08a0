"""A product's releases: their days, which have shipped, and which is meant when nobody names one."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from srgm.data.series import Floats
from srgm.data.times import SECOND
from srgm.data.versions import Version, parse_version
from srgm.errors import InputError

# Plans slip, so a listed day that has passed does not show for so long that the release shipped.
DAYS_IN_DOUBT = 14


class Release(NamedTuple):
    version: str
    shipped_at: date | None
    """None when no day is set."""


class Releases:
    """Releases in the order of their days, with the undated last. `srgm.read_releases` makes them.

    Args:
        releases: Each version with its day, or with None.
        notes: How they were read.
        confirmed: The versions that a tag, a released flag or an actual day shows to have shipped.

    Example:
        >>> Releases([("1.1", None), ("1.0", date(2026, 3, 2))]).table["version"].tolist()
        ['1.0', '1.1']
    """

    def __init__(
        self,
        releases: Iterable[tuple[str, date | None]],
        notes: Iterable[str] = (),
        confirmed: Iterable[str] = (),
    ) -> None:
        days: dict[str, date | None] = {}
        for name, when in releases:
            version, day = name.strip(), when.date() if isinstance(when, datetime) else when
            if not version:
                raise InputError(f"The release of {day} has no version.")
            if (other := days.get(version)) and day and day != other:
                raise InputError(
                    f"The version {version!r} is listed twice, for {other} and for {day}. Keep one."
                )
            days[version] = day or other
        if not days:
            raise InputError(
                "The list of releases is empty. It needs a version, and its day, for each release."
            )
        order = sorted(days, key=lambda version: (days[version] or date.max, parse_version(version), version))
        self._releases = [Release(version, days[version]) for version in order]
        self.notes = tuple(notes)
        self.confirmed = frozenset(name.strip() for name in confirmed)

    @property
    def table(self) -> pd.DataFrame:
        """The columns `version` and `shipped_at`."""
        return pd.DataFrame(self._releases)

    def __iter__(self) -> Iterator[Release]:
        return iter(self._releases)

    def __len__(self) -> int:
        return len(self._releases)

    def __repr__(self) -> str:
        return f"Releases({len(self)}, from {self._releases[0].version} to {self._releases[-1].version})"


class ReleaseCalendar:
    """Times are days since 1970, and a release is a place in the list."""

    def __init__(self, releases: Releases, versions: Sequence[Version], ships: Floats, now: float) -> None:
        self._versions, self._ships = versions, ships
        self._is_dated = [day is not None for _, day in releases]
        self.past = [place for place, ship in enumerate(ships) if ship < now - SECOND]
        """Those whose day has ended."""
        is_confirmed = [name in releases.confirmed for name, _ in releases]
        self.shipped = [it for it in self.past if is_confirmed[it] or ships[it] < now - DAYS_IN_DOUBT]
        """Those of them that are not in doubt."""

    @cached_property
    def default(self) -> int:
        """The next planned release, or else the newest. A backport is never the newest."""
        ahead = [place for place in self._next(self.past) if not self.is_backport(place)]
        newest = [place for place in self.past if not self.is_backport(place)]
        ahead.sort(key=lambda place: (not self._is_dated[place], self._versions[place].is_patch))
        return (ahead or newest[::-1] or [0])[0]

    @cached_property
    def in_question(self) -> list[int]:
        """Every release that may be the one about to ship, the most overdue first."""
        in_doubt = (place for place in self.past if place not in self.shipped)
        overdue = [place for place in in_doubt if not (self.is_backport(place) or self._is_replaced(place))]
        # If those have not shipped, an undated release below them may still come first.
        patches = [place for place in self._next(self.shipped) if not self._is_dated[place]]
        return list(dict.fromkeys([*overdue, self.default, *self._next(self.past), *patches]))

    def is_backport(self, place: int) -> bool:
        """Whether it is a patch to an older line than one whose day came before."""
        return place in self._backports

    @cached_property
    def _backports(self) -> set[int]:
        found, highest = set(), dict[str, tuple[int, ...]]()
        for place, version in enumerate(self._versions):
            if version.is_patch and version.line[1] < highest.get(version.stem, ()):
                found.add(place)
            elif version.stage == "final" and place < len(self.past):
                highest[version.stem] = max(highest.get(version.stem, ()), version.line[1])
        return found

    def _is_replaced(self, place: int) -> bool:
        """Whether a higher version has surely shipped since, or this is a prerelease of a listed release."""
        version = self._versions[place]
        if version.stage == "early" and version._replace(stage="final", suffix="") in self._versions:
            return True
        return any(other > place and self._versions[other] > version for other in self.shipped)

    def _next(self, out: list[int]) -> list[int]:
        """Of the releases that are not out, those that no other surely comes before."""
        versions, is_out = self._versions, set(out)
        stem = versions[out[-1]].stem if out else None
        highest = max((versions[each][1:] for each in out if versions[each].stem == stem), default=((),))
        # Trackers keep undated versions such as "Backlog", and old ones that never shipped.
        is_higher = [it.numbers and it.stage != "series" and it[1:] > highest for it in versions]
        to_come = (place for place in range(len(versions)) if place not in is_out)
        ahead = [place for place in to_come if self._is_dated[place] or is_higher[place]]
        return [place for place in ahead if not any(self._precedes(other, place) for other in ahead)]

    def _precedes(self, one: int, other: int) -> bool:
        if self.is_backport(one) and not self.is_backport(other):
            return False
        if self._is_dated[one] and self._is_dated[other]:
            return bool(self._ships[one] < self._ships[other])
        first, second = self._versions[one], self._versions[other]
        return first[1:] < second[1:] and (not first.is_patch or first.line == second.line)
