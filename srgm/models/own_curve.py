"""A user's own curve, given as a plain function."""

from collections.abc import Mapping
from functools import partial
from typing import Literal

import numpy as np

from srgm.data import Floats
from srgm.errors import InputError
from srgm.models.model import Formula, Model, endless, log_time
from srgm.models.search import Axis

Kind = Literal["rate", "time", "number"]

_POWERS = {"rate": -1, "time": 1, "number": 0}
_MOST_PARAMETERS = 4


def own_model(
    name: str, formula: Formula, kinds: Mapping[str, Kind], slope: Formula | None, finite: bool
) -> Model:
    """a · formula(t, **parameters), with every parameter positive and searched on a log scale."""
    if not 1 <= len(kinds) <= _MOST_PARAMETERS or {"a", "total", "remaining"} & set(kinds):
        raise InputError(
            f"{name} needs 1 to {_MOST_PARAMETERS} parameters, none called a, total or remaining. "
            "The scale a is added for you."
        )
    if unknown := [kind for kind in kinds.values() if kind not in _POWERS]:
        raise InputError(f"A parameter of {name} is a {unknown[0]!r}. Choose from: {', '.join(_POWERS)}.")
    powers = {parameter: _POWERS[kind] for parameter, kind in kinds.items()}
    _check(name, formula, powers, slope, finite)
    mean, grid = partial(_call, formula, powers), np.linspace(-4, 4, 17 if len(kinds) < 3 else 7)
    return Model(
        name=name,
        parameters={"a": 0} | powers,
        log_mean=lambda t, *shape: np.log(np.where(t > 0, mean(t, *shape), 0)),
        log_rate=lambda *at: np.log(_call(slope, powers, *at)) if slope else _log_slope(mean, *at),
        log_total=(lambda *_: 0.0) if finite else endless,
        axes=(Axis(-16, 16, tuple(grid.tolist()), np.exp),) * len(kinds),
        peaks=3,
        # The curve names no limits, and a plain formula loses its digits far along a ridge.
        largest_total=100,
    )


def _call(formula: Formula, names: Mapping[str, int], t: Floats, *shape: Floats) -> Floats:
    """NaN where the formula raises: its model then fails alone, and the rest of the suite stands."""
    try:
        values = formula(t, **dict(zip(names, shape, strict=True)))
        return np.asarray(np.asarray(values, dtype=float) + 0 * (t + shape[0]))
    except Exception:
        return np.full_like(t + shape[0], np.nan)


def _log_slope(mean: Formula, t: Floats, *shape: Floats) -> Floats:
    t = np.maximum(t, 1e-9)
    near, far = (mean(t * np.exp(step), *shape) - mean(t * np.exp(-step), *shape) for step in (2e-3, 4e-3))
    return np.asarray(np.log((8 * near - far).clip(min=0) / 24e-3) - log_time(t))


@np.errstate(all="ignore")
def _check(name: str, formula: Formula, powers: dict[str, int], slope: Formula | None, finite: bool) -> None:
    """Refuse now what would otherwise be misfitted every night."""
    mean, its = partial(_call, formula, powers), f"The formula of {name}"
    shape = [np.array([[0.8], [1.1]]) + 0.2 * place for place in range(len(powers))]
    t = np.array([0, 0.3, 0.7, 1, 1.6])
    try:
        for each in filter(None, (slope, formula)):
            values = np.broadcast_to(each(t, **dict(zip(powers, shape, strict=True))), (2, len(t)))
    except Exception as error:
        raise InputError(f"{its} must take numpy arrays t, {', '.join(powers)}: {error}") from error
    if not ((np.abs(values[:, 0]) < 1e-12).all() and (np.diff(values) >= 0).all() and values[:, -1].all()):
        raise InputError(f"{its} must be 0 at t = 0, and then rise.")
    in_halves = [value * 2.0**power for value, power in zip(shape, powers.values(), strict=True)]
    if not np.allclose(mean(2 * t, *in_halves), values):
        raise InputError(
            f"{its} depends on the unit of time. Check which parameters are "
            "rates and which are times, and write (b * t) ** k in place of b * t ** k."
        )
    far = mean(np.geomspace(1e2, 1e100, 50), *shape)[0]
    if finite and not np.isclose(far[np.isfinite(far)][-1:], 1, rtol=1e-6).any():
        raise InputError(f"{its} must tend to 1. If it has no bound, pass finite=False.")
    step = mean(t[1:] + 1e-6, *shape) - values[:, 1:]
    if slope and not np.allclose(_call(slope, powers, t[1:], *shape), step / 1e-6, 1e-3, 1e-6):
        raise InputError(f"The slope of {name} is not the derivative of its formula.")
