"""Simulated tracker logs, releases, test phases and outages, whose truth is known."""

from datetime import datetime, timedelta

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
_MONITORS = {"API": 0.5, "Website": 0.3, "Sign-in": 0.2}
_CAUSES = ("Bad deploy", "Database failover", "Expired certificate", "Traffic spike", "Provider outage")
_CYCLE_DAYS = 56
_FOUND_IN_TEST, _FOUND_AFTER = 45, 20
_FAULTS, _TESTS_TO_MEET_A_FAULT = 150, 450
_STAMP = "%Y-%m-%dT%H:%M:%SZ"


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
    """A simulated tracker export, along a delayed S-shaped curve with a known number of faults.

    Args:
        reports: How many testing would ever bring. Some are duplicates or invalid.
        days: How long testing has lasted.
        half_found: The days within which half of them come. With None, all come steadily within `days`.
        seed: The same seed gives the same log.
        version: The version that every report names.
        end: When the export was made; by default last midnight.
        outages: Add a `downtime` column, in hours.

    Returns:
        A row for each report so far, which `srgm.read` takes.

    Example:
        >>> import srgm
        >>> from srgm.examples import simulated_log
        >>> len(srgm.read(simulated_log(40, 90, None)).table)
        40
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


def simulated_days(days: int, planned: int, end: datetime, *, seed: int = 0) -> pd.DataFrame:
    """The tests run and the bugs found on each day up to `end`, then the tests of the days to come."""
    random = np.random.default_rng(seed)
    tests = random.integers(20, 60, days + planned)
    unfound = np.exp(-np.append(0, tests.cumsum()) / _TESTS_TO_MEET_A_FAULT)
    found = pd.array([*random.poisson(-_FAULTS * np.diff(unfound))[:days], *[None] * planned], "Int64")
    dates = pd.Timestamp(end) + pd.to_timedelta(np.arange(1 - days, planned + 1), unit="D")
    return pd.DataFrame({"Date": dates.strftime("%Y-%m-%d"), "Tests run": tests, "Bugs found": found})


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
            "started_at": starts.strftime(_STAMP),
            "ended_at": ends.strftime(_STAMP),
        }
    )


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
        return pd.Series((start + pd.to_timedelta(day, unit="D")).strftime(_STAMP))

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
