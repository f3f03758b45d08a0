"""Small products whose counts are known, for the tests of releases. Day 0 is 1 January 2020."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pandas as pd

import srgm

DAY_0 = datetime(2020, 1, 1, tzinfo=UTC)


def day(number):
    return (DAY_0 + timedelta(days=number)).date()


def releases_on(days):
    """From each version's day number, or None."""
    dates = [None if number is None else day(number) for number in days.values()]
    return srgm.read_releases(pd.DataFrame({"version": list(days), "shipped_at": dates}))


def log_of(bugs, as_of):
    """Each bug is a day number and a version, and optionally a severity and a state."""
    rows = pd.DataFrame(bugs).set_axis(
        ["day", "versions", "severity", "state"][: max(map(len, bugs))], axis=1
    )
    rows["opened_at"] = (DAY_0 + pd.to_timedelta(rows.pop("day"), "D")).dt.floor("s")
    return srgm.DefectLog(rows).until(day(as_of))


def steady(counts, *, names=None, gap=100, tested=10):
    """A release every `gap` days from day 100, with so many bugs in the 60 days after each."""
    names = names or [f"1.{number}" for number in range(len(counts))]
    days = {name: 100 + gap * number for number, name in enumerate(names)}
    bugs = [
        (days[name] + offset, name)
        for name, count in zip(names, counts, strict=True)
        for offset in (*np.linspace(-50, -1, tested), *np.linspace(1.5, 60, count))
    ]
    return bugs, days
