"""Fit growth curves by maximum likelihood, each set against the simpler curves that it tends to."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from srgm.data import FailureCounts, Floats, Series
from srgm.models.growth_curve import Curve
from srgm.models.likelihood import Counts, ScaledSeries, Times
from srgm.models.model import Model, Shape
from srgm.models.profile import Estimate
from srgm.models.result import AT_EDGE, NO_BOUND, NO_MAXIMUM, TIE, Fit, form_of, no_fit, too_few
from srgm.models.search import Optimum, Problem, maximise, on_edge

Route = tuple[tuple[Model, int], ...]
"""The way from a limit back to the model asked for: each model passed, and which of its limits."""


class CurveLikelihood:
    """A curve on a series. It reports the parameters of the model at the end of `route`."""

    def __init__(self, model: Model, data: ScaledSeries, route: Route) -> None:
        self.model, self.data, self.route = model, data.seen_by(model), route
        self.axes, self.found = model.axes, data.series.found

    def __call__(self, points: Floats) -> Floats:
        return _log_likelihood(self.model, self.data.fine, points)

    def quantities(self, points: Floats, seen: Floats) -> dict[str, Floats]:
        model, end, shape = self.model, self.data.exact.end, self.model.shape_at(points.T[:, :, None])
        log_reached = model.log_mean(end, *shape)
        ratio = np.expm1(model.log_total(*shape) - log_reached).clip(min=0)
        return self.params(np.log(seen) - log_reached, shape) | {
            "remaining": np.where(ratio > model.largest_total, np.inf, seen * ratio),
            "new in as long again": seen * np.expm1(model.log_mean(2 * end, *shape) - log_reached),
        }

    def params(self, log_scale: Floats | float, shape: Shape) -> dict[str, Floats]:
        """At a limit, some may be zero or infinite."""
        params = self.model.published(self.data.unit, np.exp(log_scale), *shape)
        for model, index in self.route:
            values = list(model.limits.values())[index](*params.values())
            params = dict(zip(model.parameters, map(np.asarray, values), strict=True))
        return params

    def curve(self, point: Floats, seen: float) -> Curve:
        shape = self.model.shape_at(point)
        log_scale = float(np.log(seen) - self.model.log_mean(self.data.exact.end, *shape)[0])
        curve = Curve(self.model, log_scale, shape, self.data.unit, self.data.series.start)
        return replace(curve, _diverges=curve.total > self.found * self.model.largest_total)


@np.errstate(all="ignore")
def fit_curves(series: Series, models: Sequence[Model]) -> list[Fit]:
    """Each model's fit. They are searched together, which costs much less than one by one."""
    unfit = {model: too_few(model.name, series, len(model.axes) + 1) for model in models}
    if feasible := [model for model in models if not unfit[model]]:
        data = ScaledSeries(series)
        optima = _optima(list(dict.fromkeys(_simplest_first(feasible))), data)
    return [unfit[model] or _fit(model, *_estimates(model, data, optima)) for model in models]


def _simplest_first(models: Iterable[Model]) -> Iterator[Model]:
    for model in models:
        yield from _simplest_first(model.limits)
        yield model.same_as or model


def _log_likelihood(model: Model, sample: Times | Counts, points: Floats) -> Floats:
    return sample.log_likelihood(model, model.shape_at(points.T[:, :, None]))


def _optima(models: Sequence[Model], data: ScaledSeries) -> dict[Model, Optimum]:
    """Each model's best point within its own axes, with the log-likelihood of all the data there."""
    problems = []
    for model in models:
        seen = data.seen_by(model)
        starts = model.starts(partial(_log_likelihood, model, seen.coarse), model.axes, model.peaks)
        problems.append(Problem(partial(_log_likelihood, model, seen.fine), model.axes, starts))
    optima = {}
    for model, (point, value) in zip(models, maximise(problems), strict=True):
        seen = data.seen_by(model)
        exact = partial(_log_likelihood, model, seen.exact)
        if seen.fine is not seen.exact:
            if isinstance(seen.exact, Counts):
                # Merging intervals moves the optimum a little, where condensing times hardly does.
                ((point, value),) = maximise([Problem(exact, model.axes, point[None])])
            value = exact(point[None])[0] if value > -np.inf else value
        optima[model] = Optimum(point, float(value + seen.constant) if np.isfinite(value) else -np.inf)
    return optima


def _estimates(
    model: Model, data: ScaledSeries, optima: dict[Model, Optimum], route: Route = ()
) -> tuple[Estimate[CurveLikelihood], list[Estimate[CurveLikelihood]]]:
    """The best and all of the estimates of a model and its limits. A limit that does as well is the best."""
    series, best = data.series, Estimate(CurveLikelihood(model, data, route), *optima[model.same_as or model])
    every, tie = [best], TIE + 1e-14 * series.found
    to_beat = best.log_likelihood - tie
    # Faults in the first interval alone fit a flat endless curve too, but they have plainly stopped.
    stopped = isinstance(series, FailureCounts) and series.counts[0] == series.found
    for index, limit in enumerate(model.limits):
        rival, others = _estimates(limit, data, optima, ((model, index), *route))
        every += others
        handicap = 2 * tie if stopped and _is_endless(rival) else 0
        if rival.log_likelihood - handicap > to_beat:
            best, to_beat = rival, rival.log_likelihood + 1e-9
    return best, every


def _is_endless(estimate: Estimate[CurveLikelihood]) -> bool:
    model = estimate.likelihood.model
    return bool(model.log_total(*model.shape_at(estimate.point)) == np.inf)


def _fit(model: Model, best: Estimate[CurveLikelihood], every: list[Estimate[CurveLikelihood]]) -> Fit:
    likelihood, series = best.likelihood, best.likelihood.data.series
    if best.log_likelihood == -np.inf:
        return no_fit(model.name, series, NO_MAXIMUM, "failed")
    curve, at_edge = likelihood.curve(best.point, series.found), on_edge(best.point, likelihood.axes)
    params = {name: float(value) for name, value in likelihood.params(curve._log_scale, curve._shape).items()}
    if _is_endless(best):
        unbounded = bool(likelihood.route)
    elif unbounded := curve.total > series.found * (1e3 if at_edge else 1e6):
        curve = replace(curve, _diverges=True)
        params[next(iter(params))] = np.inf
    caveat = f"On these data it reduces to {curve.name}." if likelihood.route else AT_EDGE if at_edge else ""
    return Fit(
        name=model.name,
        status="unbounded" if unbounded else "converged",
        series=series,
        form=form_of(series),
        message=NO_BOUND if unbounded else caveat,
        params=params,
        log_likelihood=best.log_likelihood,
        total=max(curve.total, float(series.found)),
        curve=curve,
        same_as=model.same_as.name if model.same_as else None,
        _free_parameters=len(model.axes) + 1,
        _estimates=every,
    )
