"""Simulated tracker logs, with a known number of faults."""

from __future__ import annotations

from datetime import datetime

import numpy as np
import pandas as pd

from srgm.data import Floats
from srgm.data.times import last_midnight

_SEVERITIES = {"Blocker": 0.03, "Critical": 0.1, "Major": 0.45, "Minor": 0.32, "Trivial": 0.1}
_DAYS_TO_CLOSE = {"Blocker": 2, "Critical": 4, "Major": 9, "Minor": 16, "Trivial": 25}
_COMPONENTS = {"api": 0.3, "storage": 0.34, "web": 0.2, "billing": 0.11, "search": 0.05}
_RESOLUTIONS = {"Fixed": 0.9, "Duplicate": 0.07, "Cannot Reproduce": 0.03}
_SYMPTOMS = ("Timeout", "Wrong total", "Crash", "Stale cache", "Lost update", "Slow response")
_OCCASIONS = ("on retry", "after upgrade", "under load", "with an empty cart", "at midnight")


def simulated_log(
    reports: int,
    days: float,
    half_found: float | None,
    *,
    seed: int = 0,
    version: str = "1.0",
    end: datetime | None = None,
    outages: bool = False,
) -> pd.DataFrame:
    """A simulated export after `days` of testing, which end at `end` or else last midnight.

    Of all the `reports` that testing would ever bring, half come within `half_found` days, along a
    delayed S-shaped curve. With None they all come within `days`, at a steady pace.
    """
    random = np.random.default_rng(seed)
    if half_found is None:
        opened = random.uniform(0, days, reports)
    else:
        opened = random.gamma(2, half_found / 1.678, reports)
    log = exported(np.sort(opened[opened < days]), days, random, seed=seed, version=version, end=end)
    if outages:
        hours = random.exponential(0.8, len(log)).round(2)
        log["downtime"] = np.where(random.random(len(log)) < 0.25, hours, np.nan)
    return log


def exported(
    opened: Floats,
    days: float,
    random: np.random.Generator,
    *,
    seed: int,
    version: str | list[str],
    end: datetime | None,
) -> pd.DataFrame:
    """Reports opened at these times, as a tracker would export them after `days`."""
    count = len(opened)

    def pick(shares: dict[str, float]) -> pd.Series:
        return pd.Series(random.choice(list(shares), count, p=list(shares.values())), dtype="str")

    severity, component, resolution = pick(_SEVERITIES), pick(_COMPONENTS), pick(_RESOLUTIONS)
    closed = opened + severity.map(_DAYS_TO_CLOSE).to_numpy(float) * random.lognormal(0, 0.9, count)
    is_closed = closed < days
    start = pd.Timestamp(end or last_midnight()) - pd.Timedelta(days=days)

    def stamps(day: Floats) -> pd.Series:
        return pd.Series((start + pd.to_timedelta(day, unit="D")).strftime("%Y-%m-%dT%H:%M:%SZ"))

    return pd.DataFrame(
        {
            "id": [f"SIM-{1000 * seed + number}" for number in range(1, count + 1)],
            "title": [f"{random.choice(_SYMPTOMS)} {random.choice(_OCCASIONS)} (simulated)" for _ in opened],
            "opened_at": stamps(opened),
            "closed_at": stamps(closed).where(is_closed),
            "severity": severity,
            "component": component,
            "version": version,
            "resolution": resolution.where(is_closed),
            "reopened": (random.geometric(0.9, count) - 1) * is_closed,
        }
    )
