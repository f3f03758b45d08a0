"""A simulated product's export on the ship day of 1.12, as its tracker would write it. It is ready."""

from datetime import timedelta
from functools import cache

import numpy as np
import pandas as pd

import srgm
from tests.srgm.products import DAY_0, day, releases_on

DAYS = {f"1.{number}": 60 * (number + 1) for number in range(13)}
TODAY = DAYS["1.12"]


def stamp(days):
    return f"{DAY_0 + timedelta(days=float(days)):%Y-%m-%d %H:%M:%S}"


@cache
def _export(after, before):
    random, rows = np.random.default_rng(0), []
    for (version, ship), later, earlier in zip(DAYS.items(), after, before, strict=True):
        times = (*np.linspace(ship - 45, ship - 1, earlier), *np.linspace(ship + 2, ship + 59, later))
        rows += [(time + random.random() / 2, version) for time in times if time < TODAY]
    rows = sorted([*rows, (TODAY + 0.5, "1.11")])
    closed = [time + 20 for time, _ in rows]
    return pd.DataFrame(
        {
            "Key": [f"B-{number}" for number in range(len(rows))],
            "Created": [stamp(time) for time, _ in rows],
            "Resolved": [stamp(time) if time < TODAY else None for time in closed],
            "Status": ["Closed" if time < TODAY else "Open" for time in closed],
            "Type": "Bug",
            "Priority": random.choice(["Major", "Minor"], len(rows)),
            "Affects Version": [version for _, version in rows],
        }
    )


def export(after=(30,) * 9 + (16,) * 4, before=(20,) * 9 + (10,) * 4):
    """With so many bugs after and before each release."""
    return _export(tuple(after), tuple(before)).copy()


def age(rows):
    return TODAY - (pd.to_datetime(rows["Created"], utc=True) - DAY_0) / pd.Timedelta(days=1)


def with_bug(rows, days_ago=3, version="1.12", key="X-1", **cells):
    """With one more open report, by default a blocker."""
    bug = {
        "Key": key,
        "Created": stamp(TODAY - days_ago),
        "Status": "Open",
        "Type": "Bug",
        "Priority": "Blocker",
    }
    cells = {name.replace("_", " "): value for name, value in cells.items()}
    return pd.concat([rows, pd.DataFrame([bug | {"Affects Version": version} | cells])], ignore_index=True)


def with_links(rows):
    return rows.assign(URL="https://example.org/" + rows["Key"])


def assess(rows, policy=None, days=DAYS, version="1.12", as_of=TODAY, **options):
    releases = releases_on(days) if isinstance(days, dict) else days
    return srgm.assess(
        srgm.read(rows, day(as_of)), policy, releases=releases, version=version, fits={}, **options
    )
