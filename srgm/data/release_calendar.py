"""Which releases have shipped, and which is meant when nobody names one.

Times are days since 1970, and a release is a place in the list.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from srgm.data.releases import Releases
from srgm.data.series import Floats
from srgm.data.versions import Version

# Plans slip, so a listed day that has passed does not show for so long that the release shipped.
DAYS_IN_DOUBT = 14
_SECOND = 1 / 86400


class ReleaseCalendar:
    def __init__(self, releases: Releases, versions: Sequence[Version], ships: Floats, now: float) -> None:
        self._versions, self._ships = versions, ships
        self._is_dated = [day is not None for _, day in releases]
        self.past = [place for place, ship in enumerate(ships) if ship < now - _SECOND]
        """Those whose day has ended."""
        names = [name for name, _ in releases]
        self.shipped = [
            place
            for place in self.past
            if names[place] in releases.confirmed or ships[place] < now - DAYS_IN_DOUBT
        ]
        """Those of them that are not in doubt."""

    @cached_property
    def default(self) -> int:
        """The next planned release, or else the newest. A backport is never the newest."""
        ahead = [place for place in self._next(self.past) if not self.is_backport(place)]
        newest = [place for place in self.past if not self.is_backport(place)]
        likeliest = sorted(
            ahead, key=lambda place: (not self._is_dated[place], self._versions[place].is_patch)
        )
        return (likeliest or newest[::-1] or [0])[0]

    @cached_property
    def in_question(self) -> list[int]:
        """Every release that may be the one about to ship, the most overdue first."""
        overdue = [
            place
            for place in self.past
            if place not in self.shipped and not self.is_backport(place) and not self._is_replaced(place)
        ]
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
        ahead = [
            place
            for place, version in enumerate(versions)
            if place not in is_out
            and (
                self._is_dated[place]
                or (version.numbers and version.stage != "series" and version[1:] > highest)
            )
        ]
        return [place for place in ahead if not any(self._precedes(other, place) for other in ahead)]

    def _precedes(self, one: int, other: int) -> bool:
        if self.is_backport(one) and not self.is_backport(other):
            return False
        if self._is_dated[one] and self._is_dated[other]:
            return bool(self._ships[one] < self._ships[other])
        first, second = self._versions[one], self._versions[other]
        return first[1:] < second[1:] and (not first.is_patch or first.line == second.line)
