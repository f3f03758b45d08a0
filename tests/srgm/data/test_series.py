import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from srgm import FailureCounts, FailureTimes, InputError


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: FailureTimes([3, 2]), "Value 2 is 2, but times must be cumulative"),
        (lambda: FailureTimes([-1, 2]), "negative"),
        (lambda: FailureTimes([1, np.nan]), "finite"),
        (lambda: FailureTimes([1, 5], end=4), "before the last failure"),
        (lambda: FailureTimes(["a"]), "must be numbers"),
        (lambda: FailureTimes(np.array(["2024-01-01"], dtype="datetime64[D]")), "dates"),
        (lambda: FailureCounts([1, 2], [1]), "2 times but 1 values"),
        (lambda: FailureCounts([1, 1], [1, 1]), "must rise"),
        (lambda: FailureCounts([1, 2], [1, 2.5]), "whole numbers"),
        (lambda: FailureCounts([1, 2], [1, -1]), "whole numbers"),
        (lambda: FailureCounts([1, 2], [1, 1], start=1), "from the start at 1"),
        (lambda: FailureTimes([1, 2]).until("2024-01-01"), "must be a finite number"),
        (lambda: FailureTimes([1, 2]).starting(2), "not before the end"),
    ],
)
def test_bad_series_are_refused_with_the_cause(build, cause):
    with pytest.raises(InputError, match=cause):
        build()


def test_a_series_does_not_follow_later_changes_to_the_callers_array():
    times = np.array([1.0, 2.0])
    series = FailureTimes(times)
    times[0] = 9
    assert series.times.tolist() == [1, 2]


def test_cutting_times_keeps_the_quiet_spell_before_the_cut():
    cut = FailureTimes([1, 2, 9], end=20).until(5)
    assert (cut.times.tolist(), cut.end) == ([1, 2], 5)


def test_cutting_counts_drops_an_unfinished_interval_rather_than_read_it_as_quiet():
    cut = FailureCounts([1, 2, 3], [5, 4, 3], activity={"effort": [1, 2, 3]}).until(2.5)
    assert (cut.counts.tolist(), cut.end, cut.activity["effort"].tolist()) == ([5, 4], 2, [1, 2])


def test_a_later_as_of_vouches_for_an_empty_interval():
    longer = FailureCounts([1, 2], [5, 4]).until(6)
    assert (longer.times.tolist(), longer.counts.tolist()) == ([1, 2, 6], [5, 4, 0])


def test_counts_can_start_later():
    later = FailureCounts([1, 2, 3], [5, 4, 3]).starting(1)
    assert (later.edges.tolist(), later.found) == ([1, 2, 3], 7)


@given(st.lists(st.floats(0, 1e6), min_size=1, max_size=50), st.integers(1, 30))
def test_grouping_loses_no_failure(times, intervals):
    series = FailureTimes(sorted(times), end=max(times) + 1)
    assert series.to_counts(intervals).found == len(times)
