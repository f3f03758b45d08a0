"""The building blocks of an assessment. Every range is a central 90% range."""

import math
from collections.abc import Iterable
from datetime import datetime
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BaseModel, ConfigDict

from srgm.data import Floats

# A time for data with dates; a number on the series' own clock otherwise.
Moment = datetime | float

Verdict = Literal["ready", "not_ready", "too_early"]

# The probabilities of `low`, `median` and `high`.
LEVELS = (0.05, 0.5, 0.95)


class Value(BaseModel):
    model_config = ConfigDict(
        frozen=True, allow_inf_nan=False, use_attribute_docstrings=True, defer_build=True
    )

    def replace(self, **changes: Any) -> Self:
        return self.model_copy(update=changes)


def finite(number: float) -> float | None:
    """The number to six digits, or None where it is unbounded or undefined: JSON has no infinity."""
    return float(f"{number:.6g}") if math.isfinite(number) else None


def quantiles(draws: Floats, levels: ArrayLike = LEVELS) -> Floats:
    """Quantiles over draws that may be infinite, so none is interpolated."""
    index = np.ceil(np.asarray(levels) * len(draws)).astype(int) - 1
    return np.asarray(np.sort(draws, axis=0)[index])


class Range(Value):
    """An estimate with its 90% range. Null is unbounded."""

    low: float | None
    median: float | None
    high: float | None

    @classmethod
    def of(cls, quantiles: Iterable[float]) -> Self:
        low, median, high = map(finite, quantiles)
        return cls(low=low, median=median, high=high)

    @property
    def numbers(self) -> tuple[float, float, float]:
        """The three figures of one that is known to be bounded."""
        return self.low or 0, self.median or 0, self.high or 0


class Estimate(Value):
    """A count with its 90% range."""

    median: int
    low: int
    high: int

    @classmethod
    def of(cls, quantiles: Iterable[float], **others: Any) -> Self:
        low, median, high = (int(min(each, 1e15)) for each in quantiles)
        return cls(low=low, median=median, high=high, **others)


class DateRange(Value):
    """A likely date with its 90% range. Null is not in sight."""

    low: Moment | None
    median: Moment | None
    high: Moment | None


class Line(Value):
    """A quantity over time."""

    at: list[Moment]
    values: list[float | None]

    @classmethod
    def of(cls, at: list[Moment], values: Iterable[float], **others: Any) -> Self:
        return cls(at=at, values=[finite(value) for value in values], **others)


class Band(Value):
    """An estimate with its 90% range, over time."""

    at: list[Moment]
    low: list[float | None]
    median: list[float | None]
    high: list[float | None]

    @classmethod
    def of(cls, at: list[Moment], quantiles: Iterable[Iterable[float]]) -> Self:
        low, median, high = ([finite(value) for value in row] for row in quantiles)
        return cls(at=at, low=low, median=median, high=high)


def ends_of(name: str, estimate: object) -> dict[str, Any]:
    """The three figures of an estimate, which may be null, as columns."""
    return {f"{name}_{end}": getattr(estimate, end, None) for end in ("median", "low", "high")}
