import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import srgm
from srgm.dependability import ImperfectDebugging
from srgm.models.markov.debugging import fix_chance_quantiles
from tests.srgm.assessment.logs import log_of, service_at_rate, service_of

NTDS_GAPS = [9, 12, 11, 4, 7, 2, 5, 8, 5, 7, 1, 6, 1, 9, 4, 1, 3, 3, 6, 1, 11, 33, 7, 91, 2, 1]


def simulate(model, failures, runs, seed=0):
    """By run and failure: the gap before it, and whether its fix was good."""
    random = np.random.default_rng(seed)
    gaps, good = np.empty((runs, failures)), np.empty((runs, failures), dtype=bool)
    rates = np.full(runs, float(model.failure_rate))
    for failure in range(failures):
        gaps[:, failure] = random.exponential(1 / rates)
        good[:, failure] = random.random(runs) < model.fix_chance
        rates[good[:, failure]] *= model.failure_decay
    return gaps, good


def test_worked_values_of_the_tenth_gap():
    model = ImperfectDebugging(0.2, 0.95, 0.9)
    assert model.gap_reliability(10, 5) == pytest.approx(0.516717, abs=5e-7)
    assert model.gap_mean(10) == pytest.approx(7.583423, abs=5e-7)


@pytest.mark.parametrize(
    ("faults", "decay", "failed"),
    [
        (10, 0.95, 1.111107),
        (30, 0.95, 2.277734),
        (100, 0.95, 2.277809),
        (100, 0.99, 3.416065),
        (10**9, 0.95, 2.277809),
    ],
)
def test_worked_values_of_failed_fixes(faults, decay, failed):
    assert ImperfectDebugging(0.2, decay, 0.9).failed_fixes(200, faults) == pytest.approx(failed, abs=5e-7)


def test_time_to_fix_matches_the_closed_form_in_high_precision():
    with mpmath.workdps(150):
        rates = [mpmath.mpf("0.18") * mpmath.mpf("0.99") ** level for level in range(60)]
        terms = (mpmath.exp(-450 * a) * mpmath.fprod(b / (b - a) for b in rates if b != a) for a in rates)
        expected = float(1 - mpmath.fsum(terms))
    assert ImperfectDebugging(0.2, 0.99, 0.9).chance_fixed_by(450, 60) == pytest.approx(expected, abs=1e-8)


@given(st.integers(1, 1500), st.floats(0.5, 1.5), st.floats(0.05, 1))
def test_without_decay_the_time_to_fix_is_erlang(faults, share, chance):
    model, time = ImperfectDebugging(2, 1, chance), share * faults / (2 * chance)
    erlang = stats.gamma.cdf(share * faults, faults)
    assert model.chance_fixed_by(time, faults) == pytest.approx(erlang, abs=1e-8)
    assert model.mean_time_to_fix(faults) == pytest.approx(time / share)


def test_agrees_with_an_event_by_event_simulation():
    model = ImperfectDebugging(0.5, 0.8, 0.6)
    gaps, good = simulate(model, 40, 20_000)
    times, fixed = gaps.cumsum(axis=1), good.cumsum(axis=1)
    fifth = times[np.arange(len(times)), (fixed == 5).argmax(axis=1)]
    assert model.gap_mean(8) == pytest.approx(gaps[:, 7].mean(), rel=0.02)
    assert model.gap_reliability(8, [1, 5]) == pytest.approx(
        (gaps[:, 7, None] > [1, 5]).mean(axis=0), abs=0.01
    )
    assert model.mean_time_to_fix(5) == pytest.approx(fifth.mean(), rel=0.01)
    assert model.chance_fixed_by(25, 5) == pytest.approx((fifth <= 25).mean(), abs=0.01)
    failed = (~good & (times <= 25) & (fixed < 5)).sum(axis=1)
    assert model.failed_fixes(25, 5) == pytest.approx(failed.mean(), rel=0.02)


def test_with_sure_fixes_the_fit_is_morandas():
    fitted = ImperfectDebugging.fit(srgm.FailureTimes(np.cumsum(NTDS_GAPS)), fix_chance=1)
    assert (fitted.failure_rate, fitted.failure_decay) == pytest.approx((0.201611, 0.954811), abs=1e-6)


def test_fit_recovers_simulated_parameters():
    gaps, _ = simulate(ImperfectDebugging(2, 0.98, 0.7), 300, 60)
    fits = [ImperfectDebugging.fit(srgm.FailureTimes(run.cumsum()), fix_chance=0.7) for run in gaps]
    assert np.median([fit.failure_rate for fit in fits]) == pytest.approx(2, rel=0.06)
    assert np.median([fit.failure_decay for fit in fits]) == pytest.approx(0.98, abs=6e-4)


def test_counts_have_no_gaps_to_fit():
    with pytest.raises(srgm.InputError, match="times of at least 3 failures"):
        ImperfectDebugging.fit(srgm.FailureCounts([1, 2], [5, 3]), fix_chance=0.9)


@pytest.mark.parametrize(("chance", "defects"), [(0.6, 30), (0.9, 50), (0.97, 400)])
def test_the_range_of_the_fix_chance_holds_the_truth(chance, defects):
    failed = np.arange(200)
    low, high = np.array([fix_chance_quantiles(defects, count, [0.05, 0.95]) for count in failed]).T
    coverage = stats.nbinom.pmf(failed, defects, chance) @ ((low <= chance) & (chance <= high))
    assert 0.85 <= coverage <= 0.95


def test_each_reopening_is_a_failed_fix_and_an_open_defect_has_none_that_held():
    reopened = [0] * 6 + [2, 1, None, 1]
    log = log_of(np.arange(1.0, 11), [20] * 9 + [np.nan], reopened=reopened)
    fixes = service_of(log).fixes
    assert fixes.basis == "reopen_counts"
    assert fixes.summary.startswith("Of 12 fixes, 4 had to be reopened")
    expected = stats.beta.ppf([0.05, 0.5, 0.95], 8.5, 4.5)
    assert list(fixes.fix_chance.model_dump().values()) == pytest.approx(expected, abs=1e-5)


def test_failed_fixes_cover_the_open_defects_and_the_coming_month():
    log = log_of(np.linspace(1, 99, 40), [np.nan] * 40, reopened=5)
    fixes = service_at_rate(log, 2, fix_chance=0.8).fixes
    assert (fixes.basis, fixes.fix_chance.low, fixes.fix_chance.high) == ("stated", 0.8, 0.8)
    assert fixes.failed_fixes.median == pytest.approx((40 + 60) * 0.2 / 0.8, abs=1)
    assert fixes.failed_fixes.low < 18 < 32 < fixes.failed_fixes.high


def test_the_next_gap_agrees_with_the_forecast_when_reports_rose_and_then_fell():
    log = log_of(np.sort(np.random.default_rng(0).normal(50, 10, 200)))
    fixes = service_at_rate(
        log, 0.05, {"reliability": {"over": "10d", "at_least": 0.8}}, fix_chance=0.9
    ).fixes
    assert (fixes.next_gap_mean, fixes.over) == pytest.approx((20, 10), rel=0.01)
    assert fixes.next_gap_reliability == pytest.approx(np.exp(-0.5), rel=0.01)


def test_without_reopen_counts_it_says_what_to_supply():
    line = service_of(log_of([1, 2, 3])).missing["fixes"]
    assert "`reopened`" in line
    assert "`fix_chance`" in line
    with pytest.raises(srgm.InputError, match="fix_chance"):
        service_of(log_of([1, 2, 3]), fix_chance=90)
