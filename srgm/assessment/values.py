"""The building blocks of an assessment. Every range is a central 90% range."""

from __future__ import annotations

import math
from collections.abc import Iterable
from datetime import datetime
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BaseModel, ConfigDict

from srgm.data import Floats

# A time for data with dates; a number on the series' own clock otherwise.
Moment = datetime | float

Verdict = Literal["ready", "not_ready", "too_early"]

# The probabilities of `low`, `median` and `high`.
LEVELS = (0.05, 0.5, 0.95)
# A time between failures is given up to so many times the time observed.
LONGEST_MTBF = 10


class Value(BaseModel):
    model_config = ConfigDict(
        frozen=True, allow_inf_nan=False, use_attribute_docstrings=True, defer_build=True
    )


def finite(number: float) -> float | None:
    """The number to six digits, or None where it is unbounded or undefined: JSON has no infinity."""
    return float(f"{number:.6g}") if math.isfinite(number) else None


class Range(Value):
    """An estimate with its 90% range. Null is unbounded."""

    low: float | None
    median: float | None
    high: float | None

    @classmethod
    def of(cls, quantiles: Iterable[float]) -> Range:
        low, median, high = map(finite, quantiles)
        return cls(low=low, median=median, high=high)


class DateRange(Value):
    """A likely date with its 90% range. Null is not in sight."""

    low: Moment | None
    median: Moment | None
    high: Moment | None


class Line(Value):
    """A quantity over time."""

    at: list[Moment]
    values: list[float | None]


class Band(Value):
    """An estimate with its 90% range, over time."""

    at: list[Moment]
    low: list[float | None]
    median: list[float | None]
    high: list[float | None]

    @classmethod
    def of(cls, at: list[Moment], quantiles: Iterable[Iterable[float]]) -> Band:
        low, median, high = ([finite(value) for value in row] for row in quantiles)
        return cls(at=at, low=low, median=median, high=high)


def quantiles(draws: Floats, levels: ArrayLike) -> Floats:
    """Quantiles over draws that may be infinite, so none is interpolated."""
    index = np.ceil(np.asarray(levels) * len(draws)).astype(int) - 1
    return np.asarray(np.sort(draws, axis=0)[index])
