"""A log that is not ready stays so, whatever life does to its file."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import srgm

FIRST_DAY = pd.Timestamp("2018-01-01", tz="UTC")


@st.composite
def unfinished_tests(draw):
    """Days of reports, with at least three faults in ten still to be found, and a generator."""
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    shares = np.sort(random.random(draw(st.sampled_from([30, 80, 250, 1000]))))
    found = draw(st.floats(0.05, 0.7))
    shape = draw(st.sampled_from([np.log1p(-found * shares) / np.log1p(-found), np.sqrt(shares)]))
    return shape * draw(st.sampled_from([30, 120, 700])), random


def cut(table, random):
    return table.head(int(len(table) * random.uniform(0.3, 1)))


def filtered_by_date(table, random):
    return table[table["opened_at"] < table["opened_at"].quantile(random.uniform(0.3, 1)).floor("D")]


def old_copy(table, random):
    saved = table["opened_at"].quantile(random.uniform(0.3, 1))
    return table.assign(closed_at=table["closed_at"].where(table["closed_at"] <= saved))[
        table["opened_at"] <= saved
    ]


def mistyped_year(table, random):
    table, row = table.copy(), random.choice([table.index[-1], random.choice(table.index)])
    for column in [["opened_at"], ["closed_at"], ["opened_at", "closed_at"]][random.integers(3)]:
        table.loc[row, column] += pd.DateOffset(years=int(random.choice([-1, 1, 2, 40])))
    return table


DAMAGES = st.lists(
    st.sampled_from([cut, filtered_by_date, old_copy, mistyped_year]), min_size=1, max_size=2, unique=True
)


def verdict(table):
    return srgm.assess(srgm.read(table), fits={}).verdict


@settings(max_examples=12)
@given(unfinished_tests(), DAMAGES, st.booleans())
def test_a_damaged_log_is_never_ready(test, damages, has_clock_times):
    days, random = test
    opened = (FIRST_DAY + pd.to_timedelta(days, "D")).floor("s" if has_clock_times else "D")
    waits = pd.to_timedelta(random.lognormal(2.5, 1.5, len(days)).clip(max=1500), "D").round("s")
    table = pd.DataFrame({"opened_at": opened, "closed_at": opened + waits})
    for damage in damages:
        assume(len(table))
        table = damage(table, random)
    assert verdict(table) != "ready"


@pytest.mark.slow
@given(unfinished_tests(), st.integers(1, 200), st.sampled_from([0, 0.001]), st.floats(0.5, 1))
def test_a_stretch_without_effort_is_never_ready(test, idle, effort, where):
    days, _ = test
    found, _ = np.histogram(days, 20)
    at = int(where * len(found))
    columns = {
        "count": np.insert(found, at, [0] * idle),
        "effort": np.insert(np.full(20, 8.0), at, [effort] * idle),
    }
    assert verdict(pd.DataFrame({"time": range(1, 21 + idle), **columns})) != "ready"
