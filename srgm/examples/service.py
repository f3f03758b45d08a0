"""A simulated outage log."""

from __future__ import annotations

from datetime import datetime

import numpy as np
import pandas as pd

_MONITORS = {"API": 0.5, "Website": 0.3, "Sign-in": 0.2}
_CAUSES = ("Bad deploy", "Database failover", "Expired certificate", "Traffic spike", "Provider outage")


def simulated_outages(days: float, end: datetime, *, every: float = 12, seed: int = 0) -> pd.DataFrame:
    """Outages at random, one in `every` days, with log-normal lengths around a quarter of an hour."""
    random = np.random.default_rng(seed)
    before_end = np.sort(random.uniform(1, days, random.poisson(days / every)))[::-1]
    starts = pd.Timestamp(end) - pd.to_timedelta(before_end, unit="D")
    ends = starts + pd.to_timedelta(random.lognormal(np.log(15), 1.1, len(starts)), unit="min")
    return pd.DataFrame(
        {
            "title": [f"{cause} (simulated)" for cause in random.choice(_CAUSES, len(starts))],
            "monitor": random.choice(list(_MONITORS), len(starts), p=list(_MONITORS.values())),
            "started_at": starts.strftime("%Y-%m-%dT%H:%M:%SZ"),
            "ended_at": ends.strftime("%Y-%m-%dT%H:%M:%SZ"),
        }
    )
