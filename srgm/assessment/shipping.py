"""The release that an assessment is about, where the product's releases are known."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from srgm.data import Data, DefectLog
from srgm.data.ledger import CALENDAR, BugsByRelease
from srgm.data.releases import Releases


@dataclass(frozen=True)
class Shipping:
    ledger: BugsByRelease
    place: int

    @classmethod
    def of(cls, data: Data, releases: Releases, version: str | None) -> Shipping:
        ledger = BugsByRelease(data, releases)
        return cls(ledger, ledger.find(version))

    @property
    def version(self) -> str:
        return self.ledger.releases[self.place].version

    def in_question(self) -> list[Shipping]:
        """Every release that may be meant when none is named."""
        return [Shipping(self.ledger, place) for place in self.ledger.calendar.in_question]

    def own_log(self) -> DefectLog:
        """Its own testing: the rows that name it, or else the time since the release before it."""
        ledger, log = self.ledger, self.ledger.log
        if ledger.by == "version":
            rows = ledger.rows[self.place]
            note = f"Version {self.version}: {len(rows):,} of {len(log.table):,} rows."
            return log.replace(table=log.table.iloc[rows], notes=(*log.notes, note))
        earlier = np.arange(min(self.place, ledger.dated))
        earlier = earlier[ledger.ships[earlier] < min(ledger.now, ledger.ships[self.place])]
        earlier = earlier[ledger.is_patch[self.place] | ~ledger.is_patch[earlier]]
        if log.start or not len(earlier) or ledger.ships[earlier[-1]] < ledger.in_use:
            return log
        return log.starting(CALENDAR.moment(ledger.ships[earlier[-1]]))
