"""A product's releases: each version, with the day when it shipped or is planned to."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from datetime import date, datetime
from typing import NamedTuple

import pandas as pd

from srgm.data.versions import parse_version
from srgm.errors import InputError


class Release(NamedTuple):
    version: str
    shipped_at: date | None
    """None when no day is set."""


class Releases:
    """Releases in the order of their days, with the undated last. `notes` say how they were read.

    `confirmed` names those that a tag, a released flag or an actual day shows to have shipped.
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
