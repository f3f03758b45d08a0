"""Maximise many small functions at once: a grid, then Newton steps in a trust region.

Call overhead, not arithmetic, is what a small fit costs. So each function is called once a step, on
every point that all its starts need, and one set of array operations takes the step for all functions.
SciPy's SLSQP finds the same maxima, but takes 2.6 times as long, and 0.2 s to import.
"""

from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from itertools import accumulate, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from srgm.data import Floats

Objective = Callable[[Floats], Floats]
"""Takes points, one a row, and gives a log-likelihood for each."""

STEP = 1e-4
"""The step of the finite differences. A function must be defined this far outside its axes."""

_LEAST_GAIN = 1e-6
_RIDGE_STEPS = 6


class Axis(NamedTuple):
    """One coordinate of a search: its bounds, where starts are tried, and the value that it stands for."""

    low: float
    high: float
    grid: tuple[float, ...]
    value: Callable[[Floats], Floats] = np.asarray


class Problem(NamedTuple):
    """A function to maximise within `axes`, from each row of `starts`."""

    objective: Objective
    axes: tuple[Axis, ...]
    starts: Floats


class Optimum(NamedTuple):
    """The best point found. Its value is minus infinity if the steps ran out while it was still climbing."""

    point: Floats
    value: float


def grid_starts(objective: Objective, axes: tuple[Axis, ...], most: int) -> Floats:
    """The highest few points of the axes' grid that no neighbour beats."""
    points, neighbours = grid(axes)
    # The slight tilt puts the start at the near end of a plateau, where there is still a slope to follow.
    values = np.fmax(objective(points) - 0.01 * points.sum(axis=1), -np.inf)
    values[values == np.inf] = -np.inf
    peaks = (values >= values[neighbours].max(axis=0)).nonzero()[0]
    return np.asarray(points[peaks[(-values[peaks]).argsort(kind="stable")[:most]]])


def ridge_starts(objective: Objective, axes: tuple[Axis, ...], most: int, *, along: int) -> Floats:
    """The highest few peaks of the ridge that runs along one axis, for a curve of two parts.

    Such a ridge is too narrow for a grid, and too flat to climb along. So at each place on that axis
    the other coordinates are climbed first.
    """
    points = grid(axes)[0]
    values = np.fmax(objective(points), -np.inf)
    places = axes[along].grid
    starts = np.array([points[np.where(points[:, along] == at, values, -np.inf).argmax()] for at in places])
    climb = _Climb([Problem(objective, axes, starts)])
    climb.fixed[:, along] = True
    climb.run(_RIDGE_STEPS)
    heights = np.pad(climb.value, 1, constant_values=-np.inf)
    peaks = np.flatnonzero((climb.value >= heights[:-2]) & (climb.value >= heights[2:]))
    return np.asarray(climb.point[peaks[(-climb.value[peaks]).argsort(kind="stable")[:most]]])


@lru_cache(maxsize=256)
def grid(axes: tuple[Axis, ...]) -> tuple[Floats, NDArray[np.intp]]:
    """Every point of the grid, and for each direction the index of each point's neighbour."""
    points = np.array(list(product(*(axis.grid for axis in axes))), dtype=float)
    index = np.arange(len(points)).reshape([len(axis.grid) for axis in axes])
    neighbours = [
        index.take(np.arange(size) + side, axis=along, mode="clip").ravel()
        for along, size in enumerate(index.shape)
        for side in (-1, 1)
    ]
    return points, np.array(neighbours)


def on_edge(point: Floats, axes: tuple[Axis, ...]) -> bool:
    """Whether a bound stopped the search."""
    return any(
        axis.low < axis.high and min(value - axis.low, axis.high - value) < 1e-9
        for axis, value in zip(axes, point.tolist(), strict=True)
    )


def maximise(problems: Sequence[Problem], most_steps: int = 200) -> list[Optimum]:
    """The best point that each problem's starts lead to."""
    climb = _Climb(problems)
    climb.run(most_steps)
    optima = []
    for problem, first in zip(problems, climb.first_rows, strict=False):
        row = first + climb.value[first : first + len(problem.starts)].argmax()
        settled = not climb.moving[row] or climb.promised[row] < 1e-3
        value = climb.value[row] if settled else -np.inf
        optima.append(Optimum(climb.point[row, : len(problem.axes)], value))
    return optima


class _Climb:
    """Every start of every problem, a row each. Missing coordinates are pinned at zero."""

    def __init__(self, problems: Sequence[Problem]) -> None:
        self.problems = problems
        self.size = max(len(problem.axes) for problem in problems)
        self.first_rows = [0, *accumulate(len(problem.starts) for problem in problems)]
        rows = self.first_rows[-1]
        self.point, self.low, self.high = np.zeros((3, rows, self.size))
        for problem, first in zip(problems, self.first_rows, strict=False):
            block = np.s_[first : first + len(problem.starts), : len(problem.axes)]
            self.point[block] = problem.starts
            self.low[block] = [axis.low for axis in problem.axes]
            self.high[block] = [axis.high for axis in problem.axes]
        self.fixed = self.low == self.high
        self.trial = self.point.copy()
        self.value = np.full(rows, -np.inf)
        self.derivatives = np.zeros((rows, self.size + self.size**2))
        self.radius = np.full(rows, 0.5)
        self.length, self.promised = np.zeros((2, rows))
        self.moving = np.ones(rows, dtype=bool)

    def run(self, most_steps: int) -> None:
        for _ in range(most_steps):
            self._step()
            if not self.moving.any():
                break

    def _step(self) -> None:
        """Keep each trial point that is higher, then propose the next."""
        values = self._probe()
        derivatives = (values - values[:, :1]) @ _stencil(self.size)[1]
        gain = values[:, 0] - self.value
        higher = self.moving & (gain > 0) & np.isfinite(derivatives.sum(axis=1))
        np.copyto(self.value, values[:, 0], where=higher)
        np.copyto(self.point, self.trial, where=higher[:, None])
        np.copyto(self.derivatives, derivatives, where=higher[:, None])
        widened = np.where(gain > 0.6 * self.promised, np.maximum(self.radius, 2 * self.length), self.radius)
        self.radius = np.where(higher & (gain > 0.1 * self.promised), widened, self.length / 3)

        move, self.promised = self._newton_move()
        room = np.where(move < 0, self.point - self.low, self.high - self.point)
        share = np.fmin.reduce(room / np.abs(move), axis=1, initial=1.0)
        move *= share[:, None]
        self.trial = np.minimum(np.maximum(self.point + move, self.low), self.high)
        self.length = np.abs(move).max(axis=1)
        arrived = self.moving & ~(self.promised > _LEAST_GAIN + 1e-14 * np.abs(self.value))
        self.promised *= share
        # A last short step doubles the correct digits, and is too small to need checking.
        last = arrived & (self.length < 3e-3)
        np.copyto(self.point, self.trial, where=last[:, None])
        np.add(self.value, self.promised, out=self.value, where=last)
        self.moving &= ~arrived

    def _probe(self) -> Floats:
        """Each moving row's function on the stencil around its trial point."""
        offsets = _stencil(self.size)[0]
        rows = self.moving.nonzero()[0]
        points = self.trial[rows, None, :] + offsets
        values = np.zeros((len(self.value), len(offsets)))
        cuts = rows.searchsorted(self.first_rows).tolist()
        for problem, first, last in zip(self.problems, cuts, cuts[1:], strict=False):
            if first < last:
                size = len(problem.axes)
                count = 1 + size + size * size
                found = problem.objective(points[first:last, :count, :size].reshape(-1, size))
                values[rows[first:last], :count] = found.reshape(-1, count)
        return values

    def _newton_move(self) -> tuple[Floats, Floats]:
        """The best move along the coordinates that no bound blocks, and the gain that it promises."""
        at_low, at_high = self.point <= self.low + 1e-12, self.point >= self.high - 1e-12
        slope = self.derivatives[:, : self.size]
        pinned = self.fixed | np.where(slope < 0, at_low, at_high)
        while True:
            move, promised = self._free_move(~pinned)
            blocked = np.where(move < 0, at_low, at_high) & (move != 0)
            if not blocked.any():
                return move, promised
            pinned |= blocked

    def _free_move(self, free: NDArray[np.bool_]) -> tuple[Floats, Floats]:
        hessian = self.derivatives[:, self.size :].reshape(-1, self.size, self.size)
        bends, directions = np.linalg.eigh(hessian * (free[:, :, None] & free[:, None, :]))
        slopes = ((self.derivatives[:, : self.size] * free)[:, None, :] @ directions)[:, 0]
        # Newton's step along each principal direction, or the radius where that is nearer.
        lengths = slopes / np.maximum(-bends, np.abs(slopes) / (self.radius[:, None] + 1e-300) + 1e-300)
        promised = (lengths * (slopes + 0.5 * bends * lengths)).sum(axis=1)
        return np.where(free, (directions @ lengths[:, :, None])[:, :, 0], 0), promised


@cache
def _stencil(size: int) -> tuple[Floats, Floats]:
    """Offsets for central differences, and the matrix that turns values into gradient and Hessian.

    The offsets for fewer coordinates come first, so a smaller problem uses a prefix of them.
    """
    unit = np.eye(size)
    offsets = np.zeros((1 + size + size * size, size))
    gradient, hessian = np.zeros(offsets.shape), np.zeros((len(offsets), size, size))
    for i in range(size):
        own = 1 + i + i * i
        offsets[own : own + 2] = unit[i], -unit[i]
        gradient[own : own + 2, i] = 0.5, -0.5
        hessian[own : own + 2, i, i] = 1
        for j in range(i):
            other, both = 1 + j + j * j, own + 2 + 2 * j
            offsets[both : both + 2] = unit[i] + unit[j], -unit[i] - unit[j]
            for row, weight in ((both, 0.5), (own, -0.5), (other, -0.5)):
                hessian[row : row + 2, i, j] = hessian[row : row + 2, j, i] = weight
    return STEP * offsets, np.hstack([gradient / STEP, hessian.reshape(len(offsets), -1) / STEP**2])
