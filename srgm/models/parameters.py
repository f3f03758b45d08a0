"""Checks on what users give to the models."""

import math
from collections.abc import Mapping
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from srgm.data import Floats, Series
from srgm.errors import InputError


def require_positive(**values: float) -> None:
    for name, value in values.items():
        if not (isinstance(value, Real) and 0 < value < math.inf):
            raise InputError(f"{name} must be a number above 0, not {value!r}.")


def require_fraction(**values: float) -> None:
    for name, value in values.items():
        if not (isinstance(value, Real) and 0 < value <= 1):
            raise InputError(f"{name} must be above 0 and at most 1, not {value!r}.")


def require_count(least: int, **values: int) -> None:
    for name, value in values.items():
        if not (isinstance(value, Real) and least <= value < math.inf and value == int(value)):
            raise InputError(f"{name} must be a whole number, {least} or more, not {value!r}.")


def normal_reach(level: float) -> float:
    """How many standard deviations either side of its mean hold this share of a normal distribution."""
    if not 0 < level < 1:
        raise InputError(f"level must be between 0 and 1, such as 0.9, not {level}.")
    return float(ndtri((1 + level) / 2))


def positive_times(times: ArrayLike) -> Floats:
    """Times that a Laplace inversion can divide by: 0 becomes an instant later."""
    try:
        checked = np.asarray(times, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"Times must be numbers in the unit of the rates, not {times!r}.") from error
    if not (np.isfinite(checked) & (checked >= 0)).all():
        raise InputError(f"Times must be finite and not negative, but got {times!r}.")
    return np.asarray(np.maximum(checked, 1e-100))


def checked_shares(shares: Mapping[str, float]) -> dict[str, float]:
    """Fractions or percentages, as fractions that sum to 1. Any other sum means a class was forgotten."""
    total = sum(shares.values())
    if min(shares.values(), default=0) < 0:
        raise InputError("Shares must not be negative.")
    if not (abs(total - 1) <= 0.021 or abs(total - 100) <= 2.1):
        raise InputError(f"Shares must add up to 1 or to 100, but these add up to {total:g}.")
    return {name: share / total for name, share in shares.items()}


def require_evidence(series: Series) -> None:
    if not series.found:
        raise InputError("There is nothing to forecast from: no fault has been found yet.")
    if series.end <= series.start:
        raise InputError("There is nothing to forecast from: no time has been observed yet.")
