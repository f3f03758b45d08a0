"""The future under a planned test activity."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from srgm.data import FailureCounts, Floats, Series
from srgm.data.series import numbers
from srgm.errors import InputError
from srgm.forecasting.history import History
from srgm.forecasting.paths import DRAWS, Pace, Paths
from srgm.models import CovariateFit, fit

_REFITS = 100
# After the plan, its average activity is followed for this many lengths of the record.
_LENGTHS_AFTER_PLAN = 3


def planned_pace(history: History, activity: Mapping[str, ArrayLike]) -> Pace | None:
    """The pace that a plan of the effort alone sets; None for any other plan."""
    series = history.series
    if not isinstance(series, FailureCounts) or list(activity) != [series.effort_column]:
        return None
    ((name, values),) = activity.items()
    plan = numbers(np.atleast_1d(values), f"The planned {name}")
    if not len(plan) or (plan < 0).any():
        raise InputError("A planned activity needs at least one interval, and no negative effort.")
    interval = float(np.median(np.diff(series.edges)))
    paces = plan / interval / history.worked.pace
    return Pace(interval, np.append(paces, paces.mean() or 1))


def planned_paths(series: Series, activity: Mapping[str, ArrayLike]) -> tuple[Paths, float]:
    """The covariate model's draws of the rate, and the dispersion, from refits to resampled counts."""
    best = fit(series, "covariate")
    if not isinstance(best, CovariateFit) or not isinstance(series, FailureCounts):
        raise InputError(f"A planned activity needs the covariate model, which did not fit. {best.message}")
    best.expected_faults(activity)  # Refuses a plan that is malformed or incomplete.
    plan = _continued(activity, series)
    dispersion = float(np.fmax(best.dispersion, 1))
    random = np.random.default_rng(0)
    refits = [best]
    for _ in range(_REFITS - 1):
        counts = np.round(dispersion * random.poisson(series.counts / dispersion))
        resampled = FailureCounts(series.times, counts, series.start, activity=series.activity)
        refit = fit(resampled, "covariate", link=best.link, covariates=best.covariates)
        if isinstance(refit, CovariateFit):
            refits.append(refit)
    draws = np.arange(DRAWS) % len(refits)
    expected = np.array([_expected(refit, plan) for refit in refits])[draws]
    interval = float(np.median(np.diff(series.edges)))
    # Each knot is doubled, so that the rate is flat within an interval.
    knots = interval * np.repeat(np.arange(expected.shape[1] + 1.0), 2)[1:-1]
    log_rates = np.repeat(np.log(expected / interval + 1e-300), 2, axis=1)
    endless = np.isinf([refit.total for refit in refits])[draws]
    return Paths(knots, log_rates, endless), dispersion


def _continued(activity: Mapping[str, ArrayLike], series: FailureCounts) -> dict[str, Floats]:
    plan = {name: np.atleast_1d(np.asarray(values, dtype=float)) for name, values in activity.items()}
    for name, values in plan.items():
        if name not in series.activity:
            known = ", ".join(series.activity)
            raise InputError(f"The data have no activity column {name!r}. They have: {known}.")
        if not len(values):
            raise InputError("A planned activity needs at least one interval.")
    after = _LENGTHS_AFTER_PLAN * len(series.counts)
    return {name: np.append(values, np.full(after, values.mean())) for name, values in plan.items()}


def _expected(refit: CovariateFit, plan: dict[str, Floats]) -> Floats:
    """The faults in each coming interval. The last takes all that a bounded total still holds."""
    expected = np.minimum(refit.expected_faults(plan), 1e12)
    if np.isfinite(refit.total):
        expected[-1] += max(refit.remaining - expected.sum(), 0)
    return expected
