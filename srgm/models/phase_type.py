"""The phase-type model in canonical form (Okamura and Dohi).

A fault enters phase j with chance αⱼ, and passes through phases j to K at rates λ₁ ≤ … ≤ λ_K. Rates are
often equal, where the closed form divides by zero, and often far apart, where a series is slow. So the
distribution comes from its Laplace transform, summed along Talbot's contour, which minds neither.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from srgm.data import Floats, Series
from srgm.errors import InputError
from srgm.models.curve_fitting import fit_curves
from srgm.models.curves.exponential import EXPONENTIAL
from srgm.models.model import Model, Shape, from_zero, share_axis
from srgm.models.result import Fit
from srgm.models.search import Axis, Objective, Problem, maximise

NAME = "phase_type"
MOST_PHASES = 8

Complexes = NDArray[np.complex128]


def _contour(size: int) -> tuple[Complexes, Complexes]:
    """The upper half of the nodes and weights of Trefethen, Weideman and Schmelzer (2006)."""
    angle = (np.arange(size // 2) + 0.5) * 2 * np.pi / size
    cotangent = 1 / np.tan(0.6407 * angle)
    nodes = size * (0.5017 * angle * cotangent - 0.6122 + 0.2645j * angle)
    slopes = 0.5017 * (cotangent - 0.6407 * angle * (1 + cotangent**2)) + 0.2645j
    return nodes, -2j * np.exp(nodes) * slopes


_NODES, _WEIGHTS = _contour(28)


@cache
def model_of(phases: int) -> Model:
    """The shape is the K chances, then the K rates."""
    alphas, rates = ([f"{name}{j + 1}" for j in range(phases)] for name in ("alpha", "rate"))
    angle = share_axis(0.5)._replace(value=np.asarray)
    return Model(
        name=NAME,
        parameters={"a": 0} | dict.fromkeys(alphas, 0) | dict.fromkeys(rates, -1),
        ranges=dict.fromkeys(alphas, (0, 1)),
        log_mean=_log_mean,
        log_rate=_log_rate,
        from_params=_checked,
        axes=(angle,) * (phases - 1) + (from_zero(0.5, high=16),) * phases,
        shape=_shape,
        # With a phase fewer, no fault enters the first.
        limits={model_of(phases - 1): lambda a, *rest: (a, 0, *rest[:phases], *rest[phases - 1 :])}
        if phases > 1
        else {EXPONENTIAL: lambda a, b: (a, 1, b)},
        starts=_random_starts,
        peaks=2 * phases,
    )


def _log_mean(t: Floats, *shape: Floats) -> Floats:
    share = (_transform(t, shape, np.zeros(())) @ (_WEIGHTS / _NODES)).real
    return np.log(np.where(t > 0, share.clip(0, 1), 0))


def _log_rate(t: Floats, *shape: Floats) -> Floats:
    """The slowest decay is taken out first, so that the far tail keeps its digits."""
    slowest, t = shape[len(shape) // 2], np.maximum(t, 1e-100)
    density = (_transform(t, shape, slowest) @ _WEIGHTS).real / t
    return np.asarray(np.log(density.clip(min=0)) - slowest * t)


def _transform(t: Floats, shape: Shape, shift: Floats) -> Complexes:
    """The density's Laplace transform at node / t − shift, with the nodes along the last axis."""
    passed = np.zeros((), dtype=complex)
    for chance, rate in zip(shape, shape[len(shape) // 2 :], strict=False):
        stage = (rate * t)[..., None] / (((rate - shift) * t)[..., None] + _NODES)
        passed = (passed + np.asarray(chance)[..., None]) * stage
    return passed


def _checked(a: Floats, *shape: Floats) -> Shape:
    chances, rates = np.split(np.array(shape), 2)
    if abs(chances.sum() - 1) > 1e-6 or (np.diff(rates) < 0).any():
        raise InputError("The alphas of phase_type must sum to 1, and its rates must not fall.")
    return a, *shape


def _shape(*values: Floats) -> Shape:
    """Each phase takes a share of the chance that is left, and adds to the rate before it."""
    chances, left = [], np.ones_like(values[0])
    for angle in values[: len(values) // 2]:
        chances.append(left * np.sin(angle) ** 2)
        left = left * np.cos(angle) ** 2
    return *chances, left, *np.cumsum(values[len(values) // 2 :], axis=0)


def _random_starts(objective: Objective, axes: tuple[Axis, ...], most: int) -> Floats:
    """Too many axes for a grid: the best of some short climbs from seeded random points."""
    random, phases = np.random.default_rng(0), len(axes) // 2 + 1
    shares = random.uniform(0.05, 1.5, (60 * phases, phases - 1))
    rates = random.exponential(1.5, (len(shares), phases)) * (random.random((len(shares), phases)) < 0.7)
    rates[:, 0] = random.uniform(0, np.log(2.0 + phases), len(shares))
    points = np.hstack([shares, rates.clip(0.02, 12)])
    starts = points[(-objective(points)).argsort()[:most]]
    return maximise([Problem(objective, axes, starts)], most_steps=25)[0].point[None]


def fit_phase_type(series: Series, *, phases: int | None = None) -> Fit:
    """Without `phases`, AIC chooses from up to three, or up to five if the third was worth having."""
    if phases is not None:
        if not (isinstance(phases, int | np.integer) and 1 <= phases <= MOST_PHASES):
            raise InputError(f"phases must be a whole number from 1 to {MOST_PHASES}, not {phases!r}.")
        return fit_curves(series, [model_of(phases)])[0]
    for most in (3, 5):
        fits = fit_curves(series, [model_of(count) for count in range(1, most + 1)])
        best = min(fits, key=lambda fit: fit.aic if fit.params else np.inf)
        if best is not fits[-1]:
            break
    return best
