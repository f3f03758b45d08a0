"""Hazard-rate models: gap i has the hazard scale · w(i − 1) · x^(m − 1), and w falls with each fix."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from srgm.data import FailureTimes, Floats, Series
from srgm.models.likelihood import condense
from srgm.models.model import Shape
from srgm.models.profile import Estimate
from srgm.models.result import AT_EDGE, NO_BOUND, NO_MAXIMUM, Fit, no_fit, too_few
from srgm.models.search import Axis, Problem, grid_starts, maximise, on_edge

_CONDENSED = 128
_NEEDS_TIMES = "This model needs the time of each failure, and these data are counts per interval."


class GapLikelihood(ABC):
    """A model on the n closed gaps and the last, open one, in units of the mean closed gap.

    A shape is the fall of w, and m. On the first axis, zero means that w does not fall at all.
    """

    name: str
    parameters: tuple[str, ...]
    axes: tuple[Axis, ...]

    def __init__(self, series: FailureTimes) -> None:
        self.found, self.unit = series.found, float(series.times[-1]) / series.found
        self.gaps = np.diff(series.times, prepend=0, append=series.end) / self.unit
        (fixes,) = self.gaps[:-1].nonzero()
        closed = self.gaps[fixes]
        # A gap of zero was shorter than the clock can tell: it counts as half the shortest other.
        self.log_gaps = np.log(closed).sum() + (self.found - len(closed)) * np.log(closed.min() / 2)
        self.fixes_by_gap = condense(fixes.astype(float), closed, _CONDENSED)
        """The fixes made before each gap, weighted by its length."""
        self.later = condense(np.arange(1.0, self.found + 1), np.ones(self.found), _CONDENSED)
        """The failures from each gap's own on."""

    @abstractmethod
    def shape(self, *point: Floats) -> Shape: ...

    @abstractmethod
    def weights(self, fixes: Floats | int, fall: Floats) -> Floats:
        """w after so many fixes."""

    @abstractmethod
    def published(self, scale: Floats, fall: Floats, m: Floats) -> dict[str, Floats]:
        """The parameters, and the "remaining" faults."""

    def exposure(self, fall: Floats, m: Floats) -> Floats:
        """The hazard accumulated over all the gaps, at a scale of 1."""
        fixes, lengths = self.fixes_by_gap
        closed = self.weights(fixes, fall) @ lengths[:, None]
        return np.asarray(closed + self.weights(self.found, fall) * self.gaps[-1])

    def __call__(self, points: Floats) -> Floats:
        (fall, m), (later, failures) = self.shape(*points.T[:, :, None]), self.later
        log_weights = np.log(self.weights(self.found - later, fall)) @ failures[:, None]
        log_hazards = log_weights + (m - 1) * self.log_gaps
        return np.asarray(log_hazards - self.found * np.log(self.exposure(fall, m)))[:, 0]

    def quantities(self, points: Floats, seen: Floats) -> dict[str, Floats]:
        shape = self.shape(*points.T[:, :, None])
        return self.published(seen / self.exposure(*shape), *shape)


class JelinskiMoranda(GapLikelihood):
    """(N − i + 1)φ (Jelinski and Moranda 1972). The fall is 1/N."""

    name = "jelinski_moranda"
    parameters: tuple[str, ...] = ("N", "phi")

    def __init__(self, series: FailureTimes) -> None:
        super().__init__(series)
        most = float(np.log1p(self.found))
        self.axes = (Axis(0, most, tuple(most * share for share in (0, 0.06, 0.15, 0.3, 0.5, 0.75, 1))),)

    def shape(self, *point: Floats) -> Shape:
        """The first axis is ln((N + 1) / (remaining + 1)), which resolves few faults left as well as many."""
        share = -np.expm1(-point[0])
        return share / (self.found - share), np.exp(point[1]) if point[1:] else np.ones(1)

    def weights(self, fixes: Floats | int, fall: Floats) -> Floats:
        return np.maximum(1 - fixes * fall, 0)

    def published(self, scale: Floats, fall: Floats, m: Floats) -> dict[str, Floats]:
        remaining = np.maximum(1 / fall - self.found, 0)
        return {"N": 1 / fall, "phi": scale * fall / self.unit**m, "m": m, "remaining": remaining}


class Wagoner(JelinskiMoranda):
    """(N − i + 1)φ·x^(m − 1) (Wagoner)."""

    name = "wagoner"
    parameters = ("N", "phi", "m")

    def __init__(self, series: FailureTimes) -> None:
        super().__init__(series)
        self.axes = (*self.axes, Axis(-5, 3, (-1, -0.4, 0, 0.8)))
        fixes = self.gaps[:-1].argsort()
        fixes = fixes[self.gaps[fixes] > 0]
        self.sums = [
            condense(self.gaps[fixes], weights, _CONDENSED)
            for weights in (np.ones(len(fixes)), self.found - fixes.astype(float))
        ]

    def exposure(self, fall: Floats, m: Floats) -> Floats:
        """w is linear, so the sum of xᵐ, plain and weighted by the failures from each gap on, is enough."""
        plain, by_later = (gaps**m @ weights[:, None] for gaps, weights in self.sums)
        last = 1 - self.found * fall
        return np.asarray((last * plain + fall * by_later + np.maximum(last, 0) * self.gaps[-1] ** m) / m)


class Moranda(GapLikelihood):
    """D·k^(i − 1) (Moranda). The fall is −ln k."""

    name = "moranda"
    parameters = ("D", "k")
    axes = (Axis(0, 6, (0, 0.3, 0.6, 0.9, 1.2, 1.5, 1.9, 2.5, 3.5)),)

    def shape(self, *point: Floats) -> Shape:
        return np.expm1(point[0]) / self.found, np.ones(1)

    def weights(self, fixes: Floats | int, fall: Floats) -> Floats:
        return np.exp(-fixes * fall)

    def published(self, scale: Floats, fall: Floats, m: Floats) -> dict[str, Floats]:
        return {"D": scale / self.unit, "k": np.exp(-fall), "remaining": np.array(np.inf)}


HAZARD_MODELS = (JelinskiMoranda, Wagoner, Moranda)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class GapFit(Fit):
    """The fit of a hazard-rate model.

    Example:
        >>> import srgm
        >>> round(srgm.fit(srgm.FailureTimes([1, 2, 4, 7, 12, 20]), "moranda").reliability(5), 2)
        0.65
    """

    _estimates: Sequence[Estimate[GapLikelihood]]
    _scale: float

    @np.errstate(all="ignore")
    def reliability(self, over: float) -> float:
        """The chance that the open gap lasts for a further time `over`."""
        model = self._estimates[0].likelihood
        rate, m = self._rates(model.found)
        further = (model.gaps[-1] + over / model.unit) ** m - model.gaps[-1] ** m
        return float(np.exp(-rate * further).item())

    @np.errstate(all="ignore")
    def simulate(self, seed: int = 0) -> FailureTimes:
        """A simulated series from the fitted model, observed as the data were."""
        random, end, times = np.random.default_rng(seed), self.series.end, np.zeros(1)
        while times[-1] <= end:
            rates, m = self._rates(np.arange(2.0 * self.series.found) + (len(times) - 1))
            gaps = (random.exponential(size=len(rates)) / rates) ** (1 / m)
            times = np.append(times, times[-1] + self._estimates[0].likelihood.unit * gaps.cumsum())
        return FailureTimes(times[times <= end][1:], end)

    def _expected(self) -> Floats:
        gaps = self._estimates[0].likelihood.gaps
        rates, m = self._rates(np.arange(len(gaps), dtype=float))
        return np.asarray((rates * gaps**m).cumsum()[np.concatenate([[True], gaps[1:-1] > 0, [True]])])

    def _rates(self, fixes: Floats | int) -> tuple[Floats, Floats]:
        """The hazard that a gap accumulates by a length of 1, after so many fixes; and m."""
        model, point, _ = self._estimates[0]
        fall, m = model.shape(*point)
        return self._scale * model.weights(fixes, fall) / m, m


@np.errstate(all="ignore")
def fit_hazard_rate(kind: type[GapLikelihood], series: Series) -> Fit:
    if not isinstance(series, FailureTimes):
        return no_fit(kind.name, series, _NEEDS_TIMES)
    if refusal := too_few(kind.name, series, len(kind.parameters)):
        return replace(refusal, form="gaps")
    model, found = kind(series), series.found
    ((point, value),) = maximise([Problem(model, model.axes, grid_starts(model, model.axes, 1))])
    # A fall this slight puts the total beyond a million times the faults seen.
    if steady := point[0] < 1e-6:
        point[0] = 0
    # The search saw condensed gaps, and what is reported uses them all.
    fall, m = model.shape(*point)
    weights = model.weights(np.arange(found + 1.0), fall)
    scale = found * m / (weights @ model.gaps**m)
    log_hazards = np.log(scale * weights[:-1] / model.unit).sum() + (m - 1) * model.log_gaps
    if not np.isfinite(value + (log_likelihood := log_hazards.item() - found)):
        return replace(no_fit(kind.name, series, NO_MAXIMUM, "failed"), form="gaps")
    published = {name: each.item() for name, each in model.published(scale, fall, m).items()}
    return GapFit(
        name=kind.name,
        status="unbounded" if steady else "converged",
        series=series,
        form="gaps",
        message=NO_BOUND if steady else AT_EDGE if on_edge(point, model.axes) else "",
        params={name: published[name] for name in kind.parameters},
        log_likelihood=log_likelihood,
        total=found + published["remaining"],
        _free_parameters=len(kind.parameters),
        _estimates=[Estimate(model, point, log_likelihood)],
        _scale=scale.item(),
    )
