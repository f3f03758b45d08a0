"""A simulated product with a history of releases."""

from __future__ import annotations

from datetime import datetime, timedelta

import numpy as np
import pandas as pd

from srgm.examples.simulated import exported

_CYCLE_DAYS = 56
_FOUND_IN_TEST, _FOUND_AFTER = 45, 20


def simulated_product(
    releases: int, end: datetime, *, seed: int = 0, size: float = 1, last_quality: float = 0.5
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Its bugs up to `end`, and its releases, of which the last is planned for three days later.

    A release with more faults shows more in testing, and more afterwards. The last one has
    `last_quality` times the usual faults.
    """
    random = np.random.default_rng(seed)
    ships = np.cumsum(_CYCLE_DAYS + random.integers(-7, 8, releases)) + 30
    days = int(ships[-1]) - 3
    faults = size * np.append(random.lognormal(0, 0.3, releases - 1), last_quality)
    names = [f"{2 + number // 10}.{number % 10}" for number in range(releases)]
    times = [
        np.append(
            ship - random.gamma(5, 6, random.poisson(_FOUND_IN_TEST * share)),
            ship + 1 + random.exponential(35, random.poisson(_FOUND_AFTER * share)),
        )
        for ship, share in zip(ships, faults, strict=True)
    ]
    opened, versions = np.concatenate(times), np.repeat(names, [len(each) for each in times])
    kept = np.flatnonzero((opened > 0) & (opened < days))
    kept = kept[np.argsort(opened[kept])]
    shipped = [(end + timedelta(days=int(ship) - days)).date() for ship in ships]
    bugs = exported(opened[kept], days, random, seed=seed, version=versions[kept].tolist(), end=end)
    return bugs, pd.DataFrame({"version": names, "shipped_at": shipped})
