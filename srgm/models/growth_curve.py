"""A growth curve with known parameters, and its measures."""

from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from srgm.data import FailureCounts, FailureTimes, Floats
from srgm.errors import InputError
from srgm.models.model import Model, Shape
from srgm.models.parameters import normal_reach

Numbers = Any
"""A float for one time, an array for several."""

_MOST_SIMULATED = 1e8


@dataclass(frozen=True, eq=False, repr=False)
class Curve:
    """The expected number of faults found over time. Make one with `curve`, or take a fit's.

    Times are on the data's own clock, on which testing began at `start`. The measures take one
    time or an array of them, and give the same.

    Example:
        >>> import srgm
        >>> made = srgm.models.curve("delayed_s", a=100, b=0.05)
        >>> print(f"{made.peak:.0f} {made.remaining(60):.1f} {made.operational_reliability(1, at=60):.2f}")
        20 19.9 0.47
    """

    _model: Model
    _log_scale: float
    _shape: Shape
    _unit: float = 1.0
    start: float = 0.0
    _diverges: bool = False

    @property
    def name(self) -> str:
        """The model's name."""
        return self._model.name

    @property
    @np.errstate(all="ignore")
    def params(self) -> dict[str, float]:
        """The model's parameters, for time counted from `start`."""
        params = self._model.published(self._unit, np.exp(self._log_scale), *self._shape)
        return {name: float(value) for name, value in params.items()}

    @cached_property
    @np.errstate(all="ignore")
    def total(self) -> float:
        """The faults found if testing never stopped: infinite for some curves."""
        total = np.exp(self._log_scale + self._model.log_total(*self._shape))
        return np.inf if self._diverges else float(total)

    @cached_property
    @np.errstate(all="ignore")
    def peak(self) -> float:
        """When the intensity is highest: `start` if it only falls, infinite if it only rises."""
        times = np.geomspace(1e-20, 1e20, 801)
        rates = np.fmax(self._model.log_rate(times, *self._shape), -np.inf)
        if max(rates[0], rates[-1]) >= rates.max() - 1e-12:
            return self.start if rates[0] >= rates[-1] else np.inf
        for _ in range(4):
            best = times[rates.argmax()]
            times = best * (times[1] / times[0]) ** np.linspace(-1, 1, 101)
            rates = np.fmax(self._model.log_rate(times, *self._shape), -np.inf)
        return self.start + self._unit * float(times[rates.argmax()])

    @np.errstate(all="ignore")
    def mean(self, t: ArrayLike) -> Numbers:
        """m(t): the faults expected by time t."""
        age = self._age(t)
        mean = np.exp(self._log_scale + self._model.log_mean(age.ravel(), *self._shape)).reshape(age.shape)
        return np.where(age <= 0, 0.0, np.where(age == np.inf, self.total, mean))[()]

    @np.errstate(all="ignore")
    def intensity(self, t: ArrayLike) -> Numbers:
        """λ(t): the failures expected per unit of time at t."""
        age = self._age(t)
        log_rate = self._model.log_rate(np.clip(age, 0, 1e300).ravel(), *self._shape).reshape(age.shape)
        return np.where(age < 0, 0.0, np.exp(self._log_scale + log_rate) / self._unit)[()]

    @np.errstate(all="ignore")
    def remaining(self, t: ArrayLike) -> Numbers:
        """The faults expected after t."""
        return np.maximum(self.total - self.mean(t), 0)

    def testing_reliability(self, over: ArrayLike, at: ArrayLike) -> Numbers:
        """The chance of no failure for a time `over` from `at`, while faults go on being fixed."""
        return np.exp(self.mean(at) - self.mean(np.add(at, over)))

    @np.errstate(all="ignore")
    def operational_reliability(self, over: ArrayLike, at: ArrayLike) -> Numbers:
        """The chance of no failure for a time `over`, in a release frozen at `at`."""
        return np.exp(-self.intensity(at) * np.asarray(over))

    @np.errstate(all="ignore")
    def instantaneous_mtbf(self, t: ArrayLike) -> Numbers:
        """1/λ(t): the mean time between failures at the pace of time t."""
        return 1 / self.intensity(t)

    @np.errstate(all="ignore")
    def cumulative_mtbf(self, t: ArrayLike) -> Numbers:
        """t/m(t): the mean time between all the failures up to t."""
        age = self._age(t)
        return np.where(age > 0, age * self._unit / self.mean(t), self.instantaneous_mtbf(t))[()]

    def band(self, t: ArrayLike, level: float = 0.9) -> tuple[Numbers, Numbers]:
        """The classical bounds m(t) ± z√m(t). They ignore the error in the parameters."""
        mean = self.mean(t)
        spread = normal_reach(level) * np.sqrt(mean)
        return np.maximum(mean - spread, 0), mean + spread

    def simulate(self, end: float, seed: int = 0) -> FailureTimes:
        """Simulated failure times up to `end`. Like all failure times, they are counted from the start."""
        if not self.start <= end < np.inf:
            raise InputError(f"end must be a finite time from {self.start:g} on, not {end}.")
        expected = self.mean(end)
        if not expected <= _MOST_SIMULATED:
            raise InputError(f"{expected:.3g} failures are too many to list. Use simulate_counts.")
        random = np.random.default_rng(seed)
        levels = np.sort(random.uniform(0, expected, random.poisson(expected)))
        ages, step = np.zeros(len(levels)), end - self.start
        for _ in range(52):
            step /= 2
            ages += step * (self.mean(self.start + ages + step) < levels)
        return FailureTimes(np.sort(ages + step / 2).clip(max=end - self.start), end - self.start)

    def simulate_counts(self, times: ArrayLike, seed: int = 0) -> FailureCounts:
        """Simulated counts, in the intervals that end at `times`."""
        empty = FailureCounts(times, np.zeros(np.shape(times)), self.start)
        counts = np.random.default_rng(seed).poisson(np.diff(self.mean(empty.edges)).clip(min=0))
        return FailureCounts(empty.times, counts, self.start)

    def _age(self, t: ArrayLike) -> Floats:
        return np.asarray((np.asarray(t, dtype=float) - self.start) / self._unit)

    def __repr__(self) -> str:
        params = ", ".join(f"{name}={value:.6g}" for name, value in self.params.items())
        return f"Curve({self.name}, {params})"


@np.errstate(all="ignore")
def curve_of(model: Model, params: dict[str, float]) -> Curve:
    """The model's curve for these published parameters."""
    if set(params) != set(model.parameters):
        raise InputError(
            f"{model.name} takes the parameters {', '.join(model.parameters)}, "
            f"not {', '.join(params) or 'none'}."
        )
    for name, value in params.items():
        low, high = model.ranges.get(name, (5e-324, np.inf))
        if not (isinstance(value, Real) and np.isfinite(value) and low <= value <= high):
            rule = f"from {low:g} to {high:g}" if name in model.ranges else "above 0"
            raise InputError(f"{name} of {model.name} must be a finite number {rule}, not {value}.")
    scale, *shape = model.from_params(*(np.asarray(params[name], dtype=float) for name in model.parameters))
    made = Curve(model, float(np.log(scale)), tuple(shape))
    if not (0 < scale < np.inf and made.total > 0 and made.mean(1e30) > 0):
        raise InputError(f"{model.name} is no growth curve with {params}: one is at the end of its range.")
    return made
