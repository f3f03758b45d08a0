"""Independent answers for the Markov models: a matrix exponential, and event-by-event simulation."""

import numpy as np
from scipy.linalg import expm

from srgm.data import Floats
from srgm.dependability import AvailabilityModel


def by_matrix_exponential(model: AvailabilityModel, time: float, levels: int) -> tuple[Floats, float]:
    """The state probabilities and the average availability, of the chain cut off at so many levels."""
    # The extra state adds up the time spent up.
    generator = np.zeros((2 * levels + 1, 2 * levels + 1))
    for level in range(levels):
        up, down = 2 * level, 2 * level + 1
        failure = model.failure_rate * model.failure_decay**level
        repair = model.repair_rate * model.repair_decay**level
        generator[up, [up, down, -1]] = -failure, failure, 1 / time
        generator[down, [up, down]] = (1 - model.fix_chance) * repair, -repair
        generator[down, 2 * min(level + 1, levels - 1)] += model.fix_chance * repair
    row = expm(generator * time)[int(model.down)]
    return row[:-1].reshape(levels, 2), float(row[-1])


def simulate_service(
    model: AvailabilityModel, end: float, random: np.random.Generator
) -> tuple[Floats, Floats, int]:
    """The starts and ends of the outages that begin by `end`, and the good fixes made by then."""
    starts: list[float] = []
    ends: list[float] = []
    now, level = 0.0, 0
    while True:
        now += random.exponential(1 / (model.failure_rate * model.failure_decay**level))
        if now > end:
            return np.array(starts), np.array(ends), level
        starts.append(now)
        now += random.exponential(1 / (model.repair_rate * model.repair_decay**level))
        ends.append(now)
        level += now <= end and random.random() < model.fix_chance
