"""The covariate model: faults are found by test activity, not by the passing of time.

After Okamura and Dohi, and, for the proportional hazards, Fiondella's group.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln, log_ndtr, ndtri_exp

from srgm.data import FailureCounts, Floats, Series
from srgm.errors import InputError
from srgm.models.model import Formula, from_zero, log_expm1, log_found, softplus
from srgm.models.profile import Estimate
from srgm.models.result import AT_EDGE, NO_BOUND, NO_MAXIMUM, TIE, Fit, most_parameters, no_fit, too_few
from srgm.models.search import Axis, Problem, grid, maximise, on_edge

NAME = "covariate"

_KEPT_PER_LINK = 3
"""How many sets of each size are extended by a further column. Up to three columns, that tries all."""


class Link(NamedTuple):
    """How test activity sets the chance μᵢ that a hidden fault is found in interval i."""

    baseline: Formula
    """The link's own parameter, from the level, the average β·x and the number of intervals."""
    hazards: Formula
    """−ln(1 − μᵢ), from the baseline, β·xᵢ and i."""
    b: Formula | None = None
    """The published b, from the baseline. Without one, the baseline is published as the intercept."""
    limit_weights: Formula = np.ones_like
    """The hazards without activity, up to a factor, as the level vanishes: from i."""


def _negative_binomial(baseline: Floats, effects: Floats, i: Floats) -> Floats:
    b = np.sqrt(-np.expm1(-baseline))
    return np.asarray(np.exp(effects) * (baseline + np.log1p(b * b * (i - 1) / (1 + b * i))))


LINKS = {
    # Proportional hazards on hᵢ = b, which is cloglog in another parameter.
    "geometric": Link(
        baseline=lambda level, average, _: np.log(level) - average,
        hazards=lambda baseline, effects, _: np.exp(baseline + effects),
        b=lambda baseline: -np.expm1(-np.exp(baseline)),
    ),
    # On hᵢ = i·b² / (1 + b(i − 1)).
    "negative_binomial": Link(
        baseline=lambda level, average, intervals: 2 * level / intervals * np.exp(-average),
        hazards=_negative_binomial,
        b=lambda baseline: np.sqrt(-np.expm1(-baseline)),
        limit_weights=lambda i: i,
    ),
    # On hᵢ = 1 − b^(2i − 1).
    "discrete_weibull": Link(
        baseline=lambda level, average, intervals: np.log(level / intervals) - average,
        hazards=lambda baseline, effects, i: np.exp(baseline + effects) * (2 * i - 1),
        b=lambda baseline: np.exp(-np.exp(baseline)),
        limit_weights=lambda i: 2 * i - 1,
    ),
    "logit": Link(
        baseline=lambda level, average, _: log_expm1(level) - average,
        hazards=lambda baseline, effects, _: softplus(baseline + effects),
    ),
    "probit": Link(
        baseline=lambda level, average, _: -ndtri_exp(-level) - average,
        hazards=lambda baseline, effects, _: -log_ndtr(-baseline - effects),
    ),
}
LINKS["cloglog"] = LINKS["geometric"]._replace(b=None)


@dataclass
class ActivityLikelihood:
    """One link with one set of columns. A point is the level, then each effect per standard deviation.

    The level is about the hazard of an interval with average activity. As it vanishes, whatever the link,
    faults are never used up: that limit is the `endless` form.
    """

    series: FailureCounts
    link: str
    columns: tuple[str, ...]
    endless: bool = False

    def __post_init__(self) -> None:
        self.found, self.intervals = self.series.found, len(self.series.counts)
        self.activity = self.matrix(self.series.activity, self.intervals)
        self.average, self.spread = self.activity.mean(axis=1), self.activity.std(axis=1)
        level = Axis(0, 0, (0,)) if self.endless else from_zero(0.4, 1.2, 2.2, high=12)
        self.axes = (level, *(Axis(-30, 30, (0,)) for _ in self.columns))

    def matrix(self, activity: Mapping[str, Floats], intervals: int) -> Floats:
        return np.array([activity[name] for name in self.columns]).reshape(len(self.columns), intervals)

    def __call__(self, points: Floats) -> Floats:
        log_shares, busy = self.log_shares(points, self.activity), self.series.counts > 0
        return np.asarray(log_shares[:, busy] @ self.series.counts[busy])

    def log_shares(self, points: Floats, activity: Floats) -> Floats:
        """Each interval's faults, as a share of those in the intervals observed. More may follow these."""
        hazards = self._hazards(points, activity)
        if self.endless:
            return np.asarray(np.log(hazards / hazards[:, : self.intervals].sum(axis=1, keepdims=True)))
        passed = hazards.cumsum(axis=1)
        log_chances = log_found(-hazards)
        log_chances[:, 1:] -= passed[:, :-1]
        return log_chances - log_found(-passed[:, self.intervals - 1, None])

    def quantities(self, points: Floats, seen: Floats) -> dict[str, Floats]:
        slopes, b = points[:, 1:] / self.spread, LINKS[self.link].b
        baseline = self._baseline(points, slopes)
        passed = 0.0 if self.endless else self._hazards(points, self.activity).sum(axis=1, keepdims=True)
        remaining = seen / np.expm1(passed)
        return {
            "a": seen + remaining,
            **({"b": b(baseline)} if b else {"intercept": baseline}),
            **{f"beta_{name}": slopes[:, [place]] for place, name in enumerate(self.columns)},
            "remaining": remaining,
        }

    def _hazards(self, points: Floats, activity: Floats) -> Floats:
        link, slopes, i = LINKS[self.link], points[:, 1:] / self.spread, np.arange(1.0, activity.shape[1] + 1)
        if self.endless:
            return np.asarray(link.limit_weights(i) * np.exp(slopes @ (activity - self.average[:, None])))
        return link.hazards(self._baseline(points, slopes), slopes @ activity, i)

    def _baseline(self, points: Floats, slopes: Floats) -> Floats:
        level = np.expm1(points[:, :1]) / self.intervals
        return LINKS[self.link].baseline(level, slopes @ self.average[:, None], self.intervals)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CovariateFit(Fit):
    """The fit of the covariate model, with the `link` and the activity columns that it uses.

    Example:
        >>> import srgm
        >>> weeks = srgm.FailureCounts(range(1, 7), [2, 8, 4, 2, 8, 4], activity={"hours": [1, 3, 2] * 2})
        >>> srgm.fit(weeks, "covariate").expected_faults({"hours": [4, 1]}).round()
        array([16.,  2.])
    """

    link: str
    covariates: tuple[str, ...]
    _estimates: Sequence[Estimate[ActivityLikelihood]]

    def expected_faults(self, activity: Mapping[str, ArrayLike]) -> Floats:
        """The faults expected in each coming interval, given the activity planned for each."""
        model = self._estimates[0].likelihood
        planned = model.matrix(*_checked_plan(activity, self.covariates))
        return self.series.found * self._shares(np.hstack([model.activity, planned]))[model.intervals :]

    def _expected(self) -> Floats:
        return np.asarray(self.series.found * self._shares(self._estimates[0].likelihood.activity).cumsum())

    @np.errstate(all="ignore")
    def _shares(self, activity: Floats) -> Floats:
        model, point, _ = self._estimates[0]
        return np.asarray(np.exp(model.log_shares(point[None], activity)[0]))


@np.errstate(all="ignore")
def fit_covariate(series: Series, *, link: str | None = None, covariates: Sequence[str] | None = None) -> Fit:
    """The link and the covariates that are not given are chosen by AIC."""
    if link is not None and link not in LINKS:
        raise InputError(f"Unknown link {link!r}. Choose from: {', '.join(LINKS)}.")
    if not isinstance(series, FailureCounts) or (covariates is None and not series.activity):
        return no_fit(NAME, series, "This model needs counts per interval with columns of test activity.")
    required = tuple(dict.fromkeys([covariates] if isinstance(covariates, str) else covariates or ()))
    if unknown := [name for name in required if name not in series.activity]:
        known = ", ".join(series.activity) or "none"
        raise InputError(f"The data have no activity column {unknown[0]!r}. They have: {known}.")
    if refusal := too_few(NAME, series, len(required) + 2):
        return refusal
    varying = [name for name, values in series.activity.items() if np.ptp(values) > 0]
    if constant := [name for name in required if name not in varying]:
        problem = f"The activity {constant[0]!r} never varies, so its effect cannot be told."
        return no_fit(NAME, series, problem)
    links = [link] if link else [each for each in LINKS if each != "cloglog"]
    return _fit(_chosen(series, links, required, varying if covariates is None else []))


def _chosen(
    series: FailureCounts, links: Sequence[str], required: tuple[str, ...], optional: Sequence[str]
) -> Estimate[ActivityLikelihood]:
    """The best by AIC, adding a column at a time for as long as that, or the step before, paid."""
    latest = _climbed([ActivityLikelihood(series, link, required) for link in links])
    best = min(latest, key=_aic)
    for size in range(1, min(len(optional), most_parameters(series) - 2) + 1):
        if size > len(best.likelihood.columns) + 3:
            break
        models = []
        for link in links:
            of_link = [each for each in latest if each.likelihood.link == link]
            kept = [each.likelihood.columns for each in sorted(of_link, key=_aic)[:_KEPT_PER_LINK]]
            sets = [
                tuple(name for name in optional if name == added or name in columns)
                for columns in kept
                for added in optional
                if added not in columns
            ]
            models += [ActivityLikelihood(series, link, columns) for columns in dict.fromkeys(sets)]
        latest = _climbed(models)
        best = min(best, *latest, key=_aic)
    return best


def _aic(estimate: Estimate[ActivityLikelihood]) -> float:
    """Rounded, so that a tie goes to the earlier link and not to rounding."""
    return round(2 * len(estimate.point) - 2 * estimate.log_likelihood, 4)


def _climbed(models: Sequence[ActivityLikelihood]) -> list[Estimate[ActivityLikelihood]]:
    series = models[0].series
    constant = series.found * (np.log(float(series.found)) - 1) - gammaln(series.counts + 1).sum()
    # Activity can stand in for depletion, which makes several peaks, so every level of the grid is climbed.
    optima = maximise([Problem(model, model.axes, grid(model.axes)[0]) for model in models])
    pairs = zip(models, optima, strict=True)
    return [Estimate(model, point, float(value + constant)) for model, (point, value) in pairs]


def _fit(bounded: Estimate[ActivityLikelihood]) -> Fit:
    series, link, columns = bounded.likelihood.series, bounded.likelihood.link, bounded.likelihood.columns
    (endless,) = _climbed([ActivityLikelihood(series, link, columns, endless=True)])
    at_limit = endless.log_likelihood > bounded.log_likelihood - TIE
    best, other = (endless, bounded) if at_limit else (bounded, endless)
    if not np.isfinite(best.log_likelihood):
        return no_fit(NAME, series, NO_MAXIMUM, "failed")
    quantities = best.likelihood.quantities(best.point[None], np.array([[series.found]]))
    params = {name: value.item() for name, value in quantities.items() if name != "remaining"}
    at_edge = on_edge(best.point, best.likelihood.axes)
    unbounded = params["a"] > series.found * (1e3 if at_edge else 1e6)
    if unbounded:
        params["a"] = np.inf
    summary = f"The {link} link, with {', '.join(columns) or 'no activity column'}."
    return CovariateFit(
        name=NAME,
        status="unbounded" if unbounded else "converged",
        series=series,
        form="counts",
        message=f"{summary} {NO_BOUND if unbounded else AT_EDGE if at_edge else ''}".strip(),
        params=params,
        log_likelihood=best.log_likelihood,
        total=params["a"],
        link=link,
        covariates=columns,
        _free_parameters=len(params),
        _estimates=(best, other),
    )


def _checked_plan(activity: Mapping[str, ArrayLike], needed: Sequence[str]) -> tuple[dict[str, Floats], int]:
    try:
        plan = {name: np.atleast_1d(np.asarray(values, dtype=float)) for name, values in activity.items()}
    except (AttributeError, TypeError, ValueError) as error:
        raise InputError(f"A planned activity maps each column to one number an interval: {error}") from error
    if missing := [name for name in needed if name not in plan]:
        raise InputError(f"The planned activity lacks {', '.join(missing)}, which the fit uses.")
    shapes = {values.shape for values in plan.values()}
    if len(shapes) != 1 or not all(each.ndim == 1 and np.isfinite(each).all() for each in plan.values()):
        raise InputError(
            "A planned activity needs one finite number an interval, equally many in each column."
        )
    return plan, shapes.pop()[0]
