"""Fit growth curves by maximum likelihood: one engine for all of them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from srgm.data import Series
from srgm.models.estimate import AGAIN, Estimate, curve_at
from srgm.models.growth_curve import Curve
from srgm.models.likelihood import Counts, Evidence, ShapeLikelihood
from srgm.models.model import Model
from srgm.models.profile import Surface, profile_ends
from srgm.models.result import (
    AT_EDGE,
    NO_BOUND,
    NO_MAXIMUM,
    Fit,
    form_of,
    most_parameters,
    no_fit,
    too_few,
)
from srgm.models.search import Optimum, Problem, maximise, on_edge


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CurveFit(Fit):
    _estimate: Estimate

    def _surfaces(self) -> list[Surface]:
        return list(self._estimate.surfaces())

    @np.errstate(all="ignore")
    def _extreme_curves(self, deviates: float) -> tuple[Curve, Curve]:
        for low, high in profile_ends(self._surfaces(), [AGAIN], self.log_likelihood - deviates**2 / 2, 1e-4):
            return curve_at(low), curve_at(high)
        return super()._extreme_curves(deviates)


class CurveSearch:
    """The problems that fit some curves and the simpler ones they tend to, and the fits that follow."""

    def __init__(self, series: Series, models: Sequence[Model]) -> None:
        self.series, self.models = series, models
        supported = most_parameters(series) if models else 0
        self.feasible = [model for model in models if len(model.axes) < supported]
        self.needed = list(dict.fromkeys(_simplest_first(self.feasible)))
        self.searched = list(dict.fromkeys(model.same_as or model for model in self.needed))
        if self.searched:
            self.evidence = Evidence(series)
        self.problems = [self._problem(model) for model in self.searched]

    def fits(self, optima: Sequence[Optimum]) -> list[Fit]:
        """Each model's fit, given the optimum of each problem."""
        found = dict(zip(self.searched, self._polished(optima), strict=True))
        estimates: dict[Model, Estimate] = {}
        for model in self.needed:
            limits = [estimates[limit.model] for limit in model.limits]
            evidence = self.evidence.seen_by(model)
            estimates[model] = Estimate(model, evidence, found[model.same_as or model], limits)
        return [
            _fit(estimates[model])
            if model in self.feasible
            else too_few(model.name, self.series, len(model.axes) + 1)
            for model in self.models
        ]

    def _problem(self, model: Model) -> Problem:
        evidence = self.evidence.seen_by(model)
        starts = model.start_points(ShapeLikelihood(model, evidence.coarse))
        return Problem(ShapeLikelihood(model, evidence.fine), model.axes, starts)

    def _polished(self, optima: Sequence[Optimum]) -> Sequence[Optimum]:
        """Merging intervals moves the optimum a little, where condensing times hardly does."""
        if not (optima and isinstance(self.evidence.exact, Counts) and self.evidence.is_reduced):
            return optima
        return [
            maximise([Problem(ShapeLikelihood(model, self.evidence.exact), model.axes, best.point[None])])[0]
            for model, best in zip(self.searched, optima, strict=True)
        ]


@np.errstate(all="ignore")
def fit_curves(series: Series, models: Sequence[Model]) -> list[Fit]:
    search = CurveSearch(series, models)
    return search.fits(maximise(search.problems))


def _simplest_first(models: Iterable[Model]) -> Iterator[Model]:
    for model in models:
        yield from _simplest_first(limit.model for limit in model.limits)
        yield model


def _fit(estimate: Estimate) -> Fit:
    model, series, best = estimate.model, estimate.evidence.series, estimate.best
    if best.log_likelihood == -np.inf:
        return no_fit(model.name, series, NO_MAXIMUM, "failed")
    curve, params = best.curve, estimate.params()
    at_edge = on_edge(best.optimum.point, best.model.axes)
    if best.model.log_total(curve._shape) == np.inf:
        unbounded = best is not estimate
    else:
        unbounded = curve.total > series.found * min(best.model.largest_total, 1e3 if at_edge else np.inf)
        if unbounded:
            curve = replace(curve, _diverges=True)
            params[next(iter(params))] = np.inf
    if unbounded:
        message = NO_BOUND
    elif best is not estimate:
        message = f"On these data it reduces to {curve.name}."
    else:
        message = AT_EDGE if at_edge else ""
    return CurveFit(
        name=model.name,
        status="unbounded" if unbounded else "converged",
        series=series,
        form=form_of(series),
        message=message,
        params=params,
        log_likelihood=best.log_likelihood,
        total=max(curve.total, float(series.found)),
        curve=curve,
        same_as=model.same_as.name if model.same_as else None,
        _free_parameters=len(model.axes) + 1,
        _estimate=estimate,
    )
