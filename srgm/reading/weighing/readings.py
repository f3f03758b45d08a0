"""One way to read a table, and how well it fits.

A heading that says so outright gives a reading about 5 points, and each sign in the values 1 or 2.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from srgm.reading.options import Layout
from srgm.reading.weighing.column import Column
from srgm.reading.weighing.survey import Survey


@dataclass(frozen=True)
class Reading:
    survey: Survey
    layout: Layout | Literal["numbered_log"]
    weight: int
    """It is credible above 0."""
    columns: tuple[Column, ...] = ()
    """Those of a series' values. Several are added up."""

    @property
    def is_tally(self) -> bool:
        return self.layout in ("counts", "cumulative")
