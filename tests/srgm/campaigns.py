"""Simulated tables of test campaigns."""

import numpy as np
import pandas as pd

from srgm.examples.simulated import simulated_days


def daily(days=30, planned=0, seed=1):
    """Working days from Monday 3 March 2025. Each test finds 1/450 of what is left of 150 faults."""
    dates = pd.bdate_range("2025-03-03", periods=60)
    table = simulated_days(60, 0, dates[-1], seed=seed).astype({"Bugs found": object})
    table.loc[days:, "Bugs found"] = None
    return table.assign(Date=dates.strftime("%Y-%m-%d"))[: days + planned]


def by_component():
    """UI has run dry, and API has not."""
    random = np.random.default_rng(0)
    rows = [
        (week, name, 40, random.poisson(faults * np.exp(-rate * week) * np.expm1(rate)))
        for week in range(1, 13)
        for name, faults, rate in [("UI", 200, 0.45), ("API", 300, 0.08)]
    ]
    return pd.DataFrame(rows, columns=["Week", "Component", "Hours", "Defects"])
