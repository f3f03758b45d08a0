"""What each section's module returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Generic, TypeVar

from srgm.data import Floats

MONTH = 30.0

Section = TypeVar("Section")


@dataclass(frozen=True)
class Finding(Generic[Section]):
    section: Section | None = None
    missing: str | None = None
    """What to supply, where there is no section."""
    chances: Floats | None = None
    """By horizon, the chance that the section's criterion is met."""
