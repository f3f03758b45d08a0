"""A lull in a young log. Every log here is simulated."""

import numpy as np
import pandas as pd
import pytest

import srgm

START = pd.Timestamp("2026-01-05", tz="UTC")


def log(days, until):
    rows = pd.DataFrame({"opened_at": (START + pd.to_timedelta(np.sort(days), "D")).round("s")})
    return srgm.DefectLog(rows, START + pd.Timedelta(days=until))


@pytest.mark.parametrize("seed", range(3))
def test_the_range_holds_a_second_round_half_as_large_as_the_first(seed):
    first = np.random.default_rng(seed).uniform(0, 30, 150)
    low, median, high = srgm.forecast(log(first, 55)).quantiles(55)
    assert low == 0 and median < 10 and 75 < high < 150


def test_a_round_that_ended_years_ago_is_over():
    assert srgm.forecast(log(np.random.default_rng(0).uniform(0, 30, 150), 900)).quantiles(900, 0.8) < 15


def test_a_test_that_tapered_off_is_still_ready_and_expects_little():
    tapered = log(np.random.default_rng(0).exponential(10, 300).clip(max=69), 70)
    assert srgm.assess(tapered, {"max_open": {}}).verdict == "ready"
    assert srgm.forecast(tapered).quantiles(70)[-1] < 30
