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


def by_team():
    """A test manager's sheet: 34 working days to Thursday 17 April 2025, and 11 more that are planned."""
    random, rows = np.random.default_rng(3), []
    for day, date in enumerate(pd.bdate_range("2025-03-03", periods=45).strftime("%Y-%m-%d")):
        for team, planned, life in (("Payments", 40, 16), ("Mobile", 24, 90), ("Search", 16, 16)):
            run, found = planned - random.integers(0, 6), random.poisson(planned / 6 * np.exp(-day / life))
            done = run, run - random.integers(0, 7), random.poisson(1), found, random.binomial(found, 0.8)
            rows.append((date, team, planned, *(done if day < 34 else [None] * 5)))
    names = ["Date", "Team", "Planned", "Run", "Passed", "Blocked", "Found", "Fixed"]
    return pd.DataFrame(rows, columns=names).astype(dict.fromkeys(names[2:], "Int64"))
