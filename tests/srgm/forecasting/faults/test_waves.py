import numpy as np
import pytest

import srgm
from tests.srgm.forecasting.samples import counts, decaying, steady

FIRST, SECOND = (9, 6, 4, 2, 1, 1), (8, 10, 7, 4, 2, 1)


def test_a_second_wave_is_found_and_forecast_from():
    predicted = srgm.forecast(counts(*FIRST, *SECOND))
    assert predicted.change_points == [6.0]
    assert predicted.quantiles(3, 0.5) == pytest.approx(
        srgm.forecast(counts(*SECOND)).quantiles(3, 0.5), abs=1
    )


def test_every_wave_is_found():
    assert srgm.forecast(counts(*[30, 22, 12, 6, 3, 1, 1, 0] * 3)).change_points == [8.0, 16.0]


def test_a_wave_is_found_in_failure_times():
    first, second = decaying(150, 6)[0], decaying(100, 2, seed=1)[0]
    both = srgm.FailureTimes([*first.times, *second.times + 6], 8)
    assert srgm.forecast(both).change_points == pytest.approx([6], abs=0.15)


def test_a_wave_that_has_just_begun_undoes_a_quiet_spell():
    quiet = (30, 22, 12, 6, 3, 1, 1, 0, 0, 0, 0, 0)
    assert srgm.forecast(counts(*quiet)).chance_remaining_at_most(8) > 0.9
    assert srgm.forecast(counts(*quiet, 9)).chance_remaining_at_most(9) < 0.6
    assert srgm.forecast(counts(*quiet, 9, 11)).chance_remaining_at_most(10) < 0.3


def test_one_wave_is_seldom_taken_for_two():
    single = [steady(150, 1, seed) for seed in range(15)] + [decaying(150, 4, seed)[0] for seed in range(15)]
    single += [counts(0, 0, 1, 0, 1, 20, 25, 22), counts(*np.arange(20) ** 2)]
    assert sum(bool(srgm.forecast(data).change_points) for data in single) <= 1


def test_a_ripple_in_the_tail_is_no_wave():
    data = counts(400, 250, 150, 90, 55, 30, 20, 12, 7, 0, 0, 0, 7, 6, 1, 0, 0)
    assert srgm.forecast(data).change_points == []
    assert srgm.forecast(data).chance_remaining_at_most(data.found // 9) > 0.9
