"""Numerical inversion of Laplace transforms, which solves the forward equations at any stiffness.

A rule gives f(t) as the real part of sum(weights * F(nodes / t)) / t (Abate and Whitt 2006).
"""

from __future__ import annotations

from math import comb, factorial, log
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from srgm.data import Floats
from srgm.errors import InputError

Numbers = NDArray[Any]
"""Real or complex, as the rule's nodes are."""

_DAMPING = 22.0  # the aliasing error is exp(-_DAMPING); rounding errors grow by exp(_DAMPING / 2)
_AVERAGED = 15
_INSTANT = 1e-100


class Rule(NamedTuple):
    nodes: Numbers
    weights: Floats


def euler_rule(stages: int = 0) -> Rule:
    """Good to about 1e-9. A sum of many exponential `stages` is sharply peaked, and needs more nodes."""
    plain = 20 + int(3 * np.sqrt(stages))
    binomial = np.array([comb(_AVERAGED, k) for k in range(_AVERAGED + 1)]) / 2**_AVERAGED
    shares = np.concatenate([[0.5], np.ones(plain), np.cumsum(binomial)[::-1]])
    steps = np.arange(len(shares))
    return Rule(_DAMPING / 2 + 1j * np.pi * steps, np.exp(_DAMPING / 2) * (-1.0) ** steps * shares)


def stehfest_rule() -> Rule:
    """Good to about 1% on smooth functions, with ten real nodes.

    It inverts f(s) / 4**(s / t), since the plain rule goes astray where f grows exponentially.
    """
    half = 5
    steps = range(1, 2 * half + 1)
    weights = [
        (-1) ** (half + k)
        * sum(
            j ** (half + 1) * comb(half, j) * comb(2 * j, j) * comb(j, k - j)
            for j in range((k + 1) // 2, min(k, half) + 1)
        )
        / factorial(half)
        for k in steps
    ]
    return Rule(log(2) * (np.array(steps) + 2), 4 * log(2) * np.array(weights))


def positive_times(times: ArrayLike) -> Floats:
    """Times that a rule can divide by: 0 becomes an instant later."""
    try:
        checked = np.asarray(times, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"Times must be numbers in the unit of the rates, not {times!r}.") from error
    if not (np.isfinite(checked) & (checked >= 0)).all():
        raise InputError(f"Times must be finite and not negative, but got {times!r}.")
    return np.asarray(np.maximum(checked, _INSTANT))


def like_input(values: Floats) -> Any:
    """A plain float where a single time was asked for, else the array."""
    return values if np.ndim(values) else float(values)
