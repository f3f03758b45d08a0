"""The result of fitting one model, and how far the data stray from it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy.special import chdtrc

from srgm.data import Data, FailureCounts, Floats, Series, as_series
from srgm.display import Drawable
from srgm.errors import InputError
from srgm.models.growth_curve import Curve
from srgm.models.likelihood import distinct
from srgm.models.parameters import normal_reach
from srgm.models.profile import Estimate, profile_ends

Status = Literal["converged", "unbounded", "not_applicable", "failed"]
Form = Literal["times", "counts", "gaps"]

NO_BOUND = "The data show too little slowing down for this model to bound the total."
NO_MAXIMUM = "The search found no maximum of the likelihood."
AT_EDGE = "The best fit has a parameter at the end of its range."

TIE = 2e-6
"""A simpler model within this of the log-likelihood is as good: the search stops about there."""

_LEAST_EXPECTED = 4
_MOST_CELLS = 30


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fit(Drawable):
    """One model fitted to one series. A model that did not fit has NaN for every figure.

    `status` is "converged"; "unbounded" when the best fit lies where the total is infinite;
    "not_applicable" when the model cannot be fitted to such data; or "failed". `message` says why.
    AICs compare only between fits of one `form`. `same_as` names the model of which this is only
    another parameterisation: count the two once.

    Example:
        >>> import srgm
        >>> fit = srgm.fit(srgm.FailureCounts(range(1, 9), [8, 12, 9, 7, 4, 2, 1, 0]), "delayed_s")
        >>> print(fit.status, round(fit.total, 1), [round(end, 1) for end in fit.interval("total")])
        converged 43.6 [43.2, 44.7]
    """

    name: str
    status: Status
    series: Series
    form: Form
    message: str = ""
    params: dict[str, float] = field(default_factory=dict)
    log_likelihood: float = math.nan
    total: float = math.nan
    curve: Curve | None = None
    same_as: str | None = None
    _free_parameters: int = 0
    _estimates: Sequence[Estimate[Any]] = ()
    """Those of the model and of its limits, from which intervals are read."""

    @property
    def aic(self) -> float:
        """Akaike's criterion. Lower is better."""
        return 2 * self._free_parameters - 2 * self.log_likelihood

    @property
    def bic(self) -> float:
        """Schwarz's criterion, with the intervals or the failures as the sample. Lower is better."""
        return self._free_parameters * math.log(max(len(self.series.times), 1)) - 2 * self.log_likelihood

    @property
    def remaining(self) -> float:
        """The faults not yet found."""
        return float(np.maximum(self.total - self.series.found, 0))

    @property
    def inherent_remaining(self) -> float:
        """Like `remaining`, but without the faults that fixes will bring in under an `imperfect_*` model."""
        if not self.params.get("floor"):
            return self.remaining
        found = self.series.found - self.params["floor"] * (self.series.end - self.series.start)
        return max(self.params["a"] - found, 0.0)

    @cached_property
    @np.errstate(all="ignore")
    def ks_distance(self) -> float:
        """The Kolmogorov–Smirnov distance between the faults seen and expected, from 0 to 1."""
        if not self.params:
            return math.nan
        series, expected = self.series, self._expected()
        shares = expected / expected[-1]
        if isinstance(series, FailureCounts):
            return float(np.abs(series.counts.cumsum() / series.found - shares).max())
        ties = distinct(series)[1] / series.found
        above = ties.cumsum() - shares[:-1]
        return float(max(above.max(), (ties - above).max()))

    @cached_property
    @np.errstate(all="ignore")
    def dispersion(self) -> float:
        """About 1 if faults scatter as the model assumes, more if they come in bursts; NaN on few data."""
        if not self.params:
            return math.nan
        series, expected = self.series, self._expected()
        if isinstance(series, FailureCounts):
            seen, means = series.counts, np.diff(expected, prepend=0).clip(min=0)
        else:
            # Failure times are grouped into spans that expect equally many.
            spans = min(max(series.found // 5, 1), 40)
            span = np.minimum(spans * expected[:-1] / expected[-1], spans - 1).astype(int)
            seen = np.bincount(span, distinct(series)[1], spans).astype(float)
            means = np.full(spans, expected[-1] / spans)
        pearson = np.where(seen > 0, (seen - means) ** 2 / means, means).sum()
        return float(pearson / freedom) if (freedom := len(seen) - self._free_parameters) > 0 else math.nan

    def is_of(self, data: Data) -> bool:
        """Whether this was fitted to the same faults, observed as long and with the same activity."""
        return _contents(self.series) == _contents(as_series(data))

    def interval(self, name: str = "total", level: float = 0.9) -> tuple[float, float]:
        """The profile-likelihood interval of a parameter, or of the "total" or "remaining" faults.

        An end that the data cannot bound is infinite. The total is the faults seen plus those
        remaining, so it never reaches below the faults seen, as the parameter `a` may.
        """
        normal_reach(level)
        self._require_estimate("intervals")
        if name not in (names := [*self.params, "total", "remaining"]):
            raise InputError(f"{self.name} has no {name!r}. Choose from: {', '.join(names)}.")
        if not self._estimates:
            raise InputError("Intervals need a fit by maximum likelihood.")
        if name == "total":
            low, high = self.interval("remaining", level)
            return self.series.found + low, self.series.found + high
        return self._intervals([name], level, 1e-7)[name]

    def _intervals(self, names: list[str], level: float, tolerance: float) -> dict[str, tuple[float, float]]:
        """Several at once, which costs little more than one. Empty for a fit that has none."""
        floor = self.log_likelihood - normal_reach(level) ** 2 / 2
        ends = dict(zip(names, profile_ends(self._estimates, names, floor, tolerance), strict=False))
        best, intervals = {**self.params, "remaining": self.remaining}, {}
        for name in names if self._estimates else ():
            values = [best[name], *(end.value for end in ends.get(name, ()))]
            intervals[name] = float(np.fmin.reduce(values)), float(np.fmax.reduce(values))
        return intervals

    @np.errstate(all="ignore")
    def _extreme_curves(self, deviates: float) -> tuple[Curve, Curve]:
        """The curves that expect the fewest and the most new faults, so many standard errors away."""
        assert self.curve is not None
        floor = self.log_likelihood - deviates**2 / 2
        for low, high in profile_ends(self._estimates, ["new in as long again"], floor, 1e-4):
            return low.likelihood.curve(low.point, low.seen), high.likelihood.curve(high.point, high.seen)
        return self.curve, self.curve

    def fitted(self) -> tuple[Floats, Floats]:
        """The times of the data, and the faults that the model expected by each."""
        self._require_estimate("fitted values")
        return _checkpoints(self.series), self._expected()

    def simulate(self, seed: int = 0) -> Series:
        """A simulated series from the fitted model, observed as the data were."""
        self._require_estimate("simulation")
        if isinstance(self.series, FailureCounts):
            counts = np.random.default_rng(seed).poisson(np.diff(self._expected(), prepend=0).clip(min=0))
            return FailureCounts(self.series.times, counts, self.series.start, activity=self.series.activity)
        assert self.curve is not None
        return self.curve.simulate(self.series.end, seed)

    def _expected(self) -> Floats:
        """The faults expected by each checkpoint of the series."""
        assert self.curve is not None
        return np.asarray(self.curve.mean(_checkpoints(self.series)))

    def _require_estimate(self, purpose: str) -> None:
        if not self.params:
            raise InputError(f"{self.name} has no estimate to use for {purpose}. {self.message}")

    def __repr__(self) -> str:
        if not self.params:
            return f"Fit({self.name}, {self.status}: {self.message})"
        params = ", ".join(f"{name}={value:.6g}" for name, value in self.params.items())
        return f"Fit({self.name}, {self.status}, {params}, total={self.total:.6g}, aic={self.aic:.2f})"


class ChiSquare(NamedTuple):
    statistic: float
    degrees_of_freedom: int
    p_value: float


def chi_square(fit: Fit) -> ChiSquare | None:
    """Pearson's test of a fitted curve, in cells that expect about equally many. None if they are too few."""
    series, curve = fit.series, fit.curve
    if curve is None:
        return None
    is_counts = isinstance(series, FailureCounts)
    cells = min(series.found // _LEAST_EXPECTED, _MOST_CELLS)
    times = series.times if is_counts else np.linspace(0, 1, 2001)[1:] ** 2 * series.end
    expected = np.asarray(curve.mean(times))
    if cells < 2 or not 0 < expected[-1] < np.inf:
        return None
    ends, reached, size = [], 0.0, expected[-1] / cells
    for index, by_then in enumerate(expected.tolist()):
        if by_then - reached >= 0.9 * size and expected[-1] - by_then >= 0.7 * size:
            ends.append(index)
            reached = by_then
    ends.append(len(times) - 1)
    seen, means = np.diff(series.found_by(times[ends]), prepend=0), np.diff(expected[ends], prepend=0)
    if (freedom := len(ends) - fit._free_parameters) < 1:
        return None
    statistic = float(((seen - means) ** 2 / means).sum())
    return ChiSquare(statistic, freedom, float(chdtrc(freedom, statistic)))


def _checkpoints(series: Series) -> Floats:
    """The times at which a model is compared with the data: each interval's end or failure, and the end."""
    return series.times if isinstance(series, FailureCounts) else np.append(distinct(series)[0], series.end)


def _contents(series: Series) -> list[object]:
    if isinstance(series, FailureCounts):
        activity = {name: values.tolist() for name, values in series.activity.items()}
        return [series.edges.tolist(), series.counts.tolist(), activity]
    return [series.times.tolist(), series.end]


def form_of(series: Series) -> Form:
    return "counts" if isinstance(series, FailureCounts) else "times"


def no_fit(name: str, series: Series, message: str, status: Status = "not_applicable") -> Fit:
    return Fit(name=name, status=status, series=series, form=form_of(series), message=message)


def most_parameters(series: Series) -> int:
    """How many parameters the series can support."""
    if isinstance(series, FailureCounts) or not series.found:
        return min(len(series.times), series.found)
    return len(distinct(series)[0])


def too_few(name: str, series: Series, parameters: int) -> Fit | None:
    """The refusal, if the series cannot support so many parameters."""
    if parameters <= most_parameters(series):
        return None
    needs = "faults and as many intervals" if isinstance(series, FailureCounts) else "distinct failure times"
    return no_fit(name, series, f"Too little data: this model needs at least {parameters} {needs}.")
